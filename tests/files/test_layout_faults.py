"""Made-up tables that are hard to read for their layout or their encoding, and others of each kind."""

from pathlib import Path

import pytest

import longrate
from longrate.files.cells.sources import Upload
from tests.files.making import lines, net, notes, read, refusal, text, workbook

FAULTS = Path(__file__).parent / "faults"
TABLE = "Year,Capital cost,Time savings\n2026,900,0\n2027,35,540\n2028,0,560\n"
COSTS, SAVINGS = [900, 35, 0], [0, 540, 560]
NET = [-900, 505, 560]


def worth(amounts, rate=0.03, first=0):
    return sum(amount / (1 + rate) ** t for t, amount in enumerate(amounts, first))


def settled(source, **keywords):
    flows = read(source, **keywords)
    assert not flows.unsettled, notes(flows)
    return flows


def asked(source, **keywords):
    return [note.kind for note in read(source, strict=False, **keywords).unsettled]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("summary_footers.csv", worth([-110, -35, -35])),
        ("beside_present_values.csv", worth([-80, 110])),
        ("eirr_footer.csv", worth([-900, 540, 560])),
        ("heading_after_second_time_row.csv", worth([-990, 540, 560])),
        ("projection_year.csv", worth([-900, 540, 560])),
        ("py1_labels.csv", worth([-900, 540, 560], first=1)),
        ("saved_as_dos.csv", worth([-1000, 600, 600])),
        ("saved_as_mac.csv", worth([-1000, 600, 600])),
        ("large_number_as_date.xls", worth([-1000, 600, 600])),
    ],
)
def test_a_file_is_valued_unaided(name, value):
    result = longrate.appraise(FAULTS / name, "3%")
    assert not result.unsettled
    assert result.results[0].npv == pytest.approx(value)


@pytest.mark.parametrize(
    "footer",
    [
        "Xx,14.2%,",
        "Xx,,1.17",
        "Xx,935,1100",
        "Xx,311.67,366.67",
        f"Xx,{worth(COSTS, 0.08):.1f},{worth(SAVINGS, 0.08):.1f}",
        f"Xx,{worth(COSTS, 0.035, 1):.0f},{worth(SAVINGS, 0.035, 1):.0f}",
        f"Xx,{worth(NET, 0.06):.3f},",
        f"PV,{worth(COSTS, 0.0321):.2f},{worth(SAVINGS, 0.0321):.2f}\n"
        f"Xx,{0.357 * worth(COSTS, 0.0321):.2f},{0.357 * worth(SAVINGS, 0.0321):.2f}",
    ],
)
def test_a_footer_of_any_name_is_known_by_its_numbers(footer):
    flows = settled(TABLE + footer)
    assert net(flows) == NET and "'Xx'" in notes(flows)


def test_a_summary_to_the_right_of_the_years():
    assert (
        net(settled("Item,2026,2027,2028,Xx\nCapital cost,900,35,0,935\nTime savings,0,540,560,1100")) == NET
    )


@pytest.mark.parametrize(
    "footer",
    [
        "Xx,,560",
        "Xx,,1100",
        "Xx,900,",
        "Xx,120,300",
        "Xx,,1234.56",
        "PV of terminal value,,4321.5",
        f"Xx,,{worth(SAVINGS, 0.08):.0f}",
    ],
)
def test_a_row_that_may_be_a_flow_is_asked_about(footer):
    assert asked(TABLE + footer) == ["left-out"]
    assert net(settled(TABLE + footer, ignore_cells="A5")) == NET


@pytest.mark.parametrize("footer", ["Residual value,935,1100", "2O29,10,20", ",10,20"])
def test_a_flow_with_no_year_is_refused(footer):
    assert "line 5" in refusal(TABLE + footer)


def test_pointing_at_the_right_hand_table_keeps_its_headings():
    flows = settled(FAULTS / "beside_present_values.csv", time_cells="F1:G1", name_cells="E2,E6:E7")
    assert lines(flows) == {"Time savings": [0, 110], "State funding": [-50, 0], "Council funding": [-30, 0]}


