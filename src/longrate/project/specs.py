"""From a spec (a catalog name, a rate, a path or a mapping) to a model or a curve."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from longrate import catalog
from longrate.core.compounding import Compounding, parse_percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import extend_with_note
from longrate.core.errors import InputError, nearest
from longrate.core.record import Record
from longrate.core.results import Result
from longrate.core.settings import Setting, worded
from longrate.core.timing import Origin
from longrate.files.cells.sources import is_file, read_bytes
from longrate.files.layout import CurveKind, CurveUnit
from longrate.files.model_files import parse_model
from longrate.models.base import Model, price_keys
from longrate.models.kinds import PART_KEYS, model_from, with_parts
from longrate.models.schedules import Flat


class CurveKeys(Record):
    """What a curve's file leaves open.

    Parameters
    ----------
    curve_kind
        Whether a CSV file or workbook holds factors, spot rates, forward rates, or par (swap) rates.
    curve_column
        Which of its columns is the curve.
    curve_sheet
        Which of its sheets holds it.
    curve_unit
        How its numbers are written.
    curve_compounding
        How its rates compound.
    curve_frequency
        How many coupons a year its par rates pay.
    curve_nominal
        Whether a curve that does not say, such as a bare rate or a table, is nominal or real.
    seed
        For uncertain scales, and for a model whose file stores no simulated curve. By default 0.
    """

    curve_kind: CurveKind | None = None
    curve_column: str | None = None
    curve_sheet: str | None = None
    curve_unit: CurveUnit | None = None
    curve_compounding: Compounding | None = None
    curve_frequency: Annotated[int, Field(ge=1, le=13, strict=True)] | None = None
    curve_nominal: bool | None = None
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
    **keys: Any,
) -> Model:
    """The model that a spec stands for.

    Parameters
    ----------
    spec
        A catalog name, a rate such as "3.5%" or 0.035, the path of a model file or a table, a mapping with a
        model file's keys, a model or a fit. A mapping may instead name a table as `file`, with the keywords
        below.
    kind, unit, compounding
        What a table holds, where its headers do not say: "factor", "spot", "forward" or "par"; "percent",
        "fraction" or "bp"; "annual" or "continuous".
    **keys
        For a table, the other flags: `curve_column`, `curve_sheet`, `curve_frequency` and `curve_nominal`.

    Returns
    -------
    Model

    Examples
    --------
    >>> longrate.load_model("uk-2026").bands[0].rate
    0.03
    """
    return _load(spec, _Reading(CurveKeys()).told(kind=kind, unit=unit, compounding=compounding).told(**keys))


def load_part(spec: Spec | Curve, nominal: bool | None) -> Model:
    """A part that was given to a model's class."""
    return _load(spec, _Reading(CurveKeys(curve_nominal=nominal), depth=1))


@dataclass(frozen=True)
class _Reading:
    """Where a spec stands, and what has been said of its tables."""

    keys: CurveKeys
    origin: Origin | None = None
    depth: int = 0  # How many models it is inside.
    within: tuple[Path, ...] = ()  # The model files among those.

    def told(self, /, **said: Any) -> "_Reading":
        """With more said of its tables. A key may leave out its "curve_"."""
        keys = {key: getattr(self.keys, key) for key in CurveKeys.model_fields}
        keys |= {f"curve_{key.removeprefix('curve_')}": x for key, x in said.items() if x is not None}
        return replace(self, keys=CurveKeys(**keys))


def _load(spec: Any, reading: _Reading) -> Model:
    return _as_written(spec, reading)._in_prices(reading.keys.curve_nominal)


def _as_written(spec: Any, reading: _Reading) -> Model:
    match spec:
        case Model():
            return spec
        case Result() if isinstance(model := getattr(spec, "model", None), Model):
            model._inputs = spec.inputs
            return model
        case CommandSpec():
            model = _load(spec.spec, replace(reading, keys=spec.keys, origin=spec.origin or reading.origin))
            return model if spec.keys.seed is None else model.seeded(spec.keys.seed)
        case Curve() if reading.depth:
            from longrate.models.own import Built

            return Built(built=spec, name=spec.name or None, **price_keys(spec))
        case Mapping() if "file" in spec and "model" not in spec:
            if not isinstance(spec["file"], str | os.PathLike) or str(spec["file"]).lower().endswith(".toml"):
                raise InputError("file: give the name of a table. A model file is a part by its name alone.")
            said = {key: value for key, value in spec.items() if key != "file"}
            model = _from_table(Path(spec["file"]), reading.told(**said))
            nominal = _Reading(CurveKeys()).told(**said).keys.curve_nominal
            if nominal is not None:  # Said of this one table, it stands against the heading.
                vars(model).update(nominal=nominal, likely_prices=None)
                model.model_fields_set.add("nominal")
            return model
        case Mapping():
            return _from_keys(spec, reading)
        case Real():
            return Flat(rate=spec, name=f"{float(spec) * 100:.10g}%", likely_prices="real")
        case str() if spec.strip().lower() in catalog.names():
            return catalog.entry(spec.strip().lower())
        case str() if _RATE_LIKE.fullmatch(spec.strip()):
            parse_percent(spec)
            name = spec.strip().replace("\N{MINUS SIGN}", "-")
            return Flat(rate=spec, name=name, likely_prices="real")
        case str() | os.PathLike():
            if not _looks_like_a_path(path := Path(spec)) and not is_file(path):
                raise InputError(
                    f"There is no curve named '{spec}'. {nearest(str(spec), catalog.names())} "
                    "`longrate list` shows the catalog."
                )
            return _from_file(path, reading) if path.suffix.lower() == ".toml" else _from_table(path, reading)
    raise InputError(f"{spec!r:.60} is not a model. Give a catalog name, a rate such as '3.5%', or a file.")


