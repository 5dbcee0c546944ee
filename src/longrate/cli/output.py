"""Where a command's result goes: results to standard output, notes to standard error."""

import os
import stat
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from longrate.cli.invocation import command_line
from longrate.core.errors import InputError
from longrate.core.results import Result
from longrate.core.text import printable
from longrate.files.writing import EXTENSIONS, check_writable, extension_of


@Parameter(name="*", group="Output")
@dataclass(frozen=True, kw_only=True)
class Output:
    """The flags that every command shares.

    Parameters
    ----------
    format
        What goes to standard output.
    out
        Also write a file; repeatable. Its extension picks the kind: .csv, .json, .txt, .html, .docx, .svg,
        .png, .xlsx (value, audit, compare, curve, steps, propose, paths), .toml (the project, for value,
        audit and read; the model, for curve, fit, make, steps, propose and paths) or .zip (the project
        frozen with its files).
    details
        Show the supporting tables, and every note and assumption.
    """

    format: Literal["table", "csv", "json"] = "table"
    out: Annotated[tuple[Path, ...], Parameter(show_default=False)] = ()
    details: bool = False

    def __post_init__(self) -> None:
        for path in self.out:  # Refused before any long work starts.
            extension_of(path)
            check_writable(path)

    @property
    def saves_project(self) -> bool:
        return any(extension_of(path) in (".toml", ".zip") for path in self.out)

    def refuse(self, *extensions: str) -> None:
        """Refuse these kinds of file, and .zip, before a slow command whose result cannot give them."""
        extensions += (".zip",)
        for path in self.out:
            if extension_of(path) in extensions:
                others = ", ".join(each for each in EXTENSIONS if each not in extensions)
                raise InputError(f"This result cannot be written as {path}. End its name in {others}.")

    def emit(self, result: Result) -> None:
        from longrate.api.saving import write
        from longrate.report.text import (
            csv_text,
            for_excel,
            json_text,
            notes_text,
            provisional_text,
            terminal_text,
        )

        backups = {path: write(result, path, command_line()) for path in self.out}
        if self.format == "table":
            text, notes = terminal_text(result, details=self.details)
        else:
            if result.unsettled:
                print(provisional_text(result, details=self.details), file=sys.stderr)
            notes = notes_text(result)
            if self.format == "csv":  # A CSV file has no place for the conventions, so they are notes.
                conventions = [f"Note: {printable(each)}\n" for each in result.document().conventions]
                text, notes = csv_text(result), "".join(conventions) + notes
                if _starts_a_file():
                    text = for_excel(text)
            else:
                text = json_text(result)
        sys.stdout.write(text)
        sys.stdout.flush()
        sys.stderr.write(notes)
        for path, old in backups.items():
            replaced = f". It replaces another, which is kept as {old.name}." if old else ""
            print(printable(f"Wrote {path}{replaced}"), file=sys.stderr)


def _starts_a_file() -> bool:
    """Whether standard output goes to an empty file, and not to a pipe or the screen."""
    try:
        status = os.fstat(sys.stdout.fileno())
    except OSError:
        return False
    return stat.S_ISREG(status.st_mode) and status.st_size == 0


TERMINAL = Output()
"""The default for a command's `output` parameter."""
