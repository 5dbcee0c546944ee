"""The curves of Freeman et al. (2015), by plain simulation from the parameters in the catalog's files."""

import tomllib

import mpmath as mp
import numpy as np
from numba import njit

from tests.papers.independent.recording import PACKAGE, exact

FILES = ("cashflows/dice_newell_pizer_damages.csv",)
ESTIMATORS = {"dols": "DOLS", "fmls": "FMLS", "ccr": "CCR", "aadl": "AADL", "johansen": "Johansen"}
RUNS, YEARS = 32, 400


def entry(name):
    return tomllib.loads((PACKAGE / "catalog" / f"{name}.toml").read_text("utf-8"))


def averaged(runs):
    """The mean of the runs, and 4 standard errors of its gap from a curve that is at least as precise."""
    runs = np.reshape(runs, (RUNS, -1))
    return runs.mean(axis=0), 4 * np.sqrt(2) * runs.std(axis=0, ddof=1) / np.sqrt(RUNS)


def fisher_start(model, count, rng):
    """Steps 2 and 3 of the appendix. A row holds r, theta, A, u1, u2 and x, and starts at the first rate."""
    r = rng.normal(model["intercept"], model["intercept_error"], count)
    theta = rng.normal(model["slope"], model["slope_error"], count)
    a = rng.multivariate_normal(np.ravel(model["transition"]), model["transition_covariance"], count)
    x = np.full(count, model["start_inflation"])
    return np.column_stack([r, theta, a, model["start"] + x - r - theta * x, np.zeros(count), x])


@njit
def fisher_rates(paths, years, root, low, high, rng):
    """Steps 1, 4 and 5: moves the paths on, and gives the rows and the rates of those that stay in bounds."""
    kept, rates = [], np.empty((len(paths), years))
    for i, path in enumerate(paths):
        r, theta, a11, a12, a21, a22, u1, u2, x = path
        for year in range(years):
            rates[len(kept), year] = real = r + theta * x + u1 - x
            if not low <= real <= high:
                break
            z1, z2 = rng.standard_normal(), rng.standard_normal()
            e1, e2 = root[0, 0] * z1, root[1, 0] * z1 + root[1, 1] * z2
            u1, u2 = a11 * u1 + a12 * u2 + e1, a21 * u1 + a22 * u2 + e2
            x += u2
        else:
            kept.append(i)
            path[6], path[7], path[8] = u1, u2, x
    return np.array(kept), rates[: len(kept)]


