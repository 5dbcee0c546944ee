"""Cells with no number inside NPV(), which passes over them and so brings the later flows forward."""

from collections.abc import Iterator, Sequence

from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.mistakes.labels import LabelFinder, Labels
from longrate.files.reader.mistakes.mistake import Mistake, described
from longrate.files.reader.mistakes.sums import RangeSum


def skipped_blanks(sums: Sequence[RangeSum], finder: LabelFinder) -> Iterator[Mistake]:
    """Several calls that pass over the same cells share one mistake."""
    reported: set[Address] = set()
    for total in sums:
        blanks = _blanks_in(total, finder) if total.call.name == "NPV" else []
        if blanks and reported.isdisjoint(blanks):
            reported.update(blanks)
            text = (
                f"{described(finder.graph, blanks, total.across)} has no number, inside the range of NPV() "
                f"in {total.cell}. NPV() passes over such cells, so every later flow is discounted as if it "
                "came sooner. Type 0 there."
            )
            yield Mistake("skipped-blank", blanks, text, dict.fromkeys(blanks, 0.0), moves_times=True)


def _blanks_in(total: RangeSum, finder: LabelFinder) -> list[Address]:
    """A blank after the last flow moves nothing."""
    cells = total.cells_at(range(total.length))
    numbers = {cell: held for cell in cells if isinstance(held := finder.graph.saved(cell), float)}
    flows = [cell for cell, number in numbers.items() if number]
    if not flows or len(numbers) == len(cells):
        return []
    labels = finder.over(flows[-1], total.across)
    blanks = [cell for cell in cells if cell not in numbers and cell < flows[-1]]
    return [cell for cell in blanks if _is_a_year(cell, labels, is_leading=cell < min(numbers))]


def _is_a_year(cell: Address, all_labels: Sequence[Labels], *, is_leading: bool) -> bool:
    """A range may well start at a heading, or at an empty year 0, which NPV() is right to pass over."""
    if not all_labels:
        return not is_leading
    is_year_zero = any(labels.is_count and labels.at(cell) == 0 for labels in all_labels)
    has_label = any(labels.at(cell) is not None for labels in all_labels)
    return has_label and not (is_leading and is_year_zero)
