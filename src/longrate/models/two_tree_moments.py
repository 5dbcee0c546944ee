"""Moments of 1 - z + z exp(X) for a normal X, to near rounding error at any horizon, for 0 < z < 1.

Plain quadrature fails here without warning: the integrand can be a narrow peak thousands of standard
deviations from the mean, with a corner where the two dividends are equal.
"""

import math

import numpy as np

from longrate.core.arrays import Floats

_HERMITE_POINTS, _HERMITE_WEIGHTS = (half[20:] for half in np.polynomial.hermite_e.hermegauss(40))
_HERMITE_WEIGHTS = _HERMITE_WEIGHTS / _HERMITE_WEIGHTS.sum()
_GRID = np.linspace(0, 1, 128)
_REACH = 9.0  # Standard deviations on each side of the peak.
_BLOCK = 256  # Horizons at once: the work stays in cache, and memory stays flat.


def log_moment(a: float, z: float, mean: Floats, sd: Floats) -> Floats:
    """ln E[(1 - z + z exp(X))^a], where X has this mean and standard deviation."""
    logs = np.empty_like(mean)
    for start in range(0, len(mean), _BLOCK):
        part = slice(start, start + _BLOCK)
        m, s, out = mean[part], sd[part], logs[part]
        narrow = s * max(abs(a), 4) <= 2
        if narrow.any():
            even, odd = _paired(z, m[narrow], s[narrow])
            excess = np.expm1(a * even) + 2 * np.exp(a * even) * np.sinh(a * odd / 2) ** 2
            out[narrow] = a * _log_level(z, m[narrow]) + np.log1p(excess @ _HERMITE_WEIGHTS)
        if not narrow.all():
            wide = _wide_positive if a > 0 else _wide_negative
            out[~narrow] = a * math.log1p(-z) + wide(a, _log_odds(z) + m[~narrow], s[~narrow])
    return logs


def mean_log(z: float, mean: Floats, sd: Floats) -> Floats:
    """E ln(1 - z + z exp(X))."""
    narrow, logs = sd <= 0.5, np.empty_like(mean)
    logs[narrow] = _log_level(z, mean[narrow]) + _paired(z, mean[narrow], sd[narrow])[0] @ _HERMITE_WEIGHTS
    m, s = mean[~narrow], sd[~narrow]
    w, weights = _trapezoid(np.zeros_like(m), _log_odds(z) + m, s)
    logs[~narrow] = (weights * np.exp(-w * w / 2) * _log_level(z, m[:, None] + s[:, None] * w)).sum(axis=1)
    return logs


def _log_odds(z: float) -> float:
    return math.log(z) - math.log1p(-z)


def _log_level(z: float, x: Floats) -> Floats:
    near = np.log1p(z * np.expm1(np.clip(x, -1, 1)))
    return np.where(np.abs(x) < 1, near, np.logaddexp(math.log1p(-z), math.log(z) + x))


def _share(log_odds: Floats) -> Floats:
    return 1 / (1 + np.exp(np.minimum(-log_odds, 700)))


def _paired(z: float, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """The even and odd parts of the change in the log level at each pair of Gauss-Hermite points.

    Taking the points in pairs removes the linear term exactly, so nothing cancels as sd goes to 0.
    """
    odds, x = (_log_odds(z) + mean)[:, None], sd[:, None] * _HERMITE_POINTS
    risky, safe = _share(odds), _share(-odds)
    even = np.log1p(4 * risky * safe * np.sinh(x / 2) ** 2) / 2
    return even, np.log1p(risky * np.expm1(x)) - even


def _trapezoid(peak: Floats, centre: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """Standardised points round `peak`, bunched by a sinh map where centre + sd w = 0, and their weights."""
    corner, scale = np.clip(-centre / sd, peak - _REACH, peak + _REACH), 3 / sd
    first, last = (np.arcsinh((peak + side - corner) / scale) for side in (-_REACH, _REACH))
    up = np.exp(first[:, None] + (last - first)[:, None] * _GRID)
    down = 1 / up
    step = scale / 2 * (last - first) * _GRID[1] / math.sqrt(2 * math.pi)
    return corner[:, None] + (scale / 2)[:, None] * (up - down), step[:, None] * (up + down)


def _wide_negative(a: float, centre: Floats, sd: Floats) -> Floats:
    """ln E[(1 + exp(Y))^a] for a <= 0. The integrand is log-concave, so bisection finds its one peak."""
    if a == 0:
        return np.zeros_like(centre)
    peak, half = a * sd / 2, -a * sd / 4
    for _ in range(max(math.ceil(math.log2(-a * sd.max())) + 2, 0)):
        peak += np.where(peak < a * sd * _share(centre + sd * peak), half, -half)
        half /= 2
    w, weights = _trapezoid(peak, centre, sd)
    y = centre[:, None] + sd[:, None] * w
    logs = a * (np.maximum(y, 0) + np.log(1 + np.exp(-np.minimum(np.abs(y), 50)))) - w * w / 2
    top = logs.max(axis=1)
    logs -= top[:, None]
    return top + np.log(np.einsum("ij,ij->i", weights, np.exp(np.maximum(logs, -100))))


def _wide_positive(a: float, centre: Floats, sd: Floats) -> Floats:
    """The same for a > 0: expand ceil(a) factors, and each term is a shifted case of a <= 0."""
    n = math.ceil(a)
    terms = [
        math.log(math.comb(n, j))
        + j * centre
        + (j * sd) ** 2 / 2
        + _wide_negative(a - n, centre + j * sd**2, sd)
        for j in range(n + 1)
    ]
    return np.logaddexp.reduce(terms)
