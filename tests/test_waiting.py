"""What someone at a terminal meets: quick refusals, progress, and simulations that are done once."""

import io
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import pytest

import longrate
from longrate.cli import waiting
from longrate.cli.fit import FITS
from longrate.cli.main import main
from longrate.models import simulated
from longrate.numerics.simulation import engine

WALK = {"model": "newell-pizer", "form": "random-walk", "coefficients": [1, 0, 0], "volatility": 0.1}
WALK |= {"start": 0.04, "years": 20}
KEYS = [f"{key} = {value!r}" for key, value in WALK.items()]
TABLE, INLINE = "\n".join(KEYS) + "\n", "{ " + ", ".join(KEYS) + " }"
TOP = "# Mine.\nformat = 1  # Leave this.\n"
SHIFT = f'{TOP}model = "shift"\nby = "1%"\n'


def test_no_heavy_library_is_loaded_to_refuse_a_file_or_a_flag(tmp_path):
    slow = [
        *(f"fit {kind}" for kind in FITS),
        "backtest",
        "propose",
        "value",
        "store",
        "steps",
        "curve",
        "read",
    ]
    lines = [f"{command} {fault}" for command in slow for fault in ("absent.toml", "absent.csv", "x --bad")]
    lines += [
        "reproduce --data absent",
        "paths --consumption a.csv --damages b.csv",
        "make shift a.csv --by 1%",
        "valu",
    ]
    script = (
        "import sys; from longrate.cli.main import main;"
        f"codes = {{main(line.split()) for line in {lines}}};"
        "print(codes, {'scipy', 'numba', 'pandas'} & set(sys.modules))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert run.stdout == "{2} set()\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit fisher h.csv --out absent/m.toml", "Cannot write absent/m.toml"),
        ("fit fisher h.csv --out folder.csv", "it is a folder"),
        ("fit fisher h.csv --out h.csv", "one of the inputs"),
        ("fit fisher h.csv --out m.xlsx", "cannot be written as m.xlsx"),
        ("fit fisher h.csv --country all --out m.toml", "cannot be written as m.toml"),
        ("backtest h.csv --out m.toml", "cannot be written as m.toml"),
        ("reproduce --data absent --out m.xlsx", "cannot be written as m.xlsx"),
        ("fit fisher h.csv --bounds 1 5%", "needs its % sign"),
        ("fit state-space h.csv --smooth 0", "smoothing"),
        ("fit state-space h.csv --start-rate 0%", "positive --start-rate"),
        ("valu h.csv", "Did you mean 'value'?"),
    ],
)
def test_a_bad_flag_is_refused_before_the_file_is_read(cli, line, message):
    Path("h.csv").touch()
    Path("folder.csv").mkdir()
    assert message in cli(*line.split()).error
    assert sorted(path.name for path in Path().iterdir()) == ["folder.csv", "h.csv"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("curve walk.toml nosuch", "no curve named 'nosuch'"),
        ("value f.csv --curve walk.toml --curve nosuch", "no curve named 'nosuch'"),
        ("steps walk.toml --bands 0", "--bands"),
    ],
)
def test_a_slip_is_refused_before_a_curve_is_simulated(cli, monkeypatch, line, message):
    Path("walk.toml").write_text(TOP + TABLE)
    Path("f.csv").write_text("year,benefit\n2030,1\n2031,2\n2032,3\n")
    monkeypatch.setattr(engine, "follow_particles", None)
    assert message in cli(*line.split()).error


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_sees_progress_and_the_output_does_not(cli, capsys, monkeypatch):
    Path("walk.toml").write_text(TOP + TABLE)
    command = [
        "value",
        str(longrate.write_example("flood-defence")),
        "--curve",
        "walk.toml",
        "--extend",
        "--format",
        "json",
    ]
    monkeypatch.setattr(waiting, "QUIET_SECONDS", 0)
    piped, terminal, simulate = cli(*command), Terminal(), engine.follow_particles

    def until_seen(process, paths, target, seed, progress, most):
        progress(0.37)
        deadline = time.monotonic() + 20
        while "37%" not in terminal.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
        return simulate(process, paths, target, seed, progress, most)

    simulated._memo.cache_clear()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(engine, "follow_particles", until_seen)
    monkeypatch.setattr(sys, "stderr", terminal)
    assert (main(command), capsys.readouterr().out) == (0, piped.out)
    drawn, _, after = terminal.getvalue().rpartition("\x1b[2K")  # The last erasing of a line.
    assert "Simulating walk" in drawn and "37%" in drawn and after == piped.err and "Working" not in piped.err


