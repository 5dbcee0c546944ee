"""The measures of an appraisal, each against a sum that is written out here. Every figure is made up."""

from pathlib import Path

import numpy as np
import pytest
import pyxirr
from pytest import approx

import longrate
from longrate.report.text import table_text
from tests.project.making import worth, write

LINES = ["Capital cost", "Maintenance cost", "Private costs", "Residual flood damage", "Benefits", "Homes"]
OPTIONS = {
    "Patch": [[0, 0, 0, 0], [0, 90, 90, 90], [0, 5, 5, 5], [0, 400, 400, 400], [0, 0, 0, 0], [0, 0, 0, 0]],
    "Wall": [[900, 0, 0, 0], [0, 20, 20, 20], [30, 5, 5, 5], [0, 50, 50, 50], [0, 10, 10, 10], [0, 8, 9, 9]],
}
KEYS = {
    "Capital cost": {"public": True, "category": "Works"},
    "Maintenance cost": {"public": True, "category": "works"},
    "Benefits": {"weight": 2.5},
    "Homes": {"role": "output"},
}
CAPITAL, UPKEEP, PRIVATE, DAMAGE, BENEFITS, HOMES = np.subtract(OPTIONS["Wall"], OPTIONS["Patch"])
NET = BENEFITS - CAPITAL - UPKEEP - PRIVATE - DAMAGE


def project(**keys):
    rows = [[name, 2026 + t, *(x[t] for x in lines)] for name, lines in OPTIONS.items() for t in range(4)]
    write("wall.csv", [["Option", "Year", *LINES], *rows])
    usual = {"options": [{"file": "wall.csv"}], "curves": ["3%"], "baseline": "Patch", "lines": KEYS}
    return longrate.load_project(usual | keys)


def rows_of(request, **keys):
    return {row["option"]: row for row in longrate.appraise(request, **keys).to_dict()["results"]}


def test_every_measure_is_of_the_difference_from_the_baseline(cli):
    patch, wall = rows_of(project()).values()
    assert wall["npv_over_baseline"] == approx(worth(NET))
    assert wall["irr_over_baseline"] == approx([pyxirr.irr(NET)]) and wall["irr"] == []
    assert wall["annual_value_over_baseline"] == approx(worth(NET) / worth([1] * 4))
    assert worth(NET[:3]) < 0 < worth(NET) and wall["payback"] == 3
    public = worth(CAPITAL, UPKEEP)
    assert wall["return_on_public_cost"] == approx((worth(BENEFITS, -DAMAGE) - worth(PRIVATE)) / public)
    assert wall["weighted_npv_over_baseline"] == approx(worth(NET, 1.5 * BENEFITS))
    assert wall["weighted_npv"] - wall["npv"] == approx(1.5 * worth(BENEFITS))
    assert wall["unit_costs"] == {"Homes": approx(-worth(NET) / worth(HOMES))}
    assert wall["lines_over_baseline"]["Residual flood damage"] == approx(-worth(DAMAGE))
    assert wall["categories"][0] == {"category": "Works", "side": "cost", "value": approx(-public)}
    assert "Homes" not in wall["lines"] and wall["roles"]["Homes"] == "output"
    for key in ("irr_over_baseline", "payback", "return_on_public_cost", "lines_over_baseline"):
        assert patch[key] is None


@pytest.mark.parametrize("line", LINES[:5])
def test_a_switching_value_on_the_difference_cancels_the_gain(cli, line):
    lines = KEYS | {"Capital cost": {"uplift": "10%", "life": 9}}
    change = rows_of(project(lines=lines))["Wall"]["switching_values_over_baseline"][line]
    lines[line] = lines.get(line, {}) | {"scale": 1 + change}
    assert rows_of(project(lines=lines))["Wall"]["npv_over_baseline"] == approx(0, abs=1e-9)


def test_the_internal_rate_against_a_baseline(both):
    keys = {"baseline": "Do minimum"}
    assert "50.000%" in both.run("against_baseline.csv", "10%", keys, "--details").out
    assert rows_of("against_baseline.csv", curves="10%", **keys)["Scheme"]["irr_over_baseline"] == approx(
        [0.5]
    )


