"""From long yields and prices to a Fisher model: sections 3 and 5 of Freeman et al. (2015)."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from longrate.analysis.fitting.estimates import Estimate, fit_record
from longrate.analysis.fitting.fisher_result import ENTRIES, LABELS, EstimatorComparison, FisherFit
from longrate.analysis.fitting.history import read_history
from longrate.analysis.fitting.persistence import Persistence, smoothed, split_year
from longrate.analysis.fitting.sample import Sample, spans
from longrate.analysis.fitting.settings import FisherSettings
from longrate.analysis.fitting.simulated import doubts_of, normal_estimate, unbroken
from longrate.core.arrays import Floats
from longrate.core.errors import InputError, ModelError
from longrate.core.formatting import show
from longrate.core.notes import Note, warning
from longrate.core.progress import stage
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.models.fisher import Fisher
from longrate.numerics.econometrics.cointegration import ESTIMATORS, CointegratingRelation
from longrate.numerics.econometrics.diagnostics import HypothesisTest, UnitRoot, dickey_fuller, engle_granger
from longrate.numerics.econometrics.estimator_accuracy import finite_sample_accuracy, forecast_errors
from longrate.numerics.econometrics.stability import NAMES, Stability, stability_tests
from longrate.numerics.econometrics.triangular import FittedTriangular, fit_triangular

_MONTE_CARLO_SAMPLES = 500
_FEW_KEPT = 0.01


def doubts(settings: FisherSettings, sample: Sample, series: Series) -> list[Note]:
    return doubts_of(read_history(series, sample, "long"), settings.maturity)


def fit(settings: FisherSettings, sample: Sample, series: Series, *, simulate: bool = True) -> FisherFit:
    """Without `simulate`, the model holds no curve, which a backtest does not need."""
    history = read_history(series, sample, "long")
    inflation = history.inflation_over(settings.maturity)
    what = f"the long rate and the next {settings.maturity} years' inflation"
    rows, notes = unbroken(history, settings.maturity, what)
    years, y, x = history.years[rows], history.rates["long"][rows], inflation[rows]
    real, split = y - x, split_year(years, settings.split)
    if (wild := (abs(x) >= 1) | (abs(real) >= 1)).any():
        raise InputError(
            f"Inflation or the real rate passes 100% a year (continuous) in {spans(years[wild])}, which this "
            f"model cannot hold. Use other years, with {Setting('start')} and {Setting('end')}."
        )

    cointegration = engle_granger(y, x)
    try:
        relations = {name: estimator(y, x) for name, estimator in ESTIMATORS.items()}
        stability = stability_tests(y, x, settings.seed)
    except np.linalg.LinAlgError:
        raise InputError(
            "The rate and inflation move too regularly to be estimated. Check that the columns hold observed "
            "values, not filled-in ones."
        ) from None
    _check_pinned(relations, settings.estimator)
    systems = {name: fit_triangular(y, x, *each.coefficients) for name, each in relations.items()}
    relation, system = relations[settings.estimator], systems[settings.estimator]
    notes += _failed_tests(cointegration, dickey_fuller(x), stability, system)

    bounds = settings.continuous_bounds or [real.min(), real.max()]
    start = settings.start_or(float(real.mean()))
    chosen = {"maturity": settings.maturity, "estimator": settings.estimator, "lags": relation.specification}

    def model_of(name: str) -> Fisher:
        _check_pinned(relations, name)
        return _model(relations[name], systems[name], start, x[-1], bounds, settings.years)

    model = model_of(settings.estimator)
    if simulate:
        model = _simulated(settings, model)
    if model.simulated and model.simulated.share_kept < _FEW_KEPT:
        fact = (
            f"Only {100 * model.simulated.share_kept:.2g}% of paths stay within the bounds, so the bounds "
            "shape the curve as much as the estimates do."
        )
        notes.append(warning("few-paths-kept", fact))
    record = fit_record(
        history.inputs,
        years,
        sample,
        {**history.settings, **chosen},
        seed=settings.seed,
        note_records=notes,
    )
    if simulate:
        notes += settings.curve_notes(model)
    models = _all_models(settings, model, model_of, notes) if settings.all_curves else {}
    return FisherFit(
        model=model.replace(fit=record),
        estimates=_estimates(relation, system),
        years=years,
        nominal_rates=y,
        inflation=x,
        maturity=settings.maturity,
        estimator=settings.estimator,
        estimators=relations,
        systems=systems,
        persistence=Persistence(
            {"Real rate": (years, real), "Real rate, 3-year mean": smoothed(years, real)},
            split,
            {"Nominal rate": (years, y), "Inflation": (years, x)},
        ),
        cointegration=cointegration,
        stability=stability,
        comparison=_comparison(system, y, x, settings) if settings.compare else None,
        models=models,
        note_records=tuple(notes),
        inputs=history.inputs,
    )


def _all_models(
    settings: FisherSettings, chosen: Fisher, model_of: Callable[[str], Fisher], notes: list[Note]
) -> dict[str, Fisher]:
    """Figure 8's models, simulated with the same start, bounds and seed. `notes` gains their warnings."""
    models: dict[str, Fisher] = {}
    for name, label in LABELS.items():
        if name == settings.estimator:
            models[name] = chosen
            continue
        try:
            models[name] = settings.simulate(model_of(name).replace(name=label))
        except ModelError as error:
            notes.append(warning("no-curve", f"{label}'s curve is left out. {error}"))
        else:
            notes += [each for each in models[name].curve().note_records if each.level == "warning"]
    return models


