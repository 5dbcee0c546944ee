"""How the user's files were read: the options, what each line counts as in each, and their cells."""

import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from longrate.analysis.appraisal.result import Valuations
from longrate.core.formatting import money_places, show
from longrate.files.cells.books import Book
from longrate.files.cells.grid import NUMBER, Grid, Ints, Percent
from longrate.files.cells.ranges import parse_ranges
from longrate.files.flow_lines import FlowLine, PresentValue
from longrate.files.words import name_key
from longrate.project.reading.flows import ProjectFlows
from longrate.project.reading.sources import OptionSource
from longrate.report.reconciliation import reconciliation_lines
from longrate.web.exchange import Keys

_MOST_CELLS, _MOST_COLUMNS, _LONGEST_TEXT = 200_000, 2_000, 200
Block = tuple[int, int, int, int]


def reading_keys(flows: ProjectFlows, result: Valuations | None) -> Keys:
    """How a project was read, as JSON keys. With no `result`, the lines have no values."""
    return {
        "options": [layout.name for layout in flows.layouts],
        "lines": _lines(flows, _values(flows, result) if result else {}),
        "tables": [table for source in flows.sources for table in _tables(source)],
        "checked": reconciliation_lines(flows),
        "values_under": _curve_and_unit(result) if result else None,
    }


def _curve_and_unit(result: Valuations) -> str:
    curve = result.results[0].curve
    return f"{curve} ({result.unit})" if result.unit else curve


def _lines(flows: ProjectFlows, values: Mapping[tuple[int, str], str]) -> list[Keys]:
    """Each line once, with the ways that its name is spelt, and its role and value in each option."""
    lines: dict[str, Keys] = {}
    order: list[str] = []
    for number, source in enumerate(flows.sources):
        listed = (
            *(x for x in source.option.lines if x.role == "ignore" and x.named),
            *source.option.extracted,
        )
        by_key = {name_key(line.name): line for line in listed}
        at = 0  # A line that only this option has goes after the one that it follows here.
        for key in dict.fromkeys(key for x in source.option.lines if (key := name_key(x.name)) in by_key):
            line = by_key[key]
            if key not in lines:
                order.insert(at, key)
            at = order.index(key) + 1
            lines.setdefault(key, {"name": line.name, "spellings": [], "places": []})["places"].append(
                {
                    "option": source.option.name,
                    "entry": source.index,
                    "role": _role(line),
                    "reason": "assumed" if line.doubt else line.why,
                    "value": values.get((number, line.name), ""),
                }
            )
    named_in_project = [
        *flows.request.lines,
        *(name for each in flows.request.options for name in each.lines),
    ]
    for name in {*named_in_project, *(line.name for source in flows.sources for line in source.option.lines)}:
        lines.get(name_key(name), {"spellings": []})["spellings"].append(name)
    return [lines[key] for key in order]


def _role(line: FlowLine) -> str:
    return "credit" if line.credit else line.role


def _values(flows: ProjectFlows, result: Valuations) -> dict[tuple[int, str], str]:
    """Each line's present value, with its uplift and its residual value, under the first curve."""
    values: dict[tuple[int, str], float] = {}
    for option, (first, *_) in result.by_option.items():
        totals = dict(zip(first.flows.names, first.whole_line_values.tolist(), strict=True))
        values |= {flows.origins[option, name]: totals[name] for name in first.flows.file_lines}
    places = money_places([max(map(abs, values.values()))])
    return {place: show(value, "money", places) for place, value in values.items()}


def _tables(source: OptionSource) -> Iterator[Keys]:
    if source.option.present_value:
        yield from _traced_sheets(source, source.option.present_value)
        return
    for table in source.option.tables:
        grid, lines = table.grid, []
        counted = [
            cells
            for line in source.option.extracted
            for part_table, cells in line.parts
            if part_table is table
        ]
        for line in source.option.lines:
            for cells in (cells for part_table, cells in line.parts if part_table is table):
                named = [] if cells.name_row is None else [cells.name_row]
                lines.append(
                    {
                        "name": line.name,
                        "role": _role(line),
                        "assumed": line.doubt is not None,
                        "cells": _blocks(grid, np.union1d(table.rows(cells), named), cells.column),
                    }
                )
        yield {
            "option": source.option.name,
            "file": source.keys.file,
            "sheet": grid.sheet,
            "time_cells": table.time_cells,
            "name_cells": table.name_cells(counted),
            "times": _blocks(grid, table.axis.rows, table.axis.column),
            "lines": lines,
        }


