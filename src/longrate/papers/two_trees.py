"""The Long-Term Discount Rate (2009): the two-tree economy."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import erfcx

from longrate.models.two_trees import TwoTrees
from longrate.papers.figures import RATE, rate, term_structures
from longrate.papers.items import Findings, Item, claim, compare, disputed
from longrate.project.curve_specs import load_model
from longrate.report.document import Chart, Trace

_ROUGH = TwoTrees(impatience=0.01, risk_aversion=31, trend=0.01, volatility=0.04, risky_share=1)
_FIGURE_1 = TwoTrees(impatience=1 / 8, risk_aversion=1, trend=0.1, volatility=2, risky_share=0.5)
_FIGURE_3 = TwoTrees(impatience=0.01, risk_aversion=2, trend=0.04, volatility=0.2, risky_share=0.9)
_FIGURE_4 = TwoTrees(impatience=0, risk_aversion=1, trend=1 / 3, volatility=1, risky_share=0.1)
_YIELDS = {1: "0.0362381", 10: "0.0350963", 100: "0.0307781", 1000: "0.026798", 10_000: "0.0255731"}


def findings(data: Path | None) -> Findings:
    return Findings([*_welfare(), *_rates(), *_shapes(), *_formulas()], _figures())


def _rate(model: TwoTrees, t: float, **changes: Any) -> float:
    return rate(model.replace(**changes).curve(), t)


def _welfare() -> Iterator[Item]:
    yield compare("(8): break point", "14.43", _ROUGH.break_point())
    yield compare(
        "(8): break point at half the volatility", "52.0", _ROUGH.replace(volatility=0.02).break_point()
    )
    for share, printed in ((0, "0"), (1, "6.4")):
        yield compare(f"Figure 1: w({share})", printed, _FIGURE_1.replace(risky_share=share).welfare())
    alone = TwoTrees(impatience=0.03, risk_aversion=3, trend=0.02, volatility=0.15, risky_share=1)
    yield compare(
        "Proposition 2(ii): w(1) = -1/x, at gamma 3, rho 3%, mu 2%, sigma 15%",
        f"{-1 / (0.03 + 2 * 0.02 - 2 * 0.15**2):.1f}",
        alone.welfare(),
        misprint="It is 1 / ((1 - gamma) x); the two agree only at gamma = 2.",
    )


def _rates() -> Iterator[Item]:
    premium = _ROUGH.replace(risk_aversion=1).risk_premium(1, 1)
    yield compare("Section 3.2: gamma for a premium of 5%", "31", 0.05 / premium)
    drift = "The paper's figure comes from taking 1% as the drift of dividends, not of their log."
    for volatility, printed in ((0.01, "26%"), (0.04, "-43%")):
        ours = _rate(_ROUGH, 1, risk_aversion=30, volatility=volatility)
        yield compare(
            f"Section 3.2: one tree, gamma 30, sigma {volatility:.0%}", printed, ours, differs=drift
        )
    yield compare("Section 3.2: one tree, gamma 31", "-45%", _rate(_ROUGH, 1))
    yield compare("Section 3.2: two trees, long rate", "4.125%", _rate(_ROUGH, math.inf, risky_share=0.5))
    yield compare(
        "Section 3.2: the same 'regardless of gamma', at gamma 2",
        "4.125%",
        _rate(_ROUGH, math.inf, risky_share=0.5, risk_aversion=2),
        differs="It holds only for gamma of 6.25 or more, as Proposition 4 itself requires.",
    )
    example: Any = load_model("two-trees-2009")
    yield compare("Footnote 10: long rate", "2.53%", _rate(example, math.inf))
    yield compare("Footnote 10: one tree", "-2.75%", _rate(example, math.inf, risky_share=1))
    for t, printed in _YIELDS.items():
        yield compare(f"Mathematica list: yield at t = {t:,}", printed, _rate(example, t))
    yield compare("Mathematica list: limit", "0.0253125", _rate(example, math.inf))
    yield compare(
        "(13), for that example with mu = -3.5%",
        "2.53%",
        _rate(example, math.inf, trend=-0.035),
        differs="(13) needs mu >= 0, which the proposition does not repeat. Otherwise the long rate is rho.",
    )


def _shapes() -> Iterator[Item]:
    for gamma in (2, 3, 4, 5):
        first, last = (_rate(_FIGURE_3, t, risk_aversion=gamma) for t in (0, math.inf))
        yield claim(f"Figure 3: gamma {gamma}", "slopes up", f"from {first:.2%} to {last:.2%}", last > first)
    rates = _FIGURE_4.curve().spot_rate(np.linspace(0, 12, 121), compounding="continuous")
    yield claim(
        "Figure 4: z = 0.1", "hump-shaped", f"peaks at year {rates.argmax() / 10:g}", 0 < rates.argmax() < 120
    )
    root = math.sqrt((1 / 3 + 1 / 2) ** 2 - 2 / 9)
    for sign, ours in zip((-1, 1), _FIGURE_4.falling_shares() or (), strict=True):
        name = f"Proposition 5, Figure 4's values: {'upper' if sign > 0 else 'lower'} share"
        yield compare(name, f"{(1 / 3 + 1 / 2 + sign * root) / 2:.5f}", ours)
    first, last = (_rate(_FIGURE_3, t, trend=0.09, risky_share=0.99) for t in (0, math.inf))
    yield disputed(
        "Corollary 3(i), at mu 9%, sigma 20%, gamma 2, z = 0.99",
        "long rate above short",
        [first, last],
        "short {:.3%}, long {:.3%}".format,
        last > first,
        differs="The corollary needs mu < gamma sigma^2.",
    )


def _formulas() -> Iterator[Item]:
    """Printed formulas, evaluated as printed, against the defining expectation."""
    z, gamma, variance, step = 0.7, 2, 0.04, 1e-4

    def price(share: float, t: float) -> float:
        return _FIGURE_3.replace(risky_share=share).curve().discount(t)

    below, at, above = (price(z + shift, 10) for shift in (-step, 0, step))
    drift = gamma * 0.06 * z * (1 - z) - variance * (1 + gamma) * z**2 * (1 - z)
    residual = (
        (price(z, 10 - step) - price(z, 10 + step)) / (2 * step)
        + variance / 2 * (z * (1 - z)) ** 2 * (above - 2 * at + below) / step**2
        + drift * (above - below) / (2 * step)
        - _rate(_FIGURE_3, 0, risky_share=z) * at
    )
    yield compare(
        "(6), (17): residual on the true price",
        "0.00000",
        residual,
        misprint="The drift's first term has no gamma.",
    )

    even = TwoTrees(
        impatience=0, risk_aversion=1, trend=0.08, volatility=0.2, risky_share=0.5
    )  # m = 2 at any t.
    ours = even.curve().discount(10)
    yield compare(
        "(12), at m = 2, sigma 20%, 10 years",
        f"{math.exp(-0.8) * (1 - 2 * math.exp(0.2)):.4f}",
        ours,
        misprint="It needs the factor (-1)^(m - 1).",
    )

    n = np.arange(20_001)
    terms = (-1.0) ** n * (erfcx((0.8 + 0.4 * n) / math.sqrt(0.8)) + erfcx((0.4 * n - 0.4) / math.sqrt(0.8)))
    series = math.exp(-0.8) * float(np.cumsum(terms)[-2:].mean())
    yield compare("(10), at the same values, with the standard erfc", f"{series:.4f}", ours)
    yield compare(
        "(10), with Erfc as the paper defines it",
        f"{series / 2:.4f}",
        ours,
        misprint="Erfc lacks a factor of 2.",
    )


def _figures() -> list[Chart]:
    shares = (1 - np.cos(np.linspace(0, math.pi, 25))) / 2
    welfare = [Trace("Welfare", shares, [_FIGURE_1.replace(risky_share=z).welfare() for z in shares])]
    gammas = np.linspace(0, 31, 32)
    one_tree = [
        Trace(
            f"Sigma {sd:.0%}",
            gammas,
            [_rate(_ROUGH, 0, risk_aversion=gamma, volatility=sd) for gamma in gammas],
        )
        for sd in (0.01, 0.02, 0.04)
    ]
    by_gamma = {f"Gamma {gamma}": _FIGURE_3.replace(risk_aversion=gamma).curve() for gamma in (2, 3, 4, 5)}
    by_share = {f"z = {z}": _FIGURE_4.replace(risky_share=z).curve() for z in (0.1, 0.2, 0.3, 0.4, 0.5)}
    return [
        Chart("Figure 1: welfare against the risky share", "Risky share z", "Expected utility", welfare),
        Chart("Figure 2: the safe rate with one tree", "Risk aversion", RATE, one_tree, percent=True),
        term_structures("Figure 3: two trees, by risk aversion", by_gamma, np.linspace(0, 400, 81)),
        term_structures("Figure 4: two trees, by risky share", by_share, np.linspace(0, 12, 61)),
    ]
