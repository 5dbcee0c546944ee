"""The centre of the library: a discount factor for each horizon."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from longrate.core.arrays import Floats, as_floats, plain, require_finite
from longrate.core.compounding import Compounding, checked, from_continuous
from longrate.core.errors import InputError, ModelError, ParameterError
from longrate.core.notes import Noted
from longrate.core.results import InputFile
from longrate.core.settings import Setting

INTERVAL = (0.05, 0.95)
"""The quantiles behind every `low` and `high`."""
_LATEST = 1e12


class Quote(NamedTuple):
    """A market's rate for one maturity."""

    table: str  # The name of the table that holds it.
    kind: str  # "spot" or "par".
    t: float
    rate: float


class Curve(Noted, ABC):
    """Discount factors by years from the curve's origin. Times may be numbers or arrays.

    A subclass supplies `_log_discount` and `_short_rate`, and `_long_rate` if it knows it.
    """

    name: str = ""
    horizon: float = math.inf
    beta: float | None = None  # The beta assumed; None for a curve with no notion of risk.
    parameters: str | None = None  # "plug-in", "averaged" or "mixed"; None for a schedule.
    nominal: bool = False
    prices_stated: bool = True  # False if nothing says whether it is real or nominal. It is real meanwhile.
    likely_nominal: bool = False  # Where nothing says: it looks like a market's quotes.
    source: str = ""
    inputs: tuple[InputFile, ...] = ()
    replicates: Sequence["Curve"] = ()  # Of one simulation or several: see `_simulations`.
    draws: Sequence["Curve"] = ()  # The curves of other parameters that the data could have given.
    provenance: Hashable = None  # Equal for curves whose replicates or draws pair off, one by one.
    rate_before_origin: float | None = None  # Continuous; None if the curve cannot run backwards.
    quotes: Sequence[Quote] = ()  # Those that it was built from.
    _maturities: Floats | None = None  # The times at which it was given, if it comes from a table.

    @abstractmethod
    def _log_discount(self, t: Floats) -> Floats:
        """ln D in a new array, for a non-empty 1-D array of times within [0, horizon]."""

    @abstractmethod
    def _short_rate(self) -> float:
        """The continuous spot rate as t goes to 0."""

    def _long_rate(self) -> float | None:
        """The continuous spot rate as t goes to infinity; None if unknown."""
        return None

    def _last_rate(self) -> float:
        """The continuous forward rate that `extended` continues."""
        return self.forward_rate(max(self.horizon - 1, 0), self.horizon, compounding="continuous")

    def _corners(self) -> set[float]:
        """The times at which the forward rate may jump."""
        return set()

    def _raised(self, quotes: Collection[Quote]) -> "Curve":
        """The bare curve, built again with those of its quotes a basis point higher."""
        return self

    @cached_property
    def _each_quote_raised(self) -> dict[Quote, "Curve"]:
        return {quote: self._raised({quote}) for quote in self.quotes}

    def _simulations(self) -> dict[Hashable, list["Curve"]]:
        """The replicates, by the simulation that each varies. Those of one average to this curve."""
        groups: dict[Hashable, list[Curve]] = {}
        for each in self.replicates:
            groups.setdefault(each.provenance or self.provenance or self, []).append(each)
        return groups

    def _error_of(self, measure: Callable[["Curve"], Any]) -> Any:
        """The Monte Carlo error of anything measured on this curve. Simulations add in squares."""
        errors = [error_of_mean([measure(each) for each in group]) for group in self._simulations().values()]
        return np.hypot.reduce(errors, initial=0.0)

    def log_discount(self, t: ArrayLike) -> Any:
        """The log of today's value of 1 paid at t.

        Parameters
        ----------
        t
            Years from the origin, up to the horizon.

        Returns
        -------
        float or numpy.ndarray
            ln D(t), in the shape of `t`. It stays finite where the factor would overflow.

        Examples
        --------
        >>> round(longrate.load_curve("uk-2026").log_discount(10), 4)
        -0.2956
        """
        times = self._checked(t)
        if times.size == 0:
            return times.copy()
        with np.errstate(over="ignore", invalid="ignore"):
            logs = self._log_discount(times.ravel())
        if math.isnan(logs.min()):
            year = times.ravel()[np.isnan(logs)][0]
            raise ModelError(f"{self._title} cannot be computed at year {year:g}. Use a shorter time.")
        return plain(logs.reshape(times.shape))

    def discount(self, t: ArrayLike) -> Any:
        """Today's value of 1 paid at t.

        Parameters
        ----------
        t
            Years from the origin, up to the horizon.

        Returns
        -------
        float or numpy.ndarray
            The discount factor, in the shape of `t`.

        Examples
        --------
        >>> longrate.load_curve("uk-2026").discount([0, 100]).round(4).tolist()
        [1.0, 0.0778]
        """
        logs = np.asarray(self.log_discount(t))
        with np.errstate(over="ignore"):
            return plain(np.exp(logs, out=logs))

    def spot_rate(self, t: ArrayLike, *, compounding: Compounding) -> Any:
        """The one rate that, held from 0 to t, gives the factor at t.

        Parameters
        ----------
        t
            Years from the origin, up to the horizon.
        compounding
            "annual" or "continuous".

        Returns
        -------
        float or numpy.ndarray
            A fraction a year. At 0, the short rate.

        Examples
        --------
        >>> round(longrate.load_curve("uk-2026").spot_rate(75, compounding="annual"), 4)
        0.027
        """
        times = self._checked(t)
        rates = -np.asarray(self.log_discount(times)) / np.where(times == 0, 1.0, times)
        if (times == 0).any():
            rates = np.where(times == 0, self._short_rate(), rates)
        return from_continuous(rates, compounding)

    def forward_rate(self, start: ArrayLike, end: ArrayLike, *, compounding: Compounding) -> Any:
        """The one rate that takes the factor at `start` to the factor at `end`.

        Parameters
        ----------
        start, end
            Years from the origin. Each end comes after its start.
        compounding
            "annual" or "continuous".

        Returns
        -------
        float or numpy.ndarray
            A fraction a year.

        Examples
        --------
        >>> round(longrate.load_curve("uk-2026").forward_rate(30, 75, compounding="annual"), 4)
        0.025
        """
        first, last = self._checked(start), self._checked(end)
        if (last <= first).any():
            raise InputError("A forward rate's end must come after its start.")
        fall = self.log_discount(first) - self.log_discount(last)
        return from_continuous(fall / (last - first), compounding)

    def short_rate(self, *, compounding: Compounding) -> float:
        """The spot rate as t goes to 0.

        Parameters
        ----------
        compounding
            "annual" or "continuous".

        Returns
        -------
        float
            A fraction a year.

        Examples
        --------
        >>> round(longrate.load_curve("uk-2026").short_rate(compounding="annual"), 4)
        0.03
        """
        return from_continuous(self._short_rate(), compounding)

    def long_rate(self, *, compounding: Compounding) -> float | None:
        """The spot rate as t goes to infinity.

        Parameters
        ----------
        compounding
            "annual" or "continuous".

        Returns
        -------
        float or None
            A fraction a year. It may be infinite, and is None if unknown, as for a curve with a horizon.

        Examples
        --------
        >>> round(longrate.load_curve("3.5%").long_rate(compounding="annual"), 4)
        0.035
        """
        rate, compounding = self._long_rate(), checked(compounding)
        return None if rate is None else from_continuous(rate, compounding)

    def standard_error(self, t: ArrayLike) -> Any:
        """The Monte Carlo error of `log_discount`.

        Parameters
        ----------
        t
            Years from the origin, up to the horizon.

        Returns
        -------
        float or numpy.ndarray
            Nearly the factor's relative error; 0 for an exact curve.

        Examples
        --------
        >>> 0 < longrate.load_curve("freeman-aadl").standard_error(400) < 0.01
        True
        """
        centre = self.log_discount(t)
        if not self.replicates:
            return plain(np.zeros_like(centre))
        return plain(self._error_of(lambda other: np.exp(other.log_discount(t) - centre)))

    def interval(self, t: ArrayLike) -> tuple[Any, Any] | None:
        """The 90% interval of `log_discount`, from the uncertainty of a fit.

        Parameters
        ----------
        t
            Years from the origin, up to the horizon.

        Returns
        -------
        tuple or None
            The 5% and 95% points, each in the shape of `t`; None without a fit.

        Examples
        --------
        >>> curve = longrate.load_curve("ou-uk-history")
        >>> low, high = curve.interval(100)
        >>> low < curve.log_discount(100) < high
        True
        """
        if not self.draws:
            return None
        low, high = np.quantile(self._drawn_logs(t), INTERVAL, axis=0)
        return plain(low), plain(high)

    def _drawn_logs(self, t: ArrayLike) -> Floats:
        return np.array([draw.log_discount(t) for draw in self.draws])

    def extended(self) -> "Curve":
        """This curve, with its last forward rate continued past the horizon.

        Returns
        -------
        Curve
            A curve with no horizon.

        Examples
        --------
        >>> curve = longrate.load_curve("uk-2026").extended()
        >>> round(curve.forward_rate(200, 300, compounding="annual"), 4)
        0.0225
        """
        return self if math.isinf(self.horizon) else _Extended(self)

    def labelled(self, **labels: Any) -> Self:
        """A copy with other descriptive attributes.

        Parameters
        ----------
        **labels
            Such as `name`, `source` or `nominal`.

        Returns
        -------
        Curve
            The same factors, under the new labels.

        Examples
        --------
        >>> longrate.load_curve("3%").labelled(name="Our rate").name
        'Our rate'
        """
        other = copy.copy(self)
        vars(other).update(labels)
        return other

    @property
    def _title(self) -> str:
        return f"The curve {self.name}".rstrip()

    def _checked(self, t: ArrayLike) -> Floats:
        times = as_floats(t, "Times")
        first, last = times.min(initial=0), times.max(initial=0)
        if not math.isfinite(last - first):
            require_finite(times, "t")
        if first < 0:
            raise ParameterError(f"The time {first:g} is negative. Give years after the curve's origin.")
        if last > _LATEST:
            raise ParameterError(
                f"The time {last:g} is past {_LATEST:g} years. For the limit, use the long rate."
            )
        if last > self.horizon:
            raise ParameterError(
                f"{self._title} ends at its horizon, year {self.horizon:g}, and year {last:.10g} was asked "
                f"for. To continue its last forward rate, use {Setting('extend', True)}, or "
                "curve.extended() in Python."
            )
        return times

    def __repr__(self) -> str:
        return f"<Curve {self.name!r}, horizon {self.horizon:g}, beta {self.beta}>"


