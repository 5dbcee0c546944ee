"""Uncertain scales, against closed forms, enumeration and scipy's distributions."""

import itertools
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import longrate
from tests.project.making import worth, write

WORKS, AVOIDED, SMALL, FEWER = [900, 300, 0], [0, 600, 800], [400, 100, 0], [0, 250, 400]
OPTIONS = {"Wall": {"Works": WORKS, "Avoided": AVOIDED}, "Bank": {"Works": SMALL, "Avoided": FEWER}}
DRAWS = 100_000

pytestmark = pytest.mark.usefixtures("cli")


def normal(sd, mean=1.0):
    return {"distribution": "normal", "mean": mean, "sd": sd}


def event(chance, values=(0, 1)):
    return {"distribution": "discrete", "values": list(values), "probabilities": [1 - chance, chance]}


def appraised(lines, options=OPTIONS, own=None, roles=None, **keys):
    entries = []
    for name, table in options.items():
        write(f"{name}.csv", [["Year", *table], *zip(itertools.count(2026), *table.values())])
        entries.append({"name": name, "file": f"{name}.csv", "lines": (own or {}).get(name, {})})
    roles = {"Avoided": "benefit", **(roles or {})}
    names = {line for table in options.values() for line in table}
    lines = {name: {"role": roles.get(name, "cost"), **lines.get(name, {})} for name in names}
    keys = {"options": entries, "lines": lines, "curves": "3%", "draws": DRAWS, **keys}
    return longrate.appraise(longrate.load_project(keys))


def risks(*given, **keys):
    return [each["risk"] for each in appraised(*given, **keys).to_dict()["results"]]


def chance(p):
    return pytest.approx(p, abs=4 * math.sqrt(p * (1 - p) / DRAWS))


def check_normal(found, mean, sd):
    error = sd / math.sqrt(DRAWS)
    assert found["mean"] == pytest.approx(mean, abs=4 * error)
    assert (found["sd"], found["standard_error"]) == pytest.approx((sd, error), rel=0.01)
    ends = stats.norm.ppf([0.05, 0.5, 0.95], mean, sd)
    tail_error = math.sqrt(0.05 * 0.95) / stats.norm.pdf(1.645) * error
    assert [found[key] for key in ("low", "median", "high")] == pytest.approx(ends, abs=4 * tail_error)
    assert found["quantile_error"] == pytest.approx(tail_error, rel=0.35)
    assert found["chance_negative"] == chance(stats.norm.cdf(0, mean, sd))


@pytest.mark.parametrize("shared", [False, True])
def test_normal_scales_give_normal_values(shared):
    driver = {"driver": "Economy"} if shared else {}
    lines = {"Works": {"scale": normal(0.2, 1.1), **driver}, "Avoided": {"scale": normal(0.3), **driver}}
    result = appraised(lines, baseline="Bank")
    wall, bank = result.to_dict()["results"]

    def moments(costs, benefits):
        sd = abs(0.3 * benefits - 0.2 * costs) if shared else math.hypot(0.3 * benefits, 0.2 * costs)
        return benefits - 1.1 * costs, sd

    assert wall["npv"] == pytest.approx(worth(AVOIDED) - 1.1 * worth(WORKS), rel=1e-12)
    check_normal(wall["risk"], *moments(worth(WORKS), worth(AVOIDED)))
    check_normal(bank["risk"], *moments(worth(SMALL), worth(FEWER)))
    gain = moments(worth(WORKS) - worth(SMALL), worth(AVOIDED) - worth(FEWER))
    check_normal(wall["risk"]["over_baseline"], *gain)
    assert bank["risk"]["over_baseline"] is None
    assert wall["risk"]["chance_best"] == chance(stats.norm.sf(0, *gain))
    assert wall["risk"]["chance_best"] + bank["risk"]["chance_best"] == pytest.approx(1)
    assert result.risk[result.results[0]].low == wall["risk"]["low"]
    assert (wall["low"], wall["standard_error"]) == (None, 0)  # Those are the curve's.


def test_a_driver_for_each_option_makes_them_independent():
    own = {name: {"Works": {"driver": name}} for name in OPTIONS}
    wall, _ = risks({"Works": {"scale": normal(0.2)}}, own=own, baseline="Bank")
    mean = worth(AVOIDED, SMALL) - worth(WORKS, FEWER)
    check_normal(wall["over_baseline"], mean, 0.2 * math.hypot(worth(WORKS), worth(SMALL)))


def test_an_uplift_shares_its_lines_draw_and_a_scale_may_have_a_mean_of_zero():
    wall, _ = risks({"Works": {"scale": normal(0.6, 0), "uplift": "50%"}})
    check_normal(wall, worth(AVOIDED), 0.6 * 1.5 * worth(WORKS))


