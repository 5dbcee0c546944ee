"""An Ornstein-Uhlenbeck fit, with the checks of Farmer et al. (2017)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.fitting.estimates import Fit
from longrate.analysis.fitting.ou_estimation import (
    AutocorrelationFit,
    Yields,
    fit_autocorrelations,
    maximum_likelihood,
)
from longrate.analysis.fitting.ou_procedure import OUEstimation
from longrate.core.arrays import Floats
from longrate.models.ornstein_uhlenbeck import OrnsteinUhlenbeck

PARAMETERS = ("mean", "volatility", "mean_reversion", "price_of_risk")
ROLES = ("short", "long")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class OUFit(Fit):
    """`estimates` are corrected for bias, and `uncorrected` are those before the correction."""

    model: OrnsteinUhlenbeck
    uncorrected: Mapping[str, float]
    data: list[Yields]
    inflation: Floats | None  # Taken off the short rate, in each of its years. None if it was real already.
    outcome: OUEstimation

    @cached_property
    def blocks(self) -> dict[str, dict[str, float]]:
        """The likelihood's estimates on the whole sample, then on each quarter of it (Table 2).

        Mean reversion is held at the whole sample's, since a quarter is too short to give it (footnote 11).
        """
        short, blocks = self.data[0], {}
        rows = np.arange(len(short.years))
        for part in (rows, *np.array_split(rows, 4)):
            fitted = maximum_likelihood(
                short.years[part], short.values[part], self.uncorrected["mean_reversion"]
            )
            estimates = {name: getattr(fitted, name).item() for name in PARAMETERS[:3]}
            blocks[f"{short.years[part[0]]:g}-{short.years[part[-1]]:g}"] = estimates
        return blocks

    @cached_property
    def autocorrelation(self) -> AutocorrelationFit:
        """The source of Table 2's range for mean reversion."""
        return fit_autocorrelations(self.data[0].years, self.data[0].values[:, 0])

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
            "autocorrelation": asdict(self.autocorrelation),
            "comparison": self.comparison,
            "observations": {role: len(y.years) for role, y in zip(ROLES, self.data, strict=False)},
            "failed_simulations": self.outcome.failures,
        }


def spreads(data: list[Yields]) -> tuple[Floats, Floats]:
    """The short and the long yields in the years that have both."""
    short, long = data
    return short.values[np.isin(short.years, long.years)], long.values[np.isin(long.years, short.years)]


def _statistics(data: list[Yields]) -> dict[str, float]:
    def covariance(x: Floats, y: Floats) -> Floats:
        return np.einsum("ij,ij->j", x, y) / len(x) - x.mean(axis=0) * y.mean(axis=0)

    statistics: dict[str, Any] = {}
    with np.errstate(invalid="ignore", divide="ignore"):
        for role, yields in zip(ROLES, data, strict=False):
            statistics[f"{role}_negative"] = np.count_nonzero(yields.values < 0) / yields.values.size
            statistics[f"{role}_sd"] = float(np.sqrt(covariance(yields.values, yields.values).clip(0)).mean())
        if len(data) == 2 and len((both := spreads(data))[0]) > 2:
            short, long = both
            statistics["inverted"] = np.count_nonzero(long < short) / long.size
            scale = np.sqrt(covariance(short, short) * covariance(long, long))
            statistics["correlation"] = float(np.mean(covariance(short, long) / scale))
    return statistics
