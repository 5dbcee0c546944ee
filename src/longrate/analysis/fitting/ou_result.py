"""An Ornstein-Uhlenbeck fit, laid out like the tables and figures of Farmer et al. (2017)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.fitting.estimates import Fit
from longrate.analysis.fitting.ou_estimation import maximum_likelihood
from longrate.analysis.fitting.ou_procedure import Outcome, Yields
from longrate.core.arrays import Floats
from longrate.core.curve import INTERVAL
from longrate.core.curve_notes import spot_trace
from longrate.core.documents import Cell, Chart, Column, Document, Kind, LazyCharts, Table, Trace, show

KINDS: dict[str, Kind] = {
    "mean": "rate",
    "volatility": "rate",
    "mean_reversion": "number",
    "price_of_risk": "number",
    "long_rate": "rate",
}
_HORIZONS = np.array([1.0, 10, 30, 50, 100, 200, 400])
_ENDS = (("low", "5%"), ("high", "95%"))
_ROLES = ("short", "long")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class OUFit(Fit):
    """`estimates` are corrected for bias, and `uncorrected` are those before the correction."""

    uncorrected: Mapping[str, float]
    data: list[Yields]
    outcome: Outcome

    @cached_property
    def blocks(self) -> dict[str, dict[str, float]]:
        """The likelihood's estimates on the whole sample, then on each quarter of it (Table 2)."""
        short, blocks = self.data[0], {}
        rows = np.arange(len(short.years))
        for part in (rows, *np.array_split(rows, 4)):
            found = maximum_likelihood(short.years[part], short.values[part])
            estimates = {name: getattr(found, name).item() for name in list(KINDS)[:3]}
            blocks[f"{short.years[part[0]]:g}-{short.years[part[-1]]:g}"] = estimates
        return blocks

    @cached_property
    def comparison(self) -> dict[str, dict[str, float]]:
        """Statistics of the data, and their average over simulated histories (Table 4, section 3.4)."""
        data, model = _statistics(self.data), _statistics(self.outcome.simulated)
        return {name: {"data": data[name], "model": model[name]} for name in data}

    def _fields(self) -> Mapping[str, Any]:
        return {
            **super()._fields(),
            "uncorrected": self.uncorrected,
            "blocks": self.blocks,
            "comparison": self.comparison,
            "observations": {role: len(y.years) for role, y in zip(_ROLES, self.data, strict=False)},
            "failed_simulations": self.outcome.failures,
        }

    def document(self) -> Document:
        rate, noise, record = self.estimates["long_rate"], self.outcome.noise, self.model.fit
        samples = [
            f"{role} ({y.maturity:g}-year) {y.years[0]:g}-{y.years[-1]:g}, {len(y.years)} observations"
            for role, y in zip(_ROLES, self.data, strict=False)
        ]
        conventions = [
            f"Real rates, continuously compounded: {'; '.join(samples)}.",
            f"Intervals come from {self.outcome.simulated[0].values.shape[1]:,} simulated histories, seed "
            f"{record and record.seed}. They assume that the model is right.",
        ]
        if noise:
            conventions.append(
                f"The long yield's noise has a standard deviation of {show(noise.sd, 'rate')} and a yearly "
                f"persistence of {noise.persistence:.2f}."
            )
        return Document(
            "A mean-reverting real rate (Farmer et al. 2017)",
            f"The long rate is {show(rate.value, 'rate')} a year, with a 90% interval from "
            f"{show(rate.low, 'rate')} to {show(rate.high, 'rate')}.",
            conventions,
            [self._estimates_table(), self._curve_table(), self._blocks_table(), self._comparison_table()],
            LazyCharts(self._charts),
        )

    def _estimates_table(self) -> Table:
        table = self.estimates_table(KINDS)
        before = [show(self.uncorrected[name], kind) for name, kind in KINDS.items()]
        rows = [(*row, text) for row, text in zip(table.rows, before, strict=True)]
        return Table(table.title, [*table.columns, Column("uncorrected", "Uncorrected", "number")], rows)

    def _curve_table(self) -> Table:
        rates = self.outcome.corrected.average_yield(_HORIZONS)
        low, high = np.quantile(self.outcome.draws.average_yield(_HORIZONS[:, None]), INTERVAL, axis=1)
        with np.errstate(over="ignore"):
            factors = [np.exp(-_HORIZONS * each) for each in (rates, high, low)]
        columns = [
            Column("t", "Year", "whole"),
            *(Column(key, title, "rate") for key, title in (("rate", "Spot rate"), *_ENDS)),
            *(Column(f"factor_{key}", title, "factor") for key, title in (("value", "Factor"), *_ENDS)),
        ]
        return Table("The curve", columns, np.column_stack([_HORIZONS, rates, low, high, *factors]).tolist())

    def _blocks_table(self) -> Table:
        columns = [Column("years", "Years"), *(Column(name, name, KINDS[name]) for name in list(KINDS)[:3])]
        rows: list[list[Cell]] = [[years, *found.values()] for years, found in self.blocks.items()]
        caption = "From the short rate alone, uncorrected. A blank could not be estimated."
        return Table("Robustness: the whole sample and its four quarters", columns, rows, caption)

    def _comparison_table(self) -> Table:
        labels: dict[str, tuple[str, Kind]] = {
            "short_negative": ("Short rate is negative", "share"),
            "long_negative": ("Long yield is negative", "share"),
            "inverted": ("Long yield is below the short rate", "share"),
            "correlation": ("Correlation of the two", "number"),
            "short_sd": ("Standard deviation, short", "rate"),
            "long_sd": ("Standard deviation, long", "rate"),
        }
        rows = [
            (text, *(show(value, kind) for value in self.comparison[name].values()))
            for name, (text, kind) in labels.items()
            if name in self.comparison
        ]
        columns = [
            Column("statistic", ""),
            Column("data", "Data", "number"),
            Column("model", "Model", "number"),
        ]
        return Table("Model against data", columns, rows)

    def _charts(self) -> list[Chart]:
        unit = "Real rate (% a year, continuous)"
        curve = spot_trace(self.model.curve(), 400, "continuous", "Fitted curve")
        averages = [float(y.values.mean()) for y in self.data]
        seen = Trace("Average yields in the data", [y.maturity for y in self.data], averages, "points")
        shares = np.linspace(0.01, 0.99, 99)
        spread = []
        for role, data, simulated in zip(_ROLES, self.data, self.outcome.simulated, strict=False):
            spread.append(Trace(f"Data, {role}", shares * 100, np.quantile(data.values, shares), "points"))
            spread.append(Trace(f"Model, {role}", shares * 100, np.quantile(simulated.values, shares)))
        return [
            Chart(
                "The fitted curve, with its 90% interval", "Years ahead", unit, [curve, seen], percent=True
            ),
            Chart("The real rates in the data", "Year", unit, _first_history(self.data), percent=True),
            Chart(
                "One history from the model",
                "Year",
                unit,
                _first_history(self.outcome.simulated),
                percent=True,
            ),
            Chart("Data against model: the spread of rates", "Percentile", unit, spread, percent=True),
        ]


