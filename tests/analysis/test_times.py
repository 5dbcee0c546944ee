"""When flows fall, the time that they are discounted to, and those that are left out."""

from datetime import date

import pytest
from pytest import approx

import longrate
from tests.project.making import with_formulas

HALVES = 100 / 1.04**0.5 + 100 / 1.04**1.5
WHOLE = 100 / 1.04 + 100 / 1.04**2
LATER = date.today().year + 20


@pytest.mark.parametrize(
    ("timing", "npv"), [({"timing": "middle"}, 192.345), ({"timing": "start"}, 196.154), ({}, 188.609)]
)
def test_periods_that_end_on_their_label(both, timing, npv):
    assert both.npv("year_to.csv", "4%", base="2025-03-31", **timing) == approx(npv, abs=5e-4)


def test_a_term_is_a_term_whatever_year_stands_beside_it(both):
    assert both.npv("year_to.csv", "year_and_term.csv", base="2025-03-31") == approx(180.918, abs=5e-4)


def test_timing_within_periods_counts_from_the_start_of_the_first(both):
    assert both.npv("year_to.csv", "4%", timing="middle") == approx(HALVES)


def test_a_period_starts_on_a_base_that_is_its_first_day(both):
    assert both.npv("year_to.csv", "4%", base="2025-04-01", timing="start") == approx(
        100 + 100 / 1.04 ** (364 / 365)
    )


@pytest.mark.parametrize(("timing", "days"), [("start", (0, 91, 183)), ("middle", (45.5, 137, 229))])
def test_quarters_that_end_on_their_label(both, timing, days):
    text = "Quarter ended,Payments\n2025-06-30,1\n2025-09-30,1\n2025-12-31,1\n"
    npv = both.npv(text, "10%", base="2025-03-31", timing=timing)
    assert npv == approx(sum(1.1 ** (-each / 365) for each in days))


def test_a_period_that_runs_past_the_base(both):
    sunk, kept = both.answered("year_to.csv", "0%", "straddle", base="2025-12-31", timing="middle")
    assert (sunk, kept) == (100, 200)


def test_fiscal_years_beside_a_date_need_their_start(both):
    values = both.answered("fiscal_years.csv", "4%", "year-start", base="2025-03-31", timing="middle")
    assert values[:2] == approx([HALVES, HALVES / 1.04 ** (92 / 365)])


@pytest.mark.parametrize("base", [{"base": "2025-03-31"}, {"base": "2025-04-01"}, {"base": 2025}, {}])
def test_fiscal_years_once_their_start_is_known(both, base):
    npv = both.npv("fiscal_years.csv", "4%", timing="middle", year_start="04-01", **base)
    assert npv == approx(192.345, abs=5e-4)


def test_fiscal_years_alone_ask_nothing(both):
    assert both.npv("fiscal_years.csv", "4%", timing="middle") == approx(HALVES)


@pytest.mark.parametrize(
    "text", ["Year,Payments\nFY2026,100\nFY2027,100\n", "Fiscal year,Payments\n2026,100\n2027,100\n"]
)
def test_a_fiscal_year_with_one_number_may_end_in_it(both, text):
    keys = {"base": "2025-09-30", "timing": "middle"}
    assert both.answered(text, "4%", "year-start", **keys)[:2] == approx([HALVES, HALVES / 1.04])
    assert both.answered(text, "4%", "year-start", year_start="10-01", **keys) == approx(
        [HALVES, HALVES / 1.04]
    )


@pytest.mark.parametrize("text", ["April", "13-01", "02-29", "2025-04-01"])
def test_a_bad_start(both, text):
    assert "--year-start takes a month" in both.run("fiscal_years.csv", "4%", {"year_start": text}).error


@pytest.mark.parametrize("file", ["dated_payments.csv", "year_to.csv"])
def test_the_first_payment_is_no_valuation_date(both, file):
    assert both.answered(file, "4%", "base") == approx([WHOLE, WHOLE * 1.04])


