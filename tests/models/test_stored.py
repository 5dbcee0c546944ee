"""The curve that a model file keeps."""

import hashlib
import re
import subprocess
import sys

import numpy as np
import pytest

import longrate
from tests.models.fisher_cases import BOUNDED, assert_agrees

SHORT = BOUNDED.replace(years=130)

PARAMETERS = (
    '{"intercept":0.5,"model":"state-space","persistence_memory":1.0,"persistence_volatility":0.03,'
    '"start":0.04,"start_persistence":0.6,"volatility":0.01,"years":3}'
)
FIRST_FORMAT = f"""
format = 1
model = "state-space"
intercept = 0.5
volatility = "1%"
persistence_memory = 1
persistence_volatility = 0.03
start = "4%"
start_persistence = 0.6
years = 3

[simulated]
digest = "{hashlib.sha256(PARAMETERS.encode()).hexdigest()}"
method = "particles"
seed = 0
paths = 4096
share_kept = 1.0
log_discount = ["-0.04 -0.07", "-0.11"]
replicate_years = "1 3"
replicates = ["0 0.002", "0 -0.002"]
"""


@pytest.fixture(scope="module")
def stored():
    return SHORT.with_simulation(seed=5)


def test_a_file_in_the_first_format_opens(tmp_path):
    (tmp_path / "old.toml").write_text(FIRST_FORMAT)
    curve = longrate.load_curve(tmp_path / "old.toml")
    assert curve.log_discount([1, 2, 2.5, 3]) == pytest.approx([-0.04, -0.07, -0.09, -0.11])
    assert curve.standard_error([1, 2, 3]) == pytest.approx([0, 0.001, 0.002], rel=1e-5)


def test_a_saved_curve_is_the_simulated_one_with_its_errors(stored, tmp_path):
    longrate.save(stored, tmp_path / "model.toml")
    kept, fresh, years = longrate.load_curve(tmp_path / "model.toml"), SHORT.simulate(seed=5), np.arange(131)
    np.testing.assert_allclose(kept.log_discount(years), fresh.log_discount(years), atol=1e-7)
    np.testing.assert_allclose(kept.standard_error(years), fresh.standard_error(years), rtol=0.1)
    np.testing.assert_allclose(
        np.mean([each.discount(years) for each in kept.replicates], 0), kept.discount(years)
    )
    assert (kept.paths, kept.seed, kept.method) == (fresh.paths, 5, "particles")
    assert kept.share_kept == pytest.approx(fresh.share_kept, rel=1e-3)
    late = [each.extended().standard_error(200) for each in (kept, fresh)]
    assert late[0] == pytest.approx(late[1], rel=0.05)


def test_errors_carry_through_to_present_values(cli, tmp_path):
    (tmp_path / "flows.csv").write_text("year,benefit\n" + "".join(f"{year},1\n" for year in range(131)))
    found = []
    for seed in range(25):
        longrate.save(SHORT.with_simulation(paths=20_000, seed=seed), "model.toml")
        (result,) = cli("value", "flows.csv", "--curve", "model.toml", "--format", "json").json["results"]
        found.append((result["npv"], result["standard_error"]))
    values, errors = np.array(found).T
    assert 1 / 1.5 < errors.mean() / values.std(ddof=1) < 1.5


@pytest.mark.parametrize(
    "changes", [{"slope": 0.8151}, {"years": 129}, {"bounds": (-0.04, 0.1)}, {"start": None}]
)
def test_a_stale_curve_is_refused_and_the_remedy_works(stored, changes):
    changed = stored.replace(**changes)
    with pytest.raises(longrate.ModelError, match=r"other parameters.*with_simulation"):
        changed.curve()
    assert changed.with_simulation(paths=1).curve().horizon == changed.years


def test_words_can_change_without_making_it_stale(stored):
    renamed = stored.replace(
        name="mine", description="Ours", source="Us", caveat="Mind.", beta=1, nominal=True
    )
    assert renamed.curve().discount(100) == stored.curve().discount(100)


def test_on_the_command_line_deleting_a_stale_table_is_enough(cli, stored, tmp_path):
    longrate.save(stored, "model.toml")
    text = (tmp_path / "model.toml").read_text().replace("slope = 0.815", "slope = 0.8151")
    (tmp_path / "model.toml").write_text(text)
    assert "delete the [simulated] table" in cli("curve", "model.toml").error
    (tmp_path / "model.toml").write_text(text.partition("[simulated]")[0])
    assert "simulated now" in cli("curve", "model.toml").err
    years, before = np.array([10, 100]), stored.curve()
    assert_agrees(
        longrate.load_curve("model.toml"), years, before.log_discount(years), before.standard_error(years)
    )


def test_warnings_are_stored_too():
    notes = BOUNDED.with_simulation("rejection", paths=5000).curve().notes
    assert any("few paths carry the mean" in note for note in notes)


@pytest.mark.parametrize(
    ("old", "new"),
    [("-0.07", "nan"), ("-0.07", "x"), (" -0.07", ""), ('"1 3"', '"3 1"'), ('"1 3"', '""'), ("0 0.002", "0")],
)
def test_a_damaged_table(old, new, tmp_path):
    (tmp_path / "bad.toml").write_text(FIRST_FORMAT.replace(old, new))
    with pytest.raises(longrate.InputError, match=re.escape("Delete the [simulated] table")):
        longrate.load_curve(tmp_path / "bad.toml")


def test_stored_and_exact_curves_load_nothing_heavy():
    script = (
        "import sys, longrate\n"
        "for name in ('freeman-aadl', 'newell-pizer-random-walk', 'groom-state-space'):\n"
        "    longrate.load_curve(name).standard_error(400)\n"
        "changes = dict(bounds=None, slope_error=0, transition_covariance=None)\n"
        "longrate.load_model('freeman-aadl').replace(**changes).curve()\n"
        "print([name for name in ('numba', 'scipy', 'pandas', 'statsmodels') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
