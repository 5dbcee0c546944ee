"""From a spec (a catalog name, a rate, a path or a mapping) to a model or a curve."""

import os
import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from longrate import catalog
from longrate.analysis.curve_questions import settled_curves
from longrate.core.compounding import Compounding, parse_percent, percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import extend_with_note
from longrate.core.errors import InputError, LongrateError, nearest
from longrate.core.notes import Note
from longrate.core.record import Record, read_rate
from longrate.core.results import Result
from longrate.core.settings import Setting, worded
from longrate.core.timing import Label, Origin, is_calendar
from longrate.files.cells.sources import is_file, read_bytes
from longrate.files.layout import CurveKind, CurveUnit, CurveYears
from longrate.files.model_files import parse_model
from longrate.models.base import Model, price_keys
from longrate.models.kinds import PART_KEYS, model_from, with_parts
from longrate.models.schedules import Flat


def _start(text: str) -> Label:
    return float(text) if text.isdecimal() else date.fromisoformat(text)


def _checked_start(given: Any) -> str | None:
    if given is None:
        return None
    with suppress(ValueError):
        if is_calendar(_start(str(given))):
            return str(given)
    raise ValueError(f"must be a year such as 2026, or a date such as 2026-06-30, not {given!r:.40}")


def _date_as_text(given: Any) -> Any:
    return given.isoformat() if isinstance(given, date) else given


def _checked_adjustment(given: Any) -> float | None:
    if given is None:
        return None
    if not 0 <= (rate := read_rate(given)) <= 0.02:
        raise ValueError(f"must be from 0% to 2%, not {percent(rate)}. Ten basis points are 0.1%")
    return rate


class CurveKeys(Record):
    """What a curve's file leaves open.

    Parameters
    ----------
    curve_kind
        Whether a CSV file or workbook holds factors, spot rates, forward rates, or par (swap) rates.
    curve_column
        Which of its columns is the curve; or which date, where it has a curve for each.
    curve_sheet
        Which of its sheets holds it.
    curve_unit
        How its numbers are written.
    curve_compounding
        How its rates compound.
    curve_frequency
        How many coupons a year its par rates pay.
    curve_credit_adjustment
        What to take off its par rates for credit risk before they are bootstrapped, such as 0.1%.
    curve_years
        Whether each rate holds up to the year beside it, from that year, or after it.
    curve_start
        The year or date from which a table of years or dates counts.
    curve_nominal
        Whether a curve that does not say, such as a bare rate or a table, is nominal or real.
    seed
        For uncertain scales, and for a model whose file stores no simulated curve. By default 0.
    """

    curve_kind: CurveKind | None = None
    curve_column: Annotated[str | None, BeforeValidator(_date_as_text)] = None
    curve_sheet: str | None = None
    curve_unit: CurveUnit | None = None
    curve_compounding: Compounding | None = None
    curve_frequency: Annotated[int, Field(ge=1, le=13, strict=True)] | None = None
    curve_credit_adjustment: Annotated[float | str | None, BeforeValidator(_checked_adjustment)] = None
    curve_years: CurveYears | None = None
    curve_start: Annotated[str | None, BeforeValidator(_checked_start)] = None
    curve_nominal: bool | None = None
    seed: int | None = None


@dataclass(frozen=True)
class CommandSpec:
    """One of a command's specs, with the command's curve keys. The command asks its questions."""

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
    strict: bool = True,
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
    strict
        Raise `UnsettledError` if a file leaves a question open. With False, the model is provisional.
    **keys
        The other flags for curves, such as `curve_column`, `curve_frequency` and `curve_nominal`. One that
        has no effect is an error.

    Returns
    -------
    Model

    Examples
    --------
    >>> longrate.load_model("uk-2026").bands[0].rate
    0.03
    """
    if isinstance(spec, Curve):
        raise InputError(f"The curve {spec.name} is built, so it has no model. Pass its model or its name.")
    if isinstance(spec, CommandSpec):
        return _load(spec, _Context(CurveKeys()))
    curve_keys = keys_for([spec], {"kind": kind, "unit": unit, "compounding": compounding, **keys})
    model = _load(CommandSpec(spec, curve_keys), _Context(curve_keys))
    if strict and model._has_open_question and not isinstance(spec, Model | Result):
        curves_as_asked([spec], curve_keys, strict=True)
    return model


def keys_from(keywords: Mapping[str, Any], before: CurveKeys | None = None) -> CurveKeys:
    """Python's keywords as curve keys. They may leave out their "curve_", and override those `before`."""
    keys = {key: getattr(before, key) for key in CurveKeys.model_fields if before}
    for key, value in keywords.items():
        if value is not None:
            keys[key if key == "seed" else f"curve_{key.removeprefix('curve_')}"] = value
    return CurveKeys(**keys)


