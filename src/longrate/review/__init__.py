"""Audits. `files.reader` checks each workbook, and this package sets the result beside the catalog.

portfolio   the files, each checked wherever there is a worker
schedules   which official schedule a present value's factors match, and whether that is out of date
restating   its value under another curve
result      the records that `audit` returns
"""
