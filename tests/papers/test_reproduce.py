"""Every item is held to the printed value or to an independent one, and a broken formula shows."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import longrate
from docs import make_pages
from longrate.analysis.fitting import ou_estimation
from longrate.core.piecewise import StepCurve
from longrate.models import fisher, mean_reverting_growth, ornstein_uhlenbeck
from longrate.numerics.econometrics import cointegration, diagnostics, long_run
from longrate.numerics.econometrics.regression import Regression
from longrate.papers import farmer, freeman_curves, freeman_history, freeman_theory, gollier
from longrate.papers.expectations import expectations
from longrate.papers.items import Item, compare
from tests.papers.independent import recording
from tests.papers.independent import two_trees as independent_two_trees

RECOMPUTED = {  # At 35 digits or more, apart from this library.
    "gollier": {
        "Section 3.1: premium at 400 years, beta 1": "2.5255%",
        "Section 3.1: premium at 400 years, beta 4": "6.3122%",
        "Section 4: half-life in months": "32.66",
        "Figure 2, left: one-month safe rate": "1.10%",
        "Figure 2, right: one-month safe rate": "5.80%",
        "Figure 6: one-month rate in recession": "1.298%",
        "Figure 6: one-month rate in expansion": "5.997%",
        "Figure 6: long rate": "4.616%",
        "Conclusion: rate at short horizons, in recession": "1.298%",
        "Conclusion: rate past 100 years, in recession": "4.37%",
        "Section 5: safe rate, sure probability": "0.4637%",
        "Section 5: short safe rate": "0.5209%",
        "Section 5: long safe rate": "-2.8626%",
        "(47): slope of the safe rate": "-0.0572%",
        "(52): slope of the premium, beta 1": "0.0430%",
        "(52): slope of the premium, beta 5": "0.0578%",
        "Section 5: alpha, by its formula": "-13.3655",
        "Figure 4: short premium": "5.8616%",
        "Figure 4: long premium": "7.7123%",
        "Section 5: beta at which the slope turns": "2.917834",
        "Section 5: Taylor approximation": "-0.3138%",
        **{
            f"Table 1: beta {beta}, t = {t}": f"{cell}%"
            for beta, row in {
                -1: "-11.001 -12.711 -16.459 -16.911",
                0: "0.464 -0.041 -2.171 -2.793",
                0.5: "3.900 3.642 2.207 1.624",
                1: "6.368 6.241 5.362 4.854",
                2: "9.458 9.433 9.217 8.939",
                5: "12.780 12.785 12.833 12.983",
            }.items()
            for t, cell in zip((1, 10, 100, 1000), row.split(), strict=True)
        },
    },
    "two-trees": {
        "(8): break point": "14.4307",
        "(8): break point at half the volatility": "51.9808",
        "Section 3.2: gamma for a premium of 5%": "31.25",
        "Section 3.2: one tree, gamma 30, sigma 1%": "26.5%",
        "Section 3.2: one tree, gamma 30, sigma 4%": "-41.0%",
        "Section 3.2: one tree, gamma 31": "-44.88%",
        "Section 3.2: the same 'regardless of gamma', at gamma 2": "2.68%",
        "Footnote 10: long rate": "2.53125%",
        "Mathematica list: yield at t = 1": "0.03623812",
        "Mathematica list: yield at t = 10,000": "0.02557311",
    },
    "farmer": {
        "Table 5 from Table 3 by (22), UK": "1.662%",
        "Table 5 from Table 3 by (22), US": "2.217%",
        "Table 4 from Table 3: 3-month rate negative, UK": "43.9%",
        "Table 4 from Table 3: 3-month rate negative, US": "41.9%",
    },
}


@pytest.mark.parametrize("paper", RECOMPUTED)
def test_values_match_those_recomputed_independently(cli, paper):
    items = cli("reproduce", paper, "--format", "json").json["items"]
    assert all(item["verdict"] == "agrees" or item["reason"] for item in items)
    values = {item["item"]: item["value"] for item in items}
    for name, text in RECOMPUTED[paper].items():
        places = len(text.rstrip("%").partition(".")[2])
        assert f"{values[name]:.{places}{'%' if '%' in text else 'f'}}" == text, name


@pytest.fixture(scope="module")
def everything(data):
    return longrate.reproduce(data=data)


@pytest.fixture(scope="module")
def items(everything):
    return {item.item: item for found in everything.papers.values() for item in found.items}


def test_no_item_is_unexplained(everything, items, tmp_path):
    assert everything.unexplained == [] and everything.notes == ()
    assert len(items) == len(everything.to_frame())
    assert {name for name, item in items.items() if item.checked_by} == set(expectations())
    waiting = [item for item in items.values() if item.verdict == "needs data"]
    assert len(waiting) == 4 and not any("data=" in item.reason for item in waiting)
    figures = everything.papers["freeman"].figures
    assert [figure.title.split(":")[0] for figure in figures] == [f"Figure {n}" for n in range(1, 11)]
    assert make_pages.reproduction_tables(everything) in (make_pages.DOCS / "reproduce.md").read_text("utf-8")
    longrate.save(everything, tmp_path / "papers.html")
    assert (tmp_path / "papers.html").stat().st_size < 1_000_000


@pytest.mark.parametrize(
    ("item", "expected", "tolerance"),
    [
        # Computed independently.
        ("Table 1: unsmoothed, 1798-1999, with trend", -3.98, 0.005),
        ("Table 1: unsmoothed, 1798-1949, with trend", -3.24, 0.005),
        ("Table 1: unsmoothed, 1950-1999, with trend", -3.07, 0.005),
        ("Table 5: DOLS, theta", 0.1, 0.1),
        ("Table 5: AADL, theta", 0.6, 0.1),
        ("Table 5: Johansen, theta", 1.5, 0.3),
        ("Table 7: Flat 4%", 5.737614, 1e-6),
        ("Table 7: Flat 2.5%", 14.76, 0.005),
        ("Table 7: Green Book", 9.877907, 1e-6),
        ("Table 7: Fisher effect (AADL)", 12.3, 0.05),
        ("Table 7: Groom et al.", 12.6, 0.05),
        # As printed.
        ("Table 3: Newell and Pizer's series, order 1", 0.905, 5e-4),
        ("Table 3: Newell and Pizer's series, order 10", 0.574, 5e-4),
        ("Table 7: Newell-Pizer, mean-reverting", 6.5, 0.05 * 6.5),
        ("Table 7: Newell-Pizer, random walk", 10.4, 0.05 * 10.4),
    ],
)
def test_freemans_values_match_those_computed_elsewhere(items, item, expected, tolerance):
    assert items[item].value == pytest.approx(expected, abs=tolerance)


def test_aadl_does_best_in_its_tests_and_not_in_its_errors(items):
    """As in the 4,000 separate samples, where Johansen's estimator has the least median error."""
    found = {name: item.verdict for name, item in items.items() if "samples from AADL" in name}
    assert list(found.values()) == ["agrees", "differs"]
    assert [np.argmin(expectations()[name].values) for name in found] == [3, 4]


