import numpy as np
import pandas as pd
import pytest

import longrate
from longrate import discount_paths

RNG = np.random.default_rng(0)
YEARS = np.arange(2020, 2061)
C = RNG.lognormal(10, 0.2, (30, 1)) * np.exp(RNG.normal(0.02, 0.03, (30, 41)).cumsum(axis=1))
D = RNG.normal(3, 2, (30, 41))
W = RNG.random(30)
RULE = {"impatience": 0.01, "risk_aversion": 1.5}
BY_PATH = (D * np.exp(-0.01 * (YEARS - 2020)) * (C / C[:, :1]) ** -1.5).sum(axis=1)


def first(*arguments, **keywords):
    return discount_paths(*arguments, **{"years": YEARS, **keywords}).results[0]


def long_table():
    path, year = np.meshgrid([f"p{i}" for i in range(30)], YEARS, indexing="ij")
    return pd.DataFrame(
        {"Trial": path.ravel(), "Year": year.ravel(), "damages": D.ravel(), "consumption": C.ravel()}
    )


def test_the_formula():
    found, factors = first(D, C, RULE), np.exp(-0.01 * (YEARS - 2020)) * (C / C[:, :1]) ** -1.5
    assert found.value == pytest.approx(BY_PATH.mean())
    assert found.certainty_equivalent == pytest.approx(np.average(BY_PATH, weights=C[:, 0] ** -1.5))
    assert found.standard_error == pytest.approx(BY_PATH.std(ddof=1) / 30**0.5)
    assert found.effective_paths == pytest.approx(BY_PATH.sum() ** 2 / (BY_PATH**2).sum())
    assert found.quantiles[0.05] == pytest.approx(np.sort(BY_PATH)[1])
    assert found.covariance == pytest.approx(
        sum(np.cov(x, y, bias=True)[0, 1] for x, y in zip(D.T, factors.T, strict=True))
    )
    assert found.last_decades_share == pytest.approx((D * factors)[:, -30:].sum() / BY_PATH.sum())


def test_no_risk_aversion_is_flat_discounting():
    flat = longrate.Flat(rate=0.02, compounding="continuous")
    expected = longrate.present_value(D, YEARS - 2020, flat).mean()
    assert [
        each.value for each in discount_paths(D, C, ["ramsey:2%,0", flat], years=YEARS).results
    ] == pytest.approx([expected] * 2)


def test_whole_weights_repeat_paths():
    counts = RNG.integers(0, 4, 30)
    weighted, repeated = (
        first(D, C, RULE, weights=counts),
        first(D.repeat(counts, 0), C.repeat(counts, 0), RULE),
    )
    assert (weighted.value, weighted.certainty_equivalent) == pytest.approx(
        (repeated.value, repeated.certainty_equivalent)
    )
    frames = (pd.DataFrame(values, columns=YEARS) for values in (D, C))
    assert first(*frames, RULE, weights=counts).value == pytest.approx(weighted.value)


def test_the_emission_year():
    later = first(D[:, 10:], C[:, 10:], RULE, years=YEARS[10:])
    assert first(D, C, RULE, emission_year=2030, remaining=True).certainty_equivalent == pytest.approx(
        later.certainty_equivalent
    )


def test_uneven_steps_are_the_users_choice():
    kept = [0, 1, 5, 20, 40]
    damages, consumption = np.tile(YEARS - 2000.0, (3, 1)), np.tile(1.02 ** (YEARS - 2020.0), (3, 1))
    sparse = (damages[:, kept], consumption[:, kept], RULE)
    with pytest.raises(longrate.InputError, match="2021 to 2025.*between='interpolate'"):
        first(*sparse, years=YEARS[kept])
    assert first(*sparse, years=YEARS[kept], between="interpolate").value == pytest.approx(
        first(damages, consumption, RULE).value
    )
    totals = first(damages * np.isin(np.arange(41), kept), consumption, RULE).value
    assert first(*sparse, years=YEARS[kept], between="totals").value == pytest.approx(totals)


