"""Tables whose words mislead. Every file here is made up, and each value is worked out by hand."""

from pathlib import Path

import pytest

import longrate
from tests.files import appraisals, nameless
from tests.files.making import net, read, workbook

FAULTS = Path(__file__).parent / "faults"


def appraised(name, curve="3%", **keys):
    return longrate.appraise(FAULTS / name, curve, strict=False, **keys)


def worth(flows, rate=0.03):
    return pytest.approx([sum(flow / (1 + rate) ** year for year, flow in enumerate(flows))])


def values(result):
    return [each.npv for each in result.results]


@pytest.mark.parametrize(
    ("name", "flows"),
    [
        ("quantity_in_signed_table.csv", [-390, 158, 138, 155]),
        ("balance_in_signed_table.csv", [-390, 158, 138, 155]),
        ("quantity_outside_sum_formula.xlsx", [-390, 158, 138, 155]),
        ("count_below_net_line.csv", [-40, 16, 18, 21]),
        ("with_without_incremental.csv", [-150, 57, 59, 63]),
        ("gross_less_vacancy.csv", [-600, 240, 256, 271]),
        ("working_capital.csv", [-870, 490, 600]),
        ("vertrag_read_as_ertrag.csv", [-900, 414, 407, 395]),
        ("vertrag_flips_table.csv", [-9051.6, -11948.4, *[1955] * 19, 1205]),
        ("capital_sheet_is_rival_option.xlsx", [-900, 510, 529]),
    ],
)
def test_the_table_itself_settles_the_reading(name, flows):
    result = appraised(name)
    assert values(result) == worth(flows) and not result.unsettled


@pytest.mark.parametrize(
    ("name", "line", "flows"),
    [
        ("count_averted.csv", "DALYs averted", [-40, 16, 18, 21]),
        ("cost_centre.csv", "Cost centre", [-900, 540, 560]),
        ("wte.csv", "WTE nurses", [-900, 540, 560]),
        ("degradation.csv", "Degradation", [-900, 540, 560]),
    ],
)
def test_a_name_that_only_looks_like_money_is_set_aside_and_asked_about(name, line, flows):
    result = appraised(name)
    assert values(result) == worth(flows) and [each.line for each in result.unsettled] == [line]
    assert not appraised(name, ignore=line).unsettled


@pytest.mark.parametrize(
    "name",
    [
        "cost_changes.csv",
        "ledger_signs.xlsx",
        "dutch_avoided_costs.csv",
        "loan_disbursements.csv",
        "title_says_present_values.xlsx",
    ],
)
def test_what_nothing_settles_is_a_question(name):
    assert appraised(name).unsettled


@pytest.mark.parametrize(
    ("name", "keys", "flows"),
    [
        ("gross_less_vacancy.csv", {"benefits": "Rental income"}, [-600, 240, 256, 271]),
        ("dutch_avoided_costs.csv", {"benefits": "Vermeden kosten"}, [-900, 476, 473, 467]),
        ("summary_footers.csv", {"time_cells": "A2:A4", "name_cells": "B1:D1"}, [-110, -35, -35]),
        ("beside_present_values.csv", {"time_cells": "F1:G1", "name_cells": "E2,E6:E7"}, [-80, 110]),
    ],
)
def test_the_users_word_gives_the_right_value(name, keys, flows):
    result = appraised(name, **keys)
    assert values(result) == worth(flows) and not result.unsettled


def test_falls_in_cost_count_for_the_option_once_they_are_called_credits():
    credit = {"role": "cost", "credit": True}
    lines = dict.fromkeys(["Change in capital costs", "Change in operating costs"], credit)
    assert values(appraised("cost_changes.csv", lines=lines)) == worth([110, 10, 10])


def test_a_priced_quantity_that_mostly_falls_follows_its_table():
    result = longrate.appraise(longrate.load_project(FAULTS / "emissions_fall.toml"))
    assert values(result) == worth([-2000, 2000, 2000]) and not result.unsettled


UNPROVED = {
    appraisals.finnish_without_totals: {"costs": ["Investointi", "Huolto"], "benefits": ["Säästöt"]},
    appraisals.vaccination_without_totals: {"ignore": ["Hospital admissions avoided"]},
    appraisals.two_cases_and_no_difference: {"benefits": ["Fuel cost (baseline)"]},
    appraisals.project_then_equity: {"ignore": ["Senior facility", "Repayments and interest"]},
    appraisals.software_with_headcount: {"ignore": ["Posts released"]},
    appraisals.stale_total: {"costs": ["Staff costs"]},
    appraisals.danish_net_cost: {"costs": ["Anlæg", "Drift"], "benefits": ["Besparelser"]},
    appraisals.spanish_port: {"ignore": ["Tráfico"]},
    appraisals.costs_only: {"ignore": ["Mileage"]},
}
"""The appraisals whose files leave some lines open, each with the right answer for those lines."""
PROVED = [made for made in appraisals.APPRAISALS if made not in UNPROVED]


@pytest.mark.parametrize("made", PROVED, ids=lambda made: made.__name__)
def test_an_appraisal_is_right_unaided(made):
    source, value = made()
    result = longrate.appraise(source, f"{appraisals.RATE:.0%}", strict=True)
    assert values(result) == pytest.approx([value])


@pytest.mark.parametrize("made", UNPROVED, ids=lambda made: made.__name__)
def test_an_appraisal_asks_about_just_its_open_lines_and_is_right_once_answered(made):
    (source, value), answers, rate = made(), UNPROVED[made], f"{appraisals.RATE:.0%}"
    asked = {line for each in longrate.appraise(source, rate, strict=False).unsettled for line in each.lines}
    assert asked == {line for names in answers.values() for line in names}
    assert values(longrate.appraise(source, rate, strict=True, **answers)) == pytest.approx([value])