def test_a_ratio_whose_cost_is_only_rounding_is_blank(both):
    alt = rows_of("equal_costs.csv", curves="2%", baseline="Base")["Alt"]
    assert (alt["bcr_over_baseline"], alt["incremental_bcr"]) == (None, None)
    printed = both.run(
        "equal_costs.csv", "2%", {"baseline": "Base"}, "--format", "csv", "--out", "r.html"
    ).out
    assert "e+16" not in printed + Path("r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("amounts", "payback"),
    [([-100, 60, 60, 0], 2), ([-100, 150, -80, 50], 3), ([-100, 110, 0, 0], None), ([0, 5, 0, 0], 1)],
)
def test_payback_is_when_the_running_total_stays_above_zero(both, amounts, payback):
    text = "Year,Net cash flow\n" + "".join(f"{t},{x}\n" for t, x in enumerate(amounts))
    assert longrate.appraise(both.file(text), "10%").to_dict()["results"][0]["payback"] == payback


def test_the_cost_of_each_megawatt_hour(both):
    expected = worth([1e6, 2e4, 2e4, 2e4]) / worth([0, 1500, 1490, 1480])
    assert (
        "The cost for each MWh is 250.66 (£)." in both.run("generation.csv", "3%", {}, "--out", "p.toml").out
    )
    for request in ("generation.csv", "p.toml"):
        assert rows_of(request, curves="3%")["generation"]["unit_costs"] == {
            "Generation (MWh)": approx(expected)
        }
    assert rows_of("generation.csv", curves="3%", ignore="Generation (MWh)")["generation"]["unit_costs"] == {}
    assert [line.name for line in longrate.read_cashflows("generation.csv").options[0].lines][-1].endswith(
        "(£)"
    )


@pytest.mark.parametrize(
    "heading", ["Fuel (tonnes)", "Output (kW)", "Emissions (tCO2e)", "Output price (£/MWh)"]
)
def test_other_quantities_are_no_output_unasked(both, heading):
    file = both.file(f"Year,Capital cost (£),{heading}\n0,100,0\n1,10,7\n2,10,8\n")
    assert rows_of(file, curves="3%")["flows"]["unit_costs"] == {}
    found = both.run(file, "3%", {"output_line": heading}, "--format", "json").json["results"][0]
    assert found["unit_costs"] == {heading: approx(worth([100, 10, 10]) / worth([0, 7, 8]))}


def test_an_output_is_scaled_delayed_grown_and_filled_in_as_money_is(both):
    file = both.file("Year,Running costs,Water\n0,10,4\n2,10,8\n")
    lines = {"Water": {"role": "output", "scale": 2, "delay": 1, "growth": "-10%", "unit": "m³"}}
    result = longrate.appraise(file, "3%", lines=lines, interpolate=True)
    quantity = worth([0, 8 * 0.9, 12 * 0.81, 16 * 0.729])
    assert result.to_dict()["results"][0]["unit_costs"] == {"Water": approx(worth([10] * 3) / quantity)}
    assert "cost for each m³" in str(result)


def test_a_unit_cost_is_real_under_a_nominal_curve(both):
    keys = {"inflation": "2%", "prices": "real"}
    real = rows_of("generation.csv", curves="3%", curve_nominal=False, **keys)["generation"]
    nominal = rows_of("generation.csv", curves="5.06%", curve_nominal=True, **keys)["generation"]
    assert nominal["unit_costs"] == approx(real["unit_costs"])


def test_incremental_unit_costs_pass_over_dominated_options(both):
    """C costs more than B for less. D lies above the line from B to E."""
    sizes = {"A": (100, 10), "B": (300, 30), "C": (350, 25), "D": (700, 35), "E": (900, 50)}
    text = "".join(f"{name},0,{cost},0\n{name},1,0,{gain}\n" for name, (cost, gain) in sizes.items())
    result = longrate.appraise(both.file(f"Option,Year,Cost,QALYs\n{text}"), "0%", outputs="QALYs")
    steps = [row["incremental_unit_costs"]["QALYs"] for row in result.to_dict()["results"]]
    assert steps == [None, {"over": "A", "unit_cost": 10}, None, None, {"over": "B", "unit_cost": 30}]
    assert table_text(result.document().tables[1]).count("dominated") == 2


