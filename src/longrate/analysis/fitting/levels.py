"""Yearly changes in prices or consumption, which a file may give as levels, as logs or as a chained index."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from longrate.analysis.fitting.columns import name_words, refuse_where, what_it_holds
from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.statements import LEVEL_FORMS, UNITS, refuse_forms, stated_among
from longrate.analysis.screening import Holds, flaws_in, read_as
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, note, question
from longrate.core.series import Series
from longrate.core.text import quoted

LevelForm = Literal["chained", "logs"]

_CHAINED = re.compile(
    r"(\b(previous|prev|preceding|prior|last) (year|period|month|quarter)|\bc?ppy|\bpy|\bt 1|\byoy|\by y"
    r"|\bvor(jahr|monat|quartal)\w*|\b(annee|année|mois) pr[eé]c[eé]dente?|\b(año|ano|mes) anterior) 100\b"
)
_WITHIN_YEAR = re.compile(
    r"(previous|prev|preceding|prior|last) (month|quarter)|vormonat|vorquartal|mois|mes "
)
_LOGS = re.compile(r"\b(ln|log|logs|log10|logged|logarithm\w*)\b|\b(ln|log)(cpi|r?gdp|r?cons)")
_BASES = {r"\bln|natural": 1.0, r"log ?10|base 10": math.log(10)}
_STATED: dict[str, LevelForm | None] = {"level": None, "chained": "chained", "ln": "logs", "log10": "logs"}
_LABELS = {
    "level": "A level",
    "chained": "Previous year = 100",
    "ln": "Natural logs",
    "log10": "Logs to base 10",
}
_CURRENT = re.compile(
    r"\bnominal|\bcurrent (\w+ )?(prices?|us|usd|lcu|dollars?|euros?|pounds?|local|international)\b"
    r"|\bcurrent$|\bcourants\b|\bjeweilige|\blaufende\w* preise|\bcorrientes\b"
)
_CONSTANT = re.compile(
    r"\br[eé]a?e?l|constant|volume|chained|\br(gdp|cons)|\b\d{4} (prices|dollars)|bereinigt"
)


def says_current_prices(name: str) -> bool | None:
    """Whether a name says current prices, as against constant ones. It is None if it says neither."""
    text = name_words(name)
    if _CURRENT.search(text):
        return True
    return False if _CONSTANT.search(text) else None


def stated_form(series: Series, name: str) -> LevelForm | None:
    """The form of a column that is no plain level, as the user states it or else as its heading does."""
    if stated := stated_among(series, name, LEVEL_FORMS):
        return _STATED[stated]
    text = name_words(name)
    if _CHAINED.search(text):
        return "chained"
    return "logs" if _LOGS.search(text) else None


def log_changes(series: Series, name: str) -> Floats:
    """The change in the log of a level since the year before. `series` has a row for every year."""
    refuse_forms(series, name, UNITS, "a level", "Leave it out.")
    values, form = series.columns[name], stated_form(series, name)
    if form == "logs":
        to_natural_logs = _log_base(series, name) or 1.0
        return np.diff(values, prepend=np.nan) * to_natural_logs
    refuse_where(values <= 0, series, name, "is not positive, so it is no index. Correct it, or blank it")
    if form != "chained":
        return np.diff(np.log(values), prepend=np.nan)
    if _is_chained_within_year(series, name):
        raise InputError(
            f"{cited(series, name)} compares each month or quarter with the one before, so its yearly "
            "average is no year's change. Give the level of the index instead."
        )
    return np.log(values / 100)


def _is_chained_within_year(series: Series, name: str) -> bool:
    """Whether a heading reads as "previous month = 100", or as "previous period = 100" over monthly data."""
    text = name_words(name)
    if _WITHIN_YEAR.search(text) and not re.search("same|year", text):
        return True
    return "period" in text and "year" not in text and _more_than_yearly(series, name)


def notes_on(series: Series, name: str, holds: Holds, years: Iterable[float] | None = None) -> list[Note]:
    """What is odd about a column, or about those of its `years` that are used."""
    is_level = holds in ("prices", "output")
    form_note = _form_note(series, name) if is_level else None
    flaws = flaws_in(series, name, "rates" if is_level and stated_form(series, name) else holds)
    used = None if years is None else set(years)
    flaw_notes = [flaw.note for flaw in flaws if used is None or used.intersection(flaw.years)]
    return [form_note, *flaw_notes] if form_note else flaw_notes


def screened(series: Series) -> list[Note]:
    """What is odd about each column, for whoever reads a history without fitting it."""
    notes = []
    for name in series.columns:
        notes += notes_on(series, name, holds := what_it_holds(series, name, Sample()))
        if holds == "output" and says_current_prices(name):
            notes.append(note("current-prices", f"{cited(series, name)} is in current prices."))
    return list(map(_without_exclusion, notes))


def _without_exclusion(original: Note) -> Note:
    """Remove a question's answers that leave years out, since only a fit can do that."""
    return replace(
        original, answers=tuple(each for each in original.answers if "exclude" not in each.keywords)
    )


