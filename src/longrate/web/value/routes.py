"""The Value view's routes. Each is sent the whole project and its files."""

import base64
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from longrate import catalog
from longrate.api.compare import compare
from longrate.api.examples import example_named
from longrate.api.saving import render
from longrate.core.errors import InputError, LongrateError
from longrate.core.record import Record
from longrate.files.cells.sources import read_bytes
from longrate.files.hints import Hints
from longrate.files.toml_files import parse_toml
from longrate.models.base import Model
from longrate.project.run import Appraisal, read_flows, run
from longrate.project.storage.loading import load_project
from longrate.project.storage.writing import project_text
from longrate.web.choices import TITLES
from longrate.web.documents import document_keys, renamed
from longrate.web.exchange import Files, Keys, decoded, posted, refusal, with_files
from longrate.web.value.edits import Edit
from longrate.web.value.projects import SAVED_AS, cache_of, flows_of, keys_of
from longrate.web.value.questions import questions
from longrate.web.value.reading import reading_keys, sheet_keys


class _ProjectRequest(Record):
    project: dict[str, Any]


class _Download(_ProjectRequest):
    output: Literal[".xlsx", ".html", ".docx", ".toml"]


class _Edits(_ProjectRequest):
    edits: tuple[Annotated[Edit, Field(discriminator="do")], ...]


class _Earlier(_ProjectRequest):
    files: dict[str, str]


class _Comparison(_ProjectRequest):
    earlier: _Earlier
    output: Literal[".xlsx", ".html"] | None = None


class _Named(Record):
    name: str
    sheet: str | None = None


def _answer(keys: Keys, files: Files) -> Keys:
    """Value a project. If its files can be read but not valued, the reading comes with the refusal."""
    project = _ProjectRequest(**keys).project
    flows = flows_of(_titled(project) | {"project": None}, files)  # The title is on screen already.
    try:
        result = run(flows.request, strict=False, workbooks=flows.workbooks)
        answer, unsettled = {"document": document_keys(result)}, result.unsettled
    except LongrateError as error:
        result, answer = None, {"refusal": refusal(error)}
        unsettled = read_flows(flows.request, flows.workbooks, strict=False).unsettled
    reading, open_questions = reading_keys(flows, result), questions(unsettled)
    if "curves" not in project:  # To name the standard set in the project would make its first curve lead.
        answer, reading["values_under"] = renamed((answer, reading["values_under"]), TITLES)
        open_questions = [each | {"fact": renamed(each["fact"], TITLES)} for each in open_questions]
    return answer | {"reading": reading, "questions": open_questions}


def _titled(keys: Any, key: str = "") -> Any:
    """The catalog's curves go by their plain names on screen. Files keep the names that remake them."""
    if isinstance(keys, dict) and "model" not in keys:
        return {name: _titled(value, name) for name, value in keys.items()}
    if isinstance(keys, list):
        return [_titled(each, key) for each in keys]
    is_catalog_name = key in ("curves", "curve") and isinstance(keys, str) and keys in TITLES
    return _with_title(keys) if is_catalog_name else keys


@cache
def _with_title(name: str) -> Model:
    return catalog.entry(name).replace(name=TITLES[name])


def _valued(project: Keys, files: Files) -> Appraisal:
    return run(load_project(project), strict=False, workbooks=cache_of(files))


def _download(keys: Keys, files: Files) -> bytes:
    request = _Download(**keys)
    if request.output != ".toml":
        return render(_valued(request.project, files), request.output, f"longrate value {SAVED_AS}")
    return project_text(flows_of(request.project, files).project, Path(SAVED_AS)).encode()


def _edit(keys: Keys, files: Files) -> Keys:
    request = _Edits(**keys)
    project = request.project
    for edit in request.edits:
        project = edit.applied(project, files)
    return project


def _compare(keys: Keys, files: Files) -> Keys | bytes:
    def side(project: Keys, files: Files) -> Appraisal:
        if not project.get("curves"):
            raise InputError(
                "A set of curves gives no one value to compare. Choose one under “Discounted by”."
            )
        project = project | {"curves": project["curves"][:1], "sensitivities": []}
        with with_files(files):
            return _valued(project if request.output else _titled(project), files)

    request = _Comparison(**keys)
    try:
        old = side(request.earlier.project, decoded(request.earlier.files))
    except LongrateError as error:
        error.args = (f"In the earlier valuation: {error}",)
        raise error.about("earlier") from None
    moved = compare(old, side(request.project, files), strict=False)
    return render(moved, request.output) if request.output else document_keys(moved)


def _sheet(keys: Keys, files: Files) -> Keys:
    request = _Named(**keys)
    return sheet_keys(cache_of(files).open(request.name, Hints(sheet=request.sheet)))


def _open(keys: Keys, files: Files) -> Keys:
    """The project in a file, with its paths as they are written; or None, if it is a model file."""
    name = _Named(**keys).name
    written = parse_toml(read_bytes(name)[0], name)
    if "model" in written and "options" not in written:
        return {"project": None}
    load_project(name)  # Its refusals give the line.
    return {"project": keys_of(load_project(written))}


def _example(keys: Keys, files: Files) -> Keys:
    example = example_named(_Named(**keys).name)
    makers = {example.filename: example.content, **example.companions}
    return {name: base64.b64encode(make()).decode() for name, make in makers.items()}


ROUTES = [
    posted(f"/api/project/{work.__name__.strip('_')}", work)
    for work in (_answer, _edit, _download, _compare, _sheet, _open, _example)
]
