"""Routes that take one file or one model, with a flat list of settings. Programs may rely on them."""

import base64
import binascii
import shlex
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from longrate import catalog
from longrate.api.examples import example_named
from longrate.api.saving import render
from longrate.core.compounding import parse_percent
from longrate.core.curve_notes import rising_warning
from longrate.core.errors import InputError, nearest
from longrate.core.formatting import show
from longrate.core.record import Number, Record
from longrate.core.settings import Setting
from longrate.files.cells.sources import Upload
from longrate.files.flow_lines import Counts
from longrate.files.hints import ReadingKeys
from longrate.flags import as_flag
from longrate.models.base import Model
from longrate.models.consumption import ConsumptionModel
from longrate.models.ornstein_uhlenbeck import OrnsteinUhlenbeck
from longrate.project.curve_specs import load_model
from longrate.project.reading.flows import ProjectFlows, read_project
from longrate.project.record import ROLE_KEYS, Project, non_default_fields
from longrate.project.run import run
from longrate.report.traces import spot_trace
from longrate.web.exchange import posted, unpacked_size

LARGEST_UPLOAD, _MOST_UNPACKED = 5_000_000, 30_000_000
_MOST_AMOUNTS, _MOST_LINES, _MOST_TIMES, _MOST_OPTIONS, _MOST_BETAS = 50_000, 200, 5_000, 12, 6
_OFFICIAL = ("uk-2026", "uk-2003", "us-2003-low", "france-2021")

Text = Annotated[str, Field(max_length=500)]
Beta = Annotated[Number, Field(ge=-20, le=20)]


class FileRequest(ReadingKeys):
    """An example's name, or an upload in base 64, and how to read it."""

    example: Text | None = None
    name: Text = "upload"
    content: str = ""
    columns: Annotated[tuple[Text, ...], Field(max_length=_MOST_LINES)] = ()
    interpolate: bool = False
    unit: Text | None = None

    def project(self) -> Project:
        keys = {key: getattr(self, key) for key in (*ReadingKeys.model_fields, "interpolate", "unit")}
        return Project(options=[{"file": _within_reach(self._upload())}], **keys)

    def flows(self) -> ProjectFlows:
        flows = read_project(self.project())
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
        every = [
            line for layout in flows.layouts for line in layout.lines if line.named or line.role != "ignore"
        ]
        lines = {line.name: line for line in every if line.role != "ignore"}
        set_aside = {line.name: line for line in every if line.name not in lines}
        return {
            "options": [option.name for option in flows.options],
            **{
                key: [
                    {"name": name, "role": x.role, "assumed": x.doubt is not None}
                    for name, x in found.items()
                ]
                for key, found in (("lines", lines), ("set_aside", set_aside))
            },
            "notes": flows.notes,
        }


class ValueRequest(FileRequest):
    curves: Annotated[tuple[Text, ...], Field(max_length=16)] = ()
    roles: dict[Text, Counts] = Field(default_factory=dict, max_length=_MOST_LINES)
    betas: dict[Text, Beta] = Field(default_factory=dict, max_length=_MOST_LINES)
    base: Text | None = None
    baseline: Text | None = None
    inflation: Text | None = None
    extend: bool = False
    output: Literal["page", ".xlsx", ".html"] = "page"

    def project(self) -> Project:
        if len(set(self.betas.values())) > _MOST_BETAS:
            raise InputError(f"The page takes {_MOST_BETAS} different betas. For more, use the command line.")
        keys = {key: getattr(self, key) for key in ("betas", "base", "baseline", "inflation", "extend")}
        lines = {name: {"role": role} for name, role in self.roles.items()}
        return super().project().replace(curves=[_checked_curve(x) for x in self.curves], lines=lines, **keys)

    def answer(self) -> bytes:
        flows = self.flows()
        result, command = run(flows.project, flows, strict=False), _command(flows.request)
        if self.output == "page":
            from longrate.report.html import html_text

            return html_text(result, command, whole_page=False).encode()
        return render(result, self.output, command)


def _command(project: Project) -> str:
    """The command line that gives the same result as a project of the page's."""
    keys, by_role = non_default_fields(project), {role: key for key, role in ROLE_KEYS.items()}
    (option,), lines = keys.pop("options"), keys.pop("lines", {})
    settings = [
        Setting(key, x)
        for key, value in keys.items()
        for x in (value if isinstance(value, tuple) else [value])
    ]
    settings += [Setting(by_role[said.role], name) for name, said in lines.items() if said.role]
    settings += [Setting("betas", f"{name}={x.beta:g}") for name, x in lines.items() if x.beta is not None]
    return " ".join([shlex.join(["longrate", "value", option.file.name]), *map(as_flag, settings)])


class ExploreRequest(Record):
    model: Text
    beta: Beta | None = None
    risk_aversion: Annotated[Number, Field(ge=0, le=20)] | None = None
    price_of_risk: Annotated[Number, Field(ge=-2, le=2)] | None = None

    def answer(self) -> dict[str, Any]:
        model = load_model(_checked_curve(self.model))
        if not (movable := controls(model)):
            raise InputError(f"{self.model} has nothing to move. Choose another model.")
        changes = {key: value for key in movable if (value := getattr(self, key)) is not None}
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
    if (unpacked := unpacked_size(upload.content)) is not None:
        too_large = unpacked > _MOST_UNPACKED
    else:
        too_large = max(map(upload.content.count, b",;\t|\n")) > 10 * _MOST_AMOUNTS
    if too_large:
        raise InputError(f"{upload.name} holds more than the page takes. Use the command line.")
    return upload


def controls(model: Model) -> dict[str, float]:
    if isinstance(model, ConsumptionModel):
        return {"beta": model.beta or 0.0, "risk_aversion": model.risk_aversion}
    return {"price_of_risk": model.price_of_risk} if isinstance(model, OrnsteinUhlenbeck) else {}


def _checked_curve(text: str) -> str:
    """A catalog name or a flat rate, and nothing else: the library would also open a file."""
    if text not in catalog.names():
        if text[:1].isalpha():
            raise InputError(f"There is no curve named '{text}'. {nearest(text, catalog.names())}")
        parse_percent(text)
    return text


ROUTES = [
    posted("/api/read", lambda keys, _: FileRequest(**keys).understood(), LARGEST_UPLOAD),
    posted("/api/value", lambda keys, _: ValueRequest(**keys).answer(), LARGEST_UPLOAD),
    posted("/api/explore", lambda keys, _: ExploreRequest(**keys).answer(), LARGEST_UPLOAD),
]
