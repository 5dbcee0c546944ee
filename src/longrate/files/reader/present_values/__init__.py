"""A workbook's own present values, each taken apart into lines, times and factors.

- `survey`: which cells hold one, and which are the workbook's results.
- `tracer`: a cell as a sum of `terms`, by the `rules` for each function, its `products` and their `factors`.
- `rates`: which of the powers in those terms are the discounting.
- `flows`, `lines`: the cells that meet the factors, and the lines that those add and subtract.
- `times`: how long a period is, and which year is year 0.
- `breakdown`, `doubts`: all of that for one cell, and the questions that it raises.
- `options`: a breakdown as an option. `stated` sets one beside a table that was read by its layout.
"""
