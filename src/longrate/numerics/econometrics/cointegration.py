"""Five estimators of y = intercept + x slopes + u, where y and the columns of x have unit roots.

These are the estimators of section 5.2 of Freeman et al. (2015).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from longrate.core.arrays import Floats
from longrate.numerics.econometrics.long_run import Kernel, LongRun, long_run_covariance
from longrate.numerics.econometrics.regression import (
    Regression,
    best_orders,
    least_squares,
    longest_lag,
    shifted,
    var_order,
    with_constant,
)

PREWHITENED = Kernel()
NEWEY_WEST = Kernel("Bartlett", whitening=0)


@dataclass(frozen=True, eq=False)
class CointegratingRelation:
    """An estimate of a cointegrating relation. The arrays hold the intercept, then the slopes."""

    coefficients: Floats
    errors: Floats
    specification: str


@dataclass(frozen=True, eq=False)
class ModifiedRelation(CointegratingRelation):
    """A relation with what Hansen's stability tests need, from the second observation on."""

    regressors: Floats
    scores: Floats
    variance: float  # The long-run variance of the error, given the regressors' shocks.


def dynamic_ols(
    y: Floats, x: Floats, orders: tuple[int, int] | None = None, kernel: Kernel = NEWEY_WEST
) -> CointegratingRelation:
    """Dynamic OLS: least squares with the change in x, and `orders` of its lags and leads.

        y = intercept + x slopes + lags and leads of dx + v

    By default AIC chooses the orders. The standard errors use the long-run variance of v.

    References
    ----------
    Stock and Watson (1993), Econometrica 61, 783-820. It is equation (19) of Freeman et al. (2015), with a
    constant and this year's dx added.
    """
    changes = _changes(x)

    def terms(lags: int, leads: int) -> tuple[Floats, Floats, list[Floats], list[Floats]]:
        first, end = lags + 1, len(y) - leads
        return (
            y[first:end],
            with_constant(x[first:end], changes[first:end]),
            shifted(changes, range(1, lags + 1), first, end),
            shifted(changes, range(-1, -leads - 1, -1), first, end),
        )

    lags, leads = orders or best_orders(*terms(*[longest_lag(len(y))] * 2))
    target, always, behind, ahead = terms(lags, leads)
    fit = least_squares(target, np.column_stack([always, *behind, *ahead]))
    long_run = long_run_covariance(fit.residuals[:, None], kernel)
    specification = f"lags {lags}, leads {leads}; {long_run.specification}"
    return _relation(fit, x, long_run.two_sided[0, 0] * len(target) / fit.degrees_of_freedom, specification)


def augmented_adl(y: Floats, x: Floats) -> CointegratingRelation:
    """The augmented autoregressive distributed-lag estimator (AADL), by instrumental variables.

        y = intercept + x slopes + dy and its lags + dx and its lags and leads + e

    This is Bewley's form, in which the slopes are the long-run multipliers. AIC chooses the orders.

    References
    ----------
    Pesaran and Shin (1999), and Bewley (1979), Economics Letters 3, 357-361. It is AADL in section 5.2 of
    Freeman et al. (2015), whose equation has no number.
    """
    changes, y_changes = _changes(x), _changes(y)

    def terms(
        y_lags: int, lags: int, leads: int
    ) -> tuple[Floats, Floats, list[Floats], list[Floats], list[Floats]]:
        first, end = max(y_lags, lags) + 1, len(y) - leads
        return (
            y[first:end],
            with_constant(x[first:end], changes[first:end], y[first - 1 : end - 1]),
            shifted(y_changes, range(1, y_lags + 1), first, end),
            shifted(changes, range(1, lags + 1), first, end),
            shifted(changes, range(-1, -leads - 1, -1), first, end),
        )

    y_lags, lags, leads = best_orders(*terms(*[longest_lag(len(y))] * 3))
    target, always, *groups = terms(y_lags, lags, leads)
    others = [term for group in groups for term in group]
    # Bewley's form has this year's change in y where the instruments have last year's y.
    bewley = np.column_stack([always[:, :-1], target - always[:, -1], *others])
    fit = least_squares(target, bewley, instruments=np.column_stack([always, *others]))
    specification = f"lags of y {y_lags + 1}, lags of x {lags + 1}, leads {leads}; Bewley form"
    return _relation(fit, x, fit.variance, specification)


