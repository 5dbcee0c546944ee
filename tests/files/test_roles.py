"""Which side a line stands on, and in what unit."""

# ruff: noqa: SIM905

import pytest

import longrate
from longrate.files.words import role_of
from tests.files.making import lines, net, notes, provisional, read, refusal, text, warnings, workbook


@pytest.mark.parametrize(
    "name",
    "Cost|COSTS|capital_cost|CapitalCosts|CapEx|Opex (£m)|O&M|Maintenance|Revenue expenditure|Cost of sales|"
    "Coûts|Dépenses d'entretien|Betriebskosten|Ausgaben|Costes|Gastos de operación|cost1|Net cost".split("|"),
)
def test_cost_words(name):
    assert role_of(name) == "cost"


@pytest.mark.parametrize(
    "name",
    "Loss|Damage|Avoided costs|Maintenance savings|Cost reduction|Coûts évités|Kosteneinsparung|Costa Rica|"
    "Vermiedene Kosten|Costes evitados|Investment income|Coastal amenity|Benefits net of costs|"
    "Benefits minus costs|Revenue (net of maintenance)".split("|"),
)
def test_other_words(name):
    assert role_of(name) != "cost"


def test_the_sign_of_a_cost_does_not_matter():
    assert lines(provisional("year,capex,opex,other\n0,10,-3,-1\n1,-2,-4,5\n")) == {
        "capex": [-10, 2],
        "opex": [-3, -4],
        "other": [-1, 5],
    }


def test_the_user_has_the_last_word():
    flows = read("year,Works,Maintenance\n0,10,1\n1,0,2\n", costs=["works"], benefits="Maintenance")
    assert lines(flows) == {"Works": [-10, 0], "Maintenance": [1, 2]}
    assert "Did you mean 'Works'?" in refusal("year,Works\n0,10\n", costs=["Wrks"])


def test_section_headings():
    flows = provisional("""
        ,2026,2027
        Costs,,
        Land,10,0
        Surveys,,
        Works,20,5
        Residual value,0,-3
        ,,
        Benefits,,
        Vehicle operating costs,0,7
        Homes,0,40
        """)
    assert net(flows) == [-30, 45]
    assert "'Residual value' is a credit" in notes(flows) and "'Vehicle operating costs'" in warnings(flows)


def test_an_empty_line_is_not_a_heading():
    assert net(provisional(",2026,2027\nCapital cost,10,0\nMaintenance,,\nCarbon,0,40\n")) == [-10, 40]
    assert net(provisional(",2026,2027\nMaintenance,,\nCapital cost,10,0\nCarbon,0,40\n")) == [-10, 40]
    assert net(provisional(",2026,2027\nCapital cost,10,0\nOther costs,,\nCarbon,0,40\n")) == [-10, 40]


def test_a_benefit_after_the_costs_needs_no_heading():
    assert net(provisional(",2026,2027\nCosts\nLand,10,0\nDamage avoided,0,40\n")) == [-10, 40]


def test_lines_that_share_a_name():
    flows = provisional(",2026,2027\nCosts\nOther,1,2\nBenefits\nOther,5,9\n")
    assert lines(flows) == {"Costs: Other": [-1, -2], "Benefits: Other": [5, 9]}
    twice = provisional("year,cost,cost\n2026,1,2\n2027,3,5\n")
    assert lines(twice) == {"cost": [-1, -3], "cost (2)": [-2, -5]} and "share a name" in warnings(twice)


@pytest.mark.parametrize(
    ("title", "unit", "nominal"),
    [
        ("£000, 2026 prices", "£000", False),
        ("All figures in £m (cash terms)", "£m", True),
        ("En milliers d'euros courants", "milliers d'euros", True),
        ("USD million; real", "USD million", False),
        ("Real estate worth £5m", "", None),
    ],
)
def test_what_the_title_says_of_money(title, unit, nominal):
    flows = read(f'"{title}"\nYear,Cost\n2026,1\n2027,2\n')
    assert (flows.unit, flows.nominal) == (unit, nominal)