def asset(text, **keys):
    lines = {"Capital cost": {"life": 10} | keys.pop("capital", {})} | keys.pop("lines", {})
    Path("asset.csv").write_text(f"Year,Capital cost,Benefits\n{text}")
    return longrate.appraise("asset.csv", keys.pop("curves", "3%"), lines=lines, **keys).results[0]


YEARLY = "0,1000,0\n1,0,90\n2,500,90\n3,0,90\n4,0,90\n"
RESIDUAL = "Residual value of Capital cost"


@pytest.mark.parametrize(
    ("keys", "left", "year"),
    [
        ({}, 1000 * 0.6 + 500 * 0.8, 4),
        ({"capital": {"life": 3}}, 500 / 3, 4),
        ({"capital": {"uplift": "50%", "scale": 2}}, 2000, 4),
        ({"capital": {"growth": "10%"}}, 600 + 400 * 1.21, 4),
        ({"capital": {"delay": 1}}, 700 + 450, 4),
        ({"capital": {"delay": 3}}, 800 + 500, 5),
        ({"lines": {"Benefits": {"delay": 2}}}, 400 + 300, 6),
        ({"timing": "middle"}, 1000, 4.5),
        ({"base": 1, "past": "sunk"}, 400, 3),
        ({"inflation": "10%", "prices": "nominal", "curve_nominal": False}, 600 + 400 / 1.21, 4),
        ({"inflation": "10%", "prices": "nominal", "curve_nominal": True}, (600 + 400 / 1.21) * 1.1**4, 4),
    ],
)
def test_a_residual_value(cli, keys, left, year):
    assert asset(YEARLY, **keys).lines[RESIDUAL] == approx(left / 1.03**year)


def test_a_residual_value_lowers_the_costs_and_keeps_its_lines_curve(cli):
    result = asset(YEARLY, capital={"curve": "10%"})
    assert result.pv_costs == approx(1000 + 500 / 1.1**2 - 1000 / 1.1**4)


def test_empty_years_after_the_last_flow_are_a_question(cli):
    padded = f"{YEARLY}5,0,0\n6,0,0\n"
    with pytest.raises(longrate.UnsettledError, match="stop at 4, but the table runs to 6") as raised:
        asset(padded)
    values = [asset(padded, **each.keywords).lines[RESIDUAL] for each in raised.value.unsettled[0].answers]
    assert values == approx([700 / 1.03**6, 1000 / 1.03**4])
    assert asset("0,1000,0\n1,0,0\n2,0,0\n").lines[RESIDUAL] == approx(800 / 1.03**2)


@pytest.mark.parametrize("name", ["Salvage value", "Restwert"])
def test_a_residual_value_beside_the_files_own_is_a_question(both, name):
    file = both.file(f"Year,Capital cost,{name}\n0,1000,0\n1,0,0\n2,0,300\n")
    lines = {"Capital cost": {"life": 10}}
    with pytest.raises(longrate.UnsettledError, match=f"'{name}' counts too") as raised:
        longrate.appraise(file, "0%", lines=lines)
    answers = raised.value.unsettled[0].answers
    values = [longrate.appraise(file, "0%", lines=lines, **x.keywords).results[0].npv for x in answers]
    assert values == approx([-200, 100])


def test_p50_and_p90_of_cost(cli):
    uniform = {"distribution": "uniform", "low": 1, "high": 2}
    lines = KEYS | {"Capital cost": {"scale": uniform}, "Benefits": {"scale": uniform}}
    risk = rows_of(project(lines=lines, draws=200_000))["Wall"]["risk"]
    others = worth(*OPTIONS["Wall"][1:3])
    assert (risk["cost_p50"], risk["cost_p90"]) == approx((others + 900 * 1.5, others + 900 * 1.9), abs=4)


