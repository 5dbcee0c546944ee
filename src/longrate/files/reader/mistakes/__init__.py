"""The mistakes in a workbook's present values. Start at `workbook`.

A mistake in the formulas is found once for the whole workbook, with the edits that would mend it. Working the
edits through shows which present values it moves, and how far:

    runs        a number or another formula in a run of like formulas
    ranges      a sum that stops short of its table, and a blank inside NPV()

A mistake in the discounting is found in each present value's flows and factors:

    timing      flows that are discounted twice, not at all, or from year 0
    rates       lines at other rates, spot rates in place of forward rates, and one stray factor
    repeats     a line that is counted twice
    inflation   inflated amounts at a real rate, and inflation added to the rate

`labels` finds the years over a cell, and `timelines` sets them beside a present value's flows.
"""
