"""What leads under the EPA's rules, and looking results up. Made-up paths against sums written out."""

import math
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import longrate
from longrate import InputError, discount_paths

TWO = Path(__file__).parents[1] / "files" / "paths" / "paths_two.csv"
RHO, ETA = 0.001972641562389354, 1.2444589479616779
RNG = np.random.default_rng(0)
YEARS, T = np.arange(2020, 2061), np.arange(41)
C = RNG.lognormal(10, 0.3, (40, 1)) * np.exp(RNG.normal(0.0145, 0.01, (40, 41)).cumsum(axis=1))
SECTORS = {"health": C / 1e4 * RNG.lognormal(size=(40, 1)), "farms": RNG.normal(1, 2, (40, 41))}
D = sum(SECTORS.values())


def equivalent(damages, consumption=C, weights=1.0):
    """As MimiGIVE has it: the mean in utility, over the mean marginal utility in the emission year."""
    utility = (damages * consumption**-ETA * np.exp(-RHO * T[: damages.shape[1]])).sum(axis=1)
    return np.mean(weights * utility) / np.mean(weights * consumption[:, 0] ** -ETA)


def growing(rate):
    return np.tile(np.exp(rate * T), (40, 1))


@pytest.mark.parametrize(
    "rule", [(), ("--rule", "epa-2023-2"), ("--rule", "epa-2023-2.5", "--rule", "epa-2023-2")]
)
def test_the_central_rules_certainty_equivalent_leads(cli, rule):
    expected = math.exp(-RHO) * (100 * 10**-ETA + 400 * 40**-ETA) / (10**-ETA + 40**-ETA)
    flags = "paths", "--damages", TWO, "--consumption", TWO, *rule
    assert f"{expected:.3f}" == "145.075"
    assert cli(*flags).out.startswith("Under epa-2023-2, the certainty equivalent is 145.075,")
    found = cli(*flags, "--format", "json").json
    central = found["results"][min(1, len(found["results"]) - 1)]
    assert (found["lead"], central["statistic"]) == ("epa-2023-2", "certainty_equivalent")
    assert central["value"] == pytest.approx(250 * math.exp(-RHO)) and central["covariance"] == 0


def test_another_rule_that_is_named_first_leads_with_its_mean():
    answer = discount_paths(TWO, TWO, ["ramsey:0%,1", "epa-2023-2"]).document().answer
    assert answer.startswith("Under ramsey:0%,1, the expected value is 250.000")


def test_each_sector_has_its_certainty_equivalent(tmp_path):
    weights = RNG.random(40)
    found = discount_paths(SECTORS, C, years=YEARS, weights=weights)
    expected = {name: equivalent(damages, weights=weights) for name, damages in SECTORS.items()}
    assert found.to_dict()["results"][1]["sector_certainty_equivalents"] == pytest.approx(expected)
    assert found.to_frame()["certainty_equivalent_sector_farms"][1] == pytest.approx(expected["farms"])
    table = found.document().tables[1]
    assert table.title == "Certainty equivalent by sector"
    assert table.rows[1][1::2] == pytest.approx([*expected.values(), sum(expected.values())])
    assert found.document().charts[1].traces[0].y[1] == pytest.approx(sum(expected.values()))
    longrate.save(found, tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"]["B6"].value == pytest.approx(
        sum(expected.values())
    )


def test_its_standard_error_is_the_jackknifes():
    c = RNG.lognormal(10, 0.5, (600, 1)) * np.ones(3)
    sectors = {"a": c / 2e4 * RNG.lognormal(0, 0.3, (600, 1)), "b": RNG.normal(1, 1, (600, 3))}
    found = discount_paths(sectors, c, "epa-2023-2", years=YEARS[:3])["epa-2023-2"]
    errors = [found.certainty_equivalent_error, *found.sector_certainty_equivalent_errors.values()]
    for error, d in zip(errors, [sum(sectors.values()), *sectors.values()], strict=True):
        without_one = [equivalent(np.delete(d, i, 0), np.delete(c, i, 0)) for i in range(600)]
        assert error == pytest.approx(np.std(without_one) * 599**0.5, rel=0.02)


def test_a_few_poor_paths_that_carry_it_get_a_warning():
    consumption = np.full((200, 2), 1e4)
    consumption[:2] = 1
    found = discount_paths(np.ones((200, 2)), consumption, ["epa-2023-2", "ramsey:0%,1.2"], years=YEARS[:2])
    (warning,) = (each for each in found.note_records if each.kind == "few-paths")
    assert warning.place == "epa-2023-2" and "200 count as 2.0" in warning.text


