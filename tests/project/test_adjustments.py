"""Prices, timing, quantities, uplifts, scales and delays, each against a sum written out here."""

from pathlib import Path

import pytest

import longrate
from tests.project.making import edit, npvs, worth, write

NOMINAL_5 = {"model": "flat", "rate": "5%", "nominal": True}
REAL_3 = {"model": "flat", "rate": "3%"}
INDEX = {2022: 80, 2023: 85, 2024: 88, 2025: 90, 2026: 100, 2027: 104}


def appraised(rows, curves=REAL_3, **keys):
    write("a.csv", rows)
    return longrate.appraise(
        longrate.load_project({"options": [{"file": "a.csv"}], "curves": curves, "strict": False, **keys})
    )


def npv(rows, curves=REAL_3, **keys):
    result = appraised(rows, curves, **keys)
    assert not result.unsettled
    return pytest.approx(result.results[0].npv, rel=1e-12)


def table(name, amounts=(100, 200, 300), first=2026):
    return [["Year", name], *enumerate(amounts, first)]


@pytest.fixture(autouse=True)
def index(cli):
    write("index.csv", [["year", "value"], *INDEX.items()])


@pytest.mark.parametrize(
    ("heading", "keys", "amounts"),
    [
        ("Benefit", {"inflation": "2%", "prices": "nominal"}, [100, 200 / 1.02, 300 / 1.02**2]),
        ("Benefit (real)", {"inflation": "2%"}, [100, 200, 300]),
        ("Benefit (2026 prices)", {"inflation": "2%"}, [100, 200, 300]),
        ("Benefit (2022/23 prices)", {"inflation": "2%"}, [x * 1.02**4 for x in (100, 200, 300)]),
        ("Benefit (2022 prices)", {}, [100, 200, 300]),
        ("Benefit (2022 prices)", {"deflator": "index.csv"}, [125, 250, 375]),
        ("Benefit (2022 prices)", {"deflator": "index.csv", "price_year": 2024}, [110, 220, 330]),
        ("Benefit (2020 prices)", {"deflator": "index.csv", "inflation": "10%"}, [151.25, 302.5, 453.75]),
        (
            "Benefit (cash terms)",
            {"deflator": "index.csv", "inflation": "2%"},
            [100, 200 / 1.04, 300 / 1.04 / 1.02],
        ),
        (
            "Benefit (real)",
            {"deflator": "index.csv", "lines": {"Benefit (real)": {"prices": 2025}}},
            [1000 / 9, 2000 / 9, 3000 / 9],
        ),
    ],
)
def test_lines_are_brought_to_the_projects_prices(heading, keys, amounts):
    assert npv(table(heading), **keys) == worth(amounts)


@pytest.mark.parametrize(
    "title",
    [
        "£m, 2022 prices",
        "Price base: 2022",
        "Constant 2022 dollars",
        "Preisstand 2022",
        "En euros constants 2022",
    ],
)
def test_a_title_or_a_footnote_gives_the_price_year(title):
    for rows in ([[title], *table("Benefit")], [*table("Benefit"), [], [title]]):
        assert npv(rows, deflator="index.csv") == worth([125, 250, 375])


@pytest.mark.parametrize("curves", [[NOMINAL_5], [NOMINAL_5, REAL_3]])
def test_real_lines_are_inflated_to_meet_a_nominal_curve(curves):
    rows = [["Year", "Benefit (2026 prices)", "Cost (nominal)"], [2026, 0, 50], [2036, 100, 70]]
    expected = -50 + (100 * 1.02**10 - 70) / 1.05**10
    assert npv(rows, curves, inflation="2%") == expected
    assert npv(rows, curves, inflation="2%", price_year=2024) == expected / 1.02**2


def test_nominal_lines_under_a_nominal_curve_need_no_index(cli):
    assert npv(table("Benefit (nominal)", range(9)), [NOMINAL_5], deflator="index.csv") == worth(
        range(9), rate=0.05
    )
    assert cli("value", "a.csv", "--curve", "5%", "--curve-nominal", "--strict").code == 0


