"""A proposal's growth route, its mixture with markets, and its tables for risk. All data are made up."""

from itertools import pairwise

import numpy as np
import pytest

import longrate
from longrate.api.saving import render
from tests.analysis.fitting.test_growth import GROWTH, SLOWING, table
from tests.analysis.fitting.test_questions import asked, saved
from tests.analysis.test_backtest import history

QUICK = {"models": "ou", "every": 50, "edges": [30, 75]}
TREASURY = {"growth": "1.5%", "disaster_adjustment": "-0.5%"}
COLUMN = "real consumption per head"


def with_consumption(name=COLUMN):
    data = history(1950, 2020)
    return data.assign(**{name: table(SLOWING)[COLUMN]})


def rates_of(model):
    return np.array([band.rate for band in model.bands])


@pytest.fixture(scope="module")
def both():
    return longrate.propose(with_consumption(), prices="cpi", **QUICK)


@pytest.mark.parametrize("consumption", [None, "none"])
def test_the_treasurys_inputs_give_its_rate(consumption):
    """HM Treasury (October 2026), Discounting, chapter 2: 0.5% + 1.25 x 1.5% - 0.5% = 1.875%."""
    result = longrate.propose(table(SLOWING), consumption=consumption, short="none", **TREASURY)
    parts = {"impatience": 0.005, "risk_aversion": 1.25, "growth": 0.015, "precaution": -0.005}
    assert result.to_dict()["derivation"] == pytest.approx({**parts, "safe_rate": 0.01875})
    assert result.routes["growth"].curve().short_rate(compounding="continuous") == pytest.approx(0.01875)
    assert result.routes["markets"] is None and bool(result.by_beta) == (consumption is None)
    page = render(result, ".html").decode()
    assert page.index("Pure time preference") < page.index("1.875%") < page.index("What would change it")


def test_the_growth_route_is_the_fit_under_the_treasurys_preferences(both):
    fit = longrate.fit_growth(table(SLOWING), impatience="0.5%", risk_aversion=1.25)
    assert both.routes["growth"].curve().discount(125) == pytest.approx(fit.model.curve().discount(125))
    assert both.derivation.precaution == pytest.approx(-(1.25**2) * SLOWING.var(ddof=1) / 2)


@pytest.mark.parametrize("compounding", ["annual", "continuous"])
def test_the_derivations_rows_add_up(compounding):
    result = longrate.propose(table(GROWTH), disasters=True, risk_aversion=2, compounding=compounding)
    *parts, route, whole = (np.array(row[1:]) for row in result.document().tables[0].rows)
    assert sum(parts[:3]) == pytest.approx(parts[3]) and sum(parts[3:]) == pytest.approx(route)
    assert route == pytest.approx(whole) and result.routes["growth"].kind == "disasters"


def test_the_routes_factors_are_mixed_equally_unless_they_are_weighted(both):
    weighted = longrate.propose(with_consumption(), weights={"markets": "25%", "growth": "75%"}, **QUICK)
    for result, share in ((both, 0.5), (weighted, 0.25)):
        markets, growth = (
            longrate.load_curve(x).discount([30, 75, 125]) for x in result.to_dict()["routes"].values()
        )
        assert result.model.curve().discount([30, 75, 125]) == pytest.approx(
            share * markets + (1 - share) * growth
        )
    assert "25% of the weight" in weighted.document().answer


def test_a_variation_is_what_a_proposal_with_that_choice_gives(both):
    rows = {each.label: each.rates for each in both.variations}
    choices = {
        "Risk aversion of 2": {"risk_aversion": 2},
        "The trend of growth cut at 25% in each tail": {"bound": "25%"},
        "Fitted to 1951-2010": {"end": 2010},
        "The growth route alone": {"weights": {"growth": 1}},
    }
    for label, keywords in choices.items():
        assert rows[label] == pytest.approx(
            rates_of(longrate.propose(with_consumption(), **QUICK, **keywords).model)
        )


