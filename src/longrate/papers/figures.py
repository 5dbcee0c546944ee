"""What the papers' figures have in common."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from longrate.core.curve import Curve
from longrate.report.document import Chart, Trace

RATE = "Rate (% a year, continuous)"


def rate(curve: Curve, t: float) -> float:
    """The continuous spot rate, with its limits at 0 and infinity."""
    if t == float("inf"):
        return curve.long_rate(compounding="continuous") or 0.0
    return curve.spot_rate(t, compounding="continuous")


def term_structures(title: str, curves: Mapping[str, Curve], t: ArrayLike) -> Chart:
    traces = [
        Trace(label, t, curve.spot_rate(t, compounding="continuous")) for label, curve in curves.items()
    ]
    return Chart(title, "Maturity (years)", RATE, traces, percent=True)
