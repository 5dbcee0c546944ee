"""Which cells of a workbook are checked, and which of them are its headline values."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from longrate.core.text import counted
from longrate.files.reader.formulas.addresses import address_of
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.mistakes.labels import LabelFinder
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Workings
from longrate.files.reader.present_values.survey import PresentValueCell, Survey, survey
from longrate.files.reader.workbooks import WorkbookReading

MOST_VALUES = 300
_MOST_UNFOLLOWED = 20
_MOST_OPTIONS = 12
"""More results than this on shared sheets are taken for tests and scenarios, and are not ranked."""


class Candidate(NamedTuple):
    """A cell that is meant as a present value."""

    cell: Address
    label: str
    is_headline: bool = False
    is_part: bool = False
    option: str = ""


def named_cells(reading: WorkbookReading, cells: Sequence[str]) -> list[Candidate]:
    """Several cells are ranked as options."""
    addresses = dict.fromkeys(address_of(text, reading.graph, reading.book.visible) for text in cells)
    values = [reading.workings.breakdown(cell) for cell in addresses]
    return [Candidate(x.cell, x.label, True, option=str(x.cell) if len(values) > 1 else "") for x in values]


def found_cells(reading: WorkbookReading, finder: LabelFinder, unchecked: list[str]) -> list[Candidate]:
    """The headlines, the other results, their parts, and then those that cannot be followed."""
    found = reading.survey
    if found.stopped:
        unchecked.append(f"Not every present value was looked for. {found.stopped}")
    elif not (found.results or found.others):
        found = _with_any_typed_factors(reading, unchecked)
    if hidden := reading.book.hidden:
        unchecked.append(f"No present values were looked for on {counted(len(hidden), 'hidden sheet')}.")
    options = _options(reading)
    results, parts = _without_row_totals(found, finder)
    named = [x for x in (*results, *parts) if x.is_named_net] if not any(x.is_named for x in results) else []
    headlines = list(options) or [*named, *results, *parts][:1]
    candidates = [Candidate(x.cell, x.label, True, option=options.get(x, "")) for x in headlines]
    candidates += (
        Candidate(x.cell, x.label, is_part=x not in results) for x in (*results, *parts) if x not in headlines
    )
    unfollowed = list(found.unfollowed)
    if not (candidates or unfollowed):
        unfollowed += islice(_meant_as_present_values(reading), _MOST_UNFOLLOWED)
    for cell in unfollowed:
        caption = captions.nearest(reading.graph, cell)
        candidates.append(Candidate(cell, caption.text if caption else "", is_headline=not candidates))
    if len(candidates) > MOST_VALUES:
        unchecked.append(
            f"Only the first {MOST_VALUES} of its {len(candidates):,} present values were checked, which is "
            "the limit. Name any other by its cell."
        )
    return candidates[:MOST_VALUES]


def _options(reading: WorkbookReading) -> dict[PresentValueCell, str]:
    """The results that are options, with their names."""
    results = reading.survey.results
    if len(results) > _MOST_OPTIONS and len({x.cell.sheet for x in results}) < len(results):
        return {}
    return {result: name for name, result in reading.results_by_option().items()}


def _meant_as_present_values(reading: WorkbookReading) -> Iterator[Address]:
    """The formulas that use NPV(), and the sums that are named as present values."""
    for grid in reading.book.grids:
        for place, formula in grid.formulas.cells.items():
            cell, text = Address(grid.sheet or "", *place), formula.text.upper()
            if "NPV(" in text or (text.startswith("SUM") and _is_named_so(reading, cell)):
                yield cell


def _is_named_so(reading: WorkbookReading, cell: Address) -> bool:
    names = filter(None, (captions.beside(reading.graph, cell), captions.above(reading.graph, cell)))
    return any(captions.mentions(name.text, "net") or captions.mentions(name.text, "any") for name in names)


def _with_any_typed_factors(reading: WorkbookReading, unchecked: list[str]) -> Survey:
    """Typed numbers that fall steadily from about 1 may be discount factors, though no round rate fits."""
    workings = Workings(reading.graph, any_falling=True)
    found = survey(workings, [grid.sheet or "" for grid in reading.book.grids if grid.formulas])
    if found.results or found.others:
        unchecked.append(
            "Its factors are typed, have no name that longrate knows, and fit no round rate. They are taken "
            "for discount factors, though they could be of wear or survival."
        )
        reading.graph.remember(Workings, workings)
    return found


def _without_row_totals(
    found: Survey, finder: LabelFinder
) -> tuple[list[PresentValueCell], list[PresentValueCell]]:
    """The results and their parts. The total of a row gives way to a cell that states the same on its own."""
    cells = [*found.results, *found.others]
    row_totals = {x for x in cells if finder.ends_line(x.cell)}
    stated = {round(x.value, 6): x for x in reversed(cells) if x not in row_totals}
    stand_ins = {x: stated.get(round(x.value, 6), x) for x in row_totals}
    results = list(dict.fromkeys(stand_ins.get(x, x) for x in found.results))
    results.sort(key=lambda x: x in row_totals and not x.is_named)
    parts = dict.fromkeys(stand_ins.get(x, x) for x in found.others)
    return results, [x for x in parts if x not in results]
