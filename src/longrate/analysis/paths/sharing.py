"""One path of consumption, shared by every path of damages."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from longrate.analysis.paths.tables import Paths, in_order_of
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, note, question
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted

_SHARED = Setting("shared_consumption", True)
_SECTOR = re.compile(
    "agri|coast|crop|ecosystem|energy|farm|flood|forest|health|labou?r|market|mortality|sea.?level|sector|slr",
    re.I,
)


def shared(consumption: Paths, damages: Sequence[Paths], *, confirmed: bool) -> tuple[Paths, list[Paths]]:
    """The consumption and the damages. A single path of consumption is repeated for each of theirs."""
    if len(consumption.values) > 1 or not damages:
        if confirmed:
            raise InputError(f"{_SHARED} has no effect without damages and just one path of consumption.")
        return consumption, list(damages)
    first = damages[0]
    if all(len(table.values) == 1 and not table.has_path_column for table in damages):
        matched = [replace(table, names=first.names) for table in damages]  # Their headings name no path.
    else:
        matched = [in_order_of(table, first) for table in damages]
    repeated = replace(
        consumption,
        values=np.broadcast_to(consumption.values, (len(first.values), len(consumption.years))),
        names=first.names,
        as_given=first.as_given,
        weights=None,
        note_records=(*consumption.note_records, *_notes(consumption, first, confirmed)),
    )
    return repeated, matched


def _notes(consumption: Paths, damages: Paths, confirmed: bool) -> list[Note]:
    if not confirmed and (doubt := _doubt(consumption, damages)):
        answers = [answer("That path is the consumption for all the damages", _SHARED)]
        return [question("shared-consumption", doubt, answers, "Otherwise, give both the same paths.")]
    if not confirmed and _may_be_sectors(damages):
        fact = (
            f"The columns of {damages.what} ({listed(map(quoted, np.asarray(damages.names)), 4)}) are "
            "averaged as paths, though they may be sectors, which add up."
        )
        advice = "If they are sectors, give a long table with the columns path, year, sector and damages."
        return [question("shared-consumption", fact, [answer("They are paths", _SHARED)], advice)]
    if len(damages.values) == 1:
        return []
    names = f" ({listed(map(quoted, np.asarray(damages.names)), 4)})" if damages.are_columns else ""
    fact = (
        f"The {len(damages.values):,} paths of damages{names} are averaged, and share one path of "
        "consumption. So the value has no premium for their covariance with growth."
    )
    return [note("shared-consumption", fact)]


def _may_be_sectors(damages: Paths) -> bool:
    if not damages.are_columns or damages.names is None or len(damages.names) < 2:
        return False
    return any(_SECTOR.search(str(name)) for name in damages.names)


def _doubt(consumption: Paths, damages: Paths) -> str:
    """Why the path of consumption may not belong to all these damages, if their names give a reason."""
    if consumption.names is None or damages.names is None:
        return ""
    name, count = str(consumption.names[0]), len(damages.names)
    is_among = name.replace(" ", "") in np.char.replace(damages.names, " ", "")
    is_named = consumption.has_path_column or consumption.are_columns  # An index only counts the rows.
    if is_named and is_among and count > 1:
        return f"{consumption.what} has only path {name}, which is one of the {count:,} in {damages.what}."
    if not is_among and count == 1 and consumption.has_path_column and damages.has_path_column:
        return f"{consumption.what} has path {name}, but {damages.what} has path {damages.names[0]}."
    return ""
