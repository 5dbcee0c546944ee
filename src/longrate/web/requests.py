"""What the page may ask for, and the library calls that answer it. No text here is ever taken as a path."""

import base64
import binascii
import io
import shlex
import zipfile
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from longrate import catalog
from longrate.api.examples import example_named
from longrate.api.reading import read_cashflows
from longrate.api.saving import render
from longrate.api.value import appraise
from longrate.catalog.examples import EXAMPLES
from longrate.core.cashflows import CashFlows, Role
from longrate.core.compounding import parse_percent
from longrate.core.curve_notes import rising_warning
from longrate.core.documents import show
from longrate.core.errors import InputError, nearest
from longrate.core.record import Number, Record
from longrate.files.cells.sources import Upload
from longrate.models.base import Model
from longrate.models.consumption import ConsumptionModel
from longrate.models.ornstein_uhlenbeck import OrnsteinUhlenbeck
from longrate.models.schedules import Flat
from longrate.report.html import html_text
from longrate.report.traces import spot_trace

LARGEST_UPLOAD, _MOST_UNPACKED = 5_000_000, 30_000_000
_MOST_AMOUNTS, _MOST_LINES, _MOST_TIMES, _MOST_OPTIONS, _MOST_BETAS = 50_000, 200, 5_000, 12, 6
_OFFICIAL = ("uk-2026", "uk-2003", "us-2003-low", "france-2021")

Text = Annotated[str, Field(max_length=500)]
Beta = Annotated[Number, Field(ge=-20, le=20)]


class FileRequest(Record):
    """An example's name, or an upload in base 64, and how to read it."""

    example: Text | None = None
    name: Text = "upload"
    content: str = ""
    sheet: Text | None = None
    columns: Annotated[tuple[Text, ...], Field(max_length=_MOST_LINES)] = ()
    time: Text | None = None
    decimal: Any = None
    dates: Any = None
    interpolate: bool = False

    def flows(self) -> CashFlows:
        reading = {key: getattr(self, key) for key in ("sheet", "columns", "time", "decimal", "dates")}
        flows = read_cashflows(_within_reach(self._upload()), interpolate=self.interpolate, **reading)
        sizes = {
            "amounts": (sum(len(each.times) * len(each.lines) for each in flows.options), _MOST_AMOUNTS),
            "lines": (sum(len(each.lines) for each in flows.options), _MOST_LINES),
            "dates": (sum(len(each.times) for each in flows.options), _MOST_TIMES),
            "options": (len(flows.options), _MOST_OPTIONS),
        }
        for what, (count, most) in sizes.items():
            if count > most:
                raise InputError(
                    f"The file has {count:,} {what}, and the page takes {most:,}. Use the command line."
                )
        return flows

    def _upload(self) -> Upload:
        if self.example is not None:
            example = example_named(self.example)
            return Upload(example.filename, example.content())
        try:
            return Upload(self.name, base64.b64decode(self.content, validate=True))
        except (binascii.Error, ValueError):
            raise InputError("The file did not arrive whole. Choose it again.") from None

    def understood(self) -> dict[str, Any]:
        flows = self.flows()
        lines = {line.name: line.role for option in flows.options for line in option.lines}
        return {
            "options": [option.name for option in flows.options],
            "lines": [{"name": name, "role": role} for name, role in lines.items()],
            "notes": flows.notes,
        }


