"""A backtest's forecasts, and their scores."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from longrate.analysis.backtest import scoring
from longrate.analysis.backtest.forecasts import BENCHMARKS
from longrate.analysis.backtest.scoring import MIXTURE, ByModel, Forecast, Score, Verdict
from longrate.core.results import Result


@dataclass(frozen=True)
class Failure:
    model: str
    country: str | None
    origin: int
    reason: str


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Backtest(Result):
    """`scores` and `verdicts` are on the cases that their models share."""

    rate: str  # What was forecast, in words.
    models: tuple[str, ...]  # The kinds, then the mixture if there are several.
    schedules: tuple[str, ...]
    forecasts: tuple[Forecast, ...]
    failures: tuple[Failure, ...]
    origins: int  # Counted in each country.
    seed: int

    @cached_property
    def by_model(self) -> ByModel:
        return scoring.by_model(self.forecasts, (*self.models, *BENCHMARKS, *self.schedules))

    @cached_property
    def compared(self) -> ByModel:
        """The forecasts that are compared. The models decide the cases, since the others have them all."""
        kinds = {
            name: forecasts
            for name, forecasts in self.by_model.items()
            if name in self.models and name != MIXTURE
        }
        chosen = scoring.comparable(kinds) if kinds else {}
        return scoring.on_same_cases(
            {
                name: forecasts
                for name, forecasts in self.by_model.items()
                if name in chosen or name not in kinds
            }
        )

    @cached_property
    def scores(self) -> list[Score]:
        return scoring.scores(self.compared)

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return scoring.verdicts(self.compared)

    @cached_property
    def partial_scores(self) -> list[tuple[Score, Score]]:
        """Each model that fails too often to be compared, and the best compared one, on the cases of both."""
        pairs: list[tuple[Score, Score]] = []
        rivals = [name for name in self.compared if name in self.models and name != MIXTURE]
        for name in (name for name in self.by_model if name not in self.compared):
            best = min(rivals, key=lambda rival: sum(each.crps for each in self.compared[rival].values()))
            both = scoring.scores(scoring.on_same_cases({each: self.by_model[each] for each in (name, best)}))
            pairs += zip(both[::2], both[1::2], strict=True)
        return pairs

    def _fields(self) -> Mapping[str, Any]:
        listed = ("scores", "verdicts", "forecasts", "failures")
        return {
            "compounding": "continuous",
            **{key: list(map(asdict, getattr(self, key))) for key in listed},
            "partial_scores": [
                {**asdict(score), "against": rival.model, "against_crps": rival.crps}
                for score, rival in self.partial_scores
            ],
        }
