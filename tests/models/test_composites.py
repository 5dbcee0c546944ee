"""Curves made from curves: their factors, their parts, and what passes through them."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import QuantLib
from scipy import stats
from scipy.integrate import quad

import longrate
from longrate import Converted, Flat, InputError, Mixture, Shift, Splice
from longrate.files.cells.sources import Upload, only_files

T = np.array([0, 0.3, 1, 17, 20, 24.6, 30, 33.3, 60, 125])
TODAY, DAYS = QuantLib.Date(1, 1, 2001), QuantLib.SimpleDayCounter()
RATES = "Maturity,Spot rate (% annual)\n1,2\n10,3\n30,2.5\n"


def theirs(curve):
    """A QuantLib curve through the same yearly factors."""
    dates = [TODAY + QuantLib.Period(year, QuantLib.Years) for year in range(126)]
    return QuantLib.YieldTermStructureHandle(
        QuantLib.DiscountCurve(dates, curve.discount(range(126)).tolist(), DAYS)
    )


def test_a_mixture_of_flat_curves_is_an_uncertain_rate():
    rates, t = [-0.01, 0.02, 0.07], [0, 1e-3, 1, 100, 1e5]
    mixed = Mixture(parts=[Flat(rate=r, compounding="continuous") for r in rates], weights=[1, 4, 5]).curve()
    rate = {"distribution": "discrete", "values": rates, "probabilities": [0.1, 0.4, 0.5]}
    expected = longrate.UncertainRate(rate=rate).curve()
    assert mixed.log_discount(t) == pytest.approx(expected.log_discount(t), rel=1e-10)
    assert mixed.long_rate(compounding="continuous") == -0.01


def test_a_mixture_says_which_part_rules_and_leaves_out_one_with_no_weight():
    curve = Mixture(parts=["5%", "1%", "ou-uk-history", "uk-2026"], weights=["99%", "1%", 0, 0]).curve()
    assert curve.notes[0].endswith("rules the far end: 1.000%, that of 1%.")
    assert (curve.horizon, curve.interval(10), len(curve.notes)) == (math.inf, None, 1)


@pytest.mark.parametrize(("at", "until"), [(20, 20), (20, 40), (0, 77.7), (29.99, 30.5)])
def test_a_splice_integrates_its_blend_of_forward_rates(at, until):
    def forward(t):
        near = math.log(1.03 if t <= 30 else 1.025 if t <= 75 else 1.0225)
        far = 0.04 / (1 + 0.02 * t)
        return near + (far - near) * (np.clip((t - at) / (until - at), 0, 1) if until > at else t > at)

    far = {"model": "uncertain-rate", "rate": {"distribution": "gamma", "shape": 2, "scale": 0.02}}
    t = np.append(T, 300)
    expected = [-quad(forward, 0, end, points=[at, until, 30, 75], epsabs=1e-13)[0] for end in t]
    curve = Splice(near="uk-2026", far=far, at=at, until=until).curve()
    assert curve.log_discount(t) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("compounding", ["annual", "continuous"])
def test_a_shift_agrees_with_quantlib(compounding):
    how = QuantLib.Compounded if compounding == "annual" else QuantLib.Continuous
    spread = QuantLib.QuoteHandle(QuantLib.SimpleQuote(-0.007))
    base = theirs(longrate.load_curve("uk-2026"))
    expected = QuantLib.ZeroSpreadedTermStructure(base, spread, how, QuantLib.Annual)
    curve = Shift(part="uk-2026", by="-0.7%", compounding=compounding).curve()
    assert curve.discount(T) == pytest.approx([expected.discount(t) for t in T], rel=1e-12)


def test_conversion_agrees_with_quantlib_and_undoes_itself():
    real, inflation = longrate.load_curve("uk-2026"), longrate.load_curve("uk-2003-health")
    nominal = Converted(part="uk-2026", to="nominal", inflation="uk-2003-health")
    expected = QuantLib.CompositeZeroYieldStructure(theirs(real), theirs(inflation), lambda a, b: a + b)
    assert nominal.curve().discount(T) == pytest.approx([expected.discount(t) for t in T], rel=1e-12)
    back = Converted(part=nominal, to="real", inflation="uk-2003-health").curve()
    assert back.log_discount(T) == pytest.approx(real.log_discount(T), abs=1e-14)
    assert (nominal.curve().nominal, back.nominal) == (True, False)


def test_beta_reaches_the_rates_and_not_inflation():
    risky = Flat(rate="1%", risk_premium="2%", name="risky", beta=2)
    model = Converted(part=Mixture(parts=[risky, "3%"]), to="nominal", inflation=risky.replace(beta=0))
    assert model.curve(1).discount(10) == pytest.approx(1.03**-10 * 1.01**-10)
    assert model.curve().discount(10) == pytest.approx((1.05**-10 + 1.03**-10) / 2 * 1.01**-10)
    assert model.replace(beta=1).curve().discount(10) == model.curve(1).discount(10)
    assert (model.curve().beta, model.curve(0).beta) == (2, 0)
    assert "3% has no notion of risk, so it ignores beta." in model.curve(1).notes
    assert "risky 2, risky 0" in " ".join(Mixture(parts=[risky, risky.replace(beta=0)]).curve().notes)


def fitted(spread, count):
    """A continuous rate of 3%, whose draws are normal, and in ascending order."""
    draws = stats.norm.ppf((np.arange(count) + 0.5) / count, 0.03, spread)
    return Flat(rate=0.03, compounding="continuous", fit={"draws": {"rate": draws.tolist()}})


@pytest.mark.parametrize("count", [300, 500])
def test_different_fits_are_independent_whatever_their_numbers_of_draws(count):
    curve = Splice(near=fitted(0.003, 500), far=fitted(0.004, count), at=10).curve()
    assert curve.interval(20) == pytest.approx(stats.norm.interval(0.9, -0.6, 0.05), abs=0.003)


def test_a_mixtures_interval_is_that_of_its_draws():
    curve = Mixture(parts=[fitted(0.003, 50), fitted(0.01, 30), "2%"], weights=[3, 2, 1]).curve()
    logs = [draw.log_discount([1, 100]) for draw in curve.draws]
    np.testing.assert_allclose(curve.interval([1, 100]), np.quantile(logs, [0.05, 0.95], axis=0), atol=1e-12)
    assert curve.interval(100)[0] == pytest.approx(curve.interval([100])[0][0])


def test_one_fit_moves_together_wherever_it_stands():
    one, other = fitted(0.003, 500), fitted(0.004, 300)
    twice = Splice(near=one, far=Mixture(parts=[one, one]), at=10).curve()
    assert twice.interval(20) == pytest.approx(one.curve().interval(20), rel=1e-12)
    there = Converted(part=one, to="nominal", inflation=other)
    back = Converted(part=there, to="real", inflation=other).curve()
    assert back.interval(20) == pytest.approx(one.curve().interval(20), abs=1e-3)


def test_a_part_cancels_against_itself_on_another_line():
    one, other = fitted(0.003, 200), fitted(0.004, 300)
    flows = pd.DataFrame({"year": [0, 20], "A gain": [0, 2], "B gain": [0, -1]})
    result = longrate.appraise(flows, Mixture(parts=[one, other]), curve_for={"B gain": one}).results[0]
    assert [result.low, result.high] == pytest.approx(np.exp(other.curve().interval(20)), rel=1e-3)


def test_errors_of_different_simulations_add_in_squares():
    names = ["freeman-aadl", "groom-state-space"]
    first, second = (x.discount(100) * x.standard_error(100) for x in map(longrate.load_curve, names))
    curve = Mixture(parts=[*names, names[0], "3%"]).curve().extended()
    expected = math.hypot(first / 2, second / 4)
    assert curve.discount(100) * curve.standard_error(100) == pytest.approx(expected)
    flows = pd.DataFrame({"year": [0, 100], "Gain": [0, 1]})
    assert longrate.appraise(flows, curve).results[0].standard_error == pytest.approx(expected)


@pytest.mark.parametrize("seed", [0, 1])
def test_like_models_on_one_seed_err_together(seed):
    model = longrate.load_model("newell-pizer-random-walk").replace(years=20, simulated=None)
    parts = (
        model.simulate("rejection", 4000),
        model.replace(start=0.041).simulate("rejection", 4000, seed=seed),
    )
    errors, curve = [x.discount(20) * x.standard_error(20) / 2 for x in parts], Mixture(parts=parts).curve()
    expected = math.hypot(*errors) if seed else sum(errors)
    assert curve.discount(20) * curve.standard_error(20) == pytest.approx(expected, rel=0.01)


def model_file(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(f"format = 1\n{text}\n")


def test_a_made_file_stands_alone_with_its_parts_warnings_and_sources(cli):
    model_file("in/own.toml", 'model = "shift"\npart = "rates.csv"\nby = "1%"')
    Path("in/rates.csv").write_text(RATES)
    assert "own.toml" in cli("make", "shift", "in/own.toml", "--by", "1%", "--out", "in/own.toml").error
    assert [x.name for x in longrate.load_curve("in/own.toml").inputs] == ["own.toml", "rates.csv"]
    parts = "in/own.toml", "ou-uk-history"
    assert cli("make", "mixture", *parts, "--weights", "3,1", "--curve-real", "--out", "mix.toml").code == 0
    Path("in").rename("gone")
    curve, part = longrate.load_curve("mix.toml"), longrate.load_curve("ou-uk-history")
    assert curve.discount(10) == pytest.approx(0.75 * 1.04**-10 + 0.25 * part.discount(10))
    assert set(part.notes) < set(curve.notes) and part.source in curve.source and curve.name == "mix"


@pytest.mark.parametrize(
    ("arguments", "factor"),
    [
        ("splice 4% -1% --at 4", 1.04**-4 * 0.99**-6),
        ("shift 4% --by -1%", 1.03**-10),
        ("converted 4% --curve-nominal --to real --inflation 2%", (1.04 / 1.02) ** -10),
        ("smith-wilson 4% --last-liquid 5 --ultimate-rate 4% --alpha 0.1", 1.04**-10),
    ],
)
def test_make_writes_each_kind(cli, arguments, factor):
    assert cli("make", *arguments.split(), "--out", "made.toml", "--out", "made.csv").code == 0
    assert longrate.load_curve("made.csv").discount(5) == pytest.approx(
        longrate.load_curve("made.toml").discount(5)
    )
    assert longrate.load_curve("made.toml").discount(10) == pytest.approx(factor)


@pytest.mark.parametrize("file", ["made.csv", "made.xlsx"])
@pytest.mark.parametrize(("part", "to"), [("4%", "nominal"), ("4% --curve-nominal", "real")])
def test_a_written_table_is_still_nominal_or_real(cli, file, part, to):
    assert cli("make", "converted", *part.split(), "--to", to, "--inflation", "2%", "--out", file).code == 0
    assert longrate.load_curve(file).nominal == (to == "nominal")


def test_a_project_finds_its_parts_from_anywhere_and_is_saved_elsewhere(cli):
    model_file(
        "in/project.toml",
        'curves = [{ model = "splice", near = { file = "rates.csv" }, far = "2%", at = 10 }]\n'
        '[[options]]\nfile = "flows.csv"\n[lines]\n'
        '"B gain" = { curve = { model = "mixture", parts = ["rates.csv"] } }',
    )
    Path("in/rates.csv").write_text(RATES)
    Path("in/flows.csv").write_text("year,A gain,B gain\n0,0,0\n30,1,2\n")
    assert cli("value", "in/project.toml", "--out", "saved.toml", "--out", "book.xlsx").code == 0
    expected = 1.03**-10 * 1.02**-20 + 2 * 1.025**-30
    assert longrate.appraise("saved.toml").results[0].npv == pytest.approx(expected)


def test_earlier_flows_run_back_at_the_first_rate():
    flows = pd.DataFrame({"year": [2020, 2030], "Gain": [1, 0]})
    curve = Splice(near=Shift(part="uk-2026", by="1%"), far="weitzman-2001", at=30)
    assert longrate.appraise(flows, curve, base=2025, past="compound").results[0].npv == pytest.approx(
        1.04**5
    )


def test_with_only_some_files_nothing_else_is_read(cli):
    Path("rates.csv").write_text(RATES)
    model = Upload("m.toml", b'format = 1\nmodel = "mixture"\nparts = ["rates.csv"]')
    with (
        only_files([model]),
        pytest.raises(InputError, match=r"^m.toml: parts\[1\]: The file rates.csv is needed"),
    ):
        longrate.load_model("m.toml")
    with only_files([model, Upload("rates.csv", b"year,factor\n1,0.5\n")]):
        assert longrate.load_curve("m.toml").discount(1) == 0.5


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('model = "shift"\nby = 0\npart = "bad.toml"', "bad.toml includes itself"),
        ('model = "shift"\nby = 0\npart = "deep/0.toml"', "nested more than 10 deep"),
        ('model = "shift"\nby = 0\npart = "wide/0.toml"', "more than 200 parts"),
        (f'model = "mixture"\nparts = {["1%"] * 5000}', "more than 200 parts"),
        ('model = "mixture"\nparts = "1%"', "give a list"),
        ('model = "mixture"\nparts = ["1%", "uk-2062"]', "parts[2]: There is no curve named"),
        ('model = "mixture"\nparts = ["1%", "2%"]\nweights = [-1, 2]', "weights[1]: must be greater"),
        ('model = "mixture"\nparts = ["1%", "2%"]\nweights = [0, 0]', "add up to zero"),
        ('model = "mixture"\nparts = ["1%", "2%"]\nweights = [1]', "one for each"),
        ('model = "mixture"\nparts = ["1%", "uk-2026"]\nnominal = true', "1% is nominal and uk-2026 is real"),
        ('model = "shift"\nby = 0\npart = "uk-2026"\nnominal = true', "its parts make this curve real"),
        ('model = "shift"\nby = "-200%"\npart = "1%"', "to -100%"),
        ('model = "splice"\nnear = "uk-2026"\nfar = "1%"\nat = 100\nuntil = 126', "its horizon, year 125"),
        ('model = "splice"\nnear = "2%"\nfar = "1%"\nat = 10\nuntil = 0', "Put them in order"),
        ('model = "converted"\npart = "2%"\nto = "real"\ninflation = "2%"', "2% is real already"),
    ],
    ids=lambda text: text[-20:],
)
def test_refusals(cli, keys, message):
    for n in range(12):
        model_file(f"deep/{n}.toml", f'model = "shift"\nby = 0\npart = "{n + 1}.toml"')
        model_file(
            f"wide/{n}.toml", f'model = "mixture"\nparts = {[f"{n + 1}.toml" if n < 7 else "1%"] * 50}'
        )
    model_file("bad.toml", keys)
    assert message in cli("curve", "bad.toml").error


def test_depth_is_limited_in_python_too():
    keys = {"model": "mixture", "parts": []}
    keys["parts"].append(keys)
    with pytest.raises(InputError, match="10 deep"):
        longrate.load_model(keys)
    model = Flat(rate=0)
    for _ in range(10):
        model = Mixture(parts=[model])
    with pytest.raises(InputError, match="10 deep"):
        Mixture(parts=[model])
