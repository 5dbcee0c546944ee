"""What results say about a curve: its title, that it was extended, that its factors rise."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import from_continuous
from longrate.core.curve import Curve
from longrate.core.errors import ModelError
from longrate.core.formatting import show
from longrate.core.notes import Answer, Note, answer, note, question, warning
from longrate.core.settings import Setting

PARAMETERS = {
    "plug-in": "Plug-in, with the parameters taken as known",
    "averaged": "Averaged over uncertain parameters",
    "mixed": "Partly plug-in, and partly averaged over uncertain parameters",
}


def on_parameters(curves: Iterable[Curve]) -> list[str]:
    """A line that says which curves are plug-in and which averaged, unless all are schedules."""
    sorts = {curve.name: curve.parameters for curve in curves}
    names = {text: [name for name in sorts if sorts[name] == sort] for sort, text in PARAMETERS.items()}
    line = " ".join(f"{text}: {', '.join(some)}." for text, some in names.items() if some)
    return [line] if line else []


_STARTS_BY, _ENDS_BY, _LOWEST_RATE, _HIGHEST_FACTOR = 10, 50, -0.05, 1.5
_ERA = 1800, 2500


def titled(curve: Curve) -> str:
    """The curve's name, with the beta that it assumes."""
    return (curve.name or "curve") + ("" if curve.beta is None else f", beta {curve.beta:g}")


def prices_answers(likely_nominal: bool) -> tuple[Answer, ...]:
    """The two ways to say what prices a curve is in, the likelier first."""
    real = answer("Real", Setting("curve_nominal", False))
    nominal = answer("Nominal", Setting("curve_nominal", True))
    return (nominal, real) if likely_nominal else (real, nominal)


def prices_doubt(name: str, likely_nominal: bool) -> Note:
    """A note, until the curve meets inflation or amounts or curves whose prices are stated."""
    fact = f"{name} does not say whether it is real or nominal, and is taken to be real."
    return Note("curve-prices", "note", fact, place=name, answers=prices_answers(likely_nominal))


def look_like_calendar_years(times: Sequence[float] | Floats) -> bool:
    """Whether the first of some horizons is a year of our era. Round ones, such as 2000, are horizons."""
    t = np.asarray(times)
    return bool(t.size and _ERA[0] <= t.min() < _ERA[1] and (t % 500).any())


def calendar_doubts(years: Sequence[float], name: str) -> list[Note]:
    later = [year for year in years if year > 0]
    if not look_like_calendar_years(later):
        return []
    fact = f"{name} has the year {later[0]:g}, which is taken to be that many years ahead."
    return [
        question(
            "calendar-years",
            fact,
            (),
            "Count its years from the origin: write 30 for 30 years ahead.",
            place=name,
        )
    ]


def extend_with_note(curve: Curve) -> Curve:
    if curve.horizon == np.inf:
        return curve
    rate = show(from_continuous(curve._last_rate(), "annual"), "rate")
    fact = f"{curve.name} ends at year {curve.horizon:g}, and is extended at its last forward rate, {rate}."
    return curve.extended().labelled(
        note_records=(*curve.note_records, note("extended", fact, place=curve.name))
    )


def rising_warning(curve: Curve, until: float) -> list[Note]:
    """A warning if a later payment is worth more than an earlier one, somewhere before `until`."""
    end = min(until, curve.horizon)
    t = np.append(np.arange(0, end, max(1, end // 1000)), end)
    logs = curve.log_discount(t)
    rises = np.flatnonzero(np.diff(logs) > 1e-12)
    if not rises.size:
        return []
    if _only_the_short_end(curve):
        fact = f"{titled(curve)} has negative rates in its early years, so its factors rise for a time."
        return [note("negative-rates", fact, place=curve.name)]
    first, peak = rises[0], rises[0] + 1 + np.argmax(logs[rises[0] + 1 :])
    factor = show(curve.discount(t[peak]), "factor")
    fact = (
        f"{titled(curve)}: the factors rise after year {t[first]:g}, to {factor} at year "
        f"{t[peak]:g}. A later payment then counts for more than an earlier one"
        f"{', and values can be enormous' if logs[peak] > 0 else ''}."
    )
    return [warning("rising-factors", fact, place=curve.name)]


def _only_the_short_end(curve: Curve) -> bool:
    """Whether the factors rise as markets' have: early, slowly, not far, and not again within 400 years."""
    t = np.unique(np.minimum(np.arange(401.0), curve.horizon))
    with suppress(ModelError):
        logs = curve.log_discount(t)
        rises = t[1:][np.diff(logs) > 1e-12]
        early = rises.size and rises[0] <= _STARTS_BY and rises[-1] <= _ENDS_BY
        return bool(early and np.diff(logs).max() < -_LOWEST_RATE and logs.max() < np.log(_HIGHEST_FACTOR))
    return False