@pytest.mark.parametrize(
    ("headings", "curve", "keys"),
    [
        (["Cost (2022 prices)", "Benefit (2026 prices)"], "3%", {}),
        (["Cost (nominal)", "Benefit (real)"], "3%", {}),
        (["Cost (real)", "Benefit (real)"], [NOMINAL_5], {}),
        (["Cost (2022 prices)", "Benefit"], "3%", {"price_year": 2026}),
        (["Cost (2022 prices)", "Benefit"], REAL_3, {"inflation": "2%"}),
        (["Cost", "Benefit"], REAL_3, {"deflator": "index.csv"}),
        (["Cost", "Benefit"], REAL_3, {"inflation": "2%"}),
        (["Cost", "Benefit"], [REAL_3, NOMINAL_5], {}),
    ],
)
def test_a_mismatch_that_nothing_settles(headings, curve, keys):
    rows = [["Year", *headings], [2026, 50, 0], [2027, 10, 90]]
    doubts = appraised(rows, curve, **keys).unsettled
    assert {each.kind for each in doubts} == {"prices"} and all(each.values for each in doubts[0].answers)
    with pytest.raises(longrate.UnsettledError) as refusal:
        appraised(rows, curve, strict=True, **keys)
    project = longrate.load_project({"options": [{"file": "a.csv"}], "curves": curve, **keys})
    assert not longrate.appraise(project, **refusal.value.keywords).unsettled


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([[2022, 80], [2023, 85], [2026, 100]], "no value for 2024, 2025"),
        ([[2022, 80], [2023, None], [2024, 88]], "no value for 2023"),
        ([[2022, 80], [2023, -85]], "the index for 2023 is -85"),
        ([[2023, 80], [2024, 85], [2025, 88], [2026, 90]], "2022 is needed"),
        ([[2022, "2%"], [2023, "-130%"]], "the rate for 2023 is -130"),
    ],
)
def test_a_bad_deflator(rows, said):
    write("bad.csv", [["year", "index"], *rows])
    with pytest.raises(longrate.InputError, match=f"bad.csv.*{said}"):
        appraised(table("Benefit (2022 prices)"), deflator="bad.csv")


def test_a_deflator_with_a_slipped_point_or_a_code_is_not_used_in_silence():
    index = {year: round(80 * 1.025 ** (year - 2015), 2) for year in range(2015, 2031)}
    write("odd.csv", [["year", "index"], *(index | {2022: 950.9}).items()])
    (doubt,) = appraised(table("Benefit (2022 prices)"), deflator="odd.csv").unsettled
    assert "950.9" in doubt.text and "line 9" in doubt.text
    write("odd.csv", [["year", "index"], *(index | {2022: 999.9}).items()])
    with pytest.raises(longrate.InputError, match="no value for 2022"):
        appraised(table("Benefit (2022 prices)"), deflator="odd.csv")


def test_the_treasurys_deflator(data):
    rows = table("Benefit (1990 prices)", [42.7537], first=2024)
    assert npv(rows, deflator=data / "published" / "uk_gdp_deflator.csv") == 100


@pytest.mark.parametrize(("timing", "late"), [("start", 0), ("middle", 0.5), ("end", 1)])
def test_timing(timing, late):
    assert npv(table("Benefit"), timing=timing) == worth([100, 200, 300]) / 1.03**late
    assert npv([["Date", "Benefit"], ["2026-03-31", 0], ["2027-03-31", 103]], timing=timing) == 100


def test_the_past():
    assert npv(table("Cost"), base=2028, past="compound") == -(100 * 1.03**2 + 200 * 1.03 + 300)
    assert npv(table("Cost"), "uk-2003", base=2027, past="compound") == -(100 * 1.035 + 200 + 300 / 1.035)
    assert npv(table("Cost"), base=2028) == -300
    assert npv(table("Cost"), base=2028, timing="end") == -(200 + 300 / 1.03)
    with pytest.raises(longrate.InputError, match="cannot carry earlier flows forward"):
        appraised(table("Cost"), "farmer-uk", base=2028, past="compound")


