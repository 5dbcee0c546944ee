"""A large appraisal with sensitivities and draws, against the same one without them."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from measure import peak_megabytes, python, report

OPTIONS, LINES, YEARS, SENSITIVITIES, DRAWS = 10, 50, 125, 20, 100_000
NAMES = [f"{'Cost' if n % 2 else 'Benefit'} {n}" for n in range(LINES)]
SCALES = [
    {"distribution": "normal", "mean": 1, "sd": 0.2},
    {"distribution": "discrete", "values": [0, 1], "probabilities": [0.3, 0.7]},
    {"distribution": "triangular", "low": 0.8, "mode": 1, "high": 1.6},
    {"distribution": "uniform", "low": 0.5, "high": 1.5},
    {"distribution": "gamma", "shape": 10, "scale": 0.1},
]


def sensitivity(n):
    changes = [
        {"lines": {NAMES[n]: {"scale": 1.2}}},
        {"curves": [f"{1 + n / 5:g}%"]},
        {"lines": {NAMES[n]: {"delay": 2}}},
        {"lines": {NAMES[n]: {"uplift": "40%"}}},
    ]
    return {"name": f"Case {n}", **changes[n % len(changes)]}


def projects(folder):
    """The plain project, and one in which every line is uncertain. The amounts are made up."""
    rng, options = np.random.default_rng(0), []
    for n in range(OPTIONS):
        years = pd.RangeIndex(2026, 2026 + YEARS, name="Year")
        pd.DataFrame(rng.uniform(10, 900, (YEARS, LINES)).round(2), years, NAMES).to_csv(folder / f"{n}.csv")
        options.append({"name": f"Option {n}", "file": f"{n}.csv"})
    plain = {"format": 1, "curves": ["uk-2026"], "baseline": "Option 0", "options": options}
    whole = {
        **plain,
        "draws": DRAWS,
        "lines": {name: {"scale": SCALES[n % len(SCALES)]} for n, name in enumerate(NAMES)},
        "sensitivities": [sensitivity(n) for n in range(SENSITIVITIES)],
    }
    for name, keys in {"plain.toml": plain, "whole.toml": whole}.items():
        (folder / name).write_text(tomli_w.dumps(keys))
        yield folder / name


def processor_time(arguments):
    """With one thread for BLAS, whose others would count their waiting as work."""
    before = os.times()
    python(*arguments, OPENBLAS_NUM_THREADS="1")()
    return sum(os.times()[2:4]) - sum(before[2:4])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        paths = list(projects(Path(folder)))
        for form in ("table", "json"):
            runs = [("-m", "longrate", "value", str(path), "--format", form) for path in paths]
            plain, whole = np.min([[processor_time(run) for run in runs] for _ in range(5)], axis=0)
            report(f"{form}: {whole:.2f} s against the plain run's {plain:.2f} s", whole / plain, at_most=3)
            report(f"{form}: peak memory", peak_megabytes(*runs[1]), at_most=300, unit=" MB")
