"""Small made-up workbooks. A corrected value is held against another engine's, for the mended sheet."""

import numpy as np
import pytest

import longrate
from tests.formulas.test_tracing import calculated, row, saved

FLOWS = [-900, 120, 260, 310, 280, 450]
TABLE = row(1, "Discount rate", 0.07, None, None) | row(4, "Year", *range(6)) | row(5, "Net flow", *FLOWS)
LINES = {
    **row(1, "Discount rate", 0.07, None, None),
    **row(4, "Year", *range(6)),
    **row(5, "Fares", 0, 300, 320, 340, 350, 390),
    **row(6, "Rents", 0, 40, 45, 50, 55, 70),
    **row(7, "Works", -900, -60, -70, -75, -90, -95),
    **row(8, "Net flow", "=SUM(B5:B7)"),
}
DISCOUNTED = TABLE | row(6, "Discounted", "=B5/(1+$B$1)^B4")
FACTORS = TABLE | row(6, "Discount factor", 1, "=B6/(1+$B$1)")
BLOCKS = {
    **row(8, "Grants", 0, 20, 25, 30, 35, 40),
    **row(9, "Upkeep", 0, -15, -16, -18, -21, -22),
    **row(10, "PV of fares", "=B5+NPV(B1,C5:G5)", None, None, None, None, None),
    **row(11, "PV of rents", "=B6+NPV(B1,C6:G6)", None, None, None, None, None),
    **row(12, "PV of grants", "=B8+NPV(B1,C8:G8)", None, None, None, None, None),
    **row(13, "PV of works", "=B7+NPV(B1,C7:G7)", None, None, None, None, None),
    **row(14, "PV of upkeep", "=B9+NPV(B1,C9:G9)", None, None, None, None, None),
    **row(15, "Benefits", "=SUM(B10:B12)", None, None, None, None, None),
    **row(16, "Costs", "=SUM(B13:B14)", None, None, None, None, None),
}
UNEVEN = {
    **LINES,
    **row(6, "Rents", 40, 45, None, None, None, None),
    **row(7, "Qua", "=SUM(B5:B6)"),
    **row(8, "Works", -900, -60, -70, -75, -90, -95),
    **row(9, "Net flow", "=B7+B8"),
}
GROWING = {
    **LINES,
    **row(2, "Qua", 0.02, None, None),
    **row(6, "Wages", "=-40*(1+$B$2)^B4"),
    **row(9, "Discounted fares", "=B5/(1+$B$1)^B4"),
    **row(10, "Discounted costs", "=(B6+B7)/(1+$B$1)^B4"),
}
INFLATED = {
    **row(1, "Nominal", 0.08, None, None),
    **row(2, "Qua", 0.03, None, None),
    **row(4, "Year", *range(6)),
    **row(5, "Net flow", -900, "=250*(1+$B$2)^C4"),
}


def book(cells, formula):
    return cells | {"A20": "Net present value", "B20": formula}


def audited(cells, *curves):
    workbook = longrate.audit(saved(cells), curves or None).workbooks[0]
    assert workbook.error is None
    return next(value for value in workbook.present_values if value.cell == "Plan!B20")