def test_damages_past_a_curves_horizon_are_shown_apart():
    curve = longrate.Steps(bands=[{"until": 30, "rate": 0}])
    found = first(D, C, curve, extend=False)
    assert (found.value, found.beyond_horizon) == pytest.approx((D[:, :31].sum() / 30, D[:, 31:].sum() / 30))


def test_shuffled_rows_change_nothing():
    table = long_table().assign(weight=W.repeat(41))
    one, other = (discount_paths(rows, rows) for rows in (table, table.sample(frac=1, random_state=1)))
    assert one.to_dict() == other.to_dict()


def test_the_limit_is_checked_before_any_work():
    huge = np.broadcast_to(1.0, (300_000, 300))
    with pytest.raises(longrate.InputError, match="limit"):
        discount_paths(huge, huge, years=np.arange(300))


def simulated(name, count=40_000):
    """Log growth over 100 years from the definition of one of Gollier's models."""
    rng = np.random.default_rng(1)
    if name == "gollier-uncertain-trend":
        steps = rng.normal(rng.uniform(0, 0.03, (count, 1)), 0.04, (count, 100))
    else:
        struck = rng.random((count, 100)) < rng.choice([0.012, 0.022], (count, 1))
        steps = rng.normal(np.where(struck, -0.39, 0.025), np.where(struck, 0.25, 0.02))
    return np.exp(np.column_stack([np.zeros(count), steps.cumsum(axis=1)])), rng.lognormal(0, 0.3, (count, 1))


@pytest.mark.parametrize(("name", "gamma"), [("gollier-uncertain-trend", 2), ("gollier-disasters", 0.8)])
def test_paths_from_golliers_models_recover_his_rates(name, gamma):
    consumption, noise = simulated(name)
    model = longrate.load_model(name).replace(risk_aversion=gamma)
    rule = {"impatience": model.impatience, "risk_aversion": gamma}
    found = first(noise * consumption**1.3, consumption, rule, years=np.arange(101), compounding="continuous")
    assert [h.t for h in found.horizons] == [10, 30, 50, 100]
    for h in found.horizons:  # 24 comparisons in all: 3.5 errors each is a 1% test of them together.
        safe, risky = (model.curve(beta).spot_rate(h.t, compounding="continuous") for beta in (0, 1.3))
        assert h.safe_rate == pytest.approx(safe, abs=3.5 * h.safe_rate_error)
        assert h.risky_rate == pytest.approx(risky, abs=3.5 * h.risky_rate_error)
        assert h.beta == pytest.approx(1.3, abs=3.5 * h.beta_error)
        assert max(h.safe_rate_error, h.risky_rate_error, h.beta_error / 50) < 3e-4


def test_calibration_recovers_the_rule_behind_the_target():
    target = longrate.load_model("gollier-uncertain-trend").replace(impatience=0.005)
    found = discount_paths(
        None, simulated("gollier-uncertain-trend")[0], years=np.arange(101), calibrate=target
    )
    assert found.calibration.impatience == pytest.approx(0.005, abs=0.001)
    assert found.calibration.risk_aversion == pytest.approx(2, abs=0.05)
    assert "match gollier-uncertain-trend" in found.document().answer


def test_a_few_paths_that_carry_the_mean_get_a_warning():
    damages = np.ones((1000, 41))
    damages[:3] = 1e4
    assert "a few paths carry the mean" in " ".join(
        discount_paths(damages, np.ones((1000, 41)), years=YEARS).notes
    )


def test_the_presets_are_the_published_ones(data):
    impatience, risk_aversion = pd.read_csv(
        data / "published" / "epa_2023_rho_eta.csv", index_col=0
    ).to_numpy()
    rules = [
        {"impatience": rho, "risk_aversion": eta} for rho, eta in zip(impatience, risk_aversion, strict=True)
    ]
    ours, theirs = (
        [r.value for r in discount_paths(D, C, each, years=YEARS).results] for each in (None, rules)
    )
    assert ours == pytest.approx(theirs, rel=1e-12)
