"""A workbook's own present values, each taken apart into lines, times and factors.

finding        which cells hold one, and which is the headline
tracing        a cell as a sum of terms: weight x factor x amount (`terms`, `products`, `factors`)
rates          which of the powers in those terms are the discounting
lines, times   what each amount is called, and when it falls
breakdown      all of that for one cell, with the doubts that it raises
options        a breakdown as an option; `stated` sets it beside a table that was read by its layout
"""