_NEEDS = {
    "curve_kind": "a table",
    "curve_column": "a table",
    "curve_sheet": "a workbook",
    "curve_unit": "a table",
    "curve_compounding": "a table of rates; a bare rate is always annual",
    "curve_frequency": "a table of par rates",
    "curve_credit_adjustment": "a table of par rates",
    "curve_years": "a table of spot or forward rates with one time for each",
    "curve_start": "a table of calendar years or dates",
    "curve_nominal": "a rate or a table that does not say whether it is real or nominal",
}


def idle_keys(keys: CurveKeys, specs: Iterable[Any], among: Container[str] = _NEEDS) -> list[str]:
    """Those of the `curve_` keys that are given, and bear on none of the specs."""
    context = _Context(keys)
    idle = [key for key in _NEEDS if key in among and getattr(keys, key) is not None]
    for spec in specs:
        if not idle:
            break
        try:
            _load(spec, context)
        except LongrateError:  # That is the fault to report, when the curve is loaded for use.
            return []
        idle = [key for key in idle if key not in context.used]
    return idle


def require_effect(keys: CurveKeys, specs: Iterable[Any], among: Container[str] = _NEEDS) -> None:
    """Refuse a `curve_` key that bears on none of the specs."""
    for key in idle_keys(keys, specs, among):
        setting = Setting(key, keys.curve_nominal if key == "curve_nominal" else None)
        message = f"{setting} has no effect on any curve here, so leave it out. It is for {_NEEDS[key]}."
        if key == "curve_nominal":
            message += " To change a curve's prices, make a 'converted' curve of it."
        raise InputError(message).about(key)


def keys_for(specs: Sequence[Any], keywords: Mapping[str, Any]) -> CurveKeys:
    """The keywords of a call that takes only curves, each of which must bear on one of them."""
    require_effect(keys := keys_from(keywords), specs)
    if keys.seed is not None and not any(_load(spec, _Context(keys))._takes_seed for spec in specs):
        raise InputError(
            f"{Setting('seed')} has no effect, since every curve here is exact or has a stored simulation. "
            "Leave it out."
        )
    return keys


def load_part(spec: Spec | Curve, nominal: bool | None, is_inflation: bool) -> Model:
    """A part that was given to a model's class."""
    return _load(spec, _Context(CurveKeys(curve_nominal=nominal), depth=1, is_inflation=is_inflation))


@dataclass(frozen=True)
class _Context:
    """Where a spec stands, and the keys by which its tables are read."""

    keys: CurveKeys
    origin: Origin | None = None
    depth: int = 0  # How many models it is inside.
    is_inflation: bool = False
    within: tuple[Path, ...] = ()  # The model files among those.
    used: set[str] = field(default_factory=set)  # The keys that have reached a curve that they bear on.

    def with_keys(self, /, **keywords: Any) -> "_Context":
        return replace(self, keys=keys_from(keywords, self.keys))


def _load(spec: Any, context: _Context) -> Model:
    model = _as_written(spec, context)
    priced = model._marked_nominal(context.keys.curve_nominal)
    settles_prices = priced is not model
    confirms_prices = model.nominal == context.keys.curve_nominal
    if settles_prices or confirms_prices:
        context.used.add("curve_nominal")
    return priced


