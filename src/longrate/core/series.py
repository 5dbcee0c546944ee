"""Economic series on one time axis."""

from collections.abc import Mapping
from dataclasses import dataclass

from longrate.core.arrays import Floats
from longrate.core.notes import Note, Noted
from longrate.core.results import InputFile


@dataclass(frozen=True, eq=False)
class Series(Noted):
    """Named columns over ascending decimal years (1 January 1990 is 1990.0). NaN marks a missing value.

    Values are as written: 3.5 and "3.5%" are both 3.5, and the second lists its column in `percent`.
    """

    times: Floats
    columns: Mapping[str, Floats]
    percent: frozenset[str] = frozenset()  # Columns that the file itself marks as percentages.
    note_records: tuple[Note, ...] = ()
    inputs: tuple[InputFile, ...] = ()
