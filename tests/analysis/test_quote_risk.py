"""The change in value when one market quote rises, and the curve is built again."""

from pathlib import Path

import pytest
import QuantLib

import longrate

QUOTES = {1: 2.1, 2: 2.3, 5: 2.6, 10: 2.9, 15: 3.1, 20: 3.2, 30: 3.15}
PAYMENTS = {3: 400, 12: 700, 18: 900, 29: 300}
TABLE = {"file": "rates.csv"}
MADE = {
    "smith-wilson": {"part": TABLE, "last_liquid": 20, "ultimate_rate": "3.3%", "alpha": 0.12},
    "solvency-ii": {"part": TABLE, "ultimate_rate": "3.3%", "alpha": 0.11, "weights": {20: 0.6, 30: 0.4}},
    "splice": {"near": TABLE, "far": "4%", "at": 15, "until": 25, "nominal": True},
    "mixture": {"parts": [TABLE, {"model": "shift", "part": TABLE, "by": "1%"}]},
    "converted": {"part": TABLE, "to": "real", "inflation": "2%"},
}

pytestmark = pytest.mark.usefixtures("cli")


def write(name, heading, rows):
    Path(name).write_text("\n".join([heading, *(f"{t},{x}" for t, x in rows.items())]))
    return name


def valued(curve, heading="Annual nominal swap rate (%)", raised=(), payments=PAYMENTS, **keys):
    write("rates.csv", f"Maturity,{heading}", {t: x + 0.01 * (t in raised) for t, x in QUOTES.items()})
    flows = write("pay.csv", "Year,Payments", payments)
    return longrate.appraise(flows, curve, base=0, interpolate=False, **keys).results[0]


def test_quantlib_agrees():
    today, days = QuantLib.Date(1, 1, 2001), QuantLib.SimpleDayCounter()

    def theirs(raised):
        helpers = []
        for year, rate in QUOTES.items():
            schedule = QuantLib.MakeSchedule(
                today, today + QuantLib.Period(f"{year}Y"), QuantLib.Period("6M")
            )
            price, coupon = (
                QuantLib.QuoteHandle(QuantLib.SimpleQuote(100)),
                rate / 100 + 1e-4 * (year in raised),
            )
            helpers.append(
                QuantLib.FixedRateBondHelper(price, 0, 100, schedule, [coupon], days, QuantLib.Unadjusted)
            )
        curve = QuantLib.PiecewiseLogLinearDiscount(today, helpers, days)
        return sum(amount * curve.discount(float(t)) for t, amount in PAYMENTS.items())

    risk = valued(TABLE, "Semi-annual nominal swap rate (%)").rate_risk
    with QuantLib.SavedSettings():
        QuantLib.Settings.instance().evaluationDate = today
        expected = {year: theirs([year]) - theirs([]) for year in QUOTES}
        assert risk.all_quotes == pytest.approx(theirs(QUOTES) - theirs([]), abs=1e-7)
    assert {each.t: each.change for each in risk.quotes} == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("heading", ["Annual nominal swap rate (%)", "Nominal spot rate (% continuous)"])
@pytest.mark.parametrize("kind", MADE)
def test_it_is_what_editing_the_quote_does(kind, heading):
    keys = {"curve": {"model": kind, **MADE[kind]}, "payments": PAYMENTS | {70: 5000}}
    if kind in ("mixture", "converted"):
        keys["extend"] = True
    before = valued(heading=heading, **keys)
    expected = [valued(heading=heading, raised=[t], **keys).npv - before.npv for t in QUOTES]
    changes = [each.change for each in before.rate_risk.quotes]
    assert changes == pytest.approx(expected, abs=1e-6)
    together = valued(heading=heading, raised=QUOTES, **keys).npv - before.npv
    assert before.rate_risk.all_quotes == pytest.approx(together, abs=1e-6)


@pytest.mark.parametrize("kind", MADE)
def test_they_add_up_to_first_order(kind):
    """A basis point over 30 years is 0.3%, and the second order is that share of the first."""
    risk = valued({"model": kind, **MADE[kind]}).rate_risk
    assert sum(each.change for each in risk.quotes) == pytest.approx(risk.all_quotes, rel=0.003)


def test_they_add_up_where_alpha_was_searched_for():
    risk = longrate.appraise(longrate.write_example("provision")).results[0].rate_risk
    assert sum(each.change for each in risk.quotes) == pytest.approx(risk.all_quotes, rel=0.003)


@pytest.mark.parametrize("caveat", [None, "'x' is read as spot rates in percent, with annual compounding."])
def test_an_extension_can_turn_the_sign(cli, caveat):
    part = {
        "model": "table",
        "t": [10, 15, 20],
        "discount": [1.03**-t for t in (10, 15, 20)],
        "caveat": caveat,
    }
    longrate.save(longrate.SmithWilson(part=part, last_liquid=20, ultimate_rate=0.033, alpha=0.1), "c.toml")
    command = "value", write("far.csv", "Year,Payments", {60: 1_000_000}), "--curve", "c.toml"
    risk = cli(*command, "--format", "json").json["results"][0]["rate_risk"]
    assert (round(risk["quotes"][1]["change"]), risk["quotes"][1]["t"]) == (580, 15)
    assert (round(risk["all_quotes"]), round(risk["change"])) == (-425, -929)
    text = cli(*command, "--details").out
    assert text.index("Rate risk by market quote") < text.index("Convexity") and "15-year spot" in text


@pytest.mark.parametrize("is_stored_without_the_key", [False, True])
def test_a_saved_curve_keeps_its_par_quotes(is_stored_without_the_key):
    direct = valued(TABLE, "Semi-annual nominal swap rate (%)").rate_risk
    keys = longrate.load_model(TABLE).to_dict()
    if is_stored_without_the_key:
        del keys["quoted"]
    longrate.save(longrate.load_model(keys), "saved.toml")
    assert valued("saved.toml").rate_risk.quotes == direct.quotes


def test_a_schedule_has_no_quotes():
    risk = valued("uk-2026").rate_risk
    assert (risk.quotes, risk.all_quotes, risk.inflation) == ((), None, None)
