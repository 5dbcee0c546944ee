"""One parser and one graph for the formulas of a whole workbook. Nothing in it is ever run or fetched."""