@pytest.mark.parametrize(
    "second", ["Year,0,1,2", ",1,2,3", "Discount factor,1,0.97,0.94", ",Actual,Plan,Plan"]
)
def test_a_heading_after_more_rows_of_header(second):
    table = f",2026,2027,2028\n{second}\nCapital costs,,,\nFees,900,35,0\nBenefits,,,\nOther,0,540,560"
    assert net(settled(table)) == NET


def counted(heading, labels, across):
    rows = [[heading, "Capex", "Revenue"], *zip(labels, COSTS, SAVINGS, strict=True)]
    return "\n".join(",".join(map(str, row)) for row in (zip(*rows, strict=True) if across else rows))


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(
    ("heading", "label"),
    [
        ("Cycle", "{}"),
        ("Year of operation", "{}"),
        ("Betriebs Jahr", "{}"),
        ("", "PY{}"),
        ("Year", "OY {}"),
        ("", "Operating year {}"),
        ("", "Period {}"),
    ],
)
@pytest.mark.parametrize("first", [0, 1])
def test_a_count_of_periods(heading, label, first, across):
    flows = settled(counted(heading, [label.format(first + t) for t in range(3)], across))
    assert net(flows) == NET and list(flows.options[0].times) == [first, first + 1, first + 2]


def test_a_count_of_unknown_periods_is_a_question():
    table = counted("Maand", [0, 1, 2], across=False)
    assert asked(table) == ["periods"] and net(settled(table, time="Maand")) == NET
    table = counted("", ["Jaar 1", "Jaar 2", "Jaar 3"], across=True)
    assert asked(table) == ["periods"] and net(settled(table, time_cells="B1:D1")) == NET


def test_a_title_may_put_the_periods_in_doubt():
    assert asked(FAULTS / "periods_under_title.csv") == ["periods"]
    assert asked("Cycle length: 3 months\nCycle,Cost\n0,5\n1,6\n2,7\n3,8") == ["periods"]
    settled("Built in 18 months\nCycle,Cost\n0,5\n1,6\n2,7\n3,8")


@pytest.mark.parametrize("heading", ["No.", "Option", "Week", "", "Cost per year"])
def test_other_counts_are_no_times(heading):
    assert "years or dates" in refusal(counted(heading, [1, 2, 3], across=False))


def test_a_count_beside_calendar_years_is_no_amount():
    assert net(settled("Year,Projection year,Capex\n2026,0,5\n2027,1,6\n2028,2,7")) == [-5, -6, -7]


def test_a_sheet_that_cannot_be_read_is_a_question_beside_one_that_can():
    good, bad = (
        [["Year", "Capex"], [2026, 1], [2027, 2]],
        [["Year", "Cars"], [2026, 1], ["2O27", 2], [2028, 3]],
    )
    assert "'2O27' is not a year" in notes(read(workbook({"Plan": good, "Counts": bad}), strict=False))
    assert net(settled(workbook({"Plan": good, "Counts": bad}), leave_out="Counts")) == [-1, -2]
    assert "'2O27' is not a year" in refusal(workbook({"Plan": good, "Option B": bad}))


@pytest.mark.parametrize(
    ("thousands", "millions", "encoding"),
    [
        ("£'000", "£m", "cp437"),
        ("T€", "Mio. €", "cp858"),
        ("k€", "M€", "iso8859-15"),
        ("€000", "€m", "mac-roman"),
        ("€000", "€m", "ascii"),
        ("kâ‚¬", "Mâ‚¬", "utf-8"),
        ("KES '000", "KES m", "utf-8"),
        ("₦000", "₦m", "utf-8"),
        ("tkr", "mkr", "utf-8"),
        ("Nu '000", "Nu mn", "utf-8"),
    ],
)
def test_a_scale_beside_a_garbled_or_rare_currency(thousands, millions, encoding):
    table = f"Year,Capital cost ({thousands}),Benefits ({millions})\n2030,1000,0\n2031,0,0.6\n"
    assert net(settled(Upload("a.csv", table.encode(encoding, "replace")))) == [-1000, 600]


