"""`propose` for one country against its earlier method; and how often a steady history gives its own rate.

It needs the repository's history. Give the folder of public data, or else the made-up history stands in.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas
from measure import least_processor_times, python, report
from scipy.signal import lfilter
from startup import compiled_sources

import longrate

EARLIER_METHOD = "5403a0d"  # A commit from just before `propose` gained its growth route.
HISTORIES = 20


def cases(data, folder):
    if data is None:
        return {"the made-up history": [longrate.write_example("history", folder)]}
    return {
        "Norway": [data / "history" / "JSTdatasetR6.xlsx", "--country", "Norway"],
        "the UK from 1718": [data / "history" / "uk_annual.csv"],
        "the US from FRED": [data / "downloads" / f"{name}.csv" for name in ("TB3MS", "GS10", "CPIAUCSL")],
    }


def stays_within_half_a_point(level, persistence, shock, seed):
    """For 60 made-up years of an AR(1) round a level that never moves. Rates are in percent."""
    shocks = np.random.default_rng(seed).normal(0, shock, 60)
    shocks[0] /= np.sqrt(1 - persistence**2)
    rates = level + lfilter([1], [1, -persistence], shocks)
    history = pandas.DataFrame({"year": np.arange(1961, 2021), "real short rate (%)": rates})
    table = longrate.propose(history, every=1000, strict=False).model
    return all(abs(100 * band.rate - level) < 0.5 for band in table.bands)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = compiled_sources(folder, EARLIER_METHOD)
        for country, arguments in cases(Path(sys.argv[1]) if sys.argv[1:] else None, folder).items():
            runs = (
                python("-m", "longrate", "propose", *arguments, PYTHONPATH=str(x), OPENBLAS_NUM_THREADS="1")
                for x in sources
            )
            now, released = least_processor_times(*runs, repeat=3)
            report(f"propose for {country} / the same at {EARLIER_METHOD}", now / released)
    for persistence, shock in ((0, 0.5), (0.3, 0.4), (0.5, 1)):
        for level in (3, 5):
            count = sum(stays_within_half_a_point(level, persistence, shock, n) for n in range(HISTORIES))
            print(
                f"{level}%, persistence {persistence}, shocks of {shock}: {count} of {HISTORIES}", flush=True
            )
