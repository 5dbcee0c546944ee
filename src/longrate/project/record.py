"""The request: everything that a valuation needs. A field here is a key, a keyword and a flag."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from longrate.core.cashflows import plain_name
from longrate.core.errors import InputError, ParameterError, about
from longrate.core.record import Number, Record, non_default_fields
from longrate.core.settings import Setting
from longrate.files.flow_lines import Counts
from longrate.files.hints import Names, ReadingKeys, names_given
from longrate.files.words import name_key
from longrate.project.curve_specs import CurveKeys, each_spec
from longrate.project.keys import FOR_TABLES, FlowKeys, LineKeys, OptionKeys, ValueKeys, refuse_beside_cell

FORMAT = 2
"""The version of project files that this release writes."""

ROLE_KEYS: dict[str, Counts] = {
    "costs": "cost",
    "benefits": "benefit",
    "damages": "damage",
    "payments": "payment",
    "outputs": "output",
    "ignore": "ignore",
}
_BY_LINE_KEYS = {"betas": "beta", "curve_for": "curve"}
SHORTHAND = (*ROLE_KEYS, *_BY_LINE_KEYS)
"""Keys that name some lines, and stand for entries in `lines`."""

FOR_VALUING = frozenset(ValueKeys.model_fields).union(
    CurveKeys.model_fields, ("project", "curves", "beta", "betas", "curve_for", "sensitivities", "answers")
)
"""The keys that leave the reading as it is."""


@dataclass(frozen=True)
class Provenance:
    """Where a project came from. None of it changes a number."""

    path: Path | None = None
    content: bytes = b""  # Of its file, to find the line that an error is about.
    format: int = FORMAT
    replaced: frozenset[str] = frozenset()  # The keys that no longer come from that file.
    reasons: Mapping[tuple[str | int, ...], str] = field(default_factory=dict)  # Comments, by key.
    found: Mapping[tuple[str | int, ...], str] = field(default_factory=dict)  # Values inferred at each run.


class _Sensitivity(Record):
    """The keys of a sensitivity that are not a project's."""

    name: str = ""
    option: str | None = None  # The only option whose lines it changes.
    replaces: bool = False
    assumed: bool = False  # `replaces` is a guess that is still open.


_OF_SENSITIVITY = tuple(_Sensitivity.model_fields)


def _specs(curves: Any) -> Any:
    return None if curves is None else tuple(each_spec(curves))