def test_units_are_brought_together_or_refused():
    flows = read("Year,Cost (£m),Benefit (£000)\n2026,1.5,0\n2027,0,700\n")
    assert net(flows) == [-1500, 700] and flows.unit == "£000" and "Converted" in warnings(flows)
    assert "one currency" in refusal("Year,Cost (£),Benefit (EUR)\n2026,1,2\n")
    assert "mixes" in refusal("Year,Cost\n2026,£1\n2027,$2\n")


def test_quantities_are_not_money():
    flows = provisional("""
        Ref,Item,Unit,2026,2027,Notes
        A1,Capital cost,£m,10,0,From the tender
        B1,Homes protected,homes,0,4000,
        B2,Carbon saved,tCO2e,0,900,
        B3,Carbon value,£/tCO2e,250,260,
        B4,Flood damage avoided,£m,0,12,See annex 2
        """)
    assert lines(flows) == {"Capital cost": [-10, 0], "Flood damage avoided": [0, 12]}
    assert flows.unit == "£m"


def test_headings_with_no_space_between_the_sections():
    assert net(provisional(",2026,2027\nDirect benefits\nHomes,9,20\nCapital costs\nLand,5,6\n")) == [4, 14]
    assert "'Wider impacts'" in warnings(
        provisional(",2026,2027\nCosts\nLand,5,6\nWider impacts\nHomes,9,20\nSales,1,1\n")
    )
    assert net(provisional(",2026,2027\nCosts\nLand,5,6\nWider impacts:\nHomes,9,20\n")) == [4, 14]


@pytest.mark.parametrize(
    "table",
    [
        "Item,Cost or benefit,Year,Amount\nWall,C,2026,100\nHomes,B,2027,50\n",
        "Item,Type,2026,2027\nWall,C,100,0\nHomes,B,0,50\n",
        "Item,Category,Year,Amount\nWall,Capital cost,2026,100\nHomes,Flood benefit,2027,50\n",
    ],
)
def test_type_columns(table):
    assert lines(read(table)) == {"Wall": [-100, 0], "Homes": [0, 50]}


def asked(flows):
    return [line for note in flows.unsettled for line in note.lines or [note.line]]


def test_a_name_implies_a_side():
    flows = read("Year,Construction,Contingency,Flood damages,Fare revenue\n0,100,20,7,0\n1,0,0,9,300\n")
    assert [line.role for line in flows.options[0].lines] == ["cost", "cost", "damage", "benefit"]
    assert net(flows) == [-127, 291] and not asked(flows)


@pytest.mark.parametrize(
    ("table", "flow", "questions"),
    [
        ("Year,Capex,Repairs,Sales\n0,-100,0,0\n1,-5,20,70\n", [-100, 85], ["Repairs"]),
        ("Year,Construction,Repairs,Tolls\n0,-100,-3,0\n1,-5,-20,70\n", [-103, 45], []),
        ("Item,Type,2026,2027\nWall,Cost,100,0\nRepairs,Benefit,0,50\n", [-100, 50], []),
        (",2026,2027\nCosts\nWall,100,0\nSavings:\nRepairs,0,50\n", [-100, 50], []),
        (",2026,2027\nCosts\nWall,100,0\nBenefits\nFlood damage,0,50\n", [-100, 50], ["Flood damage"]),
        (",2026,2027\nCosts\nWall,100,0\nResidual value,0,50\n", [-100, 50], ["Residual value"]),
        ("Year,Cost,Repairs,Grant,Total benefits\n0,90,1,4,5\n1,2,20,7,27\n2,3,31,9,40\n", [-85, 25, 37], []),
        ("Year,Cost,Repairs,Sales,Net\n0,90,1,4,-85\n1,2,20,7,25\n2,3,31,9,37\n", [-85, 25, 37], []),
        ("Avoided costs\nYear,Repairs,Cleaning\n2026,1,2\n2027,3,5\n", [3, 8], ["Repairs", "Cleaning"]),
        ("Year,Construction,Noise,Rent\n0,9,-4,5\n1,0,0,7\n", [10, 7], ["Construction", "Rent"]),
        (",2026,2027\nCosts:\nWall,50,0\nFlood damages:\nHomes,5,6\n", [-55, -6], ["Homes"]),
        ("Item,Type,2026,2027\nWall,Cost,100,0\nHomes,Damage,5,50\n", [-105, -50], []),
        ("Year,Construction\n0,10\n1,20\n", [10, 20], []),
    ],
)
def test_the_table_outranks_what_a_name_implies(table, flow, questions):
    flows = provisional(table)
    assert net(flows) == flow and asked(flows) == questions


