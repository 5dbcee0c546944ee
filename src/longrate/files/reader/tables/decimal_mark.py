"""One decimal mark for a whole table."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.files.cells.grid import NUMBER, TEXT, Grid, Ints
from longrate.files.cells.numerals import DecimalMark, numeral
from longrate.files.hints import either_way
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
    evidence = _evidence(grid, cells, ((grid.kinds == NUMBER) & np.isnan(grid.floats))[block])

    def refusal(text: str, cause: str) -> InputError:
        row, column = np.argwhere(cells == text)[0]
        return InputError(f"{grid.place(rows[row], columns[column])}: {quoted(text)} {cause}.")

    if evidence.comma and evidence.point:
        cause = f"has a decimal comma, but {quoted(evidence.point)} has a decimal point"
        return refusal(evidence.comma, f"{cause}. Write all the numbers one way")
    if evidence.comma:
        return "comma"
    if evidence.point or not evidence.doubtful:
        return "point"
    mark, sure = _guess(grid, evidence, by_program=by_program)
    example = evidence.doubtful[0]
    if mark is None:
        ask = f"Give {Setting('decimal', 'point')} or {Setting('decimal', 'comma')}"
        return refusal(example, f"can be read two ways. {ask}")
    if not sure and (number := numeral(example)):
        fact = f"{quoted(example)} is read as {number.under(mark):g}."
        remarks.notes.append(either_way(Setting("decimal", mark), fact, grid.name))
    return mark


@dataclass
class _MarkEvidence:
    comma: str | None  # A number that can have only a decimal comma: 1,5.
    point: str | None  # Likewise 1.5.
    doubtful: list[str]  # Those that can be read two ways: 1,200.
    currencies: set[str]
    whole: bool = False  # Some number is small and has no mark: 900.


def _evidence(grid: Grid, cells: np.ndarray, unusual: np.ndarray) -> _MarkEvidence:
    """What some cells show of their decimal mark.

    `unusual` marks the numbers that are not as Python writes them.
    """
    numerals = {text: grid.numerals[text] for text in dict.fromkeys(cells[unusual]) if text in grid.numerals}
    evidence = _MarkEvidence(
        next((text for text, number in numerals.items() if math.isnan(number.point)), None),
        next((text for text, number in numerals.items() if math.isnan(number.comma)), None),
        [text for text, number in numerals.items() if abs(number.point - number.comma) > 0],
        {number.currency for number in numerals.values()},
    )
    if not evidence.point:
        _add_python_floats(
            evidence, (text for text in cells.flat if isinstance(text, str) and text not in numerals)
        )
    return evidence


def _add_python_floats(evidence: _MarkEvidence, texts: Iterable[str]) -> None:
    """Add what the likes of 900, 1.200 and 1.5 show."""
    for text in texts:
        if "." not in text:
            evidence.whole = evidence.whole or (len(text) < 5 and text.strip("-0 ").isdigit())
        elif _TWO_WAYS.fullmatch(text):
            evidence.doubtful.append(text)
        elif (number := numeral(text)) and math.isnan(number.comma):
            evidence.point = text
            return


def _guess(grid: Grid, evidence: _MarkEvidence, *, by_program: bool) -> tuple[DecimalMark | None, bool]:
    """The likelier mark where only the likes of 1,200 or 1.200 occur, and whether it is sure."""
    commas = {"," in text for text in evidence.doubtful}
    if len(commas) > 1:
        return None, False
    if _in_pounds_or_dollars(grid, evidence):
        return "point", True
    # As in 900 beside 1,200.
    grouped = evidence.whole and any(re.search(r"0\D*$", text) for text in evidence.doubtful)
    if commas == {False}:
        mark, sure = _guess_of_points(grid.separator, grouped=grouped)
        return ("point", sure) if by_program else (mark, sure)
    if grid.separator == ",":
        return "point", evidence.whole
    if by_program:
        return "comma", False
    if grouped and grid.separator != ";":
        return "point", False
    return None, False


def _in_pounds_or_dollars(grid: Grid, evidence: _MarkEvidence) -> bool:
    if evidence.currencies & {"£", "$"}:
        return True
    return grid.separator != ";" and any("£" in str(text) for text in grid.cells[grid.kinds == TEXT][:200])


def _guess_of_points(separator: str | None, *, grouped: bool) -> tuple[DecimalMark | None, bool]:
    """The likelier mark for 1.200, and whether it is sure.

    Semicolons part columns where commas are decimal.
    """
    if separator == ";":
        return ("comma" if grouped else None), False
    if not grouped:
        return "point", True
    return ("point" if separator == "," else None), False
