"""Valuing a workbook: against openpyxl's read-only pass over it, against the last release, and as it grows.

The amounts are made up. It needs the repository's history.
"""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from measure import least_processor_times, peak_megabytes, processor_times, python, report
from startup import RELEASE, compiled_sources
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range
from xlsxwriter.utility import xl_rowcol_to_cell as cell

GROUP = 15
OPENPYXL = """
import openpyxl, sys
for sheet in openpyxl.load_workbook(sys.argv[1], read_only=True, data_only=True):
    for row in sheet.iter_rows(values_only=True): pass
"""
PLACES = "Harbour Estuary Quay Marsh Weir Bridge Meadow Canal Village Station Island Valley Mill Ferry Dune"
ITEMS = {
    "Costs": "construction maintenance staffing dredging inspection",
    "Benefits": "savings revenue recreation amenity tourism",
}


def plain(sheet, rng, lines, years, _):
    sheet.write_row(0, 0, ["Year", *range(2026, 2026 + years)])
    for row in range(1, lines + 1):
        name = f"{'Cost' if 2 * row <= lines else 'Benefit'} {row}"
        sheet.write_row(row, 0, [name, *rng.uniform(10, 900, years).round(2)])


def dressed(sheet, rng, lines, years, money):
    """With titles, financial years, formats, and formulas for the workings and a fifth of the lines."""
    columns, rows = range(1, years + 1), {}

    def put(name, values, formula=lambda column: None, look=money):
        row = max(rows, default=3) + 1
        rows[row] = values
        sheet.write(row, 0, name)
        for column, value in enumerate(values, 1):
            if text := formula(column):
                sheet.write_formula(row, column, text, look, value)
            else:
                sheet.write_number(row, column, value, look)
        if look and len(values):
            sheet.write_formula(row, years + 1, f"SUM({xl_range(row, 1, row, years)})", look, values.sum())
        return row

    def line(name, grows):
        level, row = rng.lognormal(7, 1), max(rows) + 1
        if not grows:
            return put(name, (level * rng.uniform(0.5, 1.5, years)).round(2))
        amounts = level * 1.001 ** np.arange(years)
        return put(name, amounts, lambda column: f"{cell(row, column - 1)}*1.001" if column > 1 else None)

    def total(name, parts):
        return put(name, sum(map(rows.get, parts)), lambda x: "+".join(cell(row, x) for row in parts))

    def subtotal(item, places):
        parts = [line(f"{place} {item}", n % 5 == 0) for n, place in enumerate(places)]
        amounts = sum(map(rows.get, parts))
        return put(f"Subtotal {item}", amounts, lambda x: f"SUM({xl_range(parts[0], x, parts[-1], x)})")

    def side(name):
        put(name, [])
        groups = list(product(["", *(f" {n}" for n in range(2, 11))], ITEMS[name].split()))[
            : lines // 2 // GROUP
        ]
        return total(f"Total {name.lower()}", [subtotal(item + n, PLACES.split()) for n, item in groups])

    sheet.merge_range(0, 0, 0, 6, f"Flood scheme: {sheet.name}")
    sheet.write(1, 0, "Real 2026 prices")
    sheet.write_row(3, 0, ["Year", *(f"{2025 + x}/{(2026 + x) % 100:02}" for x in columns), "Total"])
    costs, benefits = side("Costs"), side("Benefits")
    net = put("Net benefit", rows[benefits] - rows[costs], lambda x: f"{cell(benefits, x)}-{cell(costs, x)}")
    factor = put("Discount factor", 1.035 ** -np.arange(years), look=None)
    put("Present value", rows[net] * rows[factor], lambda x: f"{cell(net, x)}*{cell(factor, x)}")


def write(path, fill, sheets=10, lines=150, years=125):
    with Workbook(path) as book:
        rng, money = np.random.default_rng(0), book.add_format({"num_format": '"£"#,##0.00'})
        for number in range(sheets):
            fill(book.add_worksheet(f"Option {number}"), rng, lines, years, money)
    return path


def against_release(sources, *arguments, repeat=7):
    runs = [python(*arguments, PYTHONPATH=str(source), OPENBLAS_NUM_THREADS="1") for source in sources]
    now, released = least_processor_times(*runs, repeat=repeat)
    return now / released


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sources = compiled_sources(Path(folder))
        value, out = ("-m", "longrate", "value"), ("--out", Path(folder, "results.xlsx"))
        for fill in (plain, dressed):
            path = write(Path(folder, "usual.xlsx"), fill)
            theirs, ours, saved = processor_times(
                ("-c", OPENPYXL, path), (*value, path), (*value, path, *out)
            )
            report(f"{fill.__name__}: value, against openpyxl", ours / theirs)
            report(f"{fill.__name__}: with --out results.xlsx", saved / theirs)
            report(f"{fill.__name__}: against {RELEASE}", against_release(sources, *value, path))
        memory = peak_megabytes(*value, path)
        for size in ({"sheets": 100}, {"lines": 1500}, {"years": 1250}):
            large = write(Path(folder, "large.xlsx"), dressed, **size)
            [time] = processor_times((*value, large), repeat=1)
            report(f"{size}: time", time / ours)
            report(f"{size}: memory", peak_megabytes(*value, large) / memory)
