"""How far an answer would move if one of its assumptions were wrong."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

from longrate.analysis.appraisal.placing import placed
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.cashflows import CashFlows, Option
from longrate.core.errors import LongrateError
from longrate.core.formatting import show
from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.files.flow_lines import FlowLine, OptionLayout
from longrate.files.hints import TWO_WAYS
from longrate.files.reader import cash_option
from longrate.files.remarks import Remarks
from longrate.files.units import Money
from longrate.project.doubts import Doubted, Question
from longrate.project.reading import ProjectFlows, amounts_of, read_project
from longrate.project.record import Project
from longrate.project.sensitivities import variant
from longrate.project.valuing import value

_MOST_WORKED_OUT, _MOST_RUN_AGAIN = 60, 12
_OTHER_WAY = {
    Setting(key, a): Setting(key, b) for key, (_, *pair) in TWO_WAYS.items() for a, b in (pair, pair[::-1])
}
Values = dict[tuple[str, str], float]
"""Net present values, by option and curve."""


def with_effects(result: Valuations, project: Project, flows: CashFlows) -> Valuations:
    effects, reruns = {}, [each for each in result.unsettled if each.otherwise][:_MOST_RUN_AGAIN]
    for each in islice(result.unsettled, _MOST_WORKED_OUT):
        try:
            if each.otherwise and each in reruns:
                effects[each] = replace(each, effect=_run_again(each, each.otherwise, result, project, flows))
            elif isinstance(flows, ProjectFlows):
                effects[each] = replace(each, effect=_effect(each, result, project, flows))
        except LongrateError as error:
            # A file that fails the other way supports the guess. A missing year of a deflator does not.
            failed = f"With {each.otherwise}, more is needed: {error}" if each.otherwise else ""
            effects[each] = replace(each, effect=failed or "It cannot be read the other way.")
    return (
        replace(result, note_records=tuple(effects.get(x, x) for x in result.note_records))
        if effects
        else result
    )


def _leading(result: Valuations) -> Values:
    return {(x.option, x.curve): x.npv for x in result.compared if result.lead in (None, x.curve)}


def _run_again(doubt: Note, other: Setting, result: Valuations, project: Project, flows: CashFlows) -> str:
    if doubt.kind == "new-option" and isinstance(flows, ProjectFlows):
        return _as_option(str(other.value), result, flows)
    keys: dict[str, Any] = {other.name: other.value}
    again = _leading(variant(project, flows, {"lines": {doubt.line: keys}} if other.of_line else keys))
    now = {key: value for key, value in _leading(result).items() if key in again}
    return _described(f"With {other}", now, again, result)


def _as_option(name: str, result: Valuations, flows: ProjectFlows) -> str:
    """What a sheet, or a part of one, would be worth beside the options that were taken."""
    source = next(x for x in flows.sources if name in (*x.book.visible, *x.rivals))
    where = {"sheet": name} if name in source.book.visible else {"sheet": source.keys.sheet, "part": name}
    options = [*flows.request.options, {"file": source.keys.file, **where}]
    again = read_project(flows.request.replace(options=options, strict=False), flows.shelf)
    values = _leading(value(again.project, again))
    added = {x.option.name for x in again.sources if x.index == len(options) - 1}
    worth = _span([npv for (option, _), npv in values.items() if option in added])
    unit = f" ({again.unit})" * (again.unit != flows.unit)
    first = "come" if added.intersection(_leaders(values, result)) else "not come"
    return f"As an option, it would be worth {worth}{unit}, and would {first} first."


def _effect(doubt: Note, result: Valuations, project: Project, flows: ProjectFlows) -> str:
    now = _leading(result)
    if question := flows.questions.get(doubt):
        return _described(
            _otherwise(question), now, _with_lines_changed(question, now, result, flows), result
        )
    if (other := _OTHER_WAY.get(doubt.settings[0]) if doubt.settings else None) is not None:
        again = read_project(flows.request.replace(**{other.name: other.value}), flows.shelf)
        return _described("Read the other way", now, _leading(value(project, again)), result)
    if doubt.kind == "options" and doubt.settings and doubt.settings[0].name == "leave_out":
        rest = {key: npv for key, npv in now.items() if key[0] != doubt.settings[0].value}
        first = " or ".join(dict.fromkeys(_leaders(rest, result)))
        return f"Left out, it would change no other value, and {first} would come first."
    if doubt.kind == "options" and len(result.by_option) > 1:
        totals = [
            sum(x.npv for x in rivals)
            for curve, rivals in result.by_curve.items()
            if result.lead in (None, curve)
        ]
        return f"As parts of one option, they would be worth {_span(totals)} together."
    return ""


def _otherwise(question: Question) -> str:
    other, *rest = dict.fromkeys(each.doubt.otherwise for each in question)
    if rest:
        return "As the file counts them"
    if isinstance(other, Money):
        return f"In {other.text}"
    if other == "ignore":
        return "Left out"
    return f"As a {other}" if len({each.line.name for each in question}) == 1 else f"As {other}s"


def _with_lines_changed(question: Question, now: Values, result: Valuations, flows: ProjectFlows) -> Values:
    def worth(option: OptionLayout, lines: Iterable[FlowLine]) -> Values:
        if not (option := replace(option, lines=tuple(lines))).counted:
            return {}
        amounts = amounts_of(option, flows.money, flows.request, Remarks())
        as_written = bool(flows.burden) and all(line.role != "cost" for line in option.lines)
        return _values([cash_option(option.name, amounts, as_written)], result)

    before: Values = {}
    after: Values = {}
    for option in dict.fromkeys(each.option for each in question):
        own = [each for each in question if each.option is option]
        before |= worth(option, (each.line for each in own))
        after |= worth(option, map(_read_otherwise, own))
    return {key: value - before.get(key, 0) + after.get(key, 0) for key, value in now.items()}


def _read_otherwise(each: Doubted) -> FlowLine:
    other = each.doubt.otherwise
    if isinstance(other, Money):
        return replace(each.line, unit=other)
    if other == "credit":
        return replace(each.line, role="cost", credit=True)
    return replace(each.line, role=other, credit=False)


def _values(options: Iterable[Option], result: Valuations) -> Values:
    schemes = [rivals[0].scheme for curve, rivals in result.by_curve.items() if result.lead in (None, curve)]
    every = (placed(option, result.burden, result.basis, result.terms, []) for option in options)
    return {(flows.name, scheme.name): Valuation(flows, scheme).npv for flows in every for scheme in schemes}


def _described(how: str, now: Values, other: Values, result: Valuations) -> str:
    if now.keys() != other.keys():
        return f"{how}, the options would not be the same."
    option = max(now, key=lambda key: abs(other[key] - now[key]))[0]
    own = [key for key in now if key[0] == option]
    subject = option if len(result.by_option) > 1 else "the value"
    if all(other[key] == now[key] for key in own):
        return f"{how}, no value would change."
    change = (
        f"{how}, {subject} would be {_span([other[key] for key in own])}, not "
        f"{_span([now[key] for key in own])}"
    )
    pairs = list(zip(_leaders(now, result), _leaders({x: other[x] for x in now}, result), strict=True))
    rivals = [new for old, new in pairs if old != new]
    if rivals:
        under = f" under {len(rivals)} of the {len(pairs)} curves" * (len(pairs) > 1)
        return f"{change}, and {' or '.join(dict.fromkeys(rivals))} would come first{under}."
    return change + ("; the best option would stay the same." if len(result.by_option) > 1 else ".")


def _leaders(values: Values, result: Valuations) -> list[str]:
    """The best option under each curve."""
    best, curves = min if result.burden else max, dict.fromkeys(curve for _, curve in values)
    return [best((key for key in values if key[1] == curve), key=values.__getitem__)[0] for curve in curves]


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(show(value, "money") for value in (min(values), max(values))))
