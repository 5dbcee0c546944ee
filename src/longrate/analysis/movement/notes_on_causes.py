"""What a reader would not expect to find under a cause, and what cannot be told apart."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.valuation import Valuation
from longrate.analysis.movement.lines import Payments
from longrate.analysis.movement.result import Movement
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.notes import Note, note, question, warning
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year, label_text

_INDEX = "Give the new valuation a {} or, say, {}.", Setting("deflator"), Setting("inflation", "2%")


def of_each_side(old: Valuations, new: Valuations) -> Iterator[Note]:
    """The two valuations' own notes. One that only one of them has says which."""
    for side, name, other in ((old, "Old", new), (new, "New", old)):
        shared = set(other.note_records)
        yield from (each if each in shared else each.within(name) for each in side.note_records)


def on_settings(old: Valuations, new: Valuations, timeline: Timeline) -> Iterator[Note]:
    before, after = old.basis, new.basis
    if timeline.offset < old.timeline.offset:
        fact = "The new base is earlier than the old, so the discount winds back, and passed flows return."
        yield warning("order", fact, "Check that the old valuation is given first.")
    yield from _on_origin(old, new)
    old_timing, new_timing = before.timing or "start", after.timing or "start"
    if old_timing != new_timing:
        fact = f"Flows fell at the {old_timing} of their year, and now fall at the {new_timing}."
        yield note("timing", f"{fact} That is under amounts.")
    if (before.past or "sunk") != (after.past or "sunk"):
        now = "carried forward" if after.past == "compound" else "left out"
        yield note("past", f"Flows before the base are now {now}. That is under flows passed.")
    counts_from_base = any(decimal_year(x.times[0]) < FIRST_CALENDAR_YEAR for x in new.cash.options)
    if (
        counts_from_base
        and decimal_year(timeline.base) >= FIRST_CALENDAR_YEAR
        and timeline.offset != old.timeline.offset
    ):
        fact = (
            "The new flows count years from their base, which has moved. A flow that keeps its label has "
            "moved with it, and that is under amounts."
        )
        yield note("labels", fact)


def _on_origin(old: Valuations, new: Valuations) -> Iterator[Note]:
    origins = old.timeline.origin, new.timeline.origin
    if decimal_year(origins[0]) == decimal_year(origins[1]):
        return
    before, after = map(label_text, origins)
    if not _has_shape(old):
        if len({(x.month, x.day) if isinstance(x, date) else (1, 1) for x in origins}) > 1:
            fact = (
                f"Parts of a year are now counted from {after}, so leap days may leave a little under curve."
            )
            yield note("restart", fact)
    elif _same_rates(old.results[0].scheme.curve, new.results[0].scheme.curve):
        fact = (
            f"{new.lead} starts again from {after}, where it counted from {before}. That moves the value "
            "though no rate changes, and is under curve."
        )
        yield note(
            "restart", fact, "To run on along it, give the new valuation {}.", Setting("origin", before)
        )
    else:
        fact = (
            f"The new curve counts from {after}, and the old from {before}. Under curve, the new rates are "
            "set against the old curve's forward rates for the same years."
        )
        yield note("restart", fact)


def _same_rates(old: Curve, new: Curve) -> bool:
    """The names are no guide: this year's table may have the name of last year's."""
    t = np.linspace(0, min(old.horizon, new.horizon, 1000), 200)
    return np.array_equal(old.log_discount(t), new.log_discount(t))


def _has_shape(side: Valuations) -> bool:
    """Whether it matters where the curves start. A flat rate is the same from any origin."""
    for curve in {curve for results in side.by_option.values() for curve in results[0].curves}:
        t = np.linspace(0, min(curve.horizon, 1000), 50)[1:]
        if np.isfinite(curve.horizon) or np.ptp(curve.log_discount(t) / t) > 1e-12:
            return True
    return False


def on_experience(was: Valuation) -> Iterator[Note]:
    if not was.scheme.curve.nominal:
        fact = (
            "The old curve is real, so experience includes the rise in prices on the flows that have passed."
        )
        yield note("experience", fact)


