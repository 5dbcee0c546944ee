"""One decimal mark for a whole table."""

import math
import re

import numpy as np

from longrate.core.errors import InputError
from longrate.core.notes import assumption
from longrate.core.settings import Setting
from longrate.files.cells.grid import NUMBER, TEXT, Grid, Ints
from longrate.files.cells.numerals import DecimalMark, numeral
from longrate.files.hints import EITHER
from longrate.files.remarks import Remarks
from longrate.files.words import quoted

_TWO_WAYS = re.compile(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*")


def decimal_mark(
    grid: Grid,
    rows: Ints,
    columns: list[int],
    given: DecimalMark | None,
    remarks: Remarks,
    *,
    by_program: bool = False,
) -> DecimalMark | InputError:
    """The mark of the numbers where some rows and columns meet, or the reason why it cannot be told.

    A table written `by_program` is taken not to group thousands, where that is all that is in doubt.
    """
    if settled := given or grid.decimal:
        return settled
    block = np.ix_(rows, np.array(columns, dtype=np.intp))
    cells = grid.cells[block]
    unusual = dict.fromkeys(cells[((grid.kinds == NUMBER) & np.isnan(grid.plain))[block]])
    numerals = {text: grid.numerals[text] for text in unusual if text in grid.numerals}

    def refusal(text: str, cause: str) -> InputError:
        row, column = np.argwhere(cells == text)[0]
        return InputError(f"{grid.place(rows[row], columns[column])}: {quoted(text)} {cause}.")

    comma = next((text for text, found in numerals.items() if math.isnan(found.point)), None)
    point = next((text for text, found in numerals.items() if math.isnan(found.comma)), None)
    doubtful = [text for text, found in numerals.items() if abs(found.point - found.comma) > 0]
    whole = False
    for text in () if point else cells.flat:
        if not isinstance(text, str) or text in numerals:
            continue
        if "." not in text:
            whole = whole or (len(text) < 5 and text.strip("-0 ").isdigit())
        elif _TWO_WAYS.fullmatch(text):
            doubtful.append(text)
        elif (found := numeral(text)) and math.isnan(found.comma):
            point = text
            break
    if comma and point:
        cause = f"has a decimal comma, but {quoted(point)} has a decimal point. Write all the numbers one way"
        return refusal(comma, cause)
    if comma or point or not doubtful:
        return "comma" if comma else "point"
    pounds = bool({found.currency for found in numerals.values()} & {"£", "$"})
    pounds |= grid.separator != ";" and any("£" in str(x) for x in grid.cells[grid.kinds == TEXT][:200])
    mark, sure = _likeliest(doubtful, grid.separator, whole=whole, pounds=pounds)
    if by_program and not pounds:
        commas = {"," in text for text in doubtful}
        if commas == {False} or (commas == {True} and grid.separator != ","):
            mark, sure = ("comma", False) if True in commas else ("point", sure and mark == "point")
    if mark is None:
        ask = f"Give {Setting('decimal', 'point')} or {Setting('decimal', 'comma')}"
        return refusal(doubtful[0], f"can be read two ways. {ask}")
    if not sure and (found := numeral(doubtful[0])):
        choices = (Setting("decimal", each) for each in (mark, "comma" if mark == "point" else "point"))
        fact = f"{quoted(doubtful[0])} is read as {found.under(mark):g}."
        remarks.notes.append(assumption("decimal", fact, EITHER, *choices, place=grid.name))
    return mark


def _likeliest(
    doubtful: list[str], separator: str | None, *, whole: bool, pounds: bool
) -> tuple[DecimalMark | None, bool]:
    """Only the likes of 1,200 or 1.200 occur. Beside `whole` numbers, a last 0 suggests thousands."""
    example, grouped = doubtful[0], whole and any(re.search(r"0\D*$", text) for text in doubtful)
    if len({"," in text for text in doubtful}) > 1:
        return None, False
    if pounds or (separator != ";" and "." in example and not grouped):
        return "point", True
    if separator == "," and "," in example and whole:
        return "point", True
    if separator == "," or (separator != ";" and "," in example and grouped):
        return "point", False
    return "comma" if separator == ";" and "." in example and grouped else None, False
