"""Curves on their own: the catalog, tables of rates, and stepped tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from longrate import catalog
from longrate.analysis import tabulation
from longrate.analysis.band_edges import RateRules
from longrate.analysis.curve_questions import settled_curves
from longrate.analysis.stepped_table import SteppedTable, last_year, stepped
from longrate.api.keywords import seen_as, takes
from longrate.catalog.listing import Listing
from longrate.core.arrays import as_floats, finite_number
from longrate.core.compounding import Compounding, as_rate, checked
from longrate.core.curve import Curve
from longrate.core.curve_notes import look_like_calendar_years
from longrate.core.errors import InputError
from longrate.core.request import RequestKeys, Unchecked
from longrate.core.settings import Setting
from longrate.models.base import Model
from longrate.project.curve_specs import (
    Spec,
    curve_as_asked,
    curves_as_asked,
    each_spec,
    keys_for,
    keys_from,
    load_model,
    source_of,
)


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
    beta: float | Iterable[float] | None = None,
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
        The beta of the flows, or several, for one curve at each. By default, the model's own.
    extend
        Continue a curve's last forward rate past its horizon.
    strict
        Raise `UnsettledError` if a question is open. With False, the result is provisional.
    **keys
        What a table holds, by the flags' names: `curve_kind`, `curve_compounding`, `curve_nominal` and so on.

    Returns
    -------
    CurveTables
        A result whose `to_frame()` has a row for each curve and year. If one model was given, `save`
        writes it as a .toml file to edit.

    Examples
    --------
    >>> table = longrate.tabulate("uk-2026", [30, 31], compounding="annual").to_frame()
    >>> table["forward_rate"].round(4).tolist()
    [0.03, 0.025]
    >>> table = longrate.tabulate("france-2021", [50], beta=[0, 1], compounding="annual").to_frame()
    >>> table["risk_premium"].round(4).tolist()
    [0.0, 0.02]
    """
    times = None if at is None else np.ravel(as_floats(at, "Times"))
    if times is not None and not times.size:
        raise InputError("No times were given. List some years, such as 1,10,100.")
    if times is not None and look_like_calendar_years(times):
        raise InputError(
            f"{Setting('at')} takes years from the origin, and {times.min():g} looks like a calendar year. "
            "Take the base year off each. For a horizon that long, list the year 0 too."
        )
    specs, betas = each_spec(curves), _each_beta(beta)
    curve_keys = keys_for(specs, keys)

    def read(more: Mapping[str, Any]) -> list[tuple[Model | Curve, float | None]]:
        return _at_each_beta([source_of(spec, keys_from(more, curve_keys)) for spec in specs], betas)

    asked = read({})

    def build(more: Mapping[str, Any]) -> list[Curve]:
        return [
            curve_as_asked(source, at_beta, extend) for source, at_beta in (read(more) if more else asked)
        ]

    years = None if times is None else [t for t in times.tolist() if t >= 0]
    loaded = settled_curves(build, years, strict=strict)
    models = {
        curve: source for curve, (source, _) in zip(loaded, asked, strict=True) if isinstance(source, Model)
    }
    tables = tabulation.tabulate(loaded, times, checked(compounding), models)
    if len(specs) == 1 and models:
        return replace(tables, model=_to_edit(models[loaded[0]], betas))
    return tables


def _each_beta(beta: float | Iterable[float] | None) -> list[float]:
    """The betas that were given, each once."""
    if beta is None:
        return []
    is_several = isinstance(beta, Iterable) and not isinstance(beta, str) and getattr(beta, "ndim", 1) > 0
    given: Any = beta if is_several else [beta]
    betas = list(dict.fromkeys(finite_number(each, "beta") for each in given))
    if not betas:
        raise InputError(f"{Setting('beta')} is empty. List some betas, such as 0 and 1, or leave it out.")
    return betas


def _at_each_beta(
    sources: Sequence[Model | Curve], betas: Sequence[float]
) -> list[tuple[Model | Curve, float | None]]:
    """Each source with each beta. A model with no notion of risk has only one curve, so it comes once."""
    ignores_beta = [isinstance(source, Model) and not source.prices_risk for source in sources]
    if len(betas) > 1 and all(ignores_beta):
        raise InputError(
            f"{Setting('beta')} has no effect, since no curve here has a notion of risk. Leave it out, or "
            "choose a curve that has, such as gollier-climate or france-2021."
        )
    asked: list[tuple[Model | Curve, float | None]] = []
    for source, ignores in zip(sources, ignores_beta, strict=True):
        if ignores or not betas:  # At any beta but 0, the curve notes that it ignores beta.
            asked.append((source, max(betas, key=abs, default=None)))
        else:
            asked += [(source, beta) for beta in betas]
    return asked


def _to_edit(model: Model, betas: Sequence[float]) -> Model:
    """The model as it is saved, at the beta given if there was just one.

    A copy from the catalog loses the name and the status, which an edit would make false.
    """
    changes: dict[str, Any] = {}
    if len(betas) == 1 and model.prices_risk:
        changes["beta"] = betas[0]
    if model.name in catalog.names() and model == catalog.entry(model.name):
        source = f"{model.source}. Copied from {model.name}, and perhaps edited since"
        changes |= {"name": None, "status": None, "confirmed": None, "source": source}
    return model._replace_keeping_inputs(**changes) if changes else model


def tabulate_new_model(
    spec: Mapping[str, Any], name: str | None, *, strict: bool, **keys: Any
) -> tabulation.CurveTables:
    """A new model's curve, under `name` unless it has its own, with the model to save."""
    tables = tabulate({"name": name, **spec}, compounding="annual", strict=strict, **keys)
    return replace(tables, model=load_model(spec, strict=False, **keys), is_new=True)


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


class _Steps(Protocol):
    def __call__(self, curve: Spec | Curve, **keywords: Any) -> SteppedTable: ...


@seen_as(_Steps)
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
