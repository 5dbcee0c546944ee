"""Parquet files."""

from typing import Any

from longrate.core.errors import InputError
from longrate.files.cells.limits import Limit


def parquet_frame(file: str, content: bytes, limit: Limit) -> Any:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError("Parquet needs pyarrow. Install longrate with its 'parquet' extra.") from None
    try:
        with parquet.ParquetFile(pyarrow.BufferReader(content)) as table:
            limit.check_cells(file, table.metadata.num_rows, table.metadata.num_columns)
            return table.read().to_pandas()
    except (OSError, pyarrow.ArrowException) as error:
        raise InputError(f"{file} is not a readable Parquet file ({error}). Save it again.") from None
