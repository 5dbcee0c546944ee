"""Project files as people write and correct them."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

import longrate
from tests.project.making import AVOIDED, CAPITAL, NPV, UPKEEP, edit, keys, npvs, scheme, worth, write

PROJECT = """\
format = 1
project = "A made-up harbour wall"
curves = [
  "3%",
  "uk-2026",
]
baseline = "Wall"
base = 2026

[[options]]
name = "Wall"
file = "a.xlsx"
sheet = "Wall"

[[options]]
name = "Barrier"
file = "a.xlsx"
sheet = "Barrier"
time_cells = "B3:E3"
name_cells = "A4:A5,A7"
lines."Maintenance" = { role = "ignore" }

[lines]
"Capital cost" = { role = "cost" }
"Damage avoided" = { role = "benefit", beta = 1.3 }
"""


@pytest.fixture
def project(cli):
    write("a.xlsx", {"Wall": scheme(), "Barrier": scheme()})
    Path("p.toml").write_text(PROJECT)


def test_a_project_written_by_hand(cli, value, project):
    found = value("p.toml")
    assert npvs(found) == pytest.approx({"Wall": NPV, "Barrier": NPV + worth(UPKEEP)})
    assert (found["unsettled"], found["baseline"]) == ([], "Wall")
    run = cli("value", "p.toml", "--out", "r.html")
    assert (
        "A made-up harbour wall" in run.out and "<title>A made-up harbour wall" in Path("r.html").read_text()
    )


def test_flags_override_keys(value, project):
    assert npvs(value("p.toml", "--cost", "maintenance")) == pytest.approx({"Wall": NPV, "Barrier": NPV})
    assert npvs(value("p.toml", "--base", "2025"))["Wall"] == pytest.approx(NPV / 1.03)


@pytest.mark.parametrize(
    ("old", "new", "line", "remedy"),
    [
        ("baseline =", "basline =", 7, "Did you mean 'baseline'?"),
        ('sheet = "Barrier"', 'shet = "Barrier"', 18, "Did you mean 'sheet'?"),
        ("beta = 1.3", "betta = 1.3", 25, "Did you mean 'beta'?"),
        ("beta = 1.3", 'beta = "high"', 25, "must be a number"),
        ('role = "cost"', 'role = "costs"', 24, "'cost', 'benefit'"),
        ('"Capital cost" =', '"Capitol cost" =', 24, "Did you mean 'Capital cost'?"),
        ('lines."Maintenance"', 'lines."Maintainance"', 21, "Did you mean 'Maintenance'?"),
        ('baseline = "Wall"', 'baseline = "Wal"', 7, "Did you mean 'Wall'?"),
        ('sheet = "Barrier"', 'sheet = "Barier"', 18, "Did you mean 'Barrier'?"),
        ('sheet = "Wall"', 'part = "Wal"', 13, "Did you mean 'Wall'?"),
        ('"uk-2026"', '"uk-2062"', 5, "Did you mean 'uk-2026'?"),
        ('"uk-2026"', '"rates.csv"', 5, "was not found"),
        ('"3%"', "3", 4, 'Write "3%"'),
        ("beta = 1.3", 'curve = "uk-2003-helth"', 25, "Did you mean 'uk-2003-health'?"),
        ('"B3:E3"', '"B3-E3"', 19, "Write it like C4:DR4"),
        ('"B3:E3"', '"B3:E4"', 19, "one row or one column"),
        ('"B3:E3"', '"B30:E30"', 19, 'time_cells = "B3:E3"'),
        ('"B3:E3"', '"B4:E4"', 19, 'time_cells = "B3:E3"'),
        ('"A4:A5,A7"', '"A40:A50"', 20, 'name_cells = "A4:A5,A7"'),
        ('"A4:A5,A7"', '"B4:B7"', 20, 'name_cells = "A4:A5,A7"'),
        (
            'file = "a.xlsx"\nsheet = "Barrier"',
            'file = "b.xlsx"\nsheet = "Barrier"',
            17,
            "Check its name and folder",
        ),
        ('file = "a.xlsx"\nsheet = "Barrier"', 'sheet = "Barrier"', 15, "file' is missing"),
        ("base = 2026", 'base = "soon"', 8, "a year or a date"),
        ("base = 2026", "inflation = 2", 8, 'Write "2%"'),
        ("format = 1", "format = 3", 1, "Upgrade longrate"),
        ("base = 2026", "base = 2026 2027", 8, "not valid TOML"),
    ],
)
def test_a_slip_gets_its_line_and_its_remedy(cli, project, old, new, line, remedy):
    edit(old, new)
    message = cli("value", "p.toml").error
    assert "p.toml" in message and f"line {line}" in message and remedy in message and "--" not in message


def test_a_slip_in_a_flag_is_not_laid_at_the_file(cli, project):
    for flags in (["--baseline", "Wal"], ["--cost", "Land"], ["--curve", "uk-2062"]):
        assert "p.toml" not in cli("value", "p.toml", *flags).error


def test_files_that_are_not_projects(cli, project):
    longrate.write_example("model")
    assert "is a model file" in cli("value", "model.toml").error
    assert "give it alone" in cli("value", "p.toml", "a.xlsx").error
    for text, said in [
        ("", "'format' is missing"),
        ("format = 1", "no options"),
        ("a = " + "[" * 20_000, "nests"),
    ]:
        Path("p.toml").write_text(text)
        assert said in cli("value", "p.toml").error


@pytest.mark.parametrize("name", ["~", "$HOME", "$(touch run)", "`touch run`", "*.csv", "-", "{x}", "%PATH%"])
def test_a_file_name_stays_a_name(cli, value, name):
    write("a.csv", scheme())
    Path("p.toml").write_text(f"format = 1\n[[options]]\nfile = {json.dumps(name)}\n")
    assert f"{name} was not found" in cli("value", "p.toml").error
    Path("a.csv").rename(name)
    assert list(npvs(value("p.toml")).values()) == pytest.approx([NPV])
    assert sorted(path.name for path in Path().iterdir()) == sorted([name, "p.toml"])


def test_entries_with_one_name_make_one_option(cli):
    write("costs.csv", [["Year", "Works"], [2026, 900], [2027, 300]])
    write("gains.csv", [["Year", "Works"], [2027, 200], [2028, 700]])
    entries = [
        {"name": "Wall", "file": f"{file}.csv", "lines": {"Works": keys}}
        for file, keys in (("costs", {"role": "cost"}), ("gains", {"role": "benefit", "curve": "10%"}))
    ]
    (result,) = longrate.appraise(longrate.load_project({"options": entries}), "3%").results
    assert result.npv == pytest.approx(worth([0, 200, 700], rate=0.1) - worth([900, 300]))


def test_a_line_may_differ_by_option(cli, project):
    edit('{ role = "ignore" }', '{ curve = "10%" }')
    found = npvs(longrate.appraise("p.toml", "3%").to_dict())
    assert found == pytest.approx(
        {"Wall": NPV, "Barrier": worth(AVOIDED) - worth(CAPITAL) - worth(UPKEEP, rate=0.1)}
    )


def test_a_saved_project_is_short_and_gives_its_reasons(cli):
    cli("read", longrate.write_example(), "--out", "p.toml")
    lines = [" ".join(line.split()) for line in Path("p.toml").read_text("utf-8").splitlines()]
    assert len(lines) < 60 and '# name_cells = "A5:A6,A8:A9"' in lines
    assert '"Habitat" = { role = "benefit" } # added in \'Net benefit\'' in lines
    assert '"Total costs" = { role = "ignore" } # a total' in lines


def test_the_commented_cells_give_the_same_result(cli, value):
    direct = value(longrate.write_example(), "--out", "p.toml")
    edit("# time_cells", "time_cells")
    edit("# name_cells", "name_cells")
    again = value("p.toml")
    assert (again["results"], again["unsettled"]) == (direct["results"], [])


@pytest.mark.parametrize(
    ("rows", "kind", "mark"),
    [
        ("Year,Cost,Zorp\n0,5,0\n1,0,9\n", "role", ", assumed = true"),
        ("Year;Cost\n0;1.200\n1;300\n", "decimal", "assumed = true"),
        ("Date,Cost,Benefit\n01/04/2030,1,0\n01/04/2031,0,2\n", "dates", "assumed = true"),
        ("Wall\nYear,Cost\n0,1\n1,2\n\nBarrier\nYear,Cost\n0,3\n1,4\n", "options", "assumed = true"),
    ],
)
def test_saving_a_guess_does_not_settle_it(cli, value, provisional, rows, kind, mark):
    Path("a.csv").write_text(rows)
    direct = provisional("a.csv", "--base", "2029-06-30", "--out", "p.toml")
    for found in (direct, provisional("p.toml")):
        assert {each["kind"] for each in found["unsettled"]} == {kind} and found["unsettled"][0]["effect"]
    assert (
        cli(*cli("value", "p.toml", "--curve", "3%").likeliest, "--format", "json").json["results"]
        == direct["results"]
    )
    edit(mark, "")
    assert value("p.toml", "--strict")["results"] == direct["results"]


def test_an_edited_project_is_never_lost(cli, project):
    assert "one of the inputs" in cli("value", "p.toml", "--out", "p.toml").error
    assert "kept as p.toml.bak" in cli("read", "a.xlsx", "--out", "p.toml").err
    assert Path("p.toml.bak").read_text() == PROJECT and "project" not in keys()


def test_what_a_file_cannot_hold_is_refused(cli):
    write("a.csv", scheme())
    frame = pd.DataFrame({"year": [0, 1], "cost": [1, 2]})
    for flows, curve, said in ((frame, "3%", "DataFrame"), ("a.csv", longrate.load_curve("3%"), "is built")):
        with pytest.raises(longrate.InputError, match=said):
            longrate.save(longrate.appraise(flows, curve).project, "p.toml")
    with pytest.raises(longrate.InputError, match=r"\.toml"):
        longrate.save(longrate.read("a.csv").project, "p.csv")


def test_each_front_end_words_the_remedy(cli):
    Path("a.csv").write_text("Year;Cost\n0;1.234\n1;2.345\n")
    Path("p.toml").write_text('format = 1\n[[options]]\nfile = "a.csv"\n')
    assert "--decimal comma" in cli("value", "a.csv").error
    assert 'decimal = "comma"' in cli("value", "p.toml").error
    with pytest.raises(longrate.InputError, match="decimal='comma'"):
        longrate.appraise("a.csv")


@pytest.mark.parametrize(
    ("rows", "replies", "expected"),
    [
        ("Year,Zorp,Quux,Benefit\n0,5,2,0\n1,0,0,9\n", "b\n", [2]),
        ("Year,Zorp,Quux,Benefit\n0,5,2,0\n1,0,0,9\n", "x\n--cost Zorp\nc\n", [4]),
        ("Year,Zorp,Quux,Benefit\n0,5,2,0\n1,0,0,9\n", "--cost 'Zorp\nA\n", [16]),
        ("Year;Cost\n0;1.200\n1;300\n", "b\n", [-301.2]),
        ("Wall\nYear,Cost\n0,1\n1,2\n\nBarrier\nYear,Cost\n0,3\n1,4\n", "a\n", [-3, -7]),
        ("Wall\nYear,Cost\n0,1\n1,2\n\nBarrier\nYear,Cost\n0,3\n1,4\n", "b\n", [-7]),
    ],
)
def test_the_questions_are_asked_at_a_terminal(cli, monkeypatch, rows, replies, expected):
    Path("a.csv").write_text(rows)
    monkeypatch.setattr("longrate.cli.questions.can_ask", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO(replies))
    assert "To run this again with your answers: longrate read" in cli("read", "a.csv", "--out", "p.toml").err
    assert [each.npv for each in longrate.appraise("p.toml", "0%").results] == pytest.approx(expected)


def test_enter_alone_stops_and_writes_nothing(cli, monkeypatch):
    Path("a.csv").write_text("Year,Zorp,Benefit\n0,5,0\n1,0,9\n")
    monkeypatch.setattr("longrate.cli.questions.can_ask", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    assert cli("read", "a.csv", "--out", "p.toml").code == 2 and not Path("p.toml").exists()
