"""The zip file that holds a frozen valuation.

Nothing is ever unpacked to disk. A member is read through a path such as valuation.zip/scheme.xlsx.
"""

import io
import os
import posixpath
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import IO, TYPE_CHECKING, Any

from longrate.core.errors import InputError

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

PROJECT = "project.toml"
MOST_BYTES, MOST_MEMBERS = 250_000_000, 1000
_PIECE = 1 << 20
_SIGNATURE, _HEADER = b"PK\x03\x04", 30  # A zip starts with this many bytes, then its first member's name.


def is_frozen(path: Path) -> bool:
    """Whether a file is meant for a frozen valuation, and not for a workbook or a zip of CSV files."""
    if not os.path.isfile(path):  # noqa: PTH113  A pipe can be read only once.
        return False
    try:
        with path.open("rb") as file:
            return holds_project(file, path.name)
    except OSError:
        return False


def holds_project(file: IO[bytes], name: str) -> bool:
    """Whether an open file is meant for a frozen valuation.

    A .zip that cannot even be listed counts, so that it is refused as a zip.
    """
    start = file.read(_HEADER + len(PROJECT))
    if not start.startswith(_SIGNATURE):
        return False
    if start[_HEADER:] == PROJECT.encode():  # So it is known though its list of members is damaged.
        return True
    try:
        with _opened(file, name) as archive:
            return any(member.lower().endswith(".toml") for member in archive.namelist())
    except InputError:
        return name.lower().endswith(".zip")


def archive_around(path: Path) -> Path | None:
    """The frozen valuation that a path leads into, if it does."""
    return next(filter(is_frozen, reversed(path.parents)), None)


def name_within(path: Path, archive: Path) -> str:
    return posixpath.normpath(path.relative_to(archive).as_posix())


def shown_name(path: Path) -> str:
    """A file's name, after that of any zip that it is in."""
    archive = archive_around(path)
    return f"{archive.name}/{name_within(path, archive)}" if archive else path.name


def member_at(path: Path) -> bytes | None:
    """The content of the member that a path leads to, or None if there is none."""
    if (around := archive_around(path)) is None:
        return None
    with around.open("rb") as file, _opened(file, around.name) as archive:
        member = _checked_members(archive, around.name, MOST_BYTES).get(name_within(path, around))
        return None if member is None else _content(archive, member)


def unpacked(content: bytes, name: str, most_bytes: int = MOST_BYTES) -> dict[str, bytes]:
    """Every member, by its name."""
    with _opened(io.BytesIO(content), name) as archive:
        members = _checked_members(archive, name, most_bytes)
        return {member: _content(archive, entry) for member, entry in members.items()}


def packed(members: Mapping[str, bytes]) -> bytes:
    """Zip some members. The same members always give the same bytes, since no date or owner is recorded."""
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    with ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            entry = ZipInfo(name)
            entry.create_system, entry.external_attr = 3, (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, data, ZIP_DEFLATED)
    check_size("This valuation", len(members), max(content.tell(), sum(map(len, members.values()))))
    return content.getvalue()


def check_size(name: str, members: int, size: int, most_bytes: int = MOST_BYTES) -> None:
    remedy = "Keep its files in a folder instead."
    if members > MOST_MEMBERS:
        raise InputError(f"{name} holds more than {MOST_MEMBERS:,} files, the limit for a zip. {remedy}")
    if size > most_bytes:
        raise InputError(
            f"{name} holds more than {most_bytes // 10**6:,} MB once unpacked, the limit for a zip. {remedy}"
        )


def leads_outside(name: str) -> bool:
    """Whether a name is absolute on any system, or climbs above the folder that it starts in."""
    normalised = posixpath.normpath(name.replace("\\", "/"))
    return bool(PureWindowsPath(name).anchor) or normalised.split("/")[0] == ".."


class _ShortReads:
    """A file that refuses a large read, since zipfile is slow to list millions of members."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file, self._name = file, name

    def read(self, size: int = -1) -> bytes:
        if size > _PIECE:
            check_size(self._name, MOST_MEMBERS + 1, 0)
        return self._file.read(size)

    def __getattr__(self, key: str) -> Any:
        return getattr(self._file, key)


@contextmanager
def _opened(file: IO[bytes], name: str) -> Iterator["ZipFile"]:
    import zlib
    from zipfile import BadZipFile, ZipFile

    try:
        with ZipFile(_ShortReads(file, name)) as archive:
            yield archive
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError):
        raise InputError(f"{name} is damaged, or is not a zip file. Get a whole copy of it.") from None


def _checked_members(archive: "ZipFile", name: str, most_bytes: int) -> dict[str, "ZipInfo"]:
    entries = archive.infolist()
    check_size(name, len(entries), sum(entry.file_size for entry in entries), most_bytes)
    members: dict[str, ZipInfo] = {}
    for entry in entries:
        member = posixpath.normpath(entry.filename.replace("\\", "/"))
        fault = "is there twice" if member in members else _fault_of(entry)
        if fault:
            raise InputError(f"{name} is refused, since its file {entry.filename:.100} {fault}.")
        if not entry.filename.endswith("/"):
            members[member] = entry
    if PROJECT not in members:
        raise InputError(
            f"{name} is not a frozen valuation, since it has no {PROJECT} at its top. Unpack it, and give "
            "what it holds."
        )
    return members


def _fault_of(entry: "ZipInfo") -> str | None:
    from zipfile import ZIP_DEFLATED, ZIP_STORED

    if leads_outside(entry.filename):
        return "would lie outside it"
    if stat.S_ISLNK(entry.external_attr >> 16):
        return "is a link, which could lead outside it"
    if entry.flag_bits & 1:
        return "is encrypted. Unpack it with its password, and give what it holds"
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # zipfile unpacks the others without bound.
        return "is compressed in an unusual way. Unpack it, and give what it holds"
    return None


def _content(archive: "ZipFile", entry: "ZipInfo") -> bytes:
    """Read a member. zipfile stops at the declared size, so a larger member fails its checksum."""
    with archive.open(entry) as stream:
        return b"".join(iter(lambda: stream.read(_PIECE), b""))
