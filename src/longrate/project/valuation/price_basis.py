"""One basis of prices for lines written in several, and the mismatches that nothing settles."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import cast

from longrate.analysis.appraisal.prices import PriceIndex
from longrate.analysis.appraisal.terms import Basis, LineTerms, Sampling
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.valuation import Scheme
from longrate.core.cashflows import Prices
from longrate.core.compounding import as_rate, percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import prices_answers
from longrate.core.errors import InputError, about
from longrate.core.notes import Answer, Note, answer, question
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year
from longrate.project.reading.cache import WorkbookCache
from longrate.project.record import Project
from longrate.project.valuation.line_terms import Place, TermsFound

_SOME_INFLATION = answer("Use inflation of 2%", Setting("inflation", "2%"))
_OTHER_INFLATION = "Or give your own {}, or a {}.", Setting("inflation"), Setting("deflator")
_DOUBTFUL_FRACTION = 0.2  # From here on, a bare number is likelier to be a percentage without its sign.


def basis_of(
    project: Project,
    timeline: Timeline,
    schemes: Sequence[Scheme],
    found: TermsFound,
    workbooks: WorkbookCache,
    notes: list[Note],
) -> Basis:
    """Also gives each of the terms that were `found` its prices."""
    index, base = _index(project, found, workbooks, notes), math.floor(decimal_year(timeline.base))
    notes += _bare_rates(project)
    years = {each for each in found.prices.values() if isinstance(each, int)}
    if base < FIRST_CALENDAR_YEAR:  # Year 0 is taken to be the year of the project's prices.
        base = project.price_year or max(years, default=0)
        if index and index.table and not base:
            message = (
                f"The flows count years from 0, so the deflator needs {Setting('base')} or "
                f"{Setting('price_year')}."
            )
            raise InputError(message).about("deflator")
    for place, prices in found.prices.items():
        found.prices[place] = prices or cast(Prices | None, project.prices)
    # While the question is open, amounts with inflation alone are nominal, and those with a deflator real.
    usual: Prices = "nominal" if project.inflation is not None and project.deflator is None else "real"
    for place, prices in found.prices.items() if index else ():
        found.terms[place] = replace(found.terms.get(place, LineTerms()), prices=prices or usual)
    curves = {(x.name, place): x.by_line.get(place, x.curve) for x in schemes for place in found.prices}
    are_nominal = all(curve.nominal for curve in curves.values())
    met = {(place, curve) for (_, place), curve in curves.items()}
    if index:
        notes += _open_curves(project, found, list(dict.fromkeys(curves.values())))
        notes += _open_lines(project, found, usual, are_nominal)
    else:
        notes += _mismatches(project, found, met)
    return Basis(
        timeline=timeline,
        compounding=project.compounding,
        timing=project.timing,
        index=index,
        base_year=base,
        by_label=bool(years or project.price_year or project.deflator),
        price_year=project.price_year or base,
        nominal=are_nominal,
        stated_prices=found.prices,
        sampling=Sampling(project.draws or Sampling.draws, project.seed or 0),
    )


def _index(
    project: Project, found: TermsFound, workbooks: WorkbookCache, notes: list[Note]
) -> PriceIndex | None:
    with about("inflation"):
        inflation = None if project.inflation is None else as_rate(project.inflation, "Inflation")
        if inflation is not None and inflation <= -1:
            raise InputError("Inflation must be above -100%.")
    if (
        inflation is not None
        and not isinstance(project.inflation, str)
        and abs(inflation) >= _DOUBTFUL_FRACTION
    ):
        fact = f"Inflation is given as {inflation:g}, and is taken to be {percent(inflation)} a year."
        texts = percent(inflation / 100), percent(inflation)
        notes.append(
            question("inflation", fact, [answer(text, Setting("inflation", text)) for text in texts])
        )
    if project.deflator is None and project.deflator_kind:
        message = f"{Setting('deflator_kind')} has no effect without {Setting('deflator')}. Leave it out."
        raise InputError(message).about("deflator_kind")
    if project.deflator is None:
        return None if inflation is None else PriceIndex(None, inflation)
    from longrate.project.valuation.deflators import deflator_in

    with about("deflator"):
        file = deflator_in(project.deflator, project.deflator_kind, workbooks)
    found.inputs += file.inputs
    notes += file.doubts
    return PriceIndex(file.values, inflation)


def _bare_rates(project: Project) -> Iterator[Note]:
    curves = [*(project.curves or ()), *(keys.curve for _, keys in project.every_line)]
    for rate in (each for each in curves if isinstance(each, float) and abs(each) >= _DOUBTFUL_FRACTION):
        fact = f"A curve is given as {rate:g}, and is taken to be {percent(rate)} a year."
        yield question("bare-rate", fact, (), f'Write it as "{percent(rate / 100)}" or "{percent(rate)}".')


def _open_curves(project: Project, found: TermsFound, curves: Sequence[Curve]) -> Iterator[Note]:
    """With an index, the amounts are brought to the curve's prices, so it matters which those are.

    Where every line is real, the index is there to bring their years to one, or else for a nominal curve.
    """
    all_real = all(prices not in (None, "nominal") for prices in found.prices.values())
    years = {each for each in (*found.prices.values(), project.price_year) if isinstance(each, int)}
    unstated = [curve for curve in curves if not curve.prices_stated]
    if all_real and len(years) > 1:
        unstated = [curve for curve in unstated if curve.likely_nominal]
    if not unstated:
        return
    names = listed(dict.fromkeys(curve.name for curve in unstated), 3)
    fact = f"Nothing says whether {names} is real or nominal. It is taken to be real."
    answers = prices_answers(unstated[0].likely_nominal or all_real)
    yield question("curve-prices", fact, answers, place=unstated[0].name)


def _open_lines(project: Project, found: TermsFound, usual: Prices, nominal_curves: bool) -> Iterator[Note]:
    """The lines that do not say their prices are one question."""
    silent = tuple(dict.fromkeys(line for (_, line), prices in found.prices.items() if prices is None))
    if not silent:
        return
    taken = "nominal" if usual == "nominal" else "in the project's prices"
    names = listed(map(quoted, silent))
    fact = f"{names} does not say its prices, and is taken to be {taken}."
    if len(silent) > 1:
        fact = f"{names} do not say their prices, and are taken to be {taken}."
    answers = [
        answer("Nominal, in each year's own prices", Setting("prices", "nominal")),
        answer("Real, in the project's prices", Setting("prices", "real")),
    ]
    # An index is given for a purpose. If no other line needs it, these do.
    if nominal_curves or any(found.prices.values()):
        answers.reverse()
    advice = "Or put each line's prices in its heading, or give it {} in a project."
    made = question("prices", fact, answers, advice, Setting("prices", of_line=True), line=silent[0])
    yield replace(made, lines=silent)


def _mismatches(project: Project, found: TermsFound, met: set[tuple[Place, Curve]]) -> Iterator[Note]:
    """With no index, amounts are taken as they stand. `met` has each line with each curve that it meets."""

    def doubt(fact: str, places: Sequence[Place], *answers: Answer, kind: str = "prices") -> Note:
        names = list(dict.fromkeys(line for _, line in places))
        fact = fact.replace("{}", listed(map(quoted, names), 3), 1)
        line = names[0] if len(names) == 1 else None
        return question(kind, fact, answers or [_SOME_INFLATION], *_OTHER_INFLATION, line=line)

    def meeting(places: Sequence[Place], test: Callable[[Curve], bool]) -> list[Place]:
        passing = {place for place, curve in met if test(curve)}
        return [place for place in places if place in passing]

    nominal = [place for place, prices in found.prices.items() if prices == "nominal"]
    real = [place for place, prices in found.prices.items() if prices not in (None, "nominal")]
    silent = [place for place, prices in found.prices.items() if prices is None]
    if places := meeting(nominal, lambda curve: not curve.nominal):
        fact = "The amounts of {} are nominal, but they meet a real curve, which overstates them."
        if meeting(places, lambda curve: not curve.nominal and curve.prices_stated):
            yield doubt(fact, places)
        else:
            fact = "The amounts of {} are nominal, but the curve is taken to be real, which overstates them."
            deflated = answer(
                "It is real; use inflation of 2%", Setting("curve_nominal", False), *_SOME_INFLATION.edit
            )
            yield doubt(
                fact, places, answer("The curve is nominal", Setting("curve_nominal", True)), deflated
            )
    if places := meeting(real, lambda curve: curve.nominal):
        yield doubt(
            "The amounts of {} are real, but they meet a nominal curve, which understates them.", places
        )
    elif places := meeting(real, lambda curve: not curve.prices_stated and curve.likely_nominal):
        fact = "The amounts of {} are real, but the curve looks like a market's, which would be nominal."
        inflated = answer(
            "It is nominal; use inflation of 2%", Setting("curve_nominal", True), *_SOME_INFLATION.edit
        )
        yield doubt(
            fact, places, inflated, answer("It is real", Setting("curve_nominal", False)), kind="curve-prices"
        )
    if places := meeting(meeting(silent, lambda x: x.nominal), lambda x: x.prices_stated and not x.nominal):
        yield doubt(
            "The amounts of {} meet both real and nominal curves, and can suit only one kind.", places
        )
    years = {prices: place for place, prices in found.prices.items() if isinstance(prices, int)}
    if len({*years, project.price_year} - {None}) > 1:
        said = [f"{quoted(line)} is in {year} prices" for year, (_, line) in years.items()]
        if project.price_year:
            said.append(f"the project is in {project.price_year} prices")
        off = [line for year, (_, line) in years.items() if year != (project.price_year or max(years))]
        fact = f"{listed(said, 4)}, yet all are taken as they stand."
        yield question(
            "prices", fact, [_SOME_INFLATION], *_OTHER_INFLATION, line=off[0] if len(off) == 1 else None
        )
