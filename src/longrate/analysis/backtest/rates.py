"""The one real rate that every model forecasts, and the columns that each model is fitted to."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from longrate.analysis.fitting.columns import find_column, missing_column
from longrate.analysis.fitting.history import History, read_history, real_if_so_named
from longrate.analysis.fitting.sample import FEWEST_OBSERVATIONS, Sample, require_enough, spans
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Note, distinct
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.weighing import Outcome

BILL, BOND = 0.25, 10  # The maturities that the fits take by default.
FEWEST_YEARS = FEWEST_OBSERVATIONS + 10  # To fit on, and then to test on.


@dataclass(frozen=True, eq=False)
class RateHistory:
    """A yearly history. The rate is the short one if there is one, and otherwise the long one."""

    series: Series
    sample: Sample
    short: str | None
    long: str | None

    @classmethod
    def of(cls, series: Series, sample: Sample) -> Self:
        return cls(series, *_columns(series, sample))

    @property
    def maturity(self) -> float:
        return BILL if self.short else BOND

    @property
    def _lenient_sample(self) -> Sample:
        """The sample for a fit to one of two rates. It refuses no setting, which the other rate may use."""
        return self.sample.replace(request_names=frozenset()) if self.short and self.long else self.sample

    @property
    def alone(self) -> tuple[Sample, Series]:
        """The data for a fit to the rate alone. A bond's real rate then stands for each year's rate."""
        if self.short:
            return self._lenient_sample.replace(short=self.short, long="none"), self.series
        name, years = "real rate", self.history.years
        series = Series(
            years, {name: np.expm1(self.real)}, inputs=self.series.inputs, as_written=frozenset([name])
        )
        return Sample(short=name, long="none", real=True, units="fraction", keep_hyperinflation=True), series

    @property
    def bond(self) -> tuple[Sample, int]:
        """The sample for a model of a bond, and the years of inflation to take off. A bill may stand in."""
        sample = self._lenient_sample.replace(
            long=self.long or self.short, prices=self.history.settings.get("prices")
        )
        return sample, BOND if self.long else 1

    @cached_property
    def history(self) -> History:
        if self.short:
            return read_history(self.series, self.alone[0])
        return read_history(self.series, self.sample.replace(long=self.long), "long")

    @cached_property
    def real(self) -> Floats:
        """The continuous real rate in each of the history's years, with NaN where it is unknown."""
        return self.history.real("short" if self.short else "long", self.maturity)

    @property
    def years(self) -> Floats:
        """The years in which the rate is known."""
        return self.history.years[~np.isnan(self.real)]

    @property
    def bond_years(self) -> int:
        """The number of years in which the long bond's real rate is known."""
        if not self.long:
            return 0
        return int(np.isfinite(read_history(self.series, self.bond[0], "long").real("long", BOND)).sum())

    @property
    def latest(self) -> float:
        return float(self.real[~np.isnan(self.real)][-1])

    @cached_property
    def latest_yields(self) -> dict[str, tuple[float, float]]:
        """For the short and the long rate, the last year, and the log yield less that year's inflation."""
        history = read_history(self.series, self.sample) if self.short and self.long else self.history
        yields = {}
        for role, nominal in history.rates.items():
            if (known := np.flatnonzero(~np.isnan(real := nominal - history.inflation))).size:
                yields[role] = float(history.years[known[-1]]), float(real[known[-1]])
        return yields

    @property
    def columns(self) -> list[str]:
        return [name for name in (self.short, self.long, self.history.settings.get("prices")) if name]

    @property
    def description(self) -> str:
        column = f"'{self.short or self.long}'"
        if self.sample.real:
            return column
        inflation = "the same year's inflation" if self.short else f"the next {BOND} years' inflation"
        return f"{column} less {inflation}"

    def require_enough(self) -> None:
        if (count := len(self.years)) < FEWEST_YEARS:
            known = f"{count} years ({spans(self.years)})" if count else "0 years"
            raise InputError(
                f"The history is too short for a table: the real rate ({self.description}) is known in "
                f"{known}, and a proposal needs "
                f"{FEWEST_YEARS}, to fit the models and then test them. Bring a longer history, or borrow a "
                "schedule from the catalog."
            )

    def notes(self, *, with_bond: bool) -> tuple[Note, ...]:
        """How the columns were read, and what is odd in them."""
        both = with_bond and bool(self.short and self.long)
        history = read_history(self.series, self.sample) if both else self.history
        return distinct((*history.note_records, *history.warnings(BOND if both else self.maturity)))

    def outcome(self, *, with_bond: bool) -> Outcome:
        """What an answer to a question is judged by, since fitting every model again would take too long."""
        require_enough(self.real, "the real rate")
        rates = {"real_rate": self.real}
        text = f"a mean real rate of {np.nanmean(self.real):z.2%} in {len(self.years)} years"
        if with_bond and self.short and self.bond_years:
            rates["bond_rate"] = read_history(self.series, self.bond[0], "long").real("long", BOND)
            text += f", and {np.nanmean(rates['bond_rate']):z.2%} on the long bond"
        values = {f"mean_{name}": float(np.nanmean(each)) for name, each in rates.items()}
        values |= {f"sd_of_{name}": float(np.nanstd(each)) for name, each in rates.items()}
        return Outcome(text, values, verdict=np.isnan(list(rates.values())).tolist())


def _columns(series: Series, sample: Sample) -> tuple[Sample, str | None, str | None]:
    """The short and the long rate, chosen by their names alone. One named as real is taken as it is."""
    short, long = (
        None if chosen == "none" else find_column(series, role, chosen)
        for role, chosen in (("short", sample.short), ("long", sample.long))
    )
    if short is None and sample.long != "none":
        sample = real_if_so_named(series, sample)
        long = find_column(series, "long", sample.long)
    elif short and real_if_so_named(series, sample.replace(short=short), "short").real:
        bond_is_real = long is not None and real_if_so_named(series, sample.replace(long=long)).real
        if bond_is_real or sample.long in (None, "none"):  # A nominal bond cannot stand beside a real bill.
            long = long if bond_is_real else None
            sample = sample.replace(real=True, long=long or "none")
    if short is None and long is None:
        raise missing_column(series, "short", "an interest rate", f" or {Setting('long')}")
    if short == long:
        raise InputError(f"'{short}' cannot be both rates. Give {Setting('long', 'none')}.")
    return sample, short, long
