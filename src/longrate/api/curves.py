"""Curves on their own: the catalog, tables of rates, and stepped tables."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from longrate import catalog
from longrate.analysis import tabulation
from longrate.analysis.stepped_table import SteppedTable, stepped
from longrate.analysis.stepping import RateRules
from longrate.catalog.listing import Listing
from longrate.core.arrays import as_floats
from longrate.core.compounding import Compounding, as_rate, checked
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.project.specs import Spec, curve_as_asked, each_spec


def list_catalog() -> Listing:
    """The named curves, with their sources and status: those in force first."""
    order = ("in force", "superseded", "research")
    models = sorted(map(catalog.entry, catalog.names()), key=lambda model: order.index(model.status or ""))
    return Listing(models=tuple(models))


def tabulate(
    curves: Iterable[Spec | Curve] | Spec | Curve,
    at: ArrayLike | None = None,
    *,
    compounding: Compounding,
    beta: float | None = None,
    extend: bool = False,
) -> tabulation.CurveTables:
    """Factors, spot rates and forward rates at the years `at`, for one curve or several."""
    times = None if at is None else np.ravel(as_floats(at, "Times"))
    if times is not None and not times.size:
        raise InputError("No times were given. List some years, such as 1,10,100.")
    built = [curve_as_asked(spec, beta, extend) for spec in each_spec(curves)]
    return tabulation.tabulate(built, times, checked(compounding))


def steps(
    curve: Spec | Curve,
    *,
    bands: int | None = None,
    edges: Sequence[int] | None = None,
    until: int | None = None,
    round_to: float | str | None = None,
    floor: float | str | None = None,
    declining: bool = False,
    beta: float | None = None,
    extend: bool = False,
    compounding: Compounding = "annual",
) -> SteppedTable:
    """A curve as `bands` forward bands (4 by default) up to year `until` (400, or the curve's horizon).

    The result has `model`, `worst_error` and `worst_annuity_error`.
    """
    step = None if round_to is None else as_rate(round_to, str(Setting("round_to")))
    if step is not None and step <= 0:
        raise InputError(f"{Setting('round_to')} must be above 0%, such as 0.25%.")
    rules = RateRules(
        checked(compounding),
        step,
        None if floor is None else as_rate(floor, str(Setting("floor"))),
        declining,
    )
    given = None if edges is None else list(edges)
    return stepped(curve_as_asked(curve, beta, extend), bands, given, until, rules)
