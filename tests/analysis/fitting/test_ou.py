import shlex
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, stats

import longrate
from longrate.analysis.fitting.ou_estimation import Yields, maximum_likelihood
from longrate.analysis.fitting.ou_procedure import estimate

TRUTH = {"UK": (0.0084, 0.089, 0.82, 0.13, 113, 0.04), "US": (0.0083, 0.058, 0.65, 0.2, 93, 0.028)}


def simulate(rng, m, k, alpha, q, n, noise, overlap=1):
    """The 3-month and 10-year yields of (20), with noise on the long one that overlaps by so many years."""
    rate = [rng.normal(m, k / np.sqrt(2 * alpha))]
    for shock in rng.normal(0, k * np.sqrt(-np.expm1(-2 * alpha) / (2 * alpha)), n - 1):
        rate.append(m + (rate[-1] - m) * np.exp(-alpha) + shock)

    def yields(t):
        fade = 1 - np.exp(-alpha * t)
        convexity = k**2 / (2 * alpha**3) * (alpha * t - 2 * fade + (1 - np.exp(-2 * alpha * t)) / 2)
        return (np.array(rate) * fade / alpha + (m + q * k / alpha) * (t - fade / alpha) - convexity) / t

    shocks = np.convolve(rng.normal(0, noise / overlap**0.5, n + overlap - 1), np.ones(overlap), "valid")
    return yields(0.25), yields(10) + shocks


def history(seed=0, n=120, alpha=0.5):
    """A made-up country whose real rates are exactly the simulated ones."""
    rng = np.random.default_rng(seed)
    short, long = simulate(rng, 0.01, 0.03 * alpha**0.5, alpha, 0.2, n, 0.005)
    inflation = rng.normal(0.04, 0.02, n + 10)
    ahead = np.convolve(inflation[1:], np.full(10, 0.1), "valid")
    columns = {"short_rate": np.expm1(short + inflation[:n]) * 100, "long_rate": np.expm1(long + ahead) * 100}
    return pd.DataFrame({"year": 1880 + np.arange(n), **columns, "cpi": 50 * np.exp(inflation[:n].cumsum())})


def said(fit):
    return " ".join(fit.notes)


@pytest.mark.study
@pytest.mark.parametrize("country", TRUTH)
@pytest.mark.parametrize("overlap", [1, 10])
def test_bias_and_coverage_on_histories_from_table_3(country, overlap):
    m, k, alpha, q, n, _ = truth = TRUTH[country]
    rng, years, long_rate = (
        np.random.default_rng(overlap),
        np.arange(n, dtype=float),
        m + q * k / alpha - k**2 / (2 * alpha**2),
    )
    covered, before, after = [], [], []
    for _ in range(500):
        short, long = simulate(rng, *truth, overlap)
        try:
            found = estimate(
                [Yields(0.25, years, short[:, None]), Yields(10, years, long[:, None])], 200, "serial", rng
            )
        except longrate.ModelError:  # A history that cannot be fitted counts against the interval.
            covered.append(False)
            continue
        low, high = np.quantile(found.draws.long_rate, [0.05, 0.95])
        covered.append(low < long_rate < high)
        for seen, each in ((before, found.uncorrected), (after, found.corrected)):
            seen.append([each.volatility.item() - k, each.mean_reversion.item() - alpha])
    print(
        f"{country}, overlap {overlap}: covered {np.mean(covered):.1%}; bias",
        np.mean([before, after], axis=1),
    )
    assert 0.85 <= np.mean(covered) <= 0.95
    assert (np.abs(np.mean(after, axis=0)) < np.abs(np.mean(before, axis=0)) / 2).all()


@pytest.mark.study
def test_the_intervals_cover_when_reversion_is_slow():
    alpha = 0.05
    rng, years, k = np.random.default_rng(0), np.arange(100.0), 0.015 * (2 * alpha) ** 0.5
    truth = {"mean_reversion": alpha, "long_rate": 0.015 + 0.1 * k / alpha - k**2 / (2 * alpha**2)}
    covered = []
    for _ in range(400):
        short, long = simulate(rng, 0.015, k, alpha, 0.1, 100, 0.01, 10)
        data = [Yields(0.25, years, short[:, None]), Yields(10, years, long[:, None])]
        with suppress(longrate.ModelError):
            draws = estimate(data, 200, "serial", rng).draws
            covered.append([0.05 < np.mean(getattr(draws, name) < x) < 0.95 for name, x in truth.items()])
    assert len(covered) > 380
    assert np.mean(covered, axis=0) == pytest.approx([0.9, 0.9], abs=0.05)


