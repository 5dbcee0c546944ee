"""Whether amounts and curves are real or nominal, where nothing settles that and it could matter."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real

from longrate.core.cashflows import Prices
from longrate.core.compounding import as_rate, percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import prices_answers
from longrate.core.notes import Answer, Note, answer, question
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.project.record import Project
from longrate.project.valuation.line_terms import Place

_TWO_PERCENT = Setting("inflation", "2%")
_NOMINAL, _REAL = Setting("curve_nominal", True), Setting("curve_nominal", False)
_DOUBTFUL_FRACTION = 0.2  # From here on, a bare number is likelier to be a percentage without its sign.


def bare_rate_questions(project: Project) -> Iterator[Note]:
    """A bare 0.9 is 90%, though 0.9% is more often meant."""
    is_bare = isinstance(project.inflation, Real)
    if is_bare and abs(rate := as_rate(project.inflation, "Inflation")) >= _DOUBTFUL_FRACTION:
        fact = f"Inflation is given as {rate:g}, and is taken to be {percent(rate)} a year."
        meanings = percent(rate / 100), percent(rate)
        yield question("inflation", fact, [answer(text, Setting("inflation", text)) for text in meanings])
    for curve in (*(project.curves or ()), *(keys.curve for _, keys in project.every_line)):
        if isinstance(curve, float) and abs(curve) >= _DOUBTFUL_FRACTION:
            fact = f"A curve is given as {curve:g}, and is taken to be {percent(curve)} a year."
            yield question(
                "bare-rate", fact, (), f'Write it as "{percent(curve / 100)}" or "{percent(curve)}".'
            )


@dataclass(frozen=True)
class PriceQuestions:
    project: Project
    prices: Mapping[Place, Prices | None]  # Each line's. None where nothing states them.
    curves: Mapping[Place, Sequence[Curve]]  # Those that discount each line.

    @property
    def provisional_prices(self) -> Prices:
        """Until it is answered, amounts are nominal beside inflation alone, and real beside a deflator."""
        has_inflation_alone = self.project.inflation is not None and self.project.deflator is None
        return "nominal" if has_inflation_alone else "real"

    @property
    def curves_are_nominal(self) -> bool:
        return all(curve.nominal for curve in self._every_curve)

    @property
    def _every_curve(self) -> list[Curve]:
        by_scheme = zip(*self.curves.values(), strict=True)
        return list(dict.fromkeys(curve for curves in by_scheme for curve in curves))

    def with_an_index(self) -> list[Note]:
        """An index brings the amounts to the curve's prices, so the prices of both must be known."""
        return [*self._on_unstated_curves(), *self._on_unstated_lines()]

    def with_no_index(self) -> list[Note]:
        """Amounts are taken as they stand, which is wrong if their prices differ from a curve's."""
        return [
            *self._on_nominal_lines(),
            *self._on_real_lines(),
            *self._on_mixed_curves(),
            *self._on_years(),
        ]

    def _on_unstated_curves(self) -> Iterator[Note]:
        """Where every line is real, the index is there to align their years, or else for a nominal curve."""
        are_all_real = len(self._real_lines) == len(self.prices)
        years = {x for x in (*self.prices.values(), self.project.price_year) if isinstance(x, int)}
        unstated = [curve for curve in self._every_curve if not curve.prices_stated]
        if are_all_real and len(years) > 1:
            unstated = [curve for curve in unstated if curve.likely_nominal]
        if unstated:
            names = listed(dict.fromkeys(curve.name for curve in unstated), 3)
            fact = f"Nothing says whether {names} is real or nominal. It is taken to be real."
            answers = prices_answers(unstated[0].likely_nominal or are_all_real)
            yield question("curve-prices", fact, answers, place=unstated[0].name)

    def _on_unstated_lines(self) -> Iterator[Note]:
        if not (names := _names(self._lines_in(None))):
            return
        taken = "nominal" if self.provisional_prices == "nominal" else "in the project's prices"
        fact = f"{quoted(names[0])} does not say its prices, and is taken to be {taken}."
        if len(names) > 1:
            fact = f"{listed(map(quoted, names))} do not say their prices, and are taken to be {taken}."
        answers = [
            answer("Nominal, in each year's own prices", Setting("prices", "nominal")),
            answer("Real, in the project's prices", Setting("prices", "real")),
        ]
        index_has_another_use = self.curves_are_nominal or any(self.prices.values())
        if index_has_another_use:
            answers.reverse()
        advice = "Or put each line's prices in its heading, or give it {} in a project."
        made = question("prices", fact, answers, advice, Setting("prices", of_line=True), line=names[0])
        yield replace(made, lines=tuple(names))

    def _on_nominal_lines(self) -> Iterator[Note]:
        if not (lines := self._under(self._lines_in("nominal"), lambda curve: not curve.nominal)):
            return
        if self._under(lines, _is_stated_as_real):
            yield _mismatch(lines, "are nominal, but they meet a real curve, which overstates them")
        else:
            yield _mismatch(
                lines,
                "are nominal, but the curve is taken to be real, which overstates them",
                answer("The curve is nominal", _NOMINAL),
                answer("It is real; use inflation of 2%", _REAL, _TWO_PERCENT),
            )

    def _on_real_lines(self) -> Iterator[Note]:
        if lines := self._under(self._real_lines, lambda curve: curve.nominal):
            yield _mismatch(lines, "are real, but they meet a nominal curve, which understates them")
        elif lines := self._under(self._real_lines, lambda x: x.likely_nominal and not x.prices_stated):
            made = _mismatch(
                lines,
                "are real, but the curve looks like a market's, which would be nominal",
                answer("It is nominal; use inflation of 2%", _NOMINAL, _TWO_PERCENT),
                answer("It is real", _REAL),
            )
            yield replace(made, kind="curve-prices")

    def _on_mixed_curves(self) -> Iterator[Note]:
        under_nominal = self._under(self._lines_in(None), lambda curve: curve.nominal)
        if lines := self._under(under_nominal, _is_stated_as_real):
            yield _mismatch(lines, "meet both real and nominal curves, and can suit only one kind")

    def _on_years(self) -> Iterator[Note]:
        line_in = {prices: line for (_, line), prices in self.prices.items() if isinstance(prices, int)}
        price_year = self.project.price_year
        if len({*line_in, price_year} - {None}) < 2:
            return
        clauses = [f"{quoted(line)} is in {year} prices" for year, line in line_in.items()]
        if price_year:
            clauses.append(f"the project is in {price_year} prices")
        out_of_line = [line for year, line in line_in.items() if year != (price_year or max(line_in))]
        yield _needing_an_index(f"{listed(clauses, 4)}, yet all are taken as they stand.", out_of_line)

    @property
    def _real_lines(self) -> list[Place]:
        return [place for place, prices in self.prices.items() if prices not in (None, "nominal")]

    def _lines_in(self, wanted: Prices | None) -> list[Place]:
        return [place for place, prices in self.prices.items() if prices == wanted]

    def _under(self, lines: Sequence[Place], is_such: Callable[[Curve], bool]) -> list[Place]:
        """Those of the lines that some such curve discounts."""
        return [place for place in lines if any(map(is_such, self.curves[place]))]


def _is_stated_as_real(curve: Curve) -> bool:
    return curve.prices_stated and not curve.nominal


def _names(lines: Sequence[Place]) -> list[str]:
    return list(dict.fromkeys(line for _, line in lines))


def _mismatch(lines: Sequence[Place], predicate: str, *answers: Answer) -> Note:
    names = _names(lines)
    return _needing_an_index(f"The amounts of {listed(map(quoted, names), 3)} {predicate}.", names, *answers)


def _needing_an_index(fact: str, names: Sequence[str], *answers: Answer) -> Note:
    return question(
        "prices",
        fact,
        answers or [answer("Use inflation of 2%", _TWO_PERCENT)],
        "Or give your own {}, or a {}.",
        Setting("inflation"),
        Setting("deflator"),
        line=names[0] if len(names) == 1 else None,
    )
