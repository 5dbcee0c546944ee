"""Writing a file so that nothing is lost: neither an input, nor the old output if the write fails."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from longrate.core.errors import InputError
from longrate.core.results import InputFile

EXTENSIONS = (".csv", ".json", ".txt", ".toml", ".xlsx", ".html", ".docx", ".svg", ".png", ".zip")


def extension_of(path: str | os.PathLike[str]) -> str:
    extension = Path(path).suffix.lower()
    if extension not in EXTENSIONS:
        raise InputError(f"Cannot tell what to write to {path}. End its name in {', '.join(EXTENSIONS)}.")
    return extension


def write_file(
    path: Path, content: bytes, inputs: Iterable[InputFile] = (), *, keep_old: bool = False
) -> Path | None:
    """Write to a temporary file beside `path`, then rename it into place.

    With `keep_old`, a different file of that name, which may have been edited by hand, is copied to NAME.bak,
    which is returned.
    """
    kept = None
    with _temporary_for(path, [source.path for source in inputs if source.path]) as (target, temporary):
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, temporary)
            if keep_old and target.read_bytes() != content:
                shutil.copy2(target, kept := target.with_name(f"{target.name}.bak"))
        temporary.replace(target)
    return kept


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse now, before long work, what `write_file` would refuse after it."""
    with _temporary_for(path, inputs) as (_, temporary):
        temporary.touch(exist_ok=False)


def _require_unlocked(path: Path, target: Path) -> None:
    try:
        target.open("r+b").close()
    except PermissionError:
        raise InputError(
            f"Cannot replace {path}: it is open in a program such as Excel, or is read-only. Close it "
            "there, or choose another name."
        ) from None


@contextmanager
def _temporary_for(path: Path, inputs: Iterable[Path]) -> Iterator[tuple[Path, Path]]:
    target = path.resolve()
    temporary = target.with_name(f".longrate-{os.urandom(6).hex()}.tmp")
    try:
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Name a file in it.")
        sources = (part for source in inputs for part in (source, *source.parents))  # One may be in a zip.
        if target.exists() and any(source.exists() and source.samefile(target) for source in sources):
            raise InputError(f"{path} is one of the inputs, so it is left alone. Choose another name.")
        if target.is_file():
            _require_unlocked(path, target)
        yield target, temporary
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check that its folder exists and has room, and that "
            "the file is not open in another program."
        ) from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()
