"""Least squares, lags, and the choice of lags by Akaike's criterion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError


@dataclass(frozen=True, eq=False)
class Regression:
    coefficients: Floats
    residuals: Floats
    inverse_moments: Floats  # Times the error's variance, the coefficients' covariance.

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def variance(self) -> float:
        return float(self.residuals @ self.residuals / self.degrees_of_freedom)


def least_squares(y: Floats, regressors: Floats, instruments: Floats | None = None) -> Regression:
    """Ordinary least squares, or instrumental variables with as many instruments as regressors."""
    basis = np.linalg.qr(regressors if instruments is None else instruments)[0]
    reduced = basis.T @ regressors
    if len(y) <= regressors.shape[1] or is_collinear(reduced, np.linalg.norm(regressors, axis=0)):
        raise InputError(
            "The series are too short, or too nearly constant or identical, for a regression to separate "
            "their effects. Check the columns, or use more years."
        )
    inverse = np.linalg.inv(reduced)
    coefficients = inverse @ (basis.T @ y)
    return Regression(coefficients, y - regressors @ coefficients, inverse @ inverse.T)


def is_collinear(columns: Floats, sizes: Floats | None = None) -> bool:
    """Whether some column is all but a combination of the others. Each is scaled by its size, or its norm."""
    if sizes is None:
        sizes = np.linalg.norm(columns, axis=0)
    return not sizes.all() or bool(np.linalg.cond(columns / sizes) > 1e9)


def with_constant(*columns: Floats) -> Floats:
    return np.column_stack([np.ones(len(columns[0])), *columns])


def shifted(values: Floats, lags: Sequence[int], first: int, end: int) -> list[Floats]:
    """Rows `first` to `end` of `values`, at each lag in turn. A negative lag is a lead."""
    return [values[first - lag : end - lag] for lag in lags]


def longest_lag(observations: int) -> int:
    """How far the searches for lags and leads go: the cube root of the sample's length."""
    return max(int(observations ** (1 / 3) + 1e-9), 1)


def best_orders(y: Floats, always: Floats, *groups: Sequence[Floats]) -> tuple[int, ...]:
    """How many of each group's leading terms to add to `always`, by AIC on one common sample."""
    terms = [always, *(term for group in groups for term in group), y]
    ends = np.cumsum([term.size // len(y) for term in terms])
    triangle = _triangle(np.column_stack(terms))
    firsts = np.cumsum([0, *map(len, groups)])
    best = (math.inf, (0,) * len(groups))
    for orders in product(*(range(len(group) + 1) for group in groups[:-1])):
        spans = [
            range(ends[first], ends[first + order]) for first, order in zip(firsts, orders, strict=False)
        ]
        fixed = [*range(ends[0]), *(column for span in spans for column in span)]
        # One factorisation gives the residuals of every order of the last group.
        loads = _triangle(triangle[:, [*fixed, *range(ends[firsts[-2]], ends[-1])]])[:, -1]
        counts = len(fixed) + ends[firsts[-2] : -1] - ends[firsts[-2]]
        squares = np.cumsum(loads[::-1] ** 2)[::-1][counts]
        criteria = len(y) * np.log(np.maximum(squares, 1e-300)) + 2 * counts
        best = min(best, (criteria.min(), (*orders, int(criteria.argmin()))))
    return best[1]


def var_order(values: Floats, most: int, *, constant: bool = False) -> int:
    """The order of a vector autoregression, from 0 to `most`, by AIC on one common sample."""
    count, width = values.shape
    terms = shifted(values, [*range(1, most + 1), 0], most, count)
    triangle = _triangle(with_constant(*terms) if constant else np.hstack(terms))
    first = 1 if constant else 0  # The column of the first lag.
    rests = (triangle[first + width * order :, -width:] for order in range(most + 1))
    fits = np.array([np.linalg.slogdet(rest.T @ rest)[1] for rest in rests])
    return int(np.argmin((count - most) * fits + 2 * width**2 * np.arange(most + 1)))


def _triangle(columns: Floats) -> Floats:
    """The upper-triangular matrix that has the same cross products as `columns`."""
    return np.asarray(np.linalg.qr(columns, mode="r"))
