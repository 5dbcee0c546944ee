"""Options that are a workbook's own present values. The workbooks are made up."""

import io
from pathlib import Path

import pytest

import longrate
from tests.project.making import NET, UPKEEP, edit, keys, model, npvs, two_models, with_formulas, worth

LATE = [0, *NET]
AT_3, AT_5, AT_7 = (worth(LATE, rate=rate) for rate in (0.03, 0.05, 0.07))


@pytest.fixture(autouse=True)
def written(cli):
    with_formulas("a.xlsx", {"Plan": model(), "Notes": [["Draft", 2]]})
    with_formulas("two.xlsx", two_models())


def test_each_cell_is_an_option(cli):
    found = cli("value", "two.xlsx", "--cell", "Plan!B2", "--cell", "Check!B2", "--format", "json").json
    own = [(x["curve"], x["npv"], x["rank"]) for x in found["results"] if x["curve"].startswith("workbook")]
    assert own == [("workbook (7%)", pytest.approx(AT_7), None), ("workbook (5%)", pytest.approx(AT_5), None)]
    assert not found["ranking_changes"] and not found["unsettled"]
    assert [(x["place"], x["computed"], x["agrees"]) for x in found["reconciliation"]] == [
        ("Plan!B2", pytest.approx(AT_7), True),
        ("Check!B2", pytest.approx(AT_5), True),
    ]


def test_the_keyword_takes_one_cell_or_several():
    assert longrate.appraise("two.xlsx", "3%", cell="Check!B2").results[0].npv == pytest.approx(AT_3)
    assert len(longrate.read_cashflows("two.xlsx", cell=["Plan!B2", "Check!B2"]).options) == 2
    project = longrate.read("two.xlsx", cell="Plan!B2").project.replace(cell="Check!B2")
    assert longrate.appraise(project, strict=True).results[-1].npv == pytest.approx(AT_5)


@pytest.mark.parametrize("flags", ["--sheet Plan", "--time Year", "--column Net", "--time-cells B4:E4"])
def test_a_cell_goes_with_no_key_that_says_where_a_table_is(cli, flags):
    error = cli("value", "a.xlsx", "--cell", "Plan!B2", *flags.split()).error
    assert flags.split()[0] in error and "--cell" in error


def test_the_workbooks_rate_is_shown_but_not_compared(cli):
    with_formulas("a.xlsx", {"Plan": model(rate=0.5)})
    result = longrate.appraise("a.xlsx")
    *ours, own = (each.npv for each in result.results)
    assert own == pytest.approx(worth(LATE, rate=0.5)) and own < min(ours)
    answer = " ".join(cli("value", "a.xlsx").out.split())
    assert answer.startswith(f"At the workbook's own rate of 50%, the net present value is {own:.3f}")
    assert f"from {min(ours):.3f} to {max(ours):.3f} across the {len(ours)} curves" in answer
    assert [each.curve for each in longrate.appraise("a.xlsx", "3%").results] == ["3%"]


def test_a_saved_project_holds_the_cell_and_asks_nothing_of_other_sheets(value):
    direct = value("a.xlsx", "--out", "p.toml")
    (entry,) = keys()["options"]
    assert entry["cell"] == "Plan!B2" and not {"sheet", "part", "time_cells"} & entry.keys()
    with_formulas("a.xlsx", {"Plan": model(), "Option 2": model(0.05)})
    assert npvs(value("p.toml", "--strict")) == npvs(direct) == {"a": pytest.approx(AT_3)}


def test_an_unclear_choice_stays_a_question_until_it_is_made(cli, value):
    cli("value", "two.xlsx", "--no-strict", "--out", "p.toml")
    for file in "two.xlsx", "p.toml":
        (question,) = cli("value", file, "--no-strict", "--format", "json").json["unsettled"]
        assert question["kind"] == "cell" and "Check!B2" in question["assumed"]
    assert value("p.toml", "--cell", "Check!B2", "--strict")["reconciliation"][0]["place"] == "Check!B2"
    assert value("p.toml", "--cell", "Plan!B2", "--strict")["reconciliation"][0]["place"] == "Plan!B2"
    edit("\nassumed = true", "\n#")
    assert cli("value", "p.toml").code == 0


