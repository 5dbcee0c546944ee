"""Tracing a present value, as the workbook's formulas grow tenfold. The amounts are made up."""

import json
import math
import os
import tempfile
from pathlib import Path

import numpy as np
from measure import peak_megabytes, processor_times, python, report
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range
from xlsxwriter.utility import xl_rowcol_to_cell as cell

RATE, GROWTH = 0.035, 1.001
FIRST_ROW = 4


def write_lines(sheet, lines, months):
    """Each month's amount is that of the month before, grown. Half of the lines are costs."""
    amounts = np.outer(np.random.default_rng(0).uniform(10, 900, lines), GROWTH ** np.arange(months))
    for row, values in enumerate(amounts, FIRST_ROW):
        sheet.write_row(row, 0, [f"Item {row}", values[0]])
        for x in range(2, months + 1):
            sheet.write_formula(row, x, f"{cell(row, x - 1)}*{GROWTH}", None, values[x - 1])
    return amounts[: lines // 2].sum(axis=0) - amounts[lines // 2 :].sum(axis=0)


def write(path, lines, months):
    """A net row, factors by a chain, and a running total, whose last cell is the present value."""
    half, net_row = FIRST_ROW + lines // 2, FIRST_ROW + lines
    factor_row, total_row = net_row + 1, net_row + 2
    with Workbook(path) as book:
        sheet = book.add_worksheet("Model")
        sheet.write_row(FIRST_ROW - 1, 0, ["Month", *range(months)])
        net, factors = write_lines(sheet, lines, months), (1 + RATE) ** (-np.arange(months) / 12)
        totals = np.cumsum(net * factors)
        sheet.write_column(net_row, 0, ["Net", "Factor", "Running total"])
        for x in range(1, months + 1):
            into, out = xl_range(FIRST_ROW, x, half - 1, x), xl_range(half, x, net_row - 1, x)
            factor = f"{cell(factor_row, x - 1)}/(1+$B$1)^(1/12)" if x > 1 else "1"
            before = f"{cell(total_row, x - 1)}+" if x > 1 else ""
            total = f"{before}{cell(net_row, x)}*{cell(factor_row, x)}"
            sheet.write_formula(net_row, x, f"SUM({into})-SUM({out})", None, net[x - 1])
            sheet.write_formula(factor_row, x, factor, None, factors[x - 1])
            sheet.write_formula(total_row, x, total, None, totals[x - 1])
        sheet.write_row(0, 0, ["Discount rate", RATE])
        sheet.write(1, 0, "Net present value")
        sheet.write_formula(1, 1, cell(total_row, months), None, totals[-1])
    return net


def command(folder, lines, months):
    """The arguments that value a new workbook, checked to give the right figure at another rate."""
    path = Path(folder, f"{lines}-by-{months}.xlsx")
    net = write(path, lines, months)
    arguments = ("-m", "longrate", "value", path, "--cell", "Model!B2", "--curve", "2%")
    [result] = json.loads(python(*arguments, "--format", "json")().stdout)["results"]
    if not math.isclose(result["npv"], net @ 1.02 ** (-np.arange(months) / 12)):
        raise RuntimeError(f"{path.name} is valued wrongly, at {result['npv']}")
    return arguments


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        sizes = {"least": (2, 3), "usual": (100, 120), "lines": (1000, 120), "months": (100, 1200)}
        commands = [command(folder, *size) for size in sizes.values()]
        times, peaks = processor_times(*commands), [peak_megabytes(*each) for each in commands]
        for measure, (least, usual, *larger) in (("time", times), ("memory", peaks)):
            for name, large in zip(("lines", "months"), larger, strict=True):
                report(f"ten times the {name}: {measure}", large / usual)
                report("  beyond that of a tiny workbook", (large - least) / (usual - least))
