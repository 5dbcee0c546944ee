"""A proposed table, with its evidence."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from longrate.analysis.backtest.rates import RateHistory
from longrate.analysis.backtest.result import Backtest
from longrate.analysis.backtest.scoring import Score
from longrate.analysis.fitting.estimates import Estimate
from longrate.analysis.stepped_table import SteppedTable
from longrate.core.compounding import Compounding
from longrate.core.curve import Curve
from longrate.core.results import Result
from longrate.models.base import FitRecord
from longrate.models.mixture import Mixture
from longrate.models.schedules import Steps

SHOWN_YEARS = (10, 30, 50, 100, 200, 300, 400)
TREND_FLOOR = (
    "The far bands rest on an assumption that no data test: the drifting trend never takes the rate below "
    "0%, and its rates fall towards that floor."
)


@dataclass(frozen=True)
class Variation:
    """The table's rates on the same edges, had one choice been made otherwise."""

    choice: str  # "window", "weights", "start" or "prior".
    label: str
    weights: Mapping[str, float]  # Empty if no model is left.
    rates: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Proposal(Result):
    """A proposed table, in `model`, with the `curve` that it follows and the evidence for it."""

    model: Steps
    curve: Mixture
    weights: Mapping[str, float]
    weighting: str  # Why they are so, in words.
    left_out: Mapping[str, str]
    start_rate: float  # Annual.
    table: SteppedTable
    backtest: Backtest | None  # None if the history holds no case.
    variations: tuple[Variation, ...]
    fitted: Mapping[str, Curve]  # By kind, with any that were left out.
    estimates: Mapping[str, Mapping[str, Estimate]]
    schedules: Mapping[str, Curve]
    rates: RateHistory
    files: Mapping[str, Sequence[Path | str]] = field(default_factory=dict)  # By the setting that names them.

    def saved_in(self, folder: Path | None) -> Self:
        """A copy whose table gives its files' paths from `folder`, or else their names alone."""
        record = self.model.fit or FitRecord()
        names = {key: [_named_from(folder, x) for x in files] for key, files in self.files.items() if files}
        settings = {**record.settings, "proposal": {**record.settings.get("proposal", {}), **names}}
        return replace(self, model=self.model.replace(fit=record.model_copy(update={"settings": settings})))

    @property
    def scores(self) -> list[Score]:
        return self.backtest.scores if self.backtest else []

    def spot_rates(self, curve: Curve) -> list[float | None]:
        """A curve's spot rates in the table's compounding, at each of `shown_years` that it reaches."""
        compounding: Compounding = self.model.compounding
        return [
            curve.spot_rate(t, compounding=compounding) if t <= curve.horizon else None
            for t in self.shown_years
        ]

    @property
    def shown_years(self) -> list[int]:
        last = int(self.table.years[-1])
        return [*(year for year in SHOWN_YEARS if year < last), last]

    def _fields(self) -> Mapping[str, Any]:
        curves = {**self.fitted, **self.schedules}
        backtest = self.backtest._fields() if self.backtest else {}
        return {
            **self.table._fields(),
            "model": self.model.to_dict(),
            "curve": self.curve.to_dict(),
            "weights": self.weights,
            "left_out": self.left_out,
            "start_rate": self.start_rate,
            **{key: backtest.get(key, []) for key in ("scores", "verdicts", "partial_scores")},
            "variations": list(map(asdict, self.variations)),
            "spot_rates": {
                "t": np.array(self.shown_years),
                "curves": {k: self.spot_rates(c) for k, c in curves.items()},
            },
        }


def _named_from(folder: Path | None, file: Path | str) -> str:
    """A file's path from a folder; or its name alone, if that path would pass through the disk's root."""
    if isinstance(file, str):
        return file
    file = file.parent.resolve() / file.name
    if folder is None or folder.resolve().parts[:2] != file.parts[:2]:
        return file.name
    return Path(os.path.relpath(file, folder.resolve())).as_posix()