NPV = "=B5+NPV(B1,C5:G5)"
MISTAKES = {  # A right workbook, the cells that make it wrong, the kind, and a cell that must be named.
    "the last year": (book(TABLE, NPV), {"B20": "=B5+NPV(B1,C5:F5)"}, "short-range", "G5"),
    "the outlay": (book(TABLE, NPV), {"B20": "=NPV(B1,C5:G5)"}, "short-range", "B5"),
    "a line": (book(LINES, "=B8+NPV(B1,C8:G8)"), row(8, "Net flow", "=SUM(B5:B6)"), "short-range", "C7"),
    "a line between two blocks": (
        book(LINES | BLOCKS, "=B15+B16"),
        {"B15": "=SUM(B10:B11)"},
        "short-range",
        "B12",
    ),
    "a running total": (
        book(DISCOUNTED | row(7, "So far", "=B6", "=B7+C6"), "=G7"),
        {"B20": "=E7"},
        "short-range",
        "G7",
    ),
    "a pasted number": (book(DISCOUNTED, "=SUM(B6:G6)"), {"E6": 200.0}, "typed-over", "E6"),
    "a pasted present value": (book(DISCOUNTED, "=SUM(B6:G6)"), {"E6": 253.05}, "typed-over", "E6"),
    "a repeated factor": (book(FACTORS, "=SUMPRODUCT(B5:G5,B6:G6)"), {"E6": "=D6"}, "typed-over", "E6"),
    "a bracket in year 0": (book(DISCOUNTED, "=SUM(B6:G6)"), {"B6": "=B5/(1+$B$1^B4)"}, "typed-over", "B6"),
    "a later band": (
        book(
            TABLE
            | row(6, "Discount factor", 1, "=1.07^-C4", "=1.07^-D4", "=1.07^-E4", "=E6/1.03", "=F6/1.03"),
            "=SUMPRODUCT(B5:G5,B6:G6)",
        ),
        {"F6": "=1.03^-F4", "G6": "=1.03^-G4"},
        "spot-for-forward",
        "F6",
    ),
    "NPV of discounted flows": (
        book(DISCOUNTED, "=SUM(B6:G6)"),
        {"B20": "=B6+NPV(B1,C6:G6)"},
        "discounted-twice",
        "G5",
    ),
    "a mid-year factor twice": (
        book(TABLE | row(6, "Discounted", "=B5/(1+$B$1)^(B4+0.5)"), "=SUM(B6:G6)"),
        row(6, "Discounted", "=B5/(1+$B$1)^(B4+0.5)/(1+$B$1)^(B4+0.5)"),
        "discounted-twice",
        "G5",
    ),
    "a line added as it stands": (
        book(LINES, "=B7+NPV(B1,C5:G5)+NPV(B1,C6:G6)+NPV(B1,C7:G7)"),
        {"B20": "=B7+NPV(B1,C5:G5)+SUM(C6:G6)+NPV(B1,C7:G7)"},
        "not-discounted",
        "G6",
    ),
    "costs taken off again": (
        book(LINES, "=B8+NPV(B1,C8:G8)"),
        {"B20": "=B8+NPV(B1,C8:G8)+NPV(B1,C7:G7)"},
        "counted-twice",
        "C7",
    ),
    "a subtotal of uneven lines": (
        book(UNEVEN, "=B9+NPV(B1,C9:G9)"),
        row(9, "Net flow", "=SUM(B5:B8)"),
        "counted-twice",
        "C7",
    ),
    "a blank": (book(TABLE | {"D5": 0}, NPV), {"D5": None}, "skipped-blank", "D5"),
    "a dash": (book(TABLE | {"D5": 0}, NPV), {"D5": "-"}, "skipped-blank", "D5"),
    "year 0 inside NPV": (book(TABLE, NPV), {"B20": "=NPV(B1,B5:G5)"}, "first-year-discounted", "B5"),
    "a typed rate": (
        book(LINES, "=B7+NPV(B1,C5:G5)+NPV(B1,C6:G6)+NPV(B1,C7:G7)"),
        {"B20": "=B7+NPV(B1,C5:G5)+NPV(0.05,C6:G6)+NPV(B1,C7:G7)"},
        "mixed-rates",
        "C6",
    ),
    "growth taken for the rate": (
        book(GROWING, "=SUM(B9:G9)+SUM(B10:G10)"),
        row(10, "Discounted costs", "=(B6+B7)/(1+$B$2)^B4"),
        "mixed-rates",
        "B2",
    ),
    "a real rate": (
        book(INFLATED | {"A3": "Quo", "B3": "=B1"}, "=B5+NPV(B3,C5:G5)"),
        {"B3": "=(1+B1)/(1+B2)-1"},
        "price-basis",
        "B2",
    ),
    "inflation added": (
        book(INFLATED | {"A1": "Real", "A3": "Quo", "B3": "=(1+B1)*(1+B2)-1"}, "=B5+NPV(B3,C5:G5)"),
        {"B3": "=B1+B2"},
        "price-basis",
        "B3",
    ),
}


