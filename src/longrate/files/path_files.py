"""Simulated paths from arrays, DataFrames, CSV, .npz or Parquet.

These files are written by programs and can be fifty times the size of any workbook, so they have their own
reader and their own limit.
"""

import codecs
import csv
import hashlib
import os
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from longrate.analysis.paths.ensemble import MOST_VALUES, Paths
from longrate.core.arrays import Floats, as_floats, require_finite
from longrate.core.errors import InputError
from longrate.core.results import InputFile
from longrate.files.cells.delimited import separator_of
from longrate.files.cells.sources import is_frame

if TYPE_CHECKING:
    import pandas

_HEADINGS = {
    "path": r"(path|trial|run|draw|sim(ulation)?|scenario|sample|member)([ _]?(id|n(o|um|umber)))?"
    r"|id|unnamed.*|",
    "year": r"years?|time|t|period",
    "weights": r"weights?|probability",
    "damages": r".*(damage|loss|benefit).*|mds?",
    "consumption": r".*consum.*|c|cpc",
}
_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median|std|sd|min|max", re.IGNORECASE)


def read_paths(source: Any, role: str, years: ArrayLike | None = None) -> Paths:
    """`role` is "damages" or "consumption": one file may hold both. `years` serve a source that has none."""
    if is_frame(source):
        return _from_table(_with_index(source), role, role)
    if not isinstance(source, str | os.PathLike):
        return _checked(role, source, years)
    path = Path(source)
    file = _fingerprint(path)
    if path.suffix.lower() == ".npz":
        return _from_npz(path, role, years, file)
    table, notes = _table(path)
    return _from_table(table, role, path.name, notes=notes, inputs=(file,))


def read_weights(source: str | os.PathLike[str]) -> Paths:
    """A table of paths and their weights, as paths with a single value."""
    path = Path(source)
    file, (table, _) = _fingerprint(path), _table(path)
    names, weights = (_column(table, role, path.name) for role in ("path", "weights"))
    if weights is None:
        raise InputError(f"{path.name} has no column named weight. Give it the columns path and weight.")
    labels = None if names is None else table.iloc[:, names]
    return _checked(
        path.name, _numbers(table.iloc[:, [weights]], path.name, labels), [0], labels, inputs=(file,)
    )


def _fingerprint(path: Path) -> InputFile:
    try:
        with path.open("rb") as file:
            return InputFile(path.name, hashlib.file_digest(file, "sha256").hexdigest(), path.absolute())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its name and folder.") from None


def _within_limit(what: str, count: float) -> None:
    if count > MOST_VALUES:
        raise InputError(
            f"{what} holds more than {MOST_VALUES:,} values, the limit. Split the paths into batches."
        )


def _checked(
    what: str, values: Any, years: Any, names: Any = None, weights: Any = None, **more: Any
) -> Paths:
    """Paths in order of their names, and years in order. An array that is in order already is not copied."""
    array = values if type(values) is np.ndarray and values.dtype.kind in "fiu" else as_floats(values, what)
    if years is None:
        raise InputError(f"{what} does not say its years. Give them as years.")
    times = as_floats(years, f"The years of {what}")
    require_finite(times, f"{what}: years")
    if array.ndim != 2 or not array.size or times.shape != array.shape[1:]:
        raise InputError(
            f"{what} has the shape {array.shape}. Give a row for each path, "
            f"and {times.size} columns of years."
        )
    _within_limit(what, array.size)
    if (np.diff(times) <= 0).any():
        order = _order(times, what, "year")
        times, array = times[order], array[:, order]
    weights = None if weights is None else as_floats(weights, f"The weights of {what}")
    if any(extra is not None and np.shape(extra) != (len(array),) for extra in (names, weights)):
        raise InputError(f"{what} needs one name and one weight for each of its {len(array):,} paths.")
    if names is not None:
        names = _labels(names)
        if summary := next((name for name in names.tolist() if _SUMMARY.fullmatch(name)), None):
            raise InputError(f"{what}: '{summary}' sums up the paths, and would count as one. Remove it.")
        order = _order(names, what, "path")
        names, array, weights = names[order], array[order], None if weights is None else weights[order]
    return Paths(what, array, times, names, weights, **more)


def _labels(names: Any) -> np.ndarray:
    """Names as text, so that 7, 7.0 and "7" are one path."""
    return np.array([str(name).strip().removesuffix(".0") for name in np.asarray(names).tolist()])