def _as_written(spec: Any, context: _Context) -> Model:
    match spec:
        case Model():
            return spec
        case Result() if isinstance(model := getattr(spec, "model", None), Model):
            model._inputs = spec.inputs
            return model
        case CommandSpec():
            model = _load(spec.spec, replace(context, keys=spec.keys, origin=spec.origin or context.origin))
            return model if spec.keys.seed is None else model.seeded(spec.keys.seed)
        case Curve():
            from longrate.models.user_curves import BuiltCurve

            return BuiltCurve(built=spec, name=spec.name or None, **price_keys(spec))
        case Mapping() if "file" in spec and "model" not in spec:
            if not isinstance(spec["file"], str | os.PathLike) or str(spec["file"]).lower().endswith(".toml"):
                raise InputError("file: give the name of a table. A model file is a part by its name alone.")
            return _from_own_keys(spec, context)
        case Mapping():
            return _from_keys(spec, context)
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
            return _from_file(path, context) if path.suffix.lower() == ".toml" else _from_table(path, context)
    raise InputError(f"{spec!r:.60} is not a model. Give a catalog name, a rate such as '3.5%', or a file.")


def _from_own_keys(spec: Mapping[str, Any], context: _Context) -> Model:
    """A table's own keys override those for all curves, and its own heading."""
    keywords = {key: value for key, value in spec.items() if key != "file"}
    own = keys_from(keywords)
    inside = replace(context.with_keys(**keywords), used=set())
    model = _from_table(Path(spec["file"]), inside)
    context.used.update(inside.used - own.model_fields_set)
    return model if own.curve_nominal is None else model._replace_keeping_inputs(nominal=own.curve_nominal)


def _from_keys(keys: Mapping[str, Any], context: _Context) -> Model:
    if (kind := str(keys.get("model"))) not in PART_KEYS:
        return model_from(keys)
    from longrate.models.composite import DEEPEST, TOO_DEEP, loaded_parts

    if context.depth >= DEEPEST:
        raise InputError(TOO_DEEP)
    inside = replace(context, depth=context.depth + 1)

    def load(part: Any, nominal: bool | None, is_inflation: bool) -> Model:
        own = replace(inside, is_inflation=is_inflation or context.is_inflation)
        return _load(part, own.with_keys(nominal=nominal))

    return model_from(loaded_parts(kind, keys, load))


def _from_file(path: Path, context: _Context) -> Model:
    """A model file says for itself how its tables are read, and whether it is nominal."""
    if (whole := Path(os.path.normpath(path.absolute()))) in context.within:
        raise InputError(f"{path.name} includes itself. Name another file as the part.")
    inside = replace(context, keys=CurveKeys(), within=(*context.within, whole), used=set())
    content, file = read_bytes(path)
    with worded(_in_a_part):
        model = parse_model(content, str(path), lambda keys: _from_keys(anchored(keys, path.parent), inside))
    model._inputs = (file,)
    return model


def _in_a_part(setting: Setting) -> str:
    return f'{{ file = "...", {Setting(setting.name, setting.value or "...", of_line=True)} }} as the part'


def _asked_of_a_part(asked: Note) -> Note:
    """A command's keys do not reach the tables that a model file names, so that file must answer."""
    own = [each for each in asked.answers if each.edit[0].name in CurveKeys.model_fields]
    if not own:
        return asked
    ways = " or ".join(str(replace(each.edit[0], of_line=True)) for each in own)
    advice = f'In the model file, give the part as {{ file = "...", KEY }}, with {ways}.'
    others = tuple(each for each in asked.answers if each not in own)
    return replace(asked, answers=others, advice=advice.replace("{", "{{").replace("}", "}}"), settings=())


