"""The keywords of `propose` that the page offers, and its words for them."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from longrate import shells
from longrate.analysis.fitting.sample import PricesAre, Units
from longrate.core.compounding import Compounding, percent
from longrate.core.errors import InputError, LongrateError
from longrate.core.record import Number, Rate
from longrate.core.settings import Setting, worded
from longrate.files.cells.sources import Upload
from longrate.files.hints import Names, ReadingKeys
from longrate.flags import as_flag
from longrate.project.curve_specs import CurveKeys
from longrate.web.exchange import Files, Keys
from longrate.web.wording import FIELDS, as_field, as_typed

_CURVE_KEYS = [key for key in CurveKeys.model_fields if key != "seed"]
LABELS = {
    "country": "Country",
    "short": "Short rate",
    "long": "Long rate",
    "prices": "Prices",
    "consumption": "Consumption per head",
    "population": "Population, if consumption is a total",
    "market": "Today's real yield curve",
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
    **{key: FIELDS[key] for key in _CURVE_KEYS},
    "curve_nominal": "The curve file's yields are",
    "start_rate": "Today's real rate",
    "impatience": "Impatience",
    "risk_aversion": "Risk aversion",
    "growth": "Expected growth",
    "disaster_adjustment": "Adjustment for rare disasters",
    "disasters": "Fit disasters apart",
    "threshold": "A disaster is a fall of over",
    "bound": "Cut from each tail of growth's trend",
    "premium": "Risk premium for a beta of 1",
    "beta": "Betas",
    "bands": "Number of bands",
    "edges": "Or bands that end in years",
    "until": "Last year of the table",
    "round_to": "Round rates to",
    "floor": "Lowest rate",
    "model_floor": "Lowest rate in the models",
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
RATES = (
    *("start_rate", "round_to", "floor", "model_floor", "trend_volatility"),
    *("impatience", "growth", "disaster_adjustment", "threshold", "bound", "premium"),
)


class DataKeys(ReadingKeys):
    """The keywords that say what the files hold. The page may send no others."""

    country: str | None = None
    short: str | None = None
    long: str | None = None
    prices: str | None = None
    consumption: str | None = None
    population: str | None = None
    market: str | None = None  # The name of one of the files, which is then no history.
    growth: Rate | None = None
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
        """The keywords of `propose`. A rate was typed as a percentage, and is passed on as one."""
        keys = self.model_dump(exclude_defaults=True)
        return {key: percent(x) if key in RATES else x for key, x in keys.items()}

    def histories(self, files: Files) -> list[Upload]:
        """The files, apart from the market's curve."""
        histories = [Upload(*each) for each in files.items() if each[0] != self.market]
        for each in histories:
            if each.name.lower().endswith(".toml"):
                raise InputError(
                    f"{each.name} is a curve or a project, not a history. Choose it as {Setting('market')}, "
                    "or remove it from the list."
                )
        if not histories:
            raise InputError(f"The only file is {Setting('market')}. Add a history of rates or consumption.")
        return histories


class ProposalKeys(DataKeys, CurveKeys):
    start_rate: Rate | None = None
    impatience: Rate | None = None
    risk_aversion: Number | None = None
    disaster_adjustment: Rate | None = None
    disasters: bool = False
    threshold: Rate | None = None
    bound: Rate | None = None
    premium: Rate | None = None
    beta: tuple[Number, ...] = ()
    model_floor: Rate | None = None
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
        return " ".join(
            [
                shells.as_typed(
                    ["longrate", "propose", *(shells.file_word(x.name) for x in self.histories(files))]
                ),
                *flags,
            ]
        )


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
