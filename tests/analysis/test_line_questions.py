"""Doubts about a line's terms, each settled by its answers."""

from pathlib import Path

import pytest
from pytest import approx

import longrate


def answered(both, text, keys):
    """Every option's value at 0%, under each answer to a project's one question."""
    Path("p.toml").write_text(
        f'format = 2\ncurves = ["0%"]\n{keys}\n[[options]]\nfile = "{both.file(text)}"\n'
    )
    values = []
    for each in both.question("p.toml", None).answers:
        values.append([result.npv for result in longrate.appraise("p.toml", **each.keywords).results])
        flags = [f"--answer={key}" for key in each.keywords["answers"]]
        found = both.run("p.toml", None, {}, *flags, "--format", "json").json["results"]
        assert [row["npv"] for row in found] == values[-1]
    return values


def test_an_uplift_is_asked_about_only_where_it_may_be_doubled(both):
    text = "Option,Year,Capital cost,Optimism bias\nA,0,100,0\nA,1,100,0\nB,0,100,30\nB,1,100,30\n"
    values = answered(both, text, 'lines."Capital cost" = { uplift = "50%" }')
    assert values == [[-300, -260], [-300, -360]]


def test_a_price_beside_lines_in_thousands(both):
    text = "Year,Capital cost (£000),Carbon (tonnes)\n0,100,0\n1,0,500\n"
    values = answered(both, text, 'lines."Carbon (tonnes)" = { role = "benefit", price = 200 }')
    assert values == [[approx(0, abs=1e-12)], [approx(99_900)]]


@pytest.mark.parametrize(("unit", "sizes"), [("ktCO2e", [1e3, 1e6, 1]), ("MtCO2e", [1e6, 1e3, 1])])
def test_a_quantity_in_multiples(both, unit, sizes):
    Path("carbon.csv").write_text("Year,£ per tonne\n2020,2\n2021,2\n")
    text = f"Year,Capital cost (£),Carbon ({unit})\n2020,1,0\n2021,0,5\n"
    values = answered(both, text, f'lines."Carbon ({unit})" = {{ role = "benefit", price = "carbon.csv" }}')
    assert values == [[approx(10 * size - 1)] for size in sizes]


def test_health_is_asked_about_once_for_every_option(both):
    text = "Option,Year,Health benefits\nA,0,0\nA,1,103\nB,0,0\nB,1,206\n"
    likeliest = both.run(text, "uk-2026", {}, "--format", "json").likeliest
    assert [row["npv"] for row in both.cli(*likeliest).json["results"]] == approx([102, 204])
