"""Groups of flags made from the records whose fields they set, so that a new field is a new flag."""

from dataclasses import field, make_dataclass
from typing import Annotated, Any

from cyclopts import Parameter

from longrate.core.record import Record
from longrate.core.settings import Setting
from longrate.files.hints import ReadingKeys
from longrate.flags import as_flag

Files = Annotated[str, Parameter(required=True)]


def flag_for(key: str, *, has_opposite: bool = False) -> Parameter:
    """A switch that is on by default, or that answers a question either way, has an opposite."""
    opposite = as_flag(Setting(key, False)) if has_opposite else ()
    return Parameter(name=as_flag(Setting(key)), negative=opposite, show_default=False)


Strict = Annotated[bool, flag_for("strict", has_opposite=True)]


def flags_of(record: type[Record], group: str, without: str = "") -> Any:
    """A dataclass for cyclopts. Its `keywords()` are the flags that were given, by their fields' names."""

    def keywords(self: object) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    fields = []
    for key, each in record.model_fields.items():
        if key == without:
            continue
        flag = flag_for(key, has_opposite=each.default is True or each.annotation == bool | None)
        fields.append((key, Annotated[each.annotation | None, flag], field(default=None)))  # type: ignore[operator]
    namespace = {"keywords": keywords, "__doc__": record.__doc__}
    made = make_dataclass(record.__name__, fields, namespace=namespace, frozen=True, kw_only=True)
    made.__module__ = __name__  # Or cyclopts takes it for a built-in type.
    return Parameter(name="*", group=group)(made)


FileOptions: Any = flags_of(ReadingKeys, "Reading the file")
AS_FOUND = FileOptions()
"""The default for a command's file options."""
