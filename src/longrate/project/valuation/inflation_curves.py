"""A project's price index from a curve of inflation, whose years count from the base."""

import math
from typing import Any, NamedTuple

import numpy as np

from longrate.analysis.appraisal.prices import YearlyValues
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, question
from longrate.core.results import InputFile
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.extract.curves import extract_curve
from longrate.files.hints import Hints
from longrate.files.layout import CurveKind, CurveLayout
from longrate.files.reader import holds_inflation_curve, infer_inflation
from longrate.models.user_curves import saved_times
from longrate.project.curve_specs import curve_as_asked
from longrate.project.keys import DeflatorKind
from longrate.project.reading.cache import WorkbookCache
from longrate.project.storage.writing import names_a_model

_CURVE_KINDS: dict[DeflatorKind | None, CurveKind] = {"spot": "spot", "rates": "forward"}


class IndexFile(NamedTuple):
    levels: YearlyValues
    inputs: tuple[InputFile, ...]
    notes: list[Note]
    is_by_calendar_year: bool


def inflation_curve_in(
    source: Any, kind: DeflatorKind | None, base_year: int, workbooks: WorkbookCache, *, of_rates: bool
) -> IndexFile | None:
    """None if the file holds something else, such as levels or yearly rates by calendar year.

    `of_rates` says that it holds inflation, whatever its heading.
    """
    if names_a_model(source):
        curve = curve_as_asked(source, None, extend=False)
        return IndexFile(_levels(curve, base_year), curve.inputs, list(curve.unsettled), False)
    if kind not in (None, *_CURVE_KINDS):
        return None
    book, of_rates = workbooks.open(source, Hints()), of_rates or kind is not None
    if (key := (book, kind, of_rates)) not in workbooks.inflation_curves:
        workbooks.inflation_curves[key] = _layout(book, _CURVE_KINDS.get(kind), of_rates)
    if (layout := workbooks.inflation_curves[key]) is None:
        return None
    curve = extract_curve(layout, book.name, start=float(base_year)).curve()
    notes = [each for each in curve.note_records if each.kind == "caveat"]
    return IndexFile(_levels(curve, base_year), book.inputs, [*notes, *_which_rates(layout)], False)


def _layout(book: Book, kind: CurveKind | None, of_rates: bool) -> CurveLayout | None:
    if not holds_inflation_curve(book, kind, whatever_its_name=of_rates):
        return None
    return infer_inflation(book, kind, whatever_its_name=of_rates)


def _levels(curve: Curve, base_year: int) -> YearlyValues:
    t = np.arange(math.floor(saved_times(curve)[-1]) + 1.0)
    if len(t) < 2:
        raise InputError(f"{curve.name} ends within a year. Give inflation for one year or more.")
    places = [f"Worked out from {curve.name}, at {year:g} years" for year in t]
    return YearlyValues(curve.name, base_year + t, 100 / curve.discount(t), places)


def _which_rates(layout: CurveLayout) -> list[Note]:
    """The reader's question, with the answers that a project takes."""
    kinds = {"spot": "spot", "forward": "rates"}
    return [
        question(
            asked.kind,
            asked.fact,
            [answer(x.label, Setting("deflator_kind", kinds[str(x.edit[0].value)])) for x in asked.answers],
            "Or put 'spot' or 'forward' in its heading.",
        )
        for asked in layout.notes
    ]
