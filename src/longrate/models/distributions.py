"""Beliefs about an uncertain parameter X. Every model needs the same thing of them: ln E exp(a t X)."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.record import Fraction, Positive, Probability, Record
from longrate.numerics.quadrature import Nodes, interval_nodes

Spread = Annotated[Fraction, Field(gt=0)]
_FARTHEST_SCORE, _CELLS = 6.5, 4096


class Distribution(Record):
    kind: ClassVar[str]

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""

    @abstractmethod
    def nodes(self, tilt: float) -> Nodes:
        """A discrete stand-in, exact to rounding against functions whose log has a slope from 0 to `tilt`."""

    @abstractmethod
    def cgf(self, a: float, t: Floats) -> Floats:
        """ln E exp(a t X), for times from 0 up to `finite_until(a)`."""

    @property
    def expectation(self) -> float:
        return self.nodes(0.0).mean

    @property
    def has_variance(self) -> bool:
        return True

    @abstractmethod
    def quantile(self, p: Floats) -> Floats:
        """The least x with P(X <= x) >= p, for p strictly between 0 and 1."""

    def from_scores(self) -> Callable[[Floats], Floats]:
        """The rising function that turns standard normal draws into draws of X.

        It joins exact quantiles by straight lines, which is far quicker than finding one for each draw.
        """
        scores = np.linspace(-_FARTHEST_SCORE, _FARTHEST_SCORE, _CELLS + 1)
        table = self.quantile(np.array([math.erfc(z) / 2 for z in (-scores / math.sqrt(2)).tolist()]))
        slopes = np.append(np.diff(table), 0.0)

        def drawn(z: Floats) -> Floats:
            place = ((z / _FARTHEST_SCORE + 1) * (_CELLS / 2)).clip(0, _CELLS)
            cell = place.astype(np.intp)
            return table.take(cell) + (place - cell) * slopes.take(cell)

        return drawn

    def finite_until(self, a: float) -> float:
        """The time from which E exp(a t X) is infinite."""
        return math.inf

    def asymptote(self, a: float) -> tuple[float, float]:
        """(c1, c0) such that cgf(a, t) / t tends to c1 t + c0. The extreme of the support sets it."""
        if a == 0:
            return 0.0, 0.0
        return 0.0, a * self._dominant_end(a)

    def _dominant_end(self, a: float) -> float:
        """The end of the support at which a X is greatest."""
        low, high = self.support
        return high if a > 0 else low

    def square_cgf(self, a: float, t: Floats) -> Floats:
        """ln E exp(a t X^2), for a >= 0 and X >= 0."""
        nodes = self.nodes(2 * a * t.max() * self.support[1])
        return nodes.at(a * nodes.x**2).cgf(t)

    def square_finite_until(self, a: float) -> float:
        return math.inf if a == 0 or math.isfinite(self.support[1]) else 0.0

    def _by_nodes(self, a: float, t: Floats) -> Floats:
        nodes = self.nodes(a * t.max())
        return nodes.at(a * nodes.x).cgf(t)

    def _where_safe(
        self, safe: np.ndarray, closed: Callable[[Floats], Floats], a: float, t: Floats
    ) -> Floats:
        """The closed form in u = a t where it keeps its digits, and quadrature elsewhere."""
        logs = np.empty_like(t)
        logs[safe] = closed(a * t[safe])
        if not safe.all():
            logs[~safe] = self._by_nodes(a, t[~safe])
        return logs


def check_total(probabilities: Sequence[float]) -> None:
    if abs((total := math.fsum(probabilities)) - 1) > 1e-9:
        raise ValueError(f"the probabilities add up to {total:.12g}. Make them add up to 1")


def discrete_nodes(values: Sequence[float], probabilities: Sequence[float]) -> Nodes:
    """Values with no probability are no part of the support."""
    possible = np.array(probabilities) > 0
    return Nodes.scaled(np.array(values)[possible], np.log(np.array(probabilities)[possible]))


class Discrete(Distribution):
    kind = "discrete"

    values: tuple[Fraction, ...]
    probabilities: tuple[Probability, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.values) != len(self.probabilities):
            raise ValueError(
                f"there are {len(self.values)} values and {len(self.probabilities)} probabilities. "
                "Give one probability for each value"
            )
        check_total(self.probabilities)
        return self

    @property
    def support(self) -> tuple[float, float]:
        x = self.nodes(0.0).x
        return float(x.min()), float(x.max())

    def nodes(self, tilt: float) -> Nodes:
        return discrete_nodes(self.values, self.probabilities)

    @property
    def expectation(self) -> float:
        total = math.fsum(x * p for x, p in zip(self.values, self.probabilities, strict=True))
        return total / math.fsum(self.probabilities)

    def quantile(self, p: Floats) -> Floats:
        values, edges = self._steps()
        return values[np.searchsorted(edges, p)]

    def from_scores(self) -> Callable[[Floats], Floats]:
        from statistics import NormalDist

        values, edges = self._steps()
        scores = np.array([NormalDist().inv_cdf(p) if p < 1 else math.inf for p in edges.tolist()])
        return lambda z: values.take(np.searchsorted(scores, z))

    def _steps(self) -> tuple[Floats, Floats]:
        """The possible values in order, and the probability up to each but the last."""
        possible = sorted(pair for pair in zip(self.values, self.probabilities, strict=True) if pair[1])
        values, probabilities = np.array(possible).T
        return values, probabilities.cumsum()[:-1]

    def cgf(self, a: float, t: Floats) -> Floats:
        return a * self.values[0] * t if len(self.values) == 1 else self._by_nodes(a, t)


class _Bounded(Distribution):
    low: Fraction
    high: Fraction

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        _check_order(self.low, self.high)
        return self

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def _width(self) -> float:
        return self.high - self.low


def _check_order(low: float, high: float) -> None:
    if low >= high:
        raise ValueError(f"low ({low:g}) must be below high ({high:g}). For a sure value, give one number")


class Uniform(_Bounded):
    kind = "uniform"

    @property
    def expectation(self) -> float:
        return (self.low + self.high) / 2

    def quantile(self, p: Floats) -> Floats:
        return self.low + self._width * p

    def nodes(self, tilt: float) -> Nodes:
        return interval_nodes(self.low, self.high, tilt)

    def cgf(self, a: float, t: Floats) -> Floats:
        x = abs(a) * self._width * t
        small = x < 0.01
        far = np.maximum(x, 0.01)
        logs = np.log(-np.expm1(-far) / far)
        logs[small] = np.polyval([1 / 181_440, 0, -1 / 2880, 0, 1 / 24, -1 / 2, 0], x[small])
        return logs + self.asymptote(a)[1] * t


class Triangular(_Bounded):
    kind = "triangular"

    mode: Fraction

    @model_validator(mode="after")
    def _check_mode(self) -> Self:
        if not self.low <= self.mode <= self.high:
            raise ValueError(f"mode ({self.mode:g}) must lie between low and high")
        return self

    @property
    def expectation(self) -> float:
        return (self.low + self.mode + self.high) / 3

    def quantile(self, p: Floats) -> Floats:
        rising = self.low + np.sqrt(p * self._width * (self.mode - self.low))
        falling = self.high - np.sqrt((1 - p) * self._width * (self.high - self.mode))
        return np.where(p * self._width < self.mode - self.low, rising, falling)

    def nodes(self, tilt: float) -> Nodes:
        sides = [(self.low, self.mode, (1.0, 0.0)), (self.mode, self.high, (0.0, 1.0))]
        parts = [(interval_nodes(lo, hi, tilt, powers=p), hi - lo) for lo, hi, p in sides if hi > lo]
        return Nodes.scaled(
            np.concatenate([nodes.x for nodes, _ in parts]),
            np.concatenate([nodes.log_weights + math.log(width) for nodes, width in parts]),
        )

    def cgf(self, a: float, t: Floats) -> Floats:
        def closed(u: Floats) -> Floats:
            top, total = u * (self._dominant_end(a) - self.mode), np.zeros_like(u)
            for reach in {self.low - self.mode, self.high - self.mode} - {0.0}:
                x = u * reach
                excess = np.where(x < 500, (np.expm1(np.minimum(x, 500)) - x) * np.exp(-top), np.exp(x - top))
                total += 2 * abs(reach) / self._width * excess / x / x
            return u * self.mode + top + np.log(total)

        return self._where_safe(abs(a) * self._width * t > 0.05, closed, a, t)


class Beta(_Bounded):
    """A beta distribution stretched from [0, 1] to [low, high]."""

    kind = "beta"

    a: Positive
    b: Positive

    @property
    def expectation(self) -> float:
        return self.low + self._width * self.a / (self.a + self.b)

    def quantile(self, p: Floats) -> Floats:
        from scipy.special import betaincinv

        return self.low + self._width * betaincinv(self.a, self.b, p)

    def nodes(self, tilt: float) -> Nodes:
        return interval_nodes(self.low, self.high, tilt, powers=(self.a - 1, self.b - 1))

    def cgf(self, a: float, t: Floats) -> Floats:
        from scipy.special import hyp1f1

        def closed(u: Floats) -> Floats:  # Kummer's transformation keeps every term positive.
            shape, end = (self.a, self.low) if a > 0 else (self.b, self.high)
            return u * end + np.log(hyp1f1(shape, self.a + self.b, np.abs(u) * self._width))

        x = abs(a) * self._width * t
        return self._where_safe((x > 0.01) & (x < 500), closed, a, t)


class Normal(Distribution):
    """`mean` and `sd` describe the distribution before `low` and `high` cut it off."""

    kind = "normal"

    mean: Fraction
    sd: Spread
    low: Fraction | None = None
    high: Fraction | None = None

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        _check_order(*self.support)
        return self

    @property
    def support(self) -> tuple[float, float]:
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high

    @property
    def _is_untruncated(self) -> bool:
        return self.low is None and self.high is None

    @property
    def expectation(self) -> float:
        return self.mean if self._is_untruncated else super().expectation

    def quantile(self, p: Floats) -> Floats:
        from scipy.special import log_ndtr, ndtri_exp

        low, high = ((end - self.mean) / self.sd for end in self.support)
        side = -1 if low > 0 else 1  # Only the lower tail keeps its digits, so the upper one is mirrored.
        logs = np.logaddexp(np.log1p(-p) + log_ndtr(side * low), np.log(p) + log_ndtr(side * high))
        return (self.mean + side * self.sd * ndtri_exp(np.minimum(logs, 0))).clip(*self.support)

    def from_scores(self) -> Callable[[Floats], Floats]:
        return (lambda z: self.mean + self.sd * z) if self._is_untruncated else super().from_scores()

    def nodes(self, tilt: float) -> Nodes:
        low, high = self.support
        ends = sorted((self.mean, self.mean + tilt * self.sd**2))
        first = max(low, min(ends[0], high) - 10 * self.sd)
        last = min(high, max(ends[1], low) + 10 * self.sd)
        density_slope = max(abs(first - self.mean), abs(last - self.mean)) / self.sd**2
        return interval_nodes(
            first,
            last,
            abs(tilt) + density_slope,
            log_density=lambda x: -0.5 * ((x - self.mean) / self.sd) ** 2,
            scale=self.sd,
        )

    def cgf(self, a: float, t: Floats) -> Floats:
        def untruncated(u: Floats) -> Floats:
            return u * (self.mean + self.sd**2 / 2 * u)

        def closed(u: Floats) -> Floats:
            return untruncated(u) + self._log_mass_ratio(self.mean + self.sd**2 * u, self.sd)

        low, high = self.support
        if self._is_untruncated:
            return untruncated(a * t)
        return self._where_safe(abs(a) * min(self.sd, high - low) * t > 0.01, closed, a, t)

    def asymptote(self, a: float) -> tuple[float, float]:
        if math.isinf(self._dominant_end(a)):
            return (a * self.sd) ** 2 / 2, a * self.mean
        return super().asymptote(a)

    def square_cgf(self, a: float, t: Floats) -> Floats:
        if self.high is not None:
            return super().square_cgf(a, t)
        shrink = 1 - 2 * a * self.sd**2 * t  # Tilting by x^2 gives another normal, with variance / shrink.
        logs = a * t * self.mean**2 / shrink - np.log(shrink) / 2
        logs += self._log_mass_ratio(self.mean / shrink, self.sd / np.sqrt(shrink))
        if (early := shrink > 0.99).any():
            nodes = self.nodes(4 * a * t[early].max() * (max(self.mean, self.support[0]) + 10 * self.sd))
            logs[early] = nodes.at(a * nodes.x**2).cgf(t[early])
        return logs

    def square_finite_until(self, a: float) -> float:
        return math.inf if a == 0 or self.high is not None else 1 / (2 * a * self.sd**2)

    def _log_mass_ratio(self, mean: Floats, sd: Floats | float) -> Floats:
        """ln of the mass that another normal has inside the bounds, over this one's."""
        from scipy.special import log_ndtr

        def log_mass(mean: Floats | float, sd: Floats | float) -> Floats:
            low, high = ((end - mean) / sd for end in self.support)
            upper, lower = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
            return upper + np.log(-np.expm1(lower - upper))

        return log_mass(mean, sd) - log_mass(self.mean, self.sd)


