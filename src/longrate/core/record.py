"""Checked, frozen records: one set of rules for model files and for Python callers."""

import inspect
import threading
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cache
from types import UnionType
from typing import TYPE_CHECKING, Annotated, Any, Union, get_args, get_origin

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from longrate.core.compounding import as_rate, parse_percent
from longrate.core.errors import InputError, ParameterError, nearest


def _number(value: Any) -> Any:
    if type(value) is not float and isinstance(value, bool | np.bool_ | str | bytes):
        raise ValueError(f"must be a number, not {value!r}")
    return value


def read_fraction(value: Any) -> Any:
    number = parse_percent(value, "this value") if isinstance(value, str) else _number(value)
    if isinstance(number, int | float) and 1e9 < abs(number) < np.inf:  # Its square must fit in a float.
        raise ValueError("this value is far too large. Check its unit")
    return number


def read_rate(value: Any) -> float:
    """`as_rate`, for a key of a record."""
    return read_fraction(as_rate(value, "this value"))


def written_rate(rate: float) -> float | str:
    """A rate as a model file must hold it to be read back."""
    return rate if abs(rate) < 1 else f"{Decimal(repr(rate)).scaleb(2):f}%"


Number = Annotated[float, BeforeValidator(_number)]
"""A finite number; neither text nor a truth value."""
Fraction = Annotated[float, BeforeValidator(read_fraction)]
"""A number or text such as "4%", of any size: a volatility or a probability."""
Rate = Annotated[float, BeforeValidator(read_rate), PlainSerializer(written_rate, when_used="json")]
"""An interest or growth rate. A bare number of 1 or more is taken for a percentage without its sign."""
Positive = Annotated[Number, Field(gt=0)]
Volatility = Annotated[Fraction, Field(ge=0)]
Probability = Annotated[Fraction, Field(ge=0, le=1)]


_BUILDING = threading.RLock()  # A record's checks are built on first use, which two threads must not share.

if TYPE_CHECKING:  # pydantic's metaclass has no public name.
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


def as_parameter(name: str, field: FieldInfo) -> inspect.Parameter:
    """A record's field as a parameter of a signature."""
    default = inspect.Parameter.empty
    if not field.is_required():
        default = field.get_default(call_default_factory=True, validated_data={})
    annotation = _without_checks(field.annotation)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _without_checks(annotation: Any) -> Any:
    """A type without its validators, which would fill a signature."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _without_checks(parts[0])
    if origin in (Union, UnionType):
        return Union[tuple(map(_without_checks, parts))]  # noqa: UP007
    if origin in (tuple, dict):
        return origin[tuple(map(_without_checks, parts))]
    return annotation


class _Checked(ModelMetaclass):
    """Turns pydantic's errors into ours when a record is called. Nested records keep their full key."""

    @property
    def __signature__(cls) -> inspect.Signature:
        """The keys, for `help` and editors: the record's own before those of its bases."""
        fields: Mapping[str, FieldInfo] = cls.model_fields  # type: ignore[attr-defined]
        keys = (key for base in cls.__mro__ for key in inspect.get_annotations(base) if key in fields)
        return inspect.Signature([as_parameter(key, fields[key]) for key in dict.fromkeys(keys)])

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        """pydantic sets its own, but only once the record has been used."""

    def __call__(cls, /, *positional: Any, **values: Any) -> Any:
        if not cls.__pydantic_complete__:  # type: ignore[attr-defined]
            with _BUILDING:
                cls.model_rebuild()  # type: ignore[attr-defined]
        try:
            return super().__call__(*positional, **values)
        except ValidationError as error:
            # A misspelt key also shows up as a missing one, and the misspelling is the cause.
            first = min(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
            raise ParameterError(_explain(first, cls)).about(*first["loc"]) from None


class Record(BaseModel, metaclass=_Checked):
    """Keyword-only and frozen. A validator raises ValueError, and the caller sees a ParameterError."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def non_default_fields(record: Record) -> dict[str, Any]:
    """The keys of a record that differ from their defaults."""

    def is_default(value: Any, default: Any) -> bool:
        return value is default or (isinstance(value, str | tuple | dict) and value == default)

    defaults = _defaults(type(record))
    return {key: value for key, value in vars(record).items() if not is_default(value, defaults[key])}


@cache
def _defaults(record: type[Record]) -> dict[str, Any]:
    return {key: {} if each.default_factory else each.default for key, each in record.model_fields.items()}


def check_format(version: object, latest: int) -> None:
    if version is None:
        raise InputError(f"The key 'format' is missing. Put format = {latest} on the first line.")
    if type(version) is not int or version < 1:
        raise InputError(f"format must be a whole number, not {version!r}. Write format = {latest}.").about(
            "format"
        )
    if version > latest:
        message = (
            f"format = {version} is newer than this release of longrate reads ({latest}). Upgrade longrate."
        )
        raise InputError(message).about("format")


def _explain(detail: ErrorDetails, record: Any) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in detail["loc"])[1:]
    if detail["type"] == "extra_forbidden":
        *parents, last = detail["loc"]
        return f"The key '{key}' is unknown. {nearest(str(last), _keys(record, parents))}"
    if detail["type"] == "missing":
        return f"The key '{key}' is missing. Add it."
    if detail["type"] == "value_error":
        cause = str(detail["ctx"]["error"]).rstrip(".")
    else:
        given = "" if isinstance(detail["input"], Mapping) else f", not {detail['input']!r:.60}"
        must = "must be a table of keys" if detail["type"] == "model_type" else detail["msg"]
        cause = must.replace("Input should", "must") + given
    cause += "" if cause.endswith("?") else "."
    return f"{key}: {cause}" if key else cause


def _keys(record: Any, path: list[int | str]) -> list[str]:
    """The keys allowed at `path` inside a record."""
    records = [record]
    for part in path:
        fields = [each.model_fields[part] for each in records if part in each.model_fields]
        records = [inner for field in fields for inner in _records_in(field.annotation)] or records
    return [key for each in records for key in each.model_fields]


def _records_in(annotation: Any) -> Iterator[Any]:
    if isinstance(annotation, _Checked):
        yield annotation
    for argument in get_args(annotation):
        yield from _records_in(argument)
