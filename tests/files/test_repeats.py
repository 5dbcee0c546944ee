"""Lines that are not money, or that repeat others. Every table here is made up."""

import io
from pathlib import Path

import pytest
import xlsxwriter

import longrate
from longrate.files.cells.sources import Upload
from tests.files.making import lines, net, provisional, read, refusal

FAULTS = Path(__file__).parent / "faults"
HEAD = "Item,2026,2027,2028,2029,2030\n"
CAPEX, OPEX, SALES = [1210, 335, 0, 0, 40], [0, 12, 53, 58, 71], [0, 140, 655, 782, 961]
BASE = {"Capex": CAPEX, "Opex": OPEX, "Revenue": SALES}
COSTS = [1210, 347, 53, 58, 111]
NET = [-1210, -207, 602, 724, 850]
FACTORS = [round(1.05**-year, 4) for year in range(5)]


def times(values, by, places=1):
    by = by if isinstance(by, list) else [by] * len(values)
    return [round(value * each, places) for value, each in zip(values, by, strict=True)]


def running(values):
    return [round(sum(values[: at + 1]), 6) for at in range(len(values))]


def table(rows, down=False):
    cells = [HEAD.strip().split(","), *([name, *map(str, values)] for name, values in rows.items())]
    cells[0][0] = "Year"
    return "\n".join(map(",".join, zip(*cells, strict=True) if down else cells)) + "\n"


def asked(flows):
    return [line for each in flows.unsettled for line in each.lines or [each.line]]


@pytest.mark.parametrize(
    ("name", "value", "settled"),
    [
        ("facts_under_table.csv", 898.190270, False),
        ("counts_among_money.csv", 898.190270, False),
        ("present_value_rows.csv", 898.190270, True),
        ("profit_and_loss.csv", 898.190270, True),
        ("with_and_without_uplift.csv", 898.190270, False),
        ("accumulated_rows.csv", 1049.469754, True),
        ("net_row_under_heading.csv", 590.478033, True),
        ("parent_row_rounded.csv", 95.671560, True),
    ],
)
def test_files_that_were_misread(name, value, settled):
    result = longrate.appraise(FAULTS / name, "3.5%", strict=False)
    assert [each.npv for each in result.results] == pytest.approx([value], abs=1e-6)
    assert settled != bool(result.unsettled)


EXTRAS = [
    ({"Revenue at 5%": times(SALES, FACTORS), "Costs at 5%": times(COSTS, FACTORS)}, True),
    ({"DF": FACTORS, "Revenue today": times(SALES, FACTORS), "Costs today": times(COSTS, FACTORS)}, True),
    ({"Abzinsungsfaktor": FACTORS, "Heutiger Wert": times(NET, FACTORS, 0)}, True),
    ({"Costs to date": running(COSTS), "Revenue to date": running(SALES)}, True),
    ({"Position": running(NET)}, False),
    ({"Payback": running(times(NET, FACTORS)), "Present value": times(NET, FACTORS)}, False),
    ({"Gross margin": [0, 128, 602, 724, 890], "Cash flow before financing": NET}, True),
    ({"Ergebnis": NET}, True),
    ({"Contribution": [0, 128, 602, 724, 890]}, True),
    ({"Amortisation": [0, 300, 300, 300, 300]}, False),
    ({"Abschreibungen": [0, 300, 300, 300, 300], "Cashflow": NET}, True),
    ({"Jobs created": [0, 20, 45, 45, 50], "Fahrgäste": [0, 900, 950, 990, 1040]}, False),
    ({"Visitors per year": [0, 2000, 4500, 4500, 5000]}, False),
]


@pytest.mark.parametrize("down", [False, True])
@pytest.mark.parametrize(("extra", "settled"), EXTRAS, ids=[next(iter(extra)) for extra, _ in EXTRAS])
def test_lines_that_do_not_count(extra, settled, down):
    flows = provisional(table(BASE | extra, down))
    assert list(lines(flows)) == list(BASE) and net(flows) == NET
    assert settled != bool(asked(flows)) and set(asked(flows)) <= set(extra)


