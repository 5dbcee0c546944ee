"""A growth fit, laid out to show what is estimated, what is chosen, and how much the bound matters."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.fitting.estimates import Fit
from longrate.core.arrays import Floats
from longrate.core.compounding import percent
from longrate.core.curve_notes import spot_trace
from longrate.core.documents import Chart, Column, Document, Table, Trace, show
from longrate.models.consumption import ConsumptionModel

_HORIZONS = (1, 100, 200, 400)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GrowthFit(Fit):
    model: ConsumptionModel
    years: Floats
    growth: Floats
    defaulted: tuple[str, ...]  # The tastes that the user left at their defaults.
    bound: float
    by_bound: Mapping[float, ConsumptionModel]

    @cached_property
    def sensitivity(self) -> dict[float, list[float | None]]:
        """For each bound, the safe rate at 1, 100, 200 and 400 years, and in the limit."""
        curves = {bound: model.curve() for bound, model in self.by_bound.items()}
        return {
            bound: [*c.spot_rate(_HORIZONS, compounding="continuous"), c.long_rate(compounding="continuous")]
            for bound, c in curves.items()
        }

    def _fields(self) -> Mapping[str, Any]:
        bounds = [
            {"bound": bound, "t": _HORIZONS, "spot_rate": rates[:-1], "long_rate": rates[-1]}
            for bound, rates in self.sensitivity.items()
        ]
        return {**super()._fields(), "bounds": bounds}

    def document(self) -> Document:
        rates, known = self.sensitivity[self.bound], self.years[~np.isnan(self.growth)]
        tastes = {
            "impatience": percent(self.model.impatience),
            "risk_aversion": f"{self.model.risk_aversion:g}",
        }
        choices = Table(
            "Your choices, which the data say nothing about",
            [Column("choice", ""), Column("value", "Value", "number"), Column("set_by", "Set by")],
            [
                (
                    key,
                    text,
                    f"default; change it with --{key.replace('_', '-')}" if key in self.defaulted else "you",
                )
                for key, text in tastes.items()
            ],
        )
        bounds = Table(
            "How much the bound matters: safe spot rates",
            [
                Column("bound", "Cut from each tail"),
                *(Column(f"t{t}", f"Year {t}", "rate") for t in _HORIZONS),
                Column("long_rate", "Limit", "rate"),
            ],
            [
                ((percent(bound) if bound else "nothing") + " (used)" * (bound == self.bound), *found)
                for bound, found in reversed(self.sensitivity.items())
            ],
            "The worst case that the bounds allow sets the long rate. Change the cut with --bound.",
        )
        caption = "The long rate has no interval of its own: it already prices the uncertainty."
        unit = "Real rate (% a year, continuous)"
        curves = [spot_trace(self.model.curve(beta), 400, "continuous", f"Beta {beta}") for beta in (0, 1)]
        trend = np.full(2, self.estimates["trend"].value)
        history = [
            Trace("Data", self.years, self.growth),
            Trace("Fitted trend", known[[0, -1]], trend, "dashed"),
        ]
        return Document(
            "Growth with an uncertain trend (Gollier 2012)",
            f"The safe rate goes from {show(rates[0], 'rate')} in the first year to "
            f"{show(rates[-2], 'rate')} "
            f"at 400 years, and {show(rates[-1], 'rate')} in the limit.",
            [
                f"Real rates, continuously compounded. Growth in {len(known)} years, "
                f"{known[0]:g}-{known[-1]:g}."
            ],
            [self.estimates_table(dict.fromkeys(self.estimates, "rate"), caption=caption), choices, bounds],
            [
                Chart("The fitted curves, with 90% intervals", "Years ahead", unit, curves, percent=True),
                Chart("Data against model", "Year", "Growth (% a year)", history, percent=True),
            ],
        )
