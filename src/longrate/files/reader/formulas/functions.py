"""The spreadsheet functions that give a plain value. formualizer works out all but the commonest."""

import math
import operator
import re
import statistics
import threading
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any

from longrate.files.reader.formulas.expressions import (
    OtherFunction,
    SheetError,
    Unfollowable,
    Value,
    is_error,
)

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OF_LISTS: dict[str, Callable[[Sequence[float]], Value]] = {
    "MIN": lambda numbers: min(numbers, default=0.0),
    "MAX": lambda numbers: max(numbers, default=0.0),
    "AVERAGE": lambda numbers: sum(numbers) / len(numbers),
    "MEDIAN": statistics.median,
    "COUNT": lambda numbers: float(len(numbers)),
    "AND": all,
    "OR": any,
}
"""Functions of all the numbers in their arguments, which may be ranges."""
OF_VALUES = frozenset(
    """
    ABS CEILING CEILING.MATH CONCATENATE DATE DATEDIF DAY DAYS DAYS360 EDATE EFFECT EOMONTH EVEN EXACT EXP
    FALSE FIND FLOOR FLOOR.MATH FV INT IPMT ISEVEN ISLOGICAL ISNONTEXT ISODD LEFT LEN LN LOG LOG10 LOWER MID
    MOD MONTH MROUND N NA NOMINAL NOT NPER ODD PI PMT PPMT PV QUOTIENT RIGHT ROUND ROUNDDOWN ROUNDUP RRI
    SIGN SQRT TRIM TRUE TRUNC UPPER VALUE XOR YEAR YEARFRAC
    """.split()  # noqa: SIM905
)
"""Functions of single values that read nothing else and take no time, so the engine may be given them."""

_UNKNOWN_NAME = {"type": "Error", "kind": "Name"}
_CRITERION = re.compile(r"(<>|<=|>=|<|>|=|)(.*)", re.DOTALL)
_DAY_ZERO = date(1899, 12, 30)
_LONGEST_TEXT = 1000
_engines = threading.local()


def as_number(value: Value) -> float:
    """A value as arithmetic takes it: a blank is 0, and text must be a number."""
    try:
        return float(value or 0.0)
    except ValueError:
        raise SheetError("uses text, or an error, as a number") from None


def as_text(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value:.15g}" if isinstance(value, float) else (value or "")[:_LONGEST_TEXT]


def power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        raise SheetError("raises a number to a power that has no value") from None


def in_order(value: Value, other: Value = 0.0) -> tuple[int, Any]:
    """A key for comparing: numbers come before text, and text before truths. A blank takes `other`'s kind."""
    if value is None:
        value = type(other)() if other is not None else 0.0
    if isinstance(value, str):
        return 1, value.casefold()
    return (2, value) if isinstance(value, bool) else (0, float(f"{value:.15g}"))


def meets(criterion: Value) -> Callable[[Value], bool]:
    """The test that the likes of ">=2030" or "Capex" stand for in SUMIF."""
    sign, wanted = "=", criterion
    if isinstance(criterion, str) and (match := _CRITERION.fullmatch(criterion)):
        if "*" in criterion or "?" in criterion:
            raise OtherFunction("matches text with a wildcard")
        sign, wanted = match[1] or "=", match[2]
        if re.fullmatch(r"-?\d+(\.\d*)?", match[2]):
            wanted = float(match[2])
    compare, key = COMPARISONS[sign], in_order(wanted)

    def test(value: Value) -> bool:
        value_key = in_order(value, "")
        return compare(value_key, key) if value_key[0] == key[0] else sign == "<>"

    return test


def worked_out(name: str, values: Sequence[Value]) -> Value:
    """One of `OF_VALUES`. The engine is given constants alone, and never the workbook."""
    return _as_value(_engine_gives(f"={name}({','.join(map(_constant, values))})"))


def unfollowed_function(name: str) -> Unfollowable:
    """A function that the engine has never heard of is taken for a macro's, or an add-in's."""
    if re.fullmatch(r"[A-Z][A-Z0-9.]*", name) and _engine_gives(f"={name}()") != _UNKNOWN_NAME:
        return OtherFunction(f"uses {name}(), which longrate does not follow")
    return Unfollowable(f"uses {name[:40]}(), a macro's function or one that longrate does not know")


def _constant(value: Value) -> str:
    if isinstance(value, str):
        return '"' + as_text(value).replace('"', '""') + '"'
    if isinstance(value, float):
        if not abs(value) < 1e100:
            raise SheetError("uses a number that is too large")
        return repr(value)
    return "0" if value is None else as_text(value)


@lru_cache(maxsize=4096)
def _engine_gives(formula: str) -> Any:
    import formualizer

    if not hasattr(_engines, "book"):
        _engines.book = formualizer.Workbook()
        _engines.book.add_sheet("Scratch")
    try:
        _engines.book.set_formula("Scratch", 1, 1, formula)
        return _engines.book.evaluate_cell("Scratch", 1, 1)
    except Exception:
        raise Unfollowable("holds a function that cannot be worked out") from None


def _as_value(value: Any) -> Value:
    if isinstance(value, date):
        return float(value.toordinal() - _DAY_ZERO.toordinal())
    if not isinstance(value, int | float | str) or is_error(value):
        raise SheetError("holds a function that gives an error")
    return value if isinstance(value, str | bool) else float(value)
