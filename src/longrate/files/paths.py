"""Simulated paths from a table, or straight from an array or an .npz file."""

import io
import os
import zipfile
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from longrate.analysis.paths.tables import MOST_VALUES, Paths, arranged, within_limit
from longrate.core.errors import InputError
from longrate.files.cells.books import Book, open_book
from longrate.files.cells.frames import frame_grid
from longrate.files.cells.limits import Limit
from longrate.files.cells.numerals import DecimalMark
from longrate.files.cells.parquet import parquet_frame
from longrate.files.cells.sources import Upload, is_frame, read_bytes
from longrate.files.extract.paths import extract_paths
from longrate.files.layout import PathRole
from longrate.files.path_columns import PathColumns
from longrate.files.reader import arrays_named, infer_paths

_LIMIT = Limit(100 * MOST_VALUES, MOST_VALUES, "Split the paths into batches.", labels=4)

PathSource: TypeAlias = str | os.PathLike[str] | Upload | ArrayLike
"""A file or a DataFrame, or an array of paths by years."""


def read_paths(
    source: Any,
    *roles: PathRole,
    years: ArrayLike | None = None,
    decimal: DecimalMark | None = None,
    columns: PathColumns | None = None,
) -> list[list[Paths]]:
    """The tables for each role: one source may hold several. `years` serve an array that has none."""
    name = source.name if isinstance(source, Upload) else source
    if is_frame(source):
        book = Book(roles[0], roles[0], [frame_grid(" and ".join(roles), source, _LIMIT, keep_index=True)])
    elif not isinstance(name, str | os.PathLike):
        return [[arranged(role, source, years)] for role in roles]
    elif (suffix := PurePath(name).suffix.lower()) in (".npz", ".parquet", ".pq"):
        content, file = read_bytes(source, _LIMIT)
        if suffix == ".npz":
            return [[replace(_from_npz(file.name, content, role, years), inputs=(file,))] for role in roles]
        grid = frame_grid(file.name, parquet_frame(file.name, content, _LIMIT), _LIMIT, keep_index=True)
        book = Book(file.name, file.name, [grid], (file,))
    else:
        book = open_book(source, decimal=decimal, limit=_LIMIT)
    named = columns or PathColumns()
    layouts = (infer_paths(book, role, decimal, named, serves_both=len(roles) > 1) for role in roles)
    return [
        [
            replace(
                table,
                has_path_column=layout.has_path_column,
                are_columns=layout.are_columns,
                named_columns=layout.named_columns,
                note_records=layout.remarks.as_notes(),
                inputs=book.inputs,
            )
            for table in extract_paths(layout)
        ]
        for layout in layouts
    ]


def _from_npz(name: str, content: bytes, role: str, years: ArrayLike | None) -> Paths:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            within_limit(name, max((item.file_size - 1000) / 8 for item in archive.infolist()))
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            key, named = arrays_named(role, list(arrays))
            if key is None:
                raise InputError(f"{name} has no array named {role}. It has: {', '.join(arrays)}.")
            labels = {
                what: arrays[array_name]
                for what in ("year", "path", "weights")
                if (array_name := named[what])
            }
            values = arrays[key]
    except InputError:
        raise
    except (OSError, ValueError, EOFError, MemoryError, zipfile.BadZipFile) as error:
        raise InputError(f"{name} is not a readable .npz file ({error}). Save it with numpy.savez.") from None
    table = arranged(name, values, labels.get("year", years), labels.get("path"), labels.get("weights"))
    return replace(table, heading=key, has_path_column="path" in labels)