def test_a_risk_register_agrees_with_its_enumeration():
    register = {"Piling": ([100, 0, 0], 0.3), "Inquiry": ([0, 250, 0], 0.1), "Storm": ([0, 0, 60], 0.45)}
    options = {**OPTIONS, "Wall": {**OPTIONS["Wall"], **{name: x for name, (x, _) in register.items()}}}
    wall, bank = risks({name: {"scale": event(p)} for name, (_, p) in register.items()}, options)
    cases = sorted(
        (
            worth(AVOIDED) - worth(WORKS, *(x for (x, _), hit in zip(register.values(), hits) if hit)),  # noqa: B905
            math.prod(p if hit else 1 - p for (_, p), hit in zip(register.values(), hits, strict=True)),
        )
        for hits in itertools.product([False, True], repeat=3)
    )
    values, p = np.array(cases).T
    sure = worth(FEWER) - worth(SMALL)
    assert wall["mean"] == pytest.approx(values @ p, abs=4 * wall["standard_error"])
    points = values[np.searchsorted(p.cumsum(), [0.05, 0.5, 0.95])]
    assert [wall[key] for key in ("low", "median", "high")] == pytest.approx(points, rel=1e-12)
    assert wall["chance_negative"] == chance(p[values < 0].sum())
    assert wall["chance_best"] == chance(p[values > sure].sum())
    assert [bank[key] for key in ("low", "mean", "high", "sd")] == pytest.approx([sure, sure, sure, 0])


@pytest.mark.parametrize(
    ("kind", "keys", "theirs"),
    [
        ("uniform", {"low": 0.5, "high": 2}, stats.uniform(0.5, 1.5)),
        ("triangular", {"low": "90%", "mode": 1, "high": 1.9}, stats.triang(0.1, 0.9, 1)),
        ("triangular", {"low": 1, "mode": 1, "high": 2}, stats.triang(0, 1, 1)),
        ("beta", {"low": 1, "high": 3, "a": 0.5, "b": 4}, stats.beta(0.5, 4, 1, 2)),
        ("gamma", {"shape": 0.7, "scale": 2}, stats.gamma(0.7, scale=2)),
        ("inverse-gamma", {"shape": 9, "scale": 8}, stats.invgamma(9, scale=8)),
        ("normal", {"mean": 1, "sd": 0.5, "low": 0.8}, stats.truncnorm(-0.4, np.inf, 1, 0.5)),
        ("normal", {"mean": 1, "sd": 0.5, "high": 0.8}, stats.truncnorm(-np.inf, -0.4, 1, 0.5)),
        ("normal", {"mean": 0, "sd": 0.1, "low": 1, "high": 2}, stats.truncnorm(10, 20, 0, 0.1)),
    ],
)
def test_every_distribution_agrees_with_scipy(kind, keys, theirs):
    result = appraised({"Avoided": {"scale": {"distribution": kind, **keys}}}, {"A": {"Avoided": [1, 0]}})
    (found,) = result.results
    risk, scale = result.risk[found], found.flows.terms[0].scale
    assert found.npv == pytest.approx(theirs.mean(), rel=1e-9)
    assert risk.mean == pytest.approx(theirs.mean(), abs=4 * risk.standard_error)
    assert list(theirs.cdf([risk.low, risk.median, risk.high])) == [chance(p) for p in (0.05, 0.5, 0.95)]
    z = np.linspace(-4, 4, 77)
    assert scale.from_scores()(z) == pytest.approx(theirs.ppf(stats.norm.cdf(z)), abs=1e-5 * theirs.std())


def test_unlike_scales_with_one_driver_are_high_together():
    own = {"A": {"Works": {"scale": event(0.4)}}, "B": {"Works": {"scale": event(0.9, (1, 0))}}}
    a, b = risks({}, {name: {"Works": [10, 0]} for name in own}, own=own, baseline="A")
    assert b["over_baseline"]["chance_negative"] == 0  # B's event comes only with A's.
    assert (a["chance_best"], b["chance_best"]) == (chance(0.35), chance(0.65))


def test_the_stated_errors_match_the_spread_over_seeds():
    flows = appraised({"Works": {"scale": normal(0.2)}}).cash
    runs = [longrate.appraise(flows, draws=1000, seed=seed) for seed in range(100)]
    found = [vars(run.risk[run.results[0]]) for run in runs]
    errors = {"mean": "standard_error"} | {key: f"{key}_error" for key in ("chance_negative", "chance_best")}
    for key, error in errors.items():
        assert np.std([x[key] for x in found]) == pytest.approx(np.mean([x[error] for x in found]), rel=0.25)


def test_other_lines_options_and_their_order_leave_the_draws_alone():
    lines = {"Works": {"scale": normal(0.2)}, "Avoided": {"scale": event(0.8)}}
    wall, _ = risks(lines)
    extra = {f"Aaa {n}": [1, 1, 1] for n in range(9)}
    options = {"Extra": extra, "Wall": {"Avoided": AVOIDED, "Works": WORKS}}
    _, again = risks({**lines, **{name: {"scale": normal(0.1)} for name in extra}}, options)
    keys = ("mean", "sd", "low", "high", "chance_negative")
    assert [again[key] for key in keys] == pytest.approx([wall[key] for key in keys], rel=1e-12)
    assert risks(lines)[0] == wall
    assert risks(lines, seed=1)[0]["mean"] != wall["mean"]