class Project(ValueKeys, FlowKeys, CurveKeys, ReadingKeys):
    """A valuation, written down: its files, what their lines mean, its curves and its settings.

    Its fields are the keys of a project file. Get one from `load_project`, or as a result's `project`.

    Examples
    --------
    >>> project = longrate.Project(options=[{"file": longrate.write_example()}], curves=["uk-2026"])
    >>> longrate.appraise(project).results[0].option
    'Do minimum'
    """

    project: str | None = None
    curves: Annotated[tuple[Any, ...] | None, BeforeValidator(_specs)] = None
    beta: Number | None = None
    options: tuple[OptionKeys, ...] = ()
    lines: dict[str, LineKeys] = Field(default_factory=dict)
    sensitivities: Annotated[tuple[dict[str, Any], ...], Field(max_length=1000)] = ()
    ask_about_changes: bool = False
    accepted: Names = ()  # The doubts that the user has accepted as they are.
    files_when_saved: dict[str, str] = Field(default_factory=dict)  # A digest of each, by its name.

    # Its keys were written for an earlier state of its files, which may have changed since. So the cells
    # that it points at are checked, while cells given in this run are trusted. No file holds this key.
    is_stored: bool = False

    _provenance: Provenance = PrivateAttr(default=Provenance())

    @property
    def provenance(self) -> Provenance:
        return self._provenance

    @model_validator(mode="before")
    @classmethod
    def _fold_shorthand(cls, keys: Any) -> Any:
        return _folded(keys) if isinstance(keys, dict) else keys

    @model_validator(mode="after")
    def _check_cells(self) -> Self:
        if self.options and all(option.cell for option in self.options):
            refuse_beside_cell(self)
        return self

    def replace(self, **keys: Any) -> "Project":
        """A checked copy with some keys changed.

        Parameters
        ----------
        **keys
            Any keys of a project file. A key for reading, such as `decimal`, replaces each option's own.
            `costs`, `benefits`, `damages`, `payments`, `outputs`, `ignore`, `betas` and `curve_for` change
            just the lines that they name.
            `cell`, one text or several, makes the options those present values of the project's files.

        Returns
        -------
        Project

        Examples
        --------
        >>> project = longrate.read(longrate.write_example()).project
        >>> project.replace(curves=["3.5%"], baseline="Do minimum", ignore=["Habitat"]).baseline
        'Do minimum'
        """
        lines = _folded({key: keys[key] for key in SHORTHAND if key in keys}).get("lines", {})
        rest = {key: value for key, value in keys.items() if key not in (*SHORTHAND, "cell")}
        if keys.get("cell") is None:
            return self._with(rest, lines)
        start = self._with({"options": rest.pop("options")}, {}) if "options" in rest else self
        return start._at_cells(keys["cell"])._with(rest, lines)

    def _at_cells(self, given_cells: Any) -> "Project":
        """An option for each cell of each file. One that the project has already keeps its keys."""
        cells = names_given(given_cells)
        if not isinstance(cells, tuple) or not cells:
            raise InputError(f"{Setting('cell')} takes a cell such as Summary!B3, or a list of them.")
        known = {(_file_key(each.file), each.cell): each.with_cell_confirmed() for each in self.options}
        files = {_file_key(each.file): each.file for each in self.options}
        wanted = [(file, cell) for file in files for cell in dict.fromkeys(cells)]
        options = [known.get(each) or OptionKeys(file=files[each[0]], cell=each[1]) for each in wanted]
        if wanted == list(known):
            return self._with({"options": options}, {})
        return self.with_other_options(options)

    def with_other_options(self, options: Sequence[OptionKeys]) -> "Project":
        """A copy with these entries, less the guesses that were saved for the lines of the old ones."""
        if not self.ask_about_changes:
            return self._with({"options": options}, {})
        guesses = {key for entry in self.options if entry.as_read for key in entry.as_read.treatments}
        lines = {
            name: keys
            for name, keys in self.lines.items()
            if keys.affects_value or not (keys.assumed or name_key(name) in guesses)
        }
        return self._with({"options": options, "lines": lines, "ask_about_changes": False}, {})

    def with_overrides(self, keys: Mapping[str, Any]) -> "Project":
        """A sensitivity's project: as `replace`, but `lines` too changes just what it names.

        Its `scale` multiplies a line's own and its `delay` adds, unless it has `replaces`. With `option`,
        its lines change only in the entries that could give that option.
        """
        if "sensitivities" in keys:
            raise InputError("A sensitivity cannot hold others. List them one after another.").about(
                "sensitivities"
            )
        lines = Project(**{key: keys[key] for key in ("lines", *SHORTHAND) if key in keys}).lines
        rest = {key: x for key, x in keys.items() if key not in ("lines", *SHORTHAND, *_OF_SENSITIVITY)}
        own = _Sensitivity(**{key: keys[key] for key in _OF_SENSITIVITY if key in keys})
        before = self._with({**rest, "sensitivities": ()}, {})
        tested = _layered([lines])

        def varied(old: Mapping[str, LineKeys], entry: OptionKeys | None) -> dict[str, LineKeys]:
            """Those of an entry's or the project's lines that the sensitivity names, as it leaves them."""
            effective = before.lines_for(entry)
            changed = {}
            for name, line in old.items():
                known_as = (name_key(each) for each in (name, *line.was))
                test = next((tested[key] for key in known_as if key in tested), None)
                if test is None:
                    continue
                with about("lines", name):
                    if not own.replaces:
                        test = test.combined_with(effective.get(name_key(name), LineKeys()))
                    changed[name] = line.overridden_by(test)
            return changed

        def varied_alone(entry: OptionKeys) -> OptionKeys:
            if entry.name and plain_name(entry.name) != plain_name(str(own.option)):
                return entry
            inherited = {name: LineKeys(was=line.was) for name, line in (lines | before.lines).items()}
            return entry.model_copy(update={"lines": entry.lines | varied(inherited | entry.lines, entry)})

        if own.option is not None:
            return before.model_copy(update={"options": tuple(map(varied_alone, before.options))})
        after = before._with({}, lines)
        options = tuple(
            new.model_copy(update={"lines": new.lines | varied(old.lines, old)})
            for old, new in zip(before.options, after.options, strict=True)
        )
        return after.model_copy(
            update={"options": options, "lines": after.lines | varied(before.lines, None)}
        )

    def check_sensitivities(self) -> None:
        names = set()
        for number, keys in enumerate(self.sensitivities):
            with about("sensitivities", number):
                if not isinstance(name := keys.get("name"), str) or not name.strip() or name in names:
                    raise InputError(
                        'Each sensitivity needs a name of its own, such as name = "High costs".'
                    ).about("name")
                names.add(name)
                self.with_overrides(keys)

    def _with(self, keys: dict[str, Any], lines: Mapping[str, LineKeys]) -> "Project":
        options = [non_default_fields(each) for each in self.options]
        overrides = _layered([lines])
        if "sheet" in keys and "options" not in keys and len({each.sheet for each in self.options}) > 1:
            raise InputError(
                f"Each option of the project has its own sheet, so leave out {Setting('sheet')}."
            )
        for option in options:
            for key in keys.keys() & ReadingKeys.model_fields.keys():
                option.pop(key, None)
            if overrides and "lines" in option:
                option["lines"] = _changed(option["lines"], overrides)
        changed = Project(**{**non_default_fields(self), "options": options, **keys})
        if lines:
            known = set(map(name_key, changed.lines))
            fresh = {name: each for name, each in lines.items() if name_key(name) not in known}
            changed = changed.model_copy(update={"lines": _changed(changed.lines, overrides) | fresh})
        replaced = self.provenance.replaced | keys.keys()
        return changed.with_provenance(Provenance(**{**vars(self.provenance), "replaced": replaced}))

    def with_provenance(self, provenance: Provenance) -> Self:
        self._provenance = provenance
        return self

    def reading_keys(self, option: OptionKeys) -> dict[str, Any]:
        """How to read an option's file: by its own keys, or else the project's."""
        keys = {**non_default_fields(self), **non_default_fields(option)}
        unused = FOR_TABLES if option.cell else ()
        return {key: keys[key] for key in ReadingKeys.model_fields if key in keys and key not in unused}

    def reads_tables_first(self, option: OptionKeys) -> bool:
        """Whether an entry with no `cell` means a table, though its workbook has a present value.

        A stored project keeps its numbers that way, and `timing` is about the labels of a table.
        """
        if option.part:
            return True
        if self.tables_first is not None:
            return self.tables_first
        return self.is_stored or self.ask_about_changes or self.timing is not None

    @property
    def every_line(self) -> list[tuple[str, LineKeys]]:
        """Each name with its keys, wherever they stand."""
        return [pair for lines in (self.lines, *(x.lines for x in self.options)) for pair in lines.items()]

    def own_lines(self, option: OptionKeys) -> dict[str, LineKeys]:
        """One option's own keys for its lines, by `name_key`. Entries that share a name share that too."""
        siblings = [each for each in self.options if option.name and each.name == option.name]
        return {name: keys for each in (*siblings, option) for name, keys in _layered([each.lines]).items()}

    def lines_for(self, option: OptionKeys | None) -> dict[str, LineKeys]:
        """What holds for one option's lines, by `name_key`: the project's keys, overridden by its own."""
        return _layered([self.lines, self.own_lines(option) if option else {}])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Project) and _keys_of(self) == _keys_of(other)

    __hash__ = None  # type: ignore[assignment]


