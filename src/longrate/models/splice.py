"""One curve for the near years and another for the far ones, joined by their forward rates."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.core.errors import ParameterError
from longrate.core.notes import Note, note
from longrate.core.record import Number
from longrate.models.composite import Combined, Composite, Part

_CELLS = 32
_NODES = (np.polynomial.legendre.leggauss(8)[0] + 1) / 2
_POWERS = np.arange(1, len(_NODES) + 1)
_INTEGRAL = np.linalg.inv(np.vander(_NODES, increasing=True)).T / _POWERS
"""From values at the nodes to the coefficients of x, x^2... in their integral from 0 to x."""

Year = Annotated[Number, Field(ge=0, le=1e6)]


class Splice(Composite):
    """The forward rates of `near` up to year `at`, and those of `far` from year `until`.

    In between, the weight on the instantaneous forward rate of `far` rises linearly from 0 to 1. Both parts
    count their years from the origin.

    Examples
    --------
    >>> curve = longrate.Splice(near="4%", far="uk-2026", at=20, until=30).curve()
    >>> curve.forward_rate([0, 30], [20, 75], compounding="annual").round(4).tolist()
    [0.04, 0.025]
    """

    kind = "splice"

    near: Part
    far: Part
    at: Year
    until: Year | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.until is not None and self.until < self.at:
            raise ValueError(f"until: year {self.until:g} is before at, year {self.at:g}. Put them in order")
        return self

    @property
    def _years(self) -> list[float]:
        return [self.until or self.at]

    def _combined(self, *parts: Curve) -> Curve:
        until = self.until or self.at
        for role, part in zip(("near", "far"), parts, strict=True):
            if part.horizon < until:
                raise ParameterError(
                    f"The splice needs its {role} curve up to year {until:g}, but {part.name} ends at its "
                    f"horizon, year {part.horizon:g}. Join them by then."
                )
        return _SplicedCurve(*parts, at=self.at, until=until)

    def _method_notes(self, curve: "_SplicedCurve") -> list[Note]:
        near, far = curve.parts
        then = f"from year {curve.until:g}, with a blend between" if curve.until > self.at else "after that"
        fact = f"It has the forward rates of {near.name} up to year {self.at:g}, and of {far.name} {then}."
        return [note("splice", fact)]


class _SplicedCurve(Combined):
    """With g = ln D_far - ln D_near and the weight w, ln D = ln D_near + w g - the integral of g dw.

    That integral is of a polynomial through g in each of some cells, whose edges include the parts' corners.
    """

    def __init__(self, *parts: Curve, at: float, until: float) -> None:
        super().__init__(*parts)
        self.at, self.until, self.horizon = at, until, parts[1].horizon
        self.offset = 0.0  # ln D - ln D_far, once the join is past.
        if until > at:
            corners = [t for t in self._corners() if at < t < until]
            self.edges = np.union1d(np.linspace(at, until, _CELLS + 1), corners)
            self.widths = np.diff(self.edges)
            t = (self.edges[:-1, None] + self.widths[:, None] * _NODES).ravel()
            gaps = (parts[1]._log_discount(t) - parts[0]._log_discount(t)).reshape(-1, len(_NODES))
            self.terms = gaps @ _INTEGRAL * (self.widths / (until - at))[:, None]
            self.before = np.append(0, self.terms.sum(axis=1).cumsum())
            self.offset = -self.before[-1]
        else:
            self.offset = (parts[0]._log_discount(np.array([at])) - parts[1]._log_discount(np.array([at])))[0]

    def _log_discount(self, t: Floats) -> Floats:
        near = self.parts[0]._log_discount(np.minimum(t, self.until))
        far = self.parts[1]._log_discount(t)
        logs = np.where(t <= self.at, near, far + self.offset)
        if (blended := (t > self.at) & (t < self.until)).any():
            t, near, far = t[blended], near[blended], far[blended]
            cell = np.searchsorted(self.edges, t) - 1
            x = (t - self.edges[cell]) / self.widths[cell]
            integral = self.before[cell] + (self.terms[cell] * x[:, None] ** _POWERS).sum(axis=1)
            logs[blended] = near + (t - self.at) / (self.until - self.at) * (far - near) - integral
        return logs

    @property
    def _leading(self) -> tuple[Curve, ...]:
        return self.parts[:1] if self.until else self.parts[1:]

    def _short_rate(self) -> float:
        return self._leading[0]._short_rate()

    def _long_rate(self) -> float | None:
        return self.parts[1]._long_rate()

    def _corners(self) -> set[float]:
        near, far = (part._corners() for part in self.parts)
        return {self.at, self.until, *(t for t in near if t < self.until), *(t for t in far if t > self.at)}
