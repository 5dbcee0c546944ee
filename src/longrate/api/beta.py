"""A project's consumption beta."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longrate.analysis.beta import BetaEstimate, ClimateModel, beta_of_draws
from longrate.analysis.fitting.columns import find_column, missing_column
from longrate.core.arrays import as_floats
from longrate.core.compounding import as_small_rate
from longrate.core.errors import InputError
from longrate.core.notes import Answer, note
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.weighing import Outcome, weighed
from longrate.files.cells.numerals import DecimalMark
from longrate.files.cells.sources import Source
from longrate.files.reader import read_columns

_LARGEST_BARE = {"trend": 0.1, "volatility": 0.25}
_NAMES = {
    "benefit": (r"benefit", r"damage|payoff|cash|flow|value"),
    "consumption": (r"consum", r"gdp|income|output"),
}


def climate_beta(*, draws: int = 50_000, seed: int = 0, **parameters: float | str) -> BetaEstimate:
    """The beta of cutting emissions, in Gollier's two-date model.

    Parameters
    ----------
    draws
        How many futures to simulate.
    seed
        The same seed gives the same numbers.
    **parameters
        Any of years, trend, volatility, emissions, warming, damage_power, damage_low, damage_high and
        consumption_share. They default to his Table 2.

    Returns
    -------
    BetaEstimate
        A result with `beta`, its `standard_error`, and in `local` the betas of each risk alone.

    Examples
    --------
    >>> 1 < longrate.climate_beta(draws=10_000).beta < 1.5
    True
    """
    for name, limit in _LARGEST_BARE.items():
        as_small_rate(parameters.get(name, 0), str(Setting(name)), limit)
    keys: dict[str, Any] = parameters  # The model reads a rate from text.
    return ClimateModel(**keys).estimate(draws, seed)


def estimate_beta(
    source: Source | None = None,
    *,
    benefit: str | ArrayLike | None = None,
    consumption: str | ArrayLike | None = None,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
    strict: bool = True,
) -> BetaEstimate:
    """A project's beta, from draws of its benefit and of consumption.

    Parameters
    ----------
    source
        A table with a row for each draw. Leave it out to give arrays.
    benefit, consumption
        With `source`, the names of the columns, if they do not say. Without it, the draws, as levels.
    sheet
        The sheet to read.
    decimal
        "point" or "comma", where the file does not settle it.
    strict
        Stop at an open question about the file. Without it, the result is provisional.

    Returns
    -------
    BetaEstimate
        A result with `beta`, the elasticity of the benefit to consumption, and its `standard_error`.

    Examples
    --------
    >>> round(longrate.estimate_beta(benefit=[1, 4, 9, 16], consumption=[1, 2, 3, 4]).beta, 6)
    2.0
    """
    if source is None and (sheet or decimal):
        raise InputError(
            f"{Setting('sheet' if sheet else 'decimal')} has no effect without a file. Leave it out."
        )
    given = {"benefit": benefit, "consumption": consumption}
    result = _estimate(source, given, sheet=sheet, decimal=decimal)

    def outcome_of(chosen: Answer) -> Outcome:
        if unknown := chosen.keywords.keys() - {"sheet", "decimal"}:
            raise InputError(f"{Setting(min(unknown))} cannot be given here, so correct the file")
        return _outcome(_estimate(source, given, **{"sheet": sheet, "decimal": decimal, **chosen.keywords}))

    notes = (
        weighed(each, _outcome(result), outcome_of) if each.unsettled else each
        for each in result.note_records
    )
    result = replace(result, note_records=tuple(notes))
    return result.require_settled() if strict else result


def _outcome(estimate: BetaEstimate) -> Outcome:
    return Outcome(f"a beta of {estimate.beta:z.3f}", {"beta": estimate.beta})


def _estimate(source: Source | None, given: dict[str, Any], **reading: Any) -> BetaEstimate:
    table = None if source is None else read_columns(source, **reading)
    draws, notes = {}, list(table.note_records) if table else []
    for role, chosen in given.items():
        if table is None:
            if chosen is None or isinstance(chosen, str):
                raise InputError("Give a file of draws, or arrays for both benefit and consumption.")
            draws[role] = np.ravel(as_floats(chosen, f"The draws of {role}"))
            continue
        columns = Series(np.empty(0), table.columns)
        name = find_column(columns, role, None if chosen is None else str(chosen), _NAMES[role])
        if name is None:
            raise missing_column(columns, role, f"the {role}")
        draws[role] = table.columns[name]
        notes.append(note("column", f"The {role} is the column '{name}'."))
    if len(draws["benefit"]) != len(draws["consumption"]) or draws["benefit"] is draws["consumption"]:
        raise InputError(
            "Benefit and consumption must be two different series, with one value for each draw."
        )
    problems = {
        "the benefit is missing": ~np.isfinite(draws["benefit"]),
        "consumption is missing": ~np.isfinite(draws["consumption"]),
        "consumption is not positive": draws["consumption"] <= 0,
    }
    for problem, bad in problems.items():
        if bad.any():
            place = table.place(int(bad.argmax())) if table else f"Draw {bad.argmax()}"
            raise InputError(f"{place}: {problem}. Give levels, not logs, and correct or remove that draw.")
    inputs = table.inputs if table else ()
    return beta_of_draws(draws["benefit"], np.log(draws["consumption"]), tuple(notes), inputs=inputs)
