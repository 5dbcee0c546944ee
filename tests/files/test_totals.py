"""No total is counted twice, and no real line is dropped as one."""

import pytest

from tests.files.making import lines, net, notes, provisional, read, refusal, warnings

HEAD = "Item,2026,2027,2028,2029\n"
LAND, WORKS, BOTH = "100,20,5,0\n", "400,310,7,9\n", "500,330,12,9\n"
GAIN, NET = "0,50,600,700\n", "-500,-280,588,691\n"
RIGHT = [-500, -280, 588, 691]


@pytest.mark.parametrize(
    "body",
    [
        f"Land,{LAND}Works,{WORKS}Total costs,{BOTH}Carbon,{GAIN}Net,{NET}",
        f"Total costs,{BOTH}Land,{LAND}Works,{WORKS}Total benefits,{GAIN}Carbon,{GAIN}",
        f"Costs,{BOTH}Land,{LAND}Works,{WORKS}Benefits,{GAIN}",
        f"Costs,{BOTH}Land,{LAND}Works,{WORKS}Benefits,{GAIN}Carbon,{GAIN}",
        f"Costs\nLand,{LAND}Works,{WORKS},{BOTH}Benefits\nCarbon,{GAIN},{GAIN}",
        f"Costs\nLand,{LAND}Works,{WORKS}Subtotal,{BOTH}Carbon,{GAIN}Total,{NET}",
        f"Land,{LAND}Works,{WORKS}Carbon,{GAIN}Total costs,{BOTH}Total benefits,{GAIN}Net benefit,{NET}",
        f"Total costs,{BOTH}Total benefits,{GAIN}Net benefit,{NET}",
        f"Total costs,{BOTH}Total benefits,{GAIN},{NET}",
        f"Total capital costs,{WORKS}Total land costs,{LAND}Total costs,{BOTH}Benefits,{GAIN}",
        f"Works,{BOTH}Income,{GAIN}Net cash flow,{NET}",
        f"Works,{BOTH}Income,{GAIN}Surplus,{NET}",
        f"Cost,{BOTH}Benefit,{GAIN}Cash flow,{NET}",
        f"Cost,{BOTH}Benefit,{GAIN}Net cost,500,280,-588,-691\n",
        f"Cost,{BOTH}of which maintenance,{LAND}Benefit,{GAIN}",
        f"Cost,{BOTH}Benefit,{GAIN}Net,{NET}Cumulative net,-500,-780,-192,499\nBCR,0,0.15,50,#DIV/0!\n",
        f"Cost,{BOTH}Benefit,{GAIN}Discount rate,3%,3%,3%,3%\nGDP deflator,100,102,104,106\n",
        f"Cost,{BOTH}Benefit,{GAIN}PV costs,500,318.8,11.2,8.1\nPV benefits,0,48.3,560.1,631.4\n",
        f"Cost,{BOTH}Benefit,{GAIN}\nPresent values\nCost,500,319,11,8\nBenefit,0,48,560,631\n",
        f"Investitionskosten,{WORKS}Betriebskosten,{LAND}Gesamtkosten,{BOTH}Nutzen,{GAIN}Saldo,{NET}",
        f"Inversión,{WORKS}Mantenimiento,{LAND}Costes totales,{BOTH}Beneficios,{GAIN}Flujo neto,{NET}",
        f"Gross benefit,100,70,605,700\nTax,{LAND}Net benefit,{GAIN}Cost,{BOTH}",
        f"Opening balance,1000,500,220,808\nCost,{BOTH}Benefit,{GAIN}Closing balance,500,220,808,1499\n",
        f"Net cash flow,{NET}",
        f"Cost,{BOTH}Net carbon savings,{GAIN}",
        f"Cost (real),{BOTH}Cost (nominal),500,337,13,10\nBenefit (real),{GAIN}",
    ],
)
def test_each_amount_counts_once(body):
    flows = read(HEAD + body)
    assert net(flows) == RIGHT
    assert not warnings(flows)


