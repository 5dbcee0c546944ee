"""The drifting trend's curve and its fit."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longrate
from longrate.analysis.fitting.trend import estimates_of
from longrate.numerics.econometrics.trend_cycle import LoosePrior, posterior

SETS = {
    "trend": [0.0, 0.03],
    "trend_error": [0.01, 0.002],
    "trend_volatility": [0.002, 0.004],
    "cycle_volatility": 0.015,
    "persistence": [0.9, -0.2],
    "years": 50,
}


def simulate(rng, years, drift=0.002, cycle=0.012, persistence=0.7):
    """Made-up rates, and their last trend."""
    trend, state = (
        0.02 + np.cumsum(rng.normal(0, drift, years)),
        rng.normal(0, cycle / (1 - persistence**2) ** 0.5),
    )
    cycles = [state := persistence * state + shock for shock in rng.normal(0, cycle, years)]
    return trend + cycles, trend[-1]


def table(cycle=0.012, seed=0):
    rates, _ = simulate(np.random.default_rng(seed), 70, cycle=cycle)
    return pd.DataFrame({"year": np.arange(1950, 2020), "real short rate": 100 * np.expm1(rates)})


def quick(source, **keywords):
    return longrate.fit_trend(source, **{"years": 30, "paths": 4000, **keywords})


def kinds(fit):
    return {note.kind for note in fit.note_records}


@pytest.mark.parametrize("start", [None, -0.02, 0.05])
@pytest.mark.parametrize("floor", [None, 0.005])
def test_the_curve_matches_plain_simulation(start, floor):
    rng, count = np.random.default_rng(1), 40_000
    mean, error, drift, noise, persistence = (np.resize(value, count) for value in list(SETS.values())[:5])
    trend = rng.normal(mean, error)
    cycle, total, factors = 0 if start is None else start - trend, 0, []
    for _ in range(50):
        total = total + np.maximum(trend + cycle, -np.inf if floor is None else floor)
        trend, cycle = rng.normal(trend, drift), rng.normal(persistence * cycle, noise)
        factors.append(np.exp(-total))
    curve = longrate.DriftingTrend(**SETS, start=start, floor=floor).curve()
    for t in (1, 5, 20, 50):
        theirs = factors[t - 1]
        error = np.hypot(theirs.std() / theirs.mean() / count**0.5, curve.standard_error(t))
        assert curve.log_discount(t) == pytest.approx(np.log(theirs.mean()), abs=3.5 * error + 1e-12)


def test_with_no_floor_the_factors_explode_and_it_says_so():
    curve = longrate.DriftingTrend(trend="2%", trend_volatility="0.2%").curve()
    assert curve.log_discount(400) == pytest.approx(-8 + 0.002**2 * 399 * 400 * 799 / 12)
    assert "explode" in curve.notes[0] and curve.parameters == "plug-in"
    assert "no-floor" in kinds(longrate.fit_trend(table(), floor="none"))


def test_lists_must_be_of_one_length():
    with pytest.raises(longrate.InputError, match="trend has 3, trend_error has 2"):
        longrate.DriftingTrend(**{**SETS, "trend": [0, 0, 0]})


@pytest.mark.parametrize(("column", "keywords"), [("y1", {}), ("y10", {"long": "real_rate_10y"})])
def test_the_published_curves(data, column, keywords):
    published = pd.read_csv(data / "published" / "bauer_rudebusch_spot_rates.csv")
    fit = longrate.fit_trend(
        data / "history" / "us_expected_real_rates.csv", rates_are="continuous", **keywords
    )
    ours = 100 * fit.model.curve().spot_rate(published.n, compounding="continuous")
    assert len(ours) == 400 and np.abs(ours - published[f"uc_{column}_2019"]).max() < 0.05


def test_the_catalogs_entry_is_remade_by_its_command(cli, data):
    Path("us_expected_real_rates.csv").symlink_to(data / "history" / "us_expected_real_rates.csv")
    shipped = longrate.load_model("bauer-rudebusch-us")
    assert cli(*shlex.split(shipped.fit.command.replace("0.15%", "1%"))[1:]).code == 0
    remade = longrate.load_model("bauer-rudebusch-us.toml")
    assert remade.fit.data == shipped.fit.data and remade.trend == pytest.approx(shipped.trend, abs=1e-6)
    assert remade.curve().discount(400) == pytest.approx(shipped.curve().discount(400), rel=0.03)


@pytest.mark.study
def test_the_intervals_cover_on_simulated_histories():
    rng, covered = np.random.default_rng(0), []
    for _ in range(300):
        drift = np.sqrt(1.96e-4 / rng.gamma(50))  # From its prior, since the data barely move that.
        rates, trend = simulate(rng, 66, drift, 0.02, 0.6)
        found = estimates_of(posterior(rates)).values()
        covered.append([e.low < x < e.high for e, x in zip(found, (trend, drift, 0.02, 0.6), strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx([0.9] * 4, abs=0.05)


@pytest.mark.study
def test_the_learnt_trends_intervals_cover_on_simulated_histories():
    rng, covered = np.random.default_rng(0), []
    for _ in range(300):
        drift = abs(rng.normal(0, 0.002))
        rates, trend = simulate(rng, 66, drift, 0.01, 0.5)
        found = estimates_of(posterior(rates, LoosePrior())).values()
        covered.append([e.low < x < e.high for e, x in zip(found, (trend, drift, 0.01, 0.5), strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx([0.9] * 4, abs=0.05)


def test_a_learnt_volatility_follows_the_data_where_the_published_prior_does_not():
    def fits(drift):
        rates, _ = simulate(np.random.default_rng(0), 200, drift, cycle=0.003, persistence=0.2)
        history = pd.DataFrame({"year": np.arange(1800, 2000), "real short rate (%)": 100 * rates})
        return [longrate.fit_trend(history, floor="none", **x) for x in ({"trend_volatility": "fitted"}, {})]

    (still, published), (drifting, _) = fits(0), fits(0.004)
    assert still.estimates["trend_volatility"].high < 0.0005 < published.estimates["trend_volatility"].low
    assert drifting.estimates["trend_volatility"].low < 0.004 < drifting.estimates["trend_volatility"].high
    assert still.model.fit.settings["trend_volatility"] == "fitted"
    assert [each.value for each in still.variants if each.name == "trend_volatility"] == ["0.2%"]


def test_which_rate_is_fitted():
    real = table().rename(columns={"real short rate": "x"})
    prices = 100 * 1.03 ** np.arange(70)
    nominal = (100 + real.x) * 1.03 - 100
    both = pd.DataFrame({"year": real.year, "short_rate": nominal, "long_rate": nominal + 1, "cpi": prices})
    cases = [
        (real, {"real": True, "start": 1951}, "short", 69),
        (both, {}, "short", 69),
        (both, {"long": "long_rate"}, "long", 60),
        (both, {"short": "none", "maturity": 5}, "long", 65),
        (both.drop(columns="short_rate"), {}, "long", 60),
    ]
    fits = [longrate.fit_trend(source, floor="none", **keywords) for source, keywords, *_ in cases]
    assert [fit.to_dict()["observations"] for fit in fits] == [{role: n} for *_, role, n in cases]
    assert fits[0].estimates["trend"].value == pytest.approx(fits[1].estimates["trend"].value)


def test_gaps_a_start_and_the_model_file(cli):
    table().drop([20, 21]).to_csv("mine.csv", index=False)
    command = ("fit", "trend", "mine.csv", "--start-rate", "-1%", "--floor", "-0.5%", "--years", 30)
    run = cli(*command, "--out", "mine.toml", "--out", "mine.html")
    assert "missing in 1970-1971" in run.err and "below the floor" in run.err and "prior" in run.err
    assert "--trend-volatility 0.4%" in run.out and "averaged over uncertain parameters" in run.out
    assert longrate.load_curve("mine.toml").discount(1) == pytest.approx(1 / 0.995)


def test_the_prior_can_be_set():
    tight, loose = (
        longrate.fit_trend(table(), trend_volatility="1%", prior_years=n, floor="none") for n in (10_000, 4)
    )
    assert tight.estimates["trend_volatility"].value == pytest.approx(0.01, rel=0.01)
    assert loose.estimates["trend_volatility"].value < tight.estimates["trend_volatility"].low


def test_a_panel():
    panel, seen = pd.concat([table().assign(country="A"), table().head(9).assign(country="B")]), []
    found = quick(panel, country="all", progress=seen.append)
    assert (list(found.failures), seen) == (["B"], [0.5, 1])
    assert found.fits["A"].estimates == quick(table()).estimates
    assert "median trend" in found.document().answer


@pytest.mark.parametrize(
    ("change", "keywords", "message"),
    [
        (None, {"trend_volatility": 0}, "Give from 0.001%"),
        (None, {"prior_years": 2}, "from 3"),
        (None, {"floor": "0"}, "% sign"),
        (None, {"rates_are": "monthly"}, "'annual' or 'continuous'"),
        (None, {"short": "none"}, "name the rate"),
        (None, {"end": 1970}, "only 21"),
        ({"real short rate": 2.0}, {"as_written": "real short rate"}, "never changes"),
        ({"year": [*range(1950, 2019), 4019]}, {}, "2,000 years at most"),
        (
            {"real short rate": [-99.9, 9999] * 35},
            {"as_written": "real short rate", "keep_hyperinflation": True},
            "over 100 points",
        ),
    ],
)
def test_bad_input_is_refused(change, keywords, message):
    with pytest.raises(longrate.InputError, match=message):
        quick(table().assign(**change or {}), **keywords)
