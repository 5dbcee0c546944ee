"""A result that rests on a guess says so first, once, in every output."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import longrate
from longrate.cli.output import Output
from longrate.core.notes import answer, note, question
from longrate.core.settings import Setting, worded
from longrate.flags import as_flag
from tests.report.making import with_damages


def guessed(result, count=1):
    as_cost = replace(answer("Cost", Setting("costs", ("L",))), effect="12")
    guesses = (
        question("role", f"Line <{i}> counts as a benefit.", [as_cost], line="L") for i in range(count)
    )
    return replace(result, note_records=(note("other", "Something else."), *guesses))


@pytest.fixture(params=["appraisal", "curve"])
def result(request):
    return with_damages() if request.param == "appraisal" else longrate.tabulate("3%", compounding="annual")


def test_every_file_and_view_says_so_first(result, tmp_path):
    result = guessed(result)
    for name in ("r.txt", "r.html", "r.svg", "r.xlsx", "r.json"):
        longrate.save(result, tmp_path / name)
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets[0]
    views = [(tmp_path / name).read_text() for name in ("r.txt", "r.html")]
    for text in (*views, repr(result), result._repr_html_(), sheet["A2"].value):
        assert text.count("counts as a benefit. Cost: 12 [") == 1
        assert text.index("Provisional") < text.index("counts as a benefit") < text.index("Under ")
    assert "<0>" not in views[1] + result._repr_html_()
    assert "Provisional: " in (tmp_path / "r.svg").read_text()
    found = json.loads((tmp_path / "r.json").read_text())
    (asked,) = found["unsettled"]
    assert (asked["kind"], asked["line"], asked["assumed"]) == ("role", "L", "Line <0> counts as a benefit.")
    assert [(each["label"], each["effect"]) for each in asked["answers"]] == [("Cost", "12")]
    assert found["note_records"][0] == {
        "kind": "other",
        "level": "note",
        "text": "Something else.",
        "place": "",
    }


def test_the_terminal_lists_the_first_few(result, capsys):
    with worded(as_flag):
        Output().emit(guessed(result, 9))
        out, err = capsys.readouterr()
        assert out.startswith("Provisional: this answer rests on 9 ") and "4 more: see --details" in out
        assert (out.count("[--cost L]"), err) == (5, "Note: Something else.\n")
        Output(details=True).emit(guessed(result, 9))
        assert capsys.readouterr().out.count("[--cost L]") == 9
        Output(format="csv").emit(guessed(result))
        out, err = capsys.readouterr()
        assert err.startswith("Provisional") and err.count("Line <0>") == 1 and "Provisional" not in out


def test_a_settled_result_does_not(result, cli):
    longrate.save(result, "r.html")
    assert "Provisional" not in repr(result) + Path("r.html").read_text()
    assert result.to_dict()["unsettled"] == []