def test_numbers_alone_prove_a_reading_in_no_known_language():
    settled = 0
    for seed in range(60):
        source, value = nameless.Nameless(seed).file()
        result = longrate.appraise(source, f"{nameless.RATE:.0%}", strict=False)
        if not result.unsettled:
            assert values(result) == pytest.approx([value]), seed
            settled += 1
    assert settled >= 54


HEAD = "Year,2026,2027,2028,2029\n"
PLAIN = "Capex,-900,0,0,0\nRevenue,0,512,530,561\nOpex,0,-104,-111,-113\n"


@pytest.mark.parametrize(
    "rows",
    [
        "Oil price,0,71,72,75",
        "Cost per pupil,0,4.1,4.2,4.4",
        "Sales (koz),0,148,139,141",
        "Loan proceeds,600,0,0,0",
        "Net revenue,0,480,501,522",
        "Throughput,0,8100,8400,8900",
        "Time savings,0,80,85,93\nValue of time savings,0,41,43,48",
        "Cash flow before tax,-900,408,419,448\nTax,0,81,84,90",
        "Net cash flow,-900,408,419,448\nRestverdi,0,0,0,350",
    ],
)
def test_a_line_that_may_or_may_not_count_is_asked_about(rows):
    assert read(HEAD + PLAIN + rows, strict=False).unsettled


def test_overheads_under_a_gross_profit_count():
    rows = "Sales,900,931,955,990\nCost of sales,300,322,331,350\n"
    rows += "Gross profit,600,609,624,640\nSalaries,150,150,160,160"
    flows = read(HEAD + rows, strict=False)
    assert net(flows) == [450, 459, 464, 480] and not flows.unsettled


def test_a_negative_residual_value_beside_positive_costs_is_asked_about():
    flows = read(HEAD + "Capex,900,0,0,0\nResidual value,0,0,0,-200\nRevenue,0,512,530,561", strict=False)
    assert [each.line for each in flows.unsettled] == ["Residual value"]


def test_benefits_count_outside_a_net_capital_cost():
    rows = "Capex,900,310,0,0\nGrant,250,0,0,0\nNet capital cost,650,310,0,0\nRevenue,0,0,530,561"
    flows = read(HEAD + rows, strict=False)
    assert net(flows) == [-650, -310, 530, 561] and not flows.unsettled


def test_a_profit_and_loss_account_is_no_rival_of_the_cash_flow():
    years, result = ["Year", 2026, 2027, 2028, 2029], ["EBITDA", 0, 408, 419, 448]
    account = [years, ["Revenue", 0, 512, 530, 561], ["Opex", 0, 104, 111, 113], result]
    cash = [years, result, ["Capex", -900, 0, 0, 0], ["Free cash flow", -900, 408, 419, 448]]
    flows = read(workbook({"P&L": account, "Cash flow": cash}), strict=False)
    assert len(flows.options) == 1 and net(flows) == [-900, 408, 419, 448] and not flows.unsettled


@pytest.mark.parametrize(
    "header",
    [
        "Cash flows for benefits accrued to date,Cash flows for benefits to be accrued next year",
        "Pensioner cash flows (men),Pensioner cash flows (women)",
    ],
)
def test_cash_flows_to_two_groups_are_both_counted(header):
    flows = read(f"Year,{header}\n2026,22,4\n2027,20,1\n2028,21,2")
    assert net(flows) == [26, 21, 23] and not flows.unsettled


@pytest.mark.parametrize("name", ["Free cash flow", "Total cash flows for benefits accrued"])
def test_a_cash_flow_that_may_stand_for_the_line_before_it_is_a_question(name):
    flows = read(f"Year,Pensions paid,{name}\n2026,4,22\n2027,1,20\n2028,2,21", strict=False)
    assert (name, "repeat") in [(each.line, each.kind) for each in flows.unsettled]


@pytest.mark.parametrize("row", ["ENPV,118.09", "FNPV at 3%,118.09", "EIRR,0.117"])
def test_any_kind_of_npv_or_irr_under_the_net_line_is_no_flow(row):
    flows = read(f"Year,2026,2027,2028\nCosts,900,35,0\nBenefits,0,540,560\nNet,-900,505,560\n{row},,")
    assert net(flows) == [-900, 505, 560] and not flows.unsettled


def test_a_saving_is_taken_for_a_quantity_only_if_it_dwarfs_the_costs():
    table = "Year,Capital cost,Time savings\n2027,35,{}\n2028,0,{}"
    flows = read(table.format(54, 56))
    assert net(flows) == [19, 56] and not flows.unsettled
    assert [x.line for x in read(table.format(840, 860), strict=False).unsettled] == ["Time savings"]


def test_a_cost_with_both_signs_follows_its_table():
    """The example of docs/conventions.md, typed each way."""
    table = "Year,Capital cost,Running costs,Benefits\n2026,{},{},0\n2027,0,{},50\n2028,0,{},60"
    for typed in ((100, 5, -20, -20), (-100, -5, 20, 20)):
        assert net(read(table.format(*typed), strict=False)) == [-105, 70, 80]


@pytest.mark.parametrize(("name", "is_asked"), [("Average cost", True), ("Average annual cost", False)])
def test_an_average_may_be_an_amount_per_unit(name, is_asked):
    table = f"Year,Capital cost,{name},Benefits\n2026,900,4.5,0\n2027,35,4.6,540\n2028,0,4.8,560"
    assert [each.line for each in read(table, strict=False).unsettled] == ([name] if is_asked else [])
