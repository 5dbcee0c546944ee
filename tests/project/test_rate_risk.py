"""Duration, convexity and key rates, against closed forms and against valuing again at moved rates."""

import math
import re

import numpy as np
import pytest

import longrate
from longrate.report.html import html_text
from tests.project.making import write

pytestmark = pytest.mark.usefixtures("cli")


def valued(columns, curves, first=2026, **keys):
    years = range(first, first + len(next(iter(columns.values()))))
    write("a.csv", [["Year", *columns], *zip(years, *columns.values(), strict=True)])
    return longrate.appraise("a.csv", curves, **keys)


def flat(rate, **keys):
    return {"model": "flat", "rate": math.expm1(rate), **keys}


def test_an_annuity_has_its_closed_forms():
    n, i = 120, 0.035
    v = 1 / (1 + i)
    value = (1 - v**n) / i
    first = (value / v - n * v**n) / i  # The increasing annuity.
    second = (2 * first - value - n**2 * v ** (n + 1)) / (1 - v)
    found = valued({"Benefit": [1] * n}, i, timing="end").to_dict()["results"][0]["rate_risk"]
    assert (found["duration"], found["convexity"]) == pytest.approx((first / value, second / value), 1e-12)
    assert sum(key["change"] for key in found["key_rates"]) == pytest.approx(-first / 1e4, 1e-12)
    assert found.pop("lines")["Benefit"]["change"] == pytest.approx(found["change"])


@pytest.mark.parametrize("nominal", [False, True])
def test_lines_and_options_agree_with_valuing_again(nominal):
    columns = {"Cost (real)": [500] * 6 + [9] * 54, "Benefit (real)": [0] * 5 + [150] * 55}

    def at(h):
        lines = {"Cost (real)": {"uplift": "20%", "delay": 1}, "Benefit (real)": {"curve": flat(0.01 + h)}}
        keys = {"base": 2029, "origin": 2020, "past": "compound", "timing": "middle", "inflation": "2%"}
        return valued(columns, flat(0.04 + h, nominal=nominal), lines=lines, **keys).results[0]

    h = 1e-5
    down, here, up = ({**each.lines, None: each.npv} for each in map(at, (-h, 0, h)))
    result = at(0)
    for name, risk in {**result.line_rate_risks, None: result.rate_risk}.items():
        slope, bend = (up[name] - down[name]) / (2 * h), (up[name] + down[name] - 2 * here[name]) / h**2
        assert (risk.duration, risk.change) == pytest.approx((-slope / here[name], slope / 1e4), 1e-6)
        assert risk.convexity == pytest.approx(bend / here[name], 1e-5)
        assert sum(key.change for key in risk.key_rates) == pytest.approx(risk.change, 1e-12)


def test_key_rates_agree_with_moving_one_point_of_the_curve():
    amounts, t = np.random.default_rng(0).normal(50, 100, 351).round(), np.arange(351.0)
    result = valued({"Benefit": amounts}, "uk-2003").results[0]
    keys, factors = [key.t for key in result.rate_risk.key_rates], longrate.load_curve("uk-2003").discount(t)
    for key in result.rate_risk.key_rates:
        rise = np.interp(t, keys, [1e-7 * (each == key.t) for each in keys])
        up, down = (amounts @ (factors * np.exp(-sign * rise * t)) for sign in (1, -1))
        assert key.change == pytest.approx((up - down) / 2 * 1000, 1e-6)


def test_one_payment_falls_on_the_maturities_either_side():
    risk = valued({"Benefit": [0] * 12 + [1e4]}, "0%").results[0].rate_risk
    assert dict(risk.key_rates) == pytest.approx({1: 0, 2: 0, 5: 0, 10: -0.8 * 12, 20: -0.2 * 12})


def test_a_value_of_zero_has_a_change_but_no_duration():
    result = valued({"Cost": [100, 0, 0], "Benefit": [0, 0, 106.09]}, "3%")
    risk = result.results[0].rate_risk
    assert (risk.duration, risk.convexity, risk.change) == (None, None, pytest.approx(-0.02))
    assert result.results[0].line_rate_risks["Benefit"].duration == pytest.approx(2)


def test_convexity_and_key_rates_are_in_the_report_of_a_provision_alone():
    appraisal = html_text(valued({"Cost": [100, 0, 0], "Benefit": [0, 0, 150]}, "3%"), None)
    assert "Change for +1 bp" in appraisal and not re.search("(?i)convexity|key rate", appraisal)
    provision = html_text(valued({"Repair costs": [0, 50, 0], "Removal costs": [0, 0, 150]}, "3%"), None)
    assert "Convexity" in provision and "Key rates by line" in provision


def test_flows_that_are_all_sunk_have_no_rate_risk():
    risk = valued({"Benefit": [1, 2]}, "3%", base=2040).results[0].rate_risk
    assert (risk.duration, risk.change) == (None, 0)
