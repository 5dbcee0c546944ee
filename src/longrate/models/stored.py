"""A simulated curve, and the `[simulated]` table that keeps it in a model file."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.piecewise import TableCurve
from longrate.core.record import Probability, Record
from longrate.version import __version__

Method = Literal["particles", "rejection"]

_PER_ROW = 10


class SimulatedCurve(TableCurve):
    """Yearly factors from a simulation, with the replicates behind their errors."""

    def __init__(
        self,
        log_discounts: Floats,
        ratios: Floats,
        *,
        method: str,
        seed: int,
        paths: int,
        share_kept: float,
        warnings: tuple[str, ...] = (),
    ) -> None:
        super().__init__(np.arange(len(log_discounts)), log_discounts)
        self.method, self.seed, self.paths, self.share_kept = method, seed, paths, share_kept
        self.ratios, self.warnings = ratios, warnings
        self.replicates = [TableCurve(self.times, logs) for logs in self.logs + np.log(ratios)]


class StoredCurve(Record):
    """Numbers are held as text, separated by spaces, which is both shorter and quicker to read.

    `log_discount` covers years 1 to the last, ten to a row. Each row of `replicates` is one independent
    simulation: the log of its factor over the curve's, at `replicate_years`. Errors change slowly with the
    horizon, so straight lines join them.
    """

    digest: str  # Of the parameters that were simulated.
    method: str
    seed: int
    paths: int
    share_kept: Probability
    version: str | None = None
    warnings: tuple[str, ...] = ()
    log_discount: Annotated[tuple[str, ...], Field(repr=False)]
    replicate_years: Annotated[str, Field(repr=False)]
    replicates: Annotated[tuple[str, ...], Field(min_length=2, repr=False)]

    @classmethod
    def of(cls, curve: SimulatedCurve, digest: str) -> Self:
        last = int(curve.horizon)
        step = _PER_ROW * math.ceil(last / 200)
        knots = sorted({1, 2, 3, 5, 10, 15, 30, 50, *range(step, last, step), last - 1, last})
        knots = [year for year in knots if 1 <= year <= last]
        rows = (curve.logs[first : first + _PER_ROW] for first in range(1, last + 1, _PER_ROW))
        return cls(
            digest=digest,
            method=curve.method,
            seed=curve.seed,
            paths=curve.paths,
            share_kept=float(f"{curve.share_kept:.4g}"),
            version=__version__,
            warnings=curve.warnings,
            log_discount=[_text(row, "z.7f") for row in rows],
            replicate_years=" ".join(map(str, knots)),
            replicates=[_text(row, "z.3g") for row in np.log(curve.ratios[:, knots])],
        )

    @property
    def years(self) -> int:
        return int(_numbers(self.replicate_years)[-1])

    def curve(self) -> SimulatedCurve:
        logs, knots = _numbers("0", *self.log_discount), _numbers("0", self.replicate_years)
        years = np.arange(len(logs))
        ratios = np.exp([np.interp(years, knots, _numbers("0", row)) for row in self.replicates])
        return SimulatedCurve(
            logs,
            ratios / ratios.mean(axis=0),
            method=self.method,
            seed=self.seed,
            paths=self.paths,
            share_kept=self.share_kept,
            warnings=self.warnings,
        )

    @model_validator(mode="after")
    def _check_numbers(self) -> Self:
        try:
            logs, knots = _numbers(*self.log_discount), _numbers("0", self.replicate_years)
            gaps = np.array([_numbers("0", row) for row in self.replicates])
            in_range = np.isfinite(logs).all() and (np.abs(gaps) < 700).all()
            years_rise = (np.diff(knots) > 0).all()
            complete = len(logs) == knots[-1] > 0 and gaps.shape[1] == len(knots)
            if in_range and years_rise and complete:
                return self
        except ValueError:
            pass
        raise ValueError(
            "its numbers are damaged or incomplete. Delete the [simulated] table to have the curve simulated "
            "again"
        )


def _text(values: Floats, style: str) -> str:
    return " ".join(format(value, style) for value in values)


def _numbers(*rows: str) -> Floats:
    return np.array(" ".join(rows).split(), float)
