"""Project files out: short, commented, and meant to be edited by hand."""

import os
import re
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.record import Record, non_default_fields
from longrate.core.results import Result
from longrate.core.settings import Setting
from longrate.files.cells.sources import Upload, is_frame, reaches_disk
from longrate.models.base import Model
from longrate.models.distributions import Distribution
from longrate.models.kinds import with_parts
from longrate.project.curve_specs import each_spec, load_model, names_a_file, with_files
from longrate.project.keys import Labelled, OptionKeys
from longrate.project.record import FORMAT, ROLE_KEYS, Project

File = Path | Upload

_HEAD = """\
# A longrate project. Edit it in any text editor, and run it with: longrate value {name}
# Text after a # is a comment. Names of files are relative to this one.
format = {format}"""
_SUGGESTED = {
    "project": ('"A title for every output"', ""),
    "curves": ('["uk-2026", "3.5%"]', "The first leads. With none, a standard set is compared"),
    "baseline": ('"An option\'s name"', "The others are measured against it"),
    "base": ("2026", "The year or date that values refer to. With none, the earliest in the files"),
}
_ABOUT = {
    "ask_about_changes": "A line or a sheet that is not named here is asked about",
    "accepted": "Doubts that you have accepted as they are",
    "files_when_saved": "To tell if a file has been overwritten. Leave this be",
    "leave_out": "Sheets and options that do not count",
}
_ROLES = """\
# How each line counts, in every option. A cost or a damage counts against it, whether typed positive or
# negative; a benefit counts as written; "ignore" leaves it out. A line may also have a beta or a curve,
# prices = 2022 or "nominal", uplift = "44%", scale = 1.2, delay = 2, or a price if it is a quantity.
# For the summary table: category = "Capital", public = true, life = 60, weight = 1.5, or role = "output"."""
_GUESSES = (
    "# `assumed = true` marks a guess. Check the role, then remove those words: until then it is asked about."
)
_CELLS = "# The table is found afresh on each run. To fix it in place instead, remove the # from these:"
_BY_LINE = {"lines": "", "curve_for": "curve", "betas": "beta"}
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip")
_ORDER = ("name", "file", "cell", "sheet", "part")


def as_key(setting: Setting) -> str:
    """A setting as a project file holds it."""
    if role := ROLE_KEYS.get(setting.name):
        line = "" if setting.value is None else f" for {', '.join(map(_value, setting.values))}"
        return f'role = "{role}"{line}'
    return f"`{setting.name}`" if setting.value is None else f"{setting.name} = {_value(setting.value)}"


def names_a_table(value: object) -> bool:
    """Whether a beta or an inflation is a file, and not a number, a rate or another line's name."""
    if isinstance(value, str):
        return Path(value).suffix.lower() in _TABLES
    return isinstance(value, os.PathLike | Upload) or is_frame(value)


def names_a_model(value: object) -> bool:
    return isinstance(value, str | os.PathLike) and Path(value).suffix.lower() == ".toml"


def files_named(project: Project) -> list[Path]:
    """The paths in a project, without those inside its model files."""
    files: list[File] = []

    def noted(file: File) -> str:
        files.append(file)
        return file.name

    _Writer(project, Path(), noted).file_value(project)
    return [file for file in files if isinstance(file, Path)]


def project_text(project: Project, path: Path, name_of: Callable[[File], str] | None = None) -> str:
    """The file to be saved at `path`. It names each file relative to itself, or else as `name_of` does."""
    folder = path.absolute().parent
    writer = _Writer(project, folder, name_of or partial(_relative, folder=folder))
    keys = {
        key: writer.file_value(value, key)
        for key, value in non_default_fields(project).items()
        if key not in ("options", "lines", "is_stored")
    }
    parts = [_HEAD.format(name=_comment(path.name), format=FORMAT)]
    for key, (example, about) in _SUGGESTED.items():
        if key in keys:
            parts.append(f"{key} = {_value(keys[key])}")
        else:
            parts.append(_commented(f"# {key} = {example}", about))
    rest = (key for key in keys if key not in {*_SUGGESTED, "sensitivities"})
    parts += [_commented(f"{key} = {_value(keys[key])}", _ABOUT.get(key, "")) for key in rest]
    for number, option in enumerate(project.options):
        parts += ["", "[[options]]", *writer.option(number, option)]
    parts += ["", _ROLES]
    if any(line.assumed for _, line in project.every_line):
        parts.append(_GUESSES)
    parts += ["[lines]", *writer.lines(project.lines, "", ())]
    for each in keys.get("sensitivities", ()):
        parts += [
            "",
            "[[sensitivities]]",
            *(f"{key} = {_value(x)}" for key, x in each.items() if key != "lines"),
        ]
        parts += (f"lines.{_value(name)} = {_value(line)}" for name, line in each.get("lines", {}).items())
    return "\n".join([*parts, ""])


def _relative(file: File, folder: Path) -> str:
    if isinstance(file, Upload):
        return file.name
    if not reaches_disk():
        return file.as_posix()
    try:
        return Path(os.path.relpath(file.absolute().parent.resolve(), folder.resolve()), file.name).as_posix()
    except ValueError:
        raise InputError(
            f"{file} is on another drive, so a project file here cannot name it. Save the project on that "
            "drive, or end its name in .zip to freeze it with its files."
        ) from None


