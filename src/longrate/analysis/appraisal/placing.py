"""Places the lines of an option on one set of times, ready to be discounted.

A delay moves a line to times of its own, so the option's times are the union of those of its lines.
`line_steps` then prices, grows and deflates each line, `residuals` adds what is left of each asset, and the
flows that are sunk are set apart.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

import numpy as np

from longrate.analysis.appraisal.line_steps import LineSteps, LineTimes, line_steps
from longrate.analysis.appraisal.residuals import ending_of, residual_of
from longrate.analysis.appraisal.terms import Basis, LineTerms
from longrate.analysis.appraisal.valuation import Flows, Sunk
from longrate.core.arrays import Floats
from longrate.core.cashflows import Burden, Line, Option
from longrate.core.formatting import show
from longrate.core.notes import Note, note
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, decimal_year, decimal_years

TermsByLine = Mapping[tuple[str, str], LineTerms]
"""By an option's name and a line's."""

_DEFAULT_TERMS = LineTerms()


class _OptionTimes:
    """Every time at which a line of an option has a flow, after its delay, in order."""

    def __init__(self, option: Option, basis: Basis, delays: Iterable[float]) -> None:
        self.option, self.basis = option, basis
        self.labels, self.label_since_base, label_since_origin, self.columns = _delayed(option, basis, delays)
        # A time has one lateness. Where delays bring several rows of the file to it, the last one's holds.
        file_rows = np.zeros(len(self.labels), int)
        for columns in self.columns.values():
            file_rows[columns] = np.maximum(file_rows[columns], np.arange(len(columns)))
        self.late = basis.lateness(option, basis.timing)[file_rows]
        self.since_base, self.since_origin = self.label_since_base + self.late, label_since_origin + self.late
        self.sunk_count = 0 if basis.past == "compound" else int(np.count_nonzero(self.since_base < 0))
        if basis.reads_index_by_label(option):
            self.index_years = decimal_years(self.labels)
        else:
            self.index_years = basis.base_year + self.label_since_base

    def of_lines(self, delay: float) -> LineTimes:
        """The times of the lines that have this delay."""
        columns, file_labels = self.columns[delay], self.option.times
        price_years = self.index_years[columns]
        if decimal_year(file_labels[0]) >= FIRST_CALENDAR_YEAR:
            price_years = decimal_years(file_labels) + delay
        return LineTimes(
            basis=self.basis,
            labels=[self.labels[column] for column in columns.tolist()],
            label_since_base=self.label_since_base[columns],
            since_base=self.since_base[columns],
            since_origin=self.since_origin[columns],
            late=self.late[columns],
            counts=columns >= self.sunk_count,
            price_years=price_years,
            index_years=self.index_years[columns],
        )

    def side_by_side(self, amounts: Sequence[Floats], delays: Sequence[float]) -> Floats:
        """A row for each line's amounts, and a column for each of these times."""
        table = np.zeros((len(delays), len(self.labels)))
        for row, delay, values in zip(table, delays, amounts, strict=True):
            row[self.columns[delay]] = values
        return table


def times_without_delay(option: Option, basis: Basis) -> LineTimes:
    return _OptionTimes(option, basis, [0]).of_lines(0)


def uplift_name(line: str) -> str:
    return f"Uplift on {line}"


class _PlacedLine(NamedTuple):
    line: Line
    file_line: str  # Its own name; or for a residual value, that of its asset.
    steps: LineSteps


def placed(
    option: Option, burden: Burden | None, basis: Basis, terms: TermsByLine, notes: list[Note]
) -> Flows:
    """The flows of an option that count. A note on each cost line that holds credits is added to `notes`."""
    notes += (each.within(option.name) for each in _credit_notes(option))
    line_terms = [terms.get((option.name, line.name), _DEFAULT_TERMS) for line in option.every_line]
    delays = [each.delay for each in line_terms]
    ending = ending_of(option, delays, basis) if any(each.life for each in line_terms) else None
    times = _OptionTimes(option, basis, [*delays, ending.delay] if ending else delays)
    by_delay = {delay: times.of_lines(delay) for delay in times.columns}
    money, outputs, residuals = [], [], {}
    for line, each in zip(option.every_line, line_terms, strict=True):
        steps = line_steps(line, each, by_delay[each.delay])
        if line.role == "output":
            outputs.append(_PlacedLine(line, line.name, steps))
            continue
        money.append(_PlacedLine(line, line.name, steps))
        if ending and each.life:
            residual = residual_of(line, steps, ending, by_delay[ending.delay])
            money.append(_PlacedLine(residual.line, line.name, residual.steps))
            residuals[line.name] = residual
    quantities = _flows(times, outputs) if outputs else None
    again = partial(placed, option, burden, terms=terms, notes=[])
    return replace(
        _flows(times, money), residuals=residuals, burden=burden, outputs=quantities, on_basis=again
    )