def test_the_interval_for_reversion_inverts_the_test():
    """Under either end, a slope like the data's is at the edge of what plain simulation gives."""
    fit, rng = longrate.fit_ou(history(alpha=0.2), replications=4000), np.random.default_rng(5)
    seen, found = fit.data[0].values[:, 0], fit.estimates["mean_reversion"]
    for alpha, share in ((found.low, 0.05), (found.high, 0.95)):
        shocks = rng.standard_normal((4000, 300 + len(seen)))
        x = signal.lfilter([1], [1, -np.exp(-alpha)], shocks)[:, 300:]
        before = x[:, :-1] - x[:, :-1].mean(axis=1, keepdims=True)
        slopes = (before * x[:, 1:]).sum(axis=1) / (before**2).sum(axis=1)
        assert np.mean(slopes < np.polyfit(seen[:-1], seen[1:], 1)[0]) == pytest.approx(share, abs=0.015)


def test_slow_reversion_is_flagged_and_its_interval_may_have_no_end():
    assert "Half of a shock could last" in said(longrate.fit_ou(history(alpha=0.1, seed=11)))
    slow = longrate.fit_ou(history(alpha=0.01))
    assert (slow.estimates["mean_reversion"].low, slow.to_dict()["estimates"]["long_rate"]["low"]) == (
        0,
        "-inf",
    )
    assert "no lower end" in slow.document().answer and "cut off" in slow.document().charts[0].title


def test_the_averaged_curve_is_the_mean_of_the_draws_factors(cli):
    history().to_csv("mine.csv", index=False)
    command = ("fit", "ou", "mine.csv", "--start-rate", "-1%", "--replications", 100, "--format", "json")
    plug_in, averaged = (
        cli(*command, "--out", "a.toml").json,
        cli(*command, "--averaged", "--out", "b.toml").json,
    )
    assert (plug_in["parameters"], averaged["parameters"]) == ("plug-in", "averaged")
    assert plug_in["estimates"] == averaged["estimates"]
    t, start = np.array([[1.0], [30], [400]]), np.log(0.99)
    m, k, alpha, q = map(np.array, averaged["model"]["fit"]["draws"].values())
    b = -np.expm1(-alpha * t) / alpha
    logs = -start * b - (m + q * k / alpha) * (t - b) + k**2 * (t - b - alpha * b**2 / 2) / (2 * alpha**2)
    curve = longrate.load_curve("b.toml")
    assert curve.discount(t[:, 0]) == pytest.approx(np.exp(logs).mean(axis=1), rel=1e-9)
    assert curve.standard_error(30) == pytest.approx(stats.variation(np.exp(logs[1])) / 10, rel=0.4)
    for each in (curve, longrate.load_curve("a.toml")):
        assert each.short_rate(compounding="annual") == pytest.approx(-0.01)
        assert np.ravel(each.interval(30)) == pytest.approx(np.quantile(logs[1], [0.05, 0.95]))
    assert "draws carry the average" in said(longrate.fit_ou(history(alpha=0.1), averaged=True))


def test_an_averaged_curve_is_refused_without_its_draws():
    model = longrate.fit_ou(history(), averaged=True, replications=100).model
    with pytest.raises(longrate.InputError, match="averaged needs"):
        model.replace(mean=0.02)
    with pytest.raises(longrate.ModelError, match="changed after the fit"):
        longrate.load_curve({**model.to_dict(), "mean": 0.02})


def test_gaps_enter_the_likelihood_exactly():
    rates = simulate(np.random.default_rng(3), 0.01, 0.03, 0.3, 0, 100, 0)[0]
    kept = np.setdiff1d(np.arange(100), [10, 11, 12, 50, 70, 71])
    x, steps = rates[kept], np.diff(kept)

    def misfit(p):
        m, k, alpha = p
        sd = k * np.sqrt(-np.expm1(-2 * alpha * steps) / (2 * alpha))
        return -stats.norm.logpdf(x[1:], m + (x[:-1] - m) * np.exp(-alpha * steps), sd).sum()

    best = optimize.minimize(
        misfit, [0.01, 0.03, 0.3], method="Nelder-Mead", options={"xatol": 1e-10, "fatol": 1e-12}
    )
    found = maximum_likelihood(kept.astype(float), x[:, None])
    assert [found.mean.item(), found.volatility.item(), found.mean_reversion.item()] == pytest.approx(
        best.x, rel=1e-5
    )


