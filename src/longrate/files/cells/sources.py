"""Where a table comes from: a path, standard input, an upload or a DataFrame."""

import os
import posixpath
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, BinaryIO, TypeAlias, Union

from longrate.core.errors import InputError
from longrate.core.results import InputFile
from longrate.files.cells.archives import member_at
from longrate.files.cells.limits import TABLES, Limit

if TYPE_CHECKING:
    import pandas

_PIECE = 1 << 20
_STANDARD_INPUT = ("-", "\N{MINUS SIGN}")


@dataclass(frozen=True)
class Upload:
    """A file held in memory. Its name is only a label, never a path."""

    name: str
    content: bytes = field(repr=False)


Source: TypeAlias = Union[str, os.PathLike[str], Upload, "pandas.DataFrame"]
"""A table to read. The text "-" is standard input."""
Sources: TypeAlias = Source | Sequence[Source] | Mapping[str, Source]


class NotGiven(InputError):
    """A path that is not among the only files."""

    def __init__(self, path: str) -> None:
        super().__init__(f"The file {path} is needed, and is not among those given. Add it.")
        self.path = path


_ONLY: ContextVar[dict[str, Upload] | None] = ContextVar("only", default=None)


@contextmanager
def only_files(uploads: Iterable[Upload] = ()) -> Iterator[None]:
    """Within this, no path reaches the disk: it means the upload of that name, or nothing."""
    token = _ONLY.set({_whole_name(upload.name): upload for upload in uploads})
    try:
        yield
    finally:
        _ONLY.reset(token)


def reaches_disk() -> bool:
    return _ONLY.get() is None


def is_file(path: str | os.PathLike[str]) -> bool:
    """Whether a path means a file. Unlike `Path.is_file`, this tolerates any text."""
    if (only := _ONLY.get()) is not None:
        return _whole_name(path) in only
    return os.path.isfile(path) or member_at(Path(path)) is not None  # noqa: PTH113


def _whole_name(path: str | os.PathLike[str]) -> str:
    """A path as a key among the uploads. Folders count, since 2024/rates.csv is not 2025/rates.csv."""
    return posixpath.normpath(PureWindowsPath(path).as_posix())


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


def read_bytes(source: Source, limit: Limit = TABLES) -> tuple[bytes, InputFile]:
    """A file's content, and the record of it that results carry."""
    path = None
    if (only := _ONLY.get()) is not None and isinstance(source, str | os.PathLike):
        if (name := _whole_name(source)) not in only:
            raise NotGiven(name)
        source = Upload(PureWindowsPath(name).name, only[name].content)
    if isinstance(source, Upload):
        name, content = source.name, source.content
    elif isinstance(source, str) and source in _STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing was piped to standard input. Pipe a table in, or name a file.")
        name, content = "standard input", _piped(sys.stdin.buffer, limit)
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        name, content = path.name, _read(path, limit)
    else:
        raise InputError(f"A {type(source).__name__} is not a table. Give a file's path or a DataFrame.")
    limit.check_bytes(name, len(content))
    return content, InputFile.of(name, content, path)


def require_found(names: Iterable[str]) -> None:
    """Refuse any file that is missing. A command calls this before the slow imports that reading needs."""
    for name in names:
        if name not in _STANDARD_INPUT and not os.path.exists(name):  # noqa: PTH110
            _read(Path(name), TABLES)  # It says why.


def _piped(stream: BinaryIO, limit: Limit) -> bytes:
    """A pipe has no size, so it is read only until it passes the limit."""
    pieces = iter(lambda: stream.read(_PIECE), b"")
    return b"".join(islice(pieces, limit.most_bytes // _PIECE + 1))


def _read(path: Path, limit: Limit) -> bytes:
    try:
        if (member := member_at(path)) is not None:
            return member
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        limit.check_bytes(path.name, path.stat().st_size)
        with path.open("rb") as file:
            return file.read() if path.is_file() else _piped(file, limit)
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(f"The file {path} was not found. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check its permissions, and close it in other programs."
        ) from None