@pytest.mark.parametrize(("thousands", "millions"), [("R'000", "Rm"), ("Nu 000", "Nu m"), ("руб k", "руб m")])
def test_an_m_beside_an_unknown_currency_is_a_question(thousands, millions):
    assert "unit" in asked(
        text(f"Year,Capital cost ({thousands}),Benefits ({millions})\n2030,1000,0\n2031,0,0.6")
    )


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_sign_late_in_a_long_file_is_decoded(encoding):
    table = "Year,Cost\n" + "".join(f"{t},1.{'0' * 100}\n" for t in range(3000)) + "3000,£7\n"
    assert lines(read(Upload("a.csv", table.encode(encoding))))["Cost"][-1] == -7


ACROSS = "Capital cost,900,35,0\nTime savings,0,540,560\n"


@pytest.mark.parametrize(
    ("header", "first"),
    [
        (",1st year,2nd year,3rd year", 1),
        (",1. Jahr,2. Jahr,3. Jahr", 1),
        (",1ère année,2e année,3e année", 1),
        (",N,N+1,N+2", 0),
        ("Item,T,T + 1,T + 2", 0),
        (",FYE 2026,FYE 2027,FYE 2028", 2026),
        (",Actual 2026,Budget 2027,Plan 2028", 2026),
        (",Year 0 - 2026/27,Year 1 - 2027/28,Year 2 - 2028/29", 2026),
        (",2026年,2027年,2028年", 2026),
        ("Item,2026,2027,2028\n1,2,3,4", 2026),
    ],
)
def test_ways_to_head_the_years(header, first):
    flows = settled(f"{header}\n{ACROSS}")
    assert net(flows) == NET and list(flows.options[0].times) == [first, first + 1, first + 2]


def test_a_unit_beside_each_year():
    assert settled(f",2026/27 £000,2027/28 £000,2028/29 £000\n{ACROSS}").unit == "£000"


def test_a_column_just_before_the_years_may_be_a_flow():
    assert asked("Item,Xx,2027,2028\nCapital cost,900,835,0\nTime savings,0,540,560") == ["left-out"]


@pytest.mark.parametrize("numbers", ["1,2,3", "(1),(2),(3)", "[1],[2],[3]=[2]x5"])
@pytest.mark.parametrize("first", [0, 1, 2026])
def test_numbered_columns(numbers, first):
    header, *rows = counted("Year", range(first, first + 3), across=False).splitlines()
    flows = settled("\n".join([header, numbers, *rows]))
    assert net(flows) == NET and flows.options[0].times[0] == first


def test_amounts_of_two_and_three_in_year_one_are_kept():
    assert net(settled("Year,Capex,Revenue\n1,2,3\n2,0,5\n3,0,6")) == [1, 5, 6]


def test_numbered_rows_under_any_heading():
    assert net(settled("Lp.;Rok;Nakłady;Korzyści\n1;2026;-900;0\n2;2027;-35;540\n3;2028;0;560")) == NET


@pytest.mark.parametrize(
    "table",
    [
        TABLE + "ENPV,150\nB/C,1.12",
        TABLE + "\nNet benefit,118",
        TABLE + "\nTest,NPV,Margin\nBase case,240,9\nOne year late,190,7",
        TABLE.replace(",", ";") + f"Xx;;{worth(NET):.4f}".replace(".", ","),
        f"Year,2026,2027,2028\n{ACROSS}\nProject life,25,years",
    ],
)
def test_results_and_remarks_under_a_table(table):
    assert net(settled(table)) == NET


