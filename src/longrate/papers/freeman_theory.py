"""What Freeman et al. (2015) derive without data: the opening example, section 4, and Figures 6 and 7."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from longrate.core.curve import Curve
from longrate.papers.figures import RATE
from longrate.papers.items import Findings, Item, claim, compare
from longrate.project.curve_specs import load_curve
from longrate.report.document import Chart, Trace

# The paper gives no parameters for section 4. These are AADL's, rounded, with the zero that it assumes.
_MEAN, _LAMBDA1, _LAMBDA2, _A12 = 0.04, 0.92, 0.49, -0.46
_S11, _S12, _S22 = 4.7e-5, -3.4e-5, 3.8e-5
_YEARS = np.arange(1, 401)


def findings() -> Findings:
    by_persistence = {f"Persistence {value}": _curve(value, 0.005) for value in (0.5, 0.9, 0.95)}
    by_mean_error = {
        f"Standard deviation {value:.2%}": _curve(_LAMBDA1, value) for value in (0.0025, 0.005, 0.01)
    }
    return Findings(
        [*_example(), *_formulas(), *_shapes(by_persistence, by_mean_error)],
        [
            _forward_chart("Figure 6: the effect of persistence", by_persistence),
            _forward_chart("Figure 7: the effect of an uncertain mean", by_mean_error),
        ],
    )


def _curve(persistence: float = _LAMBDA1, mean_error: float = 0.0, a12: float = _A12) -> Curve:
    return load_curve(
        {
            "model": "fisher",
            "intercept": _MEAN,
            "intercept_error": mean_error,
            "slope": 1,
            "transition": [[persistence, a12], [0, _LAMBDA2]],
            "shock_covariance": [[_S11, _S12], [_S12, _S22]],
            "start_inflation": 0,
            "years": 400,
        }
    )


def _forward(curve: Curve, year: object) -> np.ndarray:
    end = np.asarray(year)
    return np.asarray(curve.forward_rate(end - 1, end, compounding="continuous"))


def _example() -> Iterator[Item]:
    rate = {"distribution": "discrete", "values": [0.01, 0.07], "probabilities": [0.5, 0.5]}
    curve = load_curve({"model": "uncertain-rate", "rate": rate})
    for year, printed in {1: "4.0%", 30: "2.8%", 200: "1.7%", 400: "1.2%"}.items():
        ours = curve.spot_rate(year, compounding="continuous")
        slip = "1.7% is the rate at 100 years." if year == 200 else ""
        yield compare(f"Section 1: 1% or 7%, at year {year}", printed, ours, misprint=slip)


def _printed_13(t: int, *, first_term: float, power: int) -> float:
    """The log of (13), with its first term and the power of the bracket in (15) left open."""
    tau, root, gap = np.arange(1, t), math.sqrt(_S11), _LAMBDA1 - _LAMBDA2
    sums = [
        [(1 - value ** (tau + extra)) / (1 - value) for value in (_LAMBDA1, _LAMBDA2)] for extra in (1, 0)
    ]
    cross, direct = _A12 * _S12 / (root * gap), _A12 * math.sqrt(_S22 - _S12**2 / _S11) / gap
    r1 = (((root + cross) * sums[0][0] - cross * sums[0][1]) ** 2).sum()
    r2 = ((direct * _LAMBDA1 * sums[1][0] - direct * _LAMBDA2 * sums[1][1]) ** power).sum()
    return float(first_term + r1 + r2) / 2


def _formulas() -> Iterator[Item]:
    t, curve = 50, _curve()
    ours = curve.log_discount(t) + _MEAN * t
    where = f"its log at year {t}, with AADL's values"
    as_printed = _printed_13(t, first_term=math.sqrt(_S11), power=2)
    yield compare(
        f"(13), (16): {where}", f"{as_printed:.6f}", ours, misprint="sqrt(sigma11) should be sigma11."
    )
    as_printed = _printed_13(t, first_term=_S11, power=1)
    yield compare(f"(13) with (15): {where}", f"{as_printed:.6f}", ours, misprint="(15) lacks a square.")
    yield compare(
        "(13) to (15), with both corrected", f"{_printed_13(t, first_term=_S11, power=2):.6f}", ours
    )
    doubt = _curve(mean_error=0.01).log_discount(t) - curve.log_discount(t)
    yield compare(
        f"(10), (17): an uncertain mean's term at year {t}, sd 1%", f"{(0.01 * t) ** 2 / 2:.6f}", doubt
    )

    above = (1 - _LAMBDA2) ** 2 * _S11 / 2 + _A12 * ((1 - _LAMBDA2) * _S12 + _A12 * _S22 / 2)
    limit = above / ((1 - _LAMBDA1) * (1 - _LAMBDA2)) ** 2
    yield compare("(18), with AADL's values", f"{limit:.4%}", _MEAN - float(_forward(curve, 400)))
    nested = _MEAN - float(_forward(_curve(a12=0), 400))
    yield compare(
        "(18) with alpha12 = 0 is Newell and Pizer's", f"{_S11 / 2 / (1 - _LAMBDA1) ** 2:.4%}", nested
    )


def _shapes(by_persistence: Mapping[str, Curve], by_mean_error: Mapping[str, Curve]) -> Iterator[Item]:
    def falls(curves: Mapping[str, Curve], first: int, last: int) -> np.ndarray:
        return np.array([-np.diff(_forward(curve, [first, last]))[0] for curve in curves.values()])

    def listed(values: np.ndarray) -> str:
        return ", ".join(f"{value:.2%}" for value in values)

    early, late = falls(by_persistence, 1, 50), falls(by_persistence, 300, 400)
    yield claim(
        "Figure 6: falls in years 1-50, then 300-400",
        "persistence matters early; the same slope late",
        f"{listed(early)}; {listed(late)}",
        bool(np.ptp(late) < 1e-6 and (np.diff(early) > 0).all()),
    )
    early, late = falls(by_mean_error, 1, 10), falls(by_mean_error, 1, 400)
    yield claim(
        "Figure 7: falls in years 1-10, then 1-400",
        "uncertainty matters late, little early",
        f"{listed(early)}; {listed(late)}",
        bool((np.diff(late) > 0).all() and np.ptp(early) < np.ptp(late) / 10),
    )


def _forward_chart(title: str, curves: Mapping[str, Curve]) -> Chart:
    traces = [Trace(label, _YEARS, _forward(curve, _YEARS)) for label, curve in curves.items()]
    return Chart(title, "Maturity (years)", f"Forward {RATE.lower()}", traces, percent=True)