def _from_keys(keys: Mapping[str, Any], reading: _Reading) -> Model:
    if (kind := str(keys.get("model"))) not in PART_KEYS:
        return model_from(keys)
    from longrate.models.composite import DEEPEST, TOO_DEEP, loaded_parts

    if reading.depth >= DEEPEST:
        raise InputError(TOO_DEEP)
    inside = replace(reading, depth=reading.depth + 1)
    return model_from(
        loaded_parts(kind, keys, lambda part, nominal: _load(part, inside.told(nominal=nominal)))
    )


def _from_file(path: Path, reading: _Reading) -> Model:
    """A model file says for itself how its tables are read, and whether it is nominal."""
    if (whole := Path(os.path.normpath(path.absolute()))) in reading.within:
        raise InputError(f"{path.name} includes itself. Name another file as the part.")
    inside = replace(reading, keys=CurveKeys(), within=(*reading.within, whole))
    content, file = read_bytes(path)
    with worded(_in_a_part):
        model = parse_model(content, str(path), lambda keys: _from_keys(anchored(keys, path.parent), inside))
    model._inputs = (file,)
    return model


def _in_a_part(setting: Setting) -> str:
    return f'{{ file = "...", {Setting(setting.name, setting.value or "...", of_line=True)} }} as the part'


def _from_table(path: Path, reading: _Reading) -> Model:
    from longrate.files.cells.books import open_book
    from longrate.files.extract.curves import extract_curve
    from longrate.files.reader import infer_curve

    keys = reading.keys
    book = open_book(path, keys.curve_sheet)
    said = keys.curve_kind, keys.curve_unit, keys.curve_compounding
    layout = infer_curve(book, *said, keys.curve_column, keys.curve_frequency)
    name = f"{book.stem} ({layout.table.name_of(layout.cells)})" if keys.curve_column else book.stem
    model = extract_curve(layout, name, reading.origin)
    model._inputs = book.inputs
    return model


def with_files(spec: Any, change: Callable[[Any], Any]) -> Any:
    """A spec, with `change` applied to each spec in it that is not a table of keys."""
    if not isinstance(spec, Mapping):
        return change(spec)
    if "file" in spec and "model" not in spec:
        return {**spec, "file": change(spec["file"])}
    return with_parts(spec.get("model"), spec, lambda part, _: with_files(part, change))


def anchored(spec: Any, folder: Path) -> Any:
    """A spec from a file in `folder`, with the names of its files joined to that. Nothing is expanded."""

    def joined(each: Any) -> Any:
        named = isinstance(each, str) and each and names_a_file(each, folder)
        return folder / each.replace("\\", "/") if named else each

    return with_files(spec, joined)


def load_curve(spec: Spec | Curve, beta: float | None = None, **keys: Any) -> Curve:
    """The discount curve that a spec stands for.

    Parameters
    ----------
    spec
        Anything that `load_model` takes, or a curve.
    beta
        The beta of the flows. By default, the model's own.
    **keys
        What a table holds, as for `load_model`.

    Returns
    -------
    Curve

    Examples
    --------
    >>> round(longrate.load_curve("uk-2026").discount(100), 4)
    0.0778
    """
    if not isinstance(spec, Curve):
        return load_model(spec, **keys).curve(beta)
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


def names_a_file(spec: str, folder: Path) -> bool:
    """Whether text that is read in `folder` is a path, and not a catalog name, a rate or a slip for one."""
    if spec.strip().lower() in catalog.names() or _RATE_LIKE.fullmatch(spec.strip()):
        return False
    return _looks_like_a_path(Path(spec)) or any(map(is_file, (Path(spec), folder / spec)))


def _looks_like_a_path(path: Path) -> bool:
    return path.suffix[1:].isalpha() or len(path.parts) > 1
