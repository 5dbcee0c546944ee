"""What the user states about a history's columns, as NAME=FORM, to answer the questions about them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from longrate.analysis.screening import in_one_unit, missing_codes, read_as
from longrate.core.cashflows import matching
from longrate.core.errors import InputError
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.text import quoted

LEVEL_FORMS = ("level", "chained", "ln", "log10")
UNITS = ("percent", "fraction")
_FORMS = ("missing-codes", "one-unit", *LEVEL_FORMS, *UNITS, "real", "nominal", "per-head")


def as_stated(series: Series, as_written: Iterable[str] | str, forms_given: Iterable[str] | str) -> Series:
    """Record the user's statements in a series, and correct any missing-value codes and mixed units."""
    unchecked = frozenset(_column(series, name) for name in _each(as_written))
    stated = frozenset(_statement(series, text) for text in _each(forms_given))
    columns = dict(series.columns)
    for name, values in series.columns.items():
        for exclusive_forms in (LEVEL_FORMS, UNITS, ("real", "nominal")):
            if len(forms := [form for form in exclusive_forms if (name, form) in stated]) > 1:
                raise InputError(
                    f"{Setting('read_as')} gives {quoted(name)} as both {forms[0]} and {forms[1]}. Keep one."
                )
        if (name, "missing-codes") in stated:
            columns[name] = np.where(missing_codes(values), np.nan, values)
        if (name, "one-unit") in stated:
            columns[name] = in_one_unit(columns[name])
    return replace(series, columns=columns, as_written=unchecked, stated=stated)


def stated_among(series: Series, name: str, forms: Iterable[str]) -> str | None:
    return next((form for form in forms if (name, form) in series.stated), None)


def refuse_forms(series: Series, name: str, forms: Iterable[str], holding: str, remedy: str) -> None:
    """Refuse a form that a column of this sort cannot have, since it would have no effect."""
    if form := stated_among(series, name, forms):
        raise InputError(f"{read_as(name, form)} has no effect, since that column holds {holding}. {remedy}")


def _each(given: Iterable[str] | str) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def _column(series: Series, name: str) -> str:
    return matching(name, list(series.columns), "column")[0]


def _statement(series: Series, text: str) -> tuple[str, str]:
    name, _, form = text.rpartition("=")
    if not name or form not in _FORMS:
        raise InputError(
            f"{Setting('read_as')} takes a column and its form, such as cpi=ln, not {quoted(text)}. The "
            f"forms are {', '.join(_FORMS)}."
        )
    return _column(series, name), form
