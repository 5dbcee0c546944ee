"""The Curves view's routes."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from longrate import catalog
from longrate.analysis.tabulation import CurveTables, tabulate
from longrate.api.saving import render
from longrate.core.curve import Curve
from longrate.core.errors import InputError, LongrateError
from longrate.core.formatting import show
from longrate.core.notes import Note
from longrate.core.record import Record
from longrate.core.settings import Setting, worded
from longrate.files.cells.books import open_book
from longrate.files.cells.sources import NotGiven, read_bytes
from longrate.files.reader import columns_in
from longrate.files.toml_files import parse_toml
from longrate.models.base import Model
from longrate.models.composite import Composite
from longrate.models.user_curves import saved_times
from longrate.project.curve_specs import load_model
from longrate.report.document import Chart
from longrate.report.traces import forward_trace, spot_trace
from longrate.web.choices import TITLES
from longrate.web.curves.drafts import Builder, draft_of
from longrate.web.curves.forms import forms
from longrate.web.curves.labels import as_own_field
from longrate.web.documents import document_keys
from longrate.web.exchange import Files, Keys, posted

_FIGURES_AT = (30, 100)


class _Opening(Record):
    spec: str | dict[str, Any]  # A catalog name, a rate, the name of a file that was sent, or a model's keys.


class _CurveRequest(Record):
    draft: dict[str, Any]
    name: str | None = None
    beside: str | None = None  # A curve of the catalog, to compare with.
    until: Literal[50, 150] | None = None  # Where the charts end.
    output: Literal[".toml", ".xlsx", ".csv", ".html"] | None = None

    def model(self, builder: Builder) -> Model:
        model = builder.build(self.draft)
        if not self.name:
            return model
        return model._replace_keeping_inputs(name=self.name, description=model.description or model.name)


def _forms(keys: Keys, files: Files) -> Keys:
    return forms()


def _open(keys: Keys, files: Files) -> Keys:
    spec = _Opening(**keys).spec
    if isinstance(spec, str) and spec in files:
        if not spec.lower().endswith(".toml"):
            book = open_book(spec)
            return {
                "file": spec,
                "was": {"curve_sheet": list(book.visible), "curve_column": columns_in(book)},
            }
        if "options" in parse_toml(read_bytes(spec)[0], spec):
            raise InputError(f"{spec} is a project, not a curve. Open it in the Value view.")
    try:
        return draft_of(_loaded(spec).to_dict())
    except NotGiven as error:
        raise InputError(f"This curve needs the file {error.path}. Choose the two files together.") from None


def _loaded(spec: str | Keys) -> Model:
    model = load_model(spec, strict=False)
    return model.replace(name=TITLES[spec]) if isinstance(spec, str) and spec in TITLES else model


@worded(as_own_field)
def _show(keys: Keys, files: Files) -> Keys:
    request, builder = _CurveRequest(**keys), Builder(files)
    model = request.model(builder)
    result = tabulate([model.curve()], None, "annual")
    result = replace(result, note_records=tuple(map(_pointing_to_its_field, result.note_records)))
    others = [part.curve(model.beta) for part in model._rates] if isinstance(model, Composite) else []
    if request.beside:
        other = _loaded(request.beside)
        if other.name not in [part["name"] for part in builder.parts.values()]:
            others.append(other.curve().labelled(name=_name_beside(other, model)))
    return document_keys(result, _charts(result, others, request.until or np.inf)) | {
        "name": model.name,
        "nominal": model.nominal,
        "prices_stated": model.prices_stated,
        "figures": _figures(result),
        "parts": builder.parts,
        "remarks": builder.remarks,
    }


def _facts(keys: Keys, files: Files) -> Keys:
    """What a curve that is to be built on this one must know of it."""
    builder = Builder(files)
    _CurveRequest(**keys).model(builder)
    return builder.parts[""]


def _name_beside(other: Model, model: Model) -> str:
    """A compared curve's name, which says so if it is real beside a nominal curve, or the reverse."""
    if other.nominal == model.nominal:
        return str(other.name)
    return f"{other.name} ({'nominal' if other.nominal else 'real'})"


def _pointing_to_its_field(note: Note) -> Note:
    """Point the question about a table's prices to its field, to be settled before the curve is used."""
    if note.kind != "curve-prices":
        return note
    return replace(
        note, level="warning", answers=(), advice="Say which with {}.", settings=(Setting("curve_nominal"),)
    )


def _figures(result: CurveTables) -> list[tuple[str, str]]:
    (table,) = result.curves
    years = [t for t in _FIGURES_AT if t < table.t[-1]] + [table.t[-1]]
    rates = [(f"Year {t:g}", table.curve.spot_rate(t, compounding="annual")) for t in years]
    if table.long_rate is not None:
        rates.append(("Long rate", table.long_rate))
    return [(label, show(rate, "rate")) for label, rate in rates]


def _charts(result: CurveTables, others: list[Curve], until: float) -> list[Chart]:
    curve, end = result.curves[0].curve, min(until, result.curves[0].t[-1])
    spots, forwards = [spot_trace(curve, end)], [forward_trace(curve, end)]
    for each in others:
        with suppress(LongrateError):  # A part may have no rate in years that the whole does not use.
            bare = each.labelled(draws=[], replicates=[])
            spots.append(replace(spot_trace(bare, end), style="dashed"))
            forwards.append(replace(forward_trace(bare, end), style="dashed"))
    unit = "% a year, compounded annually"
    band = ""
    if spots[0].low is not None:
        shading = "the fit's 90% interval" if curve.draws else "two standard errors of the simulation"
        band = f". Shaded: {shading}"
    return [
        Chart("Spot rates: the average rate from today", "Years ahead", unit + band, spots, percent=True),
        Chart("Forward rates: the rate of each single year", "Years ahead", unit, forwards, percent=True),
    ]


@worded(as_own_field)
def _take(keys: Keys, files: Files) -> Keys | bytes:
    """A file, or with no `output` the curve as a project holds it."""
    request = _CurveRequest(**keys)
    model = request.model(Builder(files))
    curve = model.curve()
    if request.output is None:
        same = [name for name in catalog.names() if TITLES.get(name, name) == model.name]
        return {"spec": same[0] if same and _loaded(same[0]) == model else model.to_dict()}
    if request.output == ".toml":
        return render(model, ".toml")
    years = None if request.output == ".html" else saved_times(curve)
    return render(tabulate([curve], years, "annual"), request.output)


ROUTES = [
    posted(f"/api/curve/{work.__name__.strip('_')}", work) for work in (_forms, _open, _show, _facts, _take)
]
