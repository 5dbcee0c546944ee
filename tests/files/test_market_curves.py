"""Market curves as they are published. The rates here are made up."""

from pathlib import Path

import numpy as np
import pytest
import QuantLib

import longrate

YEARS = [*range(1, 11), 12, 15, 20, 25, 30]
PAR = [-0.5, -0.3, 0, 0.4, 0.9, 1.3, 1.6, 1.9, 2.1, 2.3, 2.6, 2.8, 2.9, 2.8, 2.7]
MANY = "\ufeffCountry,Euro,Japan\n1,3.1,0.05\n2,3.2,0.07\n3,3.3,0.09\n"
SPOT = ("--curve-kind", "spot", "--curve-compounding", "annual")


@pytest.fixture
def table(cli):
    def write(heading, rows=None):
        rows = rows or zip(YEARS, PAR, strict=True)
        Path("t.csv").write_text("\n".join([f"Maturity,{heading}", *(",".join(map(str, x)) for x in rows)]))
        return "t.csv"

    return write


@pytest.mark.parametrize(("word", "frequency"), [("annual", 1), ("semi-annual", 2), ("quarterly", 4)])
def test_par_rates_reprice_and_agree_with_quantlib(table, word, frequency):
    curve = longrate.load_curve(table(f"Swap rate (% {word})"))
    today, days, helpers = QuantLib.Date(1, 1, 2001), QuantLib.SimpleDayCounter(), []
    for year, rate in zip(YEARS, PAR, strict=True):
        factors = curve.discount(np.arange(1, year * frequency + 1) / frequency)
        assert rate / 100 / frequency * factors.sum() + factors[-1] == pytest.approx(1, abs=1e-13)
        end = today + QuantLib.Period(year, QuantLib.Years)
        schedule = QuantLib.MakeSchedule(today, end, QuantLib.Period(12 // frequency, QuantLib.Months))
        price = QuantLib.QuoteHandle(QuantLib.SimpleQuote(100))
        helpers.append(
            QuantLib.FixedRateBondHelper(price, 0, 100, schedule, [rate / 100], days, QuantLib.Unadjusted)
        )
    with QuantLib.SavedSettings():
        QuantLib.Settings.instance().evaluationDate = today
        theirs, t = QuantLib.PiecewiseLogLinearDiscount(today, helpers, days), np.linspace(0, 30, 71)
        assert curve.discount(t) == pytest.approx([theirs.discount(x) for x in t], rel=1e-10)
    assert not curve.unsettled and f"with {frequency} coupon" in curve.notes[-1]


def test_short_maturities_earn_simple_interest_and_blank_ones_are_named(table):
    curve = longrate.load_curve(table("Par (%)", [("6M", 4), ("1Y", ""), ("18M", 5)]), curve_frequency=1)
    assert curve.discount([0.5, 1.5]) == pytest.approx([1 / 1.02, (1 - 0.025 / 1.02) / 1.05])
    assert "no rate: 1." in curve.notes[-1]


def test_a_guess_at_the_coupons_outlasts_saving(table, cli):
    making = "make", "shift", table("Par yield (%)"), "--by", "0%", "--out", "made.toml"
    assert "taken to be annual" in cli(*making).questions and not Path("made.toml").exists()
    assert cli(*making, "--no-strict").code == 0
    assert "taken to be annual" in cli("curve", "made.toml").questions
    with pytest.raises(longrate.UnsettledError, match="delete this warning"):
        longrate.load_model("made.toml")


@pytest.mark.parametrize(
    ("heading", "kind", "warned"),
    [
        ("Swap rate (% annual)", "spot", True),
        ("Spot swap rate (% annual)", None, True),
        ("Zero-coupon swap rate (% annual)", None, False),
        ("Taux spot annual (% par an)", None, False),
    ],
)
def test_swap_rates_are_not_silently_zero_rates(table, heading, kind, warned):
    curve = longrate.load_curve(table(heading), kind=kind, strict=False)
    assert curve.discount(30) == pytest.approx(1.027**-30)
    assert ("curve-par" in [note.kind for note in curve.note_records]) == warned


def test_par_rates_that_no_curve_fits_are_refused(table, cli):
    assert "at year 30" in cli("curve", table("Par (%)", [(1, 1), (20, 1), (30, 9)])).error


def test_a_column_is_chosen_and_never_silently_picked(table, cli):
    Path("many.csv").write_text(MANY, "utf-8")
    assert "--curve-column" in cli("curve", "many.csv", *SPOT).error
    assert "Did you mean 'Euro'" in cli("curve", "many.csv", *SPOT, "--curve-column", "Eur").error
    assert "--curve-unit" in cli("curve", "many.csv", *SPOT, "--curve-column", "Japan").error
    run = cli("curve", "many.csv", *SPOT, "--curve-column", "euro", "--curve-nominal", "--format", "json")
    (curve,) = run.json["curves"]
    assert (curve["discount"][-1], curve["nominal"]) == (pytest.approx(1.033**-3), True)
    picked = longrate.load_curve(
        table("Rate,Other", [(1, 2, 3), (2, 2, 3)]), kind="spot", compounding="annual", strict=False
    )
    assert [note.kind for note in picked.unsettled] == ["curve-column"]


@pytest.mark.parametrize(
    ("bands", "kind"),
    [
        ([{"until": 8, "rate": "-0.8%"}, {"rate": "1%"}], "negative-rates"),
        ([{"until": 30, "rate": "-3%"}, {"rate": "1%"}], "rising-factors"),
        ([{"until": 15, "rate": "1%"}, {"until": 18, "rate": "-1%"}, {"rate": "1%"}], "rising-factors"),
        ([{"rate": "-0.01%"}], "rising-factors"),
    ],
)
def test_only_an_ordinary_negative_short_end_escapes_the_warning(bands, kind):
    result = longrate.tabulate(longrate.Steps(bands=bands), [20], compounding="annual")
    assert [note.kind for note in result.note_records] == [kind]
