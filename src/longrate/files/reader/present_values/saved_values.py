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
    Part,
    Sign,
    Traced,
    gathered,
    one_mark,
)
from longrate.files.reader.stale_values import is_stale


def as_saved(found: Traced, cell: Address, saved: float) -> Traced:
    """What a whole cell comes to. Its saved value stands, and a formula that disagrees is marked."""
    if isinstance(found, Amount):
        cause = f"gives {found.value:.6g} here, {NOT_AS_SAVED}"
        marks = one_mark(Sign.UNFOLLOWED, cell, cause) if is_stale(saved, found.value) else found.marks
        return Amount(saved, Area.of(cell), cell, marks)
    if isinstance(found, Factor):
        if math.isclose(found.value, saved, rel_tol=1e-7):
            return found
        return Amount(saved, Area.of(cell), cell, one_mark(Sign.STALE, cell, number=found.value))
    if found.cell is not None:
        found = Discounted.of([Part(found)], is_annuity=found.is_annuity)
    parts = _with_unknown_filled(found, saved)
    if parts is None:
        return Amount(saved, Area.of(cell), cell, _unfollowed_in(found))
    size = found.size if math.isfinite(found.size) else abs(saved)
    differs = abs(found.value - saved) > 1e-7 * size + 1e-9
    marks = one_mark(Sign.STALE, cell, number=found.value) if differs else NO_MARKS
    return Discounted(saved, parts, found.first, found.last, found.is_annuity, cell, marks, size)


def _with_unknown_filled(found: Discounted, saved: float) -> Sequence[Part] | None:
    """If just one amount of a formula could not be worked out, its saved value gives that. Otherwise None."""
    if math.isfinite(found.value):
        return found.parts
    unknown = [part for part in found.parts if not math.isfinite(part.value)]
    if len(unknown) != 1:
        return None
    (part,) = unknown
    multiple = part.multiple
    if not math.isfinite(multiple) or not multiple:
        return None
    value = (saved - sum(other.value for other in found.parts if other is not part)) / multiple
    if isinstance(part.of, Amount):
        filled: Amount | Discounted = Amount(value, value, part.of.home, part.of.marks)
    elif (inner := _with_unknown_filled(part.of, value)) is not None:
        filled = Discounted.of(inner)
    else:
        return None
    return [part._replace(of=filled) if other is part else other for other in found.parts]


def _unfollowed_in(found: Discounted) -> frozenset[Mark]:
    """The marks of the parts of one formula that could not be worked out."""
    marks = []
    for part in found.parts:
        marks.append(part.scale.marks if part.scale else NO_MARKS)
        if not math.isfinite(part.of.value):
            marks.append(part.of.marks if isinstance(part.of, Amount) else _unfollowed_in(part.of))
    return gathered(marks)
