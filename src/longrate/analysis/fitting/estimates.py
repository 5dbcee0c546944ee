"""What every fit returns: a model, and estimates with their intervals."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import numpy as np

from longrate.analysis.fitting.sample import Sample
from longrate.core.arrays import Floats
from longrate.core.curve import INTERVAL
from longrate.core.notes import Note
from longrate.core.results import InputFile, Result
from longrate.core.weighing import Outcome
from longrate.models.base import DataFile, FitRecord, Model
from longrate.models.stored_warnings import warnings_to_texts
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
    """A model fitted to history. It can stand wherever a curve's spec is taken.

    Attributes
    ----------
    model
        The fitted `Model`. Its `fit` records the data, the settings and the warnings.
    estimates
        By name, each with its `value`, and its 5% and 95% points `low` and `high` where they are known.
    notes
        Which columns and years were used, and what the data cannot pin.

    Examples
    --------
    >>> fit = longrate.fit_growth(longrate.write_example("history"))
    >>> isinstance(fit, longrate.Fit), list(fit.estimates)
    (True, ['trend', 'volatility', 'long_rate'])
    >>> longrate.save(fit, "growth.toml")
    """

    headline: ClassVar[str] = "long_rate"

    model: Model
    estimates: Mapping[str, Estimate]

    @property
    def _headline(self) -> tuple[str, Estimate]:
        """The rate by which fits are compared, with its key."""
        return self.headline, self.estimates[self.headline]

    @property
    def _outcome(self) -> Outcome:
        """What an answer to a question is judged by."""
        name, estimate = self._headline
        text = f"a {name.replace('_', ' ')} of {estimate.value:z.2%}"
        return Outcome(text, {name: each.value for name, each in self.estimates.items()})

    def _fields(self) -> Mapping[str, Any]:
        estimates = {name: asdict(estimate) for name, estimate in self.estimates.items()}
        return {"model": self.model.to_dict(), "estimates": estimates, "parameters": self.model._parameters}


def fit_record(
    inputs: Iterable[InputFile],
    years: Floats,
    sample: Sample,
    settings: Mapping[str, Any],
    *,
    seed: int | None,
    note_records: Sequence[Note],
    draws: Mapping[str, Floats] | None = None,
) -> FitRecord:
    """The `[fit]` table for a fit on `years`. The warnings among its notes travel with the model."""
    settings = {**settings, "exclude": list(sample.excluded) or None}
    return FitRecord(
        data=tuple(DataFile(name=file.name, sha256=file.sha256) for file in inputs),
        years=(int(years.min()), int(years.max())),
        settings={key: value for key, value in settings.items() if value is not None},
        seed=seed,
        version=__version__,
        command=sample.command,
        warnings=warnings_to_texts(note_records),
        draws={name: tuple(xs.round(_DRAW_PLACES).tolist()) for name, xs in (draws or {}).items()},
    )
