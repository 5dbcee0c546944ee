"""Any source as a list of grids. The content picks the reader, whatever the file is called."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePath

from longrate.core.cashflows import matching
from longrate.core.errors import InputError, about
from longrate.core.results import InputFile
from longrate.files.cells.delimited import decoded, text_grid
from longrate.files.cells.frames import frame_grid
from longrate.files.cells.grid import Grid
from longrate.files.cells.limits import TABLES, Limit
from longrate.files.cells.numerals import DecimalMark
from longrate.files.cells.sources import Source, is_frame, read_bytes

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, eq=False)
class Book:
    """The sheets to be read from one source. A text file or a DataFrame has one."""

    name: str
    stem: str  # What an option or a curve from it is called.
    grids: list[Grid]
    inputs: tuple[InputFile, ...] = ()
    hidden: list[str] = field(default_factory=list)  # The sheets passed over.
    visible: list[str] = field(default_factory=list)  # Every sheet on show, whether read or not.


def open_book(
    source: Source,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
    *,
    name: str | None = None,
    limit: Limit = TABLES,
) -> Book:
    """Read a source's sheets.

    `name` stands in for the file's own in results. A workbook's cells are always held to `TABLES`, whatever
    the `limit`.
    """
    if is_frame(source):
        name = name or "DataFrame"
        book = Book(name, name, [frame_grid(name, source, limit)])
    else:
        with about("file"):
            content, file = read_bytes(source, limit)
        if content.startswith((_ZIP, _OLD_EXCEL)):
            grids, hidden, visible = _workbook(file, content, sheet, decimal)
        else:
            text = decoded(file.name, content)
            del content  # It can be a gigabyte.
            grids, hidden, visible = [text_grid(file.name, text, decimal, limit)], [], []
        book = Book(file.name, name or PurePath(file.name).stem, grids, (file,), hidden, visible)
    if not any(grid.kinds.any() for grid in book.grids):
        raise InputError(f"{book.name} is empty. Save or export the table again.")
    return book


def _workbook(
    file: InputFile, content: bytes, wanted: str | None, decimal: DecimalMark | None
) -> tuple[list[Grid], list[str], list[str]]:
    """The chosen sheets' grids, the names of the hidden sheets passed over, and those of all on show."""
    with _as_input_error(file.name):
        sheets = _reader(file.name, content, decimal)(file.name, content)
        if wanted is None:
            chosen = [name for name, visible, _ in sheets if visible]
        else:
            with about("sheet"):
                chosen = matching(wanted, [name for name, _, _ in sheets], f"sheet in {file.name}")
    readers = _read_once(file.name, {name: read for name, _, read in sheets})
    grids = [readers[name]() for name in chosen]
    for grid in grids:
        grid.formulas.workbook.sheets = readers  # A formula may draw on a sheet that was not chosen.
    hidden = [name for name, visible, _ in sheets if not visible and wanted is None]
    return grids, hidden, [name for name, visible, _ in sheets if visible]


def _read_once(file: str, sheets: dict[str, Callable[[], Grid]]) -> dict[str, Callable[[], Grid]]:
    """Readers that remember their sheets, and that share one limit on the cells."""
    read: dict[str, Grid] = {}

    def grid(name: str) -> Grid:
        if name not in read:
            with _as_input_error(file):
                read[name] = sheets[name]()
            TABLES.check_cells(file, sum(each.cells.size for each in read.values()))
        return read[name]

    return {name: partial(grid, name) for name in sheets}


def _reader(
    name: str, content: bytes, decimal: DecimalMark | None
) -> Callable[[str, bytes], list[tuple[str, bool, Callable[[], Grid]]]]:
    """The function that lists the sheets of a workbook of this format."""
    from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

    if content.startswith(_OLD_EXCEL):
        from longrate.files.cells.xls import xls_sheets

        return xls_sheets
    with ZipFile(io.BytesIO(content)) as archive:
        TABLES.check_bytes(f"{name}, once unpacked,", sum(part.file_size for part in archive.infolist()))
        if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in archive.infolist()):
            raise InputError(f"{name} is compressed in an unusual way. Unpack it, and give what it holds.")
        parts = archive.namelist()
    if "xl/workbook.bin" in parts:
        from longrate.files.cells.xlsb import xlsb_sheets

        return xlsb_sheets
    if "content.xml" in parts:
        from longrate.files.cells.ods import ods_sheets

        return ods_sheets
    if "[Content_Types].xml" not in parts:
        from longrate.files.cells.zipped_text import zipped_sheets

        return partial(zipped_sheets, decimal=decimal)
    from longrate.files.cells.xlsx import xlsx_sheets

    return xlsx_sheets


@contextmanager
def _as_input_error(name: str) -> Iterator[None]:
    """Turn any failure into a refusal, since a damaged workbook can make its library raise anything."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, has a password or is another kind of "
            "file. Open it, and save it again as .xlsx or CSV without a password."
        ) from error
