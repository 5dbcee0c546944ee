"""What was released keeps working. These tests guard compatibility; they are no evidence of correctness.

Each JSON file here records one release, and is never edited.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import longrate
from tests.release.surface import PARTS

RELEASES = [json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))]
READING = {"sheet": None, "columns": (), "time": "year", "decimal": "point", "dates": None}
SAMPLE = {"start": 1880, "end": 2010, "exclude": [1881], "country": None, "seed": 1, "command": "fit"}
RATES = {"long": "long_rate", "prices": "cpi", "units": "percent", "prices_are": "index"}
SIMULATION = {"start_rate": "3%", "years": 10, "method": "particles", "paths": 4000, "target_error": 0.01}
LOG_RATE = {**RATES, **SIMULATION, "real": False, "maturity": 10, "smooth": 3}


@pytest.mark.parametrize("part", PARTS)
def test_nothing_released_is_gone(part):
    today = PARTS[part]()
    for release in RELEASES:
        for name, entries in release[part].items():
            offered = {*today[name], *(f"{entry}!" for entry in today[name])}  # What was required may not be.
            assert [entry for entry in entries if entry not in offered] == [], name
            assert [entry for entry in today[name] if entry.endswith("!") and entry not in entries] == [], (
                name
            )


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return lambda name: longrate.write_example(name, tmp_path_factory.mktemp(name))


def has(item, names):
    assert [name for name in names.split() if not hasattr(item, name)] == []


def is_result(result):
    assert all(type(note) is str for note in result.notes) and isinstance(result.notes, tuple)
    assert result.to_dict()["format"] == 1 and len(result.to_frame()) and "<table" in result._repr_html_()


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("fit_ou", {**RATES, "replications": 100}),
        ("fit_growth", {"impatience": "1%"}),
        ("fit_fisher", {**RATES, **SIMULATION}),
        ("fit_newell_pizer", {**LOG_RATE, "form": "random-walk"}),
        ("fit_state_space", LOG_RATE),
        ("fit_regime_switching", LOG_RATE),
    ],
)
def test_fits_take_the_keywords_that_their_signatures_did_not_list(example, name, keywords):
    fit = getattr(longrate, name)(example("history"), **READING, **SAMPLE, **keywords, progress=print)
    is_result(fit)
    assert longrate.load_model(fit) is fit.model and fit.model.fit.command == "fit"
    has(next(iter(fit.estimates.values())), "value low high")


def test_results_keep_their_attributes(example):
    flows = longrate.read_cashflows(example("flood-defence"))
    appraisal = longrate.appraise(flows, "uk-2026")
    has(
        appraisal.results[0],
        "option curve npv lines complete beyond_horizon standard_error low high pv_costs pv_benefits bcr irr "
        "equivalent_rate equivalent_annual_value",
    )
    table = longrate.steps("weitzman-2001")
    has(table, "model worst_error worst_annuity_error")
    paths = longrate.discount_paths(np.ones((3, 4)), np.ones((3, 4)), years=range(4), calibrate="2%")
    has(paths.results[0], "rule value certainty_equivalent standard_error effective_paths quantiles")
    has(paths.results[0], "covariance last_decades_share horizons")
    has(paths.calibration, "impatience risk_aversion target worst_error")
    beta = longrate.climate_beta(draws=100)
    has(beta, "beta standard_error local")
    series = longrate.read_series(example("history"))
    has(series, "times columns")
    curve = longrate.load_curve("freeman-aadl")
    has(curve, "horizon name beta nominal notes")
    assert curve.notes and all(type(note) is str for item in (curve, flows, series) for note in item.notes)
    for result in (appraisal, table, paths, beta, longrate.list_catalog(), longrate.read(example("history"))):
        is_result(result)
