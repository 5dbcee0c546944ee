"""What the simulated models share: running the engine, and keeping its curve."""

from abc import abstractmethod
from collections.abc import Hashable
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Self, get_args

import numpy as np
from pydantic import BeforeValidator, Field

from longrate.core.arrays import finite_number, whole_number
from longrate.core.compounding import percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError, ModelError, nearest
from longrate.core.notes import Note, note, warning
from longrate.core.progress import Progress, stage
from longrate.core.record import Number, Rate
from longrate.core.settings import Setting
from longrate.models.base import Model
from longrate.models.edits import digest_of
from longrate.models.stored import Method, SimulatedCurve, StoredCurve
from longrate.models.stored_warnings import notes_from_texts, warnings_to_texts

if TYPE_CHECKING:
    from longrate.numerics.simulation.engine import SimulationResult
    from longrate.numerics.simulation.process import Process

PAPERS_PATHS = 300_000
LONGEST_SIMULATION = 2000
_MOST_PATH_YEARS = 2 * 10**12  # An hour or two on two cores.
_FEW_PATHS = 1000
_UNRELIABLE_ERROR = 0.1


def _whole(value: Any) -> Any:
    if isinstance(value, bool | str):
        raise ValueError(f"must be a whole number, not {value!r}")
    return value


Years = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=100_000)]
PositiveRate = Annotated[Rate, Field(gt=0)]


def check_covariance(key: str, matrix: tuple[tuple[Number, ...], ...] | None) -> None:
    """Refuse a matrix that is not symmetric and positive semi-definite, whatever the scale of each row."""
    if matrix is None:
        return
    values = np.array(matrix)
    sizes = np.sqrt(np.abs(np.diag(values)))
    with np.errstate(all="ignore"):
        scaled = np.where(values == 0, 0.0, values / sizes / sizes[:, None])
    if np.isfinite(scaled).all() and np.abs(scaled - scaled.T).max() > 1e-9:
        raise ValueError(f"{key}: a covariance matrix must be symmetric. Make it equal to its transpose")
    if not np.isfinite(scaled).all() or np.linalg.eigvalsh(scaled)[0] < -1e-9:
        raise ValueError(
            f"{key}: these cannot be covariances. Give variances of 0 or more, and covariances that imply "
            "correlations between -1 and 1"
        )


