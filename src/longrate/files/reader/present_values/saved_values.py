"""Each traced formula, held against the value that the workbook saved for its cell."""

import math
from collections.abc import Sequence

from longrate.files.reader.formulas.expressions import (
    Address,
    Area,
)
from longrate.files.reader.present_values.terms import (
    NO_MARKS,
    NOT_AS_SAVED,
    Amount,
    Discounted,
    Factor,
    Mark,
    MarkKind,
    Part,
    Traced,
    gathered,
    one_mark,
)
from longrate.files.reader.stale_values import is_stale


def as_saved(traced: Traced, cell: Address, saved: float) -> Traced:
    """What a whole cell comes to. Its saved value stands, and a formula that disagrees is marked."""
    if isinstance(traced, Amount):
        cause = f"gives {traced.value:.6g} here, {NOT_AS_SAVED}"
        marks = one_mark(MarkKind.UNFOLLOWED, cell, cause) if is_stale(saved, traced.value) else traced.marks
        return Amount(saved, Area.of(cell), cell, marks)
    if isinstance(traced, Factor):
        if math.isclose(traced.value, saved, rel_tol=1e-7):
            return traced
        return Amount(saved, Area.of(cell), cell, one_mark(MarkKind.STALE, cell, number=traced.value))
    if traced.cell is not None:
        traced = Discounted.of([Part(traced)], is_annuity=traced.is_annuity)
    parts = _with_unknown_filled(traced, saved)
    if parts is None:
        return Amount(saved, Area.of(cell), cell, _unfollowed_in(traced))
    size = traced.size if math.isfinite(traced.size) else abs(saved)
    differs = abs(traced.value - saved) > 1e-7 * size + 1e-9
    marks = one_mark(MarkKind.STALE, cell, number=traced.value) if differs else NO_MARKS
    return Discounted(saved, parts, traced.first, traced.last, traced.is_annuity, cell, marks, size)


def _with_unknown_filled(traced: Discounted, saved: float) -> Sequence[Part] | None:
    """The parts, with one that could not be worked out taken from the saved value. None if several."""
    if math.isfinite(traced.value):
        return traced.parts
    unknown = [part for part in traced.parts if not math.isfinite(part.value)]
    if len(unknown) != 1:
        return None
    (part,) = unknown
    multiple = part.multiple
    if not math.isfinite(multiple) or not multiple:
        return None
    value = (saved - sum(other.value for other in traced.parts if other is not part)) / multiple
    if isinstance(part.of, Amount):
        filled: Amount | Discounted = Amount(value, value, part.of.home, part.of.marks)
    elif (inner := _with_unknown_filled(part.of, value)) is not None:
        filled = Discounted.of(inner)
    else:
        return None
    return [part._replace(of=filled) if other is part else other for other in traced.parts]


def _unfollowed_in(traced: Discounted) -> frozenset[Mark]:
    """The marks of the parts of one formula that could not be worked out."""
    marks = []
    for part in traced.parts:
        marks.append(part.scale.marks if part.scale else NO_MARKS)
        if not math.isfinite(part.of.value):
            marks.append(part.of.marks if isinstance(part.of, Amount) else _unfollowed_in(part.of))
    return gathered(marks)
