"""The four `fit` commands, as people use them."""

import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas
import pytest

import longrate
from longrate.numerics.econometrics.cointegration import ESTIMATORS
from tests.models.fisher_cases import triangular_history

QUICK = ("--years", "60", "--paths", "20000")
LOG_MODELS = ["newell-pizer", "state-space", "regime-switching"]


def yields_and_prices(count=160, seed=1):
    """Each year's inflation is x, so that a maturity of 1 gives back the made-up system."""
    y, x = triangular_history(count, seed)
    columns = {
        "year": 1850 + np.arange(count),
        "long_rate": 100 * np.expm1(y),
        "cpi": 100 * np.exp(x.cumsum()),
    }
    return pandas.DataFrame(columns)


def real_rates(count=150):
    random, z = np.random.default_rng(2), [0.0]
    for _ in range(count - 1):
        z.append(0.8 * z[-1] + 0.15 * random.normal())
    return pandas.DataFrame({"year": 1850 + np.arange(count), "real_rate": 3 * np.exp(z)})


@pytest.fixture
def fit(cli):
    def run(kind, frame, *flags):
        frame.to_csv("history.csv", index=False)
        own = ("--maturity", "1", "--units", "percent", "--prices-are", "index") if kind == "fisher" else ()
        return cli("fit", kind, "history.csv", *own, *QUICK, *flags)

    return run


def test_fisher_recovers_a_known_system(fit):
    found, (y, x) = fit("fisher", yields_and_prices(), "--format", "json").json, triangular_history(160, 1)
    assert list(found["estimators"]) == ["dols", "fmls", "ccr", "aadl", "johansen"]
    for each in found["estimators"].values():
        assert abs(each["slope"] - 0.8) < 4 * each["slope_error"] < 0.4
        assert abs(each["intercept"] - 0.03) < 4 * each["intercept_error"] < 0.03
    model, real = found["model"], (y - x)[1:]
    assert model["slope"] == found["estimators"]["aadl"]["slope"] == found["estimates"]["slope"]["value"]
    assert found["estimates"]["slope"]["high"] == pytest.approx(
        model["slope"] + 1.644854 * model["slope_error"]
    )
    errors = np.sqrt(np.diag(model["transition_covariance"]))
    assert (
        abs(np.ravel(model["transition"]) - [0.6, -0.2, 0, 0.3]) < 4 * errors
    ).all() and errors.max() < 2 / np.sqrt(160)
    np.testing.assert_allclose(
        model["shock_covariance"], 0.004**2 * np.array([[1, -0.6], [-0.6, 1]]), rtol=0.3
    )
    assert [*model["bounds"], model["start"], model["start_inflation"]] == pytest.approx(
        [real.min(), real.max(), real.mean(), x[-1]]
    )
    assert not [note for note in found["notes"] if note.startswith("Warning")]


def test_fisher_shows_its_workings_and_writes_a_model_that_needs_no_simulation(fit, cli, monkeypatch):
    run = fit("fisher", yields_and_prices(), "--out", "model.toml")
    shown = " ".join(run.out.split())
    for text in (
        "DOLS",
        "Johansen",
        "pre-whitened",
        "A21",
        "3-year mean",
        "100-year windows",
        "SupF",
        "Jarque-Bera",
    ):
        assert text in shown
    assert "of paths are kept" in run.err
    monkeypatch.setattr("longrate.numerics.simulation.engine.follow_particles", None)
    (curve,) = cli("curve", "model.toml", "--at", "60", "--format", "json").json["curves"]
    assert curve["standard_error"][0] > 0 and f"{curve['discount'][0]:.6f}" in shown
    assert longrate.load_model("model.toml").fit.command.startswith("longrate fit fisher history.csv")


def test_fisher_follows_its_flags(fit):
    flags = (
        "--estimator ccr --bounds -2% 9% --start-rate 4% --method rejection --seed 3 --from 1860 --split 1900"
    )
    found = fit("fisher", yields_and_prices(), *flags.split(), "--format", "json").json
    model = found["model"]
    assert model["slope"] == found["estimators"]["ccr"]["slope"]
    assert [*model["bounds"], model["start"]] == pytest.approx(np.log([0.98, 1.09, 1.04]))
    assert (model["simulated"]["method"], model["simulated"]["seed"], model["years"]) == ("rejection", 3, 60)
    assert {test["years"] for test in found["diagnostics"]["unit_roots"]} >= {"1860-1899", "1900-2009"}