def _check_pinned(relations: Mapping[str, CointegratingRelation], chosen: str) -> None:
    """A ratio estimator gives nonsense where the rate shows no pull towards the relation."""
    pinned = [
        name for name, each in relations.items() if abs(each.coefficients[0]) < 1 and each.errors[0] < 1
    ]
    if chosen not in pinned:
        intercept, error = relations[chosen].coefficients[0], relations[chosen].errors[0]
        other = f", or another estimator ({Setting('estimator')}: {', '.join(pinned)})" if pinned else ""
        raise ModelError(
            f"These years do not pin the relation between the rate and inflation: {LABELS[chosen]} puts its "
            f"intercept at {intercept:.0%}, with a standard error of {error:.0%}. Try other years{other}."
        )


def _model(
    relation: CointegratingRelation,
    system: FittedTriangular,
    start: float,
    inflation: float,
    bounds: list[float],
    years: int,
) -> Fisher:
    rates = {
        "intercept": system.intercept,
        "intercept_error": relation.errors[0],
        "start": start,
        "start_inflation": inflation,
    }
    keys: dict[str, Any] = {
        **{key: float(rate) for key, rate in rates.items()},
        "slope": system.slope,
        "slope_error": float(relation.errors[1]),
        "transition": system.transition.tolist(),
        "transition_covariance": system.transition_covariance.tolist(),
        "shock_covariance": system.shock_covariance.tolist(),
        "bounds": [float(bound) for bound in bounds],
    }
    return Fisher(**keys, years=years)


def _simulated(settings: FisherSettings, model: Fisher) -> Fisher:
    try:
        return settings.simulate(model)
    except ModelError as error:
        low, high = (show(bound, "rate") for bound in model.bounds or ())
        raise ModelError(
            f"The fitted model, with a slope of {model.slope:.2f} and bounds of {low} and {high}, cannot be "
            f"simulated. {error} See {Setting('bounds')}, {Setting('years')}, {Setting('estimator')} and "
            f"{Setting('exclude')}."
        ) from None


def _estimates(relation: CointegratingRelation, system: FittedTriangular) -> dict[str, Estimate]:
    values = [*relation.coefficients, *system.transition.ravel()]
    errors = [*relation.errors, *np.sqrt(np.diag(system.transition_covariance))]
    return dict(zip(("intercept", "slope", *ENTRIES), map(normal_estimate, values, errors), strict=True))


def _comparison(
    system: FittedTriangular, y: Floats, x: Floats, settings: FisherSettings
) -> EstimatorComparison:
    if system.largest_root >= 1:
        raise InputError(
            f"The errors of {LABELS[settings.estimator]} explode, so no samples can be drawn to compare the "
            f"estimators. Leave out {Setting('compare', True)}, or choose another {Setting('estimator')}."
        )
    with stage("Comparing the estimators", settings.progress) as report:
        accuracy = finite_sample_accuracy(system, len(y), _MONTE_CARLO_SAMPLES, settings.seed, report)
    return EstimatorComparison(_MONTE_CARLO_SAMPLES, accuracy, forecast_errors(y, x))


def _failed_tests(
    cointegration: HypothesisTest, inflation: UnitRoot | None, stability: Stability, system: FittedTriangular
) -> Iterator[Note]:
    if cointegration.p_value > 0.05:
        yield warning(
            "not-cointegrated",
            "The model assumes that the rate and inflation are cointegrated, and the data do not show it "
            f"(Engle-Granger p = {cointegration.p_value:.2f}).",
        )
    if inflation and inflation.p_value < 0.05:
        yield warning(
            "stationary-inflation",
            "The model assumes that inflation has a unit root, and the data reject that (Dickey-Fuller p = "
            f"{inflation.p_value:.3f}). It may overstate how far rates can wander.",
        )
    if unstable := [name for name, p in zip(NAMES, stability.p_values, strict=True) if p < 0.05]:
        fact = (
            f"The relation between the rate and inflation changes within the sample ({', '.join(unstable)} "
            "at 5%)."
        )
        yield warning("unstable", fact, "Try a shorter one, with {} or {}.", Setting("start"), Setting("end"))
    if system.largest_root >= 1:
        yield warning("explosive", f"The fitted errors explode, with a root of {system.largest_root:.3f}.")
