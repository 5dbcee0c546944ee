"""A setting that could change nothing is refused, unless a project file holds it."""

from pathlib import Path

import pytest

import longrate

YEARS, DATES = "Year,Cost,Benefit\n0,9,0\n1,0,10\n", "Date,Cost,Benefit\n2020-05-01,9,0\n2021-05-01,0,10\n"
IDLE = [
    (DATES, "timing", "middle"),
    (DATES, "year_start", "04-01"),
    (YEARS, "year_start", "04-01"),
    (YEARS, "past", "compound"),
    (YEARS, "rank_by", "annual-value"),
    (YEARS, "extend", True),
    (YEARS, "beta", 1.3),
]


@pytest.mark.parametrize(("text", "key", "value"), IDLE, ids=[each[1] for each in IDLE])
def test_it_is_an_error(both, text, key, value):
    assert f"--{key.replace('_', '-')} has no effect" in both.run(text, "3%", {key: value}).error
    with pytest.raises(longrate.InputError, match=f"`{key}` has no effect"):
        longrate.appraise("flows.csv", "3%", **{key: value})


def test_a_project_file_still_runs(both):
    entry = f'[[options]]\nfile = "{both.file(DATES)}"\n'
    Path("p.toml").write_text(f'format = 1\ncurves = ["0%"]\ntiming = "end"\n{entry}')
    assert both.npv("p.toml", None) == 1
    assert "has no effect" in both.run("p.toml", None, {}).err
    assert "has no effect" in both.run("p.toml", None, {"timing": "middle"}).error


def test_a_setting_may_be_for_a_sensitivity_alone(both):
    tests = [{"name": "Green Book", "curves": ["uk-2026"]}]
    assert longrate.appraise(both.file(YEARS), "0%", extend=True, sensitivities=tests).results[0].npv == 1
