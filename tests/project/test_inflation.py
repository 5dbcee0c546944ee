"""Inflation as a curve, a cap and a floor on indexation, and the risk of inflation."""

from pathlib import Path

import pytest

import longrate
from tests.project.making import write

NOMINAL = {"model": "flat", "rate": "4%", "nominal": True}
LINKED = "Payments (2025 prices)"
YEARLY = [["Year", "CPI inflation (%)"], [2025, 9], [2026, 6], [2027, -1], [2028, 2]]
RISE, FACTOR = 1.06 * 0.99 * 1.02, 1.04**-3
AVERAGES = [6, 100 * ((1.06 * 0.99) ** (1 / 2) - 1), 100 * (RISE ** (1 / 3) - 1)]
FILES = {
    "yearly, by calendar year": YEARLY,
    "yearly, by maturity": [["Term", "Forward inflation (%)"], [1, 6], [2, -1], [3, 2]],
    "spot, by maturity": [["Maturity", "Spot inflation (%)"], *enumerate(AVERAGES, 1)],
    "spot, by calendar year": [["Year", "Spot inflation (%)"], *enumerate(AVERAGES, 2026)],
    "swaps, with a gap": [["Maturity", "RPI swap rate (%)"], [1, AVERAGES[0]], [3, AVERAGES[2]]],
}

pytestmark = pytest.mark.usefixtures("cli")


def valued(rows=YEARLY, line=LINKED, curve=NOMINAL, terms=None, **keys):
    write("inflation.csv", rows)
    write("pay.csv", [["Year", line], [2025, 0], [2026, 0], [2027, 0], [2028, 100]])
    keys = keys or {"inflation": "inflation.csv"}
    return longrate.appraise("pay.csv", curve, lines={line: terms or {}}, **keys)


@pytest.mark.parametrize("key", ["inflation", "deflator"])
@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_same_rise(name, key):
    assert valued(FILES[name], **{key: "inflation.csv"}).results[0].npv == pytest.approx(100 * RISE * FACTOR)


@pytest.mark.parametrize("name", FILES)
def test_every_form_converts_a_curve(name):
    write("inflation.csv", FILES[name])
    keys = {"model": "converted", "part": "1%", "to": "nominal", "inflation": "inflation.csv"}
    curve = longrate.load_curve(keys, **({"curve_start": 2025} if "year" in name.split(",")[1] else {}))
    assert curve.discount(3) == pytest.approx(1.01**-3 / RISE)


def test_inflation_is_no_discount_curve():
    write("inflation.csv", YEARLY)
    with pytest.raises(longrate.InputError, match="does not say whether"):
        longrate.load_curve("inflation.csv")


def test_rates_by_maturity_of_no_stated_kind_are_a_question():
    rows = [["Maturity", "Inflation (%)"], [1, 6], [2, -1], [3, 2]]
    with pytest.raises(longrate.UnsettledError) as asked:
        valued(rows)
    spot, yearly = (each.keywords for each in asked.value.unsettled[0].answers)
    assert valued(rows, inflation="inflation.csv", **spot).results[0].npv == pytest.approx(
        100 * 1.02**3 * FACTOR
    )
    assert valued(rows, inflation="inflation.csv", **yearly).results[0].npv == pytest.approx(
        100 * RISE * FACTOR
    )


def test_a_curve_continues_a_deflator_and_is_never_continued_unasked():
    write("index.csv", [["Year", "Index"], [2025, 80], [2026, 88]])
    joined = valued(FILES["spot, by maturity"], deflator="index.csv", inflation="inflation.csv")
    assert joined.results[0].npv == pytest.approx(100 * 1.1 * 0.99 * 1.02 * FACTOR)
    with pytest.raises(longrate.InputError, match="2028 is needed. Add that year. Or give the file as"):
        valued(YEARLY[:-1])


@pytest.mark.parametrize("file", ["inflation.csv", "inflation.toml"])
@pytest.mark.parametrize("saved", ["saved/project.toml", "saved/project.zip"])
def test_the_file_goes_with_a_saved_project(saved, file, monkeypatch):
    longrate.save(
        longrate.Steps(bands=[{"until": 1, "rate": "6%"}, {"until": 2, "rate": "-1%"}, {"rate": "2%"}]),
        "inflation.toml",
    )
    Path("saved").mkdir()
    longrate.save(valued(inflation=file), saved)
    if saved.endswith(".zip"):
        Path(file).unlink()
    monkeypatch.chdir("saved")
    assert longrate.appraise(Path(saved).name).results[0].npv == pytest.approx(100 * RISE * FACTOR)


@pytest.mark.parametrize(
    ("terms", "rise"),
    [
        ({"cap": "5%"}, 1.05 * 0.99 * 1.02),
        ({"floor": 0}, 1.06 * 1.02),
        ({"cap": "2.5%", "floor": "0%"}, 1.025 * 1.02),
        ({"cap": "3%", "floor": "3%"}, 1.03**3),
    ],
)
def test_each_years_rise_is_limited(terms, rise):
    assert valued(terms=terms).results[0].npv == pytest.approx(100 * rise * FACTOR)
    assert valued(terms=terms, curve="uk-2026").results[0].npv == pytest.approx(100 * rise / RISE / 1.03**3)


def test_a_constant_rate_is_limited_too():
    assert valued(terms={"cap": "2.5%"}, inflation="7%").results[0].npv == pytest.approx(
        100 * 1.025**3 * FACTOR
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"terms": {"cap": "2%", "floor": "3%"}},
            "The cap of 'Payments \\(2025 prices\\)', 2%, is below its floor, 3%",
        ),
        ({"terms": {"cap": 5}}, 'Write "5%"'),
        ({"terms": {"cap": "5%"}, "line": "Payments (cash terms)"}, "fixed in cash"),
        ({"terms": {"floor": 0}, "base": 2025, "curve": "uk-2026"}, "there is no price index"),
    ],
)
def test_bad_limits(keys, message):
    with pytest.raises(longrate.InputError, match=message):
        valued(**keys)


@pytest.mark.parametrize(
    ("keys", "before", "after"),
    [
        ({}, RISE * FACTOR, 1.0601 * 0.9901 * 1.0201 * FACTOR),
        ({"terms": {"cap": "5%", "floor": 0}}, 1.05 * 1.02 * FACTOR, 1.05 * 1.0201 * FACTOR),
        ({"line": "Payments (cash terms)"}, FACTOR, FACTOR),
        ({"curve": "uk-2026"}, 1.03**-3, 1.03**-3),
        ({"line": "Payments (cash terms)", "curve": "uk-2026", "inflation": "2%"}, 1.0506**-3, 1.050703**-3),
        (
            {"line": "Payments (2020 prices)", "inflation": "2%"},
            1.02**8 * FACTOR,
            1.02**5 * 1.0201**3 * FACTOR,
        ),
    ],
)
def test_a_basis_point_of_inflation_after_the_base(keys, before, after):
    result = valued(**keys).results[0]
    assert result.npv == pytest.approx(100 * before)
    assert result.rate_risk.inflation == pytest.approx(100 * (after - before), rel=1e-8, abs=0)
