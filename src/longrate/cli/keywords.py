"""A command made from a function of history files, with its keywords as flags."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from longrate.api.fit_keywords import RATES, SIMULATION
from longrate.cli.file_options import AS_FOUND, FileOptions, Files
from longrate.cli.invocation import command_line
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import percent
from longrate.core.settings import Setting
from longrate.files.cells.sources import require_found
from longrate.files.writing import check_writable
from longrate.flags import as_flag

_NOT_FLAGS = ("sources", "progress", "command", "keywords")
_GROUPS = {
    **dict.fromkeys(("start", "end", "exclude", "keep_hyperinflation", "run", "country"), "Sample"),
    **dict.fromkeys(
        ("short", *RATES, "real", "consumption", "population", "as_written", "read_as"), "Columns"
    ),
    **{name: "Simulation" for name in SIMULATION if name != "seed"},
}
# A rate is typed as text, so that it must carry its % sign.
_RATE_TYPES: dict[Any, Any] = {float | str: str, float | str | None: str | None}
_TYPES: dict[str, Any] = {
    "exclude": Annotated[tuple[str, ...], Parameter(show_default=False)],
    "as_written": Annotated[tuple[str, ...], Parameter(show_default=False)],
    "read_as": Annotated[tuple[str, ...], Parameter(show_default=False)],
    "bounds": Annotated[tuple[str, str] | None, Parameter(allow_leading_hyphen=True)],
    "executor": str | None,
}


def _flag(keyword: inspect.Parameter) -> inspect.Parameter:
    name, kind, default = keyword.name, keyword.annotation, keyword.default
    if kind in _RATE_TYPES:
        kind, default = _RATE_TYPES[kind], None if default is None else percent(default)
    if is_dataclass(kind):  # A group of flags.
        return keyword
    opposite = as_flag(Setting(name, False)) if default is True or kind == bool | None else ()
    flag = Parameter(name=as_flag(Setting(name)), negative=opposite, group=_GROUPS.get(name, "Parameters"))
    return keyword.replace(annotation=Annotated[_TYPES.get(name, kind), flag], default=default)


def command_of(fit: Callable[..., Any], cannot_write: tuple[str, ...] = (".xlsx",)) -> Callable[..., None]:
    def run(
        *files: Files, reading: FileOptions = AS_FOUND, output: Output = TERMINAL, **keywords: Any
    ) -> None:
        output.refuse(*cannot_write, *[".toml"] * (str(keywords.get("country")).lower() == "all"))
        for path in output.out:
            check_writable(path, [Path(name) for name in files if not name.lower().endswith(".toml")])
        require_found(files)
        output.emit(fit(files, **keywords, **reading.keywords(), command=command_line()))

    files, reading, output, _ = inspect.signature(run).parameters.values()
    flags = [
        _flag(each) for each in inspect.signature(fit).parameters.values() if each.name not in _NOT_FLAGS
    ]
    parameters = [files, *flags, reading, output]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    run.__doc__ = (fit.__doc__ or "").partition("\n**keywords")[0].replace("\nsources\n", "\nfiles\n")
    return run