def on_old_curve(line: Payments, curve: Curve) -> Iterator[Note]:
    """Where a new line cannot be valued fairly under the old curve."""
    if (line.times[line.within] > curve.horizon).any():
        fact = (
            f"Some new flows lie past the horizon of the old curve, {curve.name}, so their whole value is "
            "under curve."
        )
        yield warning("old-horizon", fact, "Give the old valuation {}.", Setting("extend", True))
    if curve.nominal != line.curve.nominal:
        change = "nominal, and the new one real" if curve.nominal else "real, and the new one nominal"
        if line.basis.index:
            fact = f"The old curve is {change}. Under curve they are compared by the new price index."
            yield note("nominal", fact)
        else:
            fact = (
                f"The old curve is {change}, and the new valuation has no price index. So inflation is "
                "under amounts or prices, and again, with the other sign, under curve."
            )
            yield question("prices", fact, (), *_INDEX)


def on_line(old: Payments, new: Payments, moved: Movement, was: Valuation, now: Valuation) -> Iterator[Note]:
    _require_same_signs(old, new, was, now)
    name = quoted(new.name)
    has_own_curve = old.curve is not was.scheme.curve or new.curve is not now.scheme.curve
    before, after = _curve_name(old.curve), _curve_name(new.curve)
    if moved.changes["curve"] and has_own_curve and before != after:
        yield note("line-curve", f"{name} goes from {before} to {after}. That is under curve.")
    if _is_split_a_guess(old, new, moved):
        fact = (
            f"The old valuation does not say the prices of {name}, so the split between prices and amounts "
            "is a guess."
        )
        advice = "Say them in its heading, or give the line {}."
        yield question("prices", fact, (), advice, Setting("prices", of_line=True), line=new.name)
    if moved.changes["amounts"]:
        yield from _on_amounts(old, new)


def _require_same_signs(old: Payments, new: Payments, was: Valuation, now: Valuation) -> None:
    if bool(was.flows.burden) != bool(now.flows.burden) and old.value * new.value < 0:
        side, burden = ("old", was.flows.burden) if was.flows.burden else ("new", now.flows.burden)
        raise InputError(
            f"The {side} valuation has only {burden}, which count as written, and the other is a net value, "
            f"so {quoted(new.name)} has opposite signs. Give the lines the same "
            f"{Setting('role', of_line=True)} in both."
        )


def _curve_name(curve: Curve) -> str:
    return f"{curve.name} at beta {curve.beta:g}" if curve.beta else curve.name


def _is_split_a_guess(old: Payments, new: Payments, moved: Movement) -> bool:
    """Whether the split between prices and amounts rests on old prices that nothing states."""
    if old.prices is not None or new.prices == "nominal" or new.basis.index is None:
        return False
    was_indexed = moved.changes["prices"] and old.basis.base_year != new.basis.base_year
    return bool(was_indexed or moved.changes["amounts"])


def _on_amounts(old: Payments, new: Payments) -> Iterator[Note]:
    """What a line has under amounts that is not a new estimate."""
    name = quoted(new.name)
    if old.terms.growth or new.terms.growth:
        yield note("growth", f"{name} grows from each side's own base. What that changes is under amounts.")
    if new.terms.price is not None:
        yield note("price", f"{name} is a quantity times a price. A change in either is under amounts.")
    if new.basis.index or new.curve.nominal:
        return
    before, after = _prices_of(old), _prices_of(new)
    if before is None or after is None:
        if old.basis.base_year != new.basis.base_year:
            fact = "With no price index, any rise in prices since the old valuation is under amounts."
            yield note("prices", fact, *_INDEX)
    elif before != after:
        fact = (
            f"Amounts in {before} prices are now in {after} prices, and the new valuation has no price "
            "index. So the change in prices is under amounts."
        )
        yield question("prices", fact, (), *_INDEX)


def _prices_of(line: Payments) -> int | str | None:
    if line.prices != "real":
        return line.prices
    return int(line.basis.price_year) or None


def on_lines_added(pairs: Sequence[tuple[str | None, str | None]], option: str) -> Iterator[Note]:
    added = [quoted(new) for old, new in pairs if old is None]
    gone = [quoted(old) for old, new in pairs if new is None]
    sentences = [f"{what}: {listed(names)}." for what, names in (("New", added), ("Gone", gone)) if names]
    if sentences:
        fact = f"Lines that come or go are under amounts. {' '.join(sentences)}"
        yield note("lines", fact).within(option)
