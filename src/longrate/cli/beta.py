"""`longrate beta`."""

from typing import Any, Literal

from longrate.api.beta import climate_beta, estimate_beta
from longrate.cli.flag_groups import Strict, flags_of
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import parse_percent, percent
from longrate.core.errors import InputError
from longrate.core.record import Record
from longrate.core.settings import Setting


class ClimateKeys(Record):
    """Gollier's Table 2.

    Parameters
    ----------
    years
        Years between the two dates (50).
    trend
        The drift of log output (1.5%).
    volatility
        Its yearly standard deviation (4%).
    emissions
        Emissions per unit of output, omega2 (1).
    warming
        Degrees per unit of emissions, omega1 (0.45).
    damage_power
        The power of warming in the damage, theta2 (1.5).
    damage_low
        The least damage at 1 degree, theta1 (0%).
    damage_high
        The greatest damage at 1 degree (5%).
    consumption_share
        The share of output consumed, alpha (75%).
    draws
        How many to simulate (50,000).
    seed
        The same seed gives the same numbers (0).
    """

    years: float | None = None
    trend: str | None = None
    volatility: str | None = None
    emissions: float | None = None
    warming: float | None = None
    damage_power: float | None = None
    damage_low: str | None = None
    damage_high: str | None = None
    consumption_share: str | None = None
    draws: int | None = None
    seed: int | None = None


ClimateFlags: Any = flags_of(ClimateKeys, "The climate model, used when there is no file")
_NO_CLIMATE_FLAGS = ClimateFlags()


def beta(
    file: str | None = None,
    /,
    *,
    benefit: str | None = None,
    consumption: str | None = None,
    sheet: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    strict: Strict = True,
    climate: ClimateFlags = _NO_CLIMATE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """A project's consumption beta: from your own draws, or with no file from Gollier's climate model.

    Parameters
    ----------
    file
        A table with a row for each draw, and columns of benefit and consumption.
    benefit
        The benefit's column, if its name does not say.
    consumption
        The consumption column, if its name does not say.
    sheet
        The sheet to read.
    decimal
        The decimal mark, where the file does not settle it.
    strict
        Stop at an open question about the file. With --no-strict, the result is provisional.
    """
    parameters = climate.keywords()
    file_keywords: dict[str, Any] = {
        "benefit": benefit,
        "consumption": consumption,
        "sheet": sheet,
        "decimal": decimal,
    }
    if file is not None:
        if parameters:
            name = Setting(next(iter(parameters)))
            raise InputError(f"{name} belongs to the climate model, which a file replaces. Leave one out.")
        output.emit(estimate_beta(file, **file_keywords, strict=strict))
        return
    if any(file_keywords.values()):
        raise InputError("Those flags describe a file of draws. Name the file too.")
    for key, value in parameters.items():
        if isinstance(value, str):  # A bad percentage is refused here, where the message can name its flag.
            parameters[key] = percent(parse_percent(value, str(Setting(key))))
    output.emit(climate_beta(**parameters))
