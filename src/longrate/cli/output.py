"""Where a command's result goes: results to standard output, notes and progress to standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from longrate.api.saving import extension_of, save
from longrate.cli.invocation import command_line
from longrate.core.results import Progress, Result
from longrate.report.text import csv_text, json_text, notes_text, printable, provisional_text, terminal_text


@Parameter(name="*", group="Output")
@dataclass(frozen=True, kw_only=True)
class Output:
    """The flags that every command shares.

    Parameters
    ----------
    format
        What goes to standard output.
    out
        Also write a file; repeatable. Its extension picks the kind: .csv, .json, .txt, .html, .svg, .png,
        .xlsx (value, compare, curve, steps, propose, paths) or .toml (the project, for value and read; the
        model, for fit, make, steps, propose and paths).
    details
        Show the supporting tables, and every note and assumption.
    """

    format: Literal["table", "csv", "json"] = "table"
    out: Annotated[tuple[Path, ...], Parameter(show_default=False)] = ()
    details: bool = False

    def __post_init__(self) -> None:
        for path in self.out:  # Refused before any long work starts.
            extension_of(path)

    def emit(self, result: Result) -> None:
        for path in self.out:
            save(result, path, command=command_line())
        if self.format == "table":
            text, notes = terminal_text(result, details=self.details)
        else:
            if result.unsettled:
                print(provisional_text(result, details=self.details), file=sys.stderr)
            conventions = result.document().conventions if self.format == "csv" else ()
            text = csv_text(result) if self.format == "csv" else json_text(result)
            notes = "".join(f"Note: {printable(each)}\n" for each in conventions) + notes_text(result)
        sys.stdout.write(text)
        sys.stdout.flush()
        sys.stderr.write(notes)
        for path in self.out:
            print(printable(f"Wrote {path}"), file=sys.stderr)


TERMINAL = Output()
"""The default for a command's `output` parameter."""


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal. It disappears when the work ends."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(escape(printable(title)), total=1)
        yield lambda share: bar.update(task, completed=share)
