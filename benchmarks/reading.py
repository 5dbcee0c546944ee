"""Reading a clean CSV file: against pandas, and as the file grows."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import allocated, best_times, report

import longrate


def write(path, rows, columns, *, dated=False, across=False, places=2, **style):
    amounts = np.random.default_rng(0).normal(1000, 300, (rows, columns - 1)).round(places)
    times = np.datetime64("1750-01-01") + np.arange(rows) if dated else np.arange(rows)
    index = pd.Index(times, name="date" if dated else "year")
    frame = pd.DataFrame(amounts, index, [f"benefit {n}" for n in range(1, columns)])
    (frame.T.rename_axis("year") if across else frame).to_csv(path, **style)
    return path


EUROPEAN = {"sep": ";", "decimal": ","}
SHAPES = {
    "cash flows, 100,000 by 10": (longrate.read_cashflows, 100_000, 10, {}),
    "cash flows, 10,000 by 100": (longrate.read_cashflows, 10_000, 100, {}),
    "cash flows, 1,000 by 1,000": (longrate.read_cashflows, 1000, 1000, {}),
    "cash flows, 1,000 years across": (longrate.read_cashflows, 1000, 1000, {"across": True}),
    "cash flows, 10,000 by 100, 17 digits": (longrate.read_cashflows, 10_000, 100, {"places": 20}),
    "cash flows, 10,000 by 100, decimal commas": (longrate.read_cashflows, 10_000, 100, EUROPEAN),
    "daily series, 100,000 by 10": (longrate.read_series, 100_000, 10, {"dated": True}),
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, (reader, rows, columns, style) in SHAPES.items():
            path = write(Path(folder, "large.csv"), rows, columns, **style)
            large = partial(reader, path)
            small = partial(reader, write(Path(folder, "small.csv"), rows // 4, columns, **style))
            theirs = partial(pd.read_csv, path, **(style if style is EUROPEAN else {}))
            ours, quarter, baseline = best_times(large, small, theirs)
            report(f"{name}: time against pandas.read_csv", ours / baseline)
            report(f"{name}: time for four times the cells", ours / quarter)
            report(f"{name}: memory for four times the cells", allocated(large) / allocated(small))
