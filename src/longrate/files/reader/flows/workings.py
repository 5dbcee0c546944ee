"""The workings that names and units give away: factors, present values, rates and quantities."""

import numpy as np

from longrate.core.errors import InputError
from longrate.files.cells.grid import NUMBER
from longrate.files.extract.amounts import cell_values, percents
from longrate.files.flow_lines import Reason
from longrate.files.headings import is_time_heading
from longrate.files.layout import LineCells
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.flows.evidence import Evidence, Rank
from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.tables.column_kinds import gives_lengths
from longrate.files.units import is_price, is_unit, measure_in, money_in, says_percent
from longrate.files.words import phrases, subject

_LARGEST_BETA = 10


def as_working(entry: Entry, others_are_money: bool) -> Evidence | None:
    """That a line is not a flow, if its words or its percent signs say so."""
    table, cells = entry.table, entry.cells
    if gives_lengths(table.axis, table.years, cells) or entry.label.says("short_period_length"):
        return entry.set_aside(Rank.NAME, Reason.PERIOD_LENGTH)
    if _holds_betas(entry):
        return entry.set_aside(Rank.NAME, Reason.BETA, sure=_is_surely_beta(entry))
    why = working_by_name(cells, others_are_money)
    if not why and table.outside is not None and is_time_heading(cells.name):
        why = Reason.TIMES
    if not why and (signs := percents(table.grid, table.rows(cells), cells.column)).any():
        numbers = table.grid.kinds[table.rows(cells), cells.column] == NUMBER
        why = Reason.PERCENTAGES if 2 * signs.sum() > numbers.sum() else None
    return entry.set_aside(Rank.NAME, why, sure=not _may_mislead(entry, why)) if why else None


def _holds_betas(entry: Entry) -> bool:
    """Whether a line holds betas.

    Beta may also be a site or a product, whose amounts are larger, have a unit or stand beside Alpha.
    """
    table, cells = entry.table, entry.cells
    if not entry.label.may_name_betas or money_in(cells.unit or cells.name):
        return False
    if any(label_of(line.name).says("beside_beta") for line in table.lines):
        return False
    try:
        values = cell_values(table.grid, table.rows(cells), cells.column, table.decimal, flows=False)
    except InputError:
        return False
    return bool(np.abs(np.nan_to_num(values)).max() <= _LARGEST_BETA)


def _is_surely_beta(entry: Entry) -> bool:
    """Whether a name is like "Climate beta", or "Fares beta" beside "Fares", and not "Project Beta"."""
    rest = phrases("beta", "beta_kinds", "after_head").sub("", entry.label.bare_text)
    others = (line.name for line in entry.table.lines if line is not entry.cells)
    return set(rest.split()) <= {word for name in others for word in label_of(name).words}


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
        return bool((np.abs(table.grid.floats[table.rows(line), line.column]) > 100).any())
    if why is Reason.NOT_MONEY and line.unit:  # An unknown unit may be a currency.
        return not (is_unit(line.unit) or is_price(line.unit) or says_percent(line.unit))
    if why not in (Reason.PRESENT_VALUE, Reason.RUNNING_TOTAL):
        return why is Reason.QUANTITY
    if phrases("present_value_or_solar").fullmatch(entry.label.bare_text):
        return not any(label_of(other.name).working is Reason.FACTOR for other in table.lines)
    rest = phrases("present_value", "running_total", "about_rates").sub("", entry.label.bare_text)
    others = (text for other in table.lines if other is not line for text in (other.name, *other.sections))
    return bool(subject(rest).difference(*map(subject, others)))
