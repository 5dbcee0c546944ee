"""`longrate curve`: betas, risk premiums, forward rates, welfare, and a model to edit."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import longrate
from longrate import catalog
from longrate.analysis.appraisal.schedule_rules import rules_of
from longrate.report.charts import draw

TASTES = {"impatience": 0.01, "risk_aversion": 2}
CONTINUOUS = ("--compounding", "continuous")


def curves(cli, *arguments):
    return cli("curve", *arguments, "--format", "json").json["curves"]


def charts(*specs, **keywords):
    document = longrate.tabulate(specs, compounding="annual", **keywords).document()
    return {chart.title: chart for chart in document.charts}


def test_each_beta_has_a_curve_and_the_premium_that_gollier_prints(cli):
    betas = ("--beta", 0, "--beta", 1, "--beta", 4, "--beta", 1)
    found = curves(cli, "gollier-uncertain-trend", *betas, "--at", 400, *CONTINUOUS)
    assert [each["beta"] for each in found] == [0, 1, 4]
    assert [each["risk_premium"][0] for each in found] == pytest.approx([0, 0.025255, 0.063122], abs=5e-7)


def test_a_premium_compounds_as_the_rates_do_and_needs_no_beta_of_0(cli):
    hedge, risky = curves(cli, "france-2021", "--beta", -0.5, "--beta", 1.3, "--at", "0,50")
    assert (hedge["risk_premium"], risky["risk_premium"]) == (
        pytest.approx([-0.01, -0.01]),
        pytest.approx([0.026, 0.026]),
    )
    run = cli("curve", "france-2021", "--beta", 0, "--beta", 1.3, "--at", 50, "--out", "both.xlsx")
    assert "2.600%" in run.out and "Under france-2021, beta 1.3" in " ".join(run.out.split())
    assert run.out.count("Risk premium") == 1
    cells = {cell for row in openpyxl.load_workbook("both.xlsx")["Factors"].values for cell in row}
    assert {"Factor: france-2021, beta 0", "Factor: france-2021, beta 1.3"} <= cells


def test_a_curve_with_no_notion_of_risk_comes_once(cli):
    run = cli("curve", "uk-2026", "gollier-climate", "--beta", 0, "--beta", 1, "--format", "json")
    found = run.json["curves"]
    assert [each["beta"] for each in found] == [None, 0, 1] and found[0]["risk_premium"] is None
    assert "uk-2026 has no notion of risk" in run.err
    assert "--beta has no effect" in cli("curve", "uk-2026", "--beta", 0, "--beta", 1).error


@pytest.mark.parametrize(("beta", "message"), [([], "empty"), ([1, "high"], "finite"), ("12", "finite")])
def test_bad_betas(beta, message):
    with pytest.raises(longrate.InputError, match=message):
        longrate.tabulate("gollier-climate", beta=beta, compounding="annual")


def test_a_premium_stops_where_the_safe_rate_does():
    """With a gamma variance, the safe rate ends at 2 / (4 scale), and that of beta 1 at 2 / scale."""
    shape, scale = 2, 0.002
    variance = {"distribution": "gamma", "shape": shape, "scale": scale}
    model = longrate.RandomWalkGrowth(**TASTES, trend=0.02, variance=variance)
    result = longrate.tabulate(model, [100, 300, 400], beta=1, compounding="continuous")
    premium = -shape * np.log(1 - scale * 2 * 100) / 100
    assert result.to_dict()["curves"][0]["risk_premium"] == [pytest.approx(premium), None, None]
    assert any("no risk premium from year 300" in note for note in result.notes)
    assert np.isnan(result.document().charts[-1].traces[0].y[-1])


def test_an_extended_curve_is_set_against_the_extended_safe_one():
    schedule = {"model": "steps", "bands": [{"until": 10, "rate": "3%"}]}
    model = {"model": "mixture", "parts": ["france-2021", schedule]}
    result = longrate.tabulate(model, [50], beta=np.array([0, 1]), extend=True, compounding="annual")
    frame = result.to_frame()
    assert frame.risk_premium[1] == pytest.approx(frame.spot_rate[1] - frame.spot_rate[0])
    assert 0 < frame.risk_premium[1] < 0.02


def test_a_curve_that_is_built_has_no_other_beta_and_so_no_premium():
    built = longrate.load_curve("gollier-climate")
    for spec in (built, longrate.Mixture(parts=[built], beta=1.32)):
        assert longrate.tabulate(spec, compounding="annual").to_dict()["curves"][0]["risk_premium"] is None


def test_the_csv_of_a_risky_curve_reads_back(cli):
    cli("curve", "gollier-climate", "--at", "0-50", "--out", "risky.csv")
    assert Path("risky.csv").read_text().splitlines()[0].endswith(",prices,risk_premium")
    expected = longrate.load_curve("gollier-climate").discount(50)
    assert longrate.load_curve("risky.csv").discount(50) == pytest.approx(expected)


def test_forward_rates_are_charted_year_by_year():
    (trace,) = charts("uk-2026")["Forward rates"].traces
    assert trace.x.tolist() == list(range(1, 126))
    assert trace.y == pytest.approx(np.repeat([0.03, 0.025, 0.0225], [30, 45, 50]))
    assert len(charts("3%", at=[1e9])["Forward rates"].traces[0].x) < 1000


def test_a_flat_rate_is_drawn_flat_and_a_single_year_is_marked():
    low, high = draw(charts("3.5%")["Forward rates"], Figure().subplots()).get_ylim()
    assert low < 3.4 < 3.6 < high
    assert draw(charts("3.5%", at=[1])["Forward rates"], Figure().subplots()).lines[0].get_marker() == "o"


def test_premiums_are_charted_for_the_curves_that_have_them():
    traces = charts("france-2021", beta=[0, 2])["Risk premiums under france-2021"].traces
    assert {trace.label: trace.y[-1] for trace in traces} == pytest.approx({"Beta 0": 0, "Beta 2": 0.04})
    assert list(charts("uk-2026", "france-2021", beta=1))[-1] == "Risk premium under france-2021, beta 1"
    assert list(charts("gollier-recession")) == ["Spot rates", "Forward rates", "Discount factors"]


@pytest.mark.parametrize("name", catalog.names())
def test_a_catalog_model_is_written_whole_but_without_its_name(tmp_path, name):
    longrate.save(longrate.tabulate(name, [1], compounding="annual"), tmp_path / "mine.toml")
    copy, original = longrate.load_model(tmp_path / "mine.toml"), longrate.load_model(name)
    assert (copy.name, copy.status, copy.confirmed) == ("mine", None, None) and name in copy.source
    labels = {key: getattr(original, key) for key in ("name", "status", "confirmed", "source")}
    assert copy.replace(**labels).to_dict() == original.to_dict()
    assert rules_of(copy.curve()) == rules_of(original.curve())


def test_the_written_model_can_be_edited_and_keeps_a_single_beta(cli):
    cli("curve", "france-2021", "--beta", 1.5, "--out", "mine.toml")
    text = Path("mine.toml").read_text()
    Path("mine.toml").write_text(text.replace("risk_premium = 0.02", 'risk_premium = "3%"'))
    (found,) = curves(cli, "mine.toml", "--at", 10)
    assert (found["curve"], found["spot_rate"]) == ("mine", [pytest.approx(0.012 + 1.5 * 0.03)])
    cli("curve", "gollier-climate", "--beta", 0, "--beta", 1, "--out", "own.toml")
    assert longrate.load_model("own.toml").beta == 1.32


def test_a_model_file_takes_one_model_and_never_replaces_its_input(cli):
    assert "one model" in cli("curve", "uk-2026", "3%", "--out", "m.csv", "--out", "m.toml").error
    assert not Path("m.csv").exists()
    cli("curve", "3%", "--curve-nominal", "--out", "m.toml")
    assert longrate.load_model("m.toml").nominal
    assert "one of the inputs" in cli("curve", "m.toml", "--out", "m.toml").error


def test_two_trees_show_welfare_and_the_break_point(cli):
    """With the risky tree alone, utility decays at x, and the break point is the paper's 14.43."""
    model = longrate.TwoTrees(**TASTES, trend=0.01, volatility=0.04, risky_share=1)
    longrate.save(model, "trees.toml")
    x = 0.01 + 0.01 - 0.04**2 / 2
    expected = {"for_ever": -1 / x, "to_last_year": np.expm1(-50 * x) / x, "last_year": 50}
    trees, schedule = curves(cli, "trees.toml", "uk-2026", "--at", "50,10")
    assert trees["welfare"] == pytest.approx({**expected, "break_point": 14.4307}, rel=1e-5)
    assert schedule["welfare"] is None
    shown = cli("curve", "trees.toml", "--beta", 0, "--beta", 1).out
    assert shown.count("Welfare under trees") == 1 and "-52.08" in shown and "14.43" in shown