def test_real_rates_take_off_the_right_years_inflation():
    short, long = simulate(np.random.default_rng(0), 0.01, 0.03 * 0.5**0.5, 0.5, 0.2, 120, 0.005)
    fit = longrate.fit_ou(history())
    assert fit.data[0].values[:, 0] == pytest.approx(short[1:])
    assert fit.data[1].values[:, 0] == pytest.approx(long[:-10])
    for maturity, yields in ((0.25, short[1:]), (10, long[:-10])):
        assert fit.model.curve().spot_rate(maturity, compounding="continuous") == pytest.approx(yields.mean())


def test_units_names_and_files_do_not_matter():
    table, expected = history(), longrate.fit_ou(history()).uncorrected
    fractions = table.assign(short_rate=table.short_rate / 100, long_rate=table.long_rate / 100)
    inflation = table.assign(inflation=table.cpi.pct_change() * 100).drop(columns="cpi")
    apart = [table[["year", name]] for name in ("cpi", "long_rate", "short_rate")]
    for source in (fractions, inflation, apart):
        assert longrate.fit_ou(source).uncorrected == pytest.approx(expected)
    renamed = table.set_axis(["year", "a", "b", "c"], axis=1)
    with pytest.raises(longrate.InputError, match="`short`"):
        longrate.fit_ou(renamed)
    assert longrate.fit_ou(renamed, short="A", long="b", prices="c").uncorrected == expected


def test_what_cannot_be_guessed_is_refused():
    table = history()
    with pytest.raises(longrate.InputError, match="`prices_are='index'`"):
        longrate.fit_ou(table.assign(cpi=table.cpi.pct_change().abs() * 100))
    with pytest.raises(longrate.InputError, match="`units='percent'`"):
        longrate.fit_ou(table.assign(short_rate=table.short_rate / 16))
    with pytest.raises(longrate.InputError, match="could each be"):
        longrate.fit_ou(table.assign(short_yield=table.short_rate + 1))


def test_only_a_short_rate():
    fit = longrate.fit_ou(history().drop(columns="long_rate"))
    assert fit.model.price_of_risk == 0
    assert "only a short rate" in said(fit)


def test_the_data_cannot_always_pin_the_long_rate():
    with pytest.raises(longrate.InputError, match="only 29 .* needs 30"):
        longrate.fit_ou(history(), end=1909)
    assert "short sample" in said(longrate.fit_ou(history(), end=1930))
    persistent = longrate.fit_ou(history(alpha=0.01))
    assert "indistinguishable from zero" in said(persistent)
    assert f"{persistent.outcome.failures} of 1,000" in said(persistent) and persistent.outcome.failures > 0
    table = history()
    assert "negative" in said(longrate.fit_ou(table.assign(cpi=table.cpi * 1.05 ** np.arange(120))))


def test_a_hyperinflation_that_is_kept_is_said_to_drive_the_fit():
    table = history()
    crisis = table.assign(cpi=table.cpi * 5.0 ** np.clip(table.year - 1920, 0, 3))
    assert "hyperinflation drives the fit" in said(longrate.fit_ou(crisis, keep_hyperinflation=True))


def test_a_rebased_index_and_a_gap_are_reported():
    table = history()
    assert "rebased: it jumps in 1950" in said(
        longrate.fit_ou(table.assign(cpi=table.cpi.where(table.year < 1950, table.cpi / 1.5)), strict=False)
    )
    with pytest.raises(longrate.ModelError, match="no persistence.*rebased: it jumps in 1950"):
        longrate.fit_ou(table.assign(cpi=table.cpi.where(table.year < 1950, table.cpi / 4)), strict=False)
    assert "short rate is missing in 1914-1919" in said(
        longrate.fit_ou(table[~table.year.between(1914, 1918)])
    )


