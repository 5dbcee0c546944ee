"""The mistakes in a workbook's present values. Start at `workbook`; `candidates` says which cells it checks.

A mistake in the formulas is found once for the whole workbook, with the edits that would mend it. Working the
edits through shows which present values it moves, and how far:

    runs            a number or another formula in a run of like formulas
    missing_years   a sum that stops short of its table's years
    missing_lines   a total that leaves out a line
    blanks          a blank inside NPV()

`value` then looks for mistakes in each present value's own flows and factors:

    timing          flows that are discounted twice, not at all, or from year 0
    rates           lines at other rates, spot rates in place of forward rates, and one stray factor
    growth_as_rate  how `rates` mends a cell that serves for both growth and discounting
    repeats         a line that is counted twice
    inflation       inflated amounts at a real rate, and inflation added to the rate

`labels` finds the years over a cell, and `timelines` sets them beside a present value's flows.
"""
