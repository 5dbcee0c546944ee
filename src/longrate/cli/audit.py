"""`longrate audit`."""

import gc
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

from longrate.cli.arguments import NO_CURVE_FLAGS, CurveFlags, Repeated
from longrate.cli.flag_groups import Files
from longrate.cli.flows import Cells
from longrate.cli.output import TERMINAL, Output
from longrate.cli.process import start_worker
from longrate.core.errors import InputError
from longrate.files.cells.sources import require_found


def audit(
    *files: Files,
    curve: Repeated = (),
    cell: Cells = (),
    scheduler: str | None = None,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> int:
    """Check the discounting inside workbooks. The exit code is 1 if there are findings.

    Parameters
    ----------
    files
        A workbook; or several, or a folder of them, for one table of all.
    curve
        Also give each present value under this curve, with the workbook's own timing; repeatable.
    cell
        Check only this present value, such as Summary!B3; repeatable.
    scheduler
        The address of a Dask scheduler, to share out the files. By default, they use every core here.
    """
    if len(files) == 1:
        require_found(files)
    from longrate.api.audits import audit as audited
    from longrate.files.cells.sources import each_source
    from longrate.review.portfolio import workbooks_in

    workbooks = workbooks_in(each_source(files))
    if output.saves_project and len(workbooks) > 1:
        raise InputError("A project is made from one workbook. Audit that one alone, or leave out its --out.")
    with _every_core(0 if scheduler else len(workbooks)) as pool:
        result = audited(
            workbooks, curve or None, cell=cell, executor=scheduler or pool, **curve_flags.keywords()
        )
    output.emit(result)
    if result.findings:
        return 1
    return 2 if all(workbook.error for workbook in result.workbooks) else 0


@contextmanager
def _every_core(file_count: int) -> Iterator[Executor | None]:
    """Each worker is a fresh interpreter, as it must be on Windows."""
    count = min(file_count, os.cpu_count() or 1, 61)  # Windows allows no more.
    if count < 2:
        yield None
        return
    pool = ProcessPoolExecutor(count, get_context("spawn"), start_worker, gc.get_threshold())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
