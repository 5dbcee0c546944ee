"""The simulation engine against the appendix of Freeman et al. (2015), written in vectorised NumPy.

Run with `python benchmarks/simulation.py`; it takes several minutes on two cores.
"""

import json
import time
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np
from measure import best_times, peak_megabytes, report

import longrate
from longrate.numerics.simulation import normals
from longrate.numerics.simulation.batch import run_batch
from longrate.numerics.simulation.importance import affine
from longrate.numerics.simulation.jit import LANES, aligned

REFERENCE = Path(__file__).parents[1] / "tests" / "reference" / "fisher.json"
MODEL = longrate.load_model(json.loads(REFERENCE.read_text())["model"])
HORIZONS = [100, 200, 400]
SEEDS = 150


def baseline(model, seed=0, paths=300_000, batch=20_000):
    """ln D by year, from batches of whole paths that are filtered afterwards."""
    random, (low, high) = np.random.default_rng(seed), model.bounds
    root = np.linalg.cholesky(model.shock_covariance)
    total, kept = np.zeros(model.years), 0
    while kept < paths:
        intercept = random.normal(model.intercept, model.intercept_error, batch)
        excess_slope = random.normal(model.slope - 1, model.slope_error, batch)
        draws = random.multivariate_normal(np.ravel(model.transition), model.transition_covariance, batch)
        a11, a12, a21, a22 = draws.T.copy()
        x, u2 = np.full(batch, model.start_inflation), np.zeros(batch)
        u1 = model.start - intercept - excess_slope * x
        rates = np.empty((model.years, batch))
        for year in range(model.years):
            rates[year] = intercept + excess_slope * x + u1
            first, second = random.standard_normal((2, batch))
            u1, u2 = (
                a11 * u1 + a12 * u2 + root[0, 0] * first,
                a21 * u1 + a22 * u2 + root[1, 0] * first + root[1, 1] * second,
            )
            x += u2
        inside = rates[:, (rates.min(axis=0) >= low) & (rates.max(axis=0) <= high)][:, : paths - kept]
        total += np.exp(-inside.cumsum(axis=0)).sum(axis=1)
        kept += inside.shape[1]
    return np.log(np.append(1, total / kept))


def across_seeds(method):
    """The mean time of a run, the spread of ln D at HORIZONS, and the typical reported error."""
    start = time.perf_counter()
    curves = [MODEL.simulate(method, seed=seed) for seed in range(SEEDS)]
    seconds = (time.perf_counter() - start) / SEEDS
    logs = np.array([curve.log_discount(HORIZONS) for curve in curves])
    reported = np.median([curve.standard_error(HORIZONS) for curve in curves], axis=0)
    return seconds, logs.std(axis=0, ddof=1), reported


def memory(target_error):
    script = (
        "import json, pathlib, sys, longrate;"
        "model = longrate.load_model(json.loads(pathlib.Path(sys.argv[1]).read_text())['model']);"
        f"model.simulate(target_error={target_error})"
    )
    return peak_megabytes("-c", script, REFERENCE)


def step_costs(process, mirrored, groups=16, years=40):
    """Nanoseconds for a path's year on one core: its random numbers, its kernel, and a whole batch."""
    random, constants = np.random.default_rng(0), np.array(process.constants, np.float32)
    streams = normals.new_streams(random, mirrored=mirrored)
    state = affine(
        process.centre, process.loadings, normals.normals(streams, groups, process.loadings.shape[1])
    )
    rates, steps = aligned(groups, years, LANES), []

    def counted(*arguments):
        steps.append(arguments[-1].size)
        process.advance(*arguments)

    def batch(process=process):
        run_batch(process, np.random.default_rng(0), groups, particles=mirrored)

    batch(replace(process, advance=counted))
    times = best_times(
        lambda: draw_alone(streams, groups * years),
        lambda: process.advance(np.ndarray(groups, process.layout, state.copy()), constants, streams, rates),
        batch,
        repeat=100,
    )
    return 1e9 * np.array(times) / [rates.size, rates.size, sum(steps)]


@numba.njit
def draw_alone(streams, count):
    for _ in range(count):
        normals.draw(streams[0])


def limits():
    regime = {"intercept": 0.2, "coefficients": (1.2, -0.4), "volatility": 0.1, "stay_probability": 0.9}
    made_up = longrate.RegimeSwitching(regimes=(regime, regime), start=0.04, start_probability=0.5)
    names = ("newell-pizer-mean-reverting", "groom-state-space", "bauer-rudebusch-us")
    for model in (MODEL, *map(longrate.load_model, names), made_up):
        for method in ("rejection", "particles"):
            drawing, kernel, whole = step_costs(model._process(), mirrored=method == "particles")
            print(
                f"{model.kind}, {method}: drawing alone {drawing:.2f} ns a path-step; the kernel "
                f"{kernel / drawing:.1f}x that, and a whole batch {whole / drawing:.1f}x"
            )


def main():
    limits()
    for method in ("rejection", "particles"):  # Compile, if this is the first run.
        ours = MODEL.simulate(method)
    baselines = []
    slow, fast = best_times(
        lambda: baselines.append(baseline(MODEL)), lambda: MODEL.simulate("rejection"), repeat=2
    )
    assert abs(baselines[0][100] - ours.log_discount(100)) < 0.02, "The baseline simulates another model."
    print(f"NumPy baseline: {slow:.1f} s; rejection: {fast:.2f} s")
    report("rejection, speed over the baseline", slow / fast)

    # Rejection draws from the same distribution as the baseline, so it gives the baseline's spread sooner.
    _, paper, _ = across_seeds("rejection")
    seconds, spread, reported = across_seeds("particles")
    print(f"particles: {seconds:.2f} s a run; over {SEEDS} seeds:")
    for year, theirs, actual, claimed in zip(HORIZONS, paper, spread, reported, strict=True):
        print(f"  year {year}: spread of ln D {actual:.4f}, reported {claimed:.4f}, baseline {theirs:.4f}")
        gain = slow * theirs**2 / (seconds * actual**2)
        report(f"  time x variance at {year}, baseline over particles", gain)
        report(f"  reported error at {year}, factor from the spread", max(claimed / actual, actual / claimed))

    usual, sharper = memory(0.01), memory(0.003)
    report("peak memory", sharper, unit=" MB")
    report("peak memory with ten times the paths, over the default's", sharper / usual)


def mixtures():
    """Two like models, mixed. On one seed they share their random numbers."""
    model = longrate.load_model("newell-pizer-random-walk").replace(years=20, simulated=None)
    for name, apart in (("one seed", 0), ("two seeds", 1000)):
        curves = [
            longrate.Mixture(
                parts=[
                    model.replace(start=x).simulate(paths=4000, seed=seed + n * apart)
                    for n, x in enumerate((0.04, 0.05))
                ]
            ).curve()
            for seed in range(200)
        ]
        claimed = np.sqrt(np.mean([curve.standard_error(20) ** 2 for curve in curves]))
        actual = np.std([curve.log_discount(20) for curve in curves])
        report(
            f"a mixture on {name}: reported error, factor from the spread",
            max(claimed / actual, actual / claimed),
        )


if __name__ == "__main__":
    main()
    mixtures()
