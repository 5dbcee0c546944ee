"""From a spec (a catalog name, a rate, a path or a mapping) to a model or a curve."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from longrate import catalog
from longrate.core.compounding import Compounding, parse_percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import extend_with_note
from longrate.core.errors import InputError, nearest
from longrate.core.record import Record
from longrate.core.results import InputFile, Result
from longrate.core.timing import Origin
from longrate.files.cells.books import open_book
from longrate.files.cells.sources import read_bytes
from longrate.files.layout import CurveKind, CurveUnit
from longrate.files.model_files import parse_model
from longrate.models.base import Model
from longrate.models.kinds import model_from
from longrate.models.schedules import Flat


class CurveKeys(Record):
    """What a curve's file leaves open.

    Parameters
    ----------
    curve_kind
        Whether a CSV file or workbook holds factors, spot rates or forward rates.
    curve_unit
        How its numbers are written.
    curve_compounding
        How its rates compound.
    curve_nominal
        A table's rates, or a rate given as a curve, are nominal.
    seed
        For uncertain scales, and for a model whose file stores no simulated curve. By default 0.
    """

    curve_kind: CurveKind | None = None
    curve_unit: CurveUnit | None = None
    curve_compounding: Compounding | None = None
    curve_nominal: bool = False
    seed: int | None = None


@dataclass(frozen=True)
class CommandSpec:
    """A spec, with the user's word on what its file leaves open."""

    spec: Any
    keys: CurveKeys
    origin: Origin | None = None  # Of the valuation, from which a table of dates counts.


Spec = CommandSpec | str | float | os.PathLike[str] | Mapping[str, Any] | Model | Result

_RATE_LIKE = re.compile(r"[+\-\N{MINUS SIGN}]?[\d.,]+(e-?\d+)?|[^/\\]*%")


def load_model(
    spec: Spec,
    *,
    kind: CurveKind | None = None,
    unit: CurveUnit | None = None,
    compounding: Compounding | None = None,
) -> Model:
    """The model that a spec stands for.

    Parameters
    ----------
    spec
        A catalog name, a rate such as "3.5%" or 0.035, the path of a model file or a table, a mapping with a
        model file's keys, a model or a fit.
    kind, unit, compounding
        What a table holds, where its headers do not say: "factor", "spot" or "forward"; "percent",
        "fraction" or "bp"; "annual" or "continuous".

    Returns
    -------
    Model

    Examples
    --------
    >>> longrate.load_model("uk-2026").bands[0].rate
    0.03
    """
    return _load(spec, kind, unit, compounding, None)


def _load(
    spec: Spec,
    kind: CurveKind | None,
    unit: CurveUnit | None,
    compounding: Compounding | None,
    origin: Origin | None,
) -> Model:
    match spec:
        case Model():
            return spec
        case Result() if isinstance(model := getattr(spec, "model", None), Model):
            return model
        case CommandSpec():
            keys = spec.keys
            model = _load(
                spec.spec, keys.curve_kind, keys.curve_unit, keys.curve_compounding, spec.origin or origin
            )
            if keys.curve_nominal and _is_rate_or_table(spec.spec):
                model = model.replace(nominal=True)
            return model if keys.seed is None else model.seeded(keys.seed)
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
            from longrate.files.extract.curves import extract_curve
            from longrate.files.infer.curves import infer_curve

            book = open_book(path)
            return extract_curve(infer_curve(book, kind, unit, compounding), book.stem, origin)
    raise InputError(f"{spec!r} is not a model. Give a catalog name, a rate such as '3.5%', or a file.")


def load_curve(spec: Spec | Curve, beta: float | None = None) -> Curve:
    """The discount curve that a spec stands for.

    Parameters
    ----------
    spec
        Anything that `load_model` takes, or a curve.
    beta
        The beta of the flows. By default, the model's own.

    Returns
    -------
    Curve

    Examples
    --------
    >>> round(longrate.load_curve("uk-2026").discount(100), 4)
    0.0778
    """
    if not isinstance(spec, Curve):
        return load_model(spec).curve(beta).labelled(inputs=spec_inputs(spec))
    if beta is not None:
        raise InputError(f"The curve {spec.name} is built, so its beta is fixed. Pass its model or its name.")
    return spec


def curve_as_asked(spec: Spec | Curve, beta: float | None, extend: bool) -> Curve:
    """The curve at a beta, and extended past its horizon if that is asked for."""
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


def names_a_file(spec: str, folder: Path) -> bool:
    """Whether text that is read in `folder` is a path, and not a catalog name, a rate or a slip for one."""
    if spec.strip().lower() in catalog.names() or _RATE_LIKE.fullmatch(spec.strip()):
        return False
    return _looks_like_a_path(Path(spec)) or any(map(os.path.isfile, (Path(spec), folder / spec)))


def _is_rate_or_table(spec: object) -> bool:
    """The catalog and model files say for themselves whether they are nominal."""
    text = str(spec).strip().lower()
    return (
        isinstance(spec, str | Real | os.PathLike)
        and text not in catalog.names()
        and not text.endswith(".toml")
    )


def _looks_like_a_path(path: Path) -> bool:
    return path.suffix[1:].isalpha() or len(path.parts) > 1


def _existing(spec: str | os.PathLike[str]) -> Path:
    path = Path(spec)
    if os.path.isfile(path):  # noqa: PTH113 - unlike Path.is_file, it tolerates any text.
        return path
    if _looks_like_a_path(path):
        raise InputError(f"The file {path} was not found. Check its name and folder.")
    raise InputError(
        f"There is no curve named '{spec}'. {nearest(str(spec), catalog.names())} "
        "`longrate list` shows the catalog."
    )
