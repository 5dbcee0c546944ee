"""`longrate audit` on real workbooks against LibreOffice, and on a thousand made-up ones.

Give it the folder of real workbooks.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import best_times, peak_megabytes, python, report

import longrate


def against_libreoffice(folder, scratch):
    files = sorted(Path(folder).glob("*.xlsx"))
    profile = f"-env:UserInstallation={(scratch / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        scratch / "saved",
        *files,
    ]

    def open_and_save():
        subprocess.run(command, check=True, capture_output=True)

    open_and_save()  # This makes its profile.
    ours, theirs = best_times(python("-m", "longrate", "audit", *files, exit_code=1), open_and_save, repeat=3)
    report(
        f"{len(files)} workbooks, {ours:.1f} s / LibreOffice opening and saving them, {theirs:.1f} s",
        ours / theirs,
    )


def copies(scratch, count):
    folder = scratch / str(count)
    folder.mkdir()
    example = longrate.write_example("bypass", folder)
    for number in range(1, count):
        shutil.copy(example, folder / f"{number:04}.xlsx")
    return folder


def portfolio(scratch):
    few, many = copies(scratch, 100), copies(scratch, 1000)
    script = "import longrate, sys; longrate.audit(sys.argv[1]).to_frame()"
    small, large = (peak_megabytes("-c", script, folder) for folder in (few, many))
    report(f"peak memory, 1,000 workbooks ({large:.0f} MB) / 100", large / small)

    from distributed import LocalCluster

    with LocalCluster(host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster:
        command = (
            "-m",
            "longrate",
            "audit",
            many,
            "--format",
            "json",
            "--scheduler",
            cluster.scheduler_address,
        )
        shared = json.loads(python(*command, exit_code=1)().stdout)
    print("The cluster's table is that of one process:", shared == longrate.audit(many).to_dict())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        against_libreoffice(sys.argv[1], Path(name))
        portfolio(Path(name))