def _order(labels: np.ndarray, what: str, kind: str) -> np.ndarray:
    order = np.argsort(labels)
    if (twice := labels[order][1:] == labels[order][:-1]).any():
        label = str(labels[order][twice.argmax()]).removesuffix(".0")
        raise InputError(f"{what}: {kind} {label} appears twice. Give each {kind} once.")
    return order


def _from_npz(path: Path, role: str, years: ArrayLike | None, file: InputFile) -> Paths:
    try:
        with zipfile.ZipFile(path) as archive:
            _within_limit(path.name, max((item.file_size - 1000) / 8 for item in archive.infolist()))
        with np.load(path, allow_pickle=False) as arrays:
            named = {
                key: next((k for k in arrays if _is(key, k.removesuffix("s")) or _is(key, k)), None)
                for key in _HEADINGS
            }
            rest = [key for key in arrays if key not in named.values()]
            if (key := named[role] or (rest[0] if len(rest) == 1 else None)) is None:
                raise InputError(f"{path.name} has no array named {role}. It has: {', '.join(arrays)}.")
            found = {what: arrays[name] for what in ("year", "path", "weights") if (name := named[what])}
            values = arrays[key]
    except InputError:
        raise
    except (OSError, ValueError, EOFError, MemoryError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path.name} is not a readable .npz file ({error}). Save it with numpy.savez."
        ) from None
    return _checked(
        path.name, values, found.get("year", years), found.get("path"), found.get("weights"), inputs=(file,)
    )


def _table(path: Path) -> "tuple[pandas.DataFrame, tuple[str, ...]]":
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{path.name} is a workbook. Save its paths as CSV.")
    try:
        return (_parquet(path), ()) if path.suffix.lower() in (".parquet", ".pq") else _text(path)
    except InputError:
        raise
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(
            f"{path.name} is not a table ({str(error).strip()}). Give CSV, .npz or Parquet."
        ) from None


def _parquet(path: Path) -> "pandas.DataFrame":
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError("Parquet needs pyarrow. Install longrate with its 'parquet' extra.") from None
    with parquet.ParquetFile(path) as file:
        _within_limit(path.name, file.metadata.num_rows * max(file.metadata.num_columns - 4, 1))
        return _with_index(file.read().to_pandas())


def _with_index(frame: "pandas.DataFrame") -> "pandas.DataFrame":
    """The index as columns, if it is named, or if it alone says which row is which path."""
    if any(frame.index.names) or frame.ndim == 1:
        return frame.reset_index()
    labelled = any(_is(role, name) for name in frame.columns for role in ("path", "year"))
    return frame if labelled else frame.reset_index(names="path")


def _text(path: Path) -> "tuple[pandas.DataFrame, tuple[str, ...]]":
    import pandas

    with path.open("rb") as raw:
        encoding = "utf-16" if raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    with path.open(encoding=encoding, errors="replace") as file:
        lines = [line for _ in range(30) if (line := file.readline(1 << 22))]
    separator = separator_of("".join(line[:400].rstrip("\n") + "\n" for line in lines))
    rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    filled = [sum(map(bool, row)) for row in rows]
    start = next((i for i, count in enumerate(filled) if count > max(filled) / 2), None)
    if start is None or start == len(rows) - 1:
        raise InputError(f"{path.name} holds no paths. Give a header row, and rows of numbers below it.")
    header, comma = rows[start], separator != "," and any("," in line for line in lines[start + 1 :])
    most = MOST_VALUES // max(len(header) - 4, 1)
    _within_limit(path.name, path.stat().st_size / 100)
    table = pandas.read_csv(
        path,
        sep=separator,
        decimal="," if comma else ".",
        header=None,
        skiprows=start + 1,
        nrows=most + 1,
        skipinitialspace=True,
        encoding=encoding,
        encoding_errors="replace",
        low_memory=False,
    )
    _within_limit(path.name, len(table) * max(len(header) - 4, 1))
    if table.shape[1] != len(header):
        raise InputError(
            f"{path.name}: the header has {len(header)} columns and the next line {table.shape[1]}. "
            "Match them."
        )
    table.columns = header
    spare = [name == "" and table.iloc[:, i].isna().all() for i, name in enumerate(header)]
    notes = (f"{path.name}: the comma is read as the decimal mark.",) * comma
    return table.loc[:, np.logical_not(spare)].dropna(how="all"), notes


def _is(role: str, name: object) -> bool:
    return bool(re.fullmatch(_HEADINGS[role], str(name).strip().casefold()))


