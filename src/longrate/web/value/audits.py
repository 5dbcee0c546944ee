"""The audit of a project's one workbook. Its figures are those of `longrate audit`."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from longrate.api.audits import audit
from longrate.api.saving import render
from longrate.core.curve import Curve
from longrate.core.errors import InputError, LongrateError
from longrate.core.progress import CHECK
from longrate.core.record import Record
from longrate.core.text import listed
from longrate.project.curve_specs import CurveKeys, curves_as_asked
from longrate.review.result import Audit, AuditedWorkbook
from longrate.web.choices import TITLES
from longrate.web.documents import document_keys, renamed
from longrate.web.exchange import Files, Keys, posted
from longrate.web.wording import explained


class _Request(Record):
    file: str
    cells: tuple[str, ...] = ()  # The present values that the project has chosen.
    curves: tuple[Any, ...] = ()
    curve_keys: CurveKeys = CurveKeys()
    output: Literal[".xlsx", ".html"] | None = None


class _Audited(NamedTuple):
    result: Audit
    usual_cells: list[str]  # The headlines when no cell is chosen.
    warnings: list[str]


class _Remembering(Executor):
    """Works in this thread, and keeps the last few checks, so that a new curve or a download is quick."""

    def submit(self, task: Callable[..., Any], /, *args: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(_remembered(task, *args, **keywords))
        return future


@lru_cache(maxsize=4)
def _remembered(task: Callable[..., Any], *args: Hashable, **keywords: Hashable) -> Any:
    result = task(*args, **keywords)
    try:
        CHECK.get()()  # A check that was cut short must not be kept.
    except LongrateError:
        raise LongrateError("The audit takes too long for the page. Use the command line.") from None
    return result


def _audit(keys: Keys, files: Files) -> Keys | bytes:
    """A file with no present value has no `document`. If it could not be checked, `error` says why."""
    request = _Request(**keys)
    result, usual_cells, warnings = _audited(request)
    workbook = result.workbooks[0]
    if not workbook.present_values:
        if request.output:
            raise InputError(result.document().answer)
        return {"document": None, "error": workbook.error, "usual_cells": [], "kinds": []}
    if request.output:
        return render(result, request.output)
    document = _with_titles(document_keys(result), workbook)
    return {
        "document": document | {"warnings": [*warnings, *document["warnings"]]},
        "error": None,
        "usual_cells": usual_cells,
        "kinds": [finding.kind for finding in result.findings],
    }


def _audited(request: _Request) -> _Audited:
    """Neither a curve nor a cell that is refused hides the workbook's findings."""
    warnings = []
    curves: Sequence[Curve] | None = None
    if request.curves:
        try:
            curves = curves_as_asked(request.curves, request.curve_keys, strict=True)
        except LongrateError as error:
            warnings.append(f"The workbook is not restated under your curves. {explained(error)}")
    whole = audit(request.file, curves, executor=_Remembering())
    usual_cells = [value.cell for value in whole.workbooks[0].headlines]
    if not request.cells or set(request.cells) == set(usual_cells):
        return _Audited(whole, usual_cells, warnings)
    chosen = audit(request.file, curves, cell=request.cells, executor=_Remembering())
    if refused := chosen.workbooks[0].error:
        return _Audited(whole, usual_cells, [*warnings, f"What you chose was not checked. {refused}"])
    warnings.append(f"This audit covers only what you chose: {listed(request.cells)}.")
    if not all(any(map(x.is_same_mistake, chosen.findings)) for x in whole.findings):
        warnings.append("The workbook's other present values have findings that are not shown here.")
    return _Audited(chosen, usual_cells, warnings)


def _with_titles(document: Keys, workbook: AuditedWorkbook) -> Keys:
    """The catalog's curves go by their plain names, unless that would alter the workbook's own text."""
    own_text = "\n".join(_own_words(workbook))
    titles = {name: title for name, title in TITLES.items() if name not in own_text}
    return renamed(document, titles) if titles else document


def _own_words(workbook: AuditedWorkbook) -> Iterator[str]:
    yield workbook.file
    for value in workbook.present_values:
        yield from (value.cell, value.label, value.option, *(line.name for line in value.lines))
    for fault in workbook.faults:
        for excerpt in fault.finding.excerpts:
            yield excerpt.sheet
            yield from (f"{cell.text} {cell.formula}" for row in excerpt.cells for cell in row)


ROUTES = [posted("/api/project/audit", _audit)]
