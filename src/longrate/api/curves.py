"""Curves on their own: the catalog, tables of rates, and stepped tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longrate import catalog
from longrate.analysis import tabulation
from longrate.analysis.band_edges import RateRules
from longrate.analysis.stepped_table import SteppedTable, last_year, stepped
from longrate.api.keywords import takes
from longrate.catalog.listing import Listing
from longrate.core.arrays import as_floats
from longrate.core.compounding import Compounding, as_rate, checked
from longrate.core.curve import Curve
from longrate.core.curve_notes import look_like_calendar_years
from longrate.core.errors import InputError
from longrate.core.request import RequestKeys, Unchecked
from longrate.core.settings import Setting
from longrate.project.curve_specs import Spec, curves_as_asked, each_spec, keys_for, load_model


def list_catalog() -> Listing:
    """The named curves, with their sources and status: those in force first.

    Returns
    -------
    Listing
        A result whose `models` are the catalog's.

    Examples
    --------
    >>> "uk-2026" in [model.name for model in longrate.list_catalog().models]
    True
    """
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
    strict: bool = True,
    **keys: Any,
) -> tabulation.CurveTables:
    """Discount factors, spot rates and forward rates, for one curve or several.

    Parameters
    ----------
    curves
        Each as anything that `load_curve` takes.
    at
        Years from the origin. By default ten, from 1 to 400 or the curve's horizon.
    compounding
        "annual" or "continuous": how the rates shown compound.
    beta
        The beta of the flows. By default, the model's own.
    extend
        Continue a curve's last forward rate past its horizon.
    strict
        Raise `UnsettledError` if a question is open. With False, the result is provisional.
    **keys
        What a table holds, by the flags' names: `curve_kind`, `curve_compounding`, `curve_nominal` and so on.

    Returns
    -------
    CurveTables
        A result whose `to_frame()` has a row for each curve and year.

    Examples
    --------
    >>> table = longrate.tabulate("uk-2026", [30, 31], compounding="annual").to_frame()
    >>> table["forward_rate"].round(4).tolist()
    [0.03, 0.025]
    """
    times = None if at is None else np.ravel(as_floats(at, "Times"))
    if times is not None and not times.size:
        raise InputError("No times were given. List some years, such as 1,10,100.")
    if times is not None and look_like_calendar_years(times):
        raise InputError(
            f"{Setting('at')} takes years from the origin, and {times.min():g} looks like a calendar year. "
            "Take the base year off each. For a horizon that long, list the year 0 too."
        )
    specs = each_spec(curves)
    curve_keys = keys_for(specs, keys)
    years = None if times is None else [t for t in times.tolist() if t >= 0]
    loaded = curves_as_asked(specs, curve_keys, beta=beta, extend=extend, at=years, strict=strict)
    return tabulation.tabulate(loaded, times, checked(compounding))


def tabulate_new_model(
    spec: Mapping[str, Any], name: str | None, *, strict: bool, **keys: Any
) -> tabulation.CurveTables:
    """A new model's curve, under `name` unless it has its own, with the model to save."""
    tables = tabulate({"name": name, **spec}, compounding="annual", strict=strict, **keys)
    return replace(tables, model=load_model(spec, strict=False, **keys))


class BandKeys(RequestKeys):
    """The settings of any stepped table.

    Parameters
    ----------
    bands
        How many bands, with edges chosen to minimise the worst error. By default 4.
    edges
        The years at which bands end, such as 30,75,125, in place of a number of bands.
    round_to
        Round the rates to a multiple of this, such as 0.25%.
    declining
        Let no rate exceed the one before it.
    compounding
        How the table's rates compound.
    """

    bands: Unchecked[int | None] = None
    edges: Unchecked[Sequence[int] | None] = None
    round_to: Unchecked[float | str | None] = None
    declining: bool = False
    compounding: Compounding = "annual"

    @property
    def edge_list(self) -> list[int] | None:
        return None if self.edges is None else list(self.edges)


class StepsRequest(BandKeys):
    """The request of `steps`.

    Parameters
    ----------
    until
        The last year of the table. By default 400, or the curve's horizon.
    floor
        The lowest rate allowed, such as 1%. The curve's forward rates are raised to it, and the table is
        fitted to those.
    beta
        The beta of the flows. By default, the model's own.
    extend
        Continue the curve's last forward rate past its horizon.
    strict
        Stop at an open question. Without it, the result is provisional.
    """

    until: Unchecked[int | None] = None
    floor: Unchecked[float | str | None] = None
    beta: Unchecked[float | None] = None
    extend: bool = False
    strict: bool = True


@takes(StepsRequest)
def steps(curve: Spec | Curve, *, request: StepsRequest, **keys: Any) -> SteppedTable:
    """A curve as a few bands of forward rates, as governments publish them.

    Parameters
    ----------
    curve
        Anything that `load_curve` takes.
    request
        The fields of `StepsRequest`.
    **keys
        What a table holds, by the flags' names: `curve_kind`, `curve_compounding`, `curve_nominal` and so on.

    Returns
    -------
    SteppedTable
        A result with the table as `model`, and its `worst_error` and `worst_annuity_error` as fractions.
        They are against the floored curve. `floor_effect` is the change that the floor makes to the last
        factor, and `worst_error_unfloored` is against the curve as it was given.

    Examples
    --------
    >>> table = longrate.steps("uk-2026", bands=3)
    >>> [(band.until, round(band.rate, 4)) for band in table.model.bands]
    [(30.0, 0.03), (75.0, 0.025), (125.0, 0.0225)]
    """
    rules, edges = rate_rules(request, request.floor), request.edge_list
    last_year(request.bands, edges, request.until)  # Bad settings are refused before a simulation.
    (loaded,) = curves_as_asked(
        [curve], keys_for([curve], keys), beta=request.beta, extend=request.extend, strict=request.strict
    )
    return stepped(loaded, request.bands, edges, request.until, rules)


def rate_rules(keys: BandKeys, floor: float | str | None) -> RateRules:
    step = None if keys.round_to is None else as_rate(keys.round_to, str(Setting("round_to")))
    if step is not None and step <= 0:
        raise InputError(f"{Setting('round_to')} must be above 0%, such as 0.25%.")
    lowest = None if floor is None else as_rate(floor, str(Setting("floor")))
    return RateRules(keys.compounding, step, lowest, keys.declining)
