"""The value under each rule and as of each emission year, and what lies behind it.

With s the emission year, c consumption per head and F the damage, a Ramsey rule gives each path the factors

    D(t) = exp(-impatience (t - s)) (c_t / c_s)^-risk_aversion

A path's value is its sum of D(t) F(t), and the expected value is the mean over the paths. The certainty
equivalent weights each path by c_s^-risk_aversion over its mean. At a horizon h = t - s, the safe rate is
-ln E[D] / h and the risky rate is -ln(E[D F] / E[F]) / h.

References
----------
US EPA, Report on the Social Cost of Greenhouse Gases (2023): the factors and the certainty equivalent.
Gollier (2012), section 2: equation 2 for the expected value, 5 for the safe rate, 4 for the risky rate, and
7 for beta.
"""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from longrate.analysis.paths.ensemble import Ensemble
from longrate.analysis.paths.rules import EpaRule, Ramsey
from longrate.analysis.paths.sums import RuleSums, YearSums, summed
from longrate.core.arrays import Floats
from longrate.core.curve import Curve, error_of_mean
from longrate.core.errors import ModelError
from longrate.core.notes import note
from longrate.core.piecewise import TableCurve
from longrate.core.text import counted
from longrate.numerics.elasticity import Elasticity, elasticity

QUANTILES = (0.01, 0.05, 0.5, 0.95, 0.99)
LAST_YEARS = 30
Statistic = Literal["value", "certainty_equivalent"]


class Mean(NamedTuple):
    """A mean over the paths, in total and by sector, with standard errors."""

    total: float
    error: float | None
    sectors: dict[str, float]
    sector_errors: dict[str, float | None]
    effective_paths: float  # How many equal paths would carry it as evenly.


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


@dataclass(frozen=True, eq=False)
class PathValue:
    """What the damages are worth under one `rule`, as of one `emission_year`.

    `value` is the mean over the paths. `certainty_equivalent` weights each path by its marginal utility in
    the emission year. `statistic` names the one that reports lead with.
    """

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
    by_year: Floats = field(repr=False)  # The expected discounted damage, from the emission year on.
    emission_year: float
    sectors: dict[str, float]
    sector_errors: dict[str, float | None]
    statistic: Statistic
    certainty_equivalent_error: float | None
    certainty_equivalent_effective_paths: float
    sector_certainty_equivalents: dict[str, float]
    sector_certainty_equivalent_errors: dict[str, float | None]
    values: Floats = field(repr=False)  # Each path's, in the order in which the consumption has them.
    sector_values: dict[str, Floats] = field(repr=False)
    curve: Curve  # The mean factor, by years from the emission year.

    def mean(self, statistic: Statistic) -> Mean:
        if statistic == "value":
            return Mean(
                self.value, self.standard_error, self.sectors, self.sector_errors, self.effective_paths
            )
        return Mean(
            self.certainty_equivalent,
            self.certainty_equivalent_error,
            self.sector_certainty_equivalents,
            self.sector_certainty_equivalent_errors,
            self.certainty_equivalent_effective_paths,
        )


def value_paths(paths: Ensemble, rules: Sequence[Ramsey | Curve]) -> list[PathValue]:
    """The value as of each emission year in turn, under each rule."""
    values = []
    with np.errstate(all="ignore"):
        for year, by_rule in summed(paths, rules):
            betas = [
                elasticity(*pair, paths.weights) for pair in zip(year.damages_at, year.growths, strict=True)
            ]
            values += [_value(paths, year, sums, betas) for sums in by_rule]
    return values


def _error(deviations: Floats, weights: Floats) -> float:
    """The standard error of a weighted mean, from each path's deviation from it."""
    count, terms = np.count_nonzero(weights > 0), weights * deviations
    return math.sqrt(terms @ terms * count / (count - 1)) if count > 1 else math.nan


def _horizon(t: float, factor: Floats, damage: Floats, w: Floats, beta: Elasticity | None) -> Horizon:
    price, size, paid = w @ factor, w @ damage, factor * damage
    value = w @ paid
    return Horizon(
        float(t),
        float(-np.log(price) / t),
        _error(factor / price - 1, w) / t,
        float(-np.log(value / size) / t),
        _error(paid / value - damage / size, w) / t,
        beta.beta if beta else None,
        beta.standard_error if beta else None,
    )


def _mean(year: YearSums, sums: RuleSums, values: Floats, w: Floats) -> Mean:
    """The mean of the paths' `values`, and of each sector's, with weights `w` that add up to 1."""
    rule, inside, sectors = sums.rule, sums.inside, year.named_sectors

    def error(each: Floats, damages: Floats) -> float | None:
        """From the sample of paths, and from any simulation behind a rule that is a curve."""
        of_curve = 0.0
        if isinstance(rule, Curve):
            of_curve = rule._error_of(lambda x: damages[inside] @ x.discount(year.t[inside]))
        total = math.hypot(_error(each - w @ each, w), of_curve)
        return None if math.isnan(total) else total

    sizes = w * np.abs(values)
    shares = sizes / sizes.sum() if sizes.any() else w
    return Mean(
        total=float(w @ values),
        error=error(values, year.expected.sum(axis=0)),
        sectors={name: float(w @ sums.values[at]) for name, at in sectors.items()},
        sector_errors={name: error(sums.values[at], year.expected[at]) for name, at in sectors.items()},
        effective_paths=float(1 / (shares @ shares)),
    )