def test_a_list_of_revisions_is_no_option():
    revisions = [["Rev", "Date", "Change"], *([n, f"2026-0{n}-05", "Costs updated"] for n in (1, 2, 3))]
    flows = settled(workbook({"Revisions": revisions, "Plan": [["Year", "Capex"], [2026, 1], [2027, 2]]}))
    assert len(flows.options) == 1 and net(flows) == [-1, -2]


SIGNED = [[2026, -900, 0], [2027, -35, 540], [2028, 0, 560], [2029, 0, 570]]


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(
    ("heading", "counts"),
    [("Xx", [0, 1, 2, 3]), ("Operating year", ["", 1, 2, 3]), ("Year of operation", [0, 1, 2, 3])],
)
def test_a_count_after_the_years_is_no_amount(heading, counts, across):
    rows = [
        ["Year", heading, "Yy", "Zz"],
        *([y, n, *rest] for n, (y, *rest) in zip(counts, SIGNED, strict=True)),
    ]
    table = workbook([list(row) for row in zip(*rows, strict=True)] if across else rows)
    assert net(read(table, strict=False)) == [*NET, 570]


def test_small_amounts_may_rise_by_one():
    assert net(read("Year,Xx,Yy\n2026,1,-9\n2027,2,0\n2028,3,0\n2029,4,0", strict=False)) == [-8, 2, 3, 4]


@pytest.mark.parametrize(
    "table",
    [
        f"Case,Low,Mid,High\nTariff,45,55,65\n\n,0,1,2\n{ACROSS}",
        f"Milestone,Date\nApproval,2026-03-01\nStart,2026-09-01\nOpen,2028-01-01\n\nYear,2026,2027,2028\n{ACROSS}",
        f",Apr 2026 - Mar 2027,Apr 2027 - Mar 2028,Apr 2028 - Mar 2029\n{ACROSS}",
        "Year,2026,2027,2028,,Rate,0.03\nCapital cost,900,35,0,,NPV,118\nTime savings,0,540,560,,BCR,1.1",
        "Line,Item,2026,2027,2028\nA,Capital cost,900,35,0\nB,Time savings,0,540,560\nC=B-A,Net,-900,505,560",
        "Year,2025\nRate,0.035\n\n" + TABLE.replace("Year", "Jaar"),
        TABLE.replace("2027", "2027 - opening"),
        TABLE.replace("900,0", "900,0,Rate,0.03").replace("35,540", "35,540,NPV,118"),
        "Item,PV,2026,2027,2028\nCapital cost,934,900,35,0\nTime savings,1052,0,540,560",
        TABLE + "\nAssumptions\nCapital cost,935\nLife,25",
    ],
)
def test_other_cells_do_not_hide_the_table(table):
    assert net(settled(table)) == NET


def test_a_residual_value_among_the_assumptions_is_asked_about():
    assert asked(TABLE + "\nAssumptions\nResidual value,300") == ["left-out"]


def test_half_years_are_not_taken_for_years():
    assert asked("Half year,Cost\n0,5\n1,6\n2,7\n3,8") == ["periods"]


FROM_ONE = "Year,Running costs,Savings\n1,35,540\n2,40,560\n3,45,570\n"


@pytest.mark.parametrize(
    ("table", "cell"),
    [
        (TABLE + "\nRV,,300", "A6"),
        (TABLE + "Total,935,1100\nScrap,,300", "A6"),
        ("Item,2026,2027,,TV\nCosts,900,35,,0\nBenefits,0,540,,300", "E1"),
        ("Item,Prior years,,2027,2028\nCosts,900,,35,0\nBenefits,0,,540,560", "B1"),
        ("Item,Base year,Year 1,Year 2\nCosts,900,35,0\nBenefits,0,540,560", "B1"),
        (f"Initial investment,1200\n\n{FROM_ONE}", "A1"),
        (f"Capex,1200\n\n{FROM_ONE}", "A1"),
        ("Year,Costs,Benefits,,,\n2026,900,0,,Residual value,300\n2027,0,540,,,", "E2"),
    ],
)
def test_a_flow_near_the_table_is_asked_about(table, cell):
    assert asked(table) == ["left-out"]
    settled(table, ignore_cells=cell)


