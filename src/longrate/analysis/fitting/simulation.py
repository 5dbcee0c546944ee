"""How a fitted model's curve is simulated."""

from typing import Self, TypeVar

import numpy as np
from pydantic import model_validator

from longrate.core.arrays import whole_number
from longrate.core.compounding import as_small_rate, to_continuous
from longrate.core.curve_notes import rising_warning
from longrate.core.errors import InputError
from longrate.core.formatting import show
from longrate.core.notes import Note, note
from longrate.core.progress import Progress
from longrate.core.request import RequestKeys, Unchecked
from longrate.core.settings import Setting
from longrate.models.simulated import LONGEST_SIMULATION, SimulatedModel, check_settings
from longrate.models.stored import Method

_ROUGH_PATHS = 4000
_Usual = TypeVar("_Usual")
_Model = TypeVar("_Model", bound=SimulatedModel)


class ProgressKeys(RequestKeys):
    """The key of any long work.

    Parameters
    ----------
    progress
        A function that is called with the share done. An exception from it stops the work.
    """

    progress: Progress | None = None


class Simulation(ProgressKeys):
    """The settings of every fit that simulates its curve.

    Parameters
    ----------
    start_rate
        The real rate of the first year, compounded annually, such as 4%. By default the sample's
        average, or for the trend fit its last trend.
    years
        The length of each path, and so the curve's horizon.
    method
        particles is far more precise; rejection is the procedure of Freeman et al.
    paths
        A fixed number of paths, in place of a target. rejection keeps 300,000 by default.
    target_error
        With particles, the largest standard error of any year's factor, such as 0.5%.
    seed
        The seed of the random numbers.
    """

    start_rate: Unchecked[float | str | None] = None
    years: Unchecked[int] = 400
    method: Method = "particles"
    paths: Unchecked[int | None] = None
    target_error: Unchecked[float | str] = 0.01
    seed: Unchecked[int] = 0

    @model_validator(mode="after")
    def _check_simulation(self) -> Self:  # Bad settings are refused before any long work starts.
        whole_number(self.years, "The number of years", 1, LONGEST_SIMULATION)
        check_settings(self.method, self.paths, self._target, self.seed, self.years)
        self.start_or(None)
        return self

    @property
    def _target(self) -> float:
        return as_small_rate(self.target_error, str(Setting("target_error")))

    @property
    def rough(self) -> Self:
        """Settings that give a spot rate to a tenth of a point, for comparing the answers to a question."""
        return self.replace(method="particles", paths=_ROUGH_PATHS, progress=None)

    def start_or(self, usual: _Usual) -> float | _Usual:
        """The first year's rate, continuous, or `usual` if none was given."""
        return usual if self.start_rate is None else continuous(self.start_rate, "start_rate")

    def curve_notes(
        self, model: SimulatedModel, usual: str = "the sample's average real rate,"
    ) -> list[Note]:
        """The notes on the curve of a model that `simulate` returned."""
        curve = model.curve()
        start = curve.short_rate(compounding="continuous")
        rate = f"{show(start, 'rate')} continuous ({show(np.expm1(start), 'rate')} annual)"
        if self.start_rate is None:
            fact = f"Paths start from {usual} {rate}."
            first = note("start-rate", fact, "{} sets another.", Setting("start_rate"))
        else:
            first = note("start-rate", f"Paths start from {rate}.")
        return [first, *curve.note_records, *rising_warning(curve, model.years)]

    def simulate(self, model: _Model) -> _Model:
        """The model, holding its simulated curve."""
        return model.with_simulation(self.method, self.paths, self._target, self.seed, progress=self.progress)


def continuous(annual: float | str, setting: str, bare_limit: float = 0.1) -> float:
    """The continuous equivalent of a setting that is compounded annually, like the data."""
    if not -1 < (rate := as_small_rate(annual, str(Setting(setting)), bare_limit)) < 1:
        raise InputError(f"{Setting(setting)} cannot be {annual}. Give a rate between -100% and 100%.")
    return to_continuous(rate, "annual")
