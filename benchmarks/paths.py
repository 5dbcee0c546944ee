"""`paths` on the whole table: 10,000 made-up paths by 281 years, 4 sectors, 7 emission years and 3 rules."""

import numpy as np
from measure import allocated, best_times, report

import longrate

RNG = np.random.default_rng(0)
YEARS, STARTS = np.arange(2020, 2301), range(2020, 2081, 10)
RULES = [(0.0001, 1.02), (0.002, 1.24), (0.0046, 1.42)]
CONSUMPTION = np.exp(RNG.normal(0.015, 0.02, (10_000, 281)).cumsum(axis=1))


def sectors():
    """Agriculture gains on many paths, so some totals are negative, as in real models."""
    means = {"health": 2, "energy": 1, "coasts": 1, "agriculture": 0}
    return {name: CONSUMPTION * RNG.normal(mean, 1, (10_000, 1)) for name, mean in means.items()}


def whole_table(title, damages):
    def loop():
        means = []
        for start in STARTS:
            s = start - YEARS[0]
            c, t = CONSUMPTION[:, s:], YEARS[s:] - start
            for rho, eta in RULES:
                for d in damages.get(start, damages).values():
                    means.append((d[:, s:] * np.exp(-rho * t) * (c / c[:, :1]) ** -eta).sum(axis=1).mean())
        return means

    def ours():
        rules = [{"impatience": rho, "risk_aversion": eta} for rho, eta in RULES]
        return longrate.discount_paths(
            damages, CONSUMPTION, rules, years=YEARS, emission_years=STARTS, remaining=True
        )

    np.testing.assert_allclose(
        [x for each in ours().results for x in each.sectors.values()], loop(), rtol=1e-9
    )
    loop_time, our_time = best_times(loop, ours, repeat=5)
    report(f"Bare NumPy over 84 cases / paths, {title}", loop_time / our_time)
    size = CONSUMPTION.nbytes * (1 + 4 * (len(STARTS) if STARTS[0] in damages else 1))
    report(f"Peak memory / input, {title}", 1 + allocated(ours) / size)


if __name__ == "__main__":
    whole_table("one set of damages", sectors())
    whole_table("a set for each emission year", {start: sectors() for start in STARTS})
