"""The form for each kind of model, read off the types of its record."""

from functools import cache
from pkgutil import resolve_name
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from longrate.core.record import Record, read_fraction, read_rate
from longrate.models.base import Model
from longrate.models.consumption import ConsumptionModel
from longrate.models.distributions import DISTRIBUTIONS, Distribution
from longrate.models.kinds import KINDS, PART_KEYS
from longrate.models.stored_warnings import UNSETTLED
from longrate.project.curve_specs import CurveKeys
from longrate.web.curves import labels
from longrate.web.exchange import Keys

_NO_PERCENT = ("weights", "variance")
_NOT_NEGATIVE = (
    "volatility",
    "variance",
    "disaster_probability",
)  # Checked in code, since they may be uncertain.


@cache
def forms() -> Keys:
    kinds = {}
    for kind in KINDS:
        title, about = labels.KINDS.get(kind, (kind, ""))
        kinds[kind] = {"title": title, "about": about, "fields": fields_of(kind)}
    return {
        "kinds": kinds,
        "unsettled": UNSETTLED,
        "distributions": {kind: _fields(record, kind) for kind, record in DISTRIBUTIONS.items()},
        "table": [each for each in _fields(CurveKeys, "") if each["key"] != "seed"],
    }


@cache
def fields_of(kind: str) -> list[Keys]:
    """A kind's form: its own keys, and those shared by all models that bear on its numbers."""
    record = resolve_name(f"longrate.models.{KINDS[kind]}")
    fields = {each["key"]: each for each in _fields(record, kind, skip=("fit", "simulated", "quoted"))}
    keys = [key for key in fields if key not in Model.model_fields]
    if issubclass(record, ConsumptionModel):
        keys.insert(0, "beta")
    elif kind in ("flat", *PART_KEYS):
        keys.append("beta")
    if kind not in PART_KEYS:
        keys.append("nominal")
    if "years" in keys:  # The horizon comes last.
        keys.remove("years")
        keys.append("years")
    return [fields[key] for key in keys]


def _fields(record: type[Record], kind: str, skip: tuple[str, ...] = ()) -> list[Keys]:
    fields = []
    for key, field in record.model_fields.items():
        if key not in skip:
            label, hint = labels.words_for(kind, key)
            default = None if field.is_required() else field.default
            keys = {
                "key": key,
                "label": label,
                "hint": hint,
                "needed": field.is_required(),
                "default": default,
            }
            fields.append(keys | _control(field.annotation, field.metadata, key, kind))
    return fields


def _control(annotation: Any, marks: list[Any], key: str, kind: str) -> Keys:
    """The control for a type. `marks` are the validators and bounds that it is annotated with."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        more = [
            x for each in arguments[1:] for x in (each.metadata if isinstance(each, FieldInfo) else [each])
        ]
        return _control(arguments[0], [*marks, *more], key, kind)
    if Distribution in arguments:
        bounds = {"least": 0} if key in _NOT_NEGATIVE else {}
        return {"type": "uncertain", "percent": key not in _NO_PERCENT, **bounds}
    if origin in (Union, UnionType):
        return _control(next(each for each in arguments if each is not NoneType), marks, key, kind)
    if origin is Literal:
        return {"type": "choice", "values": arguments}
    if origin is tuple:
        length = None if arguments[-1] is ... else len(arguments)
        return {"type": "list", "length": length, "item": _control(arguments[0], [], key, kind)}
    if origin is dict:
        return {"type": "mapping"}
    if annotation in (bool, str):
        return {"type": "tick" if annotation is bool else "text"}
    if annotation is Model:
        return {"type": "part"}
    if issubclass(annotation, Record):
        return {"type": "record", "fields": _fields(annotation, kind)}
    return _number_control(annotation, marks, key)


def _number_control(annotation: Any, marks: list[Any], key: str) -> Keys:
    is_rate = any(getattr(mark, "func", None) in (read_rate, read_fraction) for mark in marks)
    control = {"type": "number", "whole": annotation is int, "percent": is_rate and key not in _NO_PERCENT}
    for mark in marks:
        for bound, name in (("ge", "least"), ("gt", "above"), ("le", "most")):
            if hasattr(mark, bound):
                control[name] = getattr(mark, bound)
    return control
