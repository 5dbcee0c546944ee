"""A frozen valuation: a project and every file that it names, in one zip that needs nothing outside it."""

import hashlib
import os
import posixpath
import re
from collections.abc import Collection, Iterable, Mapping
from itertools import count
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from longrate.core.errors import InputError
from longrate.core.results import InputFile
from longrate.files.cells.archives import PROJECT, check_size, leads_outside, name_within, packed
from longrate.files.cells.sources import read_bytes
from longrate.files.toml_files import parse_toml
from longrate.project.curve_specs import anchored, names_a_file, with_files
from longrate.project.record import Project
from longrate.project.storage.digests import with_files_recorded
from longrate.project.storage.writing import File, files_named, project_text


def frozen(project: Project, valued: Iterable[InputFile] = ()) -> tuple[bytes, list[InputFile]]:
    """The zip's content, and the files that went into it. Those among `valued` must not have changed."""
    if not project.options:
        raise InputError("These cash flows come from no file, so they cannot be frozen. Save them first.")
    members = _Members(tuple(valued))
    text = project_text(project, Path(PROJECT), members.add)
    if rewritten := members.rewritten():  # Or else they would seem to have changed since it was saved.
        text = project_text(with_files_recorded(project, rewritten), Path(PROJECT), members.add)
    return packed({PROJECT: text.encode(), **members.contents}), members.read


class _Members:
    """The files of a zip that is being made."""

    def __init__(self, valued: tuple[InputFile, ...]) -> None:
        self.valued = valued
        self.contents: dict[str, bytes] = {}
        self.read: list[InputFile] = []
        self._names: dict[File, str] = {}

    def add(self, file: File) -> str:
        """The file's name in the zip. It keeps its own, in a numbered folder if that is taken."""
        if file not in self._names:
            group = self._with_parts(file)
            climbs = max(name.split("/").count("..") for name in group)
            folders = ("" if n == 1 and not climbs else f"{n}/" * (climbs + 1) for n in count(1))
            placed = next(each for folder in folders if self._fits(each := _placed(group, folder)))
            self.contents |= placed
            self._names[file] = next(iter(placed))
            check_size("This valuation", len(self.contents), sum(map(len, self.contents.values())))
        return self._names[file]

    def rewritten(self) -> list[InputFile]:
        """The model files that are not as they were read, and any others of the same names."""
        held = [InputFile.of(posixpath.basename(name), content) for name, content in self.contents.items()]
        as_read = {each.sha256 for each in self.read}
        names = {each.name for each in held if each.sha256 not in as_read}
        return [each for each in held if each.name in names]

    def _with_parts(self, file: File) -> dict[str, bytes]:
        """A file, and those that it names in turn, each by its place as seen from the first one's folder."""
        group: dict[str, bytes] = {}
        waiting: list[tuple[str, File]] = [(_own_name(file), file)]
        for name, each in waiting:
            content, parts = self._content(each), list[tuple[str, Path]]()
            if isinstance(each, Path) and _is_model_file(each):
                content, parts = _with_relative_parts(content, each)
            if name not in group:
                waiting += ((_joined(posixpath.dirname(name), at), part) for at, part in parts)
            if group.setdefault(name, content) != content:
                raise InputError(f"{_own_name(file)} leads to two different files as {name}. Rename one.")
            check_size("This valuation", len(group), sum(map(len, group.values())))
        return group

    def _content(self, file: File) -> bytes:
        content, now = read_bytes(file)
        then = {each.sha256 for each in self.valued if isinstance(file, Path) and _may_be(file, each)}
        if then and now.sha256 not in then:
            raise InputError(f"{file} has changed since it was read. Value it again, and freeze that result.")
        self.read.append(now)
        return content

    def _fits(self, files: Mapping[str, bytes]) -> bool:
        """Whether these could be unpacked beside the others, even where capitals make no difference."""
        taken = {name.casefold(): name for name in (PROJECT, *self.contents)}
        folders = {folder for name in taken for folder in _folders_of(name)}
        for name, content in files.items():
            if self.contents.get(name) == content:
                continue
            if (key := name.casefold()) in taken or key in folders or taken.keys() & _folders_of(key):
                return False
        return True


def _joined(folder: str, name: str) -> str:
    return posixpath.normpath(posixpath.join(folder, name))


def _placed(files: Mapping[str, bytes], folder: str) -> dict[str, bytes]:
    return {_joined(folder, name): content for name, content in files.items()}


def _folders_of(name: str) -> set[str]:
    return set(map(str, PurePosixPath(name).parents))


def _own_name(file: File) -> str:
    return re.sub("[:\ud800-\udfff]", "_", PureWindowsPath(file.name).parts[-1])


def _may_be(path: Path, file: InputFile) -> bool:
    """A relative path was read from the working folder of that time."""
    if file.path is None:
        return False
    return file.path == path.absolute() or file.path.parts[-len(path.parts) :] == path.parts


def _is_model_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _with_relative_parts(content: bytes, path: Path) -> tuple[bytes, list[tuple[str, Path]]]:
    """A model file, and the files that it names. It is rewritten only if it names one by an absolute path."""
    import tomli_w

    parts: list[tuple[str, Path]] = []

    def relative(spec: Any) -> Any:
        if not (isinstance(spec, str) and spec and names_a_file(spec, path.parent)):
            return spec
        part = anchored(spec, path.parent)
        if PureWindowsPath(spec).anchor:
            spec = f"{hashlib.sha256(os.fsencode(part)).hexdigest()[:8]}/{_own_name(part)}"
        parts.append((spec.replace("\\", "/"), part))
        return spec

    keys = parse_toml(content, str(path))
    changed = with_files(keys, relative)
    is_same = changed == with_files(keys, lambda spec: spec)
    return content if is_same else tomli_w.dumps(changed).encode(), parts


def require_inside(project: Project, archive: Path, members: Mapping[str, bytes]) -> None:
    """Refuse a frozen project that names a file outside its zip, itself or through its model files."""
    variants = map(project.with_overrides, project.sensitivities)
    waiting = list(dict.fromkeys(file for each in (project, *variants) for file in files_named(each)))
    seen = set()
    for file in waiting:
        name = _member_for(file, archive, members)
        if name not in seen and _is_model_file(path := archive / name):
            keys = parse_toml(members[name], f"{archive.name}/{name}")
            waiting += files_named(Project(curves=[anchored(keys, path.parent)]))
        seen.add(name)


def _member_for(file: Path, archive: Path, members: Collection[str]) -> str:
    is_under = file.is_relative_to(archive)
    name = name_within(file, archive) if is_under else file.as_posix()
    if not is_under or leads_outside(name):
        raise InputError(
            f"{archive.name} names the file {name}, which is outside it. A frozen valuation may use only its "
            "own files. Unpack it, and check its project and model files."
        )
    if name not in members:
        raise InputError(f"{archive.name} names the file {name}, and does not hold it. Freeze it again.")
    return name