@pytest.mark.parametrize(
    "extra",
    [
        {"Contingency cost": times(CAPEX, 0.1)},
        {"Capex contingency": times(CAPEX, 0.2)},
        {"Maintenance": times(running(CAPEX), 0.02)},
        {"Government grant": times(CAPEX, 0.5)},
        {"Phase 1 cost": [10, 25, 31, 0, 0], "Phase 2 cost": [20, 50, 62, 0, 0]},
        {"Passenger revenue": [0, 5, 7, 9, 14], "Passenger time savings": [0, 9, 11, 12, 19]},
        {"Solar PV savings": [0, 50, 49, 48, 47], "Wind savings": [0, 60, 60, 60, 60]},
        {"Savings with heat pump": [0, 50, 49, 48, 47], "Savings with insulation": [0, 9, 11, 12, 19]},
        {"Pre-construction costs": [90, 5, 0, 0, 0], "Post-construction costs": [0, 0, 11, 12, 19]},
        {"Loan interest cost at 5%": [0, 50, 40, 30, 20]},
    ],
    ids=lambda extra: next(iter(extra)),
)
def test_real_lines_count_and_ask_nothing(extra):
    flows = read(table(BASE | extra))
    assert list(lines(flows)) == [*BASE, *extra] and not asked(flows)


@pytest.mark.parametrize(
    ("plain", "full"),
    [
        ("Capex before risk", "Capex after risk"),
        ("Capex", "Risk-adjusted capex"),
        ("Coût HT", "Coût TTC"),
        ("Baukosten ohne Zuschlag", "Baukosten mit Zuschlag"),
        ("Capital cost (ex VAT)", "Capital cost (inc VAT)"),
    ],
)
def test_a_line_with_and_without_an_allowance(plain, full):
    source = table({plain: CAPEX, full: times(CAPEX, 1.2), "Revenue": SALES})
    assert list(lines(provisional(source))) == [full, "Revenue"] and asked(provisional(source)) == [plain]
    for left_out, kept in ((plain, full), (full, plain)):
        flows = provisional(source, ignore=left_out)
        assert list(lines(flows)) == [kept, "Revenue"] and not asked(flows)


def test_an_allowance_between_the_two_makes_the_larger_a_total():
    rows = {"Capex excl. risk": [100, 50, 0, 0, 0], "Risk cost": [20, 10, 0, 0, 0]}
    flows = read(table(rows | {"Capex incl. risk": [120, 60, 0, 0, 0]}))
    assert list(lines(flows)) == list(rows) and not asked(flows)


@pytest.mark.parametrize(
    "extra",
    [
        {"Capex uplifted by 44%": times(CAPEX, 1.44)},
        {"Capex high estimate": times(CAPEX, 1.3)},
        {
            "Site costs": [103, 217, 335, 91, 12],
            "Civil costs": [61, 130, 200, 50, 7],
            "Plant costs": [41, 89, 131, 42, 5],
        },
    ],
)
def test_a_likely_repeat_is_asked_about(extra):
    assert asked(provisional(table(BASE | extra)))


def test_a_breakdown_ends_where_it_would_pass_its_parent():
    source = f"{HEAD}Costs,100,200,50,0,0\nof which:\nDesign,30,20,5,0,0\nRevenue,0,90,300,300,300\n"
    assert list(lines(provisional(source))) == ["Costs", "Revenue"] and asked(provisional(source)) == [
        "Design"
    ]


def test_a_quantity_times_a_price():
    output, tariff = [0, 410, 1325, 1570, 1610], [52, 53.5, 55, 57, 58.5]
    flows = provisional(
        table({"Capex": CAPEX, "Output": output, "Tariff": tariff, "Sales": times(output, tariff)})
    )
    assert list(lines(flows)) == ["Capex", "Sales"]


