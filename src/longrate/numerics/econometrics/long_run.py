"""Long-run covariances by a kernel, with or without pre-whitening (Andrews and Monahan, 1992)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.numerics.econometrics.regression import (
    least_squares,
    longest_lag,
    shifted,
    var_order,
    with_constant,
)

_LARGEST_ROOT = 0.97  # Of the pre-whitening filter, whose inverse would otherwise blow up.
# For each kernel, Andrews' (1991) constant and exponent q, and Newey and West's (1994) rate for their lags.
_RULES = {"Bartlett": (1.1447, 1, 2 / 9), "quadratic-spectral": (1.3221, 2, 2 / 25)}


@dataclass(frozen=True)
class Kernel:
    """How to estimate a long-run covariance. `whitening` is the order of a VAR; None leaves it to AIC."""

    shape: Literal["quadratic-spectral", "Bartlett"] = "quadratic-spectral"
    bandwidth: float | Literal["Newey-West", "Andrews"] = "Newey-West"
    whitening: int | None = None


@dataclass(frozen=True, eq=False)
class LongRun:
    short: Floats  # E u u'.
    one_sided: Floats  # The sum of E u(t) u(t - j)' over j >= 0.
    two_sided: Floats
    specification: str


def long_run_covariance(u: Floats, kernel: Kernel) -> LongRun:
    """The long-run covariance of the columns of `u`, which are taken to have a mean of zero.

        Omega = the sum over all lags j of weight(j / bandwidth) E u(t) u(t - j)'

    With pre-whitening, that is applied to the residuals of a VAR, and the VAR's filter is then undone.

    References
    ----------
    Newey and West (1987), Econometrica 55, 703-708, for Bartlett's kernel. Andrews (1991), Econometrica 59,
    817-858, for the quadratic-spectral one. Newey and West (1994), Review of Economic Studies 61, 631-653,
    for the default bandwidth. Andrews and Monahan (1992) for pre-whitening.
    """
    count, width = u.shape
    order = var_order(u, longest_lag(count)) if kernel.whitening is None else kernel.whitening
    short = u.T @ u / count
    if order == 0:
        one_sided, bandwidth = _weighted_sum(u, kernel)
        return LongRun(short, one_sided, one_sided + one_sided.T - short, _kernel_text(kernel, bandwidth))

    past = np.hstack(shifted(u, range(1, order + 1), order, count))
    companion = np.eye(width * order, k=-width)
    companion[:width] = np.linalg.lstsq(past, u[order:])[0].T
    root = np.abs(np.linalg.eigvals(companion)).max()
    if root > _LARGEST_ROOT:
        companion[:width] *= np.repeat((_LARGEST_ROOT / root) ** np.arange(1, order + 1), width)
    white = u[order:] - past @ companion[:width].T
    inner, bandwidth = _weighted_sum(white, kernel)

    # Hansen's (1992) recolouring, applied to the VAR(1) that stacks the lags.
    recolour = np.linalg.inv(np.eye(len(companion)) - companion)[:width]
    current, stacked = recolour[:, :width], np.hstack(shifted(u, range(order), order - 1, count))
    one_sided = current @ inner @ current.T - (recolour @ companion @ stacked.T @ stacked[:, :width]).T / len(
        stacked
    )
    two_sided = current @ (inner + inner.T - white.T @ white / len(white)) @ current.T
    capped = f", its root of {root:.3f} held to {_LARGEST_ROOT}" if root > _LARGEST_ROOT else ""
    return LongRun(
        short,
        one_sided,
        two_sided,
        f"pre-whitened by a VAR({order}){capped}; {_kernel_text(kernel, bandwidth)}",
    )


def _weighted_sum(u: Floats, kernel: Kernel) -> tuple[Floats, float]:
    bandwidth = _bandwidth(u, kernel) if isinstance(kernel.bandwidth, str) else kernel.bandwidth
    lags = np.arange(len(u))
    if kernel.shape == "Bartlett":
        weights = np.maximum(1 - lags / (bandwidth + 1), 0)
    else:
        z = 1.2 * np.pi * lags[1:] / max(bandwidth, 1e-100)
        weights = np.append(1, 3 / z**2 * (np.sin(z) / z - np.cos(z)))
    return u.T @ np.tril(weights[lags[:, None] - lags]) @ u / len(u), bandwidth


def _bandwidth(u: Floats, kernel: Kernel) -> float:
    """Newey and West's (1994) rule, or Andrews' (1991) (6.4). Bartlett's bandwidth is its last lag."""
    (constant, q, rate), count = _RULES[kernel.shape], len(u)
    if kernel.bandwidth == "Andrews":
        fits = [least_squares(column[1:], with_constant(column[:-1])) for column in u.T]
        rho, variance = np.array([(fit.coefficients[1], fit.variance) for fit in fits]).T
        curvature = 2 * rho / (1 - rho**2 if q == 1 else (1 - rho) ** 2)
        alpha = np.average(curvature**2, weights=variance**2 / (1 - rho) ** 4)
    else:
        total, most = u.sum(axis=1), int(4 * (count / 100) ** rate)
        lags = np.abs(np.arange(-most, most + 1))
        covariances = np.array([total[lag:] @ total[: count - lag] for lag in lags])
        alpha = (lags**q @ covariances / covariances.sum()) ** 2
    best = min(float(constant * (alpha * count) ** (1 / (2 * q + 1))), count - 1)
    return max(best - 1, 0) if kernel.shape == "Bartlett" else best


def _kernel_text(kernel: Kernel, bandwidth: float) -> str:
    rule = f" ({kernel.bandwidth})" if isinstance(kernel.bandwidth, str) else ""
    return f"{kernel.shape} kernel, bandwidth {bandwidth:.2f}{rule}"
