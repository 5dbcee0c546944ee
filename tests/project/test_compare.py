"""The movement between two valuations, each cause against a sum written out here."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import longrate
from tests.project.making import edit, worth, write

CAUSES = ["unwinding", "flows passed", "prices", "amounts", "curve"]
NOMINAL_5 = {"model": "flat", "rate": "5%", "nominal": True}
STEPPED = {"model": "steps", "name": "stepped", "bands": [{"until": 1, "rate": "10%"}, {"rate": "2%"}]}

pytestmark = pytest.mark.usefixtures("cli")


def table(amounts=(100, 200, 300), first=2020, name="Benefit"):
    return [["Year", name], *enumerate(amounts, first)]


def side(rows=None, curves="3%", **keys):
    write(name := "a.xlsx" if isinstance(rows, dict) else "a.csv", rows or table())
    if isinstance(curves, str) and curves.endswith("%"):
        curves = {"model": "flat", "rate": curves, "name": curves}
    project = longrate.load_project({"options": [{"file": name}], "curves": curves, **keys})
    return longrate.appraise(project, strict=False)


def moved(old, new, *expected, unsettled=()):
    """Checks the five changes. One that should be 0 must be exactly so. Returns the kinds of the notes."""
    result = longrate.compare(old, new, strict=False)
    (found,) = result.movements
    assert [step.cause for step in found.steps] == CAUSES
    assert [step.change for step in found.steps] == pytest.approx(expected, rel=1e-10, abs=0)
    assert (found.old, found.new) == pytest.approx((old.results[0].npv, new.results[0].npv), rel=1e-13)
    assert [each.kind for each in result.unsettled] == list(unsettled)
    return {each.kind for each in result.note_records}


OLD, LEFT = worth([100, 200, 300]), worth([200, 300])


def test_the_new_uk_schedule_is_all_curve(cli):
    write("one.csv", table([1] * 120, 0))
    flags = ["one.csv", "one.csv", "--old-curve", "uk-2003", "--new-curve", "uk-2026"]
    (found,) = cli("compare", *flags, "--format", "json").json["movements"]
    assert (found["option"], round(found["old"], 4), round(found["new"], 4)) == ("one", 30.6246, 35.4183)
    changes = [0, 0, 0, 0, found["new"] - found["old"]]
    assert found["steps"] == [{"cause": x, "change": y} for x, y in zip(CAUSES, changes, strict=True)]
    text = cli("compare", *flags).out
    assert text.startswith(
        "The net present value rose by 4.7938, from 30.6246 to 35.4183. All of that is due to"
    )
    assert "depends on that order" in text


def test_only_the_base_moves():
    assert "restart" not in moved(side(), side(base=2021), 0.03 * OLD, -103, 0, 0, 0)
    assert moved(side(), side(table((200, 300), 2021)), 0.03 * OLD, -103, 0, 0, 0) == set()
    moved(side(table(first=0)), side(table(first=0), base=1), 0.03 * OLD, -103, 0, 0, 0)
    assert "order" in moved(side(base=2021), side(), LEFT / 1.03 - LEFT, 100, 0, 0, 0)


def test_every_cause_at_once():
    old = side(table(name="Benefit (2020 prices)"), inflation="2%")
    new = side(table((220, 330, 50), 2021, "Benefit (2021 prices)"), "4%", inflation="6%")
    flows = [220, 330, 50]
    amounts, curve = worth(flows) - 1.06 * LEFT, worth(flows, rate=0.04) - worth(flows)
    assert "lines" not in moved(old, new, 0.03 * OLD, -103, 0.06 * LEFT, amounts, curve)


def test_prices():
    write("index.csv", [["year", "value"], [2018, 80], [2019, 90], [2020, 100], [2021, 110]])
    rows, index = table(name="Benefit (2018 prices)"), {"deflator": "index.csv"}
    moved(side(rows, **index), side(rows, price_year=2021, **index), 0, 0, OLD * 10 / 80, 0, 0)
    moved(side(rows), side(rows, **index), 0, 0, OLD / 4, 0, 0)
    deflated = worth([100, 200 / 1.02, 300 / 1.02**2])
    moved(side(), side(inflation="2%", prices="nominal"), 0, 0, deflated - OLD, 0, 0)
    moved(side(inflation="2%", prices="nominal"), side(), 0, 0, OLD - deflated, 0, 0)
    said = [side(lines={"Benefit": {"prices": year}}, **index) for year in (2018, 2019)]
    moved(*said, 0, 0, OLD * (100 / 90 - 100 / 80), 0, 0)
    # The project's prices move with the base, and these estimates have only kept up with them.
    old, new = side(table(name="Benefit (real)"), **index), table((220, 330), 2021, "Benefit (real)")
    moved(old, side(new, **index), 0.03 * OLD, -103, 0.1 * LEFT, 0, 0)


def test_prices_that_cannot_be_told_from_amounts():
    old, new = side(table(name="Benefit (2020 prices)")), table((220, 330), 2021, "Benefit (2021 prices)")
    moved(old, side(new), 0.03 * OLD, -103, 0, 0.1 * LEFT, 0, unsettled=["prices"])
    moved(side(), side(new, inflation="10%"), 0.03 * OLD, -103, 0.1 * LEFT, 0, 0, unsettled=["prices"])
    assert "prices" in moved(side(), side(table((220, 330), 2021)), 0.03 * OLD, -103, 0, 0.1 * LEFT, 0)


def test_nominal_curves():
    rows, keys = table(name="Benefit (2020 prices)"), {"inflation": "2%"}
    nominal = worth([100, 204, 300 * 1.02**2], rate=0.05)
    old = side(rows, NOMINAL_5, **keys)
    moved(old, side(rows, NOMINAL_5, base=2021, **keys), 0.05 * nominal, -105, 0, 0, 0)
    higher = worth([100, 208, 300 * 1.04**2], rate=0.05)
    moved(old, side(rows, NOMINAL_5, inflation="4%"), 0, 0, higher - nominal, 0, 0)
    assert "nominal" in moved(side(rows, **keys), old, 0, 0, 0, 0, nominal - OLD)
    moved(old, side(rows, **keys), 0, 0, 0, 0, OLD - nominal)
    cash = side(table((100, 204, 300 * 1.02**2), name="Benefit (cash terms)"), NOMINAL_5, **keys)
    moved(side(rows, **keys), cash, 0, 0, 0, 0, nominal - OLD)
    moved(
        side(),
        side(None, NOMINAL_5),
        0,
        0,
        0,
        0,
        worth([100, 200, 300], rate=0.05) - OLD,
        unsettled=["prices"],
    )


@pytest.mark.parametrize(
    ("keys", "factor"),
    [({"uplift": "20%"}, 1.2), ({"scale": 0.5}, 0.5), ({"delay": 2}, 1.03**-2), ({"price": 7}, 7)],
)
def test_what_is_done_to_a_line_is_under_amounts(keys, factor):
    changed = side(lines={"Benefit": keys})
    moved(side(), changed, 0, 0, 0, (factor - 1) * OLD, 0)
    moved(changed, side(), 0, 0, 0, (1 - factor) * OLD, 0)


def test_an_uplift_unwinds_and_passes_with_its_line():
    lines = {"Benefit": {"uplift": "50%", "curve": "10%"}}
    old = 1.5 * worth([100, 200, 300], rate=0.1)
    moved(side(lines=lines), side(lines=lines, base=2021), 0.1 * old, -165, 0, 0, 0)


def test_a_lines_own_curve():
    own = side(lines={"Benefit": {"curve": "1%"}})
    assert "line-curve" in moved(side(), own, 0, 0, 0, 0, worth([100, 200, 300], rate=0.01) - OLD)


def test_lines_on_one_side():
    rows = [["Year", "Benefit", "Health benefits"], [2020, 100, 0], [2021, 200, 50], [2022, 300, 0]]
    assert "lines" in moved(side(), side(rows), 0, 0, 0, 50 / 1.03, 0)
    moved(side(), side(rows, lines={"Health benefits": {"curve": "1%"}}), 0, 0, 0, 50 / 1.01, 0)
    moved(side(rows), side(base=2021), 0.03 * OLD + 50 - 50 / 1.03, -103, 0, -50, 0)


def test_a_schedule_that_starts_again():
    old, value = side(None, STEPPED), 100 + 200 / 1.1 + 300 / 1.1 / 1.02
    again = side(None, STEPPED, base=2021)
    assert "restart" in moved(old, again, 0.1 * value, -110, 0, 0, 300 / 1.1 - 300 / 1.02)
    assert "restart" not in moved(
        old, side(None, STEPPED, base=2021, origin=2020), 0.1 * value, -110, 0, 0, 0
    )


def test_only_a_schedule_with_the_same_rates_is_said_to_start_again():
    other = {**STEPPED, "bands": [{"until": 1, "rate": "9%"}, {"rate": "2%"}]}
    for curve, same in ((STEPPED, True), (other, False)):
        notes = longrate.compare(side(None, STEPPED), side(None, curve, base=2021)).note_records
        assert [bool(each.settings) for each in notes if each.kind == "restart"] == [same]


def test_a_lower_burden_is_a_gain_over_the_baseline():
    def damages(left):
        sheets = {"Wait": table(name="Flood damage"), "Build": table((left, 0, 5), name="Flood damage")}
        return side(sheets, baseline="Wait")

    gain = longrate.compare(damages(40), damages(10)).to_dict()["movements"][1]["over_baseline"]
    assert (gain["old"], gain["steps"][3]["change"]) == pytest.approx((OLD - worth([40, 0, 5]), 30))


def test_flows_past_the_old_horizon():
    write("short.csv", [["Year", "Discount factor"], [1, 0.9], [2, 0.8]])
    curve = worth([100, 200, 300, 400]) - (100 + 180 + 240)
    assert "old-horizon" in moved(
        side(None, "short.csv"), side(table((100, 200, 300, 400))), 0, 0, 0, 0, curve
    )


def test_timing_and_past():
    assert "timing" in moved(side(), side(timing="end"), 0, 0, 0, OLD / 1.03 - OLD, 0)
    moved(
        side(timing="middle"),
        side(timing="middle", base=2021),
        0.03 * OLD / 1.03**0.5,
        -100 * 1.03**0.5,
        0,
        0,
        0,
    )
    sunk, kept = side(base=2021), side(base=2021, past="compound")
    assert "past" in moved(sunk, kept, 0, 103, 0, 0, 0)
    moved(kept, sunk, 0, -103, 0, 0, 0)
    moved(side(past="compound"), kept, 0.03 * OLD, 0, 0, 0, 0)


def test_a_payment_on_the_day_of_the_new_base():
    rows = [["Date", "Payments"], ["2021-03-31", 100], ["2022-03-31", 200], ["2023-03-31", 300]]
    old, new = side(rows, base="2020-03-31"), {"base": "2021-03-31"}
    moved(old, side(rows, **new), 0.03 * OLD / 1.03, 0, 0, 0, 0)
    moved(old, side([rows[0], *rows[2:]], **new), 0.03 * OLD / 1.03, -100, 0, 0, 0)


def test_fiscal_years():
    rows = [["Year", "Benefit"], ["2020/21", 100], ["2021/22", 200], ["2022/23", 300]]
    moved(side(rows), side(rows, base="2021/22"), 0.03 * OLD, -103, 0, 0, 0)
    moved(side(rows), side(rows, base="2021-01-01"), 0.03 * OLD, -103, 0, 0, 0, unsettled=["year-start"])


def test_labels_that_count_from_a_base_that_has_moved():
    old, new = side(table(first=0), base=2020), side(table(first=0), base=2021)
    assert "labels" in moved(old, new, 0.03 * OLD, -103, 0, OLD - LEFT, 0)
    moved(old, side(table((200, 300), 0), base=2021), 0.03 * OLD, -103, 0, 0, 0)


def test_options_and_a_baseline():
    small = table((10, 20, 30))
    old = side({"Wait": small, "Build": table(), "Sell": table((1, 5, 2))}, baseline="Wait")
    new = side({"Wait": small, "BUILD": table(), "Lease": table((0, 900, 0))}, baseline="Wait", base=2021)
    result = longrate.compare(old, new)
    found = {each["option"]: each for each in result.to_dict()["movements"]}

    def changes(each):
        return pytest.approx([step["change"] for step in each["steps"]])

    assert changes(found["BUILD"]["over_baseline"]) == [0.9 * 0.03 * OLD, -0.9 * 103, 0, 0, 0]
    assert (found["Lease"]["old"], changes(found["Lease"])) == (0, [0, 0, 0, 900, 0])
    assert (found["Sell"]["new"], changes(found["Sell"])) == (0, [0, 0, 0, -worth([1, 5, 2]), 0])
    assert [each.kind for each in result.note_records].count("option") == 2
    assert result.document().answer.endswith("Lease is now best, where Build was.")
    other = longrate.compare(old, longrate.appraise(new.project.replace(baseline="Lease")))
    assert other.baseline is None and "baseline" in {each.kind for each in other.note_records}


def test_what_cannot_be_compared():
    pounds = side(table(name="Benefit (£000)"))
    with pytest.raises(
        longrate.InputError, match="different currencies: the old in £000, and the new in €000"
    ):
        longrate.compare(pounds, side(table(name="Benefit (€000)")))
    assert not longrate.compare(pounds, side(unit="£k")).unsettled
    with pytest.raises(longrate.UnsettledError, match="new valuation states no unit") as refusal:
        longrate.compare(pounds, side())
    assert not longrate.compare(pounds, side(), **refusal.value.keywords).unsettled
    mixed = [["Year", "Payments", "Income"], [2020, 100, 1], [2021, 200, 2]]
    for old, new, message in [
        (side(table(first=0)), side(), "time between them is unknown"),
        (side(None, "farmer-uk", base=2021), side(None, "farmer-uk"), "later valuation given first"),
        (side(), side(curves=None), "new valuation names no curve"),
        (side({"Wait": table(), "Build": table((1, 2, 4))}), side(), "No option is in both"),
        (side(table(name="Payments")), side(mixed, costs=["Payments"]), "opposite signs"),
    ]:
        with pytest.raises(longrate.InputError, match=message):
            longrate.compare(old, new)


def test_a_guess_on_either_side_is_a_question(cli):
    write("old.csv", table())
    write("new.csv", [["Year", "Benefit", "Zorp"], [2020, 100, 7], [2021, 200, 3]])
    flags = ["old.csv", "new.csv", "--old-curve", "3%", "--new-curve", "3%"]
    assert cli("compare", *flags, "--no-strict").out.startswith(
        "Provisional: this answer rests on 1 unsettled assumption.\n- New:"
    )
    (found,) = cli(*cli("compare", *flags).likeliest, "--format", "json").json["movements"]
    assert found["new"] == pytest.approx(worth([107, 203]))
    assert "answers no question" in cli("compare", *flags, "--answer", "cost-123456").error
    assert "none.csv was not found" in cli("compare", "none.csv", *flags[1:]).error
    write("none.csv", [["Nothing"]])
    assert "In the old valuation" in cli("compare", "none.csv", *flags[1:]).error
    assert "--old-curve uk-2026" in cli("compare", *flags[:2]).error


@st.composite
def sides(draw):
    first, count = draw(st.integers(2018, 2022)), draw(st.integers(3, 6))
    amounts = st.lists(st.floats(0.01, 1e9).map(lambda x: round(x, 2)), min_size=count, max_size=count)
    names = draw(st.sampled_from([["Benefit"], ["Benefit", "Cost"], ["Cost", "Revenue"]]))
    terms = st.fixed_dictionaries(
        {"prices": st.sampled_from([2015, 2020, "nominal", "real"])},
        optional={"uplift": st.just("30%"), "delay": st.sampled_from([0.5, 2]), "curve": st.just("uk-2003")},
    )
    options = {
        "base": st.sampled_from([2018, 2020, 2021, "2020-09-30"]),
        "inflation": st.sampled_from(["2%", "7%"]),
        "timing": st.sampled_from(["middle", "end"]),
        "past": st.just("compound"),
        "price_year": st.just(2019),
    }
    keys = draw(st.fixed_dictionaries({}, optional=options))
    keys["lines"] = {name: {"role": "cost" if name == "Cost" else "benefit", **draw(terms)} for name in names}
    rows = [["Year", *names], *zip(range(first, first + count), *(draw(amounts) for _ in names), strict=True)]
    return rows, draw(st.sampled_from(["3%", "uk-2026", STEPPED, NOMINAL_5])), keys


@settings(max_examples=40)
@given(sides(), sides())
def test_movements_add_up_exactly(before, after):
    old, new = (side(rows, curve, **keys) for rows, curve, keys in (before, after))
    (found,) = longrate.compare(old, new, strict=False).movements
    for each in (found, *found.lines.values()):
        changes = [step.change for step in each.steps]
        assert each.old + sum(changes) == sum(reversed(changes), each.old) == each.new
    size = sum(abs(x) for line in found.lines.values() for x in line.levels)
    assert (found.old, found.new) == pytest.approx((old.results[0].npv, new.results[0].npv), abs=1e-12 * size)
    assert not any(longrate.compare(old, old, strict=False).movements[0].changes.values())
    # No residual hides in the last step: with the curve and its origin kept, nothing is left for it.
    rows, _, keys = after
    lines = {
        name: {**own, "curve": before[2]["lines"].get(name, {}).get("curve", "")}
        for name, own in keys["lines"].items()
    }
    same = side(rows, before[1], **{**keys, "lines": lines, "origin": old.timeline.origin})
    assume(isinstance(old.timeline.base, float) or keys.get("base") == before[2]["base"])  # Leap days.
    assert longrate.compare(old, same, strict=False).movements[0].changes["curve"] == pytest.approx(
        0, abs=1e-12 * size
    )


def test_the_provision_example_in_every_format(cli):
    assert "longrate compare provision-2024.toml provision-2025.toml" in cli("example", "provision").err
    files = ["provision-2024.toml", "provision-2025.toml"]
    outs = [f"--out=note.{kind}" for kind in ("html", "svg", "xlsx", "txt")]
    result = cli("compare", *files, "--strict", "--format", "json", *outs).json
    (found,) = result["movements"]
    figures = [found["old"], *(step["change"] for step in found["steps"]), found["new"]]
    assert all(figures) and result["burden"] == "payments"
    # 2025's payments, in that year's money, with half a year's interest along the old curve.
    rate = float(Path("provision-rates-2024.csv").read_text().splitlines()[2].split(",")[1]) / 100
    half = longrate.appraise(files[0]).results[0].scheme.curve.discount(0.5 + 1 / 365)
    paid = ((42_000 + 3_500) * 1.026 + 1_200) * (1 + rate) * half
    assert figures[1:3] == pytest.approx([rate * found["old"], -paid], rel=1e-12)
    header, row = csv.reader(io.StringIO(cli("compare", *files, "--format", "csv").out))
    assert header == ["option", "old", "unwinding", "flows_passed", "prices", "amounts", "curve", "new"]
    assert list(map(float, row[1:])) == figures
    assert all(
        f"+{figures[1]:,.0f}" in Path(f"note.{kind}").read_text("utf-8") for kind in ("html", "svg", "txt")
    )
    *lines, total = list(openpyxl.load_workbook("note.xlsx", data_only=True)["Movement"].values)[5:]
    assert list(total[2:]) == pytest.approx(figures)
    assert [sum(line[at] for line in lines) for at in range(2, 9)] == pytest.approx(figures)
    edit("£000", "$000", "provision-payments-2025.csv")
    assert "different currencies" in cli("compare", *files).error