def test_each_key_works_in_a_sensitivity(cli):
    changes = {
        "Benefits": {"weight": 4},
        "Private costs": {"public": True},
        "Homes": {"scale": 0.5},
        "Capital cost": {"life": 6},
    }
    result = longrate.appraise(project(sensitivities=[{"name": "All", "lines": changes}]))
    wall, left = result.to_dict()["sensitivities"][0]["results"][1], [0, 0, 0, 450]
    assert wall["weighted_npv_over_baseline"] == approx(worth(NET, left, 3 * BENEFITS))
    assert wall["return_on_public_cost"] == approx(
        worth(BENEFITS, -DAMAGE) / (worth(CAPITAL, UPKEEP, PRIVATE) - worth(left))
    )
    assert wall["unit_costs"]["Homes"] == approx(-worth(NET, left) / worth(HOMES / 2))
    tables = {table.title: table for table in result.document().tables}
    assert tables["Return on public sector cost, by sensitivity"].rows[1] == [
        "All",
        wall["return_on_public_cost"],
    ]


def test_each_key_works_in_a_comparison(cli):
    new = project(lines=KEYS | {"Capital cost": {"life": 6}, "Benefits": {"weight": 4}})
    moved = longrate.compare(project(), new)
    wall = moved.to_dict()["movements"][1]
    steps = {step["cause"]: step["change"] for step in wall["steps"] if step["change"]}
    assert steps == {"amounts": approx(450 / 1.03**3)}
    weighted = [wall["measures"][side]["weighted_npv_over_baseline"] for side in ("old", "new")]
    assert weighted == approx([worth(NET, 1.5 * BENEFITS), worth(NET, [0, 0, 0, 450], 3 * BENEFITS)])
    assert f"{weighted[1]:.3f}" in table_text(moved.document().tables[-1])


def test_a_year_later_a_residual_value_only_unwinds(cli):
    lines = {"Capital cost": {"life": 10}}
    Path("a.csv").write_text("Year,Capital cost,Benefits\n2026,0,0\n2027,0,0\n2028,1000,0\n2029,0,50\n")
    sides = (longrate.appraise("a.csv", "10%", lines=lines, base=base) for base in (2026, 2027))
    line = longrate.compare(*sides).to_dict()["movements"][0]["lines"][RESIDUAL]
    assert [step["change"] for step in line["steps"]] == approx([90 / 1.1**3, 0, 0, 0, 0], abs=1e-9)


def test_the_keys_and_the_words_survive_saving(cli):
    options = [
        {"file": "wall.csv", "name": "Patch"},
        {"file": "wall.csv", "name": "Wall", "description": "=High"},
    ]
    result = longrate.appraise(project(options=options, preferred="wall", judgement="It\nlasts"))
    longrate.save(result, "p.toml")
    found = cli("value", "p.toml", "--format", "json").json
    assert found["results"] == result.to_dict()["results"]
    assert (found["preferred"], found["judgement"]) == ("Wall", "It\nlasts")
    assert [row["description"] for row in found["results"]] == [None, "=High"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("[lines]\nBenefits = { weight = 0 }", "line 5.*weight.*greater than 0"),
        ('[lines]\n"Capital cost" = { life = -3 }', "line 5.*life.*greater than 0"),
        ("[lines]\nBenefits = { life = 30 }", "line 5.*'Benefits' is not a cost"),
        ('[lines]\nHomes = { role = "output" }', "line 5.*'Homes' of Patch comes to 0"),
        ('[lines]\nHomes = { role = "output", uplift = "5%" }', "line 5.*takes no uplift"),
        (
            '[lines]\nHomes = { role = "ignore" }\nBenefits = { price_column = "Low" }',
            "line 6.*a file of prices",
        ),
        ('description = "Both"', "line 4.*gives Patch, Wall"),
    ],
)
def test_a_bad_key_is_refused_with_its_place(cli, keys, words):
    project()
    Path("p.toml").write_text(f'format = 2\n[[options]]\nfile = "wall.csv"\n{keys}\n')
    with pytest.raises(longrate.InputError, match=words):
        longrate.appraise("p.toml", "3%", strict=False)


def test_the_preferred_option_must_be_one(cli):
    with pytest.raises(longrate.InputError, match=r"no option named 'Wal'.*Wall"):
        longrate.appraise(project(preferred="Wal"))
    with pytest.raises(longrate.InputError, match="no effect, since no line has a"):
        longrate.appraise(project(), residual_at="last-flow")


