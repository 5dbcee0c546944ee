"""Units of money in headings, titles and number formats. All files are made up."""

import io
from pathlib import Path

import pytest
import xlwt

import longrate
from longrate.files.cells.number_formats import display_of
from longrate.files.cells.sources import Upload
from longrate.files.units import Money, is_unit, money_in, odd_scale, unit_named
from tests.files.making import net, provisional, read, refusal, text, workbook
from tests.files.test_workbooks import ods, ods_cell

FAULTS = Path(__file__).parent / "faults"
THOUSANDS = sum(flow / 1.035**year for year, flow in enumerate([-1200, -200, 400, 428, 415, 1390]))
WRITTEN = {
    1e3: "T€|TEUR|T €|k€|kEUR|KEUR|Tsd. €|in Tsd. EUR|£'000|£000s|£’000|$K|in thousands|en milliers|TCHF|"
    "miles de euros|en miles|€ x 1.000|$1,000s|USD thousands|in Tausend Euro|'000 USD|£k",
    1e6: "M€|Mio. €|MEUR|EURm|$MM|MUSD|€ Mio.|in Mio.|£m|£ million|US$ mn|millones de euros|en millions|"
    "mln EUR|millions d'euros|in millions of dollars|millones de dólares",
    1e9: "Mrd. €|£bn|Md€|Mds €|$B|miles de millones de euros|mil millones de euros|USD billion|in Milliarden",
    1e12: "$tn|Billionen Euro",
    1.0: "£|EUR|euros",
}


@pytest.mark.parametrize(
    ("unit", "scale"), [(x, k) for k, units in WRITTEN.items() for x in units.split("|")]
)
def test_ways_of_writing_a_unit(unit, scale):
    for heading in (unit, f"Cost ({unit})", f"Plan B, 2026 {unit}"):
        found = money_in(heading)
        assert found.scale == unit_named(found.text).scale == scale, heading
    assert not odd_scale(unit)
    assert is_unit(unit)


@pytest.mark.parametrize(
    "heading",
    [
        "O&M £",
        "Option B £",
        "Vehicle miles £",
        "A grant of 5 million euros",
        "Budget 25.000 €",
        "Worth £5m",
        "£ M&E",
        "€/t",
        "Ingénieur",
        "Miles",
        "Steel mill costs",
        "Cost (£ pa)",
        "Secteur",
        "Population, 3 million",
        "A £1,000 grant",
        "Bio fuel",
        "£ real",
    ],
)
def test_what_only_looks_like_a_scale(heading):
    assert (money_in(heading) or Money.of("", 1)).scale == 1 and not odd_scale(heading)


@pytest.mark.parametrize(
    ("code", "shown", "divisor"),
    [
        ('"£"0.0"m"', "£ m", 1),
        ("#,##0.0,,", "", 1e6),
        ('[$€-407]#,##0,\\k;[Red]\\-#,##0,"k"', "€ k", 1e3),
        ('_-"£"* #,##0_-;-"£"* #,##0_-', "£", 1),
        ('#,##0 "Mio. €"', "Mio. €", 1),
        ("General", "", 1),
    ],
)
def test_number_formats(code, shown, divisor):
    assert display_of(code)[:2] == (shown, divisor)


@pytest.mark.parametrize(
    ("name", "scale", "unit"),
    [
        ("unit_in_title.csv", 1, "£000"),
        ("units_german.csv", 1, "T€"),
        ("units_in_format.xlsx", 1, "£k"),
        ("scaled_format.xlsx", 1000, "£"),
    ],
)
def test_mixed_units_are_valued_rightly(name, scale, unit):
    result = longrate.appraise(FAULTS / name, "3.5%")
    assert result.results[0].npv == pytest.approx(THOUSANDS * scale) and not result.unsettled
    assert read(FAULTS / name).unit == unit


def test_one_sheets_unit_is_not_given_to_another_in_silence():
    [doubt] = provisional(FAULTS / "unit_on_other_sheet.xlsx").unsettled
    assert "Raw payments states no unit" in doubt.text


def formatted(header, cost, benefit, amounts=(1.5, 700), title=None):
    def change(book):
        book.active["B3"].number_format, book.active["C4"].number_format = cost, benefit

    return workbook([[title], ["Year", *header], [2026, amounts[0], 0], [2027, 0, amounts[1]]], change)


