"""A present value's lines on one axis of times, each with one amount and one factor at each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.cells.limits import TABLES
from longrate.files.cells.ranges import letters
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.lines import Strand, TracedLine
from longrate.files.reader.present_values.pieces import is_round
from longrate.files.words import unique


class TracedColumn(NamedTuple):
    name: str
    sign: int  # -1 if the present value subtracts it.
    amounts: Floats  # What it adds to the present value at each time, before discounting. NaN if nothing.
    factors: Floats
    origins: np.ndarray  # The cells behind each amount.
    repeats: str = ""  # The line that it counts again.


def columns_of(value: Breakdown) -> tuple[Floats, list[TracedColumn]]:
    """The years from year 0, and a column for each line.

    There is one more where a line is counted twice, or has two factors at one time.
    """
    last = value.flows["periods"].max()  # A model may run on with zeros.
    all_periods = np.concatenate([[0.0], *(line.flows["periods"] for line in value.lines)])
    periods = np.unique(all_periods[all_periods <= max(last, 0)])
    TABLES.check_cells(f"{value.graph.file}, behind {value.cell},", len(periods), len(value.lines))
    usual = usual_weight(value)
    lines, columns = _joined(value.lines), list[TracedColumn]()
    for line, name in zip(lines, _names(lines), strict=True):
        kept = line.flows["periods"] <= last
        flows, origins = line.flows[kept], np.concatenate([_addresses(x) for x in line.strands])[kept]
        again = flows.copy()
        again["weight"] = repeated_weights(flows, usual)
        flows["weight"] -= again["weight"]
        columns += _columns(name, flows, origins, periods)
        twice = again["weight"] != 0
        columns += (
            x._replace(repeats=name)
            for x in _columns(f"{name}, counted again", again[twice], origins[twice], periods)
        )
    names = unique(column.name for column in columns)
    return value.years(periods), [x._replace(name=name) for x, name in zip(columns, names, strict=True)]


def _joined(lines: Sequence[TracedLine]) -> list[TracedLine]:
    """Lines with one name and no time in common are one line, as where year 0 is taken from another table."""
    joined: list[TracedLine] = []
    last: dict[str, int] = {}
    for line in lines:
        at = last.get(line.name) if line.name else None
        if at is not None and not np.isin(line.flows["periods"], joined[at].flows["periods"]).any():
            joined[at] = TracedLine(line.name, line.unit, joined[at].strands + line.strands)
        else:
            last[line.name] = len(joined)
            joined.append(line)
    return joined


def _names(lines: Sequence[TracedLine]) -> list[str]:
    """The lines' names. One that is on several sheets takes that of its own sheet too."""
    sheets: dict[str, set[str]] = {}
    for line in lines:
        sheets.setdefault(line.name, set()).add(line.strands[0].sheet)

    def name_of(line: TracedLine) -> str:
        if not line.name:
            return _place_of(line.strands[0])
        return f"{line.strands[0].sheet}: {line.name}" if len(sheets[line.name]) > 1 else line.name

    return list(map(name_of, lines))


def _place_of(strand: Strand) -> str:
    if strand.is_one_cell:
        return str(strand.cell(0))
    return (
        f"{strand.sheet}, row {strand.place}"
        if strand.across
        else f"{strand.sheet}, column {letters(strand.place)}"
    )


def _addresses(strand: Strand) -> np.ndarray:
    places = strand.flows["at"].astype(int).tolist()
    if strand.across:
        return f"{strand.sheet}!" + np.array(list(map(letters, places)), object) + str(strand.place)
    return f"{strand.sheet}!{letters(strand.place)}" + np.array(list(map(str, places)), object)


def usual_weight(value: Breakdown) -> float:
    """By how much a present value multiplies the flows that it takes in once."""
    single = np.abs(value.flows["weight"][value.flows["ways"] == 1])
    return float(np.median(single)) if single.size else 1.0


def repeated_weights(flows: np.ndarray, usual: float) -> Floats:
    """What more there is of each flow that is taken in whole, with the `usual` weight, by several ways."""
    more = np.zeros(len(flows))
    several = np.flatnonzero((flows["ways"] > 1) & (flows["value"] != 0))
    if several.size and len(np.unique(flows["at"])) == len(flows):
        for at in several.tolist():
            share = flows["weight"][at] / flows["ways"][at]
            if is_round(share, 1000) or abs(abs(share) - usual) < 1e-9 * usual:
                more[at] = flows["weight"][at] - share
    return more


def _columns(name: str, flows: np.ndarray, origins: np.ndarray, periods: Floats) -> Iterator[TracedColumn]:
    """A line's flows in as few columns as leave each with one factor at each time."""
    while flows["value"].any():
        slots, factors = periods.searchsorted(flows["periods"]), np.full(len(periods), np.nan)
        factors[slots] = flows["factor"]
        fits = ~(np.abs(factors[slots] - flows["factor"]) > 1e-9 * factors[slots])
        fitting, slots = flows[fits], slots[fits]
        amounts = np.bincount(slots, fitting["weight"] * fitting["value"], len(periods)).astype(float)
        amounts[np.isnan(factors)] = np.nan
        sign = 1 if fitting["weight"] @ np.abs(fitting["value"]) >= 0 else -1
        yield TracedColumn(name, sign, amounts, factors, _by_time(origins[fits], slots, len(periods)))
        flows, origins = flows[~fits], origins[~fits]


def _by_time(origins: np.ndarray, slots: np.ndarray, count: int) -> np.ndarray:
    """The cells behind each time's amount. Where there are several, the first few are named."""
    names = np.full(count, "", dtype=object)
    names[slots] = origins
    for slot in np.flatnonzero(np.bincount(slots) > 1).tolist():
        cells = origins[slots == slot].tolist()
        names[slot] = " + ".join(cells if len(cells) <= 6 else [*cells[:5], "..."])
    return names
