"""Gollier (2012), on long-dated investments under uncertain growth trend, volatility and catastrophes."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import brentq

from longrate.api.beta import climate_beta
from longrate.core.errors import DivergenceError
from longrate.models.random_walk_growth import RandomWalkGrowth
from longrate.papers.figures import RATE, rate, term_structures
from longrate.papers.items import Findings, Item, claim, compare, disputed
from longrate.project.curve_specs import load_curve, load_model
from longrate.report.document import Chart, Trace

_TABLE_1 = {
    -1: ("-11.0", "-12.7", "-16.5", "-16.9"),
    0: ("0.5", "-0.1", "-2.2", "-2.8"),
    0.5: ("3.9", "3.6", "2.2", "1.6"),
    1: ("6.4", "6.2", "5.4", "4.9"),
    2: ("9.5", "9.4", "9.2", "8.9"),
    5: ("12.8", "12.8", "12.9", "13.0"),
}
_LAST_DIGIT = "The printed last digit does not follow from the printed parameters."


def findings(data: Path | None) -> Findings:
    return Findings([*_random_walk(), *_cycle(), *_disasters(), *_climate()], _figures())


def _model(name: str) -> Any:
    return load_model(f"gollier-{name}")


def _random_walk() -> Iterator[Item]:
    known = RandomWalkGrowth(impatience=0.01, risk_aversion=2, trend=0.02, volatility=0.04)
    ours = rate(known.curve(1.5), 50)
    yield compare(
        "(12), at delta 1%, gamma 2, mu 2%, sigma 4%, beta 1.5", f"{0.05 + 2 * 0.5 * 0.04**2:.4%}", ours
    )
    yield compare(
        "(17), at the same values", f"{0.04 + 2 * 0.5 * 0.04**2:.4%}", ours, misprint="(17) leaves out delta."
    )
    model = _model("uncertain-trend")
    yield compare("Section 3.1: premium at 400 years, beta 1", "2.5%", model.risk_premium(400, 1))
    yield compare("Section 3.1: premium at 400 years, beta 4", "6.3%", model.risk_premium(400, 4))
    spread = np.ptp([rate(model.curve(1), t) for t in (0, 10, 400, math.inf)])
    yield claim("Proposition 3, Figure 1: beta 1", "flat", f"flat to {spread:.10f}", spread < 1e-12)
    yield compare(
        "(28), Figure 1's values, beta 0.5", f"{-0.0016 + 0.5 * 0.03:.4%}", rate(model.curve(0.5), math.inf)
    )

    skewed = known.replace(
        trend={"distribution": "discrete", "values": [0, 0.04], "probabilities": [0.9, 0.1]}
    )
    second, third = (0.9 * (-0.004) ** n + 0.1 * 0.036**n for n in (2, 3))
    term = (skewed.risk_premium(0.001, 1) - 2 * (0.04**2 + second * 0.001)) / (third * 0.001**2)
    yield compare(
        "(24): the skewness coefficient at beta 1, gamma 2", "1.0", term, misprint="Its sign is reversed."
    )
    slopes = skewed.slope([1, 30, 100, 300], 0)
    yield disputed(
        "Remark after (22): positive skew",
        "tends to make the safe rate rise",
        [slopes.max()],
        "slope at most {:.1e} a year".format,
        slopes.max() > 0,
        differs="Skew only slows the fall. The safe rate never rises with maturity.",
    )
    fat = known.replace(
        volatility=None, variance={"distribution": "inverse-gamma", "shape": 5, "scale": 0.0064}
    )
    try:
        computed = f"{rate(fat.curve(), 1):.2%}"
    except DivergenceError:
        computed = "infinite"
    yield claim("Section 3.2: inverse-gamma variance", "infinite", computed, computed == "infinite")
    states = [{"probability": 0.5, "trend": mu, "volatility": sd} for mu, sd in ((0, 0.01), (0.03, 0.07))]
    joint = RandomWalkGrowth(impatience=0, risk_aversion=2, states=states)  # type: ignore[arg-type]
    yield compare("Section 3.3: short rate, beta 1", "3%", rate(joint.curve(1), 0))
    yield compare("Section 3.3: long rate, beta 1", "3.24%", rate(joint.curve(1), math.inf))
    yield compare("(36), for those two states", f"{0.015 * 0.0024:.5%}", joint.slope(0, 1))


def _cycle() -> Iterator[Item]:
    low, high, neutral = (_model(name) for name in ("recession", "expansion", "climate"))
    life = math.log(0.5) / math.log(neutral.persistence)
    yield compare("Section 4: half-life in months", "32", life, differs="The paper rounds down.")
    yield compare("Section 4: mean growth", "1.8%", 12 * neutral.trend.expectation)
    yield compare(
        "Section 4: growth in recession", "0.6%", 12 * (low.trend.expectation + low.cycle * low.persistence)
    )
    yield compare("Figure 2, left: one-month safe rate", "1%", rate(low.curve(), 1 / 12))
    yield compare("Figure 2, right: one-month safe rate", "6%", rate(high.curve(), 1 / 12))
    shift = rate(neutral.replace(impatience=0.01).curve(), 10) - rate(neutral.curve(), 10)
    yield compare(
        "(40), first line: the effect of delta = 1%", "0.0%", shift, misprint="The line leaves out delta."
    )
    first, last = rate(low.curve(1), 1 / 12), rate(low.curve(1), math.inf)
    yield disputed(
        "Remark after (41): beta 1 with symmetric beliefs",
        "flat",
        [first, last],
        "from {:.2%} to {:.2%}".format,
        abs(first - last) < 1e-9,
        misprint="It is flat only if the cycle is also expected to be 0.",
    )
    yield compare("Figure 6: one-month rate in recession", "1.3%", rate(low.curve(1.32), 1 / 12))
    yield compare("Figure 6: one-month rate in expansion", "6%", rate(high.curve(1.32), 1 / 12))
    yield compare("Figure 6: long rate", "4.6%", rate(neutral.curve(), math.inf))
    recommended = low.curve(1.32)  # "Given the current global economic crisis".
    yield compare("Conclusion: rate at short horizons, in recession", "1.3%", rate(recommended, 1 / 12))
    yield compare(
        "Conclusion: rate past 100 years, in recession",
        "4.6%",
        rate(recommended, 100),
        differs="4.6% is the limit; this is year 100.",
    )


def _disasters() -> Iterator[Item]:
    model = _model("disasters")
    safe = model.curve()
    yield compare(
        "Section 5: safe rate, sure probability",
        "0.46%",
        rate(model.replace(disaster_probability=0.017).curve(), 0),
    )
    yield compare("Section 5: short safe rate", "0.52%", rate(safe, 0))
    yield compare("Section 5: long safe rate", "-2.86%", rate(safe, math.inf))
    yield compare("(47): slope of the safe rate", "-0.06%", model.slope(0, 0))
    for beta, printed in ((1, "0.04%"), (5, "0.06%")):
        yield compare(
            f"(52): slope of the premium, beta {beta}", printed, model.slope(0, beta) - model.slope(0, 0)
        )
    alpha = 2 * (model.trend - model.disaster_trend) / (model.volatility**2 - model.disaster_volatility**2)
    yield compare(
        "Section 5: alpha, by its formula", "13.4", alpha, misprint="The two variances are swapped."
    )
    yield compare("Figure 4: short premium", "5.87%", model.risk_premium(0, 1), differs=_LAST_DIGIT)
    yield compare("Figure 4: long premium", "7.71%", rate(model.curve(1), math.inf) - rate(safe, math.inf))
    yield compare(
        "Section 5: beta at which the slope turns", "2.92", brentq(lambda beta: model.slope(0, beta), 2, 4)
    )
    slope = model.slope(0, 12)
    yield disputed(
        "Section 5: betas above 2.92",
        "rising",
        [slope],
        "slope {:.1e} a year at beta 12".format,
        slope > 0,
        differs="The curve falls again for betas from 8.68 to 14.45.",
    )
    for row, cells in _TABLE_1.items():
        for t, cell in zip((1, 10, 100, 1000), cells, strict=True):
            known = _LAST_DIGIT if (row, t) in ((0, 10), (5, 100)) else ""
            yield compare(
                f"Table 1: beta {row:g}, t = {t}", f"{cell}%", rate(model.curve(row), t), differs=known
            )
    normal, disaster = (rate(model.replace(disaster_probability=p).curve(), 0) for p in (0, 1))
    yield compare("Section 5: Taylor approximation", "-0.31%", normal - 0.017 * math.expm1(normal - disaster))


def _climate() -> Iterator[Item]:
    noise = "Sampling noise: each run of 50,000 draws has a standard error of 0.017 round {}."
    estimate, wider = climate_beta(), climate_beta(damage_high=0.1)
    yield compare("Section 7: climate beta", "1.32", estimate.beta, differs=noise.format("1.347"))
    yield compare(
        "Section 7: its standard error",
        "0.016",
        estimate.standard_error,
        differs="Ours allows for uneven scatter.",
    )
    yield compare(
        "Footnote 13: beta, printed with a stray % sign", "1.14", wider.beta, differs=noise.format("1.166")
    )
    yield compare(
        "Table 2: expected warming in degrees", "1", (estimate.local["damage"] / 0.025) ** (1 / 1.5)
    )
    linear = climate_beta(damage_power=1, damage_low=0.025, damage_high=0.025, draws=100)
    yield compare("Proposition 6: beta with linear, known damage", "1.000", linear.beta)
    damage, output = estimate.local["damage"], math.exp(50 * (0.015 + 0.04**2 / 2))
    printed = 1.5 * (1 - damage) / (1 - damage / math.sqrt(output))
    yield compare(
        "(66), at Table 2's means",
        f"{printed:.3f}",
        estimate.local["growth_beta"],
        misprint="The denominator is 1 - theta2 D.",
    )
    for share, beta in ((0.2, "-4"), (0.05, "-19")):
        sure = climate_beta(warming=1 / output, damage_low=share, damage_high=share, draws=100)
        yield compare(f"(68): beta at a damage of {share:.0%}", beta, sure.local["climate_beta"])
    yield compare(
        "Section 7: a century of 3% growth, in hundreds of percent",
        "18",
        1 / load_curve("3%").discount(100) - 1,
    )


def _figures() -> list[Chart]:
    trend, disasters = _model("uncertain-trend"), _model("disasters")
    t, century, betas = np.linspace(0, 400, 81), np.linspace(1 / 12, 100, 121), np.linspace(-1, 5, 49)

    def by_beta(model: Any) -> dict[str, Any]:
        return {f"Beta {beta:g}": model.curve(beta) for beta in (-1, 0, 0.5, 1, 2, 3)}

    rates = [
        Trace(f"Year {year}", betas, [rate(trend.curve(b), year) for b in betas]) for year in (1, 100, 400)
    ]
    premia = [
        Trace(f"Year {year}", betas, [disasters.risk_premium(year, b) for b in betas]) for year in (1, 100)
    ]
    chance = {
        "1.2% or 2.2%": disasters.curve(),
        "1.7% for sure": disasters.replace(disaster_probability=0.017).curve(),
    }
    phases = {name.title(): _model(name).curve(1.32) for name in ("recession", "expansion")}
    premium = [Trace("Beta 1", t, disasters.risk_premium(t, 1))]
    return [
        term_structures("Figure 1, left: an uncertain trend", by_beta(trend), t),
        Chart("Figure 1, right: the same rates against beta", "Beta", RATE, rates, percent=True),
        term_structures("Figure 2, left: in recession", by_beta(_model("recession")), century),
        term_structures("Figure 2, right: in expansion", by_beta(_model("expansion")), century),
        term_structures("Figure 3: the safe rate, by the chance of disaster", chance, t),
        Chart("Figure 4: the risk premium at beta 1", "Maturity (years)", RATE, premium, percent=True),
        Chart("Figure 5: the risk premium against beta", "Beta", RATE, premia, percent=True),
        term_structures(
            "Figure 6: beta 1.32 over the cycle", {**phases, "Neutral": _model("climate").curve()}, century
        ),
    ]