def _flows(times: _OptionTimes, placed_lines: Sequence[_PlacedLine]) -> Flows:
    steps = [each.steps for each in placed_lines]
    delays = [each.terms.delay for each in steps]
    written = times.side_by_side([each.written for each in steps], delays)
    converted = times.side_by_side([each.converted for each in steps], delays)
    lines, names, parents = _rows(placed_lines)
    sunk, kept = slice(times.sunk_count), slice(times.sunk_count, None)
    return Flows(
        name=times.option.name,
        labels=times.labels[kept],
        since_base=times.since_base[kept],
        since_origin=times.since_origin[kept],
        sunk=Sunk(times.labels[sunk], times.label_since_base[sunk], written[:, sunk]),
        years=times.index_years[kept],
        basis=times.basis,
        names=names,
        file_lines=[placed_lines[line].file_line for line in lines],
        roles=[placed_lines[line].line.role for line in lines],
        terms=[steps[line].terms for line in lines],
        parents=parents,
        written=written[lines, kept],
        converted=converted[lines, kept],
        steps=steps,
        residuals={},
        burden=None,
    )


def _rows(placed_lines: Sequence[_PlacedLine]) -> tuple[list[int], list[str], list[int | None]]:
    """For each row of the flows: the number of its line, its name, and for an uplift its line's row."""
    lines: list[int] = []
    names: list[str] = []
    parents: list[int | None] = []
    for number, (line, _, steps) in enumerate(placed_lines):
        row = len(lines)
        lines.append(number)
        names.append(line.name)
        parents.append(None)
        if steps.terms.uplift is not None:
            lines.append(number)
            names.append(uplift_name(line.name))
            parents.append(row)
    return lines, names, parents


def _delayed(
    option: Option, basis: Basis, line_delays: Iterable[float]
) -> tuple[list[Label], Floats, Floats, dict[float, np.ndarray]]:
    """The distinct labels after the delays, and the years to them from the base and from the origin.

    The last item gives, for each delay, where each of the file's own times stands among those labels.
    """
    since_base, since_origin = basis.timeline.place(option)
    delays = sorted(set(line_delays), key=abs)
    if delays == [0]:
        return list(option.times), since_base, since_origin, {0: np.arange(len(since_base))}
    labels = [_later(label, delay) for delay in delays for label in option.times]
    since_base = np.concatenate([since_base + delay for delay in delays])
    since_origin = np.concatenate([since_origin + delay for delay in delays])
    _, distinct, columns = np.unique(since_base.round(9), return_index=True, return_inverse=True)
    by_delay = dict(zip(delays, columns.reshape(len(delays), -1), strict=True))
    return [labels[at] for at in distinct], since_base[distinct], since_origin[distinct], by_delay


def _later(label: Label, years: float) -> Label:
    """A label after a delay. It is only shown: the years that are discounted are worked out apart."""
    if not isinstance(label, date):
        return label + years
    year = min(max(label.year + int(years // 1), date.min.year), date.max.year - 1)
    day = min(label.day, 28) if label.month == 2 and years else label.day
    return label.replace(year=year, day=day) + timedelta(round(years % 1 * 365))


def _credit_notes(option: Option) -> Iterator[Note]:
    for line in option.lines:
        if line.has_credits:
            fact = (
                f"the cost line '{line.name}' has both signs. Its "
                f"{'positive' if line.sign < 0 else 'negative'} amounts count as costs, and the "
                f"others, {show(line.signed[line.signed > 0].sum(), 'money')} in all, as credits."
            )
            yield note("credits", fact)