def test_single_figures_under_the_table():
    facts = provisional(table(BASE) + "\nLength of wall,1200\nDesign life,60\n")
    assert net(facts) == NET and asked(facts) == ["Length of wall", "Design life"]
    outlay = provisional(table(BASE) + "\nLand cost,500\n")
    assert "Land cost" in lines(outlay) and not asked(outlay)


def calculated(sheets):
    """A workbook from rows of amounts. A pair is a formula, with # for its column, and its values."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.write_row(0, 0, ["Year", *range(2026, 2031)])
            for row, (name, values) in enumerate(rows.items(), 1):
                formula, values = values if isinstance(values, tuple) else ("", values)
                sheet.write_row(row, 0, [name, *values])
                for column, value in enumerate(values, 1):
                    text = formula.replace("#", "ABCDEF"[column]).replace("<", "ABCDEF"[column - 1])
                    if text and value and (column > 1 or "<" not in formula):
                        sheet.write_formula(row, column, text, None, value)
    return Upload("project.xlsx", content.getvalue())


def test_formulas_say_which_way_each_line_enters():
    rows = {"Alder": CAPEX, "Birch": OPEX, "Cedar": SALES, "Trees": ("SUM(#2:#3)", COSTS)}
    rows |= {"Outcome": ("#4-#5", NET), "So far": ("<7+#6", running(NET))}
    rows |= {"Today": ("#6/1.05^(#1-2026)", times(NET, FACTORS)), "Spent": ("SUM($B5:#5)", running(COSTS))}
    flows = read(calculated({"Plan": rows}))
    assert list(lines(flows)) == ["Alder", "Birch", "Cedar"]
    assert net(flows) == NET and not asked(flows)


def test_a_formula_settles_a_sum_of_round_amounts():
    rows = {"Staff costs": [10] * 5, "Revenue": [90] * 5, "Fuel costs": [20] * 5}
    flows = read(calculated({"Plan": rows | {"Running costs": ("#2+#4", [30] * 5)}}))
    assert list(lines(flows)) == list(rows) and not asked(flows)


def test_a_difference_whose_parts_cancel_is_set_aside():
    rows = {"Capex": [0.1] * 5, "Opex": [0.2] * 5, "Total costs": ("#2+#3", [0.3] * 5)}
    flows = read(calculated({"Plan": rows | {"Gap": ("#4-#2-#3", [0.3 - 0.1 - 0.2] * 5)}}))
    assert list(lines(flows)) == ["Capex", "Opex"]


def test_computed_lines_are_real():
    rows = BASE | {
        "Risk cost": ("#2*10%", times(CAPEX, 0.1)),
        "Overhead cost": ("SUM(#2:#3)*0.05", times(COSTS, 0.05, 2)),
        "Rent income": ("<7*1.02", [round(100 * 1.02**year, 6) for year in range(5)]),
        "Output": [0, 400, 400, 400, 400],
        "Tariff": [5] * 5,
        "Sales": ("#8*#9", [0, 2000, 2000, 2000, 2000]),
    }
    flows = read(calculated({"Plan": rows}))
    assert list(lines(flows)) == [name for name in rows if name not in ("Output", "Tariff")]
    assert not asked(flows)


def test_a_saving_counts_in_place_of_the_cases_behind_it():
    rows = {"Capex": CAPEX, "Energy cost now": [900] * 5, "Energy cost later": [900, 700, 300, 300, 300]}
    flows = read(calculated({"Plan": rows | {"Energy savings": ("#3-#4", [0, 200, 600, 600, 600])}}))
    assert list(lines(flows)) == ["Capex", "Energy savings"] and not asked(flows)


def test_a_grant_that_meets_the_costs_counts():
    flows = provisional(calculated({"Plan": BASE | {"Grant": ("#2+#3", COSTS)}}))
    assert list(lines(flows)) == [*BASE, "Grant"]


@pytest.mark.parametrize("formula", ["SUM(#2:#3", "'#2", "#2))+(", "Rate*Table1[x]", "#5+#2", "[1]X!#2"])
def test_odd_formulas_are_no_evidence(formula):
    flows = read(calculated({"Plan": BASE | {"Other income": (formula, [1, 2, 3, 5, 8])}}))
    assert len(lines(flows)) == 4


SET_ASIDE = [
    *(extra for extra, _ in EXTRAS),
    {"Total costs": COSTS},
    {"Net": NET},
    {"Discount factor": FACTORS},
    {"At five": FACTORS},
    {"GDP deflator": [100, 102, 104, 107, 109]},
    {"Volume": [5, 6, 7, 8, 9]},
    {"Emissions (tCO2e)": [5, 6, 7, 8, 9]},
    {"Closing balance": [5, 6, 7, 8, 9]},
    {"of which design": [5, 6, 0, 0, 0]},
    {"Cumulative net": running(NET)},
    {"Opex (nominal)": times(OPEX, 1.1)},
    {"Capex excl. risk": times(CAPEX, 0.8)},
    {"Built": [2026, 2027, 2028, 2029, 2030]},
    {"Ref": [1, 2, 3, 4, 5]},
    {"Price base year": [2026] * 5},
]


@pytest.mark.parametrize("down", [False, True])
@pytest.mark.parametrize("role", ["benefits", "costs"])
@pytest.mark.parametrize("extra", SET_ASIDE, ids=lambda extra: next(iter(extra)))
def test_any_line_can_be_restored(extra, role, down):
    for name, values in extra.items():
        flows = provisional(table(BASE | extra, down), **{role: name})
        found = {line.name: line for line in flows.options[0].lines}
        assert found[name].amounts.tolist() == values
        assert found[name].role == role[:-1] and name not in asked(flows)
        assert set(BASE) <= set(found)


def test_percentages_cannot_be_made_money():
    assert "is a percentage" in refusal(table(BASE | {"Share": ["5%"] * 5}), benefits="Share")


@pytest.mark.parametrize(
    ("source", "name"),
    [
        (table(BASE) + "\nDesign life,60\n", "Design life"),
        (f"{HEAD}Costs,100,200,50,0,0\nof which:\nDesign,30,20,5,0,0\n", "Design"),
        ("Year,Option A cost,Option B cost,Fee\n0,5,6,1\n1,7,8,2\n", "Fee"),
        ("Year,Cost,,Label,Extra\n0,5,,a,1\n1,7,,b,2\n2,9\n", "Extra"),
        ("Year,Cost,Period\n2026,5,1\n2027,7,2\n", "Period"),
        (
            table(
                {
                    "Output": [0, 410, 1325, 1570, 1610],
                    "Tariff": [52, 53, 55, 57, 58],
                    "Sales": [0, 21730, 72875, 89490, 93380],
                }
            ),
            "Output",
        ),
    ],
)
def test_lines_set_aside_by_their_place_can_be_restored(source, name):
    assert name not in lines(provisional(source))
    assert name in lines(provisional(source, benefits=name))


@pytest.mark.parametrize("formula", ["", "#3*#4"])
def test_wear_is_not_taken_for_discounting_in_silence(formula):
    worn = times(SALES, FACTORS)
    rows = {"Capex": CAPEX, "Potential sales": SALES, "Degradation factor": FACTORS, "Sales": (formula, worn)}
    assert "Sales" in asked(provisional(calculated({"Plan": rows})))


def test_lines_that_grow_at_different_rates_are_unrelated():
    grown = {
        f"{name} costs": [round(100 * rate**year, 1) for year in range(5)]
        for name, rate in (("Fuel", 1.05), ("Staff", 1.02))
    }
    flows = read(table(grown))
    assert len(lines(flows)) == 2 and not asked(flows)


def test_a_level_line_is_not_the_present_value_of_one_that_grows_from_the_same_amount():
    flows = provisional(
        "Item,2026,2027,2028,2029,2030\nBenefit,20,20,20,20,20\nSales,20,20.4,20.81,21.22,21.65\n"
    )
    assert [line.name for line in flows.options[0].lines] == ["Benefit", "Sales"]