@pytest.mark.parametrize("base", ["2026-10-01", "2027-01-01"])
def test_a_fiscal_year_that_straddles_the_base(base):
    rows = [["Year", "Cost"], ["2026/27", 100], ["2027/28", 200], ["2028/29", 300]]
    (doubt,) = appraised(rows, base=base, year_start="04-01").unsettled
    assert doubt.kind == "straddle" and "2026" in doubt.fact and doubt.effect
    assert not appraised(rows, base=base, year_start="04-01", past="sunk").unsettled
    assert not appraised(rows, base=2027).unsettled


CARBON = [["£000", 2026, 2027, 2028], ["Capital cost", 90, 0, 0], ["Carbon saved (tCO2e)", 0, 400, 500]]


def test_a_quantity_at_a_price():
    def priced(**keys):
        return {"lines": {"Carbon saved (tCO2e)": keys}}

    write("price.csv", [["Year", "Carbon value (£/tCO2e)"], [2026, 250], [2028, 270]])
    assert npv(CARBON, **priced(price="price.csv")) == worth([-90, 0.4 * 260, 0.5 * 270])
    assert npv(CARBON, **priced(price=250, unit="£")) == worth([-90, 100, 125])
    assert npv(CARBON, **priced(price=0.25, unit="£000", role="cost")) == worth([-90, -100, -125])
    assert [each.kind for each in appraised(CARBON, **priced(price=250)).unsettled] == ["unit"]
    with pytest.raises(longrate.InputError, match="price.csv runs from 2026 to 2028, and 2029 is needed"):
        appraised(CARBON, **priced(price="price.csv", delay=1))


@pytest.mark.parametrize(
    ("uplift", "rate"), [("10%", 0.1), (0.1, 0.1), ("uk-standard-civil", 0.44), ("uk-equipment", 2)]
)
def test_an_uplift_is_a_line_of_its_own(uplift, rate):
    (result,) = appraised(
        table("Cost"), lines={"cost": {"uplift": uplift, "scale": 2, "curve": "10%"}}
    ).results
    cost = 2 * worth([100, 200, 300], rate=0.1)
    assert result.lines == pytest.approx({"Cost": -cost, "Uplift on Cost": -rate * cost})
    assert result.pv_costs == pytest.approx((1 + rate) * cost)


def test_an_uplift_on_a_line_that_has_one_is_queried():
    name = "Capital cost incl. optimism bias"
    (doubt,) = appraised(table(name), "0%", lines={name: {"uplift": "50%"}}).unsettled
    assert (doubt.kind, doubt.line) == ("uplift", name) and sorted(x.values["a"] for x in doubt.answers) == [
        -900,
        -600,
    ]
    assert npv(table(name), "0%", lines={name: {"uplift": "50%", "includes_uplift": False}}) == -900


@pytest.mark.parametrize("delay", [2, 0.5, -1])
def test_a_delay(delay):
    rows = [["Year", "Cost", "Benefit"], [2026, 50, 0], [2027, 10, 90], [2028, 0, 70]]
    dated = [rows[0], *([f"{year}-03-31", *rest] for year, *rest in rows[1:])]
    for each in (rows, dated):
        assert npv(each, lines={"Benefit": {"delay": delay}}) == worth([0, 90, 70]) / 1.03**delay - worth(
            [50, 10]
        )


PROJECT = """\
format = 2
curves = ["uk-2026"]
deflator = "index.csv"
inflation = "2%"
timing = "middle"

[[options]]
file = "a.csv"

[lines]
"Works (2022 prices)" = { role = "cost", uplift = "uk-standard-civil", scale = SCALE }
"Upkeep (cash terms)" = { role = "cost" }
"Lives" = { role = "benefit", growth = 0, price = "price.csv", delay = 1 }

[[sensitivities]]
name = "Old rates"
curves = ["uk-2003"]
lines."Lives" = { curve = "uk-2003-health" }

[[sensitivities]]
name = "Dear, with no upkeep"
lines."Works (2022 prices)" = { scale = 2 }
lines."Upkeep (cash terms)" = { role = "ignore" }
"""