@pytest.mark.parametrize(
    "above",
    ["Initial investment,935", "Initial investment,900000", "Residual value,10%", "Initial users,5000"],
)
def test_an_assumption_that_the_table_holds_is_not_asked_about(above):
    assert net(settled(f"{above}\n\n{TABLE}")) == NET


@pytest.mark.parametrize("label", ["2029 (and each year to 2055)", "2029 (2029-2055)", "2029 (onwards)"])
def test_a_remark_that_adds_years_is_not_dropped(label):
    assert "is not a year" in refusal(f"{TABLE}{label},0,500")


@pytest.mark.parametrize(
    "table",
    [
        "Cycle,Cost\n0,5\n1,6\n2,7\n3,8\n\nEach cycle is one month",
        "Cycle length (years),0.5\n\nCycle,Cost\n0,5\n1,6\n2,7\n3,8",
        "Semester,0,1,2,3\nCost,5,6,7,8",
        "Phase,1,2,3,4\nCost,5,6,7,8",
        "Maand;0;1;2\nCost;5;6;7",
    ],
)
def test_periods_that_may_not_be_years(table):
    assert asked(table) == ["periods"]


def test_periods_of_six_months_are_not_months():
    assert "Period (6 months)" in refusal("Period (6 months),Cost\n0,5\n1,6\n2,7")


@pytest.mark.parametrize("name", ["Time", "Term"])
def test_a_line_named_like_a_heading_of_times_is_a_line(name):
    flows = settled(f"Year,2026,2027,2028\nCosts\nWorks,900,35,0\nBenefits\n{name},0,500,530\nSafety,0,40,30")
    assert net(flows) == NET and lines(flows)[name] == [0, 500, 530]


@pytest.mark.parametrize(
    ("table", "cell"),
    [
        ("Year,Costs,Benefits\n2029,90,0\n2030,0,10\n…,…,…\n2034,0,50", "A4"),
        ("Year,Costs,Benefits\n2029,90,0\n2030,0,10\n...,,\n2034,0,50", "A4"),
        ("Year,Costs,Benefits\n2029,90,0\n2030,0,10\n,⋮,⋮\n2034,0,50", "A4"),
        ("Year,2029,2030,…,2034\nCosts,90,0,…,0\nBenefits,0,10,…,50", "D1"),
        ("Year,2029,2030,. . .,2034\nCosts,90,0,,0\nBenefits,0,10,,50", "D1"),
    ],
)
def test_dots_in_place_of_years_are_a_question(table, cell):
    assert asked(table) == ["skipped-times"] and f"--ignore-cells {cell}" in notes(read(table, strict=False))
    assert net(settled(table, ignore_cells=cell)) == [-90, 10, 50]
    assert net(settled(table, interpolate=True)) == [-90, 10, 20, 30, 40, 50]


def test_dots_are_a_question_only_where_times_are_missing():
    assert asked(TABLE + "…,…,…", interpolate=True) == ["skipped-times"]
    assert net(settled(TABLE.replace("2028", "…,…,…\n2028"))) == NET


CONTINUED = [
    "Year,Costs,Benefits\n2026,900,0\n2027,35,540\nYear,Costs,Benefits\n{},0,560\n{},7,90",
    "Year,Costs,Benefits\n2026,900,0\n2027,35,540\n\nYear,Costs,Benefits\n{},0,560\n{},7,90",
    "Year,2026,2027\nCosts,900,35\nBenefits,0,540\n\nYear,{},{}\nCosts,0,7\nBenefits,560,90",
]


@pytest.mark.parametrize("table", CONTINUED)
def test_a_table_that_goes_on_under_a_second_header_is_one_table(table):
    assert net(settled(table.format(2028, 2029))) == [*NET, 83]
    assert asked(table.format(2031, 2032)) == ["options"]  # It may be the same scheme, built later.
