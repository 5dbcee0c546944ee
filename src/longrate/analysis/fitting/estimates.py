"""What every fit returns: a model, and estimates with their intervals."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from longrate.analysis.fitting.sample import Sample
from longrate.core.arrays import Floats
from longrate.core.curve import INTERVAL
from longrate.core.documents import Column, Kind, Table, show
from longrate.core.results import WARNING, InputFile, Result
from longrate.models.base import DataFile, FitRecord, Model
from longrate.version import __version__

_DRAW_PLACES = 7  # Far finer than any interval, and short enough to read.


@dataclass(frozen=True)
class Estimate:
    """A value with its 5% and 95% points, where they are known."""

    value: float
    low: float | None = None
    high: float | None = None

    @classmethod
    def among(cls, value: float, draws: Floats) -> "Estimate":
        low, high = np.quantile(draws, INTERVAL)
        return cls(float(value), float(low), float(high))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit(Result):
    """A fitted model. It can stand wherever a curve's spec is taken."""

    model: Model
    estimates: Mapping[str, Estimate]

    def _fields(self) -> Mapping[str, Any]:
        estimates = {name: asdict(estimate) for name, estimate in self.estimates.items()}
        return {"model": self.model.to_dict(), "estimates": estimates}

    def _rows(self) -> Table:
        columns = [Column("estimate", ""), *(Column(key, "", "number") for key in ("value", "low", "high"))]
        return Table("", columns, [(name, e.value, e.low, e.high) for name, e in self.estimates.items()])

    def estimates_table(
        self, kinds: Mapping[str, Kind], title: str = "Estimates", caption: str = ""
    ) -> Table:
        """The estimates named in `kinds`, each shown as its kind of number."""
        titles = {"value": "Estimate", "low": "5%", "high": "95%"}
        rows = [
            (name, *(show(getattr(self.estimates[name], key), kind) for key in titles))
            for name, kind in kinds.items()
        ]
        columns = [Column("estimate", ""), *(Column(key, text, "number") for key, text in titles.items())]
        return Table(title, columns, rows, caption)


def fit_record(
    inputs: Iterable[InputFile],
    years: Floats,
    sample: Sample,
    settings: Mapping[str, Any],
    *,
    seed: int | None,
    command: str | None,
    note_records: Sequence[Any] = (),
    draws: Mapping[str, Floats] | None = None,
) -> FitRecord:
    """The `[fit]` table for a fit on `years`. The warnings among `notes` travel with the model."""
    settings = {**settings, "exclude": list(sample.exclude) or None}
    return FitRecord(
        data=tuple(DataFile(name=file.name, sha256=file.sha256) for file in inputs),
        years=(int(years.min()), int(years.max())),
        settings={key: value for key, value in settings.items() if value is not None},
        seed=seed,
        version=__version__,
        command=command,
        warnings=tuple(str(note) for note in note_records if str(note).startswith(WARNING)),
        draws={name: tuple(xs.round(_DRAW_PLACES).tolist()) for name, xs in (draws or {}).items()},
    )