BODY = "\n2026,1.5,0\n2027,0,700\n"
SETTLED = [
    ("Jahr,Kosten Mio.,Nutzen Tsd." + BODY, [-1500, 700]),
    ("Año,Coste (mill. €),Beneficio (miles €)" + BODY, [-1500, 700]),
    ("Year,Cost (Rs crore),Benefit (Rs lakh)" + BODY, [-150, 700]),
    ("Year,Cost (£ 2026 m),Benefit (£k)" + BODY, [-1500, 700]),
    (formatted(["Cost", "Benefit"], "0.0,,", "General", (15e5, 7e5)), [-15e5, 7e5]),
    (formatted(["Cost (£m)", "Benefit"], "0.0,,", "0.0,,", (15e5, 7e5)), [-15e5, 7e5]),
    ("£000\nYear,Cost (£m),Benefit" + BODY, [-1500, 700]),
    ("In £m unless stated\nYear,Cost,Benefit (£)" + BODY, [-1.5e6, 700]),
    ("All figures in thousands\nYear,Cost (£),Benefit (£)" + BODY, [-1.5, 700]),
    (",,£000\nYear,Cost,Benefit" + BODY, [-1.5, 700]),
    ("Year,Cost (£),Benefit" + BODY, [-1.5, 700]),
    ("Year,Cost (£m),Benefit,Net\n2026,1.5,0,-1.5\n2027,1,7,6\n", [-1.5, 6]),
    ("Year,Cost (£m),Benefit,Net (£000)\n2026,1.5,0,-1500\n2027,1,700,-300\n", [-1500, -300]),
    ("Angaben in 1.000 €\nYear,Cost (Mio. €),Benefit" + BODY, [-1500, 700]),
    ('Year,Cost,Benefit\n2026,"£1,000","£1,000"\n2027,£0,£7.5\n', [0, 7.5]),
    ("k€,2026,2027\nCoûts (M€),1.5,0\nRecettes,0,700\n", [-1500, 700]),
    ("All in £k\n\nCosts\nYear,Cost\n2026,1\n2027,0\n\nBenefits\nYear,Benefit\n2026,0\n2027,7\n", [-1, 7]),
    (formatted(["Cost", "Benefit"], '0.0"m"', "General", title="£000"), [-1500, 700]),
    (formatted(["Cost", "Benefit"], "0.0,,", "0.0,,", (15e5, 7e5), "£m"), [-15e5, 7e5]),
    (formatted(["Cost", "Benefit"], '£0.0,,"m"', "£0", (15e5, 7e5)), [-15e5, 7e5]),
    (formatted(["Cost (£m)", "Benefit (£m)"], "0.0,,", "£0.0", (15e5, 2)), [-15e5, 2e6]),
]
DOUBTFUL = [
    "Year,Cost (MM$),Benefit (M$)" + BODY,
    formatted(["Cost", "Benefit"], "0.0,,", "General", (15e5, 7e5), "£m"),
    formatted(["Cost (£m)", "Benefit"], "0.0,,", "General", (15e5, 7e5)),
    "Year,Cost (£m),Benefit" + BODY,
    "Costs in £m\nAll figures in £000\nYear,Cost,Benefit" + BODY,
    "£000\nYear,Cost (£),Benefit" + BODY,
    "£000\nYear,Cost (£),Benefit (£)" + BODY,
    "Year,Cost (£ mil),Benefit (£)" + BODY,
    "In Bio. €\nYear,Cost,Benefit" + BODY,
    "Year,Cost (£m),Benefit\n,£000,£000" + BODY,
    formatted(["Cost (£000)", "Benefit (£000)"], '£0.0"m"', "0"),
    formatted(["Cost", "Benefit"], '£0.0"m"', "0"),
    formatted(["Cost (£)", "Benefit (£)"], "[$€-407]0", "0"),
]


@pytest.mark.parametrize(("source", "flows"), SETTLED, ids=range(len(SETTLED)))
def test_units_that_the_file_settles(source, flows):
    found = read(source)
    assert net(found) == flows and not found.unsettled
    assert net(read(found.project)) == flows and not read(found.project).unsettled


@pytest.mark.parametrize("source", DOUBTFUL, ids=range(len(DOUBTFUL)))
def test_a_guessed_unit_is_asked_about_until_it_is_given(source):
    source = text(source) if isinstance(source, str) else source
    found = provisional(source)
    for flows in (found, provisional(found.project)):
        assert [doubt.kind for doubt in flows.unsettled] == ["unit"]
        assert [x.signed.tolist() for x in flows.options[0].lines] == [
            x.signed.tolist() for x in found.options[0].lines
        ]
    assert not provisional(source, unit=found.unit).unsettled


def test_two_currencies_in_formats_are_refused():
    assert "one currency" in refusal(formatted(["Cost", "Benefit"], "[$€-407]0", '"£"0'))


def test_formats_in_old_excel_and_open_document_files():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Plan")
    for column, (name, value, code) in enumerate(
        [("Year", 2026, "0"), ("Cost", 1.5, '"£"0.0"m"'), ("Benefit", 7e5, '"£"0,"k"')]
    ):
        sheet.write(0, column, name)
        sheet.write(1, column, value, xlwt.easyxf(num_format_str=code))
    book.save(content)
    styles = "".join(
        f'<number:number-style style:name="N{word}"><number:text>£</number:text><number:number '
        f'number:display-factor="{factor}"/><number:text>{word}</number:text></number:number-style>'
        f'<style:style style:name="{word}" style:data-style-name="N{word}"/>'
        for word, factor in [("m", 1), ("k", 1000)]
    )
    amounts = [ods_cell(2026), ods_cell(1.5, 'table:style-name="m"'), ods_cell(7e5, 'table:style-name="k"')]
    for file in (
        Upload("a.xls", content.getvalue()),
        ods([map(ods_cell, ["Year", "Cost", "Benefit"]), amounts], styles),
    ):
        assert net(read(file)) == [-8e5] and read(file).unit == "£"


def test_a_quantity_by_its_format_is_asked_about():
    [doubt] = provisional(formatted(["Cost", "Benefit"], "£0", '0" tCO2e"')).unsettled
    assert "formatted as tCO2e" in doubt.text


def test_a_number_stored_as_text_takes_the_unit_of_its_format():
    def formatted(book):
        for row in (2, 3):
            book.active.cell(row, 2).number_format = '"£"0.0"m"'
            book.active.cell(row, 3).number_format = '"£"#,##0"k"'

    rows = [["Year", "Capital cost", "Benefits"], [2030, "1.2", "100"], [2031, "0.5", "900"]]
    flows = read(workbook(rows, formatted))
    assert flows.unit == read(workbook([rows[0], [2030, 1.2, 100], [2031, 0.5, 900]], formatted)).unit
    assert net(flows) == [-1100, 400]
