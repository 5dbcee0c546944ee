"""Made-up workbooks in the ways that people discount, each held against an engine that recalculates it."""

import io
import re

import formualizer
import pytest
import xlsxwriter
from openpyxl.formula.translate import Translator
from xlsxwriter.utility import xl_cell_to_rowcol

import longrate
from longrate.files.cells.sources import Upload

COLUMNS = "BCDEFG"
FLOWS = [-900, 120, 260, 310, 280, 450]


def row(number, name, first, *rest):
    """A formula is copied along from column B, or from C if it follows a first cell of its own."""
    values = [first, *rest]
    if isinstance(values[-1], str) and len(values) <= 2:
        start = f"{COLUMNS[len(values) - 1]}{number}"
        copies = (f"{column}{number}" for column in COLUMNS[len(values) :])
        values += [Translator(values[-1], start).translate_formula(cell) for cell in copies]
    return {f"A{number}": name} | {f"{x}{number}": v for x, v in zip(COLUMNS, values, strict=False)}


BASE = {
    **row(1, "Discount rate", 0.07, None, None),
    **row(2, "Qua", 0.02, None, None),
    **row(4, "Year", *range(6)),
    **row(5, "Works", *FLOWS),
}


def calculated(cells):
    book = formualizer.Workbook()
    book.add_sheet("Plan")
    places = {cell: [n + 1 for n in xl_cell_to_rowcol(cell)] for cell in cells}
    for cell, content in cells.items():
        if str(content).startswith("="):
            book.set_formula("Plan", *places[cell], content)
        elif content is not None:
            book.set_value("Plan", *places[cell], content)
    book.evaluate_all()
    return {cell: book.get_value("Plan", *places[cell]) for cell in cells}


def saved(cells, **changed):
    """The workbook, with some saved values `changed`."""
    content, values = io.BytesIO(), calculated(cells) | changed
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Plan")
        for cell, written in cells.items():
            if str(written).startswith("="):
                sheet.write_formula(cell, written, None, values[cell])
            else:
                sheet.write(cell, written)
    return Upload("plan.xlsx", content.getvalue())


def with_result(formula, *rows):
    cells = dict(BASE)
    for each in rows:
        cells |= each
    return cells | {"A20": "Qui", "B20": formula}


def valued(cells, rate="4%", **keys):
    return longrate.appraise(saved(cells), rate, **keys)


def provisional(cells, rate="4%", **keys):
    return valued(cells, rate, strict=False, **keys)


def questions(result):
    return " ".join(each.fact for each in result.unsettled)


def at_own_rate(result):
    return next(each.npv for each in result.results if each.curve.startswith("workbook"))