class SimulatedModel(Model):
    """A model of yearly rates r_0, r_1..., whose curve is simulated.

        D(t) = E exp(-(r_0 + ... + r_(t-1)))

    References
    ----------
    Freeman et al. (2015), equation (1).
    """

    years: Years
    simulated: StoredCurve | None = None

    @abstractmethod
    def _process(self) -> "Process":
        """The model in the engine's terms."""

    @abstractmethod
    def _first_rate(self) -> float | None:
        """Rate 0, if it is the same on every path."""

    @property
    def _averages(self) -> bool:
        return False

    @property
    def _is_exact(self) -> bool:
        """Whether its curve needs no simulation."""
        return False

    def simulate(
        self,
        method: Method = "particles",
        paths: int | None = None,
        target_error: float = 0.01,
        seed: int = 0,
        *,
        progress: Progress | None = None,
    ) -> SimulatedCurve:
        """A fresh simulation of the curve.

        Parameters
        ----------
        method
            "particles" is far more precise; "rejection" keeps whole paths, as Freeman et al. do.
        paths
            A fixed number of paths, in place of a target. "rejection" keeps 300,000 by default.
        target_error
            With particles, the largest standard error of any year's log factor.
        seed
            The same seed gives the same numbers.
        progress
            A function that is called with the share done.

        Returns
        -------
        Curve
            It also has `share_kept`, `paths`, `method` and `seed`.

        Examples
        --------
        >>> model = longrate.load_model("freeman-aadl").replace(years=20)
        >>> model.simulate(paths=4000, seed=1).horizon
        20.0
        """
        curve = self._simulate(method, paths, target_error, seed, progress)
        return curve.labelled(
            provenance=self._random_stream(curve),
            name=self.name or self.kind,
            parameters=self._parameters,
            **self._price_labels,
            source=self.source or "",
            note_records=(*self._notes(curve), *self._cautions()),
        )

    def with_simulation(
        self,
        method: Method = "particles",
        paths: int | None = None,
        target_error: float = 0.01,
        seed: int = 0,
        *,
        progress: Progress | None = None,
    ) -> Self:
        """This model with a fresh simulation stored in it, which `save` writes and `curve` then uses.

        Parameters
        ----------
        method, paths, target_error, seed, progress
            As for `simulate`.

        Returns
        -------
        Model
            Of the same kind.

        Examples
        --------
        >>> model = longrate.load_model("freeman-aadl").replace(years=20)
        >>> model.with_simulation(paths=4000, seed=1).simulated.seed
        1
        """
        curve = self._simulate(method, paths, target_error, seed, progress)
        return self.replace(simulated=StoredCurve.of(curve, self._digest()))

    @property
    def _takes_seed(self) -> bool:
        return not (self.simulated or self._is_exact)

    def seeded(self, seed: int) -> Self:
        if not self._takes_seed:
            return self
        return self.model_copy(
            update={"simulated": StoredCurve.of(self._default_simulation(seed), self._digest())}
        )

    def _default_simulation(self, seed: int) -> SimulatedCurve:
        """The simulation that stands in for a stored one. The last few are remembered."""
        if not (memo := _memo(type(self), self._digest(), seed)):
            memo.append(self._simulate("particles", None, 0.01, seed, None))
        return memo[0]

    def _curve(self, beta: float) -> Curve:
        name = self.name or self.kind
        if self.simulated is None:
            curve = self._default_simulation(0)
            fact = f"{name} has no stored curve, so it was simulated now."
            unstored = note("unstored", fact, "`longrate store FILE` keeps one in its file.", place=name)
            return curve.labelled(
                note_records=(unstored, *self._notes(curve)), provenance=self._random_stream(curve)
            )
        if self.simulated.digest != self._digest() or self.simulated.years != self.years:
            raise ModelError(
                f"{name}: the stored curve was simulated from other parameters than these. Run "
                "`longrate store FILE` to store a new one, or in Python save model.with_simulation(). "
                "Or delete the [simulated] table to have it simulated at each use."
            )
        curve = self.simulated.curve()
        return curve.labelled(note_records=self._notes(curve), provenance=self._random_stream(curve))

    def _random_stream(self, curve: SimulatedCurve) -> Hashable:
        """A key that is equal for simulations that use the same random numbers, and so err together."""
        return self.kind, curve.method, curve.seed, len(curve.replicates)

    def _digest(self) -> str:
        """Stored files depend on this recipe. It leaves out keys at their defaults, so keys can be added."""
        parameters = self.model_dump(exclude={*Model.model_fields, "simulated"}, exclude_defaults=True)
        return digest_of({"model": self.kind, **parameters})

    def _notes(self, curve: SimulatedCurve) -> tuple[Note, ...]:
        name = self.name or self.kind
        kept = f"; {100 * curve.share_kept:.3g}% of paths are kept" if curve.share_kept < 0.9995 else ""
        summary = (
            f"{name} is simulated ({curve.method}, {curve.paths:,} paths, seed {curve.seed}){kept}. Its "
            f"factor at year {self.years} has a standard error of {curve.standard_error(self.years):.2%}."
        )
        return note("simulated", summary, place=name), *notes_from_texts(curve.warnings, "simulation", name)

    def _simulate(
        self, method: Method, paths: int | None, target_error: float, seed: int, progress: Progress | None
    ) -> SimulatedCurve:
        if self.years > LONGEST_SIMULATION:
            raise ModelError(
                f"years: {self.years} is too long to simulate. Use at most {LONGEST_SIMULATION}."
            )
        check_settings(method, paths, target_error, seed, self.years)
        with stage(f"Simulating {self.name or self.kind}", progress) as report:
            from longrate.numerics.simulation.engine import follow_particles, reject

            process, most = self._process(), _most_paths(self.years)
            if method == "rejection":
                result = reject(process, paths or PAPERS_PATHS, seed, report, most)
            else:
                result = follow_particles(process, paths, target_error, seed, report, most)
        if (first := self._first_rate()) is not None:  # Known exactly, so free of rounding.
            result.log_discounts[1], result.ratios[:, 1] = -first, 1.0
        return SimulatedCurve(
            result.log_discounts,
            result.ratios,
            method=method,
            seed=int(seed),
            paths=result.paths,
            share_kept=result.share_kept,
            warnings=warnings_to_texts(_warnings(result, method, target_error if paths is None else None)),
        )


@lru_cache(maxsize=32, typed=True)
def _memo(*key: Hashable) -> list[SimulatedCurve]:
    """A list to hold the simulation for this key. It is empty until the caller fills it."""
    return []


def _most_paths(years: int) -> int:
    return _MOST_PATH_YEARS // max(years, 100)  # Starting a path is work too.


def check_settings(method: Method, paths: int | None, target_error: float, seed: int, years: int) -> None:
    """Refuse settings that no simulation could use."""
    if method not in get_args(Method):
        raise InputError(f"method: {method!r} is not a method. {nearest(str(method), get_args(Method))}")
    if whole_number(1 if paths is None else paths, "The number of paths", 1, 10**18) > _most_paths(years):
        raise InputError(
            f"{Setting('paths', paths)} would take hours or days. The limit for {years} years is "
            f"{_most_paths(years):,} paths. Give fewer, or {Setting('target_error')} instead."
        )
    whole_number(seed, "The seed", 0, 2**63 - 1)
    if not 1e-4 <= finite_number(target_error, "target_error") < 1:
        raise InputError(
            f"{Setting('target_error')} cannot be {percent(target_error)}. Give from 0.01% to below 100%; "
            "as a fraction, 0.01 is 1%."
        )


def _warnings(result: "SimulationResult", method: Method, target_error: float | None) -> list[Note]:
    warnings, errors = [], result.errors
    thin = (result.effective_paths < min(_FEW_PATHS, result.paths / 10)) | (errors > _UNRELIABLE_ERROR)
    if thin.any():
        remedy = "Use the method 'particles'" if method == "rejection" else "Use more paths, or fewer years"
        fact = (
            f"From year {np.argmax(thin)} a few paths carry the mean, so the factors are probably too low "
            "and their standard errors too small."
        )
        warnings.append(warning("few-paths", fact, f"{remedy}."))
    if method == "particles" and target_error and errors.max() > target_error:
        fact = (
            f"The simulation gave up at an error of {errors.max():.2%}, above the target of "
            f"{target_error:.2%}."
        )
        warnings.append(warning("target-missed", fact, "Set the number of paths to run it for longer."))
    return warnings