def _traced_sheets(source: OptionSource, present_value: PresentValue) -> Iterator[Keys]:
    """The sheets that hold a present value and the amounts behind it, with its own first."""
    grids = {grid.sheet: grid for grid in source.book.grids}
    value_cells = _cells_at([present_value.cell], grids)
    by_line = {line: _cells_at(_origins(line), grids) for line in source.option.lines}
    for sheet in dict.fromkeys(sheet for cells in (value_cells, *by_line.values()) for sheet in cells):
        lines = [
            {"name": line.name, "role": _role(line), "assumed": line.doubt is not None, "cells": cells[sheet]}
            for line, cells in by_line.items()
            if sheet in cells
        ]
        yield {
            **{"option": source.option.name, "file": source.keys.file, "sheet": sheet, "lines": lines},
            **{
                "time_cells": None,
                "name_cells": None,
                "times": [],
                "present_value": value_cells.get(sheet, []),
            },
        }


def _origins(line: FlowLine) -> Iterator[str]:
    for table, cells in line.parts:
        if table.grid.origins is not None:
            for origin in table.grid.origins[table.rows(cells), cells.column].tolist():
                yield from re.findall(r"(.+?![A-Z]+\d+)(?: \+ |$)", origin)  # An amount may add up several.


def _cells_at(addresses: Iterable[str], grids: Mapping[str | None, Grid]) -> dict[str, list[Block]]:
    """By sheet, the blocks that addresses such as CF!C5 stand for, on the sheets that the page shows."""
    blocks: dict[str, list[Block]] = {}
    for address in addresses:
        sheet, _, cells = address.rpartition("!")
        if sheet not in grids:
            continue
        rows, columns = grids[sheet].numbering
        for top, left, bottom, right in parse_ranges(cells):
            first = rows.searchsorted(top), columns.searchsorted(left)
            last = rows.searchsorted(bottom, "right") - 1, columns.searchsorted(right, "right") - 1
            blocks.setdefault(sheet, []).append((int(first[0]), int(first[1]), int(last[0]), int(last[1])))
    return blocks


def _blocks(grid: Grid, rows: Ints, column: int) -> list[Block]:
    """Some rising rows of a column, as blocks of the sheet: top, left, bottom and right, counted from 0."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    ends, at = [(int(run[0]), int(run[-1])) for run in runs if len(run)], int(column)
    return [(at, first, at, last) if grid.across else (first, at, last, at) for first, last in ends]


def sheet_keys(book: Book) -> Keys:
    """The first of a book's grids, or as much of it as the page shows. Runs of empty rows count as one."""
    grid = book.grids[0]
    (rows, columns), width = grid.numbering, min(grid.kinds.shape[1], _MOST_COLUMNS)
    height = min(len(rows), _MOST_CELLS // max(width, 1))
    return {
        "sheets": list(dict.fromkeys(filter(None, (*book.visible, grid.sheet)))),
        "sheet": grid.sheet,
        "rows": rows[:height].tolist(),
        "columns": columns[:width].tolist(),
        "cells": [[_cell_text(grid, row, column) for column in range(width)] for row in range(height)],
        "whole": (height, width) == grid.kinds.shape,
    }


def _cell_text(grid: Grid, row: int, column: int) -> str:
    cell = grid.cells[row, column]
    if grid.kinds[row, column] == NUMBER and isinstance(cell, float) and not isinstance(cell, Percent):
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e15 else f"{cell:.6g}"
    return grid.text(row, column)[:_LONGEST_TEXT]
