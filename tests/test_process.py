"""longrate as a program, in the ways that matter on Windows: its streams, its stopping, and its shells."""

import csv
import errno
import io
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from longrate.cli import process
from longrate.shells import for_windows

LONGRATE = [sys.executable, "-m", "longrate"]
NAMES = ["Łódź – £", "東京"]

pytestmark = pytest.mark.usefixtures("cli")


def options():
    rows = (f"{year},{name},100" for name in NAMES for year in (0, 1))
    Path("a.csv").write_text("\n".join(["Year,Option,Revenue", *rows]), "utf-8")
    return ["value", "a.csv", "--curve", "3%"]


def names_in(text):
    return [row["option"] for row in csv.DictReader(io.StringIO(text))]


def test_redirected_names_are_as_written_whatever_the_code_page():
    command, cp1252 = [*LONGRATE, *options(), "--format", "csv"], os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert (
        names_in(subprocess.run(command, env=cp1252, capture_output=True, check=True).stdout.decode())
        == NAMES
    )
    with Path("out.csv").open("wb") as file:
        subprocess.run([*command, "--out", "saved.csv"], env=cp1252, stdout=file, check=True)
    for name in ("out.csv", "saved.csv"):
        assert Path(name).read_bytes().startswith(b"\xef\xbb\xbf")
        assert names_in(Path(name).read_text("utf-8-sig")) == NAMES


def test_a_closed_pipe_changes_neither_the_files_nor_the_exit_code(cli):
    cli("example", "bypass")
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*LONGRATE, "audit", "bypass.xlsx", "--out", "a.json"], stdout=writer, stderr=writer)
    os.close(writer)
    assert run.returncode == 1 and Path("a.json").exists()


def test_other_failures_to_write_are_not_hidden():
    with process._Redirected("/dev/full", "w") as full, pytest.raises(OSError, match=str(errno.ENOSPC)):
        full.write(b"x")


STOPPED_AT = {
    "an import": """
class Finder:
    def find_spec(self, name, *rest):
        if name == "cyclopts":
            try:
                os.kill(os.getpid(), NUMBER)
                time.sleep(60)
            except KeyboardInterrupt:
                raise ImportError("as a compiled library reports it") from None
sys.meta_path.insert(0, Finder())
""",
    "the write": "os.fsync = lambda file: (os.kill(os.getpid(), NUMBER), time.sleep(60))",
}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("when", STOPPED_AT)
def test_a_stopped_run_says_so_and_leaves_no_file(when, number):
    start = f"import os, signal, sys, time; NUMBER = {int(number)}; signal.signal(NUMBER, signal.SIG_DFL)"
    script = "\n".join([start, STOPPED_AT[when], "from longrate.cli.process import run; sys.exit(run())"])
    run = subprocess.run([sys.executable, "-c", script, "curve", "3%", "--out", "r.csv"], capture_output=True)
    assert (run.returncode, run.stderr, list(Path().iterdir())) == (130, b"Stopped.\n", [])


def test_a_busy_port(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"it is in use. If longrate is running already, open http://127.0.0.1:{port}/" in (
            cli("serve", "--port", port).error
        )


def test_a_pattern_stands_for_its_files(cli):
    Path("[old]").mkdir()
    for name in ("b.csv", "a.csv", "~$a.csv"):
        Path("[old]", name).write_text("Year,Revenue\n0,1\n1,2")
    results = cli("value", "--details", "[old]/*.csv", "--curve", "3%", "--format", "json").json["results"]
    assert [each["option"] for each in results] == ["a", "b"]
    assert "No file matches *.xlsx" in cli("audit", "*.xlsx").error


def test_an_output_that_is_open_in_excel_is_refused_before_the_work(cli, monkeypatch):
    def locked(path, mode="r", *rest, original=Path.open, **keys):
        if path.name == "r.xlsx" and "+" in mode:
            raise PermissionError(errno.EACCES, "Permission denied")
        return original(path, mode, *rest, **keys)

    Path("r.xlsx").write_text("old")
    monkeypatch.setattr(Path, "open", locked)
    assert "open in a program such as Excel" in cli("value", "missing.csv", "--out", "r.xlsx").error


def test_a_printed_command_runs_for_names_that_start_with_a_minus(cli):
    Path("-a.csv").write_text("Year,-North,South\n0,1,5\n1,2,7")
    assert cli(*cli("value", "--curve", "3%", "--", "-a.csv").likeliest).code == 0
    assert "longrate value ./-b.xlsx" in cli("example", "flood-defence", "--out=-b.xlsx").err


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (
            ["value", "..\\a.xlsx", "--curve", "3.5%", "--by=-0.5%"],
            "value ..\\a.xlsx --curve 3.5% --by=-0.5%",
        ),
        (["R&D", "(2025)", "2,1", "a;b", "it's", "", "-a.b"], '"R&D" "(2025)" "2,1" "a;b" "it\'s" "" "-a.b"'),
        (['say "hi"', "a b\\", "a”; x"], '"say ""hi""" "a b\\\\" "a””; x"'),
        (["--cost", "Cost ($m)", "--cost", "In $"], '--cost="Cost ("$"m)" --cost "In $"'),
        (["--cost", "$(x)"], '--cost=$"(x)"'),
        (["Plan $m.csv", "$m.csv"], 'Plan" "$"m.csv" ./$"m.csv"'),
    ],
)
def test_the_quoting_that_both_shells_of_windows_take(words, line):
    """Each form was passed through PowerShell 7 and Wine's cmd, to a program that printed its arguments."""
    assert for_windows(words) == line