def test_the_estimators_can_be_compared(monkeypatch):
    monkeypatch.setattr("longrate.analysis.fitting.fisher._MONTE_CARLO_SAMPLES", 20)
    frame = yields_and_prices(75)
    result = longrate.fit_fisher(frame, maturity=1, prices_are="index", compare=True, years=20, paths=1)
    comparison = result.to_dict()["comparison"]
    assert [row["scheme"] for row in comparison["mean_squared_forecast_errors"]] == ["rolling", "recursive"]
    assert "True slope rejected" in result._repr_html_() and len(comparison["accuracy"]) == 5
    assert any("short sample" in note for note in result.model.curve().notes)


def test_all_curves_are_those_that_each_estimator_gives_alone():
    keywords = {"maturity": 1, "prices_are": "index", "years": 40, "paths": 4000}
    result = longrate.fit_fisher(yields_and_prices(), all_curves=True, **keywords)
    alone = longrate.fit_fisher(yields_and_prices(), estimator="ccr", **keywords)
    traces = {trace.label: trace.y for trace in result.document().charts[0].traces}
    assert list(traces) == ["DOLS", "FMLS", "CCR", "AADL", "Johansen"]
    assert len({rates[0] for rates in traces.values()}) == 1
    assert len({rates[-1] for rates in traces.values()}) == 5
    assert traces["CCR"] == pytest.approx(-np.diff(alone.curve.log_discount(np.arange(41))))
    assert result.to_dict()["estimators"]["ccr"]["curve"] == alone.to_dict()["curve"]
    assert result.model.slope == result.models["aadl"].slope != alone.model.slope


def test_an_estimator_with_no_curve_is_left_out_with_its_reason(fit, monkeypatch):
    def wild(y, x):
        relation = ESTIMATORS["ccr"](y, x)
        return replace(relation, errors=1e4 * relation.errors)

    monkeypatch.setitem(ESTIMATORS, "johansen", wild)
    run = fit("fisher", yields_and_prices(), "--all-curves")
    assert "Warning: Johansen's curve is left out. These years do not pin" in run.err
    heading = run.out.partition("Forward rates by estimator")[2].splitlines()[1]
    assert heading.split() == ["DOLS", "FMLS", "CCR", "AADL"]


def test_a_gap_leaves_the_longest_run_and_a_warning_that_travels(fit):
    model = fit("fisher", yields_and_prices().drop(index=[30, 31]), "--format", "json").json["model"]
    assert model["fit"]["years"] == [1883, 2009]
    assert any("leaves out 1851-1879" in note for note in longrate.load_curve(model).notes)


def test_unrelated_series_bring_a_warning(fit):
    frame = yields_and_prices().assign(cpi=yields_and_prices(seed=5).cpi)
    assert (
        "Warning: The model assumes that the rate and inflation are cointegrated" in fit("fisher", frame).err
    )


@pytest.mark.parametrize(
    ("frame", "flags", "message"),
    [
        (yields_and_prices(21), "", "at most 20 years in a row"),
        (yields_and_prices().assign(long_rate=5.0), "", "constant"),
        (yields_and_prices().assign(cpi=100.0), "", "constant"),
        (yields_and_prices().drop(columns="cpi"), "", "price index"),
        (yields_and_prices(), "--start-rate 4", "write 4%"),
        (yields_and_prices(), "--start-rate 40%", "outside the bounds"),
        (yields_and_prices(), "--bounds 2.99% 3.01% --start-rate 3%", "Almost no path"),
        (yields_and_prices(), "--target-error 0.01", "% sign"),
        (yields_and_prices(), "--split 1855", "year of the split"),
        (yields_and_prices(), "--bounds 5% 1%", "--bounds takes the lowest rate, and then a higher one"),
        (yields_and_prices(), "--bounds 1% 5% --start-rate 6%", "--start-rate is outside --bounds"),
    ],
)
def test_fisher_refusals(fit, frame, flags, message):
    assert message in fit("fisher", frame, *flags.split()).error


@pytest.mark.parametrize("kind", LOG_MODELS)
def test_log_models_fit_save_and_draw(fit, kind):
    found = fit(kind, real_rates(), "--start-rate", "2%", "--out", "model.toml", "--format", "json").json
    assert found["model"]["fit"]["settings"]["smooth"] == 3 and found["model"]["fit"]["years"] == [1851, 1998]
    curve = longrate.load_curve("model.toml")
    assert curve.spot_rate(1, compounding="annual") == pytest.approx(0.02, abs=1e-6)
    assert 0.02 < curve.spot_rate(60, compounding="annual") < 0.04  # On its way to the data's 3%.


