"""What results say about a curve: its trace on a chart, that it was extended, that its factors rise."""

import numpy as np

from longrate.core.compounding import Compounding, from_continuous
from longrate.core.curve import Curve
from longrate.core.documents import Trace, show
from longrate.core.notes import Note, note, warning


def spot_trace(curve: Curve, until: float, compounding: Compounding = "annual", label: str = "") -> Trace:
    """Spot rates up to `until` or the horizon, with the fit's interval or else two standard errors."""
    end = min(until, curve.horizon)
    t = np.union1d(np.geomspace(min(1, end / 100), end, 40), np.linspace(0, end, 81)[1:]).clip(max=end)
    logs, band = curve.log_discount(t), curve.interval(t)
    if band is None and curve.replicates:
        band = logs - 2 * curve.standard_error(t), logs + 2 * curve.standard_error(t)
    high, low = (from_continuous(-edge / t, compounding) for edge in band) if band else (None, None)
    return Trace(label or titled(curve), t, from_continuous(-logs / t, compounding), low=low, high=high)


def titled(curve: Curve) -> str:
    """The curve's name, with the beta that it assumes."""
    return curve.name if curve.beta is None else f"{curve.name}, beta {curve.beta:g}"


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
    first, peak = rises[0], rises[0] + 1 + np.argmax(logs[rises[0] + 1 :])
    factor = show(curve.discount(t[peak]), "factor")
    fact = (
        f"{titled(curve)}: the factors rise after year {t[first]:g}, to {factor} at year "
        f"{t[peak]:g}. A later payment then counts for more than an earlier one"
        f"{', and values can be enormous' if logs[peak] > 0 else ''}."
    )
    return [warning("rising-factors", fact, place=curve.name)]