def _value(paths: Ensemble, year: YearSums, sums: RuleSums, betas: Sequence[Elasticity | None]) -> PathValue:
    w, t, inside = paths.weights, year.t, sums.inside
    values, by_year = sums.values.sum(axis=0), sums.discounted * sums.sure
    if (bad := ~np.isfinite(values)).any():
        path = paths.consumption.name(int(bad.argmax()))
        raise ModelError(
            f"Under {sums.name}, the value of {path} is too large to hold. Check its consumption."
        )
    expected = _mean(year, sums, values, w)
    equivalent = expected
    if sums.risk_aversion and np.ptp(year.start):
        marginal_utility = w * np.exp(-sums.risk_aversion * (year.start - year.start.min()))
        equivalent = _mean(year, sums, values, marginal_utility / marginal_utility.sum())
    value, sizes = expected.total, w * np.abs(values)
    curve = sums.rule if isinstance(sums.rule, Curve) else _curve(paths, year, sums.rule, sums.factors)
    horizons = tuple(
        _horizon(t[i], sums.sure[i] * np.exp(-sums.risk_aversion * growth), damage, w, beta)
        for i, growth, damage, beta in zip(year.reported, year.growths, year.damages_at, betas, strict=True)
        if inside[i]
    )
    quantiles = np.quantile(values, QUANTILES, weights=w, method="inverted_cdf")
    late = t > t[inside][-1] - LAST_YEARS
    top_ten = np.partition(sizes, -min(10, len(sizes)))[-10:]
    as_given, total = paths.consumption.as_given, year.expected.sum(axis=0)
    covariance = value - float((sums.factors.sum(axis=0) * sums.sure) @ total)
    is_rounding = abs(covariance) < 1e-12 * sizes.sum()
    return PathValue(
        rule=sums.name,
        value=value,
        certainty_equivalent=equivalent.total,
        standard_error=expected.error,
        effective_paths=expected.effective_paths,
        top_ten_share=float(top_ten.sum() / sizes.sum()) if sizes.any() else None,
        quantiles=dict(zip(QUANTILES, quantiles.tolist(), strict=True)),
        last_decades_share=float(by_year[late].sum() / value) if value else None,
        covariance=0.0 if is_rounding or not sums.risk_aversion else covariance,
        beyond_horizon=float(total[~inside].sum()),
        horizons=horizons,
        by_year=by_year,
        emission_year=year.year,
        sectors=expected.sectors,
        sector_errors=expected.sector_errors,
        statistic="certainty_equivalent" if isinstance(sums.rule, EpaRule) else "value",
        certainty_equivalent_error=equivalent.error,
        certainty_equivalent_effective_paths=equivalent.effective_paths,
        sector_certainty_equivalents=equivalent.sectors,
        sector_certainty_equivalent_errors=equivalent.sector_errors,
        values=values[as_given],
        sector_values={name: sums.values[at, as_given] for name, at in year.named_sectors.items()},
        curve=curve,
    )


def _curve(paths: Ensemble, year: YearSums, rule: Ramsey, factors: Floats) -> Curve:
    """The mean factor. Each batch of paths gives a replicate, by how far it pulls the mean."""
    t, mean, name = year.t, factors.sum(axis=0), f"{rule.title} from {year.year:g}"
    logs = np.log(mean / mean[0]) - rule.continuous_impatience * t
    ratios = np.fmax(1 + len(factors) * (factors / mean - factors[:, :1]), 1e-12)
    ratios /= ratios.mean(axis=0)
    replicates = [TableCurve(t, each) for each in logs + np.log(ratios)]
    curve: Curve = TableCurve(t, logs)
    error = ""
    if len(replicates) > 1:
        curve = curve.labelled(replicates=replicates)
        error = f", and its last factor has a standard error of {error_of_mean(ratios[:, -1]):.1%}"
    fact = (
        f"Year 0 is {year.year:g}. The curve is the mean factor of "
        f"{counted(len(paths.weights), 'path')}{error}. "
        "It is for sure payments: it leaves out their covariance with growth."
    )
    return curve.labelled(
        name=name,
        note_records=(
            note("paths", fact).within(name),
            *(each for each in paths.note_records if each.unsettled),
        ),
        inputs=paths.consumption.inputs,
        provenance=zlib.crc32(paths.consumption.values[:, -1].tobytes() + paths.weights.tobytes()),
    )