SUMMED = "=SUM(B7:G7)"
WAYS = {
    "backwards, as a reserve is": with_result("=B7", row(7, "Reserve", "=B5+C7/(1+$B$1)") | {"G7": "=G5"}),
    "an index that compounds, as a divisor": with_result(
        SUMMED, row(6, "Qx", 1, "=B6*(1+$B$1)"), row(7, "Qy", "=B5/B6")
    ),
    "a cell that holds one plus the rate": with_result(SUMMED, {"C1": "=1+B1"}, row(7, "Qy", "=B5/$C$1^B4")),
    "a cell that holds one year's factor": with_result(
        SUMMED, {"C1": "=1/(1+B1)"}, row(7, "Qy", "=B5*$C$1^B4")
    ),
    "growth and discounting in one power": with_result(SUMMED, row(7, "Qy", "=B5*((1+$B$2)/(1+$B$1))^B4")),
    "prices deflated inside the flows": with_result(
        SUMMED, row(6, "Real", "=B5/(1+$B$2)^(B4+3)"), row(7, "Qy", "=B6/(1+$B$1)^B4")
    ),
    "prices deflated in the same formula": with_result(SUMMED, row(7, "Qy", "=B5/(1+$B$2)^B4/(1+$B$1)^B4")),
    "tax taken out of the outlay": with_result("=B5/(1+B2)+NPV(B1,C5:G5)"),
    "an exchange rate after the discounting": with_result(
        "=SUM(B8:G8)", row(7, "Qy", "=B5/(1+$B$1)^B4"), row(8, "Qz", "=B7/1.27")
    ),
    "growth from the year before the first": with_result(
        "=B6+NPV(B1,C6:G6)", row(6, "Grown", "=B5*(1+$B$2)^(B4-1)")
    ),
    "an annuity's formula": with_result("=B5+C5*(1-(1+B1)^-25)/B1"),
    "the engineer's annuity formula": with_result("=B5+C5*((1+B1)^25-1)/(B1*(1+B1)^25)"),
    "an annuity that starts later": with_result("=B5+PV(B1,30,-C7)", {"C7": "=C5/(1+B1)^8"}),
    "an amount times a sum of factors": with_result("=B5+C5*SUM(C6:G6)", row(6, "Qx", "=1/(1+$B$1)^B4")),
    "later flows valued in the last year": with_result(
        "=B6+NPV(B1,C6:G6)", row(6, "Qx", "=B5") | {"G6": "=G5+PV(B1,20,-G5)"}
    ),
    "early flows carried forward": with_result(SUMMED, row(7, "Qy", "=B5*(1+$B$1)^(2-B4)")),
    "the mean of two years' factors": with_result(
        "=B5+SUM(C7:G7)", row(6, "Qx", "=1/(1+$B$1)^B4"), row(7, "Qy", None, "=C5*AVERAGE(B6:C6)")
    ),
    "a rate in percent": with_result(SUMMED, {"C1": "=100*B1"}, row(7, "Qy", "=B5/((100+$C$1)/100)^B4")),
    "only the years within a horizon": with_result(
        '=SUMIF(B4:G4,"<=4",B7:G7)', row(7, "Qy", "=B5/(1+$B$1)^B4")
    ),
    "a flag for the horizon": with_result("=SUMPRODUCT((B4:G4<=4)*B5:G5/(1+B1)^B4:G4)"),
    "names given by LET": with_result("=LET(r,B1,flows,C5:G5,B5+NPV(r,flows))"),
    "counted from the sheet's columns": with_result(SUMMED, row(7, "Qy", "=B5/(1+$B$1)^(COLUMN()-2)")),
}


