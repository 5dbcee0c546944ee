"""The cells that longrate writes into a workbook, as openpyxl reads them."""

import io
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest

import longrate
from longrate.report.book import ROW, Formula, WorkbookWriter
from tests.files.making import text


@pytest.fixture
def book():
    return WorkbookWriter(longrate.appraise(text("Year,Cost\n2026,1\n2027,2"), "3%"))


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)["Mine"]


def test_each_cell_keeps_its_value_its_formula_and_its_style(book):
    sheet, texts = (
        book.sheet("Mine", "Title", ""),
        ["=1+1", "<r>a & b</r>", " 日本 ", "#N/A", "{=A1}", "mailto:a"],
    )
    sheet.put_down(4, 30, Formula(f'IF(A{ROW}<1,"n/a",2)', np.array([np.nan, 2.0])), "factor")
    sheet.put_row(3, [(x, "bold") for x in texts])
    sheet.put_row(4, [(date(2026, 3, 31), "date"), (np.float64(-1.5e-300), "money"), (np.inf, "money")])
    sheet.height(2, 45)
    content = book.finish([], None)
    live, saved = opened(content), opened(content, data_only=True)
    assert [(x.value, x.data_type, x.font.b) for x in live[4][:6]] == [(x, "s", True) for x in texts]
    assert [x.value for x in live[5][:3]] == [datetime(2026, 3, 31), -1.5e-300, None]
    assert (live["AE6"].value, live["AE6"].number_format) == ('=IF(A6<1,"n/a",2)', "0.000000")
    assert (saved["AE5"].value, saved["AE6"].value) == ("n/a", 2)
    assert live.row_dimensions[3].height == 45
    assert opened(content, read_only=True).calculate_dimension() == "A1:AE6"


def test_a_control_character_in_a_saved_text_is_spelt_out(book):
    book.sheet("Mine", "Title", "").put(2, 0, Formula("B1", "\x1b <"))
    assert opened(book.finish([], None), data_only=True)["A3"].value == r"\x1b <"


def test_a_sheet_named_like_a_function_is_referred_to_as_it_is(book):
    other = book.sheet("SORT(A)", "Title", "")
    book.sheet("Mine", "Title", "").put(2, 0, Formula(other.range(0, 0), "Title"))
    assert opened(book.finish([], None))["A3"].value == "='SORT(A)'!$A$1"


def test_a_chart_saves_the_values_that_it_plots(book):
    sheet = book.sheet("Mine", "Title", "")
    sheet.put_down(2, 0, Formula("2+2", np.array([4.0, 5.5])))
    series = [sheet.range(0, 0), sheet.range(2, 0, 3), sheet.range(2, 0, 3)]
    sheet.layout.insert_chart(5, 0, book.chart({"type": "column"}, ["a", "b", "c"], [series]))
    [chart] = opened(book.finish([], None))._charts
    assert [float(point.v) for point in chart.series[0].val.numRef.numCache.pt] == [4, 5.5]


@pytest.mark.parametrize("place", [(2**20, 0), (0, 2**14)])
def test_a_cell_past_the_edge_of_a_sheet_is_refused(book, place):
    with pytest.raises(longrate.InputError, match="more rows or columns"):
        book.sheet("Mine", "Title", "").put(*place, 1.0)