@pytest.mark.parametrize(("right", "change", "kind", "cell"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_one_finding_with_the_mended_workbooks_value(right, change, kind, cell):
    assert audited(right).findings == []
    value = audited(right | change)
    (finding,) = value.findings
    assert finding.kind == kind and f"Plan!{cell}" in finding.cells
    assert finding.corrected == pytest.approx(calculated(right)["B20"], rel=1e-9)
    assert value.recomputed == pytest.approx(value.saved) != pytest.approx(finding.corrected)


YEARS = row(4, "Year", *range(2021, 2027))
DELIBERATE = {  # With words that must describe it, if any.
    "mid-year": (
        book(TABLE | row(6, "Discounted", "=B5/(1+$B$1)^(B4+0.5)"), "=SUM(B6:G6)"),
        "middle of their years",
    ),
    "year-end": (book(TABLE | YEARS, "=NPV(B1,B5:G5)"), "ends of their years"),
    "health": (
        book(
            LINES | {"B1": 0.035, "A2": "Quo", "B2": 0.015}, "=B7+NPV(B1,C5:G5)+NPV(B2,C6:G6)+NPV(B1,C7:G7)"
        ),
        "'Rents' (Plan!C6:G6) has a rate of its own, which starts at 1.5%",
    ),
    "past years before a forecast": (book(TABLE | YEARS | {"B5": 100}, "=NPV(B1,D5:G5)"), ""),
    "a shorter horizon beside the whole": (book(TABLE | {"A21": "Qua", "B21": NPV}, "=B5+NPV(B1,C5:E5)"), ""),
    "a one-off item": (book(LINES | {"E8": "=SUM(E5:E7)-200"}, "=B8+NPV(B1,C8:G8)"), ""),
    "a pasted amount that is only rounded": (book(INFLATED | {"E5": 273.18}, NPV), ""),
    "a bond's price": (book(TABLE | row(6, "Discounted", "=B5", "=C5/(1+$B$1)^C4"), "=SUM(C6:G6)"), ""),
    "both timings": (
        book(TABLE | {"A21": "NPV at the start", "B21": NPV}, "=NPV(B1,B5:G5)"),
        "Plan!B21 is the same value",
    ),
    "a total under a run of ones": (
        book(
            TABLE
            | row(5, "Upkeep", 500, 1, 1, 1, 1, 1)
            | row(6, "Discounted", "=B5/1.07^B4")
            | {"H6": "=SUM(B6:G6)"},
            "=H6",
        ),
        "",
    ),
    "a premium": (book(TABLE | {"B2": 0.02, "B3": "=B1+B2"}, "=B5+NPV(B3,C5:G5)"), ""),
    "a memo line": (
        book(LINES | {"A7": "Memo: works"} | row(8, "Net flow", "=SUM(B5:B6)"), "=B8+NPV(B1,C8:G8)"),
        "",
    ),
}


@pytest.mark.parametrize(("cells", "words"), DELIBERATE.values(), ids=DELIBERATE)
def test_a_convention_is_no_finding(cells, words):
    value = audited(cells)
    assert value.findings == [] and words in " ".join(value.conventions)


def test_the_largest_effect_comes_first_and_each_is_put_right_alone():
    right = book(LINES, "=B8+NPV(B1,C8:G8)")
    short, pasted = {"B20": "=B8+NPV(B1,C8:F8)"}, {"D8": 280.0}
    findings = audited(right | short | pasted).findings
    assert [each.kind for each in findings] == ["short-range", "typed-over"]
    expected = [calculated(right | left_in)["B20"] for left_in in (pasted, short)]
    assert [each.corrected for each in findings] == pytest.approx(expected)


def test_a_mistake_is_one_finding_however_many_cells_draw_on_it():
    cells = (
        LINES
        | row(9, "Discounted", "=B5/(1+$B$1)^B4")
        | {"E9": 1.0, "A19": "PV of fares", "B19": "=SUM(B9:G9)"}
    )
    result = longrate.audit(saved(book(cells, "=B19+B7+NPV(B1,C7:G7)")))
    values = result.to_dict()["workbooks"][0]["present_values"]
    assert [(each["cell"], len(each["findings"])) for each in values] == [("Plan!B20", 1), ("Plan!B19", 0)]
    assert len(result.findings) == 1


def test_a_value_that_cannot_be_worked_out_again_is_null_and_never_a_guess():
    cells = book(LINES | row(9, "Rounded", "=GAMMALN(2000+B8)"), "=B9+NPV(B1,C9:G9)") | {"D8": 100.0}
    (finding,) = audited(cells).findings
    assert (finding.kind, finding.corrected) == ("typed-over", None)


def test_what_cannot_be_followed_is_listed():
    result = longrate.audit(saved(book(TABLE, "=MIN(NPV(B1,C5:G5),NPV(0.1,C5:G5))")))
    (value,) = result.to_dict()["workbooks"][0]["present_values"]
    assert (value["cell"], value["recomputed"], value["findings"]) == ("Plan!B20", None, [])
    assert value["unchecked"] and "Nothing in plan.xlsx was checked" in result.document().answer


def test_typed_factors_that_step_up_keep_their_years_in_a_valuation():
    factors = [1, *(round((1.07 if t < 4 else 1.03) ** -t, 6) for t in range(1, 6))]
    cells = book(TABLE | row(6, "Discount factor", *factors), "=SUMPRODUCT(B5:G5,B6:G6)")
    expected = np.array(FLOWS) @ 1.04 ** -np.arange(6.0)
    assert longrate.appraise(saved(cells), "4%").results[0].npv == pytest.approx(expected)
    assert audited(cells, "4%").values["4%"] == pytest.approx(expected)


def test_a_real_schedule_gives_no_value_for_amounts_that_are_known_to_be_inflated():
    cells = book(INFLATED | {"A2": "Inflation"}, "=B5+NPV(B1,C5:G5)")
    value = audited(cells, "uk-2026", "5%")
    assert value.values["uk-2026"] is None and "cash terms" in value.remarks[0]
    assert value.values["5%"] == pytest.approx(calculated(cells | {"B1": 0.05})["B20"])


@pytest.mark.parametrize(
    ("title", "schedule", "successors"),
    [
        ("A made-up scheme", None, []),
        ("In £000", None, ["uk-2026"]),
        ("Green Book appraisal", "uk-2003", ["uk-2026"]),
    ],
)
def test_a_flat_rate_is_an_old_schedule_only_if_the_workbook_says_so(title, schedule, successors):
    value = audited(book(TABLE | {"B1": 0.035, "A3": title}, NPV))
    assert (value.schedule, list(value.values)) == (schedule, successors)
    assert [each.kind for each in value.findings] == (["superseded"] if schedule else [])
