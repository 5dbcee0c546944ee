"""Flags from records. `flags_of` makes a flag of each field, with its help from the record's docstring."""

from collections.abc import Container, Mapping
from dataclasses import field, make_dataclass
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from cyclopts import Parameter
from pydantic.fields import FieldInfo

from longrate.core.compounding import percent
from longrate.core.record import Record
from longrate.core.request import PARAMETERS_HEADING, parameters_help
from longrate.core.settings import Setting
from longrate.files.hints import ReadingKeys
from longrate.flags import as_flag

Files = Annotated[str, Parameter(required=True)]
Strict = Annotated[bool, Parameter(negative=as_flag(Setting("strict", False)), show_default=False)]


def flags_of(
    record: type[Record],
    group: str = "Parameters",
    *,
    without: Container[str] = (),
    types: Mapping[str, Any] | None = None,
    groups: Mapping[str, str] | None = None,
) -> Any:
    """A dataclass for cyclopts. Its `keywords()` are the flags that were given, by their fields' names.

    Parameters
    ----------
    record
        The record whose fields become flags.
    group
        The heading under which the help lists them.
    without
        The fields that are not flags.
    types
        By field, the type to read the flag as, where Python takes more than can be typed.
    groups
        By field, another heading than `group`.
    """

    def keywords(self: object) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    fields = []
    for name, info in record.model_fields.items():
        if name in without:
            continue
        flag_type = (types or {}).get(name) or _flag_type(info)
        flag = Parameter(
            name=as_flag(Setting(name)),
            negative=as_flag(Setting(name, False)) if _has_opposite(info) else (),
            group=(groups or {}).get(name, group),
            show_default=_default_text(info) or False,
        )
        fields.append((name, Annotated[flag_type | None, flag], field(default=None)))  # type: ignore[valid-type]
    namespace = {"keywords": keywords, "__doc__": PARAMETERS_HEADING + parameters_help(record)}
    flags = make_dataclass(record.__name__, fields, namespace=namespace, frozen=True, kw_only=True)
    flags.__module__ = __name__  # Or cyclopts takes it for a built-in type.
    return Parameter(name="*")(flags)


def _takes_text(info: FieldInfo) -> bool:
    """Whether text is one of the field's types. A rate is then read as text, so that it needs its % sign."""
    return get_origin(info.annotation) in (Union, UnionType) and str in get_args(info.annotation)


def _flag_type(info: FieldInfo) -> Any:
    return str if _takes_text(info) else info.annotation


def _has_opposite(info: FieldInfo) -> bool:
    """A switch has an opposite if it is on by default, or if it answers a question either way."""
    return info.default is True or info.annotation == bool | None


def _default_text(info: FieldInfo) -> str:
    """The default as it would be typed, or nothing for a switch or a flag that has none."""
    if info.default is None or isinstance(info.default, bool):
        return ""
    if isinstance(info.default, tuple):
        return ",".join(map(str, info.default))
    is_rate = _takes_text(info) and isinstance(info.default, float)
    return percent(info.default) if is_rate else str(info.default)


ReadingFlags: Any = flags_of(ReadingKeys, "Reading the file")
NO_READING_FLAGS = ReadingFlags()
