"""Sheets that sum up the others, or feed them, are no rival options. Every workbook here is made up."""

import pytest

import longrate
from tests.files.making import net, notes, provisional, read, refusal
from tests.files.test_repeats import (
    BASE,
    CAPEX,
    COSTS,
    FACTORS,
    FAULTS,
    NET,
    OPEX,
    SALES,
    calculated,
    running,
    table,
    times,
)

OTHER = {"Capex": [800, 90, 0, 0, 0], "Revenue": [0, 210, 330, 345, 410]}
OTHER_NET = [-800, 120, 330, 345, 410]
TOTALS = {"Total costs": COSTS, "Total benefits": SALES, "Net": NET}
PRICES = [52, 53, 55, 57, 61]


def names(flows):
    return [option.name for option in flows.options]


def test_the_file_that_gave_two_rivals():
    result = longrate.appraise(FAULTS / "summary_sheet.xlsx", "3.5%")
    assert [each.npv for each in result.results] == pytest.approx([898.190270], abs=1e-6)
    assert not result.unsettled


ONE_OPTION = [
    {"Overview": TOTALS, "Model": BASE},
    {"Übersicht": {"Kosten": times(COSTS, 0.001, 2), "Nutzen": times(SALES, 0.001, 2)}, "Modell": BASE},
    {"Board": {"Costs": ("Model!#2+Model!#3", COSTS), "Income": ("Model!#4", SALES)}, "Model": BASE},
    {"Model": BASE, "Discounted": {name: times(values, FACTORS) for name, values in BASE.items()}},
    {"Model": BASE, "Results": {"Position": running(NET)}},
    {"Summary": BASE, "Works": {"Capex": CAPEX}, "Upkeep": {"Opex": OPEX}, "Fares": {"Revenue": SALES}},
    {"Model": BASE, "Energy prices": {"Gas": PRICES, "Power": PRICES[::-1]}},
    {"Model": BASE | {"Revenue": ("'My data'!#2*3", SALES)}, "My data": {"Gas": PRICES}},
    {"Model": BASE | {"Capex": ("Build!#2", CAPEX)}, "Build": {"Civil costs": CAPEX}},
]


@pytest.mark.parametrize("sheets", ONE_OPTION, ids="+".join)
def test_one_option_is_left(sheets):
    flows = read(calculated(sheets))
    assert len(flows.options) == 1 and net(flows) == NET
    assert not flows.unsettled and "Set aside: " in notes(flows)
    assert net(longrate.read_cashflows(flows.project)) == NET


@pytest.mark.parametrize(
    "summary",
    [
        {"Wall": NET, "Barrier": OTHER_NET},
        {"Option A": NET, "Option B": OTHER_NET},
        {"Both": [one + other for one, other in zip(NET, OTHER_NET, strict=True)]},
    ],
)
def test_a_comparison_of_the_options(summary):
    flows = read(calculated({"Comparison": summary, "Wall": BASE, "Barrier": OTHER}))
    assert names(flows) == ["Wall", "Barrier"] and not flows.unsettled


def test_a_summary_above_its_table():
    flows = read(f"Summary\n{table(TOTALS)}\nDetail\n{table(BASE)}")
    assert len(flows.options) == 1 and net(flows) == NET and not flows.unsettled


@pytest.mark.parametrize(
    "other",
    [
        BASE,
        {"Opex": OPEX},
        {"Opex": ("Wall!#3", OPEX), "Revenue": ("Wall!#4", SALES)},
        {
            name: (f"Wall!#{row}*1.2", times(values, 1.2))
            for row, (name, values) in enumerate(BASE.items(), 2)
        },
    ],
)
def test_options_that_share_lines_stay(other):
    flows = read(calculated({"Wall": BASE, "Barrier": other}))
    assert names(flows) == ["Wall", "Barrier"] and not flows.unsettled


@pytest.mark.parametrize(
    "sheets", [{"Board": TOTALS}, {"NPV": OTHER}, {"Market": {"Gas": PRICES, "Oil": SALES}}]
)
def test_a_doubtful_sheet_is_asked_about_until_it_is_settled(sheets, tmp_path):
    (name,), path = sheets, tmp_path / "a.xlsx"
    path.write_bytes(calculated({"Model": BASE, **sheets}).content)
    flows = provisional(path)
    assert any(name in each.fact for each in flows.unsettled)
    longrate.save(flows.project, tmp_path / "p.toml")
    assert {x.kind for x in provisional(tmp_path / "p.toml").unsettled} == {x.kind for x in flows.unsettled}
    assert net(read(path, leave_out=name, strict=True)) == NET
    both = [{"name": each, "file": str(path), "sheet": each} for each in ("Model", name)]
    flows = provisional(longrate.load_project({"format": 1, "options": both}))
    assert names(flows) == ["Model", name] and {x.kind for x in flows.unsettled} <= {"role"}


def test_a_role_restores_a_sheet():
    source = calculated({"Model": BASE, "Prices": {"Gas": PRICES}})
    assert names(read(source, benefits="Gas")) == ["Model", "Prices"]


def test_a_sheet_to_leave_out_must_exist():
    assert "Did you mean 'Wall'?" in refusal(calculated({"Wall": BASE, "Dyke": OTHER}), leave_out="Wal")
