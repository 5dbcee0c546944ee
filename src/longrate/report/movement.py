"""The movement between two valuations, laid out for reading."""

from collections.abc import Sequence
from dataclasses import dataclass

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import label_in_words
from longrate.analysis.movement.result import Movement, Movements
from longrate.core.formatting import money_places, show
from longrate.core.text import joined, listed
from longrate.core.timing import label_text
from longrate.report.appraisal.further_measures import further_measures
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.document import Chart, Column, Document, Table, Trace
from longrate.report.reconciliation import reconciliation_lines

_IN_WORDS = {
    "unwinding": "the unwinding of the discount",
    "flows passed": "flows that have passed",
    "experience": "experience",
    "prices": "prices",
    "amounts": "new amounts",
    "curve": "the curve",
}
_MEANINGS = {
    "unwinding": "The old flows, valued at the new base along the old curve",
    "flows passed": "Flows now before the base, with interest up to it",
    "prices": "The new price year, deflator and inflation",
    "amounts": "New estimates, lines, uplifts, scales, delays and timing",
    "curve": "New rates, betas and origin",
}
_MEANINGS_WITH_EXPERIENCE = _MEANINGS | {
    "unwinding": "Interest along the old curve, until the new base or payment",
    "flows passed": "The cash really paid",
    "experience": "That cash, less what the old valuation expected",
}
_MOST_CHARTS = 12


@dataclass(frozen=True)
class _InMeasure:
    """Movements in one measure, with the best option first."""

    measure: Measure
    movements: Sequence[Movement]


def document(result: Movements) -> Document:
    ranking = {option: at for at, option in enumerate(result.new.ranking)}
    ranked = sorted(result.movements, key=lambda each: (not each.lines, ranking.get(each.option, 0)))
    views = [_InMeasure(Measure(result.new), ranked)]
    if gains := [gain for each in ranked if (gain := result.over_baseline(each))]:
        views.insert(0, _InMeasure(Measure(result.new, result.baseline), gains))
    lead, several = views[0], len(ranked) > 1
    unit = f" ({result.unit})" if result.unit else ""
    axis = lead.measure.title + unit
    if several:
        tables = [
            _across(x.measure.title + unit, "Option", {m.option: m for m in x.movements}) for x in views
        ]
    else:
        tables = [_down(axis, ranked[0])]
    tables += _further_measures(result)
    charts = []
    for each in lead.movements[:_MOST_CHARTS]:
        title = f"Why the value of {each.option} moved" if several else "Why the value moved"
        charts.append(Chart(title, "", axis, [_waterfall(each)]))
    return Document(
        f"Why the value moved: {result.new.title}" if result.new.title else "Why the value moved",
        _answer(result, lead, unit),
        [
            " ".join([_side("Old", result.old), *reconciliation_lines(result.old.cash)]),
            " ".join([_side("New", result.new), *reconciliation_lines(result.new.cash)]),
            "The causes are taken in the order shown. The split depends on that order; the total does not.",
            "Each figure is rounded on its own, so the last digits may not add up.",
        ],
        tables,
        charts,
        [
            _across(f"{each.option}, by line" if several else "By line", "Line", dict(each.lines))
            for each in ranked
            if each.lines
        ],
    )


def _further_measures(result: Movements) -> list[Table]:
    """Each side's own figure, with no split into causes."""
    sides = result.old, result.new
    of_sides = [{each.title: each for each in further_measures(side)} for side in sides]
    rows = []
    for title, kind in {title: each.kind for further in of_sides for title, each in further.items()}.items():
        for pair in result.pairs:
            texts = [
                show(
                    _in_unit(further[title].value(side.measures[side.by_option[option][0]]), kind, scale),
                    kind,
                )
                if title in further and option not in (None, side.baseline)
                else ""
                for side, further, option, scale in zip(
                    sides, of_sides, pair, (result.old_scale, 1), strict=True
                )
            ]
            if any(texts):
                rows.append([title, (pair[1] or pair[0]) if len(result.pairs) > 1 else None, *texts])
    columns = [Column("measure", "Measure"), Column("option", "Option")]
    columns += [Column("old", "Old", "money"), Column("new", "New", "money")]
    caption = (
        "Each is of the difference from its own side's baseline." if any(x.baseline for x in sides) else ""
    )
    return [Table("Other measures", columns, rows, caption)] if rows else []


