"""One basis of prices for lines written in several, and the mismatches that nothing settles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from longrate.analysis.appraisal.prices import PriceIndex
from longrate.analysis.appraisal.terms import Basis, LineTerms, Sampling
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.valuation import Scheme
from longrate.core.cashflows import Prices
from longrate.core.compounding import as_rate
from longrate.core.errors import InputError, about
from longrate.core.notes import Note, assumption, warning
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year
from longrate.project.line_terms import Place, TermsFound
from longrate.project.record import Project
from longrate.project.sources import Shelf

_SOME_INFLATION = Setting("inflation", "2%")


def basis_of(
    project: Project,
    timeline: Timeline,
    schemes: Sequence[Scheme],
    found: TermsFound,
    shelf: Shelf,
    notes: list[Note],
) -> Basis:
    """Also gives each of the terms that were `found` its prices."""
    index, base = _index(project, found, shelf, notes), math.floor(decimal_year(timeline.base))
    years = {each for each in found.prices.values() if isinstance(each, int)}
    if base < FIRST_CALENDAR_YEAR:  # Year 0 is taken to be the year of the project's prices.
        base = project.price_year or max(years, default=0)
        if index and index.table and not base:
            message = (
                f"The flows count years from 0, so the deflator needs {Setting('base')} or "
                f"{Setting('price_year')}."
            )
            raise InputError(message).about("deflator")
    # Inflation alone has always meant that amounts are nominal, unless they say otherwise.
    usual: Prices = "nominal" if project.inflation is not None and project.deflator is None else "real"
    for place, prices in found.prices.items() if index else ():
        found.terms[place] = replace(found.terms.get(place, LineTerms()), prices=prices or usual)
    nominal = {
        (x.name, place): x.by_line.get(place, x.curve).nominal for x in schemes for place in found.prices
    }
    if index:
        notes += _guesses(project, found, usual, all(nominal.values()))
    else:
        notes += _mismatches(project, found, {(place, kind) for (_, place), kind in nominal.items()})
    return Basis(
        timeline=timeline,
        compounding=project.compounding,
        timing=project.timing,
        index=index,
        base_year=base,
        by_label=bool(years or project.price_year or project.deflator),
        price_year=project.price_year or base,
        nominal=all(nominal.values()),
        stated_prices=found.prices,
        sampling=Sampling(project.draws or Sampling.draws, project.seed or 0),
    )


def _index(project: Project, found: TermsFound, shelf: Shelf, notes: list[Note]) -> PriceIndex | None:
    with about("inflation"):
        inflation = None if project.inflation is None else as_rate(project.inflation, "Inflation")
        if inflation is not None and inflation <= -1:
            raise InputError("Inflation must be above -100%.")
    if project.deflator is None:
        return None if inflation is None else PriceIndex(None, inflation)
    from longrate.project.price_files import deflator_in

    with about("deflator"):
        file = deflator_in(project.deflator, shelf)
    found.inputs += file.inputs
    notes += file.doubts
    return PriceIndex(file.values, inflation)


def _guesses(project: Project, found: TermsFound, usual: Prices, nominal_curves: bool) -> Iterator[Note]:
    """Lines that do not say their prices, where the index could matter to them and nothing says whether."""
    plainly_nominal = usual == "nominal" and not any(found.prices.values()) and not nominal_curves
    silent = dict.fromkeys(line for (_, line), prices in found.prices.items() if prices is None)
    year = project.price_year or "real"
    for line in () if plainly_nominal and project.price_year is None else silent:
        taken = "nominal" if usual == "nominal" else "in the project's prices"
        choices = [Setting("prices", each, of_line=True) for each in ("nominal", year)]
        fact = f"{quoted(line)} does not say its prices, and is taken to be {taken}."
        advice = "Put its prices in its heading, or in a project file give the line {} or {}."
        yield assumption("prices", fact, advice, *choices, line=line, otherwise=choices[usual == "nominal"])


def _mismatches(project: Project, found: TermsFound, curves: set[tuple[Place, bool]]) -> Iterator[Note]:
    """With no index, amounts are taken as they stand. `curves` says of each line if its curve is nominal."""

    def lines(nominal: bool) -> list[str]:
        met = (place for place, prices in found.prices.items() if prices and (prices == "nominal") == nominal)
        return list(dict.fromkeys(place[1] for place in met if (place, not nominal) in curves))

    def doubt(fact: str, names: list[str], *more: Setting) -> Note:
        settings, line = (_SOME_INFLATION, Setting("deflator"), *more), names[0] if len(names) == 1 else None
        advice = "Give, say, {}, or a {}." + " If a rate or a table of yours is nominal, give {}." * len(more)
        return assumption("prices", fact, advice, *settings, line=line, otherwise=_SOME_INFLATION)

    if names := lines(nominal=True):
        shown = listed(map(quoted, names), 3)
        yield doubt(
            f"The amounts of {shown} are nominal, but they meet a real curve, which overstates them.",
            names,
            Setting("curve_nominal", True),
        )
    if names := lines(nominal=False):
        shown = listed(map(quoted, names), 3)
        yield doubt(
            f"The amounts of {shown} are real, but they meet a nominal curve, which understates them.", names
        )
    if any({(place, True), (place, False)} <= curves for place, said in found.prices.items() if not said):
        fact = "The same amounts meet both real and nominal curves, and can suit only one kind."
        yield warning("prices", fact, "Keep the curves of that kind, or give, say, {}.", _SOME_INFLATION)
    years = {prices: line for (_, line), prices in found.prices.items() if isinstance(prices, int)}
    if len({*years, project.price_year} - {None}) > 1:
        said = [f"{quoted(line)} is in {year} prices" for year, line in years.items()]
        said += [f"the project is in {project.price_year} prices"] * bool(project.price_year)
        off = [line for year, line in years.items() if year != (project.price_year or max(years))]
        yield doubt(f"{listed(said, 4)}, yet all are taken as they stand.", off)