def test_ties_share_the_chance_of_being_best():
    split = {"Works": [0.1, 0], "Fees": [0.2, 0], "Avoided": [0.3, 0]}
    options = {"A": split, "B": split, "C": {"Works": [0.1, 0], "Avoided": [0.1, 0]}}
    found = risks({"Works": {"scale": event(0.5, (1, 2))}}, options)
    assert [each["chance_best"] for each in found] == pytest.approx([1 / 3] * 3)
    assert [each["chance_negative"] for each in found] == [chance(0.5)] * 3


@pytest.mark.parametrize("role", ["damage", "cost"])
def test_with_only_money_out_the_smallest_is_best(role):
    options = {"Now": {"Loss": [100, 0]}, "Later": {"Harm": [80, 0]}}
    roles = dict.fromkeys(("Loss", "Harm"), role)
    _, later = risks({"Harm": {"scale": normal(0.25)}}, options, roles=roles, baseline="Now")
    assert later["chance_best"] == chance(stats.norm.cdf(1))
    check_normal(later["over_baseline"], 20, 20)


def test_each_curve_and_sensitivity_has_its_own_risk():
    sensitivities = [
        {"name": "Wider", "replaces": True, "lines": {"Works": {"scale": normal(0.4)}}},
        {"name": "Sure", "replaces": True, "lines": {"Works": {"scale": 1.2}}},
        {"name": "Steep", "curves": ["9%"], "seed": 5},
        {"name": "Dearer", "lines": {"Works": {"scale": 1.5}}},
    ]
    found = appraised({"Works": {"scale": normal(0.2)}}, curves=["3%", "6%"], sensitivities=sensitivities)
    found = found.to_dict()
    wider, sure, steep, dearer = (each["results"] for each in found["sensitivities"])
    assert sure[0]["risk"] is None
    check_normal(dearer[0]["risk"], worth(AVOIDED) - 1.5 * worth(WORKS), 1.5 * 0.2 * worth(WORKS))
    for result, sd, rate in ((found["results"][1], 0.2, 0.06), (wider[1], 0.4, 0.06), (steep[0], 0.2, 0.09)):
        works = worth(WORKS, rate=rate)
        check_normal(result["risk"], worth(AVOIDED, rate=rate) - works, sd * works)


def test_scales_that_could_mislead_are_warned_of():
    heavy = {"distribution": "inverse-gamma", "shape": 1.5, "scale": 0.5}
    result = appraised({"Avoided": {"scale": normal(1)}}, own={"Wall": {"Works": {"scale": heavy}}})
    wall, bank = map(result.risk.get, result.results)
    assert wall.standard_error == math.inf > bank.standard_error
    assert any("'Works' has no finite variance" in text for text in result.notes)
    assert any("'Avoided' is below zero in 15.9% of draws" in text for text in result.notes)
    assert any("nothing to draw" in text for text in appraised({}).notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"draws": 99}, "draws: must be greater than or equal to 100"),
        ({"draws": 10**12}, "draws: must be less than or equal to 1000000"),
        ({"draws": 1000.5}, "draws: must be a valid integer"),
        ({"seed": -1}, "is negative"),
        ({"draws": 10**6, "options": {f"O{n}": {"Works": [1, 2]} for n in range(20)}}, "20 options.*500000"),
    ],
)
def test_bad_draws_are_refused(keys, message):
    with pytest.raises(longrate.InputError, match=message):
        appraised({"Works": {"scale": normal(0.2)}}, **keys)


@pytest.mark.parametrize("flag", ["--draws", "--price-year"])
def test_a_flag_out_of_range_gets_our_own_message(cli, flag):
    write("a.csv", [["Year", "Benefit"], [2026, 1], [2027, 2]])
    run = cli("value", "a.csv", flag, "5")
    assert run.code == 2 and "must be greater than or equal to 100" in run.err


def test_risk_is_shown_and_saved():
    result = appraised({"Works": {"scale": event(0.3, (1, 2))}}, baseline="Bank", seed=7)
    for name in ("p.toml", "r.html", "r.txt"):
        longrate.save(result, name)
    assert longrate.appraise("p.toml").to_dict()["results"] == result.to_dict()["results"]
    for name in ("r.html", "r.txt"):
        text = " ".join(Path(name).read_text("utf-8").split())
        assert "own risk is not its beta" in text
        assert "100,000 draws of the uncertain scales (seed 7)" in text
        assert f"{result.risk[result.results[0]].chance_best:.1%}" in text


def test_sure_scales_do_not_load_scipy():
    longrate.save(appraised({"Works": {"scale": 1.2}}).project, "p.toml")
    code = "import longrate, sys; r = longrate.appraise('p.toml'); r.to_dict(); r.document();"
    code += "assert 'scipy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
