"""Both methods against the reference values, the exact curve, and each other."""

import threading

import numba
import numpy as np
import pytest

import longrate
from tests.models.fisher_cases import BOUNDED, REFERENCE, UNBOUNDED, assert_agrees

METHODS = ["particles", "rejection"]
YEARS, LOGS, ERRORS = np.array([list(point.values()) for point in REFERENCE["points"]]).T


@pytest.fixture(scope="module")
def curves():
    return {method: BOUNDED.simulate(method) for method in METHODS}


def warnings_of(curve):
    return [str(note) for note in curve.note_records if note.level == "warning"]


@pytest.mark.parametrize(("method", "until"), [("particles", 400), ("rejection", 300)])
def test_the_reference_curve(curves, method, until):
    curve, used = curves[method], until >= YEARS  # Past 300 years rejection warns that it cannot be trusted.
    assert_agrees(curve, YEARS[used], LOGS[used], ERRORS[used])
    assert curve.share_kept == pytest.approx(REFERENCE["share_of_paths_kept"], abs=0.002)
    assert (curve.method, curve.seed, curve.horizon) == (method, 0, 400)
    assert curve.short_rate(compounding="continuous") == 0.04
    assert f"{100 * curve.share_kept:.3g}% of paths are kept" in curve.notes[0]


def test_the_methods_agree_in_every_year(curves):
    years, other = np.arange(1, 251), curves["rejection"]
    assert_agrees(curves["particles"], years, other.log_discount(years), other.standard_error(years))


def test_the_methods_agree_where_few_paths_are_kept():
    model, years = longrate.load_model("freeman-ccr").replace(years=250), np.arange(10, 151, 10)
    paper = model.simulate("rejection", paths=30_000)
    ours = model.simulate()
    assert_agrees(ours, years, paper.log_discount(years), paper.standard_error(years))
    assert ours.share_kept == pytest.approx(paper.share_kept, rel=0.04)


def test_rejection_keeps_the_papers_paths_and_warns_where_few_carry_the_mean(curves):
    assert 300_000 <= curves["rejection"].paths < 310_000
    (warning,) = warnings_of(curves["rejection"])
    assert "few paths carry the mean" in warning and 200 < int(warning.split()[3]) < 400
    assert not warnings_of(BOUNDED.replace(years=100).simulate("rejection", paths=50_000))


def test_particles_meet_the_target_with_smooth_forward_rates(curves):
    curve, years = curves["particles"], np.arange(1, 401)
    assert 0.005 < curve.standard_error(years).max() <= 0.01 and not warnings_of(curve)
    jitter = np.diff(curve.forward_rate(years - 1, years, compounding="continuous"), 2)
    assert np.abs(jitter[10:-10]).max() < 3e-4


def test_replicates_average_to_the_curve(curves):
    curve, years = curves["particles"], np.arange(401.0)
    factors = np.array([each.discount(years) for each in curve.replicates])
    np.testing.assert_allclose(factors.mean(axis=0), curve.discount(years), rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "changes", [{}, {"start": None, "slope": 0.9}, {"intercept_error": 0.006, "slope": 1.1, "years": 83}]
)
def test_simulation_agrees_with_the_exact_curve(method, changes):
    model = UNBOUNDED.replace(**{"years": 120, **changes})
    years, curve = np.arange(1, model.years + 1), model.simulate(method, paths=200_000, seed=1)
    assert_agrees(curve, years, model.curve().log_discount(years))
    assert curve.share_kept == 1


def test_particles_reach_an_exact_factor_that_rare_paths_carry():
    model, years = UNBOUNDED.replace(intercept_error=0.01336), np.array([10, 100, 200, 400])
    assert_agrees(model.simulate(), years, model.curve().log_discount(years))


def test_particles_warn_when_they_miss_the_target(monkeypatch):
    monkeypatch.setattr("longrate.numerics.simulation.engine._FAIR_TRIAL", 100_000)
    model = UNBOUNDED.replace(slope=0.541)
    curve = model.simulate()
    assert curve.log_discount(400) < model.curve().log_discount(400) - 1
    few_paths, target_missed = warnings_of(curve)
    assert "carry the mean" in few_paths and "gave up" in target_missed


@pytest.mark.study
def test_the_reported_error_is_the_real_spread():
    runs = [BOUNDED.simulate(paths=50_000, seed=seed) for seed in range(40)]
    years = np.array([100, 400])
    logs = np.array([run.log_discount(years) for run in runs])
    ratio = np.mean([run.standard_error(years) for run in runs], axis=0) / logs.std(axis=0, ddof=1)
    assert (ratio > 1 / 1.5).all() and (ratio < 1.5).all()
    noise = np.hypot(logs.std(axis=0) / np.sqrt(len(runs)), ERRORS[[2, 5]])
    assert (abs(logs.mean(axis=0) - LOGS[[2, 5]]) < 4 * noise).all()


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_alone_fixes_the_numbers(method, monkeypatch):
    def run(threads, seed=3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        curve = BOUNDED.replace(years=90).simulate(method, paths=150_000, seed=seed)
        return [each.log_discount(np.arange(91)).tolist() for each in (curve, *curve.replicates)]

    assert run(1) == run(2) == run(7) != run(2, seed=4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bounds", [(0.039, 0.041), (0.025, 0.055)])
def test_bounds_that_keep_almost_nothing(method, bounds):
    rounds = []
    with pytest.raises(longrate.ModelError, match="Almost no path is kept.*Widen the bounds"):
        BOUNDED.replace(bounds=bounds).simulate(method, progress=rounds.append)
    assert len(rounds) == 1


def test_a_start_on_the_bound_is_within_it():
    for start in np.linspace(0.01, 0.09, 7):
        assert BOUNDED.replace(start=start, bounds=(start, 0.1), years=1).simulate(paths=1).share_kept == 1


@pytest.mark.parametrize("method", METHODS)
def test_progress_rises_to_the_end(method):
    shares = []
    BOUNDED.replace(years=50).simulate(method, paths=700_000, progress=shares.append)
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 1


def test_an_interruption_leaves_nothing_running():
    def interrupt(share):
        raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        BOUNDED.simulate(paths=10**9, progress=interrupt)
    assert threading.active_count() == before


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "particle"}, "Did you mean 'particles'"),
        ({"paths": 0}, "number of paths"),
        ({"paths": 2.5}, "number of paths"),
        ({"seed": -1}, "seed"),
        ({"target_error": 0}, "target_error"),
        ({"target_error": 1}, "0.01 is 1%"),
        ({"target_error": float("nan")}, "finite"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(longrate.InputError, match=message):
        BOUNDED.simulate(**settings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shock_covariance": [[0.47, -0.33], [-0.33, 0.38]]}, "fractions and not percentages"),
        ({"shock_covariance": [[1e80, 0], [0, 1]]}, "too large"),
        ({"years": 5000}, "too long to simulate"),
    ],
)
def test_models_beyond_the_engine(changes, message):
    with pytest.raises(longrate.ModelError, match=message):
        UNBOUNDED.replace(**changes).simulate()
