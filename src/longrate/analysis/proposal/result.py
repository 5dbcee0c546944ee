"""A proposed table, with its evidence."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from longrate.analysis.backtest.result import Backtest
from longrate.analysis.backtest.scoring import Score
from longrate.analysis.proposal.data import ProposalData
from longrate.analysis.proposal.growth_route import Derivation
from longrate.analysis.proposal.markets_route import RateModels
from longrate.analysis.proposal.ranges import BandRange
from longrate.analysis.proposal.risk import RiskTable
from longrate.analysis.proposal.routes import Routes
from longrate.analysis.proposal.settings import ROUTES
from longrate.analysis.proposal.variations import Variation
from longrate.analysis.stepped_table import SteppedTable
from longrate.core.compounding import Compounding
from longrate.core.curve import Curve
from longrate.core.results import Result
from longrate.models.base import FitRecord, Model
from longrate.models.mixture import Mixture
from longrate.models.schedules import Steps

SHOWN_YEARS = (10, 30, 50, 100, 200, 300, 400)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Proposal(Result):
    """A proposed table, in `model`, with the `curve` that it follows and the evidence for it."""

    model: Steps  # For sure amounts.
    curve: Mixture
    by_beta: tuple[RiskTable, ...]
    table: SteppedTable
    data: ProposalData
    workings: Routes
    backtest: Backtest | None  # None if the history holds no case.
    variations: tuple[Variation, ...]
    ranges: tuple[BandRange, ...]
    schedules: Mapping[str, Curve]
    files: Mapping[str, Sequence[Path | str]] = field(default_factory=dict)  # By the setting that names them.

    def saved_in(self, folder: Path | None) -> Self:
        """A copy whose table gives its files' paths from `folder`, or else their names alone."""
        record = self.model.fit or FitRecord()
        names = {key: [_named_from(folder, x) for x in files] for key, files in self.files.items() if files}
        settings = {**record.settings, "proposal": {**record.settings.get("proposal", {}), **names}}
        return replace(self, model=self.model.replace(fit=record.model_copy(update={"settings": settings})))

    @property
    def routes(self) -> dict[str, Model | None]:
        return {name: self.workings.models.get(name) for name in ROUTES}

    @property
    def route_weights(self) -> dict[str, float]:
        return self.workings.weights

    @property
    def derivation(self) -> Derivation | None:
        return self.workings.growth.derivation if self.workings.growth else None

    @property
    def rate_models(self) -> RateModels | None:
        return self.workings.rate_models

    @property
    def weights(self) -> Mapping[str, float]:
        """By kind, the weights of the models within the markets route."""
        return self.rate_models.weights if self.rate_models else {}

    @property
    def left_out(self) -> Mapping[str, str]:
        return self.rate_models.left_out if self.rate_models else {}

    @property
    def start_rate(self) -> float | None:
        """The annual rate at which those models start."""
        return self.rate_models.setup.start_rate if self.rate_models else None

    @cached_property
    def fitted(self) -> dict[str, Curve]:
        """By kind, the curve of each of those models, with any that were fitted and then left out."""
        candidates = self.rate_models.candidates if self.rate_models else {}
        return {kind: each.model.curve() for kind, each in candidates.items()}

    @cached_property
    def route_curves(self) -> dict[str, Curve]:
        return {name: model.curve() for name, model in self.workings.without_draws().models.items()}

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
        curves = {**self.route_curves, **self.fitted, **self.schedules}
        backtest = self.backtest._fields() if self.backtest else {}
        parts = self.derivation
        return {
            **self.table._fields(),
            "model": self.model.to_dict(),
            "curve": self.curve.to_dict(),
            "routes": {name: model and model.to_dict() for name, model in self.routes.items()},
            "route_weights": self.route_weights,
            "derivation": parts and {**asdict(parts), "safe_rate": parts.safe_rate},
            "by_beta": [{"beta": each.beta, "model": each.model.to_dict()} for each in self.by_beta],
            "ranges": [{**asdict(each), "decided": each.is_decided} for each in self.ranges],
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