@pytest.mark.parametrize(
    ("body", "kind", "line"),
    [
        # No name, heading or sum says which side "Carbon" is on.
        (f"Land cost,{LAND}Carbon,{GAIN}Works cost,{WORKS}Total cost,{BOTH}", "role", "Carbon"),
        (f"Total costs,{BOTH}Carbon,{GAIN}", "role", "Carbon"),
        # This net line may be after the investment, of lines that the table does not show.
        (f"Investment,{BOTH}Net cash flow,{GAIN}", "repeat", "Net cash flow"),
    ],
)
def test_each_amount_counts_once_beside_a_question_that_the_table_cannot_answer(body, kind, line):
    flows = provisional(HEAD + body)
    assert net(flows) == RIGHT
    assert [(each.kind, each.lines) for each in flows.unsettled] == [(kind, (line,))]
    answered = read(HEAD + body, benefits=[line])
    assert net(answered) == RIGHT
    assert not warnings(answered)


def test_nested_subtotals_and_the_note_that_lists_them():
    flows = read("""
        Item,2026,2027,2028
        Costs
        Capital
        Land,10,0,0
        Works,90,30,0
        Capital subtotal,100,30,0
        Running
        Staff,0,4,5
        Power,0,1,2
        Running subtotal,0,5,7
        Total costs,100,35,7
        Benefits
        Homes,0,60,80
        Total benefits,0,60,80
        Net benefit,-100,25,73
        """)
    assert list(lines(flows)) == ["Land", "Works", "Staff", "Power", "Homes"]
    assert net(flows) == [-100, 25, 73]
    assert all(name in notes(flows) for name in ("Capital subtotal", "Total costs", "Net benefit"))
    assert not warnings(flows)


@pytest.mark.parametrize(
    "body",
    [
        f"Carbon,{GAIN}Amenity,{GAIN}",
        f"Capex,{WORKS}Opex,{LAND}Grant,{BOTH}",
        f"Capex,{WORKS}Grant,{WORKS}",
        f"Total costs,{BOTH}Total benefits,{BOTH}",
        f"Total capital cost,{WORKS}Total operating cost,{WORKS}",
        "Homes,10,10,10,10\nShops,20,20,20,20\nFarms,30,30,30,30\n",
        "Cost,10,10,10,10\nBenefit,10,20,30,40\n",
        "Cost,1,2,3,4\nTime savings,2026,2027,2028,2029\n",
        f"Solar PV cost,{WORKS}Solar PV output,{GAIN}",
        f"Business rates,{LAND}Safety net,{GAIN}",
        f"Car,{LAND}Van,{GAIN}",
        f"Capital cost,{WORKS}Total operating cost,{LAND}Benefit,{GAIN}",
        f"Fares,{LAND}Parking,{WORKS}Rental income,{BOTH}",
        f"Cost,{BOTH}Consumer surplus,{GAIN}",
    ],
)
def test_real_lines_are_kept(body):
    assert list(lines(provisional(HEAD + body))) == [row.split(",")[0] for row in body.splitlines()]


@pytest.mark.parametrize("names", [("Land cost", "Works cost"), ("Land", "Works")])
def test_a_total_that_does_not_add_up(names):
    flows = provisional(f"{HEAD}{names[0]},{LAND}{names[1]},{WORKS}Total costs,500,350,12,9\nBenefit,{GAIN}")
    assert net(flows) == RIGHT
    assert "'Total costs' does not add up: in 2027 it is 350" in notes(flows) and "give 330" in notes(flows)
    assert [x.kind for x in flows.note_records if x.level == "warning"] == ["reconciliation"]


def test_rounded_totals_add_up():
    flows = read("Year,Capex,Opex,Total cost\n2026,100.3,200.3,300.7\n2027,110.1,220.2,330.2\n")
    assert list(lines(flows)) == ["Capex", "Opex"] and not warnings(flows)


