"""A large appraisal with sensitivities and draws, against the same one without them; and as it grows."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from measure import peak_megabytes, processor_times, report

OPTIONS, LINES, YEARS, SENSITIVITIES, DRAWS = 10, 50, 125, 20, 100_000
SCALES = [
    {"distribution": "normal", "mean": 1, "sd": 0.2},
    {"distribution": "discrete", "values": [0, 1], "probabilities": [0.3, 0.7]},
    {"distribution": "triangular", "low": 0.8, "mode": 1, "high": 1.6},
    {"distribution": "uniform", "low": 0.5, "high": 1.5},
    {"distribution": "gamma", "shape": 10, "scale": 0.1},
]


def line_name(n):
    return f"{'Cost' if n % 2 else 'Benefit'} {n}"


def sensitivity(n):
    changes = [
        {"lines": {line_name(n): {"scale": 1.2}}, "replaces": True},
        {"curves": [f"{1 + n / 5:g}%"]},
        {"lines": {line_name(n): {"delay": 2}}},
        {"lines": {line_name(n): {"uplift": "40%"}}},
    ]
    return {"name": f"Case {n}", **changes[n % len(changes)]}


def projects(folder, options=OPTIONS, lines=LINES, years=YEARS, start=2026):
    """The plain project, and one in which every line is uncertain. The amounts are made up."""
    rng, names = np.random.default_rng(start), [line_name(n) for n in range(lines)]
    for n in range(options):
        times = pd.RangeIndex(start, start + years, name="Year")
        pd.DataFrame(rng.uniform(10, 900, (years, lines)).round(2), times, names).to_csv(folder / f"{n}.csv")
    files = [{"name": f"Option {n}", "file": f"{n}.csv"} for n in range(options)]
    plain = {"format": 2, "curves": ["uk-2026"], "extend": True, "baseline": "Option 0", "options": files}
    whole = {
        **plain,
        "draws": DRAWS,
        "lines": {name: {"scale": SCALES[n % len(SCALES)]} for n, name in enumerate(names)},
        "sensitivities": [sensitivity(n) for n in range(SENSITIVITIES)],
    }
    for name, keys in {"plain.toml": plain, "whole.toml": whole}.items():
        (folder / name).write_text(tomli_w.dumps(keys))
    return folder / "plain.toml", folder / "whole.toml"


def growth(folder):
    """Ten times the options, the lines or the years, for `value` on a project file and for `compare`."""
    for size in ({}, {"options": 10 * OPTIONS}, {"lines": 10 * LINES}, {"years": 10 * YEARS}):
        new = projects(Path(tempfile.mkdtemp(dir=folder)), **size)
        old = projects(Path(tempfile.mkdtemp(dir=folder)), **size, start=2025)
        runs = [("-m", "longrate", "value", new[1]), ("-m", "longrate", "compare", old[0], new[0])]
        costs = np.array([processor_times(*runs, repeat=2), [peak_megabytes(*run) for run in runs]])
        if not size:
            usual = costs
            continue
        for run, (time, memory) in zip(runs, (costs / usual).T, strict=True):
            report(f"{run[2]}, {size}: time", time)
            report(f"{run[2]}, {size}: memory", memory)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        paths = projects(Path(folder))
        for form in ("table", "json"):
            runs = [("-m", "longrate", "value", str(path), "--format", form) for path in paths]
            plain, whole = processor_times(*runs)
            report(f"{form}: {whole:.2f} s against the plain run's {plain:.2f} s", whole / plain)
            report(f"{form}: peak memory", peak_megabytes(*runs[1]), unit=" MB")
        growth(folder)
