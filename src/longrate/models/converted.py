"""A real curve made nominal, or a nominal one made real."""

import math
from typing import Literal

from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.core.notes import Note, note
from longrate.models.base import Model
from longrate.models.composite import Combined, Composite, Part, how_to_mark


class Converted(Composite):
    """A real curve made nominal, or a nominal one made real.

        nominal factor = real factor x the factor of inflation

    `inflation` is any curve, such as "2%".

    References
    ----------
    This is the exact Fisher relation, as in footnote 15 of Freeman et al. (2015).

    Examples
    --------
    >>> curve = longrate.Converted(part="3%", to="nominal", inflation="2%").curve()
    >>> curve.nominal, round(curve.spot_rate(10, compounding="annual"), 4)
    (True, 0.0506)
    """

    kind = "converted"

    part: Part
    to: Literal["real", "nominal"]
    inflation: Part

    @property
    def _rates(self) -> list[Model]:
        return [self.part]

    @property
    def _other_parts(self) -> list[Model]:
        return [self.inflation]

    def _is_nominal(self) -> bool:
        if self.part.nominal == (self.to == "nominal"):
            name = self.part.name or self.part.kind
            remedy = "Use it as it is" if self.part.nominal else how_to_mark(name)
            raise ValueError(f"to: {name} is {self.to} already. {remedy}")
        return self.to == "nominal"

    def _likely_prices(self) -> None:
        return None

    @property
    def _why_prices_matter(self) -> str:
        return "Inflation is added to it, though most market rates are nominal already."

    def _asks_prices_of(self, part: Model) -> bool:
        """To make a curve nominal is to say that it is real, unless it looks like a market's."""
        return part is self.part and part.likely_prices == "nominal"

    def _combined(self, *parts: Curve) -> Curve:
        return _ConvertedCurve(*parts, sign=1 if self.to == "nominal" else -1)

    def _method_notes(self, curve: Combined) -> list[Note]:
        part, inflation = curve.parts
        return [note("converted", f"It is {part.name} made {self.to}, with {inflation.name} as inflation.")]


class _ConvertedCurve(Combined):
    def __init__(self, *parts: Curve, sign: int) -> None:
        super().__init__(*parts)
        self.sign, self._maturities = sign, parts[0]._maturities

    def _log_discount(self, t: Floats) -> Floats:
        return self.parts[0]._log_discount(t) + self.sign * self.parts[1]._log_discount(t)

    def _short_rate(self) -> float:
        return self.parts[0]._short_rate() + self.sign * self.parts[1]._short_rate()

    def _long_rate(self) -> float | None:
        if not (rates := self._long_rates()):
            return None
        rate = rates[0] + self.sign * rates[1]
        return None if math.isnan(rate) else rate  # NaN is infinity less infinity.