def _in_unit(value: float | None, kind: str, scale: float) -> float | None:
    return value * scale if value is not None and kind in ("money", "price") else value


def rows(result: Movements) -> Table:
    keys = ["option", "old", *(cause.replace(" ", "_") for cause in result.causes), "new"]
    return Table("", [Column(key, key) for key in keys], [[x.option, *cells(x)] for x in result.movements])


def headings(movement: Movement) -> list[str]:
    return ["Old", *(cause.capitalize() for cause in movement.changes), "New"]


def cells(movement: Movement) -> list[float]:
    """One for each of its `headings`."""
    return [movement.old, *movement.changes.values(), movement.new]


def _answer(result: Movements, lead: _InMeasure, unit: str) -> str:
    moved, several = lead.movements[0], len(result.movements) > 1
    places, total = money_places(cells(moved)), moved.new - moved.old

    def money(amount: float) -> str:
        would_vanish = amount and not round(amount, places)
        return show(amount, "money", None if would_vanish else places)

    subject = f"For {moved.option}, the {lead.measure.name}" if several else f"The {lead.measure.name}"
    how = f"{'rose' if total > 0 else 'fell'} by {money(abs(total))}, from {money(moved.old)} to"
    sentences = [f"{subject} {how if total else 'is unchanged at'} {money(moved.new)}{unit}"]
    causes = [(_IN_WORDS[step.cause], step.change) for step in moved.steps if step.change]
    causes.sort(key=lambda cause: -abs(cause[1]))
    if len(causes) == 1:
        sentences.append(f"All of that is due to {causes[0][0]}")
    elif causes:
        first, *rest = (f"{words} ({'+' if change > 0 else ''}{money(change)})" for words, change in causes)
        others = joined(rest)
        sentences.append(f"The largest cause is {first}, followed by {others}")
    if several:
        was, now = result.old.ranking[0], result.new.ranking[0]
        same = (was, now) in result.pairs
        sentences.append(f"{now} is still best" if same else f"{now} is now best, where {was} was")
    return " ".join(f"{sentence}." for sentence in sentences)


def _side(name: str, side: Valuations) -> str:
    base, origin, first = side.timeline.base, side.timeline.origin, side.results[0]
    files = [file.name for file in side.inputs]
    projects = [name for name in files if name.endswith(".toml")]
    parts = []
    if files:
        parts.append(projects[-1] if projects else listed(files, 1))
    parts.append(f"base {label_in_words(base)}")
    if side.price_year:
        parts.append(f"{side.price_year} prices")
    curve = f"under {first.curve} ({'nominal' if first.scheme.curve.nominal else 'real'})"
    if origin != base:
        curve += f" from {label_text(origin)}"
    return f"{name}: {', '.join([*parts, curve])}."


def _down(title: str, movement: Movement) -> Table:
    columns = [Column("step", "Step"), Column("value", "Value", "money"), Column("meaning", "What it holds")]
    meanings = _MEANINGS_WITH_EXPERIENCE if "experience" in movement.changes else _MEANINGS
    texts = "", *(meanings[cause] for cause in movement.changes), ""
    return Table(title, columns, list(zip(headings(movement), cells(movement), texts, strict=True)))


def _across(title: str, what: str, movements: dict[str, Movement]) -> Table:
    places = money_places([cell for each in movements.values() for cell in (each.old, each.new)])
    titles = headings(next(iter(movements.values())))
    columns = [Column("name", what), *(Column(each, each, "money", places) for each in titles)]
    return Table(title, columns, [[name, *cells(each)] for name, each in movements.items()])


def _waterfall(movement: Movement) -> Trace:
    return Trace(movement.option, headings(movement), cells(movement), "waterfall")
