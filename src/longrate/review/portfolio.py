"""Many workbooks, each checked on its own. One that cannot be read stops nothing."""

import os
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from longrate.core.curve import Curve
from longrate.core.errors import InputError, LongrateError
from longrate.core.progress import Progress
from longrate.core.results import InputFile
from longrate.core.settings import Wording, current_wording, worded
from longrate.files.cells.books import open_book
from longrate.files.cells.sources import Source, Upload, reaches_disk, read_bytes
from longrate.files.checked import CheckedWorkbook
from longrate.review.result import AuditedWorkbook, audited

EXTENSIONS = (".xlsx", ".xlsm", ".ods", ".xls", ".xlsb")
MOST_IN_FULL = 20
"""Of more workbooks than this, the result keeps no flows and no excerpts."""
_MOST_WAITING = 64
_MOST_BYTES_WAITING = 200_000_000

Checked = CheckedWorkbook | str
"""A workbook's check, or why it could not be read."""


def workbooks_in(sources: Sequence[Source]) -> list[Source]:
    """The sources, with each folder replaced by the workbooks in and under it."""
    files: list[Source] = []
    for source in sources:
        if isinstance(source, str | os.PathLike) and reaches_disk() and Path(source).is_dir():
            files += _in_folder(Path(source))
        else:
            files.append(source)
    return files


def _in_folder(folder: Path) -> list[Path]:
    def is_workbook(path: Path) -> bool:
        is_hidden = any(
            part.startswith((".", "~$")) for part in path.relative_to(folder).parts
        )  # Or Excel's lock.
        return path.suffix.lower() in EXTENSIONS and not is_hidden and path.is_file()

    if paths := sorted(filter(is_workbook, folder.rglob("*"))):
        return paths
    raise InputError(f"The folder {folder} holds no workbook. Their names end in {', '.join(EXTENSIONS)}.")


def check(file: Upload, cells: Sequence[str], wording: Wording) -> Checked:
    """This is all that a worker does. It is sent the file's content, since it may not share our disk."""
    from longrate.files.reader import check_workbook

    try:
        with worded(wording):
            return check_workbook(open_book(file), cells)
    except LongrateError as error:
        return str(error)
    except Exception as error:  # A fault of ours in one file must not cost the user the other files.
        return f"longrate failed on {file.name} ({type(error).__name__}: {error}). Please report that."


def audit_each(
    files: Sequence[Source],
    cells: Sequence[str],
    curves: Mapping[str, Curve],
    executor: Executor | None,
    progress: Progress,
) -> list[AuditedWorkbook]:
    """In the order of the files. The largest are started first, so that no worker is left with one alone."""
    names = _names(files)
    order = sorted(range(len(files)), key=lambda at: -_size(files[at]))
    workbooks: dict[int, AuditedWorkbook] = {}
    for at, (inputs, checked) in zip(
        order, _checks([files[at] for at in order], cells, executor), strict=True
    ):
        workbook = (
            AuditedWorkbook(names[at], checked)
            if isinstance(checked, str)
            else audited(names[at], checked, curves)
        )
        values = workbook.present_values
        if len(files) > MOST_IN_FULL:
            values = [value.in_brief() for value in values]
        workbooks[at] = replace(workbook, inputs=inputs, present_values=values)
        progress(len(workbooks) / len(files))
    return [workbooks[at] for at in range(len(files))]


def _size(file: Source) -> int:
    if isinstance(file, str | os.PathLike) and reaches_disk():
        with suppress(OSError, ValueError):
            return Path(file).stat().st_size
    return 0


def _checks(
    files: Sequence[Source], cells: Sequence[str], executor: Executor | None
) -> Iterator[tuple[tuple[InputFile, ...], Checked]]:
    """In the order of the files. Only a few are with the workers at once, so memory does not grow."""
    waiting: deque[tuple[tuple[InputFile, ...], int, Future[Checked] | Checked]] = deque()

    def oldest() -> tuple[tuple[InputFile, ...], Checked]:
        inputs, _, checked = waiting.popleft()
        return inputs, checked if isinstance(checked, CheckedWorkbook | str) else checked.result()

    for file in files:
        try:
            content, record = read_bytes(file)
        except InputError as error:
            waiting.append(((), 0, str(error)))
        else:
            task = Upload(record.name, content), cells, current_wording()
            waiting.append(
                ((record,), len(content), executor.submit(check, *task) if executor else check(*task))
            )
        most = _MOST_WAITING if executor else 0
        while len(waiting) > most or sum(size for _, size, _ in waiting) > _MOST_BYTES_WAITING:
            yield oldest()
    while waiting:
        yield oldest()


def _names(files: Sequence[Source]) -> list[str]:
    """Each file's path from the folder that holds them all."""
    paths = {
        at: Path(file).absolute() for at, file in enumerate(files) if isinstance(file, str | os.PathLike)
    }
    try:
        folder = os.path.commonpath([path.parent for path in paths.values()])
    except ValueError:  # There are none, or they are on several drives.
        folder = None
    names = [getattr(file, "name", type(file).__name__) for file in files]
    for at, path in paths.items():
        names[at] = path.relative_to(folder).as_posix() if folder else path.name
    return names
