"""Batches of paths, on every core, until the curve is as precise as was asked.

A batch's random numbers depend only on the seed and its place in the run, and batches are added in that
order. The number of threads therefore changes nothing but the time.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass

import numba
import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import ModelError
from longrate.core.progress import Progress
from longrate.numerics.simulation.batch import Batch, run_batch
from longrate.numerics.simulation.importance import ImportanceDensity
from longrate.numerics.simulation.jit import LANES
from longrate.numerics.simulation.process import Process

REPLICATES = 32
_FIRST_GROUPS = 16  # For each replicate, before anything is known of the error or of the share kept.
_MOST_GROUPS, _MOST_GROUP_YEARS = 32, 32 * 400  # In a batch, whose rates then fit a processor's cache.
_MOST_THREADS = 16
_PILOTS, _PILOT_BATCHES = 3, 4
_LEAST_SHARE_BY_REJECTION, _LEAST_SHARE_BY_PARTICLES = 5e-4, 1e-7  # Of paths kept, for a run to go on.
_PATIENCE = 5000  # A run gives up if it would need more paths than this over the target error squared,
_FAIR_TRIAL = 2_000_000  # once it has tried this many.


@dataclass(frozen=True, eq=False)
class SimulationResult:
    """A simulated curve and its precision. Arrays run over the years from 0 to the last."""

    log_discounts: Floats
    ratios: Floats  # Each replicate's factors over the curve's; they average to 1.
    effective_paths: Floats  # How many equal paths would carry the mean as these do.
    share_kept: float
    paths: int  # Kept by rejection, or carried as particles.

    @property
    def errors(self) -> Floats:
        return self.ratios.std(axis=0, ddof=1) / math.sqrt(len(self.ratios))


def reject(
    process: Process, paths: int, seed: int, progress: Progress, most: float = math.inf
) -> SimulationResult:
    """Draw paths until at least `paths` have stayed within bounds, unless that takes more than `most`."""
    with _threads() as pool:
        run = _Run(process, seed, pool, progress, particles=False)
        run.extend(paths, at_most=REPLICATES * _FIRST_GROUPS * LANES, goal=math.inf)
        while (result := run.result()).paths < paths:
            goal = (paths + math.sqrt(paths)) / result.share_kept
            if goal > most:
                raise ModelError(
                    f"Keeping {paths:,} paths would take about {goal:,.0f}, and the limit is {most:,}. "
                    "Ask for fewer, or use the method 'particles'."
                )
            run.extend(goal - run.drawn, at_most=30 * run.drawn, goal=goal)
        return result


def follow_particles(
    process: Process,
    paths: int | None,
    target_error: float,
    seed: int,
    progress: Progress,
    most: float = math.inf,
) -> SimulationResult:
    """Carry `paths` particles, or else as many as bring every year's error down to the target."""
    with _threads() as pool:
        run = _Run(process, seed, pool, progress, particles=True)
        run.learn()
        limit = min(_PATIENCE / min(target_error, 0.01) ** 2, most)
        run.extend(paths or limit, at_most=REPLICATES * _FIRST_GROUPS * LANES, goal=paths or limit)
        while True:
            result = run.result()
            needed = paths or run.drawn * (result.errors.max() / target_error) ** 2
            target_out_of_reach = paths is None and needed > limit and run.drawn > _FAIR_TRIAL
            if run.drawn >= needed or target_out_of_reach:
                return result
            goal = paths or 1.15 * needed  # Errors are themselves estimates, so aim a little past the target.
            run.extend(goal - run.drawn, at_most=paths or 3 * run.drawn, goal=goal)


def _threads() -> Executor:
    return ThreadPoolExecutor(min(vars(numba.config)["NUMBA_NUM_THREADS"], _MOST_THREADS))


class _Run:
    """Running sums for each replicate."""

    def __init__(
        self, process: Process, seed: int, pool: Executor, progress: Progress, *, particles: bool
    ) -> None:
        self.process, self.seed, self.pool, self.progress = process, seed, pool, progress
        self.particles, self.most_groups = particles, min(_MOST_GROUPS, _MOST_GROUP_YEARS // process.years)
        self.density: ImportanceDensity | None = None
        self.batches = self.drawn = 0
        self.share_done, self.discarded = 0.0, False
        self.log_sums = np.full((REPLICATES, process.years + 1), -np.inf)
        self.log_squares = np.full(process.years + 1, -np.inf)

    def learn(self) -> None:
        """Aim the starting states at those that matter, by pilot batches that count for nothing else."""
        if not self.process.loadings.size:  # Every path starts from the same state.
            return
        for _ in range(_PILOTS):
            pilots = self._batches(_PILOT_BATCHES, min(_FIRST_GROUPS, self.most_groups), learn=True)
            if moments := [batch.moments for batch in pilots if batch.moments is not None]:
                self.density = ImportanceDensity.fitted(np.sum(moments, axis=0))

    def extend(self, paths: float, *, at_most: float, goal: float) -> None:
        """Draw `paths` more, rounded up to an equal share for each replicate."""
        groups = math.ceil(min(paths, at_most) / (REPLICATES * LANES))
        rounds = math.ceil(groups / self.most_groups)
        groups = math.ceil(groups / rounds)
        for _ in range(rounds):
            for sums, batch in zip(self.log_sums, self._batches(REPLICATES, groups), strict=True):
                np.logaddexp(sums, batch.log_sums, out=sums)
                np.logaddexp(self.log_squares, batch.log_squares, out=self.log_squares)
                self.discarded |= batch.discarded
            self.drawn += REPLICATES * groups * LANES
            self.share_done = max(self.share_done, min(self.drawn / goal, 1.0))
            self.progress(self.share_done)

    def result(self) -> SimulationResult:
        pooled = np.logaddexp.reduce(self.log_sums)
        kept = math.exp(pooled[0])
        least_share = _LEAST_SHARE_BY_PARTICLES if self.particles else _LEAST_SHARE_BY_REJECTION
        if kept < least_share * self.drawn or np.isinf(self.log_sums[:, 0]).any():
            raise ModelError(self._too_few_kept_message(kept / self.drawn))
        # The pooled sums give the curve, since a mean of each replicate's own ratio would be more biased.
        log_factors = self.log_sums - self.log_sums[:, :1]
        ratios = np.exp(log_factors - log_factors.max(axis=0))
        return SimulationResult(
            pooled - pooled[0],
            ratios / ratios.mean(axis=0),
            np.exp(2 * pooled - self.log_squares),
            min(kept / self.drawn, 1.0) if self.discarded else 1.0,
            self.drawn if self.particles else round(kept),
        )

    def _too_few_kept_message(self, share: float) -> str:
        how_many = f"about 1 in {1 / share:,.0f}" if share > 1e-12 else "none"
        remedy = "" if self.particles else " The method 'particles' copes with fewer."
        return (
            f"Almost no path is kept for all {self.process.years} years ({how_many}): the rest leave the "
            f"bounds or explode. Widen the bounds, shorten the years, or check the parameters.{remedy}"
        )

    def _batches(self, count: int, groups: int, *, learn: bool = False) -> Iterator[Batch]:
        def run(place: int) -> Batch:
            random = np.random.Generator(np.random.PCG64([self.seed, place]))
            return run_batch(
                self.process, random, groups, particles=self.particles, density=self.density, learn=learn
            )

        self.batches += count
        return self.pool.map(run, range(self.batches - count, self.batches))
