"""How the table is reached, part by part, and what it can be set beside."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from longrate.analysis.proposal.growth_route import GrowthRoute
from longrate.analysis.proposal.ranges import band_years
from longrate.analysis.proposal.result import Proposal
from longrate.analysis.proposal.risk import forward_rates
from longrate.analysis.proposal.settings import GROWTH, MARKETS
from longrate.core.compounding import from_continuous, to_continuous
from longrate.core.curve import Curve
from longrate.core.formatting import Cell
from longrate.report.document import Column, Table

SURVEY_MEDIAN = 0.02
_SURVEY = (
    "The survey is that of Drupp, Freeman, Groom and Nesje (2018), whose experts' quartiles are 1% and 3%."
)


def band_columns(result: Proposal) -> list[Column]:
    return [Column(years, years, "rate") for years in band_years(result.model)]


def derivation_table(result: Proposal) -> Table:
    compounding, rows = result.model.compounding, list[Sequence[Cell]]()
    if growth := result.workings.growth:
        rows += _growth_parts(result, growth)
    for name in (name for name in (GROWTH, MARKETS) if name in result.route_curves):
        label = f"The {name} route, with {result.route_weights.get(name, 0):.0%} of the weight"
        rows.append((label, *forward_rates(result.route_curves[name], result.model, compounding)))
    rows.append(("The table, for sure amounts", *(band.rate for band in result.model.bands)))
    caption = ""
    if len(result.route_weights) > 1:
        caption = (
            "The table averages the routes' discount factors, so in time it leans towards the lower route."
        )
    return Table("The derivation", [Column("part", "Years"), *band_columns(result)], rows, caption)


def _growth_parts(result: Proposal, route: GrowthRoute) -> Iterator[Sequence[Cell]]:
    """Rows that add up to the growth route's rate in each band."""
    parts, count = route.derivation, len(result.model.bands)
    is_stated = result.workings.settings.disaster_adjustment is not None
    same_in_every_band = {
        "Pure time preference": parts.impatience,
        f"+ Elasticity x growth, {parts.risk_aversion:g} x {parts.growth:z.2%}": parts.wealth_effect,
        "+ Rare disasters" if is_stated else "+ Swings and rare disasters": parts.precaution,
        "= Today's safe rate from growth": parts.safe_rate,
    }
    for label, rate in same_in_every_band.items():
        yield (label, *[rate] * count)
    continuous = forward_rates(result.route_curves[GROWTH], result.model)
    if route.fit:
        yield ("+ Uncertainty about growth", *(continuous - parts.safe_rate))
    if result.model.compounding == "annual":
        yield ("+ Compounding once a year", *(np.expm1(continuous) - continuous))


def spot_columns(result: Proposal) -> list[Column]:
    return [Column(f"spot_{year}", f"{year} years", "rate") for year in result.shown_years]


def survey_rate(result: Proposal) -> float:
    return from_continuous(to_continuous(SURVEY_MEDIAN, "annual"), result.model.compounding)


def own_curves(result: Proposal) -> dict[str, Curve]:
    """The table; its form for an ordinary project, which official rates are for; and any quotes."""
    curves = {"The table, for sure amounts": result.model.curve()}
    for each in (each for each in result.by_beta if each.beta == 1):
        curves["The table, at a beta of 1"] = each.model.curve()
    if market := result.workings.settings.market:
        curves["Today's market yields"] = market.curve()
    return curves


def comparison_table(result: Proposal) -> Table:
    rows: list[Sequence[Cell]] = [(name, *result.spot_rates(x)) for name, x in own_curves(result).items()]
    rows.append(("The median expert", *[survey_rate(result)] * len(result.shown_years)))
    rows += [(name, *result.spot_rates(curve)) for name, curve in result.schedules.items()]
    caption = [*_last_yields(result), _SURVEY, "Most official rates hold a premium for risk."]
    return Table(
        "Spot rates beside markets, experts and official schedules",
        [Column("curve", ""), *spot_columns(result)],
        rows,
        " ".join(caption),
    )


def _last_yields(result: Proposal) -> Iterator[str]:
    if rates := result.data.rates:
        less = "" if rates.sample.real else ", less that year's inflation,"
        for role, (year, rate) in rates.latest_yields.items():
            yield f"The market's {role} rate in {year:g}{less} was {math.expm1(rate):z.2%}."
