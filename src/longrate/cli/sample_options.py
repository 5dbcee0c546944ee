"""The flags that choose a fit's sample and columns."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

from cyclopts import Parameter


@Parameter(name="*", group="Sample")
@dataclass(frozen=True, kw_only=True)
class SampleOptions:
    """Which years, of which country.

    Parameters
    ----------
    start
        The first year to fit.
    end
        The last year to fit. Later prices are still used for a bond's inflation.
    exclude
        Years to leave out, such as 1923 or 1914-1919; repeatable.
    country
        The country to take from a panel. For ou and growth, "all" fits every one.
    """

    start: Annotated[int | None, Parameter(name="--from")] = None
    end: Annotated[int | None, Parameter(name="--to")] = None
    exclude: Annotated[tuple[str, ...], Parameter(show_default=False)] = ()
    country: str | None = None

    def keywords(self) -> dict[str, Any]:
        return asdict(self)


@Parameter(name="*", group="Columns")
@dataclass(frozen=True, kw_only=True)
class RateColumns:
    """Which columns hold the long rate and the prices.

    Parameters
    ----------
    long
        The long bond's column, if its name does not say.
    prices
        The column of prices or inflation, if its name does not say.
    units
        How the rates are written, if their size does not say.
    prices_are
        What the prices column holds, if its name and values do not say.
    """

    long: str | None = None
    prices: str | None = None
    units: Literal["percent", "fraction"] | None = None
    prices_are: Literal["index", "inflation"] | None = None

    def keywords(self) -> dict[str, Any]:
        return asdict(self)


EVERY_YEAR = SampleOptions()
BY_NAME = RateColumns()