def years_used(series: Series, sample: Sample, ahead: float = 0) -> Floats:
    """The sample's years, and those that a bond in it looks `ahead` to, apart from any that are excluded."""
    years = series.times
    inside = (years >= (sample.start or -np.inf)) & (years <= (sample.end or np.inf) + ahead)
    return years[inside & ~np.isin(years, sample.excluded)]


def _form_note(series: Series, name: str) -> Note | None:
    def form_question(kind: str, fact: str, *forms: str) -> Note:
        return question(kind, fact, [answer(_LABELS[x], read_as(name, x)) for x in forms], line=name)

    if (form := stated_form(series, name)) == "chained":
        fact = f"{cited(series, name)} is a chained index, so a fit takes each value as one year's change."
        return note("chained", fact)
    if form == "logs" and _log_base(series, name):
        return note("logs", f"{cited(series, name)} is in logs, so a fit takes its differences.")
    if form == "logs":
        fact = f"{cited(series, name)} is in logs, which a fit takes to be natural ones."
        return form_question("logs", fact, "ln", "log10", "level")
    if (name, "level") in series.stated or not (form := _evident_form(series, name)):
        return None
    if form == "chained":
        fact = f"{cited(series, name)} stays near 100, as a chained index does, but is taken as a level."
        return form_question(form, fact, "chained", "level")
    fact = f"{cited(series, name)} moves as the log of an index does, but is taken as a level."
    return form_question(form, fact, "ln", "log10", "level")


@np.errstate(over="ignore", invalid="ignore")
def _evident_form(series: Series, name: str) -> LevelForm | None:
    """The form that a column's values suggest, though its heading does not say so."""
    known = ~np.isnan(series.columns[name])
    values = series.columns[name][known][np.unique(np.floor(series.times[known]), return_index=True)[1]]
    if len(values) < 20:
        return None
    steps, (lowest, low, middle) = np.diff(values), np.quantile(values, [0.05, 0.2, 0.5])
    has_no_memory = steps.var() > 0.6 * values.var()  # As inflation does, and a level does not.
    for base in (1, 100):
        above = 0.99 * base < low and base < middle and np.mean(steps < 0) > 0.3
        if 0.8 * base < lowest and 0.99 * base < middle < 1.15 * base and (above or has_no_memory):
            return "chained"
    if np.ptp(values) < 0.3 or not 1.5 < np.abs(values).max() < 35 or np.median(np.abs(steps)) > 0.15:
        return None
    if values.min() <= 0:
        return "logs" if np.mean(steps > 0) > 0.6 or not has_no_memory else None
    return "logs" if np.median(np.abs(steps) / values[1:]) < 0.012 else None


def _log_base(series: Series, name: str) -> float | None:
    """The natural log of the base of a column's logs, or None if nothing states the base."""
    text = stated_among(series, name, LEVEL_FORMS) or name_words(name)
    return next((size for pattern, size in _BASES.items() if re.search(pattern, text)), None)


def _more_than_yearly(series: Series, name: str) -> bool:
    written, yearly = (
        np.isfinite(each.columns[name]).sum() for each in (series.unaveraged or series, series)
    )
    return bool(written > 1.5 * yearly)


def cited(series: Series, name: str) -> str:
    return f"{quoted(name)} (from {series.cell(name, -math.inf)})"
