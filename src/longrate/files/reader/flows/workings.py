"""The workings that names and units give away: factors, present values, rates and quantities."""

import numpy as np

from longrate.files.cells.grid import NUMBER
from longrate.files.extract.amounts import percents
from longrate.files.flow_lines import Reason
from longrate.files.headings import is_time_heading
from longrate.files.layout import LineCells
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.flows.evidence import Evidence, Rank
from longrate.files.reader.flows.labels import label_of
from longrate.files.units import is_price, is_unit, measure_in, money_in, says_percent
from longrate.files.words import phrases, subject


def as_working(entry: Entry, others_are_money: bool) -> Evidence | None:
    """That a line is not a flow, if its words or its percent signs say so."""
    table, cells = entry.table, entry.cells
    why = working_by_name(cells, others_are_money)
    if not why and table.outside is not None and is_time_heading(cells.name):
        why = Reason.TIMES
    if not why and (signs := percents(table.grid, table.rows(cells), cells.column)).any():
        numbers = table.grid.kinds[table.rows(cells), cells.column] == NUMBER
        why = Reason.PERCENTAGES if 2 * signs.sum() > numbers.sum() else None
    return entry.set_aside(Rank.NAME, why, sure=not _may_mislead(entry, why)) if why else None


def working_by_name(line: LineCells, others_are_money: bool) -> Reason | None:
    """Why a line is not a flow, if its name, its heading or its unit says so."""
    if why := label_of(line.name).working:
        return why
    for heading in filter(None, (line.type, *line.sections[-1:])):
        if why := label_of(heading).transformed:
            return why
    unit = line.unit or measure_in(line.name)
    if says_percent(unit) or is_price(unit):
        return Reason.NOT_MONEY
    return Reason.NOT_MONEY if unit and not money_in(unit) and (others_are_money or is_unit(unit)) else None


def says_discounted(title: str) -> bool:
    return label_of(title).transformed is Reason.PRESENT_VALUE


def _may_mislead(entry: Entry, why: Reason) -> bool:
    """Whether a name may have misled, as "Discounted fares" or a "Discount" of 500 would."""
    table, line = entry.table, entry.cells
    if why is Reason.FACTOR:
        return bool((np.abs(table.grid.plain[table.rows(line), line.column]) > 100).any())
    if why is Reason.NOT_MONEY and line.unit:  # An unknown unit may be a currency.
        return not (is_unit(line.unit) or is_price(line.unit) or says_percent(line.unit))
    if why not in (Reason.PRESENT_VALUE, Reason.RUNNING_TOTAL):
        return why is Reason.QUANTITY
    if phrases("present_value_or_solar").fullmatch(entry.label.plain):
        return not any(label_of(other.name).working is Reason.FACTOR for other in table.lines)
    rest = phrases("present_value", "running_total", "about_rates").sub("", entry.label.plain)
    others = (text for other in table.lines if other is not line for text in (other.name, *other.sections))
    return bool(subject(rest).difference(*map(subject, others)))
