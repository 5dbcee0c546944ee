"""A curve that was loaded provisionally keeps its question in a valuation. The rates are made up."""

from pathlib import Path

import pytest

import longrate


@pytest.mark.parametrize("load", [longrate.load_curve, longrate.load_model])
def test_an_answer_that_cannot_reach_a_curve_does_not_show_its_doubt_harmless(cli, load):
    Path("par.csv").write_text("Maturity,Par yield (%)\n1,2\n30,5\n")
    Path("flows.csv").write_text("Year,Benefit\n0,0\n20,100\n")
    with pytest.raises(longrate.UnsettledError, match="load it again"):
        longrate.appraise("flows.csv", load("par.csv", strict=False))
