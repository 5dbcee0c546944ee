"""One pass over the paths, for every rule, sector and emission year.

A factor from the year s is u_t / u_s, where u is marginal utility. So u is worked out once for each rule, and
the sums for all the emission years are products of matrices.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from longrate.analysis.discounting import factors_to_horizon
from longrate.analysis.paths.damages import Damages
from longrate.analysis.paths.ensemble import Ensemble
from longrate.analysis.paths.rules import Ramsey
from longrate.core.arrays import Floats
from longrate.core.curve import Curve

_HORIZONS = (10, 30, 50, 100, 150, 200, 300)


@dataclass(frozen=True, eq=False)
class YearSums:
    """What an emission year has, whatever the rule."""

    year: float
    t: Floats
    sectors: list[str | None]
    expected: Floats  # The mean damage, by sector and time.
    start: Floats  # Each path's log consumption in that year.
    reported: np.ndarray  # Where in `t` rates and betas are reported.
    growths: Floats  # Log growth from that year to those times, by path.
    damages_at: Floats  # The damage at those times, by path.

    @property
    def named_sectors(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.sectors) if name is not None}


@dataclass(frozen=True, eq=False)
class RuleSums:
    """One rule from one emission year. Its factor is `sure` x (c_t / c_s)^-`risk_aversion`."""

    rule: Ramsey | Curve
    name: str
    risk_aversion: float
    inside: np.ndarray  # The times within the rule's horizon.
    sure: Floats
    values: Floats  # By sector and path.
    factors: Floats  # The weighted sum of the second term, by batch and time.
    discounted: Floats  # The weighted sum of that term x the damage, by time.


class _RunningSums:
    """The running sums for one set of damages. Times run from its first emission year."""

    def __init__(self, paths: Ensemble, damages: Damages, rules: Sequence[Ramsey | Curve]) -> None:
        self.paths, self.damages, self.rules = paths, damages, rules
        self.years = paths.years[paths.years.searchsorted(damages.emission_years[0] - 1e-9) :]
        self.starts = self.years.searchsorted(np.array(damages.emission_years) - 1e-9)
        self.times = [self.years[start:] - self.years[start] for start in self.starts]
        self.reported = [
            np.unique(t.searchsorted([*_HORIZONS, t[-1]]).clip(max=len(t) - 1)) for t in self.times
        ]
        self.kept = np.unique(np.concatenate([self.starts, *map(np.add, self.starts, self.reported)]))
        count, width, sectors = len(paths.weights), len(self.years), len(damages.sectors)
        cases = len(rules), len(self.starts)
        self.sure = np.array([[np.pad(_sure(r, t), (width - len(t), 0)) for t in self.times] for r in rules])
        self.expected = np.zeros((sectors, width))
        self.logs, self.damages_at = np.empty((2, len(self.kept), count))
        self.values = np.empty((*cases, sectors, count))
        self.factors, self.discounted = (
            np.zeros((*cases, len(paths.batches), width)),
            np.zeros((*cases, width)),
        )

    def add(self, batch: int, rows: np.ndarray, logs: Floats, utilities: Sequence[Floats]) -> None:
        w, width = self.paths.weights[rows], len(self.years)
        sectors = [self.paths.block(table, rows, self.years) for table in self.damages.sectors]
        total = sum(sectors[1:], sectors[0]) if sectors else np.zeros((len(rows), width))
        self.logs[:, rows], self.damages_at[:, rows] = logs[:, self.kept - width].T, total[:, self.kept].T
        for expected, damages in zip(self.expected, sectors, strict=True):
            expected += w @ damages
        terms = np.empty_like(total)
        for at, whole in enumerate(utilities):
            utility = np.ascontiguousarray(whole[:, -width:])
            scales = 1 / utility[:, self.starts].T
            self.factors[at, :, batch] += (w * scales) @ utility
            self.discounted[at] += (w * scales) @ np.multiply(utility, total, out=terms)
            for sector, damages in enumerate(sectors):
                if len(sectors) > 1:
                    np.multiply(utility, damages, out=terms)
                self.values[at][:, sector, rows] = (terms @ self.sure[at].T).T * scales

    def by_year(self) -> Iterator[tuple[YearSums, list[RuleSums]]]:
        sectors = [table.sector for table in self.damages.sectors]
        for i, (start, t, reported) in enumerate(zip(self.starts, self.times, self.reported, strict=True)):
            first, at = self.logs[self.kept.searchsorted(start)], self.kept.searchsorted(start + reported)
            year, expected = self.damages.emission_years[i], self.expected[:, start:]
            by_rule = [
                RuleSums(
                    rule,
                    rule.title if isinstance(rule, Ramsey) else rule.name,
                    _risk_aversion(rule),
                    t <= (np.inf if isinstance(rule, Ramsey) else rule.horizon),
                    self.sure[r, i, start:],
                    self.values[r, i],
                    self.factors[r, i, :, start:],
                    self.discounted[r, i, start:],
                )
                for r, rule in enumerate(self.rules)
            ]
            yield (
                YearSums(
                    year, t, sectors, expected, first, reported, self.logs[at] - first, self.damages_at[at]
                ),
                by_rule,
            )


def summed(paths: Ensemble, rules: Sequence[Ramsey | Curve]) -> Iterator[tuple[YearSums, list[RuleSums]]]:
    running = [_RunningSums(paths, damages, rules) for damages in paths.damages]
    for batch, rows, logs in paths.blocks():
        growth = logs - logs[:, :1]
        utilities = [growth * -_risk_aversion(rule) for rule in rules]
        for utility in utilities:
            np.exp(utility, out=utility)
        for each in running:
            each.add(batch, rows, logs, utilities)
    for each in running:
        yield from each.by_year()


def _risk_aversion(rule: Ramsey | Curve) -> float:
    return rule.risk_aversion if isinstance(rule, Ramsey) else 0.0


def _sure(rule: Ramsey | Curve, t: Floats) -> Floats:
    """The part of the factor that is the same on every path."""
    if isinstance(rule, Ramsey):
        return np.exp(-rule.continuous_impatience * t)
    return factors_to_horizon(rule, t)
