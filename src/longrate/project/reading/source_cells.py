"""Where each input of a run came from: the cells behind an amount, and the key behind a setting."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import CashFlows
from longrate.core.record import non_default_fields
from longrate.core.timing import decimal_years
from longrate.files.cells.grid import Grid, Ints
from longrate.files.cells.ranges import letters
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import FlowLine
from longrate.files.words import name_key
from longrate.project.reading.flows import ProjectFlows
from longrate.project.record import Project


class Cells(NamedTuple):
    """The cells of a file that give a line its amount at one time. Several add up."""

    address: str
    numbers: tuple[float, ...]
    first: int  # For a range of years, the place of its first; otherwise the time's own.
    spread: int = 1  # The number of years that share the sum.


class LineSource(NamedTuple):
    file: str  # With its sheet.
    reason: str  # For its role.
    unit: str  # The line's own, where it is not the project's.
    unit_factor: float
    numbers: Floats  # At each of the option's times, that of the one cell which gives it; else NaN.
    addresses: Sequence[str]  # Of those cells, where they have any.
    cells: dict[int, Cells]  # By place among the times, for a line that may add cells up or spread them.
    between: dict[int, tuple[int, int]]  # Each filled place, and the two that it comes from.


def line_sources(cash: CashFlows, number: int) -> Iterator[LineSource]:
    """For each line of the option `number`."""
    option = cash.options[number]
    if not isinstance(cash, ProjectFlows):
        for own in option.every_line:
            yield LineSource("Given in Python", "as given", "", 1.0, own.amounts, (), {}, {})
        return
    years, amounts = decimal_years(option.times), cash.amounts[number]
    for row, line in enumerate(amounts.lines):
        between = amounts.filled[row] if amounts.filled else {}
        factor = line.unit.scale / cash.money.scale if line.unit and cash.money else 1.0
        unit = line.unit.text if line.unit and factor != 1 else ""
        (table, cells), *others = line.parts
        numbers, addresses, several = np.full(len(years), np.nan), np.full(len(years), "", object), {}
        if others or table.ledger or table.ends is not None:
            several = _cells(line, years)
        else:
            at = years.searchsorted(table.years[cells.positions])
            numbers[at] = line_amounts(table, cells)
            addresses[at] = _addresses(table.grid, table.rows(cells), cells.column)
            addresses[np.isnan(numbers)] = ""
        addresses_name_sheets = table.grid.origins is not None
        file = table.grid.file if addresses_name_sheets else table.grid.name
        yield LineSource(file, line.why, unit, factor, numbers, addresses.tolist(), several, between)


def _cells(line: FlowLine, years: np.ndarray) -> dict[int, Cells]:
    by_time: dict[int, Cells] = {}
    for table, cells in line.parts:
        grid, numbers = table.grid, line_amounts(table, cells)
        elsewhere = "" if grid.name == line.parts[0][0].grid.name else f"{grid.name}, "
        stated = ~np.isnan(numbers)
        starts = table.years[cells.positions][stated]
        spans = (table.years if table.ends is None else table.ends)[cells.positions][stated] - starts + 1
        addresses = _addresses(grid, table.rows(cells)[stated], cells.column)
        columns = numbers[stated], years.searchsorted(starts), spans.round().astype(int)
        for address, number, first, span in zip(addresses, *(each.tolist() for each in columns), strict=True):
            address = elsewhere + address
            if earlier := by_time.get(first):
                by_time[first] = Cells(f"{earlier.address} + {address}", (*earlier.numbers, number), first)
            else:
                by_time[first] = Cells(address, (number,), first, span if table.spread else 1)
                for at in range(first + 1, first + span):
                    by_time[at] = by_time[first]
    return by_time


def _addresses(grid: Grid, rows: Ints, column: int) -> list[str]:
    """As a spreadsheet shows it; but a DataFrame's rows go by their own labels."""
    if grid.origins is not None:
        return [origin or "" for origin in grid.origins[rows, column].tolist()]
    if grid.sheet is None and not grid.separator:
        return [grid.address(row, column) for row in rows.tolist()]
    down, along = grid.numbering
    numbers, own = down[rows].tolist(), along.item(column)
    fixed = str(own) if grid.across else letters(own)
    return [letters(x) + fixed for x in numbers] if grid.across else [f"{fixed}{x}" for x in numbers]


def key_source(project: Project | None, key: str) -> str:
    """Where one of the project's own keys was given."""
    return "The default" if project and key not in non_default_fields(project) else _place(project, key, key)


def line_key_source(project: Project | None, cash: CashFlows, place: tuple[str, str], key: str) -> str | None:
    """Where a key was given for an option's line; None if it was not."""
    if project is None:
        return None
    entry, name = (cash.origins if isinstance(cash, ProjectFlows) else {}).get(place, (None, place[1]))
    tables = [("lines", "", project.lines)]
    if entry is not None and isinstance(cash, ProjectFlows):
        own = cash.sources[entry].keys
        siblings = [x for x in project.options if own.name and x.name == own.name]
        tables[:0] = [("options", f"option {place[0]}: ", x.lines) for x in (own, *reversed(siblings))]
    for top, within, lines in tables:
        for written, keys in lines.items():
            if name_key(written) == name_key(name) and (value := getattr(keys, key)) is not None:
                text = f' = "{value}"' if isinstance(value, str) else ""
                return _place(project, top, f'{within}lines."{written}".{key}{text}')
    return None


def _place(project: Project | None, top: str, key: str) -> str:
    if project and project.provenance.path and top not in project.provenance.replaced:
        return f"{project.provenance.path.name}, {key}"
    return f"Given for this run: {key}"