def test_the_growth_models_premium_is_that_of_golliers_equation_25():
    """With a normal trend, the spot premium is beta x gamma x (the variance of growth + t x the trend's)."""
    keywords = {"bound": "0%", "beta": [-1, 0, 2], "compounding": "continuous", "floor": "-5%"}
    result = longrate.propose(table(SLOWING), edges=[30, 75], **keywords)
    model = result.routes["growth"]
    middles = np.array([start + end for start, end in pairwise([0, 30, 75, 125])])
    for each in result.by_beta:
        premium = each.beta * 1.25 * (model.volatility**2 + middles * model.trend.sd**2)
        assert rates_of(each.model) - rates_of(result.model) == pytest.approx(premium, abs=1e-10)
    assert [each.beta for each in result.by_beta] == [-1, 0, 2]


def test_a_stated_premium_is_added_for_each_unit_of_beta(cli):
    flags = ("--premium", "2%", "--beta", 1, "--beta", 0.5, "--round", "0.1%", "--curve", "france-2021")
    run = cli("propose", saved(history()), "--model", "ou", "--every", 50, *flags, "--format", "json").json
    safe = rates_of(longrate.load_model(run["model"]))
    assert [each["beta"] for each in run["by_beta"]] == [1, 0.5]
    for each in run["by_beta"]:
        assert rates_of(longrate.load_model(each["model"])) == pytest.approx(safe + 0.02 * each["beta"])


def test_the_report_has_a_table_for_each_beta_and_a_chart_of_growth(both):
    document = both.document()
    risk = next(each for each in document.tables if each.title == "A table for each beta")
    assert [row[1:] for row in risk.rows] == [tuple(rates_of(each.model)) for each in both.by_beta] != []
    assert any("consumption" in chart.title for chart in document.charts)


def test_prices_named_for_the_rates_deflate_only_consumption_that_is_nominal(both):
    steady = history(1950, 2020).assign(**{"consumption per head": table(GROWTH[-70:])[COLUMN]})
    unlabelled = longrate.propose(steady, prices="cpi", **QUICK)
    assert unlabelled.derivation.growth == longrate.fit_growth(steady).estimates["trend"].value
    data = with_consumption("nominal consumption per head")
    data["nominal consumption per head"] *= data.cpi
    (doubt,) = asked(longrate.propose, data, prices="cpi", **QUICK)
    deflated = longrate.propose(data, prices="cpi", **doubt.answers[0].keywords, **QUICK)
    assert deflated.derivation.safe_rate == pytest.approx(both.derivation.safe_rate)
    assert doubt.answers[0].values["rate_from_growth"] == deflated.derivation.safe_rate
    with pytest.raises(longrate.InputError, match="by which to deflate"):
        longrate.propose(table(SLOWING), read_as=f"{COLUMN}=nominal")


@pytest.mark.parametrize(
    ("blank", "route", "kind"), [(COLUMN, "markets", "no-growth"), ("short_rate", "growth", "no-markets")]
)
def test_a_history_that_is_too_short_for_one_route_gives_the_other_with_a_warning(blank, route, kind):
    data = with_consumption()
    data.loc[data.year < 2000, blank] = np.nan
    result = longrate.propose(data, **(QUICK if route == "markets" else {}))
    assert result.route_weights == {route: 1}
    assert kind in {each.kind for each in result.note_records if each.level == "warning"}


def test_a_column_that_may_be_a_rate_is_not_passed_over_in_silence():
    data = with_consumption().rename(columns={"short_rate": "x"}).drop(columns="long_rate")
    (doubt,) = asked(longrate.propose, data)
    assert "'x'" in doubt.fact and "cpi" not in doubt.fact
    assert longrate.propose(data, **doubt.answers[0].keywords).route_weights == {"growth": 1}
    assert longrate.propose(data, short="x", **QUICK).route_weights == {"markets": 0.5, "growth": 0.5}


def test_consumption_is_never_taken_for_the_real_rate():
    with pytest.raises(longrate.InputError, match="`real` has no effect"):
        longrate.propose(table(SLOWING), real=True)


def test_a_ratio_to_gdp_is_not_taken_for_consumption():
    assert longrate.propose(with_consumption("debt to GDP"), **QUICK).routes["growth"] is None


def test_with_no_history_of_rates_the_quotes_must_reach_the_end():
    market = {"model": "steps", "bands": [{"until": 50, "rate": "1%"}]}
    with pytest.raises(longrate.InputError, match="ends at year 50"):
        longrate.propose(table(SLOWING), market=market)
    result = longrate.propose(table(SLOWING), market=market, until=50)
    assert result.route_curves["markets"].discount(50) == pytest.approx(1.01**-50)
