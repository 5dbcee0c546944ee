"""Settings as the page names them: by the labels of its fields, which the page takes from here."""

import re
from collections.abc import Mapping

from longrate.core.errors import LongrateError
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.models.stored_warnings import UNSETTLED
from longrate.project.record import ROLE_KEYS

FIELDS = {
    # Of a project.
    "project": "Title",
    "curves": "Curves",
    "baseline": "Baseline",
    "base": "Base year or date",
    "origin": "Curves count from",
    "timing": "When in the year amounts fall",
    "past": "Amounts before the base",
    "price_year": "Price year",
    "inflation": "Inflation",
    "deflator": "Price index file",
    "deflator_kind": "The price index file holds",
    "year_start": "A year starts on",
    "rank_by": "Options are ranked by",
    "residual_at": "Residual values are taken",
    "preferred": "The option that I recommend",
    "judgement": "My reasons",
    "extend": "Extend curves past their horizon",
    "compounding": "Rates are shown compounded",
    "curve_kind": "The curve file holds",
    "curve_unit": "The curve file's numbers are",
    "curve_compounding": "The curve file's rates compound",
    "curve_sheet": "The curve file's sheet",
    "curve_column": "The curve file's column",
    "curve_frequency": "Coupons a year, for par rates",
    "curve_credit_adjustment": "Credit risk adjustment, for par rates",
    "curve_years": "Each rate in the curve file holds",
    "curve_start": "The curve file counts from",
    "curve_nominal": "My rates and curve files are nominal",
    "draws": "Draws",
    "seed": "Seed",
    # Of reading a file.
    "name": "Name",
    "description": "Description",
    "unmonetised": "Effects that have no price",
    "cell": "Present value",
    "tables_first": "Read tables, and not the formulas behind a present value",
    "differs_from": "Totals that need not agree",
    "sheet": "Sheet",
    "leave_out": "Leave out",
    "time": "Heading of the years",
    "columns": "Only these lines",
    "time_cells": "Years",
    "name_cells": "Names of lines",
    "ignore_cells": "Cells left out on purpose",
    "unit": "Unit",
    "decimal": "Decimal mark",
    "dates": "Dates",
    "short_years": "Years such as 26",
    "year_ranges": "An amount for a range of years",
    "periods": "Numbered periods are",
    "interpolate": "Fill in missing years",
    "hold": "Hold amounts through missing years",
    # Of a line.
    "role": "Counts as",
    "beta": "Beta",
    "growth": "Real growth a year",
    "cap": "Cap on its yearly rise with prices",
    "floor": "Floor on its yearly rise with prices",
    "curve": "Own curve",
    "prices": "In the prices of",
    "price": "Price of each unit",
    "price_column": "Column of the price file",
    "uplift": "Uplift",
    "includes_uplift": "Already includes the uplift",
    "scale": "Scale",
    "driver": "Moves together with",
    "delay": "Delay in years",
    "life": "Years that the asset lasts",
    "public": "Falls on the public sector",
    "weight": "Distributional weight",
    "category": "Category",
}
VALUES: dict[str, dict[str, str]] = {
    "timing": {"start": "At the start", "middle": "In the middle", "end": "At the end"},
    "past": {"sunk": "Left out, as spent", "compound": "Carried forward"},
    "deflator_kind": {
        "levels": "Levels",
        "rates": "Yearly rates",
        "spot": "Spot rates",
        "factors": "Factors to multiply by",
    },
    "rank_by": {"npv": "Present value", "annual-value": "Annual value"},
    "residual_at": {"last-year": "In the table's last year", "last-flow": "With the last flow"},
    "compounding": {"annual": "Annually", "continuous": "Continuously"},
    "curve_kind": {
        "factor": "Discount factors",
        "spot": "Spot rates",
        "forward": "Forward rates",
        "par": "Par rates",
    },
    "curve_years": {"up-to": "Up to its year", "from": "From its year", "after": "After its year"},
    "periods": {"years": "Years", "half-years": "Half-years", "quarters": "Quarters", "months": "Months"},
    "curve_unit": {"percent": "Percent", "fraction": "Fractions", "bp": "Basis points"},
    "curve_compounding": {"annual": "Annually", "continuous": "Continuously"},
    "decimal": {"point": "Point, as in 1,234.5", "comma": "Comma, as in 1.234,5"},
    "dates": {"day-first": "Day first", "month-first": "Month first"},
    "short_years": {"from-base": "Counted from the base", "calendar": "Calendar years"},
    "year_ranges": {"per-year": "Falls in each year", "totals": "Is their total"},
}
"""The words for each value of the fields that offer a choice."""

_NOT_WHOLE = r"a valid integer, (unable to parse string as an integer|got a number with a fractional part)"
_STORING = "To store one, open the file in the Curves view and save it as a curve file."


def as_field(setting: Setting, labels: Mapping[str, str] = FIELDS) -> str:
    if role := ROLE_KEYS.get(setting.name):
        if setting.value is None:
            return f"the role “{role}”"
        return f"the role “{role}” to {', '.join(map(quoted, setting.values))}"
    label = labels.get(setting.name, setting.name.replace("_", " ").capitalize())
    value = VALUES.get(setting.name, {}).get(str(setting.value), setting.value)
    if isinstance(value, tuple):
        value = "; ".join(value)
    return f"“{label}”" if value is None or value is True else f"“{label}: {value}”"


def without_editing(text: str) -> str:
    """Reword advice about editing a model file as the page's way to do the same."""
    text = re.sub(r"(Run )?`longrate store FILE`.*", _STORING, text)
    return text.replace(
        UNSETTLED, " To confirm it as it stands, use “Confirm what it assumes” in the Curves view."
    )


def as_typed(message: str) -> str:
    """Reword a refusal for a box that shows its own % sign, whose number is not the one that was sent."""
    for pattern, words in {
        r"(this value )?must be a number( with a % sign, such as 3.5%)?, not '(.*?)%?'\.": (
            r"must be a number, such as 2.5, not '\3'."
        ),
        r"must be greater than or equal to 0, not \S+": "must not be negative.",
        r"must be less than or equal to 1, not \S+": "must be at most 1, which is 100%.",
        _NOT_WHOLE: "a whole number",
    }.items():
        message = re.sub(pattern, words, message)
    return message


def cell_named_in(message: str) -> dict[str, str] | None:
    """The first cell of a workbook that a message gives as its place, as `Grid.place` writes it."""
    found = re.search(r", sheet (?P<sheet>.+?), cell (?P<address>[A-Z]+\d+)", message)
    return found.groupdict() if found else None


def explained(error: LongrateError) -> str:
    """An error's message. Where it opens with the path of a key, it opens with the field's label instead."""
    message, key = without_editing(str(error)).replace(" `longrate list` shows the catalog.", ""), error.key
    message = re.sub(_NOT_WHOLE, "a whole number", re.sub(r" with `sheet` or `part`.*", ".", message))
    inner_key = key[2:] if key[:1] == ("sensitivities",) else key
    path = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in inner_key)[1:]
    fields = [part for at, part in enumerate(key) if part in FIELDS and key[at - 1 : at] != ("lines",)]
    if not (fields and message.startswith(f"{path}: ")):
        return message
    line = f" of '{key[key.index('lines') + 1]}'" if "lines" in key else ""
    return f"“{FIELDS[str(fields[-1])]}”{line}{message.removeprefix(path)}"
