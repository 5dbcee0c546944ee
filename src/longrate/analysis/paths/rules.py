"""Ramsey's rule on a path, the EPA's presets, and the tastes that match a target curve."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from longrate.analysis.paths.ensemble import Ensemble
from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.record import Number, Rate, Record

LARGEST_CALIBRATED = 10.0


class Ramsey(Record):
    """On each path, D(t) = exp(-impatience t) (c_t / c_0)^-risk_aversion, with a continuous impatience."""

    impatience: Rate
    risk_aversion: Annotated[Number, Field(ge=0, le=100)]
    name: str | None = None

    @property
    def title(self) -> str:
        return self.name or f"ramsey:{self.impatience * 100:.6g}%,{self.risk_aversion:.6g}"


# US EPA, Report on the Social Cost of Greenhouse Gases (2023), named by their near-term rates.
EPA_2023 = {
    "epa-2023-1.5": (9.149593701501535e-5, 1.0160102648044234),
    "epa-2023-2": (0.001972641562389354, 1.2444589479616779),
    "epa-2023-2.5": (0.004618784772840901, 1.4211580565965207),
}


def growth_rates(paths: Ensemble, risk_aversion: float) -> Floats:
    """The safe rate at each time after the first, with no impatience: -ln E[(c_t / c_0)^-eta] / t."""
    expected = np.zeros(len(paths.t))
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        for rows, logs, _ in paths.blocks():
            expected += paths.weights[rows] @ np.exp(-risk_aversion * (logs - logs[:, :1]))
        return -np.log(expected[1:]) / paths.t[1:]


def calibrated(paths: Ensemble, target: Curve) -> Ramsey:
    """The tastes, neither negative, whose safe spot rates come nearest the target's in least squares."""
    from scipy.optimize import minimize_scalar

    used = paths.t[1:] <= target.horizon
    if used.sum() < 2:
        raise InputError(
            f"Calibration needs at least 2 of the paths' years within the horizon of {target.name}."
        )
    wanted = target.spot_rate(paths.t[1:][used], compounding="continuous")

    def best(risk_aversion: float) -> tuple[float, float]:
        gap = wanted - growth_rates(paths, risk_aversion)[used]
        impatience = max(float(gap.mean()), 0.0)
        return (
            (float(np.mean((gap - impatience) ** 2)), impatience) if np.isfinite(gap).all() else (math.inf, 0)
        )

    grid = np.array([0, 0.5, 1, 1.5, 2, 3, 5, LARGEST_CALIBRATED])
    at = int(np.argmin([best(x)[0] for x in grid]))
    bracket = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
    found = minimize_scalar(lambda x: best(x)[0], bounds=bracket, method="bounded", options={"xatol": 1e-8})
    risk_aversion = float(min(found.x, grid[at], key=lambda x: best(x)[0]))
    return Ramsey(
        impatience=best(risk_aversion)[1], risk_aversion=risk_aversion, name=f"calibrated to {target.name}"
    )