def test_the_empirical_curves_of_figure_9_all_start_at_4_percent(everything):
    starts = {trace.label: trace.y[0] for trace in everything.papers["freeman"].figures[8].traces}
    assert starts.pop("Green Book") == pytest.approx(0.035)
    assert list(starts.values()) == pytest.approx([0.04] * 4)


def test_the_manual_shows_freemans_tables(everything):
    page = (make_pages.DOCS / "freeman-tables.md").read_text("utf-8")
    cells = Counter()
    for item in everything.papers["freeman"].items:
        if item.item.startswith("Table") and "against" not in item.item and item.value is not None:
            places = len(item.printed.rstrip("%").partition(".")[2])
            ours = format(item.value, f"z.{places}{'%' if item.printed.endswith('%') else 'f'}")
            cells[f"{item.printed} / {ours}"] += 1
    shown = [cell.strip().split(" / ") for cell in page.split("|") if " / " in cell and "*" not in cell]
    assert cells == Counter(f"{printed} / {each}" for printed, *ours in shown for each in ours)


def test_a_reason_counts_only_beside_an_independent_value():
    with pytest.raises(ValueError, match="independent"):
        Item("Table 9", "1", "2", "differs", "We have our reasons.")
    for value in (1, 2):
        assert compare("Table 9", "1", value, differs="We have our reasons.").verdict == "unexplained"
    known = "Section 4: half-life in months"
    verdicts = [
        compare(known, "32", value, differs="It is rounded down.").verdict for value in (32, 33, np.nan)
    ]
    assert verdicts == ["unexplained"] * 3
    assert compare(known, "32", np.log(0.5) / np.log(0.979)).verdict == "unexplained"


def test_the_independent_values_can_be_remade_without_the_library():
    assert recording.text(independent_two_trees, None) == (recording.FOLDER / "two_trees.toml").read_text(
        "utf-8"
    )
    for path in Path(recording.__file__).parent.glob("*.py"):
        assert not re.search(r"(?m)^\s*(from|import) longrate", path.read_text("utf-8")), path.name


def distort(monkeypatch, owner, name, change):
    """For one test, pass what a function or method returns through `change`."""
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **keywords: change(right(*arguments, **keywords)))


def assert_unexplained(name, items):
    assert {item.item: item.verdict for item in items}[name] == "unexplained"


def test_a_cycle_variance_half_a_percent_too_small_is_unexplained(monkeypatch):
    distort(monkeypatch, mean_reverting_growth, "_cycle_sums", lambda sums: (sums[0], 0.995 * sums[1]))
    assert_unexplained("Conclusion: rate past 100 years, in recession", gollier._cycle())


def test_a_fault_that_brings_back_a_misprint_is_unexplained(monkeypatch):
    def as_printed(estimate):
        damage, output = estimate.local["damage"], np.exp(50 * (0.015 + 0.04**2 / 2))
        beta = 1.5 * (1 - damage) / (1 - damage / np.sqrt(output))
        return replace(estimate, local={**estimate.local, "growth_beta": beta})

    distort(monkeypatch, gollier, "climate_beta", as_printed)
    [item] = (item for item in gollier._climate() if item.item == "(66), at Table 2's means")
    assert (f"{item.value:.3f}", item.verdict) == (item.printed, "unexplained")


