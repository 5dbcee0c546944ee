"""`longrate read`."""

import csv
import io
from pathlib import Path

import longrate
from tests.files.making import text

FILES = Path(__file__).parent / "samples"


def test_cash_flows_show_roles_and_what_was_set_aside(cli):
    rows = [" ".join(row.split()) for row in cli("read", FILES / "years_across.csv").out.splitlines()]
    assert "Maintenance cost its name 2026 2031 -252.00" in rows
    assert "'Total costs' a total" in rows and "Unit: £000. Prices: not stated." in rows


def test_json_holds_the_values_as_written(cli):
    Path("a.csv").write_text("Year,Works,Benefit,Net\n2031,2,,-2\n2030,1,5,4\n")
    found = cli("read", "a.csv", "--cost", "works", "--format", "json").json
    assert (found["format"], found["times"]) == (1, [2030, 2031])
    assert found["columns"] == {"Works": [1, 2], "Benefit": [5, None]}
    assert found["roles"] == {"Works": "cost", "Benefit": "benefit"}
    assert found["set_aside"] == [{"what": "'Net'", "why": "a net line"}]


def test_series_and_flags(cli):
    Path("a.csv").write_text("When;x;y\n01/02/1990;1,234;.\n01/08/1990;2,234;7\n")
    flags = ["--time", "when", "--decimal", "comma", "--dates", "day-first", "--column", "x"]
    found = cli("read", "a.csv", "--annual", *flags, "--format", "json").json
    assert found["times"] == [1990] and found["columns"] == {"x": [1.734]}
    assert "1990-02-01" in cli("read", "a.csv", *flags).out


def test_a_series_that_runs_into_the_future(cli):
    Path("a.csv").write_text("date,yield\n2090-01-01,3\n2090-02-01,.\n2090-03-01,4\n")
    assert cli("read", "a.csv", "--format", "json").json["columns"] == {"yield": [3, None, 4]}


def test_refusals(cli):
    assert "'tbc'" in cli("read", FILES / "refuse_text_amount.csv").error
    assert "--anual" in cli("read", FILES / "clean.csv", "--anual").error
    assert "one kind" in cli("read", FILES / "clean.csv", "--annual", "--interpolate").error
    assert cli("read").error


def test_users_words_stay_words(cli):
    Path("a.csv").write_text("Year,=1+1,[bold]Fee\x1b[2J,Total \x1b[31m\n2030,1,2,3\n")
    shown = cli("read", "a.csv", "--details", "--no-strict")
    assert "[bold]Fee" in shown.out and "\x1b" not in shown.out + shown.err
    assert (
        next(csv.reader(io.StringIO(cli("read", "a.csv", "--format", "csv", "--no-strict").out)))[1]
        == "'=1+1"
    )


def test_the_python_twin():
    result = longrate.read([text("year,cost\n2030,1\n", "a.csv"), text("year,cost\n2031,2\n", "b.csv")])
    assert result.to_dict()["columns"] == {"a: cost": [1, None], "b: cost": [None, 2]}
    assert result.to_frame()["time"].tolist() == [2030, 2031]
