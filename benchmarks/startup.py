"""Start-up, against the last release and against importing NumPy. It needs the repository's history."""

import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import best_times, peak_megabytes, python, report

RELEASE = "66d6922"
CHECKOUT = Path(__file__).resolve().parents[1]


def released_source(folder):
    archive = folder / "release.zip"
    subprocess.run(["git", "-C", CHECKOUT, "archive", "--output", archive, RELEASE, "src"], check=True)
    shutil.unpack_archive(archive, folder)
    return folder / "src"


def made_up_damages(folder):
    path = folder / "damages.csv"
    path.write_text("year,loss\n" + "".join(f"{2000 + t},{t * math.exp(-t / 120):.2f}\n" for t in range(401)))
    return path


def start_up(folder):
    """Values the file given as the first argument, or else a made-up one of 400 years."""
    sources = CHECKOUT / "src", released_source(folder)
    for source in sources:  # As an installer would, so that neither side is timed compiling.
        python("-m", "compileall", source)()
    value = ("-m", "longrate", "value", sys.argv[1] if len(sys.argv) > 1 else made_up_damages(folder))
    for name, arguments, most_numpys in (
        ("import longrate", ("-c", "import longrate"), 1),
        ("longrate --help", ("-m", "longrate", "--help"), 6),
        ("longrate value", value, 6),
    ):
        now, released, numpy = best_times(
            *(python(*arguments, PYTHONPATH=str(source)) for source in sources),
            python("-c", "import numpy"),
            repeat=21,
        )
        report(f"{name} / the same at {RELEASE}", now / released, at_most=1)
        report(f"{name} / import numpy", now / numpy, at_most=most_numpys)
    report("longrate value, peak memory", peak_megabytes(*value), at_most=120, unit=" MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start_up(Path(scratch))