def test_a_climate_beta_beyond_sampling_noise_is_unexplained(monkeypatch):
    distort(
        monkeypatch, gollier, "climate_beta", lambda estimate: replace(estimate, beta=0.9 * estimate.beta)
    )
    assert_unexplained("Section 7: climate beta", gollier._climate())


def test_a_long_rate_with_twice_the_convexity_is_unexplained(monkeypatch):
    def long_rate(curve):
        return (curve.drift - curve.volatility**2 / curve.reversion) / curve.reversion

    monkeypatch.setattr(ornstein_uhlenbeck._VasicekCurve, "_long_rate", long_rate)
    assert_unexplained("Table 5 from Table 3 by (22), UK", farmer._without_data())


def test_fisher_shocks_one_percent_too_large_are_unexplained(monkeypatch):
    distort(monkeypatch, fisher, "square_root", lambda root: 1.01 * root)
    assert_unexplained("(13), (16): its log at year 50, with AADL's values", freeman_theory._formulas())


def test_forward_rates_in_the_wrong_compounding_are_unexplained(monkeypatch):
    distort(monkeypatch, freeman_curves, "_forward", np.log1p)
    assert_unexplained("Section 5.4, Figure 8: forward rates in year 26", freeman_curves.findings(None).items)


def test_a_volatility_from_the_wrong_variance_is_unexplained(monkeypatch, data):
    def too_wide(estimates):
        mean, phi, variance = estimates
        return mean, phi, variance * (1 + phi)  # As from dividing by 1 - phi, and not by 1 - phi^2.

    distort(monkeypatch, ou_estimation, "autoregression", too_wide)
    items = (compare(*cell, differs="Other data.") for cell in farmer._cells("UK", uk_fit(data)))
    assert_unexplained("Table 3: volatility, UK, 95%", items)


def test_a_bias_correction_with_the_wrong_sign_is_unexplained(monkeypatch, data):
    distort(monkeypatch, cointegration, "long_run_covariance", lambda x: replace(x, one_sided=-x.one_sided))
    assert_unexplained("Table 5: FMLS, theta, from 1820", fisher_estimates(data))


def test_a_transposed_long_run_covariance_is_unexplained(monkeypatch, data):
    distort(monkeypatch, long_run, "_weighted_sum", lambda pair: (pair[0].T, pair[1]))
    assert_unexplained("Table 5: CCR, theta, from 1820", fisher_estimates(data))


def test_errors_without_the_degrees_of_freedom_are_unexplained(monkeypatch, data):
    monkeypatch.setattr(Regression, "degrees_of_freedom", property(lambda fit: len(fit.residuals)))
    assert_unexplained("Table 6: DOLS, s.e. of alpha12, from 1820", fisher_estimates(data))


def test_a_unit_root_test_with_a_lag_too_few_is_unexplained(monkeypatch, data):
    monkeypatch.setattr(diagnostics, "ADF_LAGS", 2)
    items = freeman_history._unit_roots(freeman_history._persistence(data))
    assert_unexplained("Table 1: smoothed, 1950-1999", items)


def test_bands_that_discount_a_year_too_little_are_unexplained(monkeypatch, data):
    right = StepCurve._log_discount
    monkeypatch.setattr(StepCurve, "_log_discount", lambda curve, t: right(curve, np.maximum(t - 1, 0)))
    assert_unexplained("Table 7: Green Book", freeman_curves.findings(data).items)


def fisher_estimates(data):
    return freeman_history._estimates(freeman_history._refit(data, 1820))


def uk_fit(data):
    return longrate.fit_ou(data / "history" / "uk_annual.csv", start=1900, end=2012, interval="paper")


def test_the_command_fails_and_says_so(cli, monkeypatch):
    def as_printed(model):  # Proposition 2(ii) divides by -1, where it should divide by 1 - gamma.
        return right(model) * max(model.risk_aversion - 1, 1)

    right = longrate.TwoTrees.welfare
    monkeypatch.setattr(longrate.TwoTrees, "welfare", as_printed)
    run = cli("reproduce", "two-trees")
    assert run.code == 1 and run.out.startswith("The reproduction fails.")
    assert "These miss what they are held to: Proposition 2(ii)" in run.err
    assert re.search(r"unexplained +-20.000 ± 1e-07 \[a\]", run.out)


def test_other_data_is_named_as_the_likely_cause(cli, data):
    Path("history").mkdir()
    text = (data / "history" / "us_annual.csv").read_text("utf-8")
    Path("history/us_annual.csv").write_text(re.sub(r"(?m)^1950,[^,]*", "1950,2.5", text), "utf-8")
    run = cli("reproduce", "farmer", "--data", ".")
    assert run.code == 1 and "other copies of history/us_annual.csv" in run.err


def test_bad_arguments(cli):
    assert "'gollier'" in cli("reproduce", "golier").error
    assert "history/" in cli("reproduce", "--data", ".").error
