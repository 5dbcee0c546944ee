"""A curve with the same amount added to every spot rate."""

import numpy as np
from numpy.typing import ArrayLike

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, percent
from longrate.core.curve import Curve
from longrate.core.errors import ModelError
from longrate.core.notes import Note, note
from longrate.core.record import Rate
from longrate.models.composite import Combined, Composite, Part


class Shift(Composite):
    """The spot rates of `part` plus `by`, in that `compounding`.

    Examples
    --------
    >>> round(longrate.Shift(part="uk-2026", by="0.5%").curve().spot_rate(75, compounding="annual"), 4)
    0.032
    """

    kind = "shift"

    part: Part
    by: Rate
    compounding: Compounding = "annual"

    def _combined(self, *parts: Curve) -> Curve:
        return _ShiftedCurve(*parts, by=self.by, annual=self.compounding == "annual")

    def _method_notes(self, curve: Combined) -> list[Note]:
        fact = f"It adds {percent(self.by)} to every {self.compounding} spot rate of {curve.parts[0].name}."
        return [note("shift", fact)]


class _ShiftedCurve(Combined):
    def __init__(self, *parts: Curve, by: float, annual: bool) -> None:
        super().__init__(*parts)
        self.by, self.annual, self._maturities = by, annual, parts[0]._maturities

    def _shifted(self, rates: ArrayLike) -> Floats:
        """Continuous rates. One that the shift takes to -100% a year or below is minus infinity."""
        if not self.annual:
            return np.add(rates, self.by)
        with np.errstate(divide="ignore", over="ignore"):
            shifted = np.log1p(np.maximum(np.expm1(rates) + self.by, -1))
        return np.where(np.isposinf(shifted), rates, shifted)

    def _log_discount(self, t: Floats) -> Floats:
        rates = self._shifted(-self.parts[0]._log_discount(t) / np.where(t == 0, 1, t))
        if (lost := np.isneginf(rates) & (t > 0)).any():
            raise ModelError(f"The shift takes the rate at year {t[lost][0]:g} to -100%. Use a smaller one.")
        return np.where(t == 0, 0, -rates * t)

    def _short_rate(self) -> float:
        return float(self._shifted(self.parts[0]._short_rate()))

    def _long_rate(self) -> float | None:
        return float(self._shifted(rates[0])) if (rates := self._long_rates()) else None
