"""Long-run covariances by a kernel, with or without pre-whitening (Andrews and Monahan, 1992)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from arch.covariance.kernel import Bartlett, QuadraticSpectral
from scipy.linalg import toeplitz

from longrate.core.arrays import Floats
from longrate.numerics.econometrics.regression import longest_lag, shifted, var_order

_LARGEST_ROOT = 0.97  # Of the pre-whitening filter, whose inverse would otherwise blow up.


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
    """For series in the columns of `u`, which are taken to have a mean of zero."""
    count, width = u.shape
    order = var_order(u, longest_lag(count)) if kernel.whitening is None else kernel.whitening
    short = u.T @ u / count
    if order == 0:
        one_sided, bandwidth = _weighted_sum(u, kernel)
        return LongRun(short, one_sided, one_sided + one_sided.T - short, _described(kernel, bandwidth))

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
    own, stacked = recolour[:, :width], np.hstack(shifted(u, range(order), order - 1, count))
    one_sided = own @ inner @ own.T - (recolour @ companion @ stacked.T @ stacked[:, :width]).T / len(stacked)
    two_sided = own @ (inner + inner.T - white.T @ white / len(white)) @ own.T
    capped = f", its root of {root:.3f} held to {_LARGEST_ROOT}" if root > _LARGEST_ROOT else ""
    return LongRun(
        short,
        one_sided,
        two_sided,
        f"pre-whitened by a VAR({order}){capped}; {_described(kernel, bandwidth)}",
    )


def _weighted_sum(u: Floats, kernel: Kernel) -> tuple[Floats, float]:
    shape = Bartlett if kernel.shape == "Bartlett" else QuadraticSpectral
    if isinstance(kernel.bandwidth, str):
        estimator = shape(u, center=False, bandwidth_method=kernel.bandwidth.lower())
    else:
        estimator = shape(u, center=False, bandwidth=kernel.bandwidth)
    # arch's own sum would be compiled afresh in every run, which takes longer than all of a fit.
    weights, given = np.zeros(len(u)), estimator.kernel_weights[: len(u)]
    weights[: len(given)] = given
    return u.T @ toeplitz(weights, np.zeros(len(u))) @ u / len(u), estimator.bandwidth


def _described(kernel: Kernel, bandwidth: float) -> str:
    rule = f" ({kernel.bandwidth})" if isinstance(kernel.bandwidth, str) else ""
    return f"{kernel.shape} kernel, bandwidth {bandwidth:.2f}{rule}"