@pytest.mark.parametrize("amounts", [(-100, 110), (100, -110), (0, 110)])
def test_a_date_that_opens_an_investment_or_a_loan_is_the_base(both, amounts):
    text = "Date,Cash flow\n2020-06-30,{}\n2021-06-30,{}\n".format(*amounts)
    assert both.npv(text, "10%") == approx(amounts[0] + amounts[1] / 1.1)


def test_payments_far_ahead_are_not_valued_as_of_the_first(both):
    text = f"Year,Payments\n{LATER},100\n{LATER + 1},100\n"
    assert both.answered(text, "4%", "base") == approx([WHOLE / 1.04**19, WHOLE * 1.04])
    dated = both.question(f"Date,Payments\n{LATER}-01-15,100\n{LATER}-01-22,100\n", "4%")
    assert [x.keywords["base"] for x in dated.answers] == [
        str(date.today()),
        f"{LATER}-01-08",
        f"{LATER}-01-15",
    ]


@pytest.mark.parametrize("base", [{}, {"base": 2026}])
def test_construction_before_year_0(both, base):
    assert both.answered("built_before_year_0.csv", "10%", "sunk", **base) == approx([-31, 200])


def test_construction_that_is_still_to_come_is_not_sunk(both):
    text = f"Year,Construction cost,Revenue\n{LATER},100,0\n{LATER + 1},0,70\n{LATER + 2},0,110\n"
    assert both.answered(text, "10%", "sunk", base=LATER + 1) == approx([60, 170])


def test_a_base_given_on_purpose_leaves_the_past_behind(both):
    assert both.npv("Year,Payments\n2020,5\n2021,1\n2022,11\n", "10%", base=2021) == approx(11)
    assert both.npv("Year,Payments\n2020,5\n2021,1\n", "0%", base="2020-12-31") == 1


def test_a_year_that_runs_past_the_base(both):
    assert both.answered("Year,Payments\n2020,5\n2021,1\n", "0%", "straddle", base="2020-06-30") == [1, 6]


def test_flows_past_a_curve(both):
    values = both.answered("past_the_curve.csv", "swaps.csv", "horizon", curve_nominal=True)
    assert values == approx([100 / 1.04**20 + 100 / 1.04**60, 100 / 1.04**20])
    assert values[0] == approx(55.145, abs=5e-4)


def test_a_schedule_may_order_the_cut(both):
    assert both.npv("Year,Payments\n0,0\n10,1\n126,1\n", "uk-2026") == approx(1.03**-10)


def test_standard_curves_that_end_ask_nothing_and_stay_out_of_the_range(both):
    text = "Year,Payments\n0,0\n10,1\n1500,1\n"
    assert "curves that reach every flow" in " ".join(both.run(text, None, {}).out.split())
    assert not all(each.complete for each in longrate.appraise("flows.csv").results)


def test_a_line_is_not_cut_by_its_own_curve_unasked(both):
    with pytest.raises(longrate.UnsettledError, match="short ends at year 5"):
        short = {"model": "steps", "name": "short", "bands": [{"until": 5, "rate": "1%"}]}
        longrate.appraise(both.file("Year,Payments\n0,0\n10,1\n"), curve_for={"Payments": short})


def test_timing_beside_a_workbooks_own_says_which_options_it_leaves(both):
    rows = [["Rate", 0.1], ["NPV", ("=NPV(B1,B5:C5)", 200.0)], [], ["Year", 1, 2], ["Benefit", 110, 121]]
    with_formulas("a.xlsx", {"Plan": rows})
    options = [{"file": "a.xlsx", "cell": "Plan!B2"}, {"file": both.file("Year,Benefit\n0,110\n1,0\n")}]
    result = longrate.appraise(longrate.load_project({"options": options, "timing": "end"}), "10%")
    assert [each.npv for each in result.results] == approx([200, 100])
    assert "timing" in [each.kind for each in result.note_records]
