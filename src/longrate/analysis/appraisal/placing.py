"""From an option as written to the flows that are discounted: delayed, priced, grown, uplifted and timed."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

import numpy as np

from longrate.analysis.appraisal.prices import YearlyValues
from longrate.analysis.appraisal.terms import Basis, LineTerms
from longrate.analysis.appraisal.valuation import Flows, Sunk
from longrate.core.arrays import Floats
from longrate.core.cashflows import Burden, Option
from longrate.core.errors import about
from longrate.core.formatting import show
from longrate.core.notes import Note, note
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, decimal_year, decimal_years

Terms = Mapping[tuple[str, str], LineTerms]
"""By an option's name and a line's."""

_PLAIN = LineTerms()


def uplift_name(line: str) -> str:
    return f"Uplift on {line}"


def placed(option: Option, burden: Burden | None, basis: Basis, terms: Terms, notes: list[Note]) -> Flows:
    """What is read with a twist goes into `notes`."""
    own = [terms.get((option.name, line.name), _PLAIN) for line in option.lines]
    labels, since_base, since_origin, sources = _delayed(option, basis, own)
    signed = np.array([line.signed for line in option.lines])
    if any(each.delay for each in own):
        signed = np.where(sources < 0, 0.0, np.take_along_axis(signed, sources, axis=1))
    late = basis.lateness(option, basis.timing)[sources.max(axis=0)]
    first = 0 if basis.past == "compound" else int(np.count_nonzero(since_base + late < 0))
    notes += (each.within(option.name) for each in _credit_notes(option))
    rows = [row for row, each in enumerate(own) for _ in range(1 + (each.uplift is not None))]
    parents = [at - 1 if at and rows[at - 1] == row else None for at, row in enumerate(rows)]
    names = [option.lines[row].name for row in rows]
    years, written = basis.base_year + since_base[first:], signed[rows, first:]
    calendar = decimal_years(option.times) if decimal_year(option.times[0]) >= FIRST_CALENDAR_YEAR else None
    if calendar is not None and basis.by_label and not isinstance(option.times[0], date):
        years = decimal_years(labels)[first:]
    prices, deflators = np.ones(written.shape), np.ones(written.shape)
    for at, row in enumerate(rows):
        if own[row].price is not None or basis.index:
            due = written[at] != 0
            when = years if calendar is None else calendar[sources[row, first:]] + own[row].delay
            with about("lines", names[at], "price"):
                prices[at, due] = _unit_prices(own[row], when[due])
            deflators[at, due] = deflators_of(own[row], years[due], basis)
    return Flows(
        name=option.name,
        labels=labels[first:],
        since_base=(since_base + late)[first:],
        since_origin=(since_origin + late)[first:],
        late=late[first:],
        sunk=Sunk(labels[:first], since_base[:first], signed[:, :first]),
        years=years,
        basis=basis,
        names=[
            name if parent is None else uplift_name(name) for name, parent in zip(names, parents, strict=True)
        ],
        roles=[option.lines[row].role for row in rows],
        terms=[own[row] for row in rows],
        parents=parents,
        written=written,
        sources=sources[rows, first:],
        prices=prices,
        growths=np.array([_growths(own[row], since_base[first:]) for row in rows]),
        deflators=deflators,
        burden=burden,
    )


def _delayed(
    option: Option, basis: Basis, own: list[LineTerms]
) -> tuple[list[Label], Floats, Floats, np.ndarray]:
    """The labels after any delay; their years since the base and the origin; each amount's old place."""
    since_base, since_origin = basis.timeline.place(option)
    places, delays = np.arange(len(since_base)), sorted({each.delay for each in own}, key=abs)
    if delays == [0]:
        return list(option.times), since_base, since_origin, np.broadcast_to(places, (len(own), len(places)))
    moved = [np.concatenate([times + delay for delay in delays]) for times in (since_base, since_origin)]
    _, firsts, slots = np.unique(moved[0].round(9), return_index=True, return_inverse=True)
    labels = [_later(label, delay) for delay in delays for label in option.times]
    sources = np.full((len(own), len(firsts)), -1)
    for row, each in enumerate(own):
        sources[row, slots.reshape(len(delays), -1)[delays.index(each.delay)]] = places
    return [labels[at] for at in firsts], moved[0][firsts], moved[1][firsts], sources


def _later(label: Label, years: float) -> Label:
    """For show only: the years that count are kept apart."""
    if not isinstance(label, date):
        return label + years
    year = min(max(label.year + int(years // 1), date.min.year), date.max.year - 1)
    day = min(label.day, 28) if label.month == 2 and years else label.day
    return label.replace(year=year, day=day) + timedelta(round(years % 1 * 365))


def _unit_prices(terms: LineTerms, years: Floats) -> Floats | float:
    if not isinstance(path := terms.price, YearlyValues):
        return 1.0 if path is None else path * terms.price_scale
    path.require(years, "Add a price for that year.")
    return np.interp(years, path.years, path.values) * terms.price_scale


def _growths(terms: LineTerms, years: Floats) -> Floats:
    with np.errstate(over="ignore"):  # A value that is too large is refused later.
        return (1 + (terms.growth or 0.0)) ** years


def deflators_of(terms: LineTerms, years: Floats, basis: Basis) -> Floats | float:
    """To the project's prices; or for nominal curves to each year's, times the project's over the base's."""
    if basis.index is None:
        return 1.0
    source = {"nominal": years, "real": basis.price_year}.get(str(terms.prices), terms.prices)
    if not basis.nominal:
        return basis.index.ratio(basis.price_year, np.asarray(source, float))
    return basis.index.ratio(years, np.asarray(source, float)) * basis.index.ratio(
        basis.price_year, basis.base_year
    )


def _credit_notes(option: Option) -> Iterator[Note]:
    for line in option.lines:
        if line.has_credits:
            fact = (
                f"the cost line '{line.name}' has both signs. Its "
                f"{'positive' if line.sign < 0 else 'negative'} amounts count as costs, and the "
                f"others, {show(line.signed[line.signed > 0].sum(), 'money')} in all, as credits."
            )
            yield note("credits", fact)
