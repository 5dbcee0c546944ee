"""From an audit to what the reviewer reads.

sentences   what a present value does, and what a finding does to it
document    the terminal's text and the report: one workbook in full, or one table for many
charts      the workbook's factors beside a schedule's
workbook    the findings, and new factors in the cells of the old
"""