class _Positive(Distribution):
    shape: Positive
    scale: Spread

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf


class Gamma(_Positive):
    kind = "gamma"

    @property
    def expectation(self) -> float:
        return self.shape * self.scale

    def quantile(self, p: Floats) -> Floats:
        from scipy.special import gammaincinv

        return self.scale * gammaincinv(self.shape, p)

    def nodes(self, tilt: float) -> Nodes:
        widest = 1 / (1 / self.scale - max(tilt, 0))
        return interval_nodes(
            0.0,
            widest * (self.shape + 10 * math.sqrt(self.shape) + 50),
            abs(tilt) + 1 / self.scale,
            powers=(self.shape - 1, 0.0),
            log_density=lambda x: -x / self.scale,
        )

    def cgf(self, a: float, t: Floats) -> Floats:
        return -self.shape * np.log1p(-self.scale * a * t)

    def finite_until(self, a: float) -> float:
        return 1 / (self.scale * a) if a > 0 else math.inf


class InverseGamma(_Positive):
    kind = "inverse-gamma"

    @property
    def expectation(self) -> float:
        return self.scale / (self.shape - 1) if self.shape > 1 else math.inf

    @property
    def has_variance(self) -> bool:
        return self.shape > 2

    def quantile(self, p: Floats) -> Floats:
        from scipy.special import gammainccinv

        return self.scale / gammainccinv(self.shape, p)

    def nodes(self, tilt: float) -> Nodes:
        # The trapezoid rule in y = ln(scale / x). What lies past the last node is added to it.
        peak = self.shape + 2 * math.sqrt(abs(tilt) * self.scale)
        step = min(0.25, 0.6 / math.sqrt(peak))
        tail = min(45 / self.shape + 10 / math.sqrt(self.shape) + 45 / max(self.shape - 1, 0.5), 200)
        y = np.arange(math.log(self.shape) - tail, math.log(peak + 10 * math.sqrt(peak) + 50), step)
        log_weights = self.shape * y - np.exp(y)
        log_weights[0] -= math.log(-math.expm1(-self.shape * step))
        return Nodes.scaled(self.scale * np.exp(-y), log_weights)

    def cgf(self, a: float, t: Floats) -> Floats:
        return self._by_nodes(a, t)

    def finite_until(self, a: float) -> float:
        return 0.0 if a > 0 else math.inf


DISTRIBUTIONS = {cls.kind: cls for cls in (Discrete, Normal, Uniform, Triangular, Beta, Gamma, InverseGamma)}
