"""A project's own risk: how its options' values spread when the scales of lines are uncertain.

A value is linear in each scale, so nothing is discounted again: a draw adds, for each uncertain line, the
present value of the line at a scale of 1 times the scale's departure from its mean. The curves stay fixed.

Each driver has a stream of standard normal scores, seeded by its name. A scale takes the value that has its
driver's rank, so scales with one driver rise and fall together, and no other line affects their draws.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from longrate.analysis.appraisal.terms import Sampling
from longrate.analysis.appraisal.valuation import ROUNDING, Valuation
from longrate.core.arrays import Floats
from longrate.core.curve import INTERVAL
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.models.distributions import Distribution

DrivenScale = tuple[str, Distribution]
"""A driver, and a scale that follows it."""

_LEVELS = np.array([INTERVAL[0], 0.5, INTERVAL[1]])
_HELD, _BLOCK = 10_000_000, 500_000  # How many values, and how many scales, are in memory at once.
_LIMITS = {"options": 10**7, "uncertain scales": 10**9, "results": 10**9}  # Of each count times the draws.


@dataclass(frozen=True, kw_only=True)
class Spread:
    """A value over the draws. Each error is a Monte Carlo standard error."""

    mean: float
    standard_error: float  # Of the mean.
    sd: float
    low: float  # The 5% point.
    median: float
    high: float  # The 95% point.
    quantile_error: float  # The largest of those three's.
    chance_negative: float
    chance_negative_error: float


@dataclass(frozen=True, kw_only=True)
class Risk(Spread):
    """The spread of an option's own value, and how it stands against the others on the same draws."""

    chance_best: float  # Options that tie in a draw share it, so the chances add up to 1.
    chance_best_error: float
    over_baseline: Spread | None  # Of its gain, which is negative where the baseline is better.
    cost_p50: float  # The present value of its own costs that half the draws do not exceed.
    cost_p90: float


@dataclass(frozen=True, eq=False)
class Rivals:
    """Every option under one curve."""

    options: Sequence[Valuation]
    baseline: str | None
    sampling: Sampling

    @cached_property
    def exposures(self) -> dict[DrivenScale, Floats]:
        """What a rise of 1 in a scale adds to each option's value, and in a second row to its costs."""
        by_source: dict[DrivenScale, Floats] = defaultdict(lambda: np.zeros((2, len(self.options))))
        for at, option in enumerate(self.options):
            values = option.unscaled_values
            for terms, *changes in zip(option.flows.terms, values, values * _as_costs(option), strict=True):
                if isinstance(terms.scale, Distribution):
                    by_source[terms.driver, terms.scale][:, at] += changes
        return dict(by_source)


def _as_costs(option: Valuation) -> Floats:
    """What turns each line's value into a cost. It is 0 for a line that is none."""
    if option.flows.burden == "payments":
        return np.ones(len(option.flows.names))
    return np.where(option.flows.is_cost, -1.0, 0.0)