def test_the_model_file_records_the_fit_and_gives_intervals(cli):
    history().to_csv("mine.csv", index=False)
    found = cli(
        "fit", "ou", "mine.csv", "--from", 1890, "--seed", 7, "--out", "mine.toml", "--format", "json"
    ).json
    model = longrate.load_model("mine.toml")
    assert (model.fit.data[0].name, model.fit.years, model.fit.seed, model.fit.version) == (
        "mine.csv",
        (1890, 1999),
        7,
        longrate.__version__,
    )
    assert cli(*shlex.split(model.fit.command)[1:]).json == found
    Path("flow.csv").write_text("year,flow\n0,0\n1000,1\n")
    value, rate = (
        cli("value", "flow.csv", "--curve", "mine.toml", "--format", "json").json["results"][0],
        found["estimates"]["long_rate"],
    )
    assert -np.log([value["high"], value["low"]]) / 1000 == pytest.approx(
        [rate["low"], rate["high"]], abs=1e-4
    )
    assert model.replace(mean=0.2).curve().interval(10) is None
    Path("edited.toml").write_text(
        Path("mine.toml").read_text().replace(f"mean = {model.mean}", "mean = 0.2")
    )
    assert "stale" in cli("curve", "edited.toml").err


def panel():
    return pd.concat(
        [history(i, n).assign(country=name) for i, (name, n) in enumerate([("A", 120), ("B", 90), ("C", 20)])]
    )


def test_a_panel_gives_the_same_numbers_on_any_workers():
    seen = []
    alone = longrate.fit_ou(panel(), country="all", executor=ThreadPoolExecutor(1), progress=seen.append)
    assert (list(alone.fits), list(alone.failures), seen[-1]) == (["A", "B"], ["C"], 1)
    assert "needs 30" in alone.failures["C"]
    assert alone.fits["B"].estimates == longrate.fit_ou(panel(), country="B").estimates
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        assert longrate.fit_ou(panel(), country="all", executor=processes).to_dict() == alone.to_dict()


def test_a_panel_on_a_dask_cluster(cli):
    distributed = pytest.importorskip("distributed")
    panel().to_csv("panel.csv", index=False)
    command = ("fit", "ou", "panel.csv", "--country", "all", "--format", "csv")
    with distributed.LocalCluster(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None
    ) as cluster:
        shared = cli(*command, "--scheduler", cluster.scheduler_address)
        assert sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values()) == 3
    assert (shared.code, shared.out) == (0, cli(*command).out)


@pytest.mark.parametrize(
    ("file", "start", "uncorrected", "printed_interval"),
    [
        ("uk", 1900, (0.00546, 0.03994, 0.2798, 0.1547, 0.01735), (0.0076, 0.0263)),
        ("us", 1920, (0.00814, 0.04632, 0.5858, 0.2223, 0.02259), (0.0135, 0.0307)),
    ],
)
def test_the_public_histories(cli, data, file, start, uncorrected, printed_interval):
    command = (
        "fit",
        "ou",
        data / "history" / f"{file}_annual.csv",
        "--from",
        start,
        "--to",
        2012,
        "--format",
        "json",
    )
    found, paper = cli(*command).json, cli(*command, "--interval", "paper").json
    assert tuple(round(x, 5 if x < 0.1 else 4) for x in found["uncorrected"].values()) == uncorrected
    ours, theirs = (each["estimates"]["long_rate"] for each in (found, paper))
    assert ours["low"] < theirs["low"] and theirs["high"] < ours["high"]
    assert printed_interval[0] < ours["value"] < printed_interval[1]


@pytest.mark.parametrize("name", ["ou-uk-history", "ou-us-history"])
def test_the_catalogs_fits_are_remade_by_their_commands(cli, data, name):
    Path("history").symlink_to(data / "history")
    shipped = longrate.load_model(name)
    assert cli(*shlex.split(shipped.fit.command)[1:]).code == 0
    remade = longrate.load_model(f"{name}.toml")
    assert remade.fit.data == shipped.fit.data
    assert remade.curve().interval(100) == pytest.approx(shipped.curve().interval(100))


def test_downloads_as_they_come(cli, data):
    fred = cli(
        "fit",
        "ou",
        *(data / "downloads" / f"{name}.csv" for name in ("TB3MS", "GS10", "CPIAUCSL")),
        "--format",
        "json",
    )
    assert fred.json["model"]["fit"]["years"] == [1948, 2025]
    asked = cli("fit", "ou", data / "history" / "JSTdatasetR6.xlsx", "--country", "all", "--format", "json")
    assert "1 question is open.\n1. UK: 'stir' holds 0" in asked.questions  # In 2019 and 2020, wrongly.
    everywhere = cli(*asked.likeliest).json
    assert (len(everywhere["countries"]), everywhere["failures"]) == (18, {})
    assert round(everywhere["countries"]["Japan"]["estimates"]["long_rate"]["value"], 3) == 0.025