@pytest.fixture
def project():
    Path("p.toml").write_text(PROJECT.replace("SCALE", '{ distribution = "uniform", low = 1, high = 1.2 }'))
    write("price.csv", [["Year", "Value of a life (2026 prices)"], [2027, 30], [2028, 40]])
    write(
        "a.csv",
        [["Year", "Works (2022 prices)", "Upkeep (cash terms)", "Lives"], [2026, 80, 0, 2], [2027, 0, 26, 5]],
    )


def test_everything_together_and_its_sensitivities(cli, project):
    def by_hand(rate, health, scale, upkeep):
        lives = 2 * 30 / health**1.5 + 5 * 40 / health**2.5
        return {"a": pytest.approx(lives - 100 * 1.44 * scale / rate**0.5 - upkeep * 25 / rate**1.5)}

    Path("elsewhere").mkdir()
    for command in ("p.toml --out elsewhere/q.toml", "elsewhere/q.toml"):
        found = cli("value", *command.split(), "--strict", "--format", "json").json
        assert npvs(found) == by_hand(1.03, 1.03, 1.1, 1)
        assert [(each["name"], npvs(each)) for each in found["sensitivities"]] == [
            ("Old rates", by_hand(1.035, 1.015, 1.1, 1)),
            ("Dear, with no upkeep", by_hand(1.03, 1.03, 2.2, 0)),
        ]


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ('lines."Lives"', 'lines."Lifes"', 18, "Did you mean 'Lives'?"),
        ('curves = ["uk-2003"]', 'curve = ["uk-2003"]', 17, "Did you mean 'curves'?"),
        ("scale = 2", "scael = 2", 22, "Did you mean 'scale'?"),
        ('"Dear, with no upkeep"', '"Old rates"', 21, "a name of its own"),
        ("uk-standard-civil", "uk-standard-civl", 11, "Did you mean 'uk-standard-civil'?"),
        ('"uk-standard-civil"', "44", 11, 'Write "44%"'),
        ("price.csv", "prices.csv", 13, "was not found"),
        ("index.csv", "indx.csv", 3, "was not found"),
        ('"middle"', '"mid"', 5, "'start', 'middle' or 'end'"),
    ],
)
def test_slips(cli, project, old, new, line, said):
    edit(old, new)
    message = cli("value", "p.toml").error
    assert f"p.toml, line {line}: " in message and said in message


def test_a_base_late_in_its_year_does_not_move_a_labels_prices():
    year_end = {"base": "2024-12-31", "curves": REAL_3 | {"rate": "0%"}}
    write("price.csv", [["Year", "Price"], [2025, 20], [2026, 40]])
    lines = {"Carbon": {"role": "benefit", "price": "price.csv"}}
    assert npv(table("Carbon", (1, 1), 2025), lines=lines, **year_end) == 60
    assert npv(table("Benefit (cash terms)", (90, 100), 2025), deflator="index.csv", **year_end) == 88 + 88
    year_end["curves"] = {**NOMINAL_5, "rate": "0%"}
    assert npv(table("Benefit (2024 prices)", (100, 100), 2025), inflation="10%", **year_end) == 110 + 121


def test_a_guess_that_needs_more_of_the_deflator_says_so():
    (guess,) = appraised(table("Benefit"), deflator="index.csv").unsettled
    assert "more is needed" in guess.effect and "2028 is needed" in guess.effect


def test_a_priced_line_that_is_set_aside_is_a_question():
    rows = [["Year", "Benefit", "Carbon (tonnes)"], [2026, 100, 5], [2027, 100, 7]]
    result = appraised(rows, lines={"Carbon (tonnes)": {"role": "ignore", "price": 250}})
    (asked,) = result.unsettled
    assert "'Carbon (tonnes)' has a price, yet is set aside" in asked.fact
    expected = [worth([100 + sign * 1250, 100 + sign * 1750]) for sign in (-1, 1, 0)]
    assert [each.values["a"] for each in asked.answers] == pytest.approx(expected)