def without_curves(value):
    if isinstance(value, dict):
        return {key: without_curves(each) for key, each in value.items() if key != "simulated"}
    return [without_curves(each) for each in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    "text",
    [
        TOP + TABLE,
        (TOP + TABLE + "[fit]\nseed = 3  # Mine.").replace("\n", "\r\n"),
        f"{SHIFT}[part]\n{TABLE}\n[fit]\nseed = 3\n",
        f"{SHIFT}part = {INLINE}\n",
        SHIFT + "".join(f"part.{key}\n" for key in KEYS) + "[fit]\nseed = 3\n",
        f'{SHIFT}part = "parts/walk.toml"\n',
        f'{TOP}model = "mixture"\n[[parts]]\n{TABLE}[[parts]]\nname = "b"\n{TABLE}',
        f'{TOP}model = "mixture"\nparts = [\n"3%", #\n{{ model = "shift", by = "1%", part = {INLINE} }}]',
    ],
    ids=["plain", "windows", "table", "inline", "dotted", "named", "tables", "nested"],
)
def test_storing_changes_nothing_but_the_wait(cli, monkeypatch, text):
    Path("parts").mkdir()
    Path("parts/walk.toml").write_text(TOP + TABLE)
    Path("mine.toml").write_bytes(text.encode())
    before = longrate.load_curve("mine.toml")
    assert "longrate store" in " ".join(before.notes) and "Stored in" in cli("store", "mine.toml").out
    monkeypatch.setattr(engine, "follow_particles", None)
    assert longrate.load_curve("mine.toml").discount(20) == pytest.approx(before.discount(20), 1e-6)
    stored = Path("mine.toml").read_bytes().decode()
    assert without_curves(tomllib.loads(stored)) == tomllib.loads(text)
    assert stored.count("#") == text.count("#") and ("\r" in stored) == ("\r" in text)
    assert "Nothing to store" in cli("store", "mine.toml").out


def test_a_project_s_own_models_are_stored(cli):
    flows = longrate.write_example("flood-defence")
    Path("p.toml").write_text(
        f"{TOP}extend = true\ncurves = ['3%', {INLINE}]\n[[options]]\nfile = '{flows}'\n"
    )
    assert "simulated now" in cli("value", "p.toml", "--details").err
    cli("store", "p.toml")
    after = cli("value", "p.toml", "--details")
    assert after.code == 0 and "simulated now" not in after.err


def test_a_stale_curve_is_replaced_and_the_old_file_kept(cli):
    Path("walk.toml").write_text(TOP + TABLE)
    cli("store", "walk.toml")
    edited = Path("walk.toml").read_text().replace("start = 0.04", "start = 0.02")
    Path("walk.toml").write_text(edited)
    assert "longrate store" in cli("curve", "walk.toml").error
    cli("store", "walk.toml")
    assert longrate.load_curve("walk.toml").log_discount(1) == pytest.approx(-0.02)
    assert Path("walk.toml.bak").read_text() == edited
    cli("store", "walk.toml", "--again", "--seed", "7")
    assert longrate.load_model("walk.toml").simulated.seed == 7


def test_a_fault_in_any_file_leaves_them_all_alone(cli):
    Path("walk.toml").write_text(TOP + TABLE)
    Path("bad.toml").write_text(f"{TOP}{TABLE}yeers = 3\n")
    assert "bad.toml: The key 'yeers' is unknown" in cli("store", "walk.toml", "bad.toml").error
    assert Path("walk.toml").read_text() == TOP + TABLE
