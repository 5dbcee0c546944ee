"""A line's real growth, and a beta that changes over time."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import longrate
from longrate.project.valuation.health import is_health_effect

HEALTH, CLIMATE = "Health benefits (QALYs valued)", "gollier-climate"


def with_lines(both, file, curve, lines, **keys):
    """The value of a saved project, by Python and by the command line."""
    longrate.save(longrate.appraise(both.file(file), curve, lines=lines, **keys).project, "saved.toml")
    return both.npv("saved.toml", None)


def under(asked):
    """Each answer, as the keys of lines."""
    return [{x.line: {x.name: x.value} for x in each.edit} for each in asked.answers]


def test_a_health_effect_grows_under_the_green_book(both):
    def npv(growth):
        return (
            sum(150 * growth**t / 1.03 ** min(t, 30) / 1.025 ** max(t - 30, 0) for t in range(1, 61)) - 5000
        )

    answers = under(both.question("health.csv", "uk-2026"))
    assert [with_lines(both, "health.csv", "uk-2026", x) for x in answers] == approx([npv(1.02), npv(1)])
    assert round(npv(1.02)) == 1998


def test_other_curves_have_no_rule_for_health(both):
    assert both.npv("health.csv", "3%") == approx(150 * (1 - 1.03**-60) / 0.03 - 5000)
    assert "health" in [each.kind for each in longrate.appraise("health.csv").note_records]


@pytest.mark.parametrize(
    "name",
    [
        "QALYs gained in hospital",
        "Injury and illness",
        "Avoided deaths",
        "Fatalities prevented",
        "Life-years",
    ],
)
def test_health_effects(name):
    assert is_health_effect(name)


@pytest.mark.parametrize(
    "name", ["Health centre running costs", "Healthcare savings", "Death benefits", "Useful life", "Stealth"]
)
def test_lines_that_are_not_health_effects(name):
    assert not is_health_effect(name)


def test_growth_beside_the_old_health_rate_counts_twice(both):
    result = longrate.appraise("health.csv", "uk-2003-health", lines={HEALTH: {"growth": "2%"}})
    assert "allow for that" in " ".join(result.notes)


def test_growth_runs_from_the_base_to_the_delayed_label_and_takes_its_uplift(both):
    lines = {"Rent": {"growth": "-10%", "delay": 2, "uplift": "50%"}}
    npv = with_lines(both, "Year,Rent\n2020,0\n2021,0\n2023,100\n", "3%", lines, base=2021, timing="middle")
    assert npv == approx(150 * 0.9**4 / 1.03**4.5)


@pytest.mark.parametrize("growth", [2, "2", "fast", "-100%", True, [1]])
def test_bad_growth(both, growth):
    with pytest.raises(longrate.InputError, match="growth"):
        longrate.appraise("health.csv", "3%", lines={HEALTH: {"growth": growth}})


def test_new_growth_is_a_change_of_amounts(both):
    old, new = (longrate.appraise("health.csv", "3%", lines={HEALTH: {"growth": x}}) for x in (0, "3%"))
    (moved,) = longrate.compare(old, new).movements
    assert moved.changes["amounts"] == approx(60 * 150 - 150 * (1 - 1.03**-60) / 0.03)


def factor(beta, t, base=0):
    curve = longrate.load_curve(CLIMATE, beta=beta)
    return curve.discount(t) / curve.discount(base)


EACH_ITS_OWN = 100 * (factor(0.9, 50) + factor(1.3, 100))
TWO_LINES = "Year,Running cost,Damage avoided,Beta\n0,0,0,1\n50,10,100,0.9\n100,10,100,1.3\n"


def test_each_year_at_its_own_beta(both):
    assert both.npv("beta_by_year.csv", CLIMATE) == approx(EACH_ITS_OWN)
    assert approx(19.47, abs=0.005) == EACH_ITS_OWN
    found = both.run("beta_by_year.csv", CLIMATE, {}, "--format", "json").json["results"][0]
    assert found["betas"] == {"Damage avoided": [0.9, 1.3]}
    assert "by year" in both.run("beta_by_year.csv", CLIMATE, {}, "--details").out


def test_each_beta_counts_from_the_base(both):
    npv = both.npv("beta_by_year.csv", CLIMATE, base=10, origin=0)
    assert npv == approx(100 * (factor(0.9, 50, 10) + factor(1.3, 100, 10)))


def test_betas_unwind_each_at_its_own(both):
    old, new = (longrate.appraise("beta_by_year.csv", CLIMATE, base=x, origin=0) for x in (0, 10))
    (moved,) = longrate.compare(old, new).movements
    assert moved.changes["unwinding"] == approx(moved.new - moved.old)


def test_a_beta_that_is_given_comes_first(both):
    assert both.npv("beta_by_year.csv", CLIMATE, beta=1) == approx(100 * (factor(1, 50) + factor(1, 100)))


def test_whose_betas_they_are_is_a_question(both):
    usual = factor(None, 50) + factor(None, 100)
    values = [with_lines(both, TWO_LINES, CLIMATE, x) for x in under(both.question(TWO_LINES, CLIMATE))]
    assert values == approx([EACH_ITS_OWN - 10 * usual, 0.9 * EACH_ITS_OWN, 90 * usual])
    assert both.npv(TWO_LINES, "0%") == 180


def test_a_heading_may_name_its_line(both):
    npv = both.npv(TWO_LINES.replace("Beta", "Damage avoided beta"), CLIMATE)
    assert npv == approx(EACH_ITS_OWN - 10 * (factor(None, 50) + factor(None, 100)))


def test_betas_that_the_user_set_aside_are_not_applied_unasked(both):
    assert both.question("beta_by_year.csv", CLIMATE, ignore="Beta").kind == "beta"


def test_betas_in_a_file(both):
    Path("betas.csv").write_text("Year,Beta\n2070,0.9\n2120,1.3\n")
    text, lines = (
        "Year,Damage avoided\n2020,0\n2070,100\n2120,100\n",
        {"Damage avoided": {"beta": "betas.csv"}},
    )
    assert with_lines(both, text, CLIMATE, lines) == approx(EACH_ITS_OWN)
    Path("betas.csv").write_text("Year,Beta\n2070,0.9\n2110,1.3\n")
    assert "betas.csv has no beta for 2120" in both.run("saved.toml", None, {}).error
    Path("betas.csv").write_text("Year,Low,High\n2070,0.9,1\n2120,1.3,2\n")
    assert "one of betas" in both.run("saved.toml", None, {}).error


@pytest.mark.parametrize(("filled", "middle"), [("interpolate", 1.0), ("hold", 0.5)])
def test_betas_are_filled_in_as_their_amounts_are(both, filled, middle):
    npv = both.npv("Year,Damage avoided,Beta\n0,1,0.5\n2,1,1.5\n", CLIMATE, **{filled: True})
    assert npv == approx(1 + factor(middle, 1) + factor(1.5, 2))


@pytest.mark.parametrize(
    ("beta", "said"),
    [("1.3", "a number"), ([1], "a number"), ("Betta", "Beta"), ("Running cost", "money")],
)
def test_a_bad_beta(both, beta, said):
    with pytest.raises(longrate.InputError, match=said):
        longrate.appraise(both.file(TWO_LINES), CLIMATE, lines={"Damage avoided": {"beta": beta}})


def test_a_fit_keeps_its_interval_under_betas_by_year(both):
    model = Path(__file__).parents[1] / "format_1" / "fitted-growth.toml"
    text = "Year,Damage avoided,Beta\n0,0,1\n20,100,0.9\n"
    (found,) = longrate.appraise(both.file(text), model, strict=False).results
    ends = 100 * np.exp(longrate.load_curve(model, beta=0.9).interval(20))
    assert (found.low, found.high) == approx(ends, rel=1e-3)


def test_a_flag_may_name_a_file_of_betas(both):
    Path("betas.csv").write_text("Year,Beta\n50,0.9\n100,1.3\n")
    flags = "--beta", "Damage avoided=betas.csv", "--format", "json"
    run = both.run("Year,Damage avoided\n50,100\n100,100\n", CLIMATE, {}, *flags)
    assert run.json["results"][0]["npv"] == approx(EACH_ITS_OWN)
