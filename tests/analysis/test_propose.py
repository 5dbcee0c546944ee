"""Proposals, on made-up histories and on three countries' own."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

import longrate
from longrate.analysis.backtest.forecasts import OU, TREND
from longrate.analysis.backtest.result import Backtest
from longrate.analysis.backtest.scoring import Forecast
from longrate.analysis.proposal import candidates, procedure
from longrate.api.saving import render
from longrate.files.cells.sources import Upload, only_files
from tests.analysis.test_backtest import history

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
    ou = longrate.fit_ou(downloads, averaged=True, **shared).model.curve()
    trend = longrate.fit_trend(downloads, trend_only=True, years=100, **shared).model.curve()
    ends = [band.until for band in proposal.model.bands]
    assert proposal.weights == {OU: 0.25, TREND: 0.75} and len(ends) == 4
    assert proposal.model.curve().discount(ends) == pytest.approx(
        0.25 * ou.discount(ends) + 0.75 * trend.discount(ends), rel=2e-3
    )
    assert longrate.load_curve(proposal.to_dict()["curve"]).discount(ends) == pytest.approx(
        proposal.model.curve().discount(ends)
    )
    alone = next(each for each in proposal.variations if each.label == f"{OU} alone")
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
        "Discount at",
        "From year",
        "Each model&#39;s spot",
        "How the table moves",
        "uk-2026</td>",
        "CRPS",
    ]
    places = [page.index(part) for part in parts]
    assert places == sorted(places) and "The data" in page and "ethical question" in page
    assert render(proposal, ".xlsx")[:2] == b"PK"


def test_the_saved_table_runs_again_from_anywhere_and_notices_new_data(cli, monkeypatch):
    history(1965, 2010).to_csv("rates.csv", index=False)
    flags = ["--model", "ou", "--until", "100", "--round", "0.1%", "--exclude", "1970", "--format", "json"]
    first = cli("propose", "rates.csv", *flags, "--out", "table.toml").json
    assert tomllib.loads(Path("table.toml").read_text())["fit"]["command"].startswith(
        "longrate propose rates.csv"
    )
    last = history(1965, 2010).iloc[-2:]
    assert first["start_rate"] == pytest.approx(
        (1 + last.short_rate.iloc[1] / 100) * last.cpi.iloc[0] / last.cpi.iloc[1] - 1
    )
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    again = cli("propose", "../table.toml", "--format", "json").json
    assert (again["model"]["bands"], again["notes"]) == (first["model"]["bands"], first["notes"])
    history(1965, 2012).to_csv("new.csv", index=False)
    newer = cli("propose", "../table.toml", "new.csv", "--until", "120", "--format", "json").json
    assert "data differ" in newer["notes"][0] and newer["model"]["bands"][-1]["until"] == 120


def test_rising_factors_explode_and_a_negative_start_does_not():
    def curve(**keys):
        return longrate.OrnsteinUhlenbeck(mean="1%", mean_reversion=0.1, **keys).curve()

    assert candidates.explosion(curve(volatility="0.5%", start="-4%"), 100) == ""
    assert "explode" in candidates.explosion(curve(volatility=1.05 * 0.1 * math.sqrt(0.02)), 400)
    assert candidates.explosion(curve(volatility=0.95 * 0.1 * math.sqrt(0.02)), 400) == ""


def test_only_a_difference_beyond_chance_takes_a_weight_away():
    def tested(gap):
        losses = {OU: 1 + gap + np.tile([0.1, -0.1], 6), TREND: np.ones(12)}
        made = [Forecast(k, None, 10 * n, 10, 0, 0, 0, 0, x) for k in losses for n, x in enumerate(losses[k])]
        return Backtest(
            rate="", models=(OU, TREND), schedules=(), forecasts=made, failures=(), origins=12, seed=0
        )

    assert procedure._beaten(tested(0.03), {OU, TREND}) == procedure._beaten(tested(0.5), {OU}) == {}
    assert list(procedure._beaten(tested(0.5), {OU, TREND})) == [OU]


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


@pytest.mark.study
@pytest.mark.parametrize(
    ("files", "country"),
    [
        (["history/JSTdatasetR6.xlsx"], "Norway"),
        (["history/uk_annual.csv"], None),
        (["downloads/TB3MS.csv", "downloads/GS10.csv", "downloads/CPIAUCSL.csv"], None),
    ],
)
def test_three_countries_get_four_bands_and_no_negative_rate(data, files, country):
    result = longrate.propose([data / file for file in files], country=country, every=50, horizons=[10])
    assert len(result.model.bands) == 4 and min(band.rate for band in result.model.bands) >= 0
    assert len(result.weights) + len(result.left_out) == 6 and TREND in result.weights
    varied = {each.choice for each in result.variations}
    assert varied >= {"window", "start", "prior"} and ("weights" in varied) == (len(result.weights) > 1)
    if country == "Norway":
        assert "explode" in result.left_out["fisher"]