def test_a_total_over_the_years_is_checked():
    flows = provisional("Year,Cost,Benefit\n2026,10,0\n2027,5,30\nTotal,15,31\nNPV,14.8,29\n")
    assert net(flows) == [-10, 25]
    assert "line 4 does not add up for 'Benefit'" in warnings(flows)


def test_subtotals_between_the_years():
    flows = read("Year,Cost\n2026,10\n2027,5\n,15\n2028,1\n2029,2\nSubtotal,3\nTotal,18\n")
    assert net(flows) == [-10, -5, -1, -2] and not warnings(flows)


def test_a_sum_with_an_ordinary_name_is_set_aside_with_a_way_back():
    table = f"{HEAD}Homes,{LAND}Shops,{WORKS}Property,{BOTH}"
    assert list(lines(provisional(table))) == ["Homes", "Shops"]
    assert "'Property'" in warnings(provisional(table))
    assert len(lines(provisional(table, benefits=["property"]))) == 3


def test_workings_that_only_their_numbers_give_away():
    flows = provisional("""
        Year,Flow,At 3.5%,Worth today,Position
        0,-1000,1,-1000,-1000
        1,300,0.9662,289.86,-700
        2,420,0.9335,392.07,-280
        3,510,0.9019,459.99,230
        4,640,0.8714,557.72,870
        """)
    assert list(lines(flows)) == ["Flow"]


def test_an_unnamed_line_that_is_no_total_is_refused():
    assert "line 3" in refusal(f"{HEAD}Cost,{BOTH},{LAND}Benefit,{GAIN}")


def test_only_workings():
    assert "running totals" in refusal("Year,Cumulative cost\n2026,1\n2027,3\n")
    assert "already discounted" in warnings(provisional("Year,Present value\n2026,1\n2027,3\n"))
    assert "no cash flows" in refusal("Year,Discount factor\n2026,1\n2027,0.97\n")


def test_chosen_columns_are_taken_outright():
    table = f"{HEAD}Land,{LAND}Works,{WORKS}Total costs,{BOTH}Odd,1,x,#REF!,2\n"
    assert net(read(table, columns="total costs")) == [-500, -330, -12, -9]
    assert net(read(table, columns=["Land"])) == [-100, -20, -5, 0]
    assert "count twice" in warnings(read(table, columns=["Land", "Works", "Total costs"]))
    assert "Did you mean 'Works'?" in refusal(table, columns=["Wroks"])


@pytest.mark.parametrize(
    "names", ["A,B,C", "Cost 1,Cost 2,Cost 3", "benefit_a,benefit_b,benefit_c", "cost1,cost2,cost3"]
)
def test_numbered_lines_that_happen_to_add_up(names):
    assert len(lines(provisional(f"Year,{names}\n0,10,20,30\n1,10,20,30\n"))) == 3


def test_an_appraisal_sheet_with_everything_on_it():
    flows = read("""
        Made-up harbour wall
        "All values £000, 2026/27 prices"
        Discount rate,3.5%

        Appraisal year,,,0,1,2
        Financial year,Unit,Total,2026/27,2027/28,2028/29

        COSTS
        Capital
        Land,£000,100,100,,
        Construction,£000,800,500,300,
        Sub-total,£000,900,600,300,0

        Revenue
        Inspection,£000,10,,5,5
        Repairs,£000,40,,,40
        Sub-total,£000,50,0,5,45

        BENEFITS
        Homes,£000,1300,,400,900
        Emergency costs avoided,£000,130,,40,90

        Net benefit,£000,480,-600,135,945
        Discount factor,,,1,0.9662,0.9335
        NPV,,412.6
        """)
    assert net(flows) == [-600, 135, 945] and not warnings(flows)
    assert (flows.unit, flows.nominal) == ("£000", False)