def _first_history(data: list[Yields]) -> list[Trace]:
    traces = []
    for role, yields in zip(_ROLES, data, strict=False):
        years = np.arange(yields.years[0], yields.years[-1] + 1)
        values = np.full(len(years), np.nan)  # A gap shows as a gap.
        values[np.isin(years, yields.years)] = yields.values[:, 0]
        traces.append(Trace(f"{role.title()} ({yields.maturity:g}-year)", years, values))
    return traces


def spreads(data: list[Yields]) -> tuple[Floats, Floats]:
    """The short and the long yields in the years that have both."""
    short, long = data
    return short.values[np.isin(short.years, long.years)], long.values[np.isin(long.years, short.years)]


def _statistics(data: list[Yields]) -> dict[str, float]:
    found = {}
    for role, yields in zip(_ROLES, data, strict=False):
        found[f"{role}_negative"] = float(np.mean(yields.values < 0))
        found[f"{role}_sd"] = float(yields.values.std(axis=0).mean())
    if len(data) == 2 and len((both := spreads(data))[0]) > 2:
        short, long = (values - values.mean(axis=0) for values in both)
        found["inverted"] = float(np.mean(both[1] < both[0]))
        with np.errstate(invalid="ignore", divide="ignore"):
            found["correlation"] = float(
                np.mean((short * long).mean(axis=0) / short.std(axis=0) / long.std(axis=0))
            )
    return found
