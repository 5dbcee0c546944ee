"""From a positive real rate to the models that Freeman et al. compare theirs with."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from longrate.analysis.fitting.estimates import Estimate, fit_record
from longrate.analysis.fitting.log_rate_sample import PositiveRates, bond_history, positive_rates
from longrate.analysis.fitting.persistence import Persistence, split_year
from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.settings import LogRateSettings
from longrate.analysis.fitting.simulated import SimulatedFit, doubts_of, normal_estimate
from longrate.core.arrays import Floats
from longrate.core.errors import InputError, ParameterError
from longrate.core.notes import Note, warning
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.models.newell_pizer import Form, NewellPizer
from longrate.models.regime_switching import RegimeSwitching
from longrate.models.simulated import SimulatedModel
from longrate.models.state_space import StateSpace
from longrate.numerics.econometrics import log_rates
from longrate.numerics.econometrics.log_rates import LogRateFit

_REGIME_KEYS = ("intercept", "coefficient_1", "coefficient_2", "volatility", "stay_probability")


@dataclass(frozen=True, eq=False)
class Estimated:
    """One model's estimates, as the keys of its file apart from `start` and `years`."""

    title: str
    method: str
    model: type[SimulatedModel]
    keys: Mapping[str, Any]
    estimates: Mapping[str, Estimate]
    regression: LogRateFit
    state: str = ""  # What `regression.state` is.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LogRateModelFit(SimulatedFit):
    """A fit of Newell and Pizer's or Groom et al.'s model."""

    data: PositiveRates
    estimated: Estimated
    persistence: Persistence

    def _fields(self) -> Mapping[str, Any]:
        return {**super()._fields(), "diagnostics": self.persistence.fields()}


def doubts(settings: LogRateSettings, sample: Sample, series: Series) -> list[Note]:
    return doubts_of(bond_history(series, sample), settings.maturity)


def fit(
    estimate: Callable[[Floats], Estimated],
    settings: LogRateSettings,
    sample: Sample,
    series: Series,
    *,
    simulate: bool = True,
) -> LogRateModelFit:
    """`estimate` takes the log of the rate in percent. Without `simulate`, the model holds no curve."""
    data = positive_rates(series, sample, settings.maturity, settings.smooth)
    start = settings.start_or(float(data.rates.mean()))
    estimated, notes = estimate(np.log(100 * data.rates)), list(data.note_records)
    if not np.isfinite(estimated.regression.errors).all():
        fact = "The likelihood is flat at its peak, so the data do not pin every parameter."
        notes.append(warning("flat-likelihood", fact))
    record = fit_record(
        series.inputs,
        data.years,
        sample,
        data.settings,
        seed=settings.seed,
        note_records=notes,
    )
    try:
        model = estimated.model(**{**estimated.keys, "start": start}, years=settings.years)
        if simulate:
            model = settings.simulate(model)
            notes += settings.curve_notes(model)
    except ParameterError as error:
        raise InputError(
            f"The estimates give no usable model, so try other years or another model. {error}"
        ) from None
    rates = {"Real rate": data.given}
    if data.smooth > 1:
        rates[f"Real rate, {data.smooth}-year mean"] = data.years, data.rates
    return LogRateModelFit(
        model=model.replace(fit=record),
        estimates=estimated.estimates,
        years=data.years,
        data=data,
        estimated=estimated,
        persistence=Persistence(rates, split_year(data.years, None), {}),
        note_records=tuple(notes),
        inputs=series.inputs,
    )


def newell_pizer(form: Form, z: Floats) -> Estimated:
    regression = log_rates.random_walk(z) if form == "random-walk" else log_rates.mean_reverting(z)
    keys = {
        "form": form,
        "coefficients": regression.parameters[-3:].tolist(),
        "coefficient_covariance": regression.covariance[-3:, -3:].tolist(),
        "volatility": regression.volatility,
    }
    estimates = _named(("coefficient_1", "coefficient_2", "coefficient_3"), regression)
    if form == "mean-reverting":
        log_mean, error = regression.parameters[0] - math.log(100), float(regression.errors[0])
        if regression.parameters[1:].sum() >= 1 or error > 1 or log_mean >= 0:
            raise InputError(
                "The rate shows too little reversion in these years for its mean to be estimated. Use "
                f"{Setting('form', 'random-walk')}, or more years."
            )
        logs = normal_estimate(log_mean, error)
        estimates["mean"] = Estimate(*np.exp(np.array([logs.value, logs.low, logs.high])).tolist())
        keys |= {"mean": estimates["mean"].value, "log_mean_error": error}
    return Estimated(
        f"Newell and Pizer's (2003) model, {form}",
        "An AR(3) by least squares. The curve averages over the uncertainty of the estimates.",
        NewellPizer,
        keys,
        {**estimates, "volatility": Estimate(regression.volatility)},
        regression,
    )


def state_space(z: Floats) -> Estimated:
    from longrate.numerics.econometrics.likelihoods import drifting_persistence

    regression = drifting_persistence(z)
    estimates = _named(
        ("intercept", "persistence_memory", "volatility", "persistence_volatility"), regression
    )
    estimates["start_persistence"] = Estimate(float(regression.state[-1]))
    return Estimated(
        "Groom et al.'s (2007) state-space model",
        "Maximum likelihood by the Kalman filter, on the log of the rate in percent. The curve holds the "
        "estimates fixed, and starts the persistence at its last filtered value.",
        StateSpace,
        {name: estimate.value for name, estimate in estimates.items()},
        estimates,
        regression,
        "Persistence",
    )


def regime_switching(z: Floats) -> Estimated:
    from longrate.numerics.econometrics.likelihoods import two_regimes

    regression = two_regimes(z)
    estimates = _named(
        tuple(f"{regime}_{key}" for regime in ("calm", "volatile") for key in _REGIME_KEYS), regression
    )
    estimates["start_probability"] = Estimate(float(np.clip(regression.state[-1], 0, 1)))
    regimes = [
        {"intercept": intercept, "coefficients": (c1, c2), "volatility": volatility, "stay_probability": stay}
        for intercept, c1, c2, volatility, stay in regression.parameters.reshape(2, -1).tolist()
    ]
    return Estimated(
        "Groom et al.'s (2007) regime-switching model",
        "Maximum likelihood by Hamilton's filter, on the log of the rate in percent. The curve holds the "
        "estimates fixed, and starts from the last filtered probability of the calm regime.",
        RegimeSwitching,
        {"regimes": regimes, "start_probability": estimates["start_probability"].value},
        estimates,
        regression,
        "Probability of the calm regime",
    )


def _named(names: tuple[str, ...], regression: LogRateFit) -> dict[str, Estimate]:
    """The last parameters, each with its interval cut to the values that it can take."""
    estimates = {}
    for name, value, error in zip(
        names, regression.parameters[-len(names) :], regression.errors[-len(names) :], strict=True
    ):
        estimate = normal_estimate(value, error)
        if estimate.low is not None and estimate.high is not None:
            low = 0.0 if name.endswith(("volatility", "probability")) else -math.inf
            high = 1.0 if name.endswith(("memory", "probability")) else math.inf
            estimate = Estimate(estimate.value, max(estimate.low, low), min(estimate.high, high))
        estimates[name] = estimate
    return estimates