def fisher(model, rng, count=200_000):
    """The share of paths kept, the factors from year 0, and the forward rate in year 400.

    Too few paths carry that last rate, so for it the paths are resampled by their factors every 20 years.
    """
    rules = np.linalg.cholesky(model["shock_covariance"]), *model["bounds"], rng
    rates = fisher_rates(fisher_start(model, count, rng), YEARS, *rules)[1]
    paths = fisher_start(model, count // 10, rng)
    for _ in range(YEARS // 20):
        kept, recent = fisher_rates(paths, 20, *rules)
        weights = np.exp(-recent.sum(axis=1))
        paths = paths[rng.choice(kept, len(paths), p=weights / weights.sum())]
    return len(rates) / count, factors(rates.T), np.average(np.expm1(recent[:, -1]), weights=weights)


def factors(rates):
    return np.append(1, np.exp(-np.cumsum(rates, axis=0)).mean(axis=1))


def newell_pizer(model, rng, count=10_000):
    c = rng.multivariate_normal(
        model["coefficients"], model["coefficient_covariance"], count, check_valid="ignore"
    )
    walk = model["form"] == "random-walk"
    companions = np.concatenate([c[:, None], np.tile(np.eye(2, 3), (count, 1, 1))], axis=1)
    c = c[abs(np.linalg.eigvals(companions)).max(axis=1) < 1 + 1e-6 * walk].T
    centre = rng.normal(np.log(model.get("mean", model["start"])), model["log_mean_error"], c.shape[1])
    e, impulse = [np.log(model["start"]) - centre] * 3, [0 * centre, 0 * centre, 1 + 0 * centre]
    for _ in range(YEARS - 1):
        e.append(rng.normal(c[0] * e[-1] + c[1] * e[-2] + c[2] * e[-3], model["volatility"]))
        impulse.append(c[0] * impulse[-1] + c[1] * impulse[-2] + c[2] * impulse[-3])
    variance = model["volatility"] ** 2 * np.cumsum(np.square(impulse[1:-1]), axis=0)
    return factors(np.exp(centre + np.array(e[2:]) - walk * variance / 2))


def state_space(model, rng, count=10_000):
    z, a = [np.full(count, np.log(100 * model["start"]))], np.full(count, model["start_persistence"])
    for _ in range(YEARS - 1):
        a = rng.normal(model["persistence_memory"] * a, model["persistence_volatility"])
        z.append(rng.normal(model["intercept"] + a * z[-1], model["volatility"]).clip(-1e30, 1e30))
    return factors(np.exp(np.minimum(z, 50)) / 100)


def formulas():
    """In section 4, the sum of 50 errors is normal, and each year's shock enters it through I + A + A^2..."""
    a, shocks = mp.matrix([[0.92, -0.46], [0, 0.49]]), mp.matrix([[4.7e-5, -3.4e-5], [-3.4e-5, 3.8e-5]])
    sums = [(mp.eye(2) - a) ** -1 * (mp.eye(2) - a**n) for n in range(1, 51)]
    log_mean = exact(sum((each * shocks * each.T)[0, 0] for each in sums) / 2)
    return {
        "Section 1: 1% or 7%, at year 200": exact(-mp.log((mp.exp(-2) + mp.exp(-14)) / 2) / 200),
        "(13), (16): its log at year 50, with AADL's values": log_mean,
        "(13) with (15): its log at year 50, with AADL's values": log_mean,
        "Table 7: flat 4% against the random walk, from the printed values": exact(5.7 / 10.4 - 1),
    }


def checks(data):
    damages, t = np.loadtxt(data / FILES[0], delimiter=",", skiprows=1)[:, 1], np.arange(YEARS + 1)
    green_book = np.repeat([0, 3.5, 3, 2.5, 2, 1.5, 1], [1, 30, 45, 50, 75, 100, 100]) / 100
    values = {
        "Flat 4%": damages @ 1.04**-t,
        "Green Book": damages @ (1 / np.cumprod(1 + green_book)),
        "Flat 2.5%": damages @ 1.025**-t,
    }
    yield (
        "The definition, summed directly. The tolerance is for rounding.",
        formulas() | {f"Table 7: {label}": exact(value) for label, value in values.items()},
    )

    rng = np.random.default_rng(1)
    runs = {name: [fisher(entry(f"freeman-{name}"), rng) for _ in range(RUNS)] for name in ESTIMATORS}
    shares, curves, last = (np.array([[run[i] for run in each] for each in runs.values()]) for i in range(3))
    forward = {year: (curves[..., year - 1] / curves[..., year] - 1).T for year in (26, 50, 171)} | {
        400: last.T
    }
    aadl = list(ESTIMATORS).index("aadl")
    found = {
        **{f"Section 5.4, Figure 8: forward rates in year {year}": forward[year] for year in (26, 171, 400)},
        **{f"Section 5.4: the lowest forward rate in year {year}": forward[year] for year in (50, 400)},
        "Section 5.4: AADL's forward rate in year 400": last[aadl],
    }
    for label, share in zip(ESTIMATORS.values(), shares, strict=True):
        if label != "AADL":
            found[f"Footnote 31: {label}'s run time over AADL's"] = shares[aadl] / share
    simulated = {"Fisher effect (AADL)": curves[aadl] @ damages}
    for label, simulate, name in (
        ("Newell-Pizer, mean-reverting", newell_pizer, "newell-pizer-mean-reverting"),
        ("Newell-Pizer, random walk", newell_pizer, "newell-pizer-random-walk"),
        ("Groom et al.", state_space, "groom-state-space"),
    ):
        simulated[label] = np.array([simulate(entry(name), rng) @ damages for _ in range(RUNS)])
    found |= {f"Table 7: {label}": value for label, value in simulated.items()}
    for label, value in (values | simulated).items():
        if label not in ("Flat 4%", "Newell-Pizer, random walk"):
            found[f"Table 7: {label}, against the random walk"] = (
                value / simulated["Newell-Pizer, random walk"] - 1
            )
    found["Section 6: the Fisher effect against mean reversion"] = (
        simulated["Fisher effect (AADL)"] / simulated["Newell-Pizer, mean-reverting"] - 1
    )
    yield (
        f"The mean of {RUNS} runs of a separate simulation from the catalog's parameters; within 4 standard "
        "errors of the gap between two such means.",
        {item: averaged(each) for item, each in found.items()},
    )
