"""The keywords of `propose` that the page offers, and its words for them."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from longrate.analysis.fitting.sample import PricesAre, Units
from longrate.core.compounding import Compounding, percent
from longrate.core.errors import InputError, LongrateError
from longrate.core.record import Number, Rate
from longrate.core.settings import Setting, worded
from longrate.files.cells.sources import Upload
from longrate.files.hints import Names, ReadingKeys
from longrate.flags import as_flag
from longrate.web.exchange import Files, Keys
from longrate.web.wording import FIELDS, as_field, as_typed

LABELS = {
    "country": "Country",
    "short": "Short rate",
    "long": "Long rate",
    "prices": "Prices",
    "real": "The rates are real already",
    "start": "First year",
    "end": "Last year",
    "exclude": "Years to leave out",
    "units": "Rates are written in",
    "rates_are": "Rates compound",
    "prices_are": "The prices column holds",
    "as_written": "Columns that are right as written",
    "read_as": "Forms of columns",
    "keep_hyperinflation": "Keep years of hyperinflation",
    **{key: FIELDS[key] for key in ReadingKeys.model_fields},
    "time_cells": "Cells of the dates",
    "name_cells": "Cells of the headings",
    "columns": "Only these columns",
    "start_rate": "Today's real rate",
    "bands": "Number of bands",
    "edges": "Or bands that end in years",
    "until": "Last year of the table",
    "round_to": "Round rates to",
    "floor": "Lowest rate",
    "declining": "Rates may only fall",
    "compounding": "The table's rates compound",
    "models": "Models",
    "weights": "Weights",
    "trend_volatility": "Yearly drift of the trend",
    "horizons": "Horizons of the backtest",
    "every": "Years between backtests",
    "seed": "Seed",
}
MODELS = {
    "ornstein-uhlenbeck": "mean reversion",
    "drifting-trend": "drifting trend",
    "fisher": "Fisher effect",
    "newell-pizer": "Newell-Pizer",
    "state-space": "drifting persistence",
    "regime-switching": "two regimes",
}
"""By kind, words that can stand in a sentence."""
as_own_field = partial(as_field, labels=LABELS)
_RATES = ("start_rate", "round_to", "floor", "trend_volatility")


class DataKeys(ReadingKeys):
    """The keywords that say what the real rate is. The page may send no others."""

    country: str | None = None
    short: str | None = None
    long: str | None = None
    prices: str | None = None
    real: bool = False
    start: int | None = None
    end: int | None = None
    exclude: str | None = None
    units: Units | None = None
    rates_are: Compounding | None = None
    prices_are: PricesAre | None = None
    as_written: Names = ()
    read_as: Names = ()
    keep_hyperinflation: bool = False

    def keywords(self) -> Keys:
        return self.model_dump(exclude_defaults=True)


class ProposalKeys(DataKeys):
    start_rate: Rate | None = None
    bands: int | None = None
    edges: tuple[int, ...] = ()
    until: int | None = None
    round_to: Rate | None = None
    floor: Rate | None = None
    declining: bool = False
    compounding: Compounding | None = None
    models: Names = ()
    weights: dict[str, Number] | None = None
    trend_volatility: Rate | None = None
    horizons: tuple[int, ...] = ()
    every: int | None = None
    seed: int | None = None

    def keywords(self) -> Keys:
        """The keywords of `propose`. A rate was typed as a percentage, and is passed on as one."""
        return {key: percent(x) if key in _RATES else x for key, x in super().keywords().items()}

    def command(self, files: Files, *, provisional: bool) -> str:
        """The command line that gives the same table."""
        flags = []
        for key, value in self.keywords().items():
            if key == "weights":
                value = ",".join(f"{kind}={weight}" for kind, weight in value.items())
            elif key in ("edges", "horizons"):
                value = ",".join(map(str, value))
            flags += [as_flag(Setting(key, x)) for x in (value if isinstance(value, tuple) else [value])]
        if provisional:
            flags.append(as_flag(Setting("strict", False)))
        return " ".join([shlex.join(["longrate", "propose", *files]), *flags])


def uploads(files: Files) -> list[Upload]:
    for name in files:
        if name.lower().endswith(".toml"):
            raise InputError(f"{name} is a curve or a project, not a history. Remove it from the list.")
    return [Upload(*each) for each in files.items()]


@contextmanager
def in_own_words() -> Iterator[None]:
    """Within this, messages name the History view's fields."""
    try:
        with worded(as_own_field, as_own_field):
            yield
    except LongrateError as error:
        if error.key and (key := str(error.key[0])) in LABELS and str(error).startswith(key):
            error.args = (f"“{LABELS[key]}”: {as_typed(str(error).partition(': ')[2])}",)
        raise
