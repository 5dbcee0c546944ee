"""Checking the discounting inside workbooks."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from typing import Any

from longrate.api.executors import workers
from longrate.core.curve import Curve
from longrate.core.progress import Progress, stage
from longrate.core.record import non_default_fields
from longrate.files.cells.sources import Source, each_source
from longrate.files.hints import names_given
from longrate.files.words import unique
from longrate.project.curve_specs import Spec, curves_as_asked, each_spec, keys_for
from longrate.project.record import Project
from longrate.review.portfolio import audit_each, workbooks_in
from longrate.review.result import Audit


def audit(
    files: Source | Sequence[Source],
    curves: Iterable[Spec | Curve] | Spec | Curve | None = None,
    *,
    cell: str | Iterable[str] | None = None,
    executor: Executor | str | None = None,
    progress: Progress | None = None,
    **keys: Any,
) -> Audit:
    """Find the present values in workbooks, check their discounting, and restate them under other curves.

    Parameters
    ----------
    files
        A workbook, a folder of them, or several of either. No file is changed.
    curves
        The curves to restate each value under. An old official schedule gets its successor unasked.
    cell
        Check only this present value, such as "Summary!B3", or these.
    executor
        Where to check the files: any Executor, or a Dask scheduler's address. By default, in this process.
    progress
        Called with the share of the files that are done.
    **keys
        What a curve's table holds, as for `load_model`.

    Returns
    -------
    Audit
        A file that cannot be read is one of its `workbooks`, with the reason as its `error`.

    Examples
    --------
    >>> value = longrate.audit(longrate.write_example("bypass")).workbooks[0].present_values[0]
    >>> value.cell, value.schedule, list(value.values)
    ('Appraisal!B13', 'uk-2003', ['uk-2026'])
    """
    specs = [] if curves is None else each_spec(curves)
    curve_keys = keys_for(specs, keys)
    loaded = curves_as_asked(specs, curve_keys, strict=True)
    by_name = dict(zip(unique(curve.name or "curve" for curve in loaded), loaded, strict=True))
    workbook_files = workbooks_in(each_source(files))
    with workers(executor) as pool, stage("Auditing", progress) as report:
        workbooks = audit_each(workbook_files, names_given(cell or ()), by_name, pool, report)
    inputs = [file for workbook in workbooks for file in workbook.inputs]
    inputs += (file for curve in loaded for file in curve.inputs)
    notes = [note for curve in loaded for note in curve.note_records if note.kind != "curve-prices"]
    request = None
    if len(workbook_files) == 1:
        request = Project(
            options=[{"file": workbook_files[0]}], curves=specs or None, **non_default_fields(curve_keys)
        )
    return Audit(
        workbooks=workbooks,
        curves=by_name,
        request=request,
        inputs=tuple(dict.fromkeys(inputs)),
        note_records=tuple(notes),
    )