def _from_table(path: Path, context: _Context) -> Model:
    from longrate.files.cells.books import open_book
    from longrate.files.extract.curves import extract_curve
    from longrate.files.reader import infer_curve, infer_inflation

    keys = context.keys
    is_text = path.suffix.lower() in (".csv", ".tsv", ".txt")
    book = open_book(path, None if is_text else keys.curve_sheet)
    of_inflation = infer_inflation(book, keys.curve_kind) if context.is_inflation else None
    layout = of_inflation or infer_curve(
        book,
        keys.curve_kind,
        keys.curve_unit,
        keys.curve_compounding,
        keys.curve_column,
        keys.curve_frequency,
        context.origin.label if context.origin else None,
    )
    layout = replace(layout, credit_adjustment=float(keys.curve_credit_adjustment or 0))
    is_one_of_many = keys.curve_column or layout.is_dated
    name = f"{book.stem} ({layout.table.name_of(layout.cells)})" if is_one_of_many else book.stem
    start = None if keys.curve_start is None else _start(keys.curve_start)
    model = extract_curve(layout, name, context.origin, start, keys.curve_years)
    model._inputs = book.inputs
    if context.within:
        model._with_reading_notes(tuple(map(_asked_of_a_part, model._reading_notes)))
    bears = {
        "curve_sheet": bool(book.visible),
        "curve_compounding": layout.kind != "factor",
        "curve_frequency": layout.kind == "par",
        "curve_credit_adjustment": layout.kind == "par",
        "curve_years": layout.may_be_bands,
        "curve_start": is_calendar(layout.table.times[0]),
        "curve_nominal": False,  # That is judged of the model.
    }
    context.used.update(key for key in _NEEDS if bears.get(key, True))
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
        if isinstance(each, str) and each and names_a_file(each, folder):
            return folder / each.replace("\\", "/")
        return each

    return with_files(spec, joined)


def load_curve(spec: Spec | Curve, beta: float | None = None, *, strict: bool = True, **keys: Any) -> Curve:
    """The discount curve that a spec stands for.

    Parameters
    ----------
    spec
        Anything that `load_model` takes, or a curve.
    beta
        The beta of the flows. By default, the model's own.
    strict
        Raise `UnsettledError` if a question is open. With False, the curve is provisional. A curve that is
        built already is taken as it is.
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
    is_built = isinstance(spec, Curve)
    return curves_as_asked([spec], keys_for([spec], keys), beta=beta, strict=strict and not is_built)[0]


def source_of(spec: Spec | Curve, keys: CurveKeys, origin: Origin | None = None) -> Model | Curve:
    """The model that a spec stands for, or a curve that is built already, as the keys make it."""
    if isinstance(spec, Curve) and (spec.prices_stated or keys.curve_nominal is None):
        return spec
    model = _load(CommandSpec(spec, keys, origin), _Context(keys))
    return model.curve() if isinstance(spec, Curve) else model


def curve_as_asked(spec: Spec | Curve, beta: float | None, extend: bool) -> Curve:
    """The curve at a beta, and extended if that is asked for. Its questions stay in its notes."""
    source = source_of(spec, CurveKeys())
    if isinstance(source, Curve) and beta is not None:
        raise InputError(
            f"The curve {source.name} is built, so its beta is fixed. Pass its model or its name."
        )
    curve = source if isinstance(source, Curve) else source.curve(beta)
    return extend_with_note(curve) if extend else curve


def curves_as_asked(
    specs: Sequence[Spec | Curve],
    keys: CurveKeys,
    *,
    beta: float | None = None,
    extend: bool = False,
    at: Sequence[float] | None = None,
    strict: bool,
) -> list[Curve]:
    """Several curves, with their questions weighed at the years `at`, or by default along their length."""

    def build(more: Mapping[str, Any]) -> list[Curve]:
        sources = [source_of(spec, keys_from(more, keys)) for spec in specs]  # Before any is simulated.
        return [curve_as_asked(source, beta, extend) for source in sources]

    return settled_curves(build, at, strict=strict)


def each_spec(specs: Any) -> list[Any]:
    """One spec or several, as a list."""
    if isinstance(specs, str | Mapping | Model) or not isinstance(specs, Iterable):
        return [specs]
    if not (listed := list(specs)):
        raise InputError("No curve was given. Name at least one, such as uk-2026 or 3.5%.")
    return listed


def names_a_file(spec: str, folder: Path) -> bool:
    """Whether text that is read in `folder` is a path, and not a catalog name, a rate or a slip for one."""
    if spec.strip().lower() in catalog.names() or _RATE_LIKE.fullmatch(spec.strip()):
        return False
    return _looks_like_a_path(Path(spec)) or any(map(is_file, (Path(spec), folder / spec)))


def _looks_like_a_path(path: Path) -> bool:
    return path.suffix[1:].isalpha() or len(path.parts) > 1
