"""Which side a line stands on, and in what unit."""

# ruff: noqa: SIM905

import pytest

from longrate.files.words import role_of
from tests.files.making import lines, net, notes, read, refusal, warnings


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
    assert lines(read("year,capex,opex,other\n0,10,-3,-1\n1,-2,-4,5\n")) == {
        "capex": [-10, 2],
        "opex": [-3, -4],
        "other": [-1, 5],
    }


def test_the_user_has_the_last_word():
    flows = read("year,Works,Maintenance\n0,10,1\n1,0,2\n", costs=["works"], benefits="Maintenance")
    assert lines(flows) == {"Works": [-10, 0], "Maintenance": [1, 2]}
    assert "Did you mean 'Works'?" in refusal("year,Works\n0,10\n", costs=["Wrks"])


def test_section_headings():
    flows = read("""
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
    assert net(read(",2026,2027\nCapital cost,10,0\nMaintenance,,\nCarbon,0,40\n")) == [-10, 40]
    assert net(read(",2026,2027\nMaintenance,,\nCapital cost,10,0\nCarbon,0,40\n")) == [-10, 40]
    assert net(read(",2026,2027\nCapital cost,10,0\nOther costs,,\nCarbon,0,40\n")) == [-10, 40]


def test_a_benefit_after_the_costs_needs_no_heading():
    assert net(read(",2026,2027\nCosts\nLand,10,0\nDamage avoided,0,40\n")) == [-10, 40]


def test_lines_that_share_a_name():
    flows = read(",2026,2027\nCosts\nOther,1,2\nBenefits\nOther,5,9\n")
    assert lines(flows) == {"Costs: Other": [-1, -2], "Benefits: Other": [5, 9]}
    twice = read("year,cost,cost\n2026,1,2\n2027,3,5\n")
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
    flows = read("""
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
    assert net(read(",2026,2027\nDirect benefits\nHomes,9,20\nCapital costs\nLand,5,6\n")) == [4, 14]
    assert "'Wider impacts'" in warnings(
        read(",2026,2027\nCosts\nLand,5,6\nWider impacts\nHomes,9,20\nSales,1,1\n")
    )
    assert net(read(",2026,2027\nCosts\nLand,5,6\nWider impacts:\nHomes,9,20\n")) == [4, 14]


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
