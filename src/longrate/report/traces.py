"""A curve as a line on a chart."""

import numpy as np

from longrate.core.compounding import Compounding, from_continuous
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.report.document import Trace

_MOST_YEARS_DRAWN = 400  # From twice as many, some are skipped.


def spot_trace(curve: Curve, until: float, compounding: Compounding = "annual", label: str = "") -> Trace:
    """Spot rates up to `until` or the horizon, with the fit's interval or else two standard errors."""
    end = min(until, curve.horizon)
    t = np.union1d(np.geomspace(min(1, end / 100), end, 40), np.linspace(0, end, 81)[1:]).clip(max=end)
    logs, band = curve.log_discount(t), curve.interval(t)
    if band is None and curve.replicates:
        band = logs - 2 * curve.standard_error(t), logs + 2 * curve.standard_error(t)
    high, low = (from_continuous(-edge / t, compounding) for edge in band) if band else (None, None)
    return Trace(label or titled(curve), t, from_continuous(-logs / t, compounding), low=low, high=high)


def forward_trace(curve: Curve, until: float, compounding: Compounding = "annual", label: str = "") -> Trace:
    """The rate of the year that ends at each time, up to `until` or the horizon."""
    end = min(until, curve.horizon)
    t = np.append(np.arange(1, end, max(1, end // _MOST_YEARS_DRAWN)), end)
    rates = curve.forward_rate(np.maximum(t - 1, 0), t, compounding=compounding)
    return Trace(label or titled(curve), t, rates)
