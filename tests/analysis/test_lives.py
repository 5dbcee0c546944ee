"""Options of unequal length."""

from pathlib import Path

import pytest
from pytest import approx

import longrate


def annuity(last):
    return sum(1.03**-t for t in range(last + 1))


TIMBER = -(970 + 30 * annuity(20)) / annuity(20)
STEEL = -(1490 + 10 * annuity(80)) / annuity(80)


def by_year(**keys):
    return longrate.appraise("unequal_lives.csv", "3%", rank_by="annual-value", **keys)


def test_the_order_depends_on_the_measure(both):
    asked = both.question("unequal_lives.csv", "3%")
    for each, best, ranks in zip(asked.answers, ("Steel", "Timber"), ([2, 1], [1, 2]), strict=True):
        assert longrate.appraise("unequal_lives.csv", "3%", **each.keywords).ranking[0] == f"{best} bridge"
        found = both.run("unequal_lives.csv", "3%", each.keywords, "--format", "json").json["results"]
        assert [row["rank"] for row in found] == ranks
        assert [row["equivalent_annual_value"] for row in found] == approx([TIMBER, STEEL])


def test_no_question_where_the_order_is_the_same(both):
    text = Path("unequal_lives.csv").read_text().replace("Steel bridge,1500", "Steel bridge,9000")
    assert both.npv(text, "3%") == approx(TIMBER * annuity(20))


def test_a_life_ends_with_its_flows_though_its_table_goes_on(both):
    text = Path("unequal_lives.csv").read_text() + "".join(f"{t},Timber bridge,0,0\n" for t in range(21, 81))
    assert both.question(text, "3%").kind == "lives"


def test_single_returns_at_different_times_have_no_lives(both):
    text = "Year,Option,Cost,Benefit\n0,Soon,10,0\n1,Soon,0,20\n0,Late,10,0\n50,Late,0,200\n"
    assert both.npv(text, "3%") == approx(20 / 1.03 - 10)


def test_every_output_ranks_by_annual_value(both):
    run = both.run("unequal_lives.csv", "3%", {"rank_by": "annual-value"}, "--details", "--out", "r.html")
    assert run.code == 0, run.err
    said = " ".join(Path("r.html").read_text("utf-8").split())
    assert f"Steel bridge is best: its net annual value is {STEEL:.4f}, {STEEL - TIMBER:.4f} better" in said
    assert "Steel bridge, then Timber bridge" in said
    assert f"Its yearly cost is {-STEEL:.1f}, which is {STEEL - TIMBER:.1f} better" in said


def test_a_baseline_is_set_against_year_for_year(both):
    result = by_year(baseline="Timber bridge")
    assert f"net annual value over Timber bridge is {STEEL - TIMBER:.4f}" in " ".join(str(result).split())
    rise = result.switching_values(result.results[1])["Capital cost"]
    assert 1500 * rise / annuity(80) == approx(STEEL - TIMBER)


def test_the_chance_of_being_best_is_year_for_year(both):
    result = by_year(lines={"Capital cost": {"scale": {"distribution": "uniform", "low": 0.9, "high": 1.1}}})
    timber, steel = (result.risk[each] for each in result.results)
    assert (timber.chance_best, steel.chance_best) == (0, 1)
    assert steel.mean == approx(STEEL, abs=4 * steel.standard_error)


def test_a_life_too_long_for_an_annuity(both):
    text = "Year,Option,Cost\n0,A,1\n1,A,1\n2,A,1\n0,B,1\n500,B,1\n20000,B,1\n"
    assert both.npv(text, "0%") == -3
    with pytest.raises(longrate.InputError, match="no annual value"):
        longrate.appraise("flows.csv", "0%", rank_by="annual-value")
