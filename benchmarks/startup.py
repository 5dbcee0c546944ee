"""The waits of whole commands, against importing NumPy and against the last release.

It needs the repository's history. Give the folder of public data, or else made-up files stand in.
"""

import math
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import least_processor_times, peak_megabytes, python, report

RELEASE = "12467bb"
CHECKOUT = Path(__file__).resolve().parents[1]


def released_source(folder, commit=RELEASE):
    archive = folder / "release.zip"
    subprocess.run(["git", "-C", CHECKOUT, "archive", "--output", archive, commit, "src"], check=True)
    shutil.unpack_archive(archive, folder)
    return folder / "src"


def compiled_sources(folder, commit=RELEASE):
    """The checkout's and the release's, compiled as an installer would, so that neither is timed at it."""
    sources = CHECKOUT / "src", released_source(folder, commit)
    for source in sources:
        python("-m", "compileall", source)()
    return sources


def made_up_damages(folder):
    path = folder / "damages.csv"
    path.write_text("year,loss\n" + "".join(f"{2000 + t},{t * math.exp(-t / 120):.2f}\n" for t in range(401)))
    return path


def times(*runs, repeat):
    """The least processor time of each run, over that of importing NumPy."""
    numpy, *others = least_processor_times(python("-c", "import numpy"), *runs, repeat=repeat)
    return [seconds / numpy for seconds in others]


def start_up(folder, damages):
    sources = compiled_sources(folder)
    value = ("-m", "longrate", "value", damages)
    for name, arguments in (
        ("import longrate", ("-c", "import longrate")),
        ("longrate --help", ("-m", "longrate", "--help")),
        ("longrate value", value),
    ):
        now, released = times(*(python(*arguments, PYTHONPATH=str(each)) for each in sources), repeat=11)
        report(f"{name} / the same at {RELEASE}", now / released)
        report(f"{name} / import numpy", now)
    report("longrate value, peak memory", peak_megabytes(*value), unit=" MB")


def refusals():
    commands = ["value", "read", "curve", "steps", "store", "beta", "fit fisher", "backtest", "propose"]
    commands += [
        "compare absent.csv",
        "make mixture",
        "paths --damages absent.csv --consumption",
        "reproduce --data",
    ]
    for fault in ("absent.csv", "absent.csv --unknown"):
        runs = (python("-m", "longrate", *f"{each} {fault}".split(), exit_code=2) for each in commands)
        slowest, command = max(zip(times(*runs, repeat=5), commands, strict=True))
        report(f"the slowest refusal, {command} {fault} / import numpy", slowest)


def fisher(folder, history, repeat=5):
    fit = python(
        "-m",
        "longrate",
        "fit",
        "fisher",
        history,
        "--no-strict",
        NUMBA_CACHE_DIR=str(cache := folder / "compiled"),
    )

    def first():
        shutil.rmtree(cache, ignore_errors=True)
        fit()

    at_first, afterwards = times(first, fit, repeat=repeat)
    report("fit fisher, the first time / import numpy", at_first)
    report("fit fisher, afterwards / import numpy", afterwards)


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Its idle threads would count as work.
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if sys.argv[1:]:
            damages = Path(sys.argv[1], "cashflows", "dice_newell_pizer_damages.csv")
            history = Path(sys.argv[1], "history", "us_annual.csv")
        else:
            damages, history = made_up_damages(folder), folder / "history.csv"
            python("-m", "longrate", "example", "history", "--out", history)()
        start_up(folder, damages)
        refusals()
        fisher(folder, history)
