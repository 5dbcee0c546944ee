"""Reports, charts, and writing files safely."""

import hashlib
import os
import re
import shlex
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest

import longrate

COMMANDS = [
    "value flood-defence.xlsx",
    "curve uk-2026 freeman-aadl ou-uk-history",
    "steps weitzman-2001",
    "fit ou history.csv",
    "fit growth history.csv --disasters",
    "paths --damages damages.csv --consumption consumption.csv --calibrate uk-2026",
    "beta",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_report_stands_alone_and_says_how_to_remake_it(cli, command):
    inputs = [word for word in command.split() if word.endswith((".csv", ".xlsx"))]
    for name in inputs:
        cli("example", Path(name).stem)
    outputs = [
        word for name in ("r.html", "r.svg", "r.png", "r.csv", "r.json", "r.txt") for word in ("--out", name)
    ]
    assert cli(*command.split(), *outputs).code == 0
    page = Path("r.html").read_text()
    assert len(page.encode()) < 1_000_000
    finding = re.search('class="(finding|answer)"', page).start()
    assert finding < page.index("<svg") < page.index("<h2>Conventions")
    assert not re.search(r"<script|https?://|src=", page)
    assert shlex.join(["longrate", *command.split(), *outputs]) in unescape(page)
    assert all(hashlib.sha256(Path(name).read_bytes()).hexdigest() in page for name in inputs)
    assert ElementTree.parse("r.svg").getroot().tag.endswith("svg")
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")


def test_names_stay_text_everywhere(cli):
    name = "<script>alert(1).csv"
    Path(name).write_text(
        'option,year,=1+1,"$\\x$ [red]\x1b[2J"\n<b>A,0,1,2\n<b>A,1,3,5\n=cmd(),0,1,7\n=cmd(),1,2,1\n'
    )
    run = cli("value", name, "--curve", "3%", "--details", "--out", "r.html", "--out", "r.csv", "--no-strict")
    page = Path("r.html").read_text()
    assert "[red]" in run.out and "\x1b" not in run.out + run.err + page
    assert "<script" not in page and "<b>A" not in page and "&lt;b&gt;A" in page
    assert "\n'=cmd()" in Path("r.csv").read_text()


def test_a_large_appraisal_still_makes_a_small_report(cli):
    lines = [f"Benefit {i}" for i in range(600)]
    rows = (
        ",".join([str(year), *(str(1 + (i * year * 7919) % 1009 / 7) for i in range(600))])
        for year in range(0, 1500)
    )
    Path("large.csv").write_text("\n".join([",".join(["year", *lines]), *rows]))
    assert cli("value", "large.csv", "--curve", "3%", "--curve", "uk-2003", "--out", "r.html").code == 0
    assert Path("r.html").stat().st_size < 1_000_000


def test_plot_returns_labelled_axes(tmp_path):
    matplotlib.use("agg")
    axes = longrate.plot(longrate.load_curve("3%"))
    assert axes.lines[0].get_ydata() == pytest.approx(3)
    fit = longrate.fit_ou(longrate.write_example("history", tmp_path))
    result = longrate.appraise(longrate.write_example("decommissioning", tmp_path), fit)
    assert "%" in longrate.plot(fit).get_ylabel()
    assert "£m" in longrate.plot(result).get_ylabel()


@pytest.mark.parametrize(
    ("failure", "code"), [(OSError(28, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failed_write_leaves_the_old_file_whole(cli, monkeypatch, failure, code):
    def fail(descriptor):
        raise failure

    Path("r.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert cli("curve", "3%", "--out", "r.csv").code == code
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("r.csv", "old")]


def test_an_output_never_replaces_an_input(cli):
    for example in ("decommissioning", "model", "history"):
        cli("example", example)
    Path("link.csv").symlink_to("decommissioning.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for command in (
        "value decommissioning.csv --out ./decommissioning.csv",
        "value decommissioning.csv --out link.csv",
        "steps model.toml --out model.toml",
        "fit ou history.csv --out history.csv",
        "read history.csv --out history.csv",
    ):
        assert "one of the inputs" in cli(*command.split()).error
    assert "exists" in cli("example", "history", "--out", "decommissioning.csv").error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    "spec",
    [
        "uk-2026",
        "3.5%",
        "gollier-climate",
        "freeman-aadl",
        "ou-uk-history",
        {"model": "table", "t": [0.5, 7.25], "discount": [0.99, 0.5]},
    ],
)
def test_a_saved_curve_loads_again(tmp_path, spec):
    curve = longrate.load_curve(spec)
    longrate.save(curve, tmp_path / "c.csv")
    again = longrate.load_curve(tmp_path / "c.csv")
    years = [*range(int(again.horizon)), again.horizon]
    assert again.horizon == min(curve.horizon, 400)
    assert again.discount(years) == pytest.approx(curve.discount(years), rel=1e-12)


def test_a_curve_saves_as_its_table_does(tmp_path):
    curve = longrate.load_curve("uk-2026")
    for name in ("c.json", "c.txt", "c.html", "c.svg", "c.xlsx", "c.toml"):
        longrate.save(curve, tmp_path / name)
    assert f"{1.03**-30:.6f}" in (tmp_path / "c.txt").read_text()
    assert longrate.load_curve(tmp_path / "c.toml").discount(30) == pytest.approx(1.03**-30)