def test_carrying_the_past_forward_under_the_green_book_says_so(both):
    text, keys = "Year,Cost\n2025,100\n2026,100\n", {"base": 2026, "past": "compound"}
    assert both.npv(text, "uk-2026", **keys) == approx(-203)
    assert "guidance behind uk-2026 forbids that" in both.run(text, "uk-2026", keys).err
    assert "forbids" not in both.run(text, "3%", keys).err


def priced(heading="Low (£/t),Central (£/t),High (£/t)", sensitivities=(), **keys):
    Path("prices.csv").write_text(f"Year,{heading}\n2026,10,20,40\n2027,11,22,44\n", "utf-8")
    Path("tonnes.csv").write_text("Year,Carbon (tonnes)\n2026,1\n2027,1\n")
    lines = {"Carbon (tonnes)": {"role": "cost", "price": "prices.csv", **keys}}
    project = {"options": [{"file": "tonnes.csv"}], "curves": ["10%"], "lines": lines}
    return longrate.load_project(project | {"sensitivities": sensitivities})


def test_a_line_or_a_sensitivity_picks_a_column_of_prices(cli):
    high = {"name": "Dear", "lines": {"Carbon (tonnes)": {"price_column": "high"}}}
    result = longrate.appraise(priced(sensitivities=[high], price_column="Low (£/t)"))
    assert (result.results[0].npv, result.sensitivities["Dear"].results[0].npv) == approx((-20, -80))
    with pytest.raises(longrate.InputError, match=r"no column of prices named 'Hihg'.*High"):
        longrate.appraise(priced(price_column="Hihg"))


def test_which_column_of_prices_is_a_question(cli):
    with pytest.raises(longrate.UnsettledError) as raised:
        longrate.appraise(priced())
    answers = raised.value.unsettled[0].answers
    assert [longrate.appraise(priced(), **x.keywords).results[0].npv for x in answers] == approx(
        [-40, -20, -80]
    )


def by_year(amounts, **keys):
    """The present value of each year's nominal amount."""
    rows = [[2026 + t, *(x * (t == at) for at, x in enumerate(amounts))] for t in range(6)]
    write("table.csv", [["Year", *(f"Benefit {t} (nominal)" for t in range(6))], *rows])
    return list(longrate.appraise("table.csv", **keys).results[0].lines.values())


@pytest.mark.parametrize("index", [{"deflator": "factors.csv"}, {"inflation": "2%"}])
def test_tables_7_and_8_of_the_green_book(cli, index):
    """October 2026, 6.48 and 6.57. It works from 1,000 rising by 2%, and prints each amount to the pound.

    Its 1,040 is 1,040.40, so from the printed amount its 943 comes out as 942.2.
    """
    factors = [1, 0.9804, 0.9612, *(round(1.02**-t, 4) for t in (3, 4, 5))]
    write("factors.csv", [["Year", "GDP deflator factor"], *([2026 + t, x] for t, x in enumerate(factors))])
    exact, printed = [1000 * 1.02**t for t in range(6)], [1000, 1020, 1040, 1061, 1082, 1104]
    table_8 = [1000, 971, 943, 915, 888, 863]
    assert list(map(round, by_year(printed, curves="0%", curve_nominal=False, **index))) == [1000] * 6
    assert list(map(round, by_year(exact, curves="uk-2026", **index))) == table_8
    assert by_year(printed, curves="uk-2026", **index) == approx(table_8, abs=1)


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        (
            "ireland-2019",
            {30: 4, 31: 3.5, 60: 3.5, 61: 3, 100: 3, 101: 2.5, 175: 2.5, 176: 2, 275: 2, 276: 1.5},
        ),
        ("new-zealand-2024", {1: 2, 30: 2, 31: 1.5, 100: 1.5, 101: 1, 400: 1}),
    ],
)
def test_a_schedule_has_its_sources_rate_in_each_year(name, rates):
    curve = longrate.load_curve(name)
    assert {t: 100 * (curve.discount(t - 1) / curve.discount(t) - 1) for t in rates} == approx(rates)
