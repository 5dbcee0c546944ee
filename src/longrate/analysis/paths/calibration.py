"""The Ramsey rule whose safe rates on the paths match a target curve.

The safe spot rate at t years is impatience - ln E[(c_t / c_0)^-risk_aversion] / t.

References
----------
Gollier (2012), section 2, equation 8: the safe rate.
Newell, Pizer and Prest, "A Discounting Rule for the Social Cost of Carbon" (2022): the calibration, which the
US EPA (2023) follows. docs/paths.md lists where this one differs from the EPA's script.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from longrate.analysis.paths.ensemble import Ensemble
from longrate.analysis.paths.rules import EpaRule, Ramsey
from longrate.core.arrays import Floats
from longrate.core.compounding import percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.formatting import show
from longrate.core.notes import Note, note, warning
from longrate.core.piecewise import TableCurve
from longrate.core.settings import Setting

EPA_TARGET = "epa-2023"
NEAR_TERM = 10
_RISK_AVERSIONS = (0, 0.5, 1, 1.5, 2, 3, 5, 10)


@dataclass(frozen=True, eq=False)
class Calibration:
    """The `impatience` and `risk_aversion` whose safe `rates` on the paths come nearest to a `target`."""

    impatience: float
    risk_aversion: float
    target: str
    t: Floats
    rates: Floats  # Continuous safe spot rates, from the paths.
    target_rates: Floats
    near_term: float | None  # The 10-year rate that was held.

    @property
    def worst_error(self) -> float:
        return float(np.abs(self.rates - self.target_rates).max())

    @property
    def rule(self) -> Ramsey:
        held = "" if self.near_term is None else f" at {percent(self.near_term)}"
        name = f"calibrated to {self.target}{held}"
        rule = Ramsey(impatience=self.impatience, risk_aversion=self.risk_aversion, name=name)
        if self.target == EPA_TARGET and self.near_term is not None:
            return EpaRule(**dict(rule), near_term=self.near_term)
        return rule


def epa_target(start: float) -> Curve:
    """The curve to which the US EPA (2023) fitted its rules, from any starting rate.

    The rate is a random walk with an uncertain step, after Bauer and Rudebusch, and no path's factor exceeds
    1. Given the step, the sum of the rates is normal, so the mean that the EPA simulates has a closed form.
    """
    from scipy.special import gammaincinv, log_ndtr, ndtr

    precision = 2.04 * gammaincinv(50, (np.arange(200)[:, None] + 0.5) / 200)
    step, t = 1.003 * 0.02047 / np.sqrt(precision), np.arange(2.0, 501)
    mean, spread = start * t, step * np.sqrt((t - 1) * t * (2 * t - 1) / 6)
    factors = ndtr(-mean / spread) + np.exp(spread**2 / 2 - mean + log_ndtr(mean / spread - spread))
    curve = TableCurve(np.arange(501), [0, -max(start, 0), *np.log(factors.mean(axis=0))])
    return curve.labelled(
        name=EPA_TARGET, source="US EPA, Report on the Social Cost of Greenhouse Gases (2023)"
    )


def calibrated(paths: Ensemble, target: Curve, near_term: float | None) -> Calibration:
    """The impatience and risk aversion whose safe spot rates come nearest the target's in least squares.

    Neither may be negative. With a `near_term` rate, only pairs that give that 10-year rate take part.
    """
    from scipy.optimize import brentq, minimize_scalar

    t = paths.t[1:]
    used = t <= target.horizon
    if used.sum() < 2:
        raise InputError(
            f"Calibration needs at least 2 of the paths' years within the horizon of {target.name}."
        )
    if near_term is not None and t[-1] < NEAR_TERM:
        raise InputError(f"{Setting('near_term')} holds the {NEAR_TERM}-year rate. Give paths that long.")
    wanted = target.spot_rate(t[used], compounding="continuous")

    @cache
    def fitted(risk_aversion: float) -> tuple[float, Floats]:
        """The best impatience for this risk aversion, and the safe rates at an impatience of 0."""
        expected = sum(
            paths.weights[rows] @ np.exp(-risk_aversion * (logs - logs[:, :1]))
            for _, rows, logs in paths.blocks()
        )
        falls = -np.log(expected)
        rates = (falls[1:] / t)[used]
        if near_term is None:
            return max(float(np.mean(wanted - rates)), 0.0), rates
        return near_term - float(np.interp(NEAR_TERM, paths.t, falls)) / NEAR_TERM, rates

    def loss(risk_aversion: float) -> float:
        impatience, rates = fitted(risk_aversion)
        return float(np.nan_to_num(np.mean((impatience + rates - wanted) ** 2), nan=math.inf))

    with np.errstate(all="ignore"):
        edges = [
            brentq(lambda x: fitted(x)[0], low, high, xtol=1e-14)
            for low, high in pairwise(_RISK_AVERSIONS)
            if -math.inf < fitted(low)[0] * fitted(high)[0] < 0
        ]
        grid = sorted({*_RISK_AVERSIONS, *edges})
        if not (allowed := [x for x in grid if x in edges or fitted(x)[0] >= -1e-15]):
            raise InputError(
                f"On these paths, only a negative impatience gives so low a {NEAR_TERM}-year rate. "
                f"Raise {Setting('near_term')}."
            )
        best = min(allowed, key=loss)
        around = [x for x in grid[max(grid.index(best) - 1, 0) : grid.index(best) + 2] if x in allowed]
        refined = minimize_scalar(
            loss, bounds=(around[0], around[-1]), method="bounded", options={"xatol": 1e-8}
        )
        best = float(min(refined.x, best, key=loss) if fitted(refined.x)[0] >= 0 else best)
    impatience = 0.0 if best in edges else max(fitted(best)[0], 0.0)
    return Calibration(
        impatience, best, target.name, t[used], impatience + fitted(best)[1], wanted, near_term
    )


def calibration_notes(calibration: Calibration, paths: Ensemble) -> Iterator[Note]:
    target = calibration.target
    if calibration.t[-1] < paths.t[-1]:
        fact = f"The calibration uses the years up to the horizon of {target}, {calibration.t[-1]:g}."
        yield note("calibration", fact, place=target)
    if calibration.impatience == 0 or calibration.risk_aversion in (0, _RISK_AVERSIONS[-1]):
        fact = "The calibration stops at a bound: impatience of 0, or risk aversion of 0 or 10."
        if calibration.near_term is not None and calibration.impatience == 0:
            fact += " With the near-term rate held, a closer fit on these paths needs a negative impatience."
        yield warning("calibration-bound", fact, place=target)
    if np.ptp(calibration.target_rates) < 1e-9:
        fact = f"The target, {target}, is one rate at every horizon, so this is not the EPA's calibration."
        if calibration.risk_aversion < 0.05:
            fact += (
                " Only a risk aversion of about 0 gives so flat a curve. The rule then discounts rich and "
                "poor paths alike, and ignores the covariance of damages with growth."
            )
        advice = "To hold only the near-term rate and let later ones fall, as the EPA does, give {} with {}."
        rate = (
            round(np.expm1(calibration.target_rates[0]), 4)
            if calibration.near_term is None
            else calibration.near_term
        )
        settings = Setting("calibrate", EPA_TARGET), Setting("near_term", percent(rate if rate > 0 else 0.02))
        yield warning("flat-target", fact, advice, *settings, place=target)
    elif calibration.near_term is None and calibration.t[-1] >= NEAR_TERM:
        ours, theirs = (
            show(np.interp(NEAR_TERM, calibration.t, x), "rate")
            for x in (calibration.rates, calibration.target_rates)
        )
        fact = f"The calibrated {NEAR_TERM}-year rate is {ours} (continuous), where {target} has {theirs}."
        yield note("near-term", fact, "{} holds it, as the EPA does.", Setting("near_term"), place=target)
