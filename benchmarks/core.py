"""Closed-form curves and appraisal, each against a named baseline."""

import math
import tempfile
from pathlib import Path

import numpy as np
import numpy_financial
import pandas as pd
import pyxirr
import QuantLib
from measure import allocated, best_times, python, report
from scipy.integrate import quad

import longrate
from longrate.numerics.roots import internal_rates

RNG = np.random.default_rng(0)


def ratio(first, second, repeat=7):
    one, other = best_times(first, second, repeat=repeat)
    return one / other


def stepped_table():
    steps, listing = (
        python("-m", "longrate", *words.split()) for words in ("steps weitzman-2001 --bands 7", "list")
    )
    report("steps, 6 edges over 400 years / list", ratio(steps, listing, 3))


def ornstein_uhlenbeck():
    t = np.linspace(0.004, 400, 100_000)
    curve, theirs, times = (
        longrate.load_curve("farmer-uk"),
        QuantLib.Vasicek(0.0084, 0.82, 0.0084, 0.089, 0.13),
        t.tolist(),
    )
    times_over = ratio(
        lambda: [theirs.discountBond(0, x, 0.0084) for x in times], lambda: curve.discount(t), 15
    )
    report("QuantLib loop / 100,000 Ornstein-Uhlenbeck factors", times_over)


def scenarios():
    amounts, t, curve = RNG.normal(size=(100_000, 125)), np.arange(125), longrate.load_curve("3%")

    def ours():
        return longrate.present_value(amounts, t, curve)

    report(
        "pyxirr loop / present_value, 100,000 x 125",
        ratio(lambda: [pyxirr.npv(0.03, row) for row in amounts], ours),
    )
    report("present_value, memory allocated / input", allocated(ours) / amounts.nbytes)


def two_trees():
    curve, t, d = longrate.load_curve("two-trees-2009"), np.arange(1.0, 1001), math.log(0.5)

    def price(t):  # (9), as printed
        def integrand(y):
            return math.exp(-((y - d - 0.035 * t) ** 2) / (0.08 * t)) / (1 + math.exp(min(y, 280))) ** 2.5

        return (
            1.5**2.5
            * math.exp(-0.01 * t)
            / math.sqrt(0.08 * math.pi * t)
            * quad(integrand, -np.inf, np.inf)[0]
        )

    report(
        "quad loop / two trees, 1,000 maturities",
        ratio(lambda: [price(x) for x in t.tolist()], lambda: curve.discount(t)),
    )


def gollier():
    t = np.linspace(0.0004, 400, 1_000_000)

    def uniform(a):
        return np.log(np.expm1(a * 0.03 * t) / (a * 0.03 * t)) + (a * 0.04) ** 2 / 2 * t

    def cycle(a, n=12 * t, phi=0.979):
        carried = phi * (1 - phi**n) / (1 - phi)
        variance = (
            0.00034**2 / (1 - phi) ** 2 * (n - 2 * carried + phi**2 * (1 - phi ** (2 * n)) / (1 - phi**2))
        )
        trend = np.log(0.5 * np.exp(a * 0.0005 * n) + 0.5 * np.exp(a * 0.0025 * n))
        return trend - a * 0.001 * carried + a * a / 2 * (variance + 0.0078**2 * n)

    def disasters(a):
        normal, disaster = (math.exp(a * mu + (a * sd) ** 2 / 2) for mu, sd in ((0.025, 0.02), (-0.39, 0.25)))
        return np.log(sum(0.5 * ((1 - p) * normal + p * disaster) ** t for p in (0.012, 0.022)))

    for name, moment, delta, gamma in (
        ("uncertain-trend", uniform, 0, 2),
        ("recession", cycle, 0, 2),
        ("disasters", disasters, 0.03, 4),
    ):
        curve = longrate.load_curve(f"gollier-{name}", beta=1.5)

        def ours(t=t, curve=curve):
            return curve.spot_rate(t, compounding="continuous")

        def naive(moment=moment, delta=delta, gamma=gamma):
            return delta + (moment(1.5) - moment(1.5 - gamma)) / t

        np.testing.assert_allclose(ours(), naive(), atol=1e-8)
        report(f"gollier-{name}, 1,000,000 maturities / naive NumPy", ratio(ours, naive, 5))
        report(
            "  memory at ten times the maturities", allocated(ours) / allocated(lambda: ours(t[::10].copy()))
        )


