"""One table of paths by years, in order and checked."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from longrate.core.arrays import Floats, as_floats, require_finite
from longrate.core.errors import InputError
from longrate.core.notes import Note
from longrate.core.results import InputFile
from longrate.core.settings import Setting
from longrate.core.text import tidy

MOST_VALUES = 60_000_000
"""The most numbers in one set of paths: 200,000 paths by 300 years."""

_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median|std|sd|min|max", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Paths:
    """A row for each path, and a column for each of the ascending `years`."""

    what: str  # For messages: the file, or "damages".
    values: np.ndarray
    years: Floats
    names: np.ndarray | None = None  # Sorted, so that the order of a file's rows cannot matter.
    weights: Floats | None = None
    as_given: np.ndarray | slice = field(default_factory=lambda: slice(None))  # The rows as they came.
    heading: str = ""  # Of the values, if they are in one column.
    has_path_column: bool = False  # The names are under a heading such as "trial", and are no mere index.
    are_columns: bool = False  # Each path is a column, and was taken for one only because it stood there.
    named_columns: frozenset[Setting] = frozenset()  # Those that the user named, and that its file has.
    sector: str | None = None
    emission_year: float | None = None  # Of the pulse that these damages come from, where that is said.
    note_records: tuple[Note, ...] = ()
    inputs: tuple[InputFile, ...] = ()

    def name(self, row: int) -> str:
        return f"path {self.names[row]}" if self.names is not None else f"the path in row {row} (from 0)"

    def check(self, *, positive: bool, remark: str = "") -> None:
        with np.errstate(all="ignore"):
            if not positive and np.isfinite(self.values @ np.ones(len(self.years))).all():
                return
        low, high = self.values.min(axis=1), self.values.max(axis=1)
        bad = ~(np.isfinite(low) & np.isfinite(high)) | (positive & (low <= 0))
        if bad.any():
            row = self.values[bad.argmax()]
            column = int(np.argmax(~np.isfinite(row) | (positive & (row <= 0))))
            problem = "is missing" if np.isnan(row[column]) else f"is {row[column]:g}"
            raise InputError(
                f"{self.what}: in {self.name(int(bad.argmax()))}, "
                f"the value for {self.years[column]:g} {problem}, "
                f"but it must be a {'positive' if positive else 'finite'} number ({bad.sum():,} of "
                f"{len(bad):,} "
                "paths have such a value). No path is dropped for you: correct them, "
                f"or remove them from both sets.{remark}"
            )


def titled(source: str, sector: str | None, emission_year: float | None) -> str:
    """How messages name one of several tables."""
    parts = [sector, None if emission_year is None else f"emissions in {emission_year:g}"]
    return f"{source} ({', '.join(filter(None, parts))})" if any(parts) else source


def within_limit(what: str, count: float) -> None:
    if count > MOST_VALUES:
        raise InputError(
            f"{what} has more than {MOST_VALUES:,} values, the limit. Split the paths into batches."
        )


def plain_name(name: object) -> str:
    """A name with single spaces, and each accent in one Unicode form."""
    return tidy(unicodedata.normalize("NFC", str(name))).removesuffix(".0")


def arranged(what: str, values: Any, years: Any, names: Any = None, weights: Any = None) -> Paths:
    """Paths in order of their names, and years in order. An array that is in order already is not copied."""
    array = values if type(values) is np.ndarray and values.dtype.kind in "fiu" else as_floats(values, what)
    if years is None:
        raise InputError(f"{what} does not say its years. Give them as years.")
    times = as_floats(years, f"The years of {what}")
    require_finite(times, f"{what}: years")
    if array.shape == times.shape:  # A single path.
        array = np.atleast_2d(array)
    if array.ndim != 2 or not array.size or times.shape != array.shape[1:]:
        raise InputError(
            f"{what} has the shape {array.shape}. Give a row for each path, "
            f"and {times.size} columns of years."
        )
    within_limit(what, array.size)
    if (np.diff(times) <= 0).any():
        order = _order(times, what, "year")
        times, array = times[order], array[:, order]
    weights = None if weights is None else as_floats(weights, f"The weights of {what}")
    if any(extra is not None and np.shape(extra) != (len(array),) for extra in (names, weights)):
        raise InputError(f"{what} needs one name and one weight for each of its {len(array):,} paths.")
    as_given: np.ndarray | slice = slice(None)
    if names is not None:
        names = np.array([plain_name(name) for name in np.asarray(names).tolist()])
        if len(names) > 1 and (summary := next(filter(_SUMMARY.fullmatch, names.tolist()), None)):
            raise InputError(f"{what}: '{summary}' sums up the paths, and would count as one. Remove it.")
        order = _order(names, what, "path")
        names, array, weights = names[order], array[order], None if weights is None else weights[order]
        as_given = np.argsort(order)
    return Paths(what, array, times, names, weights, as_given)


def _order(labels: np.ndarray, what: str, kind: str) -> np.ndarray:
    order = np.argsort(labels)
    if (twice := labels[order][1:] == labels[order][:-1]).any():
        label = str(labels[order][twice.argmax()]).removesuffix(".0")
        raise InputError(f"{what}: {kind} {label} appears twice. Give each {kind} once.")
    return order


def in_order_of(table: Paths, other: Paths) -> Paths:
    """The table with a row for each of the other's paths. Names that differ only in their spaces match."""
    if table.names is None or other.names is None:
        _require_same_count(table, other)
        return table
    if np.array_equal(table.names, other.names):
        return table
    ours, theirs = (np.char.replace(names, " ", "") for names in (table.names, other.names))
    if any(len(np.unique(keys)) < len(keys) for keys in (ours, theirs)):  # Only spaces tell two paths apart.
        ours, theirs = table.names, other.names
    for has, keys, lacks, others in ((table, ours, other, theirs), (other, theirs, table, ours)):
        if (extra := np.asarray(has.names)[~np.isin(keys, others)]).size:
            raise InputError(
                f"Path {extra[0]} is in {has.what} but not in {lacks.what} ({extra.size:,} such paths). "
                "Give both the same paths."
            )
    order = np.argsort(ours)[np.argsort(np.argsort(theirs))]
    weights = None if table.weights is None else table.weights[order]
    return replace(
        table, values=table.values[order], names=other.names, weights=weights, as_given=other.as_given
    )


def _require_same_count(one: Paths, other: Paths) -> None:
    if len(one.values) != len(other.values):
        raise InputError(
            f"{one.what} has {len(one.values):,} paths and {other.what} has {len(other.values):,}. "
            "Match them."
        )
    if one.names is not None or other.names is not None:
        named, bare = (one, other) if other.names is None else (other, one)
        raise InputError(
            f"{named.what} names its paths and {bare.what} does not. Name them in both, or in neither."
        )
