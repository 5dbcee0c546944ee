"""Which column of a history is which, and in what unit. Every guess is reported, and a tie is refused."""

import re

import numpy as np

from longrate.analysis.fitting.sample import PricesAre, Sample, Units
from longrate.analysis.fitting.statements import LEVEL_FORMS, refuse_forms
from longrate.analysis.screening import Holds
from longrate.core.arrays import Floats
from longrate.core.cashflows import matching
from longrate.core.errors import InputError
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted

# For each role, patterns from the surest to the loosest. Names are matched in lower case, as words.
_NAMES = {
    "short": (
        r"\bshort|\bstir\b|\bd?tb ?3|\b(3|three) ?(m|mo|months?)\b|gs3m|ir3t",
        r"\bt? ?bills?\b|money market|overnight|sonia|fedfunds|bank rate|policy rate|\bd?gs1\b",
        r"^(?!.*infl)(?=.*(rate|yield)).*\b(1|one) ?(y|yr|year)\b",
    ),
    "long": (
        r"\blong|\bltrate\b|gs10\b|\b(10|ten) ?(y|yr|years?)\b|irlt",
        r"consol|gilt|\bbond (rate|yield)|\bbonds?$",
    ),
    "prices": (r"\bcpi|consumer price", r"\b(hicp|rpi)|price (index|level)|^prices$|deflator", r"\binfl"),
    "consumption": (
        r"consum\w*.*(head|capita|\bpc\b)|\brcons",
        r"consumption",
        r"gdp.*(head|capita|pc\b)",
        r"gdp|gross domestic",
    ),
}
_SAYS_INFLATION = re.compile(r"\binfl|change|growth|\brate\b|\byoy\b|\bpch\b|\bpc1\b")


def name_words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def find_column(series: Series, role: str, chosen: str | None, patterns: tuple[str, ...] = ()) -> str | None:
    """The column that the user chose for `role`, or else the one whose name says so. None if none does."""
    if chosen is not None:
        return matching(chosen, list(series.columns), "column")[0]
    for pattern in patterns or _NAMES[role]:
        matches = [name for name in series.columns if re.search(pattern, name_words(name))]
        if len(matches) > 1:
            raise InputError(
                f"{listed(map(quoted, matches))} could each be the {role} column. "
                f"Choose one with {Setting(role)}."
            )
        if matches:
            return matches[0]
    return None


def missing_column(series: Series, role: str, what: str, otherwise: str = "") -> InputError:
    return InputError(
        f"No column's name says that it is {what}. Choose among {listed(map(quoted, series.columns), 20)} "
        f"with {Setting(role)}{otherwise}."
    )


def log_rate(series: Series, name: str, units: Units | None) -> tuple[Floats, Units]:
    """ln(1 + quoted rate), and the unit in which the column was read."""
    refuse_forms(series, name, ["real"], "a rate", f"For real rates, give {Setting('real', True)}.")
    refuse_forms(series, name, [*LEVEL_FORMS, "nominal", "per-head"], "a rate", "Leave it out.")
    values = series.columns[name]
    unit = known_unit(series, name) or units or _unit_by_size(name, values)
    rates = values / 100 if unit == "percent" else values
    refuse_where(
        rates <= -1, series, name, f"is a rate of -100% or less. Correct it, or check {Setting('units')}"
    )
    return np.log1p(rates), unit


def known_unit(series: Series, name: str) -> Units | None:
    """The unit that the file marks on a column, or that the user states for it."""
    if name in series.percent or (name, "percent") in series.stated:
        return "percent"
    return "fraction" if (name, "fraction") in series.stated else None


def what_it_holds(series: Series, name: str, sample: Sample) -> Holds:
    """What a column holds, judged by the role that the user gives it, or else by its name."""
    text = name_words(name)
    roles = [role for role in _NAMES if name_words(getattr(sample, role) or "") == text]
    roles += [role for role, patterns in _NAMES.items() if re.search("|".join(patterns), text)]
    if not roles or re.search(r"debt|ratio|share|\bof gdp|return", text):
        return "rates" if re.search(r"\brate\b|yield", text) else "unknown"
    if roles[0] in ("short", "long") or name in series.percent or _SAYS_INFLATION.search(text):
        return "rates"
    return "prices" if roles[0] == "prices" else "output"


def prices_kind(series: Series, name: str, stated: PricesAre | None) -> PricesAre:
    if stated:
        return stated
    values = series.columns[name][~np.isnan(series.columns[name])]
    says_inflation = name in series.percent or bool(_SAYS_INFLATION.search(name_words(name)))
    if (values < 0).any():
        return "inflation"
    if len(values) < 3:
        return "inflation" if says_inflation else "index"
    # An index moves by a few percent a year, or rises steadily. An inflation rate jumps both ways.
    changes = np.diff(np.log(np.maximum(values, 1e-300)))
    jumps = np.median(np.abs(changes)) > 0.12 and np.mean(changes < 0) > 0.25
    if says_inflation and (jumps or np.median(values) < 20):
        return "inflation"
    if not says_inflation and not jumps:
        return "index"
    raise InputError(
        f"The name of the column '{name}' and its values disagree on whether it is a price index or an "
        f"inflation rate. Say which with {Setting('prices_are', 'index')} or "
        f"{Setting('prices_are', 'inflation')}."
    )


def refuse_where(bad: np.ndarray, series: Series, name: str, problem: str) -> None:
    if bad.any():
        row = int(np.argmax(bad))
        year, value = series.times[row], series.columns[name][row]
        message = f"Column '{name}', {year:g}: {value:g} {problem}."
        if name in series.cells:
            message += f" See {series.cell(name, year)}."
        raise InputError(message)


def _unit_by_size(name: str, values: Floats) -> Units:
    sizes = np.abs(values[~np.isnan(values)])
    if not sizes.size or np.median(sizes) >= 0.5:
        return "percent"
    if np.quantile(sizes, 0.9) < 0.25:
        return "fraction"
    raise InputError(
        f"The rates in '{name}' (typically {np.median(sizes):.2g}) could be percentages or fractions. "
        f"Say which with {Setting('units', 'percent')} or {Setting('units', 'fraction')}."
    )