def check_work(every: Sequence[Rivals]) -> None:
    """Refuse, before any draw is made, what would take minutes or fill the memory."""
    if not every:
        return
    if (seed := min(each.sampling.seed for each in every)) < 0:
        raise InputError(f"{Setting('seed', seed)} is negative. Give 0 or more.").about("seed")
    draws = max(each.sampling.draws for each in every)
    counts = (
        max(len(each.options) for each in every),
        sum(len(_sources(batch)) for batch in _batches(every)),
        sum(len(each.options) for each in every),
    )
    most, count, what = min(
        (n // max(x, 1), x, what) for x, (what, n) in zip(counts, _LIMITS.items(), strict=True)
    )
    if draws > most:
        raise InputError(
            f"{draws:,} draws are too many for {count:,} {what}. Give {Setting('draws', most)} or fewer, or "
            "use fewer options, curves or sensitivities."
        ).about("draws")


def risks(every: Sequence[Rivals]) -> dict[Valuation, Risk]:
    by_result: dict[Valuation, Risk] = {}
    for batch in _batches(every):
        by_result |= _simulated(batch)
    return by_result


def _batches(every: Sequence[Rivals]) -> Iterator[list[Rivals]]:
    """As many as can share one pass over the draws."""
    for (sampling, count), group in groupby(every, lambda each: (each.sampling, len(each.options))):
        alike, size = list(group), max(_HELD // (2 * sampling.draws * count), 1)
        yield from (alike[at : at + size] for at in range(0, len(alike), size))


def _sources(batch: Sequence[Rivals]) -> list[DrivenScale]:
    return sorted(dict.fromkeys(x for each in batch for x in each.exposures), key=lambda source: source[0])


def _simulated(batch: Sequence[Rivals]) -> dict[Valuation, Risk]:
    sources, sampling, none = _sources(batch), batch[0].sampling, np.zeros((2, len(batch[0].options)))
    weights = np.hstack(
        [[each.exposures.get(source, none).ravel() for source in sources] for each in batch]
    ).T
    changes = np.empty((len(weights), sampling.draws))
    for block, departures in _departures(sources, sampling):
        np.matmul(weights, departures, out=changes[:, block])
    return {
        option: risk
        for rivals, values in zip(batch, np.split(changes, len(batch)), strict=True)
        for option, risk in zip(rivals.options, _compared(rivals, *np.split(values, 2)), strict=True)
    }


def _departures(sources: Sequence[DrivenScale], sampling: Sampling) -> Iterator[tuple[slice, Floats]]:
    """Each scale less its mean, for one block of draws after another."""
    streams = {driver: _stream(driver, sampling.seed) for driver, _ in sources}
    scales: dict[Distribution, tuple[Callable[[Floats], Floats], float]] = {
        scale: (scale.from_scores(), scale.expectation) for scale in {scale for _, scale in sources}
    }
    step = max(_BLOCK // len(sources), 2000)
    for start in range(0, sampling.draws, step):
        rows = np.empty((len(sources), min(step, sampling.draws - start)))
        for driver, of_driver in groupby(enumerate(sources), lambda each: each[1][0]):
            scores = streams[driver].standard_normal(rows.shape[1])
            for at, (_, scale) in of_driver:
                from_scores, mean = scales[scale]
                np.subtract(from_scores(scores), mean, out=rows[at])
        yield slice(start, start + step), rows


def _stream(driver: str, seed: int) -> "np.random.Generator":
    name = hashlib.sha256(driver.encode(errors="surrogatepass")).digest()
    return np.random.default_rng([int.from_bytes(name, "big"), seed])


def _compared(rivals: Rivals, values: Floats, costs: Floats) -> Iterator[Risk]:
    """`values` and `costs` come as changes from each option's at the mean scales."""
    options, sense, draws = rivals.options, rivals.options[0].flows.sense, values.shape[1]
    values += np.array([option.npv for option in options])[:, None]
    sizes = [np.abs(option.discounted).sum() + np.abs(option.unscaled_values).sum() for option in options]
    weights = np.array([option.rank_factor for option in options])
    values *= weights[:, None]
    tolerances = ROUNDING * weights * np.array(sizes)
    if sense > 0:
        best = values >= values.max(axis=0) - tolerances.max()
    else:
        best = values <= values.min(axis=0) + tolerances.max()
    shares = 1 / best.sum(axis=0, dtype=np.int32)
    heavy_tailed = [x[0] for (_, scale), x in rivals.exposures.items() if not scale.has_variance]
    baseline = next((at for at, option in enumerate(options) if option.option == rivals.baseline), None)
    for at, of_option in enumerate(values):
        won, gain = best[at] * shares, None
        if baseline not in (None, at):
            differs = any(x[at] != x[baseline] for x in heavy_tailed)
            gain = _spread(
                sense * (of_option - values[baseline]), tolerances[at] + tolerances[baseline], differs
            )
        chance = float(won.mean())
        mean_cost = options[at].line_values @ _as_costs(options[at])
        cost_p50, cost_p90 = (mean_cost + np.quantile(costs[at], (0.5, 0.9))).tolist()
        yield Risk(
            **vars(_spread(of_option, tolerances[at], any(x[at] for x in heavy_tailed))),
            chance_best=chance,
            chance_best_error=math.sqrt(max(_mean_square(won) - chance**2, 0) / (draws - 1)),
            over_baseline=gain,
            cost_p50=cost_p50,
            cost_p90=cost_p90,
        )


def _spread(values: Floats, tolerance: float, infinite_variance: bool) -> Spread:
    ordered, draws = np.sort(values), len(values)
    # The rank of a quantile is binomial, so the values one standard deviation of rank away give its error.
    ranks = draws * _LEVELS + np.sqrt(draws * _LEVELS * (1 - _LEVELS)) * np.array([[-1], [0], [1]])
    below, (low, median, high), above = ordered[np.ceil(ranks - 1).astype(int).clip(0, draws - 1)].tolist()
    negative = int(np.searchsorted(ordered, -tolerance)) / draws
    certain = ordered[-1] - ordered[0] <= tolerance
    mean = median if certain else float(ordered.mean())
    ordered -= mean
    if certain:
        sd = 0.0
    elif infinite_variance:
        sd = math.inf
    else:
        sd = math.sqrt(_mean_square(ordered) * draws / (draws - 1))
    return Spread(
        mean=mean,
        standard_error=sd / math.sqrt(draws),
        sd=sd,
        low=low,
        median=median,
        high=high,
        quantile_error=0.0 if certain else float(np.subtract(above, below).max()) / 2,
        chance_negative=negative,
        chance_negative_error=math.sqrt(negative * (1 - negative) / (draws - 1)),
    )


def _mean_square(values: Floats) -> float:
    """Not by a dot product, which wakes BLAS's threads, and whose rounding depends on their number."""
    return float(np.einsum("i,i", values, values)) / len(values)
