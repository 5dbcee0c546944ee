"""The steps that a line keeps, against products written out here."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import longrate

pytestmark = pytest.mark.usefixtures("cli")


def appraised(**line):
    """2024 is sunk and 2030 is empty, so neither needs the index, which covers only 2025 to 2027."""
    Path("a.csv").write_text("Year,Benefit\n2024,7\n2025,10\n2026,20\n2030,0\n")
    Path("index.csv").write_text("Year,Index\n2025,100\n2026,110\n2027,125\n")
    keys = {"base": 2025, "past": "sunk", "deflator": "index.csv", "price_year": 2025, "interpolate": False}
    return longrate.appraise("a.csv", "10%", lines={"Benefit": line}, strict=False, **keys).results[0]


def test_each_step_leads_to_the_amounts_that_are_discounted():
    result = appraised(price=3, growth="5%", prices="nominal", scale=2, uplift="20%")
    (steps,) = result.flows.steps
    assert steps.priced == approx([0, 30, 60, 0])
    assert steps.grown == approx([0, 30, 63, 0])
    assert steps.converted == approx([0, 30, 63 / 1.1, 0])
    assert steps.scaled == approx([0, 60, 126 / 1.1, 0])
    assert steps.uplift == approx([0, 12, 25.2 / 1.1, 0])
    assert steps.times.factors(result.scheme.curve) == approx([0, 1, 1 / 1.1, 1.1**-5])
    assert result.npv == approx(1.2 * (60 + 126 / 1.1**2))


def test_a_year_that_the_index_lacks_has_no_deflator():
    (steps,) = appraised(prices="nominal").flows.steps
    assert steps.deflators_at_every_time() == approx([np.nan, 1, 1 / 1.1, np.nan], nan_ok=True)


def test_a_delayed_line_keeps_a_row_for_each_time_in_its_file():
    (steps,) = appraised(prices="nominal", delay=1).flows.steps
    assert list(steps.times.labels) == [2025, 2026, 2027, 2031]
    assert steps.converted == approx([7, 10 / 1.1, 20 / 1.25, 0])


def test_a_flow_that_is_due_needs_its_year_in_the_index():
    with pytest.raises(longrate.InputError, match="runs from 2025 to 2027, and 2028 is needed"):
        appraised(prices="nominal", delay=2)
