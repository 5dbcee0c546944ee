"""A proposed table's model file keeps the keywords that made it, and may stand first among the sources."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from pydantic_core import to_jsonable_python

from longrate.api.history_requests import ProposalRequest
from longrate.core.errors import InputError
from longrate.core.notes import warning
from longrate.files.cells.sources import Sources, Upload, each_source, is_file, read_bytes
from longrate.files.model_files import parse_model
from longrate.models.base import FitRecord
from longrate.version import __version__

if TYPE_CHECKING:
    from longrate.analysis.proposal.result import Proposal

_Function = TypeVar("_Function", bound=Callable[..., "Proposal"])
_SAVED = ProposalRequest.model_fields.keys() - {"executor", "progress", "command", "strict"}
_ADDED = {"exclude", "as_written", "read_as"}  # So that an answer to a new question keeps the old answers.


def saved_and_rerun(propose: _Function) -> _Function:
    """Make `propose` record its keywords in its table, and take such a table as its first source."""

    @wraps(propose)
    def run(sources: Sources, **keywords: Any) -> "Proposal":
        earlier = _saved_table(sources)
        if earlier:
            sources, keywords = _rerun_arguments(*earlier, each_source(sources)[1:], keywords)
        keywords = {key: list(x) if isinstance(x, Iterator) else x for key, x in keywords.items()}
        result = propose(sources, **keywords)
        if earlier:
            result = _with_warnings_of_changes(result, *earlier)
        return _recorded(result, keywords)

    return cast(_Function, run)


def _saved_table(sources: Sources) -> tuple[Path, FitRecord] | None:
    """The path and the fit's record of the first source, if that is a model file."""
    if isinstance(sources, Mapping):
        return None
    first = each_source(sources)[0]
    name = first.name if isinstance(first, Upload) else first
    if not isinstance(name, str | os.PathLike) or Path(name).suffix.lower() != ".toml":
        return None
    path = Path(name)
    return path, parse_model(read_bytes(first)[0], str(path)).fit or FitRecord()


def _rerun_arguments(
    path: Path, record: FitRecord, new_data: Sequence[Any], keywords: dict[str, Any]
) -> tuple[Any, dict[str, Any]]:
    """The saved data files and keywords, overridden by any that the caller gives."""
    files, saved = _saved(record, path)
    if not (new_data or files):
        raise InputError(f"{path.name} was not made from files. Give the data after it.")
    if keywords.keys() & {"bands", "edges"}:  # Either replaces both.
        saved |= {"bands": None, "edges": None}
    if keywords.keys() & {"market", "start_rate"}:
        saved |= {"market": None, "start_rate": None}
    added = {
        key: [*_several(saved[key]), *_several(keywords[key])]
        for key in _ADDED & saved.keys() & keywords.keys()
    }
    return new_data or files, {**saved, **keywords, **added}


def _with_warnings_of_changes(result: "Proposal", path: Path, record: FitRecord) -> "Proposal":
    changes = []
    if {file.sha256 for file in record.data} != {file.sha256 for file in result.table.inputs}:
        changes.append(warning("data-changed", f"The data differ from those that {path.name} was made from."))
    if "route_weights" not in record.settings:
        fact = (
            f"{path.name} was made by an earlier method, with no growth route, so this table differs from it."
        )
        changes.append(warning("method-changed", fact))
    return replace(result, note_records=(*changes, *result.note_records))


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | int) else list(given)


def _saved(record: FitRecord, path: Path) -> tuple[list[Path], dict[str, Any]]:
    """The data files and the keywords."""
    saved = record.settings.get("proposal")
    if not isinstance(saved, dict) or not isinstance(files := saved.get("files"), list):
        raise InputError(f"{path.name} is not a table that was saved from a proposal. Give the data files.")
    keywords = {key: value for key, value in saved.items() if key not in ("files", "strict")}
    if unknown := [key for key in keywords if key not in _SAVED]:
        raise InputError(f"{path.name}: '{unknown[0]}' is no setting of a proposal. Correct it or remove it.")
    if isinstance(curves := keywords.get("curves"), list):
        keywords["curves"] = [str(_locate(str(each), path.parent) or each) for each in curves]
    return [_locate(str(file), path.parent) or Path(str(file)) for file in files], keywords


def _locate(name: str, folder: Path) -> Path | None:
    """A file where the table in `folder` says that it is, or else beside the table."""
    file = Path(name)
    places = [folder / file.name] if file.is_absolute() else [folder / file, folder / file.name]
    return next(filter(is_file, places), None)


def _recorded(result: "Proposal", keywords: Mapping[str, Any]) -> "Proposal":
    """Record the keywords in the table. The market's quotes are kept whole, since a download changes daily.

    A schedule that is not text, or that needs keys to be read, is left out: it moves no rate.
    """
    kept = {key: value for key, value in keywords.items() if key in _SAVED and value is not None}
    if "curves" in kept:
        curves = kept["curves"] if isinstance(kept["curves"], list | tuple) else [kept["curves"]]
        needs_keys = not keywords.keys() <= ProposalRequest.model_fields.keys()
        kept["curves"] = [] if needs_keys else [each for each in curves if isinstance(each, str)]
        if not kept["curves"]:
            without_effect = ("extend",) if result.by_beta else ("extend", "beta")
            kept = {key: value for key, value in kept.items() if key not in without_effect}
    if market := result.workings.settings.market:
        kept["market"] = market.to_dict()
    files = {
        "files": [each.path or each.name for each in result.table.inputs],
        "curves": [Path(x).absolute() if is_file(Path(x)) else x for x in kept.get("curves", ())],
    }
    record, years = result.model.fit or FitRecord(), result.data.years
    outcome: dict[str, Any] = {"route_weights": result.route_weights, "proposal": kept}
    if result.rate_models:
        outcome = {"start_rate": result.start_rate, "weights": result.weights, **outcome}
    changes = {
        "years": (int(years[0]), int(years[-1])),
        "settings": to_jsonable_python(
            record.settings | outcome, fallback=lambda value: np.asarray(value).tolist()
        ),
        "seed": int(keywords.get("seed", 0)),
        "version": __version__,
        "command": keywords.get("command"),
    }
    model = result.model.replace(name=None, fit=record.model_copy(update=changes))
    return replace(result, model=model, files=files).saved_in(None)