@pytest.mark.parametrize(
    ("names", "flow", "questions"),
    [
        ("Abatement cost,Damages", [-90, 25], ["Damages"]),
        ("Wall cost,Flood damages", [-110, -35], ["Flood damages"]),
        ("Wall cost,Residual flood damage", [-110, -35], []),
        ("Damages without scheme,Damages with scheme", [90, -25], ["Damages without scheme"]),
        ("Damage avoided,Residual damage", [90, -25], ["Residual damage"]),
    ],
)
def test_damages_that_may_be_those_avoided(names, flow, questions):
    flows = provisional(f"Year,{names}\n0,100,10\n1,5,30\n")
    assert net(flows) == flow and asked(flows) == questions


def test_the_worst_flooding_does_not_win():
    sheets = {
        "Do nothing": [["Year", "Flood damages"], [0, 500], [1, 500]],
        "Wall": [["Year", "Construction", "Flood damages"], [0, 300, 50], [1, 0, 50]],
    }
    flows = read(workbook(sheets))
    assert (net(flows, 0), net(flows, 1)) == ([-500, -500], [-350, -50])
    assert flows.burden is None and not asked(flows)


@pytest.mark.parametrize(
    ("names", "burden"),
    [
        ("Flood damages,Crop losses", "damages"),
        ("Pensions in payment,Lump sums", "payments"),
        ("Benefits paid,Payments", "payments"),
        ("Liabilities,Deferred members", "payments"),
        ("Benefits,Payments received", None),
    ],
)
def test_a_burden_counts_as_written_and_survives_saving(names, burden, tmp_path):
    (tmp_path / "a.csv").write_text(f"Year,{names}\n0,100,10\n1,5,30\n")
    flows = longrate.read_cashflows(tmp_path / "a.csv")
    assert net(flows) == [110, 35] and flows.burden == burden and not asked(flows)
    longrate.save(longrate.appraise(tmp_path / "a.csv", "0%").project, tmp_path / "a.toml")
    again = longrate.appraise(longrate.load_project(tmp_path / "a.toml"))
    assert (again.burden, again.results[0].npv) == (burden, pytest.approx(145)) and not again.unsettled


def test_payments_are_never_a_guess():
    assert provisional("Year,Payments\n0,1\n1,2\n", benefits="Payments").burden is None
    mixed = provisional("Year,Pensions in payment,Other\n0,1,4\n1,2,7\n")
    assert mixed.burden is None and net(mixed) == [5, 9] and asked(mixed)
    assert net(provisional("Year,Capex,Opex\n0,1,4\n1,2,7\n")) == [-5, -9]


@pytest.mark.parametrize("name", ["Decommissioning provision", "Provision", "Fees", "Carbon", "Rückstellung"])
def test_a_lone_line_that_may_be_money_out_is_asked_about_only_if_it_is_ranked(name):
    small, large = (text(f"Year,{name}\n0,{x}\n1,50\n", f"{x}.csv") for x in (100, 300))
    assert not asked(provisional(small))
    assert asked(provisional([small, large])) == [name]
    assert longrate.appraise([small, large], "0%", costs=name, strict=True).ranking[0] == "100"


@pytest.mark.parametrize(("name", "amount"), [("Amount", 1), ("Net cash flow", 1), ("Fees", -1)])
def test_ranked_lone_lines_that_leave_no_doubt(name, amount):
    assert not asked(read([text(f"Year,{name}\n0,{amount * x}\n1,0\n", f"{x}.csv") for x in (100, 300)]))


def test_a_count_under_a_heading_of_benefits_is_asked_about():
    table = ",2026,2027\nCosts,,\nWorks,100,20\nBenefits,,\n{},0,400\nDamage avoided,0,50\n"
    assert asked(provisional(table.format("Households protected"))) == ["Households protected"]
    assert not asked(provisional(table.format("New users")))
