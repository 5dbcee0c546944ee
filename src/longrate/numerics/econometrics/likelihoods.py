"""Maximum likelihood for two models of a log rate: drifting persistence, and two regimes."""

import math
import warnings
from itertools import product
from typing import Any

import numpy as np
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from statsmodels.tsa.statespace.mlemodel import MLEModel

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.numerics.econometrics.log_rates import LogRateFit
from longrate.numerics.econometrics.regression import least_squares, shifted, with_constant


class _DriftingPersistence(MLEModel):
    def __init__(self, z: Floats) -> None:
        super().__init__(z[1:], k_states=1, initialization="approximate_diffuse", loglikelihood_burn=1)
        self["design"], self["selection"] = z[None, None, :-1], [[1.0]]

    def transform_params(self, unconstrained: Floats) -> Floats:
        intercept, memory, *log_volatilities = unconstrained
        return np.array([intercept, np.tanh(memory), *np.exp(log_volatilities)])

    def untransform_params(self, constrained: Floats) -> Floats:
        intercept, memory, *volatilities = constrained
        return np.array([intercept, np.arctanh(memory), *np.log(volatilities)])

    def update(self, params: Floats, *arguments: Any, **options: Any) -> None:
        intercept, memory, volatility, drift = super().update(params, *arguments, **options)
        self["obs_intercept", 0, 0], self["obs_cov", 0, 0] = intercept, volatility**2
        self["transition", 0, 0], self["state_cov", 0, 0] = memory, drift**2


def drifting_persistence(z: Floats) -> LogRateFit:
    """Maximum likelihood by the Kalman filter, with nothing assumed about the first a, for

        z = n + a z(-1) + e
        a = n1 a(-1) + u

    The parameters are n, n1 and the standard deviations of e and u. The state is a.

    References
    ----------
    Groom, Koundouri, Panopoulou and Pantelidis (2007), Journal of Applied Econometrics 22, 641-656: their
    state-space model.
    """
    simple = least_squares(z[1:], with_constant(z[:-1]))
    noise, size = math.sqrt(simple.variance), math.sqrt(np.mean(z**2))
    starts = [
        np.array([intercept, 0.99, noise * share, noise * (1 - share) / size])
        for intercept, share in product((simple.coefficients[0], z.mean() / 2), (0.2, 0.8))
    ]
    fit = _likeliest(_DriftingPersistence(z), starts, cov_type="approx")
    fitted, state = fit.fittedvalues[1:], fit.filtered_state[0, 1:]
    return LogRateFit(fit.params, fit.cov_params(), fit.resid[1:].std(), fitted, state)


def two_regimes(z: Floats) -> LogRateFit:
    """Maximum likelihood by Hamilton's filter, for two Markov regimes that each have their own

        z = intercept + c1 z(-1) + c2 z(-2) + volatility x a standard normal

    The parameters are those four and the probability of staying, with the calm regime first. The state is the
    probability of the calm regime.

    References
    ----------
    Groom, Koundouri, Panopoulou and Pantelidis (2007), Journal of Applied Econometrics 22, 641-656: their
    regime-switching model.
    """
    lags = np.column_stack(shifted(z, (1, 2), 2, len(z)))
    simple = least_squares(z[2:], with_constant(lags))
    starts = [
        np.array(
            [stay, 1 - stay, *simple.coefficients.repeat(2), *simple.variance * np.array([calm, 2 - calm])]
        )
        for stay, calm in product((0.8, 0.95), (0.1, 0.5))
    ]
    model = MarkovRegression(z[2:], k_regimes=2, exog=lags, switching_variance=True)
    # A regime that fits a few years exactly has an unbounded likelihood, and is no description of the data.
    fit = _likeliest(model, starts, lambda fit: fit.params[-2:].min() > 1e-3 * simple.variance)

    values, gradient = np.array(fit.params), np.ones(10)
    # statsmodels holds each regime's chance of moving to the first.
    values[1], gradient[1] = 1 - values[1], -1
    values[8:] = np.sqrt(values[8:])
    gradient[8:] = 0.5 / values[8:]
    calm = int(np.argmin(values[8:]))
    order = [place + regime for regime in (calm, 1 - calm) for place in (2, 4, 6, 8, 0)]
    covariance = (fit.cov_params() * np.outer(gradient, gradient))[np.ix_(order, order)]
    fitted = fit.predict(probabilities="predicted")
    state = fit.filtered_marginal_probabilities[:, calm]
    return LogRateFit(values[order], covariance, float(np.std(z[2:] - fitted)), fitted, state)


def _likeliest(
    model: Any, starts: list[Floats], is_acceptable: Any = lambda fit: True, **options: Any
) -> Any:
    """The best fit from several starts, since these likelihoods have more than one peak."""
    fits = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Trial steps may overflow; only the outcome is judged.
        for start in starts:
            try:
                fit = model.fit(start, maxiter=500, disp=False, **options)
            except np.linalg.LinAlgError:
                continue
            if np.isfinite([fit.llf, *fit.params]).all() and is_acceptable(fit):
                fits.append(fit)
    if not fits:
        raise InputError(
            "The likelihood of this model has no sound maximum on these data. Use more years, or a simpler "
            "model such as newell-pizer."
        )
    return max(fits, key=lambda fit: fit.llf)
