"""Multiply and sum on each path, then average: the value under each rule, and what lies behind it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longrate.analysis.discounting import factors
from longrate.analysis.paths.ensemble import Ensemble
from longrate.analysis.paths.rules import Ramsey
from longrate.core.arrays import Floats
from longrate.core.curve import Curve, error_of_mean
from longrate.core.errors import ModelError
from longrate.numerics.elasticity import Elasticity, elasticity

QUANTILES = (0.01, 0.05, 0.5, 0.95, 0.99)
LAST_YEARS = 30
_HORIZONS = (10, 30, 50, 100, 150, 200, 300)


@dataclass(frozen=True)
class Horizon:
    """The rates that the paths imply at one time. NaN where there is none."""

    t: float
    safe_rate: float
    safe_rate_error: float
    risky_rate: float
    risky_rate_error: float
    beta: float | None
    beta_error: float | None


@dataclass(frozen=True)
class PathValue:
    rule: str
    value: float
    certainty_equivalent: float
    standard_error: float | None
    effective_paths: float  # How many equal paths would carry the value as evenly.
    top_ten_share: float | None  # Of the paths' absolute values.
    quantiles: dict[float, float]
    last_decades_share: float | None
    covariance: float  # The value, less what it would be if damages and factors were independent.
    beyond_horizon: float
    horizons: tuple[Horizon, ...]
    by_year: Floats  # The expected discounted damage.


class _Sums:
    """What one pass over the paths gathers for one rule."""

    def __init__(self, rule: Ramsey | Curve, paths: Ensemble) -> None:
        self.rule, t = rule, paths.t
        if isinstance(rule, Ramsey):
            self.name, self.power, self.inside = rule.title, rule.risk_aversion, np.full(len(t), True)
            with np.errstate(over="ignore"):
                self.sure = np.exp(-rule.impatience * t)
        else:
            self.name, self.power, self.inside = rule.name, 0.0, t <= rule.horizon
            self.sure = factors(rule, np.minimum(t, rule.horizon)) * self.inside
        self.values, self.factor, self.discounted = (
            np.empty(len(paths.weights)),
            np.zeros(len(t)),
            np.zeros(len(t)),
        )

    def add(self, rows: slice, weights: Floats, growth: Floats, damages: Floats) -> None:
        terms = growth * -self.power
        np.exp(terms, out=terms)
        self.factor += weights @ terms
        terms *= damages
        self.discounted += weights @ terms
        self.values[rows] = terms @ self.sure


def value_paths(paths: Ensemble, rules: Sequence[Ramsey | Curve]) -> list[PathValue]:
    """The value under each rule, from one pass over the paths."""
    t, w = paths.t, paths.weights
    shown = np.unique(np.minimum(np.searchsorted(t, [*_HORIZONS, t[-1]]), len(t) - 1))
    sums, expected = [_Sums(rule, paths) for rule in rules], np.zeros(len(t))
    start, growths, harms = np.empty(len(w)), np.empty((len(shown), len(w))), np.empty((len(shown), len(w)))
    with np.errstate(all="ignore"):
        for rows, growth, damages in paths.blocks():
            start[rows] = growth[:, 0]
            growth -= start[rows, None]
            growths[:, rows], harms[:, rows] = growth[:, shown].T, damages[:, shown].T
            expected += w[rows] @ damages
            for each in sums:
                each.add(rows, w[rows], growth, damages)
        for each in sums:
            if (bad := ~np.isfinite(each.values)).any():
                path = paths.consumption.name(int(bad.argmax()))
                raise ModelError(
                    f"Under {each.name}, the value of {path} is too large to hold. Check its consumption."
                )
        betas = [elasticity(harm, growth, w) for harm, growth in zip(harms, growths, strict=True)]
        values = []
        for each in sums:
            horizons = [
                _horizon(t[i], each.sure[i] * np.exp(-each.power * growth), harm, w, beta)
                for i, growth, harm, beta in zip(shown, growths, harms, betas, strict=True)
                if each.inside[i]
            ]
            values.append(_value(each, paths, start, expected, tuple(horizons)))
    return values


def _error(deviations: Floats, weights: Floats) -> float:
    """The standard error of a weighted mean, from each path's deviation from it."""
    count, terms = np.count_nonzero(weights), weights * deviations
    return math.sqrt(terms @ terms * count / (count - 1)) if count > 1 else math.nan


def _horizon(t: float, factor: Floats, harm: Floats, w: Floats, beta: Elasticity | None) -> Horizon:
    price, size, paid = w @ factor, w @ harm, factor * harm
    value = w @ paid
    return Horizon(
        float(t),
        float(-np.log(price) / t),
        _error(factor / price - 1, w) / t,
        float(-np.log(value / size) / t),
        _error(paid / value - harm / size, w) / t,
        beta.beta if beta else None,
        beta.standard_error if beta else None,
    )


def _value(
    sums: _Sums, paths: Ensemble, start: Floats, expected: Floats, horizons: tuple[Horizon, ...]
) -> PathValue:
    w, values, by_year = paths.weights, sums.values, sums.discounted * sums.sure
    value, sizes = float(w @ values), np.sort(w * np.abs(values))
    marginal_utility = w * np.exp(-sums.power * (start - start.min()))
    error = _error(values - value, w)
    if isinstance(sums.rule, Curve) and sums.rule.replicates:
        each = [
            expected[sums.inside] @ other.discount(paths.t[sums.inside]) for other in sums.rule.replicates
        ]
        error = math.hypot(error, error_of_mean(each))
    quantiles = np.quantile(values, QUANTILES, weights=w, method="inverted_cdf")
    late = paths.t > paths.t[sums.inside][-1] - LAST_YEARS
    shares = sizes / sizes.sum() if sizes.any() else w
    return PathValue(
        rule=sums.name,
        value=value,
        certainty_equivalent=float(marginal_utility @ values / marginal_utility.sum()),
        standard_error=None if math.isnan(error) else error,
        effective_paths=float(1 / (shares @ shares)),
        top_ten_share=float(shares[-10:].sum()) if sizes.any() else None,
        quantiles=dict(zip(QUANTILES, quantiles.tolist(), strict=True)),
        last_decades_share=float(by_year[late].sum() / value) if value else None,
        covariance=value - float((sums.factor * sums.sure) @ expected) if sums.power else 0.0,
        beyond_horizon=float(expected[~sums.inside].sum()),
        horizons=horizons,
        by_year=by_year,
    )