def test_welfare_that_diverges_leaves_the_curve_and_says_why():
    model = longrate.TwoTrees(impatience=0.01, risk_aversion=20, trend=0.01, volatility=0.04, risky_share=1)
    result = longrate.tabulate(model, [10], compounding="annual")
    welfare = result.to_dict()["curves"][0]["welfare"]
    assert welfare["for_ever"] is None and welfare["to_last_year"] < 0
    assert any("infinite horizon is infinite" in note for note in result.notes)
    assert result.document().tables[-1].rows[0] == ("Welfare for ever", "see the note")


def test_a_question_about_a_table_is_asked_once_among_several_betas(cli):
    Path("q.csv").write_text("year,forward rate %\n0,3.5\n30,3\n75,2.5\n")
    flags = ("--beta", 0, "--beta", 1, "--at", 50, "--curve-compounding", "annual")
    run = cli("curve", "q.csv", "gollier-climate", *flags)
    assert run.questions.startswith("Error: 1 question is open")
    assert [each["beta"] for each in cli(*run.likeliest, "--format", "json").json["curves"]] == [None, 0, 1]


def test_a_model_that_was_edited_is_kept_when_it_is_written_again(cli):
    assert cli("curve", "eu-2021", "--out", "m.toml").code == 0
    Path("m.toml").write_text(edited := Path("m.toml").read_text() + "# Checked.\n")
    assert "kept as m.toml.bak" in cli("curve", "eu-2021", "--out", "m.toml").err
    assert Path("m.toml.bak").read_text() == edited