def _column(table: "pandas.DataFrame", role: str, what: str) -> int | None:
    found = [i for i, name in enumerate(table.columns) if _is(role, name)]
    found = [i for i in found if not re.fullmatch("(Unnamed.*)?", str(table.columns[i]))] or found
    if len(found) > 1 and role != "path":
        raise InputError(
            f"{what}: {_listed(table.columns[found])} could each be the {role}. Keep or rename one."
        )
    return found[0] if found else None


def _listed(names: Sequence[object]) -> str:
    return ", ".join(f"'{name}'" for name in list(names)[:8])


def _numbers(table: "pandas.DataFrame", what: str, labels: "pandas.Series | None") -> Floats:
    import pandas

    for i in (i for i, dtype in enumerate(table.dtypes) if dtype.kind not in "fiu"):
        column = table.iloc[:, i]
        bad = (pandas.to_numeric(column.astype(str), errors="coerce").isna() & column.notna()).to_numpy()
        if bad.any():
            # One word leaves a whole column of decimal commas unread, and the word is the cause.
            words = bad & ~column.astype(str).str.fullmatch(r"[-\d,]+").to_numpy(bool)
            row = int((words if words.any() else bad).argmax())
            place = f"row {row + 1}" if labels is None else f"{labels.name or 'path'} {labels.iloc[row]}"
            raise InputError(
                f"{what}, {place}, column '{column.name}': '{column.iloc[row]}' is not a number. Correct it."
            )
    return table.to_numpy(dtype=float, na_value=np.nan)


def _from_table(table: "pandas.DataFrame", role: str, what: str, **more: Any) -> Paths:
    """Long (path, year, value), or wide with the years across, or wide with the years down."""
    path, year, weight = (_column(table, each, what) for each in ("path", "year", "weights"))
    rest = [i for i in range(table.shape[1]) if i not in (path, year, weight)]
    labels = None if path is None else table.iloc[:, path]
    weights = None if weight is None else _numbers(table.iloc[:, [weight]], what, labels)[:, 0]
    if labels is not None and labels.isna().any():
        raise InputError(
            f"{what}, row {labels.isna().to_numpy().argmax() + 1}: the path has no name. Name it."
        )
    if year is None:
        headings = [re.fullmatch(r"[xXyY]?(-?\d+(?:\.\d+)?)", str(table.columns[i]).strip()) for i in rest]
        if not all(headings) or not rest:
            odd = _listed(
                [table.columns[i] for i, heading in zip(rest, headings, strict=True) if not heading]
            )
            raise InputError(
                f"{what}: {odd} is no year. Use the columns path, year and {role}, "
                "or path and then each year."
            )
        years = [float(heading[1]) for heading in headings if heading]
        return _checked(what, _numbers(table.iloc[:, rest], what, labels), years, labels, weights, **more)
    times = _numbers(table.iloc[:, [year]], what, labels)[:, 0]
    if labels is None or (not str(labels.name) and labels.is_unique):
        if weights is not None:
            raise InputError(
                f"{what} has a weight for each year, not each path. Give the weights with --weights."
            )
        values = _numbers(table.iloc[:, rest], what, table.iloc[:, year])
        return _checked(what, values.T, times, table.columns[rest], **more)
    other = "consumption" if role == "damages" else "damages"
    chosen = _column(table, role, what)
    if chosen is None and (len(rest) != 1 or _is(other, table.columns[rest[0]])):
        raise InputError(
            f"{what} has no column named {role}, among {_listed(table.columns)}. Rename its column."
        )
    values = _numbers(table.iloc[:, [rest[0] if chosen is None else chosen]], what, labels)[:, 0]
    return _pivoted(what, labels, times, values, weights, **more)


def _pivoted(
    what: str, labels: "pandas.Series", times: Floats, values: Floats, weights: Floats | None, **more: Any
) -> Paths:
    require_finite(times, f"{what}: years")
    rows, names = labels.factorize()
    years, columns = np.unique(times, return_inverse=True)
    _within_limit(what, len(names) * len(years))
    cells = rows * len(years) + columns
    if (counts := np.bincount(cells)).max() > 1:
        row, column = divmod(int(counts.argmax()), len(years))
        raise InputError(f"{what}: path {names[row]} has the year {years[column]:g} twice. Give it once.")
    grid = np.full((len(names), len(years)), np.nan)
    grid.ravel()[cells] = values
    by_path = None
    if weights is not None:
        by_path = np.empty(len(names))
        by_path[rows] = weights
        if (varies := by_path[rows] != weights).any():
            raise InputError(
                f"{what}: the weight of path {names[rows[varies.argmax()]]} is missing or varies. "
                "Give it one."
            )
    return _checked(what, grid, years, names, by_path, **more)
