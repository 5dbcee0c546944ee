"""From an old valuation to a new one, by changing one thing at a time.

With D the old curve, still counted from the old origin, the value after each cause is:

    unwinding     every old flow, times D(t) / D(new base)
    flows passed  the same, for the flows that the new base leaves to come
    prices        those flows in the new prices
    amounts       the new flows, times D(t) / D(new base)
    curve         the new flows under the new curve, from the new origin
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from longrate.analysis.appraisal.placing import placed
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import Timeline, timeline_for
from longrate.analysis.appraisal.valuation import Valuation
from longrate.analysis.movement import remarks
from longrate.analysis.movement.lines import INSTANT, Payments, repriced
from longrate.analysis.movement.result import Movement, Movements
from longrate.core.cashflows import Option
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Note, distinct, warning
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year, label_text

Gist = Callable[[str], str]
"""What is left of a name, without what may change from one valuation to the next."""


def movements(old: Valuations, new: Valuations, gist: Gist, notes: Sequence[Note]) -> Movements:
    """Both are in one unit. Each is taken under its first curve."""
    clock, pairs = _clock(old, new), _paired(old.by_option, new.by_option, gist)
    if len(old.by_option) == len(new.by_option) == 1:
        pairs = [(old.results[0].option, new.results[0].option)]
    if not any(map(all, pairs)):
        had, has = (listed(map(quoted, side.by_option), 3) for side in (old, new))
        raise InputError(
            f"No option is in both valuations: the old has {had}, and the new {has}. In the project files, "
            "give each option the same name on both sides."
        )
    found, own = [], [*notes, *remarks.on_settings(old, new, clock)]
    for before, after in pairs:
        if before and after:
            try:
                found.append(_walked(old, before, new, after, clock, gist, own))
            except LongrateError as error:
                is_earlier = clock.offset < old.timeline.offset
                swapped = " Or is the later valuation given first?" if is_earlier else ""
                error.args = (f"In taking the old valuation to the new base and prices: {error}{swapped}",)
                raise
        else:
            was = old.by_option[before][0].npv if before else 0.0
            now = new.by_option[after][0].npv if after else 0.0
            found.append(Movement.through(name := before or after or "", [was] * 4 + [now] * 2, {}))
            fact = (
                f"The option {quoted(name)} is only in the {'old' if before else 'new'} valuation, so its "
                "whole value is under amounts."
            )
            own.append(warning("option", fact, "If it was renamed, give it one name on both sides."))
    shared = new.baseline if (old.baseline, new.baseline) in pairs and len(pairs) > 1 else None
    if (old.baseline or new.baseline) and not shared and len(pairs) > 1:
        fact = "The two valuations do not have the same baseline, so each option's own value is compared."
        own.append(warning("baseline", fact))
    return Movements(
        movements=tuple(found),
        old=old,
        new=new,
        pairs=pairs,
        baseline=shared,
        unit=new.unit or old.unit,
        note_records=distinct([*own, *remarks.of_each_side(old, new)]),
        inputs=tuple(dict.fromkeys((*old.inputs, *new.inputs))),
    )


def _paired(old: Iterable[str], new: Iterable[str], gist: Gist) -> list[tuple[str | None, str | None]]:
    """Names that are the same, or are alone in having the same gist; and None beside the others."""
    old, new = list(old), list(new)
    gone, come = [x for x in old if x not in new], [x for x in new if x not in old]
    counts = Counter(map(gist, gone)), Counter(map(gist, come))
    alike = {gist(name): name for name in gone if all(each[gist(name)] == 1 for each in counts)}
    return [
        *((name if name in old else alike.get(gist(name)), name) for name in new),
        *((name, None) for name in gone if gist(name) not in alike),
    ]


def _clock(old: Valuations, new: Valuations) -> Timeline:
    """The new base, with the old origin."""
    bases = old.timeline.base, new.timeline.base
    if len({decimal_year(base) >= FIRST_CALENDAR_YEAR for base in bases}) > 1:
        raise InputError(
            f"The old base is {label_text(bases[0])} and the new one {label_text(bases[1])}, so the time "
            f"between them is unknown. Give both a calendar year or a date as their {Setting('base')}."
        )
    options = [*old.cash.options, *new.cash.options]
    return timeline_for(options, bases[1], old.timeline.origin, new.timeline.year_start)


def _walked(
    old: Valuations, before: str, new: Valuations, after: str, clock: Timeline, gist: Gist, notes: list[Note]
) -> Movement:
    was, now, base = old.by_option[before][0], new.by_option[after][0], clock.offset
    olds = {line.name: line for line in Payments.of(was)}
    news = {line.name: line for line in Payments.on_timeline(now, _option(new, after), clock)}
    staying = _staying(old, was, news, new.basis.past == "compound", base)
    lines, names = {}, _paired(olds, news, gist)
    for old_name, new_name in names:
        first, last = olds.get(old_name or ""), news.get(new_name or "")
        values = np.zeros(6)
        if first:
            kept, curve = staying[first.name], first.curve
            kept = kept.only(kept.times <= curve.horizon)
            stages = first, kept, repriced(kept, last, new.basis, base)
            values[:4] = first.value, *(stage.worth(curve, base) for stage in stages)
        if last:
            # A new line with a curve of its own has no old curve, so none of its value is a change of curve.
            own = not first and last.curve is not now.scheme.curve
            curve = first.curve if first else was.scheme.curve
            values[4:] = last.value if own else last.worth(curve, base), last.value
            notes += () if own else remarks.on_old_curve(last, curve)
        line = lines[new_name or old_name or ""] = Movement.through(after, values, {})
        if first and last:
            notes += remarks.on_line(first, last, line, was, now)
    notes += remarks.on_lines_added(names, after if len(new.by_option) > 1 else "")
    between = np.sum([line.levels[1:-1] for line in lines.values()], axis=0)
    return Movement.through(after, [was.npv, *between, now.npv], lines)


def _staying(
    old: Valuations, was: Valuation, news: dict[str, Payments], compound: bool, base: float
) -> dict[str, Payments]:
    """The old flows that still count. Those that were sunk may count again."""
    if compound or base < old.timeline.offset:
        every = replace(old.basis, past="compound")
        flows = placed(_option(old, was.option), old.burden, every, old.terms, [])
        was = Valuation(flows, was.scheme)
    # A flow on the day of the new base has been paid, if the new valuation has nothing on that day.
    paid = base > old.timeline.offset and all((x.times > base + INSTANT).all() for x in news.values())
    start = -np.inf if compound else base + (INSTANT if paid else -INSTANT)
    return {line.name: line.only(line.times > start) for line in Payments.of(was)}


def _option(side: Valuations, name: str) -> Option:
    return next(option for option in side.cash.options if option.name == name)
