"""From a spec (a catalog name, a rate, a path or a mapping) to a model or a curve."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from longrate import catalog
from longrate.core.compounding import Compounding, parse_percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import extend_with_note
from longrate.core.errors import InputError, nearest
from longrate.core.results import InputFile, Result
from longrate.files.cells.sources import read_bytes
from longrate.files.model_files import parse_model
from longrate.models.base import Model
from longrate.models.kinds import model_from
from longrate.models.schedules import Flat


@dataclass(frozen=True)
class CommandSpec:
    """A spec with the command line's word on it: what a table holds, and a seed for a simulation."""

    spec: str
    kind: Literal["factor", "spot", "forward"] | None
    unit: Literal["percent", "fraction"] | None
    compounding: Compounding | None
    seed: int | None


Spec = CommandSpec | str | float | os.PathLike[str] | Mapping[str, Any] | Model | Result

_RATE_LIKE = re.compile(r"[+\-\N{MINUS SIGN}]?[\d.,]+(e-?\d+)?|[^/\\]*%")


def load_model(
    spec: Spec,
    *,
    kind: Literal["factor", "spot", "forward"] | None = None,
    unit: Literal["percent", "fraction"] | None = None,
    compounding: Compounding | None = None,
) -> Model:
    """The model for a catalog name, a rate such as "3.5%", a model file, a table's path, a mapping or a fit.

    `kind`, `unit` and `compounding` say what a table holds, where its headers do not.
    """
    match spec:
        case Model():
            return spec
        case Result() if isinstance(model := getattr(spec, "model", None), Model):
            return model
        case CommandSpec():
            model = load_model(spec.spec, kind=spec.kind, unit=spec.unit, compounding=spec.compounding)
            return model if spec.seed is None else model.seeded(spec.seed)
        case Mapping():
            return model_from(spec)
        case Real():
            return Flat(rate=spec, name=f"{float(spec) * 100:.10g}%")
        case str() if spec.strip().lower() in catalog.names():
            return catalog.entry(spec.strip().lower())
        case str() if _RATE_LIKE.fullmatch(spec.strip()):
            parse_percent(spec)
            return Flat(rate=spec, name=spec.strip().replace("\N{MINUS SIGN}", "-"))
        case str() | os.PathLike():
            path = _existing(spec)
            if path.suffix.lower() == ".toml":
                return parse_model(read_bytes(path)[0], str(path))
            from longrate.files.curve_tables import read_curve_table

            return read_curve_table(path, kind=kind, unit=unit, compounding=compounding)
    raise InputError(f"{spec!r} is not a model. Give a catalog name, a rate such as '3.5%', or a file.")


def load_curve(spec: Spec | Curve, beta: float | None = None) -> Curve:
    """The curve for anything that `load_model` takes. `beta` of None means the model's own."""
    if not isinstance(spec, Curve):
        return load_model(spec).curve(beta).labelled(inputs=spec_inputs(spec))
    if beta is not None:
        raise InputError(f"The curve {spec.name} is built, so its beta is fixed. Pass its model or its name.")
    return spec


def curve_as_asked(spec: Spec | Curve, beta: float | None, extend: bool) -> Curve:
    """The curve for a command's --beta and --extend."""
    curve = load_curve(spec, beta)
    return extend_with_note(curve) if extend else curve


def each_spec(specs: Any) -> list[Spec | Curve]:
    """One spec or several, as a list."""
    one = isinstance(specs, str | Mapping | Model) or not isinstance(specs, Iterable)
    if not (listed := [specs] if one else list(specs)):
        raise InputError("No curve was given. Name at least one, such as uk-2026 or 3.5%.")
    return listed


def spec_inputs(spec: object) -> tuple[InputFile, ...]:
    """The user's file behind a spec, if there is one."""
    if isinstance(spec, Curve | Result):
        return spec.inputs
    if isinstance(spec, CommandSpec):
        return spec_inputs(spec.spec)
    if not isinstance(spec, str | os.PathLike) or spec in catalog.names() or not os.path.isfile(spec):  # noqa: PTH113
        return ()
    return (read_bytes(Path(spec))[1],)


def _existing(spec: str | os.PathLike[str]) -> Path:
    path = Path(spec)
    if os.path.isfile(path):  # noqa: PTH113 - unlike Path.is_file, it tolerates any text.
        return path
    if path.suffix[1:].isalpha() or len(path.parts) > 1:
        raise InputError(f"The file {path} was not found. Check its name and folder.")
    raise InputError(
        f"There is no curve named '{spec}'. {nearest(str(spec), catalog.names())} "
        "`longrate list` shows the catalog."
    )