def test_the_terminal_asks_which_is_meant(cli, monkeypatch):
    monkeypatch.setattr("longrate.cli.questions.can_ask", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("9\nb\n"))
    assert "b) Check!B2" in cli("value", "two.xlsx", "--out", "p.toml").err
    assert longrate.appraise("p.toml", strict=True).results[-1].npv == pytest.approx(AT_5)


def test_a_stored_entry_with_no_cell_means_the_table(value):
    rows = model()
    rows[3][1:] = [2026, 2027, 2028, 2029]
    with_formulas("a.xlsx", {"Plan": rows})
    Path("p.toml").write_text('format = 1\n[[options]]\nfile = "a.xlsx"\n')
    assert npvs(value("a.xlsx")) == {"a": pytest.approx(AT_3)}
    for found in value("p.toml", "--strict"), value("a.xlsx", "--tables-first", "--strict"):
        assert npvs(found) == {"a": pytest.approx(worth(NET))}
    assert npvs(value("a.xlsx", "--timing", "middle")) == {"a": pytest.approx(worth(NET) / 1.03**0.5)}


def test_timing_does_not_move_flows_that_the_workbook_has_timed(cli):
    assert "--timing has no effect" in cli("value", "a.xlsx", "--cell", "Plan!B2", "--timing", "end").error


def test_flows_before_year_0_are_carried_forward(value):
    rows = model()
    rows[3][1:] = [-1, 0, 1, 2]
    terms = [
        (f"={x}8/(1+$B$1)^{x}4", net / 1.07**t) for x, net, t in zip("BCDE", NET, range(-1, 3), strict=True)
    ]
    rows[1][1] = "=SUM(B9:E9)", sum(saved for _, saved in terms)
    with_formulas("a.xlsx", {"Plan": [*rows, ["Present value", *terms]]})
    assert npvs(value("a.xlsx", "--cell", "Plan!B2")) == {"a": pytest.approx(worth(NET) * 1.03)}
    assert npvs(value("a.xlsx", "--cell", "Plan!B2", "--past", "sunk")) == {
        "a": pytest.approx(worth(NET[1:]))
    }
    assert longrate.appraise("a.xlsx", cell="Plan!B2").results[-1].npv == pytest.approx(rows[1][1][1])


def test_every_key_of_a_line_applies(cli):
    lines = {"Maintenance": {"role": "ignore"}, "Capital cost": {"uplift": "10%"}}
    result = longrate.appraise("a.xlsx", "3%", lines=lines, strict=True)
    assert result.results[0].npv == pytest.approx(AT_3 + worth([0, *UPKEEP]) - worth([0, 90, 30]))
    assert "differs, as you asked" in result.document().conventions[-1]


def test_sensitivities_and_risk_leave_the_workbooks_rate_out_of_their_ranges():
    lines = {"Maintenance": {"scale": {"distribution": "uniform", "low": 0.5, "high": 1.5}}}
    dearer = {"name": "Dearer", "lines": {"Capital cost": {"scale": 2}}}
    result = longrate.appraise("a.xlsx", lines=lines, sensitivities=[dearer], draws=100)
    found = result.to_dict()
    assert found["results"][-1]["npv"] == pytest.approx(AT_7) and found["results"][-1]["risk"] is None
    assert found["sensitivities"][0]["results"][-1]["npv"] == pytest.approx(
        AT_7 - worth([0, 900, 300], rate=0.07)
    )
    for name in ("r.html", "r.xlsx"):
        longrate.save(result, name)


def test_two_traced_valuations_are_compared():
    (moved,) = longrate.compare("a.xlsx", "a.xlsx", old_curve="7%", new_curve="3%").movements
    assert (moved.old, moved.new) == pytest.approx((AT_7, AT_3))


def test_a_workbook_that_discounts_is_cash_flows_whatever_its_names():
    rows = model()
    rows[3][1:] = [1970, 1971, 1972, 1973]
    for row, name in zip(rows[4:], ("Alpha", "Beta", "Gamma", "Delta"), strict=True):
        row[0] = name
    with_formulas("a.xlsx", {"Plan": rows})
    assert longrate.read("a.xlsx").roles == {"Alpha": "cost", "Beta": "cost", "Gamma": "benefit"}