def smith_wilson():
    u, t, w, alpha = np.arange(1.0, 21), np.arange(1.0, 151), math.log(1.0345), 0.113
    factors = (1.028 + 0.01 * np.exp(-u / 3)) ** -u  # Made up.
    table = longrate.Tabulated(t=u.tolist(), discount=factors.tolist())

    def wilson(t):
        least, most = np.minimum.outer(t, u), np.maximum.outer(t, u)
        return alpha * least - np.exp(-alpha * most) * np.sinh(alpha * least)

    def bare():
        return np.exp(-w * t) * (1 + wilson(t) @ np.linalg.solve(wilson(u), factors * np.exp(w * u) - 1))

    def ours():
        model = longrate.SmithWilson(part=table, last_liquid=20, ultimate_rate=0.0345, alpha=alpha)
        return model.curve().discount(t)

    np.testing.assert_allclose(ours(), bare(), rtol=1e-10)
    report("Smith-Wilson, built and 150 factors / bare NumPy", ratio(ours, bare, 2000))


def quote_risk():
    maturities = [*range(1, 16), 20, 25, 30, 40, 50]
    payments = pd.DataFrame({"Year": np.arange(1, 10_001) / 100, "Payments": RNG.uniform(1, 2, 10_000)})
    flows = longrate.read_cashflows(payments, strict=False)
    with tempfile.TemporaryDirectory() as folder:
        swaps = Path(folder, "swaps.csv")
        rows = (f"{t},{3.2 - math.exp(-t / 8):.3f}" for t in maturities)  # Made up.
        swaps.write_text("\n".join(["Maturity,Annual nominal swap rate (%)", *rows]))
        for keys in (
            {"model": "solvency-ii", "alpha": 0.11, "weights": {20: 0.5, 30: 0.5}},
            {"model": "smith-wilson", "last_liquid": 50, "convergence": 90},
        ):
            model = longrate.load_model({"part": swaps, "ultimate_rate": 0.033, **keys})

            def valued(model=model):
                return longrate.appraise(flows, model, base=0).results[0]

            assert len(valued().rate_risk.quotes) == len(maturities)
            times_over = ratio(lambda: valued().rate_risk, lambda: valued().npv)
            report(f"Risk by 20 quotes, 10,000 payments, {keys['model']} / one valuation", times_over)


def roots():
    t = np.arange(1000.0)
    project = np.where(t % 40 == 0, -300.0, 10)
    project[-1] -= 5000  # Decommissioning.
    for name, amounts in (("renewals every 40 years", project), ("random signs", RNG.normal(size=1000))):
        theirs = best_times(lambda amounts=amounts: numpy_financial.irr(amounts), repeat=2)[0]
        ours = best_times(lambda amounts=amounts: internal_rates(amounts, t, "annual"))[0]
        report(f"numpy-financial irr / all roots, 1,000 years, {name}", theirs / ours)


def paths():
    def made(count):
        return RNG.lognormal(size=(count, 281)), np.exp(RNG.normal(0.015, 0.02, (count, 281)).cumsum(axis=1))

    (d, c), t = made(10_000), np.arange(281.0)

    def ours():
        return longrate.discount_paths(d, c, "ramsey:0.2%,1.24", years=t)

    times_over = ratio(ours, lambda: (d * np.exp(-0.002 * t) * (c / c[:, :1]) ** -1.24).sum(axis=1))
    report("paths, 10,000 x 281 / bare NumPy", times_over)
    d, c = made(100_000)
    report("paths, 100,000 x 281, peak memory / input", 1 + allocated(ours) / (d.nbytes + c.nbytes))


if __name__ == "__main__":
    for benchmark in (
        stepped_table,
        ornstein_uhlenbeck,
        scenarios,
        two_trees,
        gollier,
        smith_wilson,
        quote_risk,
        roots,
        paths,
    ):
        benchmark()