class _Extended(Curve):
    def __init__(self, inner: Curve) -> None:
        self.inner, self.rate = inner, inner._last_rate()
        self.name, self.beta, self.nominal = inner.name, inner.beta, inner.nominal
        self.source, self.note_records, self.inputs = inner.source, inner.note_records, inner.inputs
        self.rate_before_origin, self.parameters = inner.rate_before_origin, inner.parameters
        self.prices_stated, self.likely_nominal = inner.prices_stated, inner.likely_nominal
        self._maturities, self.quotes = inner._maturities, inner.quotes
        self.provenance = inner.provenance or (inner if inner.draws or inner.replicates else None)
        self.replicates = [other.extended() for other in inner.replicates]
        self.draws = [other.extended() for other in inner.draws]

    def _log_discount(self, t: Floats) -> Floats:
        within = np.minimum(t, self.inner.horizon)
        return self.inner._log_discount(within) - self.rate * (t - within)

    def _short_rate(self) -> float:
        return self.inner._short_rate()

    def _long_rate(self) -> float:
        return self.rate

    def _corners(self) -> set[float]:
        return {*self.inner._corners(), self.inner.horizon}

    def _raised(self, quotes: Collection[Quote]) -> Curve:
        return self.inner._raised(quotes).extended()


def error_of_mean(replicates: ArrayLike) -> Floats:
    """The standard error of the mean of independent replicates, which lie along the first axis."""
    values = np.asarray(replicates)
    size = np.maximum(np.abs(values).max(axis=0), 1e-300)  # Squares of vast values would overflow.
    return size * (values / size).std(axis=0, ddof=1) / math.sqrt(len(values))
