"""Where a table comes from: a path, standard input, an upload or a DataFrame."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from longrate.core.errors import InputError
from longrate.core.results import InputFile

if TYPE_CHECKING:
    import pandas

MAX_BYTES = 250_000_000
"""The largest file, and the most that a workbook may unpack to."""


@dataclass(frozen=True)
class Upload:
    """A file held in memory. Its name is only a label, never a path."""

    name: str
    content: bytes = field(repr=False)


Source: TypeAlias = Union[str, os.PathLike[str], Upload, "pandas.DataFrame"]
"""A table to read. The text "-" is standard input."""


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")  # Whoever holds a DataFrame has loaded it.
    return pandas is not None and isinstance(source, pandas.DataFrame | pandas.Series)


def each_source(sources: Source | Sequence[Source]) -> list[Source]:
    """One source or several, as a list."""
    if isinstance(sources, str | bytes) or not isinstance(sources, Sequence):
        return [sources]
    if not sources:
        raise InputError("No file was given. Give at least one.")
    return list(sources)


def read_bytes(source: Source) -> tuple[bytes, InputFile]:
    """A file's content, and the record of it that results carry."""
    path = None
    if isinstance(source, Upload):
        name, content = source.name, source.content
    elif isinstance(source, str) and source in ("-", "\N{MINUS SIGN}"):
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing was piped to standard input. Pipe a table in, or name a file.")
        name, content = "standard input", sys.stdin.buffer.read(MAX_BYTES + 1)
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        name, content = path.name, _read(path)
    else:
        raise InputError(f"A {type(source).__name__} is not a table. Give a file's path or a DataFrame.")
    if len(content) > MAX_BYTES:
        raise too_large(name)
    return content, InputFile.of(name, content, path)


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} holds more than {MAX_BYTES // 10**6} MB, the most that longrate reads. "
        "Copy the table that you need to a new file."
    )


def _read(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if path.stat().st_size > MAX_BYTES:
            raise too_large(path.name)
        with path.open("rb") as file:
            return file.read() if path.is_file() else file.read(MAX_BYTES + 1)  # A pipe has no size.
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(f"The file {path} was not found. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check its permissions, and close it in other programs."
        ) from None
