"""A proposal's markets route and its saved table, on made-up histories and on countries' own."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longrate
from longrate.analysis.backtest.forecasts import OU, TREND
from longrate.analysis.proposal import candidates, procedure
from longrate.api.saving import render
from longrate.files.cells.sources import Upload, only_files
from tests.analysis.test_backtest import autoregression, history, jst

QUICK = {"models": ["ou", "trend"], "until": 100, "every": 20}


@pytest.fixture(scope="module")
def downloads():
    """A file for each series, held in memory."""
    data = history(1945, 2010)
    data.loc[data.year == 1960, "short_rate"] = np.nan
    return [Upload(f"{x}.csv", data[["year", x]].to_csv(index=False).encode()) for x in data.columns[1:]]


@pytest.fixture(scope="module")
def proposal(downloads):
    shares = []
    with only_files():
        result = longrate.propose(
            downloads, start_rate="1%", weights={"ou": 1, "trend": 3}, progress=shares.append, **QUICK
        )
    assert shares == sorted(shares) and shares[-1] == 1
    return result


def test_the_table_steps_the_weighted_factors_of_the_fits(downloads, proposal):
    shared = {"start_rate": "1%"}
    ou = longrate.fit_ou(downloads, **shared).model.curve()
    trend = longrate.fit_trend(
        downloads, trend_only=True, trend_volatility="fitted", years=100, **shared
    ).model.curve()
    ends = [band.until for band in proposal.model.bands]
    assert proposal.weights == {OU: 0.25, TREND: 0.75} and len(ends) == 4
    assert proposal.model.curve().discount(ends) == pytest.approx(
        0.25 * ou.discount(ends) + 0.75 * trend.discount(ends), rel=2e-3
    )
    assert longrate.load_curve(proposal.to_dict()["curve"]).discount(ends) == pytest.approx(
        proposal.model.curve().discount(ends)
    )
    alone = next(each for each in proposal.variations if each.label == f"{OU} as the only model")
    assert alone.rates[0] == pytest.approx(ou.spot_rate(ends[0], compounding="annual"))


def test_its_backtest_is_that_of_the_command(downloads, proposal):
    assert proposal.scores == longrate.backtest(downloads, models=QUICK["models"], every=20).scores != []


def test_a_window_is_what_a_proposal_for_those_years_gives(downloads, proposal):
    row = next(each for each in proposal.variations if each.choice == "window")
    edges = [int(band.until) for band in proposal.model.bands]
    first = int(row.label[-9:-5])
    again = longrate.propose(
        downloads, start_rate="1%", weights=proposal.weights, start=first, edges=edges, **QUICK
    )
    assert first > 1946 and row.rates == tuple(band.rate for band in again.model.bands)


def test_the_report_opens_with_the_table_and_holds_the_evidence(proposal):
    page = render(proposal, ".html").decode()
    parts = [
        "Discount sure amounts at",
        "The derivation",
        "From year",
        "The median expert</td>",
        "uk-2026</td>",
        "The range of each band",
        "each model&#39;s spot",
        "CRPS",
    ]
    places = [page.index(part) for part in parts]
    assert places == sorted(places) and "The data" in page and "ethical question" in page
    assert render(proposal, ".xlsx")[:2] == b"PK"
    assert list(proposal.to_frame()) == ["from", "until", "rate", "discount"]


def test_the_saved_table_runs_again_from_anywhere_and_notices_new_data(cli, monkeypatch):
    history(1965, 2010).to_csv("rates.csv", index=False)
    flags = ["--model", "ou", "--until", "100", "--round", "0.1%", "--exclude", "1970", "--format", "json"]
    first = cli("propose", "rates.csv", *flags, "--out", "table.toml").json
    assert tomllib.loads(Path("table.toml").read_text())["fit"]["command"].startswith(
        "longrate propose rates.csv"
    )
    trend = longrate.fit_trend("rates.csv", trend_volatility="fitted", floor="none", exclude=1970)
    assert first["start_rate"] == pytest.approx(math.expm1(trend.estimates["trend"].value), abs=5e-5)
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    again = cli("propose", "../table.toml", "--format", "json").json
    assert (again["model"]["bands"], again["notes"]) == (first["model"]["bands"], first["notes"])
    history(1965, 2012).to_csv("new.csv", index=False)
    newer = cli("propose", "../table.toml", "new.csv", "--until", "120", "--format", "json").json
    assert "data differ" in newer["notes"][0] and newer["model"]["bands"][-1]["until"] == 120
    saved = Path("../table.toml")
    saved.write_text(saved.read_text().replace("[fit.settings.route_weights]\nmarkets = 1.0", ""))
    assert "an earlier method" in cli("propose", saved).err


def test_rising_factors_explode_and_a_negative_start_does_not():
    def curve(**keys):
        return longrate.OrnsteinUhlenbeck(mean="1%", mean_reversion=0.1, **keys).curve()

    assert candidates.explosion(curve(volatility="0.5%", start="-4%"), 100) == ""
    assert "explode" in candidates.explosion(curve(volatility=1.05 * 0.1 * math.sqrt(0.02)), 400)
    assert candidates.explosion(curve(volatility=0.95 * 0.1 * math.sqrt(0.02)), 400) == ""


def real_rates(rates):
    return pd.DataFrame({"year": np.arange(2021 - len(rates), 2021), "real short rate (%)": rates})


@pytest.fixture
def no_variations(monkeypatch):
    """They take most of the time, and move no rate of the table."""
    monkeypatch.setattr(procedure, "variations", lambda *_: [])


@pytest.mark.usefixtures("no_variations")
@pytest.mark.parametrize("level", [3, 5])
@pytest.mark.parametrize(("persistence", "seed"), [(0, 0), (0.3, 1), (0.3, 2)])
def test_sixty_steady_years_give_that_rate_in_every_band(level, persistence, seed):
    steady = real_rates(level + autoregression(np.random.default_rng(seed), 60, persistence, 0.4))
    result = longrate.propose(steady, every=1000)
    assert [band.rate for band in result.model.bands] == pytest.approx([level / 100] * 4, abs=0.005)
    assert result.model.bands[-1].until == 125 and result.routes["growth"] is None and not result.by_beta


@pytest.mark.usefixtures("no_variations")
def test_a_model_of_the_log_rate_is_tried_if_it_is_given_a_weight():
    result = longrate.propose(history(), weights={"newell-pizer": 1}, every=1000)
    assert result.weights == {"newell-pizer": 1} and result.left_out.keys() == {OU, TREND, "fisher"}


def test_each_bands_range_spans_the_priors_the_floor_and_the_windows(downloads, proposal):
    for number, (band, found) in enumerate(
        zip(proposal.model.bands, proposal.to_dict()["ranges"], strict=True)
    ):
        rates = [x.rates[number] for x in proposal.variations if x.choice in ("prior", "floor", "window")]
        assert (found["low"], found["high"]) == (min(band.rate, *rates), max(band.rate, *rates))
        assert found["decided"] == (max(abs(rate - band.rate) for rate in rates) <= 0.005)
        assert found["by_choice"].keys() == {"prior", "floor", "window"}


def test_a_lower_floor_lowers_the_far_bands_and_the_report_says_that_the_data_do_not_decide_them():
    low = real_rates(autoregression(np.random.default_rng(0), 60, 0.9, 0.6))
    keywords = {"models": "trend", "trend_volatility": "0.2%", "every": 50, "edges": [30]}
    result = longrate.propose(low, **keywords)
    lowered = longrate.propose(low, model_floor="-1%", floor="-1%", **keywords)
    row = next(each for each in result.variations if each.choice == "floor")
    assert row.rates == pytest.approx([band.rate for band in lowered.model.bands])
    assert row.rates[-1] < 0 < result.model.bands[-1].rate
    assert "do not decide" in result.document().answer and "choice of the floor" in " ".join(result.notes)


def test_a_model_that_fails_its_own_test_gets_no_weight_unless_it_is_given_one():
    rng, data = np.random.default_rng(1), history(1930, 2010)
    data["short_rate"] += rng.normal(0, 0.8, len(data)).cumsum() + 5
    data["long_rate"] += rng.normal(0, 0.4, len(data)).cumsum() + 5
    assert longrate.fit_fisher(data, years=5, paths=4000).cointegration.p_value > 0.05
    keywords = {"until": 30, "every": 100, "horizons": [5]}
    result = longrate.propose(data, models=["trend", "ou", "fisher"], **keywords)
    assert result.weights == {TREND: 1}
    assert "Engle-Granger" in result.left_out["fisher"] and "Dickey-Fuller" in result.left_out[OU]
    assert longrate.propose(data, models="ou", weights={"ou": 1}, **keywords).weights == {OU: 1}


QUOTES = {1: -0.004, 5: 0.006, 10: 0.011, 30: 0.004}
WITH_MARKET = ("--model", "ou", "--every", 50, "--curve-compounding", "annual", "--format", "json")


def save_quotes(name, heading):
    pd.DataFrame({"maturity": list(QUOTES), heading: [100 * x for x in QUOTES.values()]}).to_csv(
        name, index=False
    )
    history().to_csv("rates.csv", index=False)


def test_the_markets_route_reprices_the_quotes_and_the_saved_table_keeps_them(cli):
    save_quotes("linkers.csv", "real spot rate (%)")
    run = cli(
        "propose", "rates.csv", "--market", "linkers.csv", "--growth", "2%", *WITH_MARKET, "--out", "t.toml"
    ).json
    markets = longrate.load_curve(run["routes"]["markets"])
    assert markets.discount(list(QUOTES)) == pytest.approx(
        [(1 + x) ** -t for t, x in QUOTES.items()], rel=1e-12
    )
    model = longrate.fit_ou("rates.csv", start_rate=run["start_rate"]).model.curve()
    far = [each.forward_rate(30, 125, compounding="annual") for each in (markets, model)]
    assert far[0] == pytest.approx(far[1]) and "models of its history disagree" in " ".join(run["notes"])
    Path("linkers.csv").unlink()
    again = cli("propose", "t.toml", "--format", "json").json
    assert again["model"]["bands"] == run["model"]["bands"] and "differ" not in " ".join(again["notes"])
    assert cli("propose", "t.toml", "--start-rate", "1%", "--format", "json").json[
        "start_rate"
    ] == pytest.approx(0.01)


def test_quotes_that_look_nominal_are_a_question(cli):
    save_quotes("swaps.csv", "spot rate (%)")
    command = ("propose", "rates.csv", "--market", "swaps.csv", "--floor", "0%", *WITH_MARKET)
    assert [each["kind"] for each in cli(*command, "--no-strict").json["unsettled"]] == ["curve-prices"]
    assert cli(*cli(*command).likeliest).json["unsettled"] == []


def test_a_market_with_no_last_maturity_is_the_whole_route_and_a_warning_says_so():
    result = longrate.propose(history(), market=longrate.load_curve("2%"), models="ou", every=50)
    assert [band.rate for band in result.model.bands] == pytest.approx([0.02])
    result = longrate.propose(history(), market="2%", models="ou", every=50)
    assert "endless-market" in {each.kind for each in result.note_records}


def test_an_exception_from_progress_stops_the_work(downloads, monkeypatch):
    def cancel(share):
        if share:
            raise longrate.InputError("Cancelled.")

    monkeypatch.setattr(procedure.origins, "run", lambda *_: pytest.fail("It went on."))
    with pytest.raises(longrate.InputError, match="^Cancelled.$"):
        longrate.propose(downloads, progress=cancel, **QUICK)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--from 1975", "known in 36 years (1975-2010), and a proposal needs 40"),
        ("--bands 0", "--bands must be a whole number"),
        ("--start-rate 2", "2%"),
        ("--weights trend=-1,ou=2", "none negative"),
        ("--weights fisher=1 --model ou", "names fisher"),
        ("--weights trend", "--weights takes"),
        ("--country all", "one country"),
        ("--weights markts=1", "Did you mean 'markets'"),
        ("--weights markets=0,trend=1", "at least one positive"),
        ("--weights growth=1,trend=1", "which has no weight"),
        ("--weights growth=1", "--weights has no effect, since no column of consumption"),
        ("--impatience 1%", "--impatience has no effect"),
        ("--growth 1% --disasters", "--disasters has no effect"),
        ("--growth 1% --disaster-adjustment 0.5%", "Write -0.5%"),
        ("--disasters --disaster-adjustment -1%", "--disasters has no effect, since --disaster-adj"),
        ("--growth 150%", "from -20% to 20%"),
        ("--premium 1% --beta 50", "between -10 and 10"),
        ("--market 2% --start-rate 1%", "--start-rate has no effect"),
        ("--market 2% --curve-nominal", "is nominal"),
        ("--curve-kind spot", "--curve-kind has no effect"),
        ("--short none --long none --growth 1% --model-floor -1%", "--model-floor has no effect"),
        ("--short none --long none --growth 1% --seed 1", "--seed has no effect"),
        ("--short none --long none --growth 1% --weights trend=1", "--weights has no effect"),
    ],
)
def test_refusals_come_before_any_fit(cli, monkeypatch, flags, message):
    monkeypatch.setattr(procedure, "run_each", lambda *_: pytest.fail("It began to fit."))
    history().to_csv("rates.csv", index=False)
    assert message in cli("propose", "rates.csv", *flags.split()).error


def test_a_model_that_explodes_loses_its_weight_and_a_negative_history_is_named():
    data = history(1960, 2010)
    data["short_rate"] -= 4
    result = longrate.propose(data, weights={"ou": 1, "trend": 1}, long="none", **QUICK)
    assert result.weights == {TREND: 1} and "explode" in result.left_out[OU]
    assert {"weight-unused", "negative-trend", "cannot-pin"} <= {each.kind for each in result.note_records}
    assert min(band.rate for band in result.model.bands) >= 0


def test_with_no_sound_model_it_gives_each_reason():
    data = history()
    data["long_rate"] -= 5
    with pytest.raises(longrate.ModelError, match="No model is left.*newell-pizer: .*needs positive rates"):
        longrate.propose(data, models="newell-pizer")


def spot_at_30(result):
    return result.model.curve().spot_rate(30, compounding="annual")


@pytest.mark.study
@pytest.mark.usefixtures("no_variations")
def test_dropping_three_years_hardly_moves_the_30_year_rate_in_any_of_18_countries(data):
    moves = {}
    for country, rows in jst(data).groupby("country"):
        keywords = {"every": 1000, "as_written": "stir"}
        whole, shorter = (longrate.propose(rows, end=end, **keywords) for end in (2020, 2017))
        assert whole.route_weights == {"markets": 0.5, "growth": 0.5}
        moves[country] = abs(spot_at_30(whole) - spot_at_30(shorter))
    assert len(moves) == 18 and max(moves.values()) < 0.005, moves


@pytest.mark.study
@pytest.mark.usefixtures("no_variations")
def test_the_us_table_gives_fisher_no_weight_and_does_not_turn_on_2022(data):
    files = [data / "downloads" / f"{name}.csv" for name in ("TB3MS", "GS10", "CPIAUCSL")]
    whole, shorter = (longrate.propose(files, end=end, every=1000) for end in (2025, 2022))
    assert abs(spot_at_30(whole) - spot_at_30(shorter)) < 0.005
    assert whole.weights == {OU: 0.5, TREND: 0.5} and "p = 0.72" in whole.left_out["fisher"]
