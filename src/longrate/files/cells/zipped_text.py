"""A zip of CSV files, as statistical offices give their downloads. Each file stands for a sheet."""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from zipfile import ZipFile, ZipInfo

from longrate.core.errors import InputError
from longrate.files.cells.delimited import decoded, text_grid
from longrate.files.cells.grid import Grid
from longrate.files.cells.limits import TABLES
from longrate.files.cells.numerals import DecimalMark


def zipped_sheets(
    file: str, content: bytes, decimal: DecimalMark | None
) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each file's name, that it is visible, and a function that reads it."""
    archive = ZipFile(io.BytesIO(content))

    def grid(name: str, part: ZipInfo) -> Grid:
        where = f"{part.filename} in {file}"
        with archive.open(part) as stream:
            text = decoded(where, stream.read(part.file_size))
        return replace(text_grid(where, text, decimal, TABLES), file=file, sheet=name)

    paths = {part: PurePosixPath(part.filename) for part in archive.infolist()}
    paths = {part: path for part, path in paths.items() if not path.name.startswith(".")}
    if any(path.suffix.lower() == ".toml" for path in paths.values()):
        raise InputError(
            f"{file} holds a project, and is not a table. Give it alone to value, or name a file in it, "
            f"as in {file}/scheme.csv."
        )
    if any(path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods") for path in paths.values()):
        raise InputError(f"{file} is a zip file that holds a workbook. Unpack it, and give what it holds.")
    tables = [part for part, path in paths.items() if path.suffix.lower() in (".csv", ".tsv")]
    if not (tables := tables or [part for part, path in paths.items() if path.suffix.lower() == ".txt"]):
        raise InputError(
            f"{file} is neither a workbook nor a zip of CSV files. Save the table as CSV or .xlsx."
        )
    distinct = len({paths[part].stem for part in tables}) == len(tables)
    names = {paths[part].stem if distinct else part.filename: part for part in tables}
    return [(name, True, partial(grid, name, part)) for name, part in names.items()]
