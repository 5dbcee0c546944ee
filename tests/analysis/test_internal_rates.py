import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from longrate.numerics.roots import internal_rates


def rates(amounts, times=None):
    return internal_rates(
        np.array(amounts, float), np.arange(len(amounts)) if times is None else times, "annual"
    )


@pytest.mark.parametrize(
    ("amounts", "percent"),
    [
        ([-100, 230, -132], [10, 20]),
        ([-50, -100, 600, 300, -100], [-76.8895, 185.4418]),
        ([-100, *[8] * 60, *[0] * 39, -900], [1.4059, 7.8795]),
        ([-172545.848122807, *[787.735232517999] * 480], [0.384010]),
        ([1, 2, 3], []),
        ([0, 0], []),
        ([-100, 200, -101], []),
        ([-100, 100], [0]),
        ([-100, 220, -121], [10]),  # The value only touches zero.
        ([-100, 200, -100], [0]),
        ([0, -1e-9, 0, 1e9], [(1e9 - 1) * 100]),
    ],
)
def test_known_rates(amounts, percent):
    assert [100 * rate for rate in rates(amounts)] == pytest.approx(percent, abs=5e-5, rel=1e-12)


def test_close_and_repeated_roots():
    assert rates(np.poly([1.05, 1.05001, 1.2])) == pytest.approx([0.05, 0.05001, 0.2], abs=1e-8)
    assert rates(np.poly(1 + np.arange(1, 8) / 10)) == pytest.approx(np.arange(1, 8) / 10, abs=1e-6)
    assert rates(np.poly([1.5] * 3)) == pytest.approx([0.5], abs=1e-4)


@pytest.mark.study
@given(st.integers(0, 2**32), st.integers(2, 22), st.sampled_from([0, 1, 4]), st.sampled_from([1, 0.25, 7]))
def test_every_root_is_found(seed, count, spread, step):
    rng = np.random.default_rng(seed)
    amounts = rng.normal(size=count) * np.exp(spread * rng.normal(size=count))
    with mp.workdps(40):
        roots = mp.polyroots(amounts[::-1].tolist(), maxsteps=500, extraprec=200, asc=True)
        exact = sorted(
            float(mp.log(root.real)) / step for root in roots if abs(root.imag) < 1e-25 and root.real > 0
        )
    assert internal_rates(amounts, step * np.arange(count), "continuous") == pytest.approx(
        exact, rel=1e-9, abs=1e-11
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_thousand_years_against_a_fine_scan(seed):
    amounts = np.random.default_rng(seed).normal(size=1000)
    found = np.array(rates(amounts))
    grid = np.sinh(np.linspace(-5.5, 7, 20_001)) / 500
    signs = np.sign(np.polyval(amounts[::-1], np.exp(-grid)))
    crossings = grid[1:][np.diff(signs) != 0]
    inside = np.log1p(found[(found > np.expm1(grid[0])) & (found < np.expm1(grid[-1]))])
    assert inside == pytest.approx(crossings, rel=1e-3, abs=2e-6)