def _keys_of(project: Project) -> dict[str, Any]:
    return {key: value for key, value in non_default_fields(project).items() if key != "is_stored"}


def _file_key(file: object) -> object:
    """What is equal for two mentions of one file."""
    return os.fspath(file) if isinstance(file, str | os.PathLike) else id(file)


_READING_KEYS = (
    *ReadingKeys.model_fields,
    *("unit", "interpolate", "hold", "tables_first", "differs_from", "leave_out"),
)


def reads_again(project: Project, changed: Project) -> bool:
    """Whether two projects could differ in the cash flows that they read."""
    return _reading_of(project) != _reading_of(changed)


def _reading_of(project: Project) -> list[object]:
    """Everything in a project that bears on how its files are read."""
    default = LineKeys().reading
    line_tables = (project.lines, *(option.lines for option in project.options))
    lines = [
        {name: line.reading for name, line in table.items() if line.reading != default}
        for table in line_tables
    ]
    entries = [
        {**non_default_fields(option), "lines": None, "file": id(option.file)} for option in project.options
    ]
    return [[getattr(project, key) for key in _READING_KEYS], lines, entries]


def _changed(lines: Mapping[str, LineKeys], overrides: Mapping[str, LineKeys]) -> dict[str, LineKeys]:
    changed = dict(lines)
    for name, line in lines.items():
        if name_key(name) in overrides:
            changed[name] = line.overridden_by(overrides[name_key(name)])
    return changed


def _layered(layers: Iterable[Mapping[str, LineKeys]]) -> dict[str, LineKeys]:
    lines: dict[str, LineKeys] = {}
    for layer in layers:
        for name, line in layer.items():
            key = name_key(name)
            lines[key] = lines[key].overridden_by(line) if key in lines else line
    return lines


def _folded(keys: dict[str, Any]) -> dict[str, Any]:
    """`keys`, with the shorthand for lines written out in `lines`."""
    changes: list[tuple[str, dict[str, Any]]] = []
    roles: dict[str, Counts] = {}
    for key, role in ROLE_KEYS.items():
        if not isinstance(names := names_given(keys.get(key, ())), tuple):
            raise InputError(f"{key} must be a list of lines' names.")
        for name in names:
            if (other := roles.setdefault(name_key(name), role)) != role:
                raise InputError(f"'{name}' is given as both {other} and {role}. Choose one.")
            changes.append((name, {"role": role}))
    for key, own in _BY_LINE_KEYS.items():
        if not isinstance(by_line := keys.get(key, {}), Mapping):
            raise InputError(f"{key} must give a {own} for each line's name.")
        changes += [(str(name), {own: value}) for name, value in by_line.items()]
    rest = {key: value for key, value in keys.items() if key not in SHORTHAND}
    if not changes or not isinstance(rest.get("lines", {}), Mapping):
        return rest
    lines = dict(rest.get("lines", {}))
    spelling = {name_key(str(name)): name for name in lines}
    for name, change in changes:
        name = spelling.setdefault(name_key(name), name)
        try:
            lines[name] = LineKeys(**dict(lines.get(name, {}))).overridden_by(LineKeys(**change))
        except (ParameterError, TypeError) as error:
            raise InputError(f"'{name}': {error}") from None
    return {**rest, "lines": lines}
