"""The role `payment`; and the movement of a provision, across units and with the cash really paid."""

import pytest

import longrate
from tests.project.making import write

TEN = {"model": "flat", "rate": "10%", "nominal": True}

pytestmark = pytest.mark.usefixtures("cli")


def site(*names, sign=1):
    write("site.csv", [["Year", *names], [0, 0, 0], [1, sign * 110, sign * 55]])
    return "site.csv"


def test_a_liability_is_listed_as_a_payment(cli):
    result = cli(
        "value", site("Pension liability", "Lease liability"), "--curve", "10%", "--format", "json"
    ).json
    assert set(result["results"][0]["roles"].values()) == {"payment"}
    assert (result["burden"], result["results"][0]["npv"]) == ("payments", pytest.approx(150))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("names", [("North", "South"), ("Capital cost", "Revenue"), ("Flood damage", "Fees")])
def test_it_is_positive_whatever_its_lines_are_called(cli, names, sign):
    flags = ["--payment", names[0], "--payment", names[1], "--curve", "10%", "--out", "p.toml"]
    assert cli("value", site(*names, sign=sign), *flags).out.startswith(
        "The present value of the payments is 150.0"
    )
    assert longrate.appraise("p.toml").results[0].npv == pytest.approx(150)


def test_lines_of_unknown_side_may_be_answered_as_payments(cli):
    assert (
        "Payments: 150.000 [--payment North --payment South]"
        in cli("value", site("North", "South"), "--curve", "10%").questions
    )


def test_costs_beside_a_payment_are_payments_too():
    result = longrate.appraise(site("North", "Demolition cost"), "10%", payments=["North"])
    longrate.save(result, "p.toml")
    assert [result.results[0].npv, longrate.appraise("p.toml").results[0].npv] == pytest.approx([150, 150])


def test_what_may_be_money_in_is_a_question():
    with pytest.raises(longrate.UnsettledError) as asked:
        longrate.appraise(site("North", "Scrap revenue"), "10%", payments=["North"])
    values = {each.label: next(iter(each.values.values())) for each in asked.value.unsettled[0].answers}
    assert (values["Payment"], values["Credit against costs"]) == pytest.approx((150, 50))
    assert values["Benefit"] == pytest.approx(-50)


def test_a_liability_beside_a_users_cost_is_never_money_in_unasked():
    with pytest.raises(longrate.UnsettledError, match="'Lease liability' is counted as a cost"):
        longrate.appraise(site("Pension liability", "Lease liability"), "10%", costs=["Pension liability"])


def sides(old_unit="£000", per_unit=1, **keys):
    names = ["Pension liability (2025 prices)", "Lease liability (2025 prices)"]
    old = [[year, *(x * per_unit for x in row)] for year, *row in ([2025, 100, 20], [2026, 121, 0])]
    write("old.csv", [["Year", *names], *old])
    write("new.csv", [["Year", *names], [2026, 132, 0]])
    shared = {"curves": [TEN], "timing": "middle", "inflation": "0%", **keys}
    return (
        longrate.appraise("old.csv", unit=old_unit, base=2025, **shared),
        longrate.appraise("new.csv", unit="£000", base=2026, **shared),
    )


def test_units_are_converted():
    plain, converted = longrate.compare(*sides()), longrate.compare(*sides("£m", 0.001))
    assert converted.movements[0].levels == pytest.approx(plain.movements[0].levels)
    assert converted.unit == "£000" and "converted from £m to £000" in " ".join(converted.notes)
    with pytest.raises(longrate.InputError, match="different currencies"):
        longrate.compare(*sides("$000"))


@pytest.mark.parametrize("paid", [135, {"Pension liability": 110, "lease liability (2025 prices)": 25}])
@pytest.mark.parametrize("unit", [("£000", 1), ("£m", 0.001)])
def test_experience_is_the_cash_paid_less_that_expected(paid, unit):
    (moved,) = longrate.compare(*sides(*unit), paid=paid).movements
    interest = 120 * (1 - 1.1**-0.5) + 121 * (1.1**-0.5 - 1.1**-1.5)
    expected = {"unwinding": interest, "flows passed": -135, "experience": 15, "prices": 0, "curve": 0}
    assert moved.changes == pytest.approx(expected | {"amounts": 11 * 1.1**-0.5})
    assert sum(line.levels for line in moved.lines.values()) == pytest.approx(moved.levels)


def test_costs_are_paid_as_positive_amounts():
    roles = {"costs": ["Pension liability (2025 prices)", "Lease liability (2025 prices)"]}
    changes = longrate.compare(*sides(**roles), paid=135).movements[0].changes
    assert (changes["flows passed"], changes["experience"]) == pytest.approx((135, -15))


def test_the_command_and_its_files(cli):
    for side, name in zip(sides(), ("old.toml", "new.toml"), strict=True):
        longrate.save(side, name)
    run = cli(
        "compare", "old.toml", "new.toml", "--paid", "135", "--out", "m.xlsx", "--out", "m.html", "--details"
    )
    assert "Experience      15.000  That cash, less" in run.out
    assert (
        "no amount for 'Lease"
        in cli("compare", "old.toml", "new.toml", "--paid", "Pension liability=1").error
    )
    assert "no line named 'x'" in cli("compare", "old.toml", "new.toml", "--paid", "x=1").error
    assert "no later than the old" in cli("compare", "old.toml", "old.toml", "--paid", "1").error
