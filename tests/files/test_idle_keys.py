"""A key for reading that would have no effect is an error. All the files are made up."""

from pathlib import Path

import pytest

import longrate
from tests.files.making import lines, read, refusal, text, workbook

TABLE = "Year,Cost\n2026,5\n2027,6\n"
IDLE = {"sheet": "Data", "dates": "day-first", "short_years": "calendar", "year_ranges": "totals"}


@pytest.mark.parametrize(("key", "value"), [*IDLE.items(), ("periods", "quarters")])
def test_a_key_that_suits_nothing_in_the_file(key, value, cli):
    Path("a.csv").write_text(TABLE)
    flag = f"--{key.replace('_', '-')}"
    assert f"{flag} has no effect" in cli("value", "a.csv", "--curve", "3%", flag, value).error
    assert "has no effect" in refusal(TABLE, **{key: value})


def test_it_need_suit_only_one_of_several_files():
    book = workbook({"Data": [["Year", "Cost"], [2026, 1], [2027, 2]]}, name="other.xlsx")
    assert len(read([text(TABLE), book], sheet="Data").options) == 2


def test_a_stored_project_that_holds_one_still_runs(cli):
    Path("a.csv").write_text(TABLE)
    Path("p.toml").write_text('format = 1\ncurves = ["0%"]\n[[options]]\nfile = "a.csv"\nsheet = "Data"\n')
    assert longrate.appraise("p.toml").results[0].npv == -11
    assert "has no effect" in cli("value", "p.toml", "--dates", "day-first").error


def test_to_say_that_skipped_years_have_no_flows_settles_dots():
    assert lines(read("Year,Cost\n2030,10\n…,…\n2033,40", interpolate=False)) == {"Cost": [-10, -40]}
