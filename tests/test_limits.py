"""Input past a limit is refused, in a process with too little memory to take it in."""

import os
import subprocess
import sys

import pytest

from tests.files.test_workbooks import edited, ods, ods_cell

NESTED = "[" * 20_000 + "]" * 20_000
CAPPED = (
    "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (1500 << 20, 1500 << 20)); "
    "from longrate.cli.main import main; sys.exit(main())"
)


def run_in_little_memory(command, folder):
    return subprocess.run(
        [sys.executable, "-c", CAPPED, *command],
        cwd=folder,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # Each thread reserves address space.
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def many_lines(count, first, last):
    names = "".join(f",Cost {n}" for n in range(count))
    return f"Year{names}\n{first}{',1' * count}\n{last}{',2' * count}\n"


def repeated_cells():
    book = ods([[ods_cell(1, 'table:number-columns-repeated="16000"')]])
    return edited(book, ("<table:table-row>", '<table:table-row table:number-rows-repeated="99999">')).content


CASES = {
    "cells": ("value a.csv", lambda: "year" + ",a" * 30_000 + "\n" + "1,2\n" * 30_000, "5,000,000 cells"),
    "repeated cells": ("value a.ods", repeated_cells, "5,000,000 cells"),
    "filled years": ("value a.csv --interpolate", lambda: many_lines(1100, 0, 99_000), "100,000,000 amounts"),
    "project brackets": ("value a.toml", lambda: f"format = 1\ncurves = {NESTED}", "50 deep"),
    "model brackets": ("curve a.toml", lambda: f"format = 1\nrate = {NESTED}", "50 deep"),
    "dotted key": ("curve a.toml", lambda: "format = 1\n" + "a." * 20_000 + "a = 1", "50 deep"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
@pytest.mark.parametrize(("command", "make", "limit"), CASES.values(), ids=CASES)
def test_input_past_a_limit_is_refused_in_little_memory(command, make, limit, tmp_path):
    content = make()
    (tmp_path / command.split()[1]).write_bytes(content.encode() if isinstance(content, str) else content)
    run = run_in_little_memory(command.split(), tmp_path)
    assert run.returncode == 2 and limit in run.stderr, run.stderr