class _Writer:
    def __init__(self, project: Project, folder: Path, name_of: Callable[[File], str]) -> None:
        self.folder, self.name_of = folder, name_of
        self.reasons, self.found = project.provenance.reasons, project.provenance.found

    def option(self, number: int, option: OptionKeys) -> list[str]:
        keys = {
            **dict.fromkeys(_ORDER),
            **non_default_fields(option),
            "file": self.file(option.file),
            "lines": None,
        }
        keys |= {key: non_default_fields(x) for key, x in keys.items() if isinstance(x, Record)}
        text = [
            _commented(f"{key} = {_value(value)}", self.reasons.get(("options", number, key), ""))
            for key, value in keys.items()
            if value is not None
        ]
        cells = {key: self.found.get(("options", number, key)) for key in ("time_cells", "name_cells")}
        if found := [
            f"# {key} = {_value(value)}" for key, value in cells.items() if value and key not in keys
        ]:
            if number == 0:
                text.append(_CELLS)
            text += found
        return text + self.lines(option.lines, "lines.", ("options", number))

    def lines(self, lines: Mapping[str, Record], prefix: str, key: tuple[str | int, ...]) -> list[str]:
        settings = {}
        for name, line in lines.items():
            settings[name] = f"{prefix}{_value(name)} = {_value(self.file_value(line))}"
        width = min(max(map(len, settings.values()), default=0), 56)
        return [
            _commented(text, self.reasons.get((*key, "lines", name), ""), width)
            for name, text in settings.items()
        ]

    def file_value(self, value: Any, key: str = "") -> Any:
        """The value of a key as a file holds it, with its paths made relative."""
        if key == "curves":
            return [self.file_value(spec, "curve") for spec in each_spec(value)]
        if key in ("sensitivities", "options"):
            return [self.file_value(item) for item in value]
        if key in _BY_LINE:
            return {name: self.file_value(x, _BY_LINE[key]) for name, x in value.items()}
        if key == "curve":
            return with_files(_with_tables_as_paths(value), self.spec)
        if key in ("deflator", "inflation") and names_a_model(value):
            return self.spec(value)
        if key in ("file", "deflator", "price") and not isinstance(value, Real | None):
            return self.file(value)
        if key in ("beta", "inflation") and names_a_table(value):
            return self.file(value)
        if isinstance(value, Distribution):
            return {"distribution": value.kind, **value.model_dump(exclude_none=True)}
        if key or not isinstance(value, Record | Mapping):
            return value
        return {
            k: self.file_value(x, k)
            for k, x in (non_default_fields(value) if isinstance(value, Record) else value).items()
        }

    def file(self, source: Any) -> str:
        source = source.source if isinstance(source, Labelled) else source
        if isinstance(source, Upload):
            return self.name_of(source)
        if not isinstance(source, str | os.PathLike) or (
            isinstance(source, str) and source in "-\N{MINUS SIGN}"
        ):
            raise InputError(
                "A saved project names its files, so it cannot hold a DataFrame or piped input. Save the "
                "table first, and give that file."
            )
        return self.name_of(Path(source))

    def spec(self, spec: Any) -> Any:
        if isinstance(spec, Curve):
            raise InputError(
                f"The curve {spec.name} is built, so a project file cannot hold it. Use its model or "
                "its name."
            )
        if isinstance(spec, Model | Result):
            return load_model(spec).to_dict()
        if isinstance(spec, os.PathLike) or (isinstance(spec, str) and spec and names_a_file(spec, Path())):
            name = self.file(Path(spec))
            return name if names_a_file(name, self.folder) else f"./{name}"
        return spec


def _with_tables_as_paths(spec: Any) -> Any:
    """Text under the key `file` is a path, even if it looks like a rate or a name in the catalog."""
    if not isinstance(spec, Mapping):
        return spec
    if isinstance(spec.get("file"), str) and "model" not in spec:
        return {**spec, "file": Path(spec["file"])}
    return with_parts(spec.get("model"), spec, lambda part, _: _with_tables_as_paths(part))


def _commented(text: str, comment: str, width: int = 0) -> str:
    return f"{text:<{width}}  # {_comment(comment)}" if comment else text


def _comment(text: str) -> str:
    """Users' words, kept on one line and free of the characters that TOML forbids."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]", " ", text)


def _value(value: Any) -> str:
    """A value on one line. tomli_w spells the scalars, but would give each item of a list a line."""
    import tomli_w

    if isinstance(value, Mapping):
        if not value:
            return "{}"
        pairs = (
            f"{key if re.fullmatch('[a-z_]+', key) else _value(key)} = {_value(x)}"
            for key, x in value.items()
            if x is not None
        )
        return f"{{ {', '.join(pairs)} }}"
    if not isinstance(value, str | Real | date):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Real) and not isinstance(value, bool):
        value = int(value) if isinstance(value, Integral) else float(value)
    return tomli_w.dumps({"x": value}).removeprefix("x = ").rstrip("\n")
