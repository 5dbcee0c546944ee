"""What the commands on histories share: their groups of flags, and the checks before any long work."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from longrate.api.history_requests import HistoryRequest
from longrate.cli.flag_groups import flags_of
from longrate.cli.invocation import command_line
from longrate.cli.output import Output
from longrate.files.cells.sources import require_found
from longrate.files.hints import ReadingKeys
from longrate.files.writing import check_writable

Histories = Annotated[str, Parameter(name="FILES", required=True)]

_FIELDS_BY_GROUP = {
    "Sample": ("start", "end", "exclude", "keep_hyperinflation", "run", "country"),
    "Columns": (
        *("short", "long", "prices", "consumption", "population"),
        *("units", "rates_are", "prices_are", "real", "as_written", "read_as"),
    ),
    "Simulation": ("start_rate", "years", "method", "paths", "target_error"),
    "Reading the file": tuple(ReadingKeys.model_fields),
}
_GROUPS = {name: group for group, names in _FIELDS_BY_GROUP.items() for name in names}


def history_flags(request: type[HistoryRequest], **types: Any) -> Any:
    return flags_of(request, without=("progress", "command"), types=types, groups=_GROUPS)


def run_on_histories(
    function: Callable[..., Any], files: Sequence[str], keywords: dict[str, Any], output: Output
) -> None:
    data_files = [Path(name) for name in files if not name.lower().endswith(".toml")]
    for path in output.out:
        check_writable(path, data_files)
    require_found(files)
    output.emit(function(files, **keywords, command=command_line()))


def is_for_every_country(keywords: dict[str, Any]) -> bool:
    return keywords.get("country", "").lower() == "all"
