"""`longrate fit fisher`, `newell-pizer`, `state-space` and `regime-switching`."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from longrate.cli.arguments import Files
from longrate.cli.file_options import AS_FOUND, FileOptions
from longrate.cli.output import TERMINAL, Output, command_line, progress_bar
from longrate.cli.sample_options import BY_NAME, EVERY_YEAR, RateColumns, SampleOptions
from longrate.core.compounding import parse_percent


@Parameter(name="*", group="Simulation")
@dataclass(frozen=True, kw_only=True)
class SimulationOptions:
    """How the fitted model's curve is simulated.

    Parameters
    ----------
    start_rate
        The real rate of the first year, compounded annually, such as 4%. By default the sample's average.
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

    start_rate: str | None = None
    years: int = 400
    method: Literal["particles", "rejection"] = "particles"
    paths: int | None = None
    target_error: str = "1%"
    seed: int = 0

    def keywords(self) -> dict[str, Any]:
        return {**asdict(self), "target_error": parse_percent(self.target_error, "--target-error")}


@Parameter(name="*", group="Real rate")
@dataclass(frozen=True, kw_only=True)
class RealRate:
    """How the real rate is made. A column named as a real rate is taken as it is.

    Parameters
    ----------
    real
        The rate is real already, whatever its name.
    maturity
        Otherwise, the years of inflation to take off the long rate.
    smooth
        The years in its moving average: by default 3, or 1 (none) for a column named as smoothed.
    """

    real: bool = False
    maturity: int = 10
    smooth: int | None = None

    def keywords(self) -> dict[str, Any]:
        return asdict(self)


_TO_TARGET = SimulationOptions()
_AS_NAMED = RealRate()


def fisher(
    *files: Files,
    estimator: Literal["dols", "fmls", "ccr", "aadl", "johansen"] = "aadl",
    maturity: int = 10,
    bounds: Annotated[tuple[str, str] | None, Parameter(allow_leading_hyphen=True)] = None,
    split: int | None = None,
    compare: bool = False,
    sample: SampleOptions = EVERY_YEAR,
    columns: RateColumns = BY_NAME,
    simulation: SimulationOptions = _TO_TARGET,
    reading: FileOptions = AS_FOUND,
    output: Output = TERMINAL,
) -> None:
    """Fit the Fisher-effect model of Freeman et al. (2015), and simulate its curve.

    Parameters
    ----------
    files
        A long bond's yield and a price index, in one file or several.
    estimator
        Whose estimates the model takes. All five are shown.
    maturity
        The bond's life: the years of inflation that its yield looks ahead to.
    bounds
        The lowest and highest real rate that a path may reach, such as -4% 10%. By default the sample's.
    split
        The year that divides the sample for the unit-root tests. By default 1950, or else the middle.
    compare
        Also compare the estimators, on made-up samples and by their forecasts.
    """
    own = {"estimator": estimator, "maturity": maturity, "bounds": bounds, "split": split, "compare": compare}
    _run(_api().fit_fisher, files, output, sample, columns, simulation, reading, **own)


def newell_pizer(
    *files: Files,
    form: Literal["mean-reverting", "random-walk"] = "mean-reverting",
    rate: RealRate = _AS_NAMED,
    sample: SampleOptions = EVERY_YEAR,
    columns: RateColumns = BY_NAME,
    simulation: SimulationOptions = _TO_TARGET,
    reading: FileOptions = AS_FOUND,
    output: Output = TERMINAL,
) -> None:
    """Fit one of Newell and Pizer's (2003) models, and simulate its curve.

    Parameters
    ----------
    files
        A positive real rate, or a long bond's yield and a price index.
    form
        Whether the log of the rate returns to a mean.
    """
    _run(_api().fit_newell_pizer, files, output, rate, sample, columns, simulation, reading, form=form)


def state_space(
    *files: Files,
    rate: RealRate = _AS_NAMED,
    sample: SampleOptions = EVERY_YEAR,
    columns: RateColumns = BY_NAME,
    simulation: SimulationOptions = _TO_TARGET,
    reading: FileOptions = AS_FOUND,
    output: Output = TERMINAL,
) -> None:
    """Fit Groom et al.'s (2007) model of drifting persistence, and simulate its curve.

    Parameters
    ----------
    files
        A positive real rate, or a long bond's yield and a price index.
    """
    _run(_api().fit_state_space, files, output, rate, sample, columns, simulation, reading)


def regime_switching(
    *files: Files,
    rate: RealRate = _AS_NAMED,
    sample: SampleOptions = EVERY_YEAR,
    columns: RateColumns = BY_NAME,
    simulation: SimulationOptions = _TO_TARGET,
    reading: FileOptions = AS_FOUND,
    output: Output = TERMINAL,
) -> None:
    """Fit Groom et al.'s (2007) model of two regimes, and simulate its curve.

    Parameters
    ----------
    files
        A positive real rate, or a long bond's yield and a price index.
    """
    _run(_api().fit_regime_switching, files, output, rate, sample, columns, simulation, reading)


def _api() -> Any:
    """Imported late, so that --help does not wait for statsmodels."""
    from longrate.api import fit_simulated

    return fit_simulated


def _run(fit: Callable[..., Any], files: tuple[Files, ...], output: Output, *groups: Any, **own: Any) -> None:
    keywords = {key: value for group in groups for key, value in group.keywords().items()}
    with progress_bar("Simulating") as progress:
        result = fit(files, **keywords, **own, progress=progress, command=command_line())
    output.emit(result)
