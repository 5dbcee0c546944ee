"""Lines that a present value takes in by two ways."""

from collections.abc import Iterator

import numpy as np

from longrate.files.line_names import side_named
from longrate.files.reader.formulas.expressions import Address, Area, Call
from longrate.files.reader.formulas.precedents import Precedents, holds_cell
from longrate.files.reader.formulas.recalculation import Recalculation
from longrate.files.reader.mistakes.mistake import Mistake, described, number_in, place_of
from longrate.files.reader.mistakes.rates import discounting_cells
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.columns import repeated_weights, usual_weight
from longrate.files.reader.present_values.flows import Flow, line_of
from longrate.files.reader.present_values.lines import Strand
from longrate.files.reader.present_values.pieces import Sums
from longrate.files.words import is_total


def counted_twice(value: Breakdown, precedents: Precedents) -> Iterator[Mistake]:
    """A subtotal that is added to its own parts repeats several lines, and is still one mistake."""
    subtotals = list(_beside_own_subtotal(value)) or _beside_own_parts(value, precedents)
    repeats = [*_by_two_ways(value, precedents), *subtotals]
    if not repeats:
        return
    cells = [flow.cell for flow, _ in repeats]
    ways = _ways_to(cells[0], value, precedents)
    text = f"{described(value.graph, cells, repeats[0][1].across)} is counted twice"
    text += f". For example, {place_of(ways)} each take in {cells[0].name}." if len(ways) > 1 else "."
    repeated = sum(flow.weight * flow.value * flow.factor for flow, _ in repeats)
    homes = discounting_cells(value, [flow for flow, _ in repeats])
    yield Mistake("counted-twice", [*cells, *ways, *homes], text, change=-repeated)


def _by_two_ways(value: Breakdown, precedents: Precedents) -> Iterator[tuple[Flow, Strand]]:
    """Each flow that is taken in again, with the weight of its further counts."""
    usual = usual_weight(value)
    for strand in (strand for line in value.lines for strand in line.strands):
        weights = repeated_weights(strand.flows, usual)
        repeats = [
            strand.flow(at)._replace(weight=float(weights[at])) for at in np.flatnonzero(weights).tolist()
        ]
        if repeats and not _is_offset(repeats[-1], value, precedents):
            yield from ((flow, strand) for flow in repeats)


def _is_offset(repeat: Flow, value: Breakdown, precedents: Precedents) -> bool:
    """Whether a third way takes it off again, as with depreciation. Changing its cell shows that."""
    if not repeat.is_whole_cell:
        return False
    edits = {repeat.cell: 1.01 * repeat.value}
    changed = value.graph.remembered((_is_offset, repeat.cell), lambda: Recalculation(precedents, edits))
    if (new_value := changed.number(value.cell)) is None:
        return False
    once = 0.01 * repeat.value * repeat.factor * repeat.weight / (repeat.ways - 1)
    return (new_value - value.saved) / once < 1.5


def _beside_own_subtotal(value: Breakdown) -> Iterator[tuple[Flow, Strand]]:
    """The subtotal of one line only copies it. A copy that is named as a line of its own is no repeat."""
    sums = value.graph.remembered(Sums, lambda: Sums(value.graph))
    strands = [(line, strand) for line in value.lines for strand in line.strands if strand.is_whole]
    by_line = {line_of(strand.cell(0), strand.across): strand for _, strand in strands}
    for line, strand in strands:
        if side_named(line.name) != "open" and not is_total(line.name):
            continue
        first = (
            strand.flow(int(np.flatnonzero(strand.flows["value"])[0]))
            if strand.flows["value"].any()
            else None
        )
        if first is None or not value.graph.has_formula(first.cell):
            continue
        areas = [part for part in value.graph.parts_of(first.cell) if type(part) is Area]
        if len(areas) != 1 or sums.of(first.cell)[0] == first.cell:
            continue
        copied = by_line.get(line_of(areas[0].first, strand.across))
        if copied is not None and copied is not strand and _have_same_flows(strand, copied):
            yield from ((strand.flow(at), strand) for at in np.flatnonzero(strand.flows["value"]).tolist())


def _beside_own_parts(value: Breakdown, precedents: Precedents) -> Iterator[tuple[Flow, Strand]]:
    """A SUM over lines that are taken in too. It stays one line if most of its years have only one amount."""
    strands = [strand for line in value.lines for strand in line.strands if strand.is_whole]
    by_line = {line_of(strand.cell(0), strand.across): strand for strand in strands}

    def is_taken_in(cell: Address, subtotal: Flow, across: bool) -> bool:
        if (other := by_line.get(line_of(cell, across))) is None:
            return False
        places = np.flatnonzero(other.flows["periods"] == subtotal.periods).tolist()
        return any(flow.cell == cell and flow.weight == subtotal.weight for flow in map(other.flow, places))

    def repeats_its_parts(subtotal: Flow, across: bool) -> bool:
        match precedents.formulas.get(subtotal.cell):
            case Call("SUM", (Area() as area,)) if area.shape[1 if across else 0] == 1 and not area.is_cell:
                parts = (cell for cell in value.graph.filled(area) if number_in(value.graph, cell))
                return all(is_taken_in(cell, subtotal, across) for cell in parts)
        return False

    for strand in strands:
        places = np.flatnonzero(strand.flows["value"]).tolist()
        if len(places) > 1 and all(repeats_its_parts(strand.flow(at), strand.across) for at in places):
            yield from ((strand.flow(at), strand) for at in places)


def _have_same_flows(one: Strand, other: Strand) -> bool:
    ours, theirs = (each.flows[each.flows["value"] != 0] for each in (one, other))
    return len(ours) == len(theirs) and all(
        np.allclose(ours[key], theirs[key]) for key in ("value", "weight", "periods")
    )


def _ways_to(cell: Address, value: Breakdown, precedents: Precedents) -> list[Address]:
    """The formulas that take a cell in, less those that only grow the next year's amount from it."""
    users = (
        user for user, areas in precedents.areas.items() if any(holds_cell(area, cell) for area in areas)
    )
    in_lines = {
        strand.cell(at) for line in value.lines for strand in line.strands for at in range(len(strand.flows))
    }
    return [user for user in users if user not in in_lines][:4]
