"""How far each band could move."""

from collections.abc import Iterator, Sequence

import numpy as np

from longrate.analysis.proposal.ranges import RANGE_CHOICES, band_years
from longrate.analysis.proposal.result import Proposal
from longrate.core.formatting import Cell
from longrate.core.text import listed
from longrate.report.document import Column, Table
from longrate.report.proposal.derivation import band_columns

_JUDGEMENTS = {
    "weights": "Other weights",
    "preferences": "Other views on impatience and risk aversion",
    "start": "Another start",
}


def _span(low: float, high: float) -> str:
    return f"{low:z.2%} to {high:z.2%}"


def ranges_table(result: Proposal) -> Table:
    rows = []
    for years, each in zip(band_years(result.model), result.ranges, strict=True):
        spans = (_span(*each.by_choice[x]) if x in each.by_choice else None for x in RANGE_CHOICES)
        rows.append((years, each.rate, each.low, each.high, *spans))
    columns = [
        Column("years", "Years"),
        *(Column(title.lower(), title, "rate") for title in ("Rate", "Lowest", "Highest")),
        *(Column(choice, f"By {words}") for choice, words in RANGE_CHOICES.items()),
    ]
    caption = "One choice is changed at a time, so several together could move a band further."
    return Table("The range of each band", columns, rows, caption)


def judgements(result: Proposal) -> Iterator[str]:
    """What the user's own choices could do, each for the band that it moves most."""
    proposed = [band.rate for band in result.model.bands]
    for choice, words in _JUDGEMENTS.items():
        if rows := [each.rates for each in result.variations if each.choice == choice and each.rates]:
            rates = np.array([proposed, *rows])
            band = int(np.ptp(rates, axis=0).argmax())
            span = _span(rates[:, band].min(), rates[:, band].max())
            years = band_years(result.model)[band]
            yield f"{words} would give years {years} a rate from {span}. No band moves more."


def variations_table(result: Proposal) -> Table:
    columns = band_columns(result)
    rows: list[Sequence[Cell]] = [("As proposed", *(band.rate for band in result.model.bands), None)]
    for each in result.variations:
        other_models = (
            each.choice == "window" and each.weights and each.weights.keys() != result.weights.keys()
        )
        if each.rates:
            rows.append((each.label, *each.rates, listed(each.weights) if other_models else None))
        else:
            rows.append((each.label, *[None] * len(columns), "none is sound"))
    return Table(
        "How the table moves",
        [Column("choice", "Choice"), *columns, Column("models", "Models, if others")],
        rows,
        "Each row changes one choice, and keeps the years of the bands.",
    )
