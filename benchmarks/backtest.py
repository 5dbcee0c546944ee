"""The backtest of the trend and Ornstein-Uhlenbeck models on a panel, against one run of `fit ou`.

Give the path of the Jordà-Schularick-Taylor workbook. Without it, 18 made-up countries stand in.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas
from measure import peak_megabytes, processor_times, report

MODELS = ("--model", "ou", "--model", "trend")


def made_up(countries, folder):
    rng, years, frames = np.random.default_rng(0), np.arange(1870, 2021), []
    for n in range(countries):
        inflation = 3 + np.convolve(rng.normal(0, 2, len(years) + 9), 0.6 ** np.arange(10), "valid")
        short = 5 + rng.normal(0, 0.2, len(years)).cumsum()
        columns = {"short_rate": short, "long_rate": short + 1, "cpi": np.cumprod(1 + inflation / 100)}
        frames.append(pandas.DataFrame({"country": f"Land {n}", "year": years, **columns}))
    pandas.concat(frames).to_csv(path := Path(folder) / f"{countries}.csv", index=False)
    return path


def seconds(*arguments, repeat=2):
    """The least processor time of a fresh run of the command."""
    return processor_times(("-m", "longrate", *arguments, "--no-strict"), repeat=repeat)[0]


def megabytes(path):
    return peak_megabytes("-m", "longrate", "backtest", path, *MODELS, "--no-strict")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        small, large = made_up(18, folder), made_up(180, folder)
        path, country = (sys.argv[1], "Norway") if sys.argv[1:] else (small, "Land 0")
        ours = seconds("backtest", path, *MODELS)
        for name, fit in {
            "one of them": (path, "--country", country),
            "a small file": (made_up(1, folder),),
        }.items():
            report(f"18 countries / fit ou for {name}", ours / seconds("fit", "ou", *fit))
        report("18 countries, peak memory", megabytes(path), unit=" MB")
        times = [seconds("backtest", each, *MODELS, repeat=1) for each in (small, large)]
        report("ten times the countries, time", times[1] / times[0])
        report("ten times the countries, memory", megabytes(large) / megabytes(small))