@pytest.mark.parametrize("cells", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize("keys", [{"cell": "Plan!B20"}, {}], ids=["by its cell", "unaided"])
def test_the_value_at_another_rate_is_the_workbooks_at_that_rate(cells, keys):
    result = valued(cells, **keys)
    assert questions(result) == ""
    assert result.results[0].npv == pytest.approx(calculated(cells | {"B1": 0.04})["B20"], rel=1e-9)


def test_a_declining_schedule_is_one_discounting():
    bands = "=IF(B4<=2,1/1.035^B4,1/(1.035^2*1.03^(B4-2)))"
    chain = row(6, "Qx", 1, "=B6/(1+C3)") | row(3, "Rates", 0.035, 0.035, 0.035, 0.03, 0.03, 0.03)
    for factors in (row(6, "Qx", bands), chain):
        result = valued(with_result("=SUMPRODUCT(B5:G5,B6:G6)", factors))
        assert (result.results[0].npv, result.unsettled) == (pytest.approx(at(0.04)), ())


def at(rate, flows=FLOWS):
    return sum(flow / (1 + rate) ** year for year, flow in enumerate(flows))


def test_lines_at_two_rates_keep_their_times():
    health = row(6, "Health", 0, 10, 20, 30, 40, 50)
    cells = with_result("=B5+NPV(B1,C5:G5)+NPV(B2,C6:G6)", health)
    result = valued(cells)
    assert result.results[0].lines == pytest.approx({"Works": at(0.04), "Health": at(0.04, range(0, 60, 10))})
    assert at_own_rate(longrate.appraise(saved(cells))) == pytest.approx(calculated(cells)["B20"])


def test_rounded_values_still_agree_with_the_workbook():
    result = valued(with_result(SUMMED, row(7, "Qy", "=ROUND(B5*ROUND(1/(1+$B$1)^B4,3),0)")))
    assert (result.results[0].npv, result.unsettled) == (pytest.approx(at(0.04)), ())
    assert result.to_dict()["reconciliation"][0]["agrees"]


def test_wear_that_is_typed_in_is_no_discounting():
    wear = row(6, "Qx", *(round(0.98**year, 4) for year in range(6)))
    assert valued(with_result("=SUMPRODUCT(B5:G5,B6:G6)", wear), columns=["Works"]).results[
        0
    ].npv == pytest.approx(at(0.04))
    assert (
        longrate.read_cashflows(saved(with_result("=SUMPRODUCT(B5:G5,B6:G6)", wear)), strict=False)
        .layouts[0]
        .present_value
        is None
    )


DOUBTS = {
    "a terminal value": (
        with_result("=B5+NPV(B1,C5:G5)+H5/(1+B1)^5", {"H5": "=G5*(1+B2)/(B1-B2)"}),
        "Plan!H5 divides by the discount rate",
        "H5",
    ),
    "a number typed over a discounted value": (
        with_result(SUMMED, row(7, "Qy", "=B5/(1+$B$1)^B4") | {"E7": 253.05, "A4": "Qt"}),
        "Plan!E7 stands among discounted values",
        "E7",
    ),
    "a factor that repeats the one before it": (
        with_result(
            SUMMED,
            row(7, "Qy", "=B5/(1+$B$1)^B4")
            | {"E7": "=E5/(1+$B$1)^2", "F7": "=F5/(1+$B$1)^3", "G7": "=G5/(1+$B$1)^4"},
        ),
        "Plan!E5 is counted in year 2, as its factor implies, though its label puts it in year 3",
        "E5",
    ),
    "a power that disagrees with its year": (
        with_result(SUMMED, row(7, "Qy", "=B5/(1+$B$1)^B4") | {"F7": "=F5/(1+$B$1)^14"}),
        "Plan!F5 is counted in year 14, as its factor implies, though its label puts it in year 4",
        "F5",
    ),
    "two rates that nothing tells apart": (
        with_result(SUMMED, {"A1": "Quo"}, row(7, "Qy", "=B5/(1+$B$2)^B4/(1+$B$1)^B4")),
        "powers of both the 0.07 in Plan!B1 and the 0.02 in Plan!B2",
        "B20",
    ),
}


@pytest.mark.parametrize(("cells", "fact", "cell"), DOUBTS.values(), ids=DOUBTS)
def test_what_could_make_the_value_wrong_is_a_question_until_it_is_accepted(cells, fact, cell):
    assert fact in questions(provisional(cells, cell="Plan!B20"))
    assert valued(cells, cell="Plan!B20", ignore_cells=cell).unsettled == ()


def test_a_saved_value_that_its_formula_does_not_give_is_a_question():
    cells = with_result(SUMMED, row(7, "Qy", "=B5/(1+$B$1)^B4"))
    result = longrate.appraise(saved(cells, B20=999.0), "4%", strict=False)
    assert "Plan!B20 holds 999" in questions(result)


def test_npv_passes_over_blanks_unless_its_saved_value_counts_them():
    cells = with_result("=B5+NPV(B1,C5:G5)", {"D5": None})
    skipped, counted = [-900, 120, 310, 280, 450], [-900, 120, 0, 310, 280, 450]
    for flows in (skipped, counted):
        result = longrate.appraise(saved(cells, B20=at(0.07, flows)), "4%", strict=False)
        assert result.results[0].npv == pytest.approx(at(0.04, flows))
        assert ("Plan!E5 is counted in year 2" in questions(result)) == (flows is skipped)


@pytest.mark.parametrize(("heading", "periods"), [("Month", 12), ("Trimestre", 4), ("Semestre", 2)])
def test_a_heading_says_how_long_a_period_is(heading, periods):
    result = valued(with_result("=B5+NPV(B1,C5:G5)", {"A4": heading}))
    assert result.results[0].npv == pytest.approx(at(1.04 ** (1 / periods) - 1))


def test_a_low_rate_for_periods_with_no_name_may_be_a_months():
    cells = {"B1": 0.008, "B3": -900, "B40": "=B3+NPV(B1,B4:B30)"} | {f"B{n}": 40 + n for n in range(4, 31)}
    assert "taken as a year, though its 0.800% may be for less" in questions(provisional(cells))


APPRAISAL = {
    **row(5, "Works", 900, 0, 0, 0, 0, 0),
    **row(6, "Upkeep", 0, 20, 21, 22, 23, 24),
    **row(7, "Fares", 0, 300, 310, 320, 330, 340),
    **row(8, "Out", "=B5+B6"),
    **row(9, "Left", "=B7-B8"),
}
NET = [-900, 280, 289, 298, 307, 316]


def test_a_net_row_is_split_into_lines_that_take_every_key():
    cells = with_result("=B9+NPV(B1,C9:G9)", APPRAISAL)
    result = valued(cells, lines={"Works": {"uplift": "50%"}}, ignore=["Upkeep"])
    assert result.unsettled == ()
    assert result.results[0].npv == pytest.approx(at(0.04, [-1350, 300, 310, 320, 330, 340]))


def test_a_line_that_is_counted_twice_can_be_counted_once():
    cells = with_result("=B9+NPV(B1,C9:G9)", APPRAISAL, row(9, "Left", "=B7-B8-B6"))
    assert "counts 'Upkeep' twice" in questions(provisional(cells))
    mended = valued(cells, ignore=["Upkeep, counted again"])
    assert (mended.results[0].npv, mended.unsettled) == (pytest.approx(at(0.04, NET)), ())


def test_the_net_present_value_is_taken_over_its_parts_and_its_other_rates():
    parts = {"A15": "PV of costs", "B15": "=B8+NPV(B1,C8:G8)", "A16": "PV of fares", "B16": "=NPV(B1,C7:G7)"}
    others = {"A17": "At 10%", "B17": "=B9+NPV(0.1,C9:G9)", "A18": "Ratio", "B18": "=B16/B15"}
    result = valued(with_result("=B9+NPV(B1,C9:G9)", APPRAISAL, parts, others))
    assert (result.results[0].npv, result.unsettled) == (pytest.approx(at(0.04, NET)), ())


def test_present_values_of_each_side_prove_the_table():
    sides = {"A5": "Capital cost", "A6": "Maintenance", "A7": "Revenue", "A8": "Total costs", "A9": "Net"}
    parts = {"A15": "PV of costs", "B15": "=B8+NPV(B1,C8:G8)", "A16": "PV of fares", "B16": "=NPV(B1,C7:G7)"}
    result = valued({k: v for k, v in BASE.items() if k[1] != "2"} | APPRAISAL | sides | parts)
    assert (result.results[0].npv, result.unsettled) == (pytest.approx(at(0.04, NET)), ())
    assert {"Plan!B15", "Plan!B16"} <= {x["place"] for x in result.to_dict()["reconciliation"] if x["agrees"]}


def test_unlike_results_are_listed_with_their_labels_and_figures():
    other = row(6, "Loan", 500, -130, -130, -130, -130, -130) | {"A19": "Quo", "B19": "=B6+NPV(B1,C6:G6)"}
    asked = questions(provisional(with_result("=B5+NPV(B1,C5:G5)", other)))
    assert "Plan!B19 'Quo' (-33.0257)" in asked and "Plan!B20 'Qui' (226.750)" in asked


@pytest.mark.parametrize("ratio", ["=B19/37/5-1", "=(B19+80)/37"])
def test_a_ratio_made_from_a_present_value_is_not_taken_for_the_result(ratio):
    whole = {"A19": "Quo", "B19": "=B5+NPV(B1,C5:G5)"}
    assert "Plan!B19 'Quo' (226.750)" in questions(provisional(with_result(ratio, whole)))
    in_thousands = provisional(with_result("=(B19+80)/1000", whole))
    assert "present values" not in questions(in_thousands)


@pytest.mark.parametrize(("label", "best"), [("PV of costs", "Option 1"), ("Qui", None)])
def test_of_present_costs_the_lowest_ranks_first(label, best):
    cells = BASE | row(5, "Qa", 100, 10, 10, 10, 10, 10) | row(6, "Qb", 50, 40, 40, 40, 40, 40)
    for number, own in ((1, 5), (2, 6)):
        cells |= {
            f"A{10 + own}": f"{label}, Option {number}",
            f"B{10 + own}": f"=B{own}+NPV(B1,C{own}:G{own})",
        }
    result = provisional(cells)
    assert result.results[0].npv == pytest.approx(at(0.04, [100, 10, 10, 10, 10, 10]))
    if best:
        assert (result.ranking[0], result.unsettled) == (best, ())
    else:
        assert "nothing says which side" in questions(result)


def test_amounts_that_their_formulas_discount_are_not_discounted_again():
    table = {"A3": "Year", "B3": "Benefits", "C3": "Costs"}
    for year in range(6):
        factor = f"(1+$B$1)^-A{year + 4}"
        table |= {f"A{year + 4}": year, f"B{year + 4}": f"=100*{factor}", f"C{year + 4}": f"=40*{factor}"}
    result = valued({"A1": "Discount rate", "B1": 0.1} | table, "10%")
    assert (result.results[0].npv, result.unsettled) == (pytest.approx(287.45, abs=0.005), ())
    assert "may be discounted already" in questions(provisional({"A1": "Qua", "B1": 0.1} | table))
    deflated = valued({"A1": "Inflation", "B1": 0.1} | table, "0%")
    assert (deflated.results[0].npv, deflated.unsettled) == (pytest.approx(287.45, abs=0.005), ())


REAL = {
    "conservation_park": ("Cost-Benefit Analysis!C7", 5155.277339, 22641.673202),
    "energy_plant": ("Sheet1!B37", 5218.737535, 8424.463746),
    "airport_tugs": ("NPV!B54", -573664.940554, 1293336.904073),
    "solar_farm": ("CF!G27", 19021997.004163, 22493735.042951),
    "term_insurance": ("prot_model!B11", 910.920661, None),
    "deworming": ("Calcs-Table 5!C25", 142.425878, None),
    "transport_template_finnish": ("Diskonttaus!B19", 22.930853, None),
    "oil_field": ("Scenario 1!Q13", 637072727.972572, None),
    "flood_barrier": ("Question 1 !F16", 135.271994, None),
}
WITH_ONE_RESULT = {"conservation_park", "energy_plant"}  # The others must ask which is meant.


@pytest.mark.study
@pytest.mark.parametrize("name", REAL)
def test_real_workbooks(data, name):
    file, (cell, own, at_3) = data / "workbooks" / f"{name}.xlsx", REAL[name]
    result = longrate.appraise(file, cell=cell, strict=False)
    values = {each.curve: each.npv for each in result.results}
    assert at_own_rate(result) == pytest.approx(own, abs=1e-6, rel=1e-9)
    if at_3 is not None:
        assert values["us-2003-low"] == pytest.approx(at_3, abs=1e-6, rel=1e-9)
    assert bool(result.unsettled) == ("twice" in questions(result)) == (name == "flood_barrier")
    unaided = longrate.appraise(file, strict=False)
    if name in WITH_ONE_RESULT:
        assert not unaided.unsettled
        assert at_own_rate(unaided) == pytest.approx(own, abs=1e-6, rel=1e-9)
    else:
        assert re.search(r"has \d+ present values: .* \(", questions(unaided))


@pytest.mark.parametrize("least", [0, 2000], ids=["as on a large sheet", "as on a small one"])
def test_a_loop_within_a_plain_row_is_a_question(least, monkeypatch):
    monkeypatch.setattr("longrate.files.reader.present_values.plain_lines.LEAST_FORMULAS", least)
    rising = row(5, "Works", 100, "=B5+10")
    cells = with_result("=B5+NPV(B1,C5:G5)", rising)
    assert valued(cells).results[0].npv == pytest.approx(at(0.04, range(100, 160, 10)))
    looping = saved(cells | {"D5": "=E5+10"}, **calculated(cells))
    assert "not its saved value" in questions(longrate.appraise(looping, "4%", strict=False))