def test_a_rate_far_from_the_rules_name_is_said_first_and_the_offer_mends_it(cli):
    for name, values in (("d.csv", D), ("c.csv", growing(0.03))):
        pd.DataFrame(values, columns=YEARS).to_csv(name)
    flags = "paths", "--damages", "d.csv", "--consumption", "c.csv"
    said = " ".join(cli(*flags).out.split())
    assert f"{math.expm1(RHO + ETA * 0.03):.1%}" == "4.0%"
    assert said.startswith(
        "These paths give a 10-year rate of 4.0% under epa-2023-2, not the 2% in its name."
    )
    assert "give --calibrate epa-2023-2. Under epa-2023-2, the certainty equivalent" in said
    mended = cli(*flags, "--calibrate", "epa-2023-2")
    assert mended.out.startswith("Under the rule calibrated to epa-2023 at 2%, the certainty equivalent is")
    value = (D.mean(axis=0) * np.exp(-0.02 * T)).sum()  # With sure growth, the rate is 2% throughout.
    assert f" is {value:.3f}," in mended.out
    both = " ".join(cli(*flags, "--calibrate", "epa-2023-2", "--rule", "epa-2023-2").out.split())
    assert "4.0% under" in both and f" is {value:.3f}," in both and "--calibrate" not in both


@pytest.mark.parametrize(("rate", "is_far"), [(0.014, True), (0.016, False), (0.024, False), (0.026, True)])
def test_far_is_over_half_a_point(rate, is_far):
    found = discount_paths(D, growing((rate - RHO) / ETA), ["epa-2023-2", "ramsey:5%,2"], years=YEARS)
    assert [each.place for each in found.note_records if each.kind == "near-term-gap"] == [
        "epa-2023-2"
    ] * is_far


@pytest.mark.parametrize(
    "rule",
    [
        "ramsey:1.5%,1.45,annual",
        {"impatience": 0.015, "risk_aversion": 1.45, "compounding": "annual"},
        longrate.Ramsey(impatience="1.5%", risk_aversion=1.45, compounding="annual"),
    ],
)
def test_impatience_may_compound_yearly(rule):
    factors = (C[:, :1] / C) ** 1.45 / 1.015**T
    found = discount_paths(D, C, rule, years=YEARS)
    result = found["ramsey:1.5%,1.45,annual"]
    assert result.values == pytest.approx((D * factors).sum(axis=1), rel=1e-12)
    assert result.curve.discount(T) == pytest.approx(factors.mean(axis=0), rel=1e-12)
    assert result.horizons[0].safe_rate == pytest.approx(factors[:, 10].mean() ** -0.1 - 1)
    assert "compounds annually" in found.document().conventions[1]


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("ramsey:1%,1,monthly", "1.5,annual"),
        ("ramsey:1%", "1.5,annual"),
        ({"impatience": "-100%", "risk_aversion": 1, "compounding": "annual"}, "above -100%"),
    ],
)
def test_a_bad_rule(rule, said):
    with pytest.raises(InputError, match=said):
        discount_paths(D, C, rule, years=YEARS)


def test_results_are_looked_up_by_rule_and_emission_year():
    found = discount_paths({2020: D, 2030: D[:, 10:]}, C, years=YEARS)
    assert found["epa-2023-2", 2020] is found.lead
    assert found["epa-2023-2", 2030].certainty_equivalent == pytest.approx(equivalent(D[:, 10:], C[:, 10:]))
    for key, said in [
        ("epa-2023-2", "emission years, 2020, 2030"),
        (("epa-2023-2", 2040), "emission years, 2020, 2030"),
        (("epa-2032-2", 2020), "Did you mean 'epa-2023-2'"),
    ]:
        with pytest.raises(InputError, match=said):
            found[key]
    with pytest.raises(TypeError, match="not iterable"):
        list(found)
    with pytest.raises(InputError, match="Several rules are named 'flat'"):
        discount_paths(D, C, [longrate.Flat(rate=rate) for rate in (0.01, 0.02)], years=YEARS)["flat"]
    with pytest.raises(InputError, match="No damages"):
        discount_paths(None, C, years=YEARS, calibrate="2%")["2%"]
