"""The answer comes first, is short, and says what the figure is. Expected values are worked by hand."""

import re
from dataclasses import replace
from pathlib import Path

import matplotlib
import openpyxl
import pytest

import longrate
from longrate.report.text import terminal_text
from tests.report.making import cash_flows, only_damages, with_damages

matplotlib.use("agg")
FACTOR = 1.1**-10
TWO = "option,year,cost,benefit\nSmall,0,10,0\nSmall,50,0,100\nLarge,0,40,0\nLarge,50,0,200\n"


def opening(run):
    return " ".join(run.out.split("\n\n")[0].split())


@pytest.mark.parametrize("flags", [(), ("--baseline", "Do minimum")])
def test_the_example_fits_on_a_screen_and_crowns_no_curve(cli, flags):
    cli("example", "flood-defence")
    run = cli("value", "flood-defence.xlsx", *flags, "--out", "r.html")
    assert (run.out + run.err).count("\n") <= 35
    found = cli("value", "flood-defence.xlsx", *flags, "--format", "json").json
    curves = {each["curve"] for each in found["results"]}
    best = {c: max((r for r in found["results"] if r["curve"] == c), key=lambda r: r["npv"]) for c in curves}
    wins = sum(each["option"] == "Wall and wetland" for each in best.values())
    assert f"best under {wins} of the 11 curves" in opening(run) and "depends on the curve" in opening(run)
    page = Path("r.html").read_text()
    headings = " ".join(re.findall(r'(?:<caption>|role="img" aria-label=")([^<"]*)', page))
    assert [curve for curve in curves if curve in opening(run) + headings] == []
    assert "is simulated" not in run.err and "is simulated" in " ".join(found["notes"])
    assert "is simulated" in cli("value", "flood-defence.xlsx", "--details").err
    assert "is simulated" in cli("value", "flood-defence.xlsx", "--curve", "freeman-aadl").err


def test_a_warning_about_a_standard_curve_is_never_hidden(cli):
    cli("example", "decommissioning")
    run = cli("value", "decommissioning.csv")
    assert "Warning: uk-2026 ends at year 125" in run.err
    assert "10 curves that reach every flow" in opening(run)


def test_the_first_curve_leads(cli):
    Path("two.csv").write_text(TWO)
    large, margin = 200 / 1.01**50 - 40, 100 / 1.01**50 - 30
    assert opening(cli("value", "two.csv", "--curve", "1%", "--curve", "4%")) == (
        f"Under 1%, Large is best: its net present value is {large:.4f}, {margin:.4f} better than Small. "
        "The choice depends on the curve: Small is best under 4%."
    )
    assert "the same under every curve" in opening(cli("value", "two.csv", "--curve", "1%", "--curve", "2%"))


def test_a_baseline_leads_with_the_difference(cli):
    Path("two.csv").write_text(TWO)
    gains = [100 / rate**50 - 30 for rate in (1.01, 1.04)]
    run = cli("value", "two.csv", "--curve", "1%", "--curve", "4%", "--baseline", "Small")
    assert f"net present value over Small is {gains[0]:.4f}" in opening(run)
    assert re.search(rf"(?m)^4% +{gains[1]:.4f} +Small$", run.out)
    assert "no option beats Small" in opening(cli("value", "two.csv", "--curve", "4%", "--baseline", "Small"))
    axes = longrate.plot(longrate.appraise("two.csv", ["1%", "4%"], baseline="Small"))
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(gains)


@pytest.mark.study
@pytest.mark.parametrize("curves", [None, "3%", ["3%", "ou-uk-history"]])
def test_thirty_options_stay_compact(curves):
    options = {
        f"Scheme {i} on the lower river": [("Gain", "benefit", [0, 1 + i * 7 % 30])] for i in range(30)
    }
    result = longrate.appraise(cash_flows(options), curves)
    text, _ = terminal_text(result)
    assert text.count("\n") <= 35 and max(map(len, text.splitlines())) <= 130
    assert "Scheme 17 on the lower river is best" in text and "of 30 options" in text
    assert all(name in terminal_text(result, details=True)[0] for name in options)


def test_a_tie_is_called_one():
    flows = cash_flows({name: [("Gain", "benefit", [1, 2])] for name in "AB"})
    assert "level with B" in repr(longrate.appraise(flows, "3%"))
    assert "ties for best" in repr(longrate.appraise(flows))


@pytest.mark.parametrize("command", ["curve 3%", "steps weitzman-2001", "list", "beta --draws 100"])
def test_every_command_opens_with_its_answer(cli, command):
    run = cli(*command.split(), "--out", "r.html")
    answer = re.search(r'class="answer">(.*?)</p>', Path("r.html").read_text())[1]
    assert opening(run) == answer


def test_a_title_heads_every_output(tmp_path):
    result = replace(with_damages(), title="Lower river")
    for name in ("r.txt", "r.html", "r.svg", "r.xlsx"):
        longrate.save(result, tmp_path / name)
    assert all("Lower river" in (tmp_path / name).read_text() for name in ("r.txt", "r.html", "r.svg"))
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").active["A1"].value == "Lower river"


def test_damage_lowers_the_benefits_and_avoiding_it_is_one():
    nothing, wall = with_damages(baseline="Nothing").to_dict()["results"]
    assert (nothing["pv_costs"], nothing["pv_benefits"]) == (0, pytest.approx(-1000 * FACTOR))
    assert (wall["pv_costs"], wall["pv_benefits"]) == (100, pytest.approx(-250 * FACTOR))
    assert wall["npv_over_baseline"] == pytest.approx(750 * FACTOR - 100)
    assert (wall["bcr_over_baseline"], wall["rank"]) == (pytest.approx(7.5 * FACTOR), 1)


@pytest.mark.parametrize(("role", "burden"), [("damage", "damages"), ("cost", "payments")])
def test_the_lowest_burden_ranks_first(role, burden):
    result = only_damages(role=role, burden=burden)
    found = result.to_dict()["results"]
    assert [each["npv"] for each in found] == pytest.approx([1000 * FACTOR, 300 * FACTOR, 400 * FACTOR])
    assert [(each["rank"], each["pv_costs"]) for each in found] == [(3, 0), (1, 0), (2, 0)]
    assert f"Wall is best: its present value of the {burden} is {300 * FACTOR:.3f}" in repr(result)
    text, _ = terminal_text(result, details=True)
    assert "Wall, then Bank, then Nothing" in text and not re.search("(?i)net present|NPV|benefit", text)
    assert "Wall is best under all 11 curves" in repr(only_damages(None, role, burden))
    against = only_damages(role=role, burden=burden, baseline="Nothing")
    assert f"{burden} avoided against Nothing is {700 * FACTOR:.3f}" in repr(against)
    assert [bar.get_width() for bar in longrate.plot(against).patches] == pytest.approx(
        [700 * FACTOR, 600 * FACTOR]
    )


def test_a_burden_below_zero_gets_a_warning():
    flows = cash_flows(
        {name: [("Floods", "damage", [0, -n])] for name, n in (("A", 1), ("B", 2))}, burden="damages"
    )
    assert [
        each.level for each in longrate.appraise(flows, "3%").note_records if each.kind == "burden-sign"
    ] == ["warning"]