@pytest.mark.parametrize("kind", LOG_MODELS)
def test_log_models_need_positive_rates(fit, kind):
    frame = real_rates()
    frame.loc[40:44, "real_rate"] = -4.0
    error = fit(kind, frame).error
    assert "needs positive rates" in error and "1890-1894" in error


def test_newell_pizer_recovers_an_unsmoothed_process(fit):
    frame = real_rates(400).rename(columns={"real_rate": "yield"})
    estimates = fit("newell-pizer", frame, "--real", "--smooth", "1", "--format", "json").json["estimates"]
    for name, truth in {"coefficient_1": 0.8, "coefficient_2": 0, "mean": np.log(1.03)}.items():
        assert abs(estimates[name]["value"] - truth) < estimates[name]["high"] - estimates[name]["low"]


@pytest.mark.parametrize(
    ("frame", "flags", "message"),
    [
        (real_rates().assign(real_rate=3.0), "", "never changes"),
        (
            real_rates().assign(real_rate=lambda f: f.real_rate**0.02 * np.exp((f.index / 100) ** 2)),
            "",
            "random-walk",
        ),
        (real_rates(), "--start-rate=-1%", "positive --start-rate"),
        (real_rates(), "--smooth 0", "smoothing"),
    ],
)
def test_newell_pizer_refusals(fit, frame, flags, message):
    assert message in fit("newell-pizer", frame, *flags.split()).error


@pytest.mark.parametrize("country", ["us", "uk"])
def test_fisher_on_public_data(data, cli, country):
    found = cli("fit", "fisher", data / "history" / f"{country}_annual.csv", "--format", "json").json
    assert longrate.load_curve(found["model"]).standard_error(400) <= 0.0101  # Stored errors are rounded.


def test_the_us_slopes_are_those_found_independently(data):
    fit = longrate.fit_fisher(data / "history" / "us_annual.csv", end=1999, paths=1)
    slopes = {name: relation.coefficients[1] for name, relation in fit.estimators.items()}
    assert 0 < slopes["dols"] < 0.2 and 0.5 < slopes["aadl"] < 0.7 and 1.2 < slopes["johansen"] < 1.8
    assert round(fit.model.start_inflation, 4) == 0.0253


def test_the_us_real_rate_is_not_always_positive(data, cli):
    assert "needs positive rates" in cli("fit", "newell-pizer", data / "history" / "us_annual.csv").error


def test_a_relation_that_the_data_do_not_pin_is_refused_in_words(fit):
    frame = yields_and_prices(60)
    frame["long_rate"] = 2 + 0.1 * np.arange(60) + np.random.default_rng(4).normal(0, 0.1, 60).cumsum()
    message = fit("fisher", frame).error
    assert "do not pin the relation" in message and "AADL puts" in message and "--estimator: dols" in message


def test_a_hyperinflation_is_refused_in_words(fit):
    frame = yields_and_prices()
    frame.loc[100:, "cpi"] *= 5
    assert (
        "passes 100% a year (continuous) in 1950"
        in fit("fisher", frame, "--keep-hyperinflation", "--as-written", "cpi").error
    )


def panel_of(kind):
    made = yields_and_prices if kind == "fisher" else real_rates
    return pandas.concat(made(n).assign(country=name) for name, n in [("A", 70), ("B", 60), ("C", 20)])


@pytest.mark.parametrize("kind", ["fisher", "newell-pizer"])
def test_each_country_of_a_panel_is_fitted_as_it_is_alone(fit, kind):
    run = fit(kind, panel_of(kind), "--country", "all", "--out", "all.json", "--out", "all.svg")
    every = json.loads(Path("all.json").read_text())
    alone = fit(kind, panel_of(kind), "--country", "B", "--format", "json").json
    assert (list(every["countries"]), list(every["failures"])) == (["A", "B"], ["C"])
    assert [every["countries"]["B"][key] for key in ("curve", "estimates")] == [
        alone["curve"],
        alone["estimates"],
    ]
    assert "median 60-year spot rate" in run.out and f"{alone['curve']['spot_rate'][-1]:.3%}" in run.out


@pytest.mark.study
def test_a_simulated_panel_gives_the_same_numbers_in_another_process():
    seen, keys = [], {"country": "all", "years": 60, "paths": 20000}
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        there = longrate.fit_fisher(
            panel_of("fisher"), **keys, executor=process, progress=lambda x: seen.append(x)
        )
    assert there.to_dict() == longrate.fit_fisher(panel_of("fisher"), **keys).to_dict()
    assert seen == [1 / 3, 2 / 3, 1]
