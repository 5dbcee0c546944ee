"""A user's own curve."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import longrate
from longrate import curve_from
from longrate.core.piecewise import flat_curve


@pytest.mark.parametrize(
    "function",
    [
        lambda t: np.exp(-0.03 * t),
        lambda t: math.exp(-0.03 * t),
        lambda t: [math.exp(-0.03 * year) for year in t],
        lambda t: np.exp(-0.03 * t * t / t) if t < 50 else 1 / math.exp(0.03 * t),
    ],
)
def test_functions_of_arrays_and_of_numbers(function):
    curve = curve_from(function)
    assert curve.discount([0, 1, 100]) == pytest.approx(np.exp([0, -0.03, -3]))
    assert curve.spot_rate(0, compounding="continuous") == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (0.03, "not a function"),
        (lambda t: 0.03, "not rates"),
        (lambda t: 1 - t / 50, "gives -1 at year 100"),
        (lambda t: math.sqrt(1 - t / 50), "no discount factor at year 100"),
        (lambda t: None, "no discount factor"),
    ],
)
def test_refusals(function, message):
    with pytest.raises(longrate.LongrateError, match=message):
        curve_from(function).discount([1, 100])


class Doubled(longrate.Flat):
    def _curve(self, beta):
        return flat_curve(2 * self.rate)


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize(
    "own", [curve_from(lambda t: np.exp(-0.04 * t), 80.5, nominal=True), Doubled(rate=0.02, nominal=True)]
)
def test_it_is_saved_as_a_table_that_loads_again(own, mixed, tmp_path):
    longrate.save(longrate.Mixture(parts=[own]) if mixed else own, tmp_path / "own.toml")
    curve = longrate.load_curve(tmp_path / "own.toml")
    assert curve.discount([0.5, 80.5]) == pytest.approx(np.exp([-0.02, -3.22]))
    assert curve.nominal and f"up to year {curve.horizon:g}" in curve.notes[-1]


def test_a_built_part_keeps_its_beta():
    with pytest.raises(longrate.InputError, match="beta is fixed"):
        longrate.Mixture(parts=[longrate.load_curve("gollier-climate")]).curve(beta=0)


def test_curves_on_one_set_of_axes_have_their_own_colours_and_labels():
    axes = Figure().subplots()
    for item in (curve_from(lambda t: 1.01**-t), "-1%", [curve_from(lambda t: 1.02**-t), "uk-2026"]):
        longrate.plot(item, axes)
    legend = axes.get_legend()
    assert [text.get_text() for text in legend.texts] == ["own curve", "-1%", "own curve (2)", "uk-2026"]
    assert len({line.get_color() for line in legend.get_lines()}) == 4
