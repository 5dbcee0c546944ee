"""`longrate fit ou` and `longrate fit growth`."""

from typing import Literal

from longrate.api.fit_history import fit_growth, fit_ou
from longrate.cli.arguments import Files
from longrate.cli.file_options import AS_FOUND, FileOptions
from longrate.cli.output import TERMINAL, Output, command_line, progress_bar
from longrate.cli.sample_options import BY_NAME, EVERY_YEAR, RateColumns, SampleOptions
from longrate.core.compounding import parse_percent


def ou(
    *files: Files,
    short: str | None = None,
    real: bool = False,
    short_maturity: float = 0.25,
    long_maturity: float = 10,
    replications: int = 1000,
    interval: Literal["serial", "paper"] = "serial",
    seed: int = 0,
    scheduler: str | None = None,
    columns: RateColumns = BY_NAME,
    sample: SampleOptions = EVERY_YEAR,
    reading: FileOptions = AS_FOUND,
    output: Output = TERMINAL,
) -> None:
    """Fit a mean-reverting real rate to yields and prices. --out model.toml writes the model file.

    Parameters
    ----------
    files
        One file or several, with a short rate, a long rate and prices. They are joined on calendar years.
    short
        The short rate's column, if its name does not say. To fit it alone, add --long none.
    real
        The rates are real already, so no inflation is taken off.
    short_maturity
        The short rate's maturity, in years.
    long_maturity
        The long bond's maturity, in years.
    replications
        Simulated histories, for the bias and again for the intervals.
    interval
        "serial" keeps the serial correlation of the long yield; "paper" ignores it, as Farmer et al. do.
    seed
        The same seed gives the same numbers.
    scheduler
        A Dask scheduler's address, for --country all.
    """
    with progress_bar("Fitting") as progress:
        result = fit_ou(
            files,
            short=short,
            real=real,
            short_maturity=short_maturity,
            long_maturity=long_maturity,
            replications=replications,
            interval=interval,
            seed=seed,
            executor=scheduler,
            progress=progress,
            command=command_line(),
            **columns.keywords(),
            **sample.keywords(),
            **reading.keywords(),
        )
    output.emit(result)


def growth(
    *files: Files,
    consumption: str | None = None,
    impatience: str | None = None,
    risk_aversion: float | None = None,
    disasters: bool = False,
    threshold: str = "10%",
    bound: str = "5%",
    seed: int = 0,
    scheduler: str | None = None,
    sample: SampleOptions = EVERY_YEAR,
    reading: FileOptions = AS_FOUND,
    output: Output = TERMINAL,
) -> None:
    """Fit Gollier's models to consumption or GDP per head. --out model.toml writes the model file.

    Parameters
    ----------
    files
        A file with the level of real consumption or GDP per head.
    consumption
        Its column, if its name does not say.
    impatience
        Your rate of pure time preference, such as 0.5%. By default 0%.
    risk_aversion
        Your relative risk aversion. By default 2.
    disasters
        Model large falls apart, with an uncertain probability.
    threshold
        A fall beyond this within one year is a disaster.
    bound
        The share cut from each tail of the uncertain trend and probability. 0% leaves them unbounded.
    seed
        The same seed gives the same numbers.
    scheduler
        A Dask scheduler's address, for --country all.
    """
    with progress_bar("Fitting") as progress:
        result = fit_growth(
            files,
            consumption=consumption,
            impatience=None if impatience is None else parse_percent(impatience, "--impatience"),
            risk_aversion=risk_aversion,
            disasters=disasters,
            threshold=parse_percent(threshold, "--threshold"),
            bound=parse_percent(bound, "--bound"),
            seed=seed,
            executor=scheduler,
            progress=progress,
            command=command_line(),
            **sample.keywords(),
            **reading.keywords(),
        )
    output.emit(result)