def fully_modified_ols(y: Floats, x: Floats, kernel: Kernel = PREWHITENED) -> ModifiedRelation:
    """Fully modified OLS: least squares, corrected for endogeneity and serial correlation.

        y+ = y - dx Omega22^-1 Omega21
        coefficients = (X'X)^-1 (X'y+ - n bias)

    X is (1, x), and Omega is the long-run covariance of (u, dx). The bias comes from their one-sided one.

    References
    ----------
    Phillips and Hansen (1990), Review of Economic Studies 57, 99-125. It is FMLS in section 5.2 of Freeman et
    al. (2015).
    """
    _, u, long_run, projection, variance = _first_step(y, x, kernel)
    regressors, target = with_constant(x[1:]), y[1:] - u[:, 1:] @ projection
    bias = np.append(0.0, long_run.one_sided[0, 1:] - projection @ long_run.one_sided[1:, 1:])
    fit = least_squares(target, regressors)
    coefficients = fit.coefficients - len(target) * fit.inverse_moments @ bias
    variance *= len(target) / fit.degrees_of_freedom
    return ModifiedRelation(
        coefficients,
        np.sqrt(variance * np.diag(fit.inverse_moments)),
        long_run.specification,
        regressors,
        scores=regressors * (target - regressors @ coefficients)[:, None] - bias,
        variance=variance,
    )


def canonical_regression(y: Floats, x: Floats, kernel: Kernel = PREWHITENED) -> CointegratingRelation:
    """The canonical cointegrating regression: least squares of y* on (1, x*).

        x* = x - w Sigma^-1 Gamma2
        y* = y - w Sigma^-1 Gamma2 b - dx Omega22^-1 Omega21

    Here b is the least-squares slopes, and w is (u, dx). Sigma is the covariance of w, Omega its long-run
    covariance, and Gamma2 the columns for dx of the one-sided one.

    References
    ----------
    Park (1992), Econometrica 60, 119-143. It is CCR in section 5.2 of Freeman et al. (2015).
    """
    slopes, u, long_run, projection, variance = _first_step(y, x, kernel)
    shift = u @ np.linalg.solve(long_run.short, long_run.one_sided[:, 1:])
    shifted_x = x[1:].reshape(shift.shape) - shift
    fit = least_squares(y[1:] - shift @ slopes - u[:, 1:] @ projection, with_constant(shifted_x))
    return _relation(fit, x, variance * len(u) / fit.degrees_of_freedom, long_run.specification)


def johansen(y: Floats, x: Floats, order: int | None = None, seasons: int = 0) -> CointegratingRelation:
    """Johansen's maximum likelihood, by statsmodels, for z = (y, x) in the error-correction model

        dz = alpha (y(-1) - intercept - x(-1) slopes) + lags of dz + e

    `order` is that of the VAR in levels, by default chosen by AIC. `seasons` adds centred seasonal dummies.

    References
    ----------
    Johansen (1991), Econometrica 59, 1551-1580. It is JOH in section 5.2 of Freeman et al. (2015).
    """
    from statsmodels.tsa.vector_ar.vecm import VECM

    levels = np.column_stack([y, x])
    order = order or max(var_order(levels, longest_lag(len(y)) + 1, constant=True), 1)
    fit = VECM(levels, k_ar_diff=order - 1, coint_rank=1, deterministic="ci", seasons=seasons).fit()
    # statsmodels scales the relation so that y has the coefficient 1, with every term on one side.
    coefficients = -np.append(fit.det_coef_coint, fit.beta[1:])
    errors = np.append(fit.stderr_det_coef_coint, fit.stderr_beta[1:])
    return CointegratingRelation(coefficients, errors, f"VAR({order}) in levels; constant in the relation")


ESTIMATORS: Mapping[str, Callable[[Floats, Floats], CointegratingRelation]] = {
    "dols": dynamic_ols,
    "fmls": fully_modified_ols,
    "ccr": canonical_regression,
    "aadl": augmented_adl,
    "johansen": johansen,
}


def _first_step(y: Floats, x: Floats, kernel: Kernel) -> tuple[Floats, Floats, LongRun, Floats, float]:
    """The least-squares slopes, the errors u, and the long-run regression of u1 on the others."""
    fit = least_squares(y, with_constant(x))
    u = np.column_stack([fit.residuals[1:], np.diff(x, axis=0)])
    long_run = long_run_covariance(u, kernel)
    omega = long_run.two_sided
    projection = np.linalg.solve(omega[1:, 1:], omega[1:, 0]).astype(float)
    return fit.coefficients[1:], u, long_run, projection, float(omega[0, 0] - omega[0, 1:] @ projection)


def _changes(values: Floats) -> Floats:
    """First differences, in the rows of the values. Row 0 is never used."""
    return np.diff(values, axis=0, prepend=values[:1])


def _relation(fit: Regression, x: Floats, variance: float, specification: str) -> CointegratingRelation:
    count = 1 + x.size // len(x)
    return CointegratingRelation(
        fit.coefficients[:count], np.sqrt(variance * np.diag(fit.inverse_moments)[:count]), specification
    )
