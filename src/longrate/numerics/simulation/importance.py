"""Importance sampling of the paths' starting states, which hold their uncertain parameters."""

from dataclasses import dataclass

import numpy as np

from longrate.core.arrays import Floats
from longrate.numerics.simulation.jit import LANES, aligned, kernel
from longrate.numerics.simulation.process import square_root
from longrate.numerics.simulation.vector_math import Singles

_UNTILTED_EVERY = 8  # One group in this many keeps the model's own distribution, which bounds the weights.
_WIDENING = 1.05
_FLOOR = 0.05


@dataclass(frozen=True, eq=False)
class ImportanceDensity:
    """A normal distribution that stands in for the standard normal z of a `Process`."""

    mean: Floats
    root: Floats

    @classmethod
    def fitted(cls, moments: Floats) -> "ImportanceDensity":
        """The density that covers the draws that mattered, from their weighted sums of (1, z)(1, z)'."""
        mean, second = moments[0, 1:] / moments[0, 0], moments[1:, 1:] / moments[0, 0]
        covariance = _WIDENING * (second - np.outer(mean, mean)) + _FLOOR * np.eye(len(mean))
        return cls(mean, square_root(covariance))

    def tilt(self, normals: Singles) -> tuple[Singles, Floats]:
        """Draws of z from standard normal numbers, and the weight that undoes the tilt of each."""
        draws = affine(self.mean, self.root, normals)
        draws[::_UNTILTED_EVERY] = normals[::_UNTILTED_EVERY]
        untilted = len(draws[::_UNTILTED_EVERY]) / len(draws)
        inverse = np.linalg.inv(self.root).astype(np.float64)
        scores = affine(-inverse @ self.mean, inverse, draws)
        exponent = ((draws * draws - scores * scores).sum(axis=1) / 2).astype(np.float64).ravel()
        density_ratio = np.exp(exponent) / np.diag(self.root).prod()
        return draws, 1 / (untilted + (1 - untilted) * density_ratio)


def affine(shift: Floats, matrix: Floats, values: Singles) -> Singles:
    """shift + matrix @ values, for every path of an array by group, row and lane."""
    out = aligned(len(values), len(shift), LANES)
    _affine(shift.astype(np.float32), matrix.astype(np.float32, order="C"), values, out)
    return out


@kernel
def _affine(shift: Singles, matrix: Singles, values: Singles, out: Singles) -> None:
    for group in range(len(values)):
        for row in range(len(shift)):
            for i in range(LANES):
                out[group, row, i] = shift[row]
            for column in range(matrix.shape[1]):
                entry = matrix[row, column]
                if entry == 0:
                    continue
                for i in range(LANES):
                    out[group, row, i] += entry * values[group, column, i]