class ValueRequest(FileRequest):
    curves: Annotated[tuple[Text, ...], Field(max_length=16)] = ()
    roles: dict[Text, Role] = Field(default_factory=dict, max_length=_MOST_LINES)
    betas: dict[Text, Beta] = Field(default_factory=dict, max_length=_MOST_LINES)
    base: Text | None = None
    baseline: Text | None = None
    inflation: Text | None = None
    extend: bool = False
    output: Literal["page", ".xlsx", ".html"] = "page"

    def answer(self) -> bytes:
        if len(set(self.betas.values())) > _MOST_BETAS:
            raise InputError(f"The page takes {_MOST_BETAS} different betas. For more, use the command line.")
        costs, benefits = (
            [name for name, role in self.roles.items() if role == r] for r in ("cost", "benefit")
        )
        result = appraise(
            self.flows().with_roles(costs=costs, benefits=benefits),
            [_model(text) for text in self.curves],
            betas=self.betas,
            base=self.base,
            baseline=self.baseline,
            inflation=self.inflation,
            extend=self.extend,
        )
        command = self._command(result.inputs[0].name)
        if self.output == "page":
            return html_text(result, command, whole_page=False).encode()
        return render(result, self.output, command)

    def _command(self, filename: str) -> str:
        """The command line that gives the same result."""
        single = ("sheet", "time", "decimal", "dates", "base", "baseline", "inflation")
        flags = [
            *(("curve", text) for text in self.curves),
            *(("column", name) for name in self.columns),
            *((role, name) for name, role in self.roles.items()),
            *(("beta", f"{name}={beta:g}") for name, beta in self.betas.items()),
            *((key, str(getattr(self, key))) for key in single if getattr(self, key)),
        ]
        switches = [f"--{key}" for key in ("extend", "interpolate") if getattr(self, key)]
        return shlex.join(
            ["longrate", "value", filename, *(x for k, v in flags for x in (f"--{k}", v)), *switches]
        )


class ExploreRequest(Record):
    model: Text
    beta: Beta | None = None
    risk_aversion: Annotated[Number, Field(ge=0, le=20)] | None = None
    price_of_risk: Annotated[Number, Field(ge=-2, le=2)] | None = None

    def answer(self) -> dict[str, Any]:
        model = _model(self.model)
        if not (controls := _controls(model)):
            raise InputError(f"{self.model} has nothing to move. Choose another model.")
        changes = {key: value for key in controls if (value := getattr(self, key)) is not None}
        curve = model.replace(fit=None, **changes).curve()
        curves = [curve, *(catalog.entry(name).curve() for name in _OFFICIAL)]
        years = np.array([1.0, 30, 100, 300])
        return {
            "traces": [
                {"label": trace.label, "x": np.asarray(trace.x).tolist(), "y": np.asarray(trace.y).tolist()}
                for trace in (spot_trace(each, 300) for each in curves)
            ],
            "rows": [
                [
                    f"Year {t:g}",
                    show(curve.spot_rate(t, compounding="annual"), "rate"),
                    show(curve.discount(t), "factor"),
                ]
                for t in years
            ]
            + [["In the limit", show(curve.long_rate(compounding="annual"), "rate"), ""]],
            "notes": rising_warning(curve, 300),
        }


def _within_reach(upload: Upload) -> Upload:
    """Refuse, before reading it, a file that is small as sent but would keep the reader busy for long."""
    try:
        with zipfile.ZipFile(io.BytesIO(upload.content)) as workbook:
            too_large = sum(part.file_size for part in workbook.infolist()) > _MOST_UNPACKED
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        too_large = max(map(upload.content.count, b",;\t|\n")) > 10 * _MOST_AMOUNTS
    if too_large:
        raise InputError(f"{upload.name} holds more than the page takes. Use the command line.")
    return upload


def choices() -> dict[str, Any]:
    """What the page offers."""
    return {
        "examples": {name: each.description for name, each in EXAMPLES.items() if each.command == "value {}"},
        "curves": [
            {
                "name": model.name,
                "status": model.status,
                "description": model.description,
                "controls": _controls(model),
            }
            for model in map(catalog.entry, catalog.names())
        ],
        "largest_upload": LARGEST_UPLOAD,
    }


def _controls(model: Model) -> dict[str, float]:
    if isinstance(model, ConsumptionModel):
        return {"beta": model.beta or 0.0, "risk_aversion": model.risk_aversion}
    return {"price_of_risk": model.price_of_risk} if isinstance(model, OrnsteinUhlenbeck) else {}


def _model(text: str) -> Model:
    """A catalog entry or a flat rate, and nothing else: the library would also open a file."""
    if text in catalog.names():
        return catalog.entry(text)
    if text[:1].isalpha():
        raise InputError(f"There is no curve named '{text}'. {nearest(text, catalog.names())}")
    parse_percent(text)
    return Flat(rate=text, name=text.strip())
