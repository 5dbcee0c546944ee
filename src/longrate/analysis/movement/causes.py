"""From an old valuation to a new one, by changing one thing at a time.

With D the old curve, still counted from the old origin, the value after each cause is:

    unwinding     every old flow, times D(t) / D(new base)
    flows passed  the same, for the flows that the new base leaves to come
    prices        those flows in the new prices
    amounts       the new flows, times D(t) / D(new base)
    curve         the new flows under the new curve, from the new origin
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from longrate.analysis.appraisal.placing import placed
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import Timeline, timeline_for
from longrate.analysis.appraisal.valuation import Valuation
from longrate.analysis.movement import notes_on_causes
from longrate.analysis.movement.experience import Paid, with_experience
from longrate.analysis.movement.lines import INSTANT, Payments, repriced
from longrate.analysis.movement.result import Movement, Movements
from longrate.core.cashflows import Option
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Note, distinct, warning
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year, label_text

NameStem = Callable[[str], str]
"""Gives the part of a name that stays the same from one valuation to the next."""


def movements(
    old: Valuations,
    new: Valuations,
    stem: NameStem,
    notes: Sequence[Note],
    old_scale: float = 1.0,
    paid: Paid | None = None,
) -> Movements:
    """Each valuation is taken under its first curve. `old_scale` turns the old unit into the new."""
    timeline, pairs = _shared_timeline(old, new), _paired_options(old, new, stem)
    if paid is not None:
        _require_period_of_payments(old, new, timeline, len(pairs))
    by_option, notes = [], [*notes, *notes_on_causes.on_settings(old, new, timeline)]
    for before, after in pairs:
        if not (before and after):
            by_option.append(_on_one_side(old, before, new, after, old_scale, notes))
            continue
        try:
            movement, passed = _on_both_sides(old, before, new, after, timeline, stem, old_scale, notes)
        except LongrateError as error:
            is_earlier = timeline.offset < old.timeline.offset
            swapped = " Or is the later valuation given first?" if is_earlier else ""
            error.args = (f"In taking the old valuation to the new base and prices: {error}{swapped}",)
            raise
        if paid is not None:
            movement = with_experience(
                movement, passed, _by_full_names(paid, passed, stem), new.by_option[after][0].flows
            )
            notes += notes_on_causes.on_experience(old.by_option[before][0])
        by_option.append(movement)
    shared = None
    if len(pairs) > 1 and (old.baseline or new.baseline):
        if (old.baseline, new.baseline) in pairs:
            shared = new.baseline
        if not shared:
            fact = "The two valuations do not have the same baseline, so each option's own value is compared."
            notes.append(warning("baseline", fact))
    return Movements(
        movements=tuple(by_option),
        old=old,
        new=new,
        pairs=pairs,
        baseline=shared,
        unit=new.unit or old.unit,
        old_scale=old_scale,
        note_records=distinct([*notes, *notes_on_causes.of_each_side(old, new)]),
        inputs=tuple(dict.fromkeys((*old.inputs, *new.inputs))),
    )


def _require_period_of_payments(old: Valuations, new: Valuations, timeline: Timeline, options: int) -> None:
    if options > 1:
        cause = "there are several options, and only one can have been carried out"
    elif timeline.offset <= old.timeline.offset:
        cause = "the new base is no later than the old, so nothing can have been paid in between"
    elif new.basis.past == "compound":
        cause = "the new valuation carries past flows forward, so they belong among its own amounts"
    else:
        return
    raise InputError(f"{Setting('paid')} does not apply, since {cause}. Leave it out.")


def _by_full_names(paid: Paid, lines: Iterable[str], stem: NameStem) -> Paid:
    """A line may be named without the words on its prices."""
    if not isinstance(paid, Mapping):
        return paid
    full_names = {given: line for given, line in _paired(paid, lines, stem) if given and line}
    return {full_names.get(given, given): amount for given, amount in paid.items()}


def _paired_options(old: Valuations, new: Valuations, stem: NameStem) -> list[tuple[str | None, str | None]]:
    if len(old.by_option) == len(new.by_option) == 1:
        return [(old.results[0].option, new.results[0].option)]
    pairs = _paired(old.by_option, new.by_option, stem)
    if not any(before and after for before, after in pairs):
        had, has = (listed(map(quoted, side.by_option), 3) for side in (old, new))
        raise InputError(
            f"No option is in both valuations: the old has {had}, and the new {has}. In the project files, "
            "give each option the same name on both sides."
        )
    return pairs


def _on_one_side(
    old: Valuations,
    before: str | None,
    new: Valuations,
    after: str | None,
    old_scale: float,
    notes: list[Note],
) -> Movement:
    """The movement of an option that only one valuation has. All of it is under amounts."""
    name = before or after or ""
    was = old_scale * old.by_option[before][0].npv if before else 0.0
    now = new.by_option[after][0].npv if after else 0.0
    fact = (
        f"The option {quoted(name)} is only in the {'old' if before else 'new'} valuation, so its "
        "whole value is under amounts."
    )
    notes.append(warning("option", fact, "If it was renamed, give it one name on both sides."))
    return Movement.through(name, [was, was, was, was, now, now], {})


def _paired(old: Iterable[str], new: Iterable[str], stem: NameStem) -> list[tuple[str | None, str | None]]:
    """Pairs names that are equal, or are alone in having the same stem. Any other is paired with None."""
    old, new = list(old), list(new)
    gone, come = [x for x in old if x not in new], [x for x in new if x not in old]
    counts = Counter(map(stem, gone)), Counter(map(stem, come))
    alike = {stem(name): name for name in gone if all(each[stem(name)] == 1 for each in counts)}
    return [
        *((name if name in old else alike.get(stem(name)), name) for name in new),
        *((name, None) for name in gone if stem(name) not in alike),
    ]


def _shared_timeline(old: Valuations, new: Valuations) -> Timeline:
    """The new base, with the old origin."""
    bases = old.timeline.base, new.timeline.base
    if len({decimal_year(base) >= FIRST_CALENDAR_YEAR for base in bases}) > 1:
        raise InputError(
            f"The old base is {label_text(bases[0])} and the new one {label_text(bases[1])}, so the time "
            f"between them is unknown. Give both a calendar year or a date as their {Setting('base')}."
        )
    options = [*old.cash.options, *new.cash.options]
    return timeline_for(options, bases[1], old.timeline.origin, new.timeline.year_start)


def _on_both_sides(
    old: Valuations,
    before: str,
    new: Valuations,
    after: str,
    timeline: Timeline,
    stem: NameStem,
    old_scale: float,
    notes: list[Note],
) -> tuple[Movement, dict[str, float]]:
    """The movement, and the sum of each line's old flows that have passed."""
    was, now, base = old.by_option[before][0], new.by_option[after][0], timeline.offset
    olds = {line.name: line for line in Payments.of(was, old_scale)}
    news = {line.name: line for line in Payments.on_timeline(now, _option(new, after), timeline)}
    staying = _still_to_come(old, was, news, new.basis.past == "compound", base, old_scale)
    lines, passed, names = {}, {}, _paired(olds, news, stem)
    for old_name, new_name in names:
        old_line, new_line = olds.get(old_name or ""), news.get(new_name or "")
        values = np.zeros(6)  # The old value, and the value after each cause.
        name = new_name or old_name or ""
        passed[name] = 0.0
        if old_line:
            kept, curve = staying[old_line.name], old_line.curve
            is_gone = old_line.within & (old_line.times < kept.times.min(initial=np.inf))
            passed[name] = float(old_line.only(is_gone).amounts(curve).sum())
            kept = kept.only(kept.times <= curve.horizon)
            stages = old_line, kept, repriced(kept, new_line, new.basis, base)
            values[:4] = old_line.value, *(stage.worth(curve, base) for stage in stages)
        if new_line:
            # A new line with a curve of its own has no old curve, so none of its value is a change of curve.
            values[4:] = new_line.value
            if old_line or new_line.curve is now.scheme.curve:
                curve = old_line.curve if old_line else was.scheme.curve
                values[4] = new_line.worth(curve, base)
                notes += notes_on_causes.on_old_curve(new_line, curve)
        line = lines[name] = Movement.through(after, values, {})
        if old_line and new_line:
            notes += notes_on_causes.on_line(old_line, new_line, line, was, now)
    notes += notes_on_causes.on_lines_added(names, after if len(new.by_option) > 1 else "")
    between = np.sum([line.levels[1:-1] for line in lines.values()], axis=0)
    return Movement.through(after, [old_scale * was.npv, *between, now.npv], lines), passed


def _still_to_come(
    old: Valuations, was: Valuation, news: dict[str, Payments], compound: bool, base: float, old_scale: float
) -> dict[str, Payments]:
    """The old flows that still count. Those that were sunk may count again."""
    if compound or base < old.timeline.offset:
        every = replace(old.basis, past="compound")
        flows = placed(_option(old, was.option), old.burden, every, old.terms, [])
        was = Valuation(flows, was.scheme)
    # A flow on the day of the new base has been paid, if the new valuation has nothing on that day.
    paid = base > old.timeline.offset and all((x.times > base + INSTANT).all() for x in news.values())
    start = -np.inf if compound else base + (INSTANT if paid else -INSTANT)
    return {line.name: line.only(line.times > start) for line in Payments.of(was, old_scale)}


def _option(side: Valuations, name: str) -> Option:
    return next(option for option in side.cash.options if option.name == name)
