"""The order of a proposal's report, and its opening words."""

from collections.abc import Iterator

from longrate.analysis.proposal.ranges import band_years, range_verdict
from longrate.analysis.proposal.result import Proposal
from longrate.analysis.proposal.settings import GROWTH, MARKETS
from longrate.core.compounding import percent
from longrate.core.settings import Setting
from longrate.core.text import joined, listed
from longrate.report import backtest, stepped_table
from longrate.report.document import Column, Document, Lazy, Summary, Table
from longrate.report.fits.growth import by_decade
from longrate.report.proposal import charts, evidence, ranges
from longrate.report.proposal.derivation import band_columns, comparison_table, derivation_table

_ETHICS = (
    "How much weight markets should have, and how impatient society should be, are ethical questions, which "
    "no forecast settles."
)
_BACKGROUND = (
    *("simulated", "mixture", "splice", "shift"),  # How the curves were made.
    *("model-fails", "bond-models", "common-cases", "scored-apart", "no-cases"),  # Of the backtest.
    "range",  # The answer says it.
)


def document(result: Proposal) -> Document:
    steps, tested, rates = stepped_table.document(result.table), result.backtest, result.data.rates
    country = result.data.sample.country
    title = f"A proposed discount schedule for {country}" if country else "A proposed discount schedule"
    answer, verdict = f"{_in_words(result)} {_basis(result)}", range_verdict(result.model, result.ranges)
    conventions = [*steps.conventions, steps.answer, *_sources(result), _ETHICS]
    derivation = derivation_table(result)
    tables = [derivation, rows(result), *_by_beta(result), comparison_table(result)]
    if result.variations:
        tables += [ranges.ranges_table(result), ranges.variations_table(result)]
    appendix, growth = [], result.workings.growth
    if rates:
        tables.append(evidence.models_table(result))
    if growth and growth.fit:
        appendix.append(by_decade(growth.fit))
    if tested:
        appendix += evidence.backtest_tables(tested)
        conventions.insert(-1, f"The backtest: {backtest.finding(tested)}")
    if rates or appendix:
        appendix.append(evidence.estimates_table(result))
    if rates:
        appendix.append(evidence.data_table(rates))
    return Document(
        title,
        f"{answer} {verdict}",
        conventions,
        tables,
        Lazy(lambda: charts.charts(result, steps)),
        appendix,
        background=[each for each in result.note_records if each.kind in _BACKGROUND],
        defaults=[backtest.method(tested), backtest.LIMITS] if tested else [],
        summary=lambda: Summary(
            title,
            answer,
            derivation,
            [verdict, *ranges.judgements(result), *_on_risk(result)],
            charts.against_others(result),
            " ".join([*steps.conventions, *_sources(result), _ETHICS]),
        ),
    )


def rows(result: Proposal) -> Table:
    bands = stepped_table.document(result.table).tables[0]
    return Table("The table", bands.columns[:4], [row[:4] for row in bands.rows])


def _rate(rate: float) -> str:
    return percent(round(rate, 5))


def _in_words(result: Proposal) -> str:
    rates = [
        f"{_rate(band.rate)} in years {x}"
        for band, x in zip(result.model.bands, band_years(result.model), strict=True)
    ]
    return f"Discount sure amounts at {listed(rates, 8)}, in real terms."


def _basis(result: Proposal) -> str:
    weights = result.route_weights
    if len(weights) == 1:
        return f"That follows the {next(iter(weights))} route alone."
    if weights[MARKETS] == weights[GROWTH]:
        return "That gives equal weight to market rates and to growth."
    return f"That gives {weights[MARKETS]:.0%} of the weight to market rates, and the rest to growth."


def _sources(result: Proposal) -> Iterator[str]:
    """What each route is made from."""
    settings, rates, parts = result.workings.settings, result.data.rates, []
    if settings.market:
        quoted_to = min(settings.market.curve().horizon, settings.until)
        parts.append(f"today's yields up to year {quoted_to:g}")
    if rates:
        fitted = f"{joined(list(result.weights))}, fitted to {rates.description}"
        parts.append(f"{fitted} in {rates.years[0]:g}-{rates.years[-1]:g}")
    if parts:
        yield f"The markets route follows {', and then '.join(parts)}."
    if (growth := result.workings.growth) and growth.fit:
        years = growth.fit.known_years
        trend = "its recent trend" if settings.expected_growth is None else "as stated"
        fitted = f"'{result.data.consumption}' in {years[0]:g}-{years[-1]:g}"
        yield f"The growth route is fitted to {fitted}. Expected growth is {trend}."
    elif growth:
        yield "The growth route takes the stated growth as certain."


def _by_beta(result: Proposal) -> Iterator[Table]:
    if not result.by_beta:
        return
    if (premium := result.workings.settings.premium) is None:
        caption = (
            "The premium is the growth model's. Such models give far less than markets pay for risk, so "
            f"governments state their own: the UK 1%, and France 2%. {Setting('premium')} states yours."
        )
    else:
        caption = f"The premium is {percent(premium)} for each unit of beta, as stated."
    yield Table(
        "A table for each beta",
        [Column("beta", "Beta"), *band_columns(result)],
        [(f"{each.beta:g}", *(band.rate for band in each.model.bands)) for each in result.by_beta],
        caption,
    )


def _on_risk(result: Proposal) -> Iterator[str]:
    if risky := [each for each in result.by_beta if each.beta]:
        nearest = min(risky, key=lambda each: abs(each.beta - 1))
        rates = joined([f"{band.rate:z.2%}" for band in nearest.model.bands])
        yield f"Amounts that move with the economy, with a beta of {nearest.beta:g}, get {rates}."
