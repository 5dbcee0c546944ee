"""Each doubt is a question, whose answers do what they say. The files are made up."""

import shlex
import shutil
from pathlib import Path

import pytest

import longrate
from tests.project.making import edit, keys, npvs, worth, write

TESTS = Path(__file__).parents[1]
ZORP = [["Year", "Zorp", "Benefit"], [2026, 5, 0], [2027, 0, 9000]]


@pytest.fixture(autouse=True)
def faults(cli):
    shutil.copytree(TESTS / "project" / "faults", ".", dirs_exist_ok=True)


def flags(keywords):
    return [word for key, x in keywords.items() for word in (f"--{key.replace('_', '-')}", x)]


def only(found):
    (result,) = found["results"]
    return result["npv"]


@pytest.mark.parametrize(
    ("file", "curve", "kind", "values"),
    [
        ("real_payment.csv", "swaps.csv", "curve-prices", [55.848, 30.832]),
        ("cash_payment.csv", "4%", "curve-prices", [100 / (1.04 * 1.02) ** 30, 100 / 1.04**30]),
        ("unlabelled_payment.csv", "2%", "prices", [100 / 1.02**60, 100 / 1.02**30]),
        ("unlabelled_payment.csv", "uk-2026", "prices", [100 / (1.03 * 1.02) ** 30, 100 / 1.03**30]),
    ],
)
def test_real_or_nominal_is_asked(cli, file, curve, kind, values):
    run = cli("value", file, "--curve", curve, "--inflation", "2%", "--format", "json", "--out", "r.html")
    assert run.questions and not Path("r.html").exists()
    assert only(cli(*run.likeliest).json) == pytest.approx(values[0], abs=5e-4)
    with pytest.raises(longrate.UnsettledError) as refusal:
        longrate.appraise(file, curve, inflation="2%")
    (asked,) = (each for each in refusal.value.unsettled if each.kind == kind)
    assert [each.values[Path(file).stem] for each in asked.answers] == pytest.approx(values, abs=5e-4)


def test_real_amounts_at_market_rates_are_asked_about_with_no_index(cli):
    run = cli("value", "real_payment.csv", "--curve", "swaps.csv", "--format", "json")
    assert only(cli(*run.likeliest).json) == pytest.approx(55.848, abs=5e-4)
    assert cli("value", "unlabelled_payment.csv", "--curve", "swaps.csv").code == 0


def test_a_bare_rate_is_real_where_the_index_brings_price_years_together():
    write("a.csv", [["Year", "Cost (2022 prices)", "Benefit (2026 prices)"], [2026, 100, 0], [2027, 0, 206]])
    assert longrate.appraise("a.csv", "3%", inflation="2%").results[0].npv == pytest.approx(
        200 - 100 * 1.02**4
    )


NOMINAL = [1000, 1020, 1040, 1061, 1082, 1104]
FACTORS = [1, 0.9804, 0.9612, 0.9423, 0.9238, 0.9057]


@pytest.mark.parametrize(
    ("file", "curve", "keywords", "right"),
    [
        (
            "nominal_benefits.csv",
            "uk-2026",
            {"deflator": "deflator_factors.csv"},
            worth([x * y for x, y in zip(NOMINAL, FACTORS, strict=True)]),
        ),
        ("indexed_payment.csv", "4%", {"deflator": "inflation_rates.csv"}, 95.268),
    ],
)
def test_a_deflator_of_factors_or_of_rates(cli, file, curve, keywords, right):
    nominal = {"curve_nominal": True} if curve == "4%" else {}
    found = cli(
        "value",
        file,
        "--curve",
        curve,
        *flags(keywords),
        *["--curve-nominal"] * len(nominal),
        "--format",
        "json",
    )
    assert only(found.json) == pytest.approx(right, abs=5e-4)
    assert longrate.appraise(file, curve, **keywords, **nominal).results[0].npv == pytest.approx(
        right, abs=5e-4
    )


@pytest.mark.parametrize(
    ("heading", "values", "is_asked"),
    [
        ("Inflation", [3.0, 2.6, 2.3, 2.1], False),
        ("Inflation", [0.03, 0.026, 0.023, 0.021], False),
        ("CPI", ["3.0%", "2.6%", "2.3%", "2.1%"], False),
        ("Inflation index", [100, 102.6, 104.9598, 107.16396], False),
        ("Inflation factor", [1, 1.026, 1.049598, 1.0716396], False),
        ("Inflation", [100, 102.6, 104.9598, 107.16396], True),
        ("Deflator", [3.0, 2.6, 2.3, 2.1], True),
        ("Deflator", [1.03, 1.026, 1.023, 1.021], True),
        ("Deflator", [1, 1 / 1.026, 1 / 1.049598, 1 / 1.0716396], True),
    ],
)
def test_one_inflation_written_in_many_ways(heading, values, is_asked):
    write("d.csv", [["Year", heading], *enumerate(values, 2025)])
    result = longrate.appraise(
        "indexed_payment.csv", "4%", curve_nominal=True, deflator="d.csv", strict=False
    )
    assert result.results[0].npv == pytest.approx(95.268, abs=5e-4) and bool(result.unsettled) == is_asked


def test_inflation_of_nine_tenths(cli):
    Path("p.toml").write_text(
        'format = 1\ninflation = 0.9\ncurves = ["uk-2026"]\n[[options]]\nfile = "cash_payment.csv"\n'
    )
    right = 100 / (1.03 * 1.009) ** 30
    assert only(cli(*cli("value", "p.toml", "--format", "json").likeliest).json) == pytest.approx(right)
    with pytest.raises(longrate.UnsettledError, match="taken to be 90% a year") as refusal:
        longrate.appraise("cash_payment.csv", "uk-2026", inflation=0.9)
    assert refusal.value.keywords == {"inflation": "0.9%"}


def test_other_rates_of_nine_tenths():
    with pytest.raises(longrate.UnsettledError, match='Write it as "0.9%" or "90%"'):
        longrate.appraise("ranged_cost.csv", 0.9)
    with pytest.raises(longrate.InputError, match='Write "0.9%" or "90%"'):
        longrate.appraise("ranged_cost.csv", "3%", lines={"Time savings": {"growth": 0.9}})


def test_amounts_at_far_milestones_are_asked_about():
    write("a.csv", [["Year", "Damages"], [2020, 10], [2050, 20], [2100, 25]])
    with pytest.raises(longrate.UnsettledError, match="may go on between the years"):
        longrate.appraise("a.csv", "3%")


def test_an_answer_about_a_sensitivitys_own_key_is_given_there():
    tests = [{"name": "Low", "inflation": 0.9}]
    keywords = {"inflation": "2%", "sensitivities": tests}
    (asked,) = longrate.appraise("cash_payment.csv", "uk-2026", **keywords, strict=False).unsettled
    result = longrate.appraise("cash_payment.csv", "uk-2026", **keywords, **asked.answers[0].keywords)
    values = [each.results[0].npv for each in (result, result.sensitivities["Low"])]
    assert values == pytest.approx([100 / (1.03 * x) ** 30 for x in (1.02, 1.009)])


def both(found):
    return only(found), only(found["sensitivities"][0])


def test_a_sensitivity_multiplies_a_lines_range(cli):
    for found in (
        cli("value", "ranged_cost.toml", "--format", "json").json,
        longrate.appraise("ranged_cost.toml").to_dict(),
    ):
        assert both(found) == pytest.approx((70, 44))


@pytest.mark.parametrize(("scale", "cost"), [('"+20%"', 156), ('"-20%"', 104), ('"120%"', 156), ("0", 0)])
def test_a_percentage_with_a_sign_is_a_change(cli, scale, cost):
    edit("format = 1", "format = 2", "ranged_cost.toml")
    edit("scale = 1.2", f"scale = {scale}", "ranged_cost.toml")
    edit(' +20%"\n', '"\n', "ranged_cost.toml")
    assert both(cli("value", "ranged_cost.toml", "--format", "json").json) == pytest.approx((70, 200 - cost))


def test_a_range_of_changes():
    scale = {"distribution": "triangular", "low": "0%", "mode": "+10%", "high": "+80%"}
    result = longrate.appraise("ranged_cost.csv", "10%", lines={"Capital cost": {"scale": scale}})
    assert result.results[0].npv == pytest.approx(70)
    with pytest.raises(longrate.InputError, match="every point of the range as a change"):
        longrate.appraise("ranged_cost.csv", "10%", lines={"Capital cost": {"scale": scale | {"low": 1}}})


@pytest.mark.parametrize(
    ("scale", "said"),
    [
        ("0.2", "For the change that the name states, write 1.2"),
        ("-1", "a scale below zero cannot multiply"),
        ('{ distribution = "uniform", low = 1, high = 2 }', "replaces = true"),
    ],
)
def test_a_scale_that_cannot_be_meant(cli, scale, said):
    edit("format = 1", "format = 2", "ranged_cost.toml")
    edit("scale = 1.2", f"scale = {scale}", "ranged_cost.toml")
    message = cli("value", "ranged_cost.toml").error
    assert said in message and "line 9" in message


@pytest.mark.parametrize(
    ("own", "tested", "now", "before"),
    [
        ("scale = 1.5", "scale = 2", 200 * 3 - 100, 200 * 2 - 100),
        ("delay = 1", "delay = 2", 200 / 1.1**3 - 100, 200 / 1.1**2 - 100),
    ],
)
def test_a_stored_sensitivity_that_could_mean_either_is_asked_about(cli, own, tested, now, before):
    Path("p.toml").write_text(
        f'format = 1\ncurves = ["10%"]\n[[options]]\nfile = "ranged_cost.csv"\nlines."Time savings".{own}\n'
        f'[[sensitivities]]\nname = "Other"\nlines."Time savings".{tested}\n'
    )
    assert both(cli("value", "p.toml", "--no-strict", "--format", "json", "--out", "q.toml").json)[
        1
    ] == pytest.approx(before)
    for name in "p.toml", "q.toml":
        assert both(cli(*cli("value", name, "--format", "json").likeliest).json)[1] == pytest.approx(now)
    edit("format = 1", "format = 2")
    assert (
        both(longrate.appraise("p.toml").to_dict())[1] == pytest.approx(now) and keys("q.toml")["format"] == 2
    )


def test_a_stored_range_in_place_of_a_range_can_mean_only_that():
    edit("scale = 1.2", 'scale = { distribution = "uniform", low = 1, high = 2 }', "ranged_cost.toml")
    assert both(longrate.appraise("ranged_cost.toml").to_dict()) == pytest.approx((70, 50))


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"unit": "£m"}, "has no effect"),
        ({"draws": 500}, "nothing to draw"),
        ({"prices": "real"}, "has no effect"),
        ({"deflator_kind": "rates"}, "has no effect"),
    ],
)
def test_a_setting_with_no_effect_is_an_error(cli, keywords, said):
    write("a.csv", [["Year", "Cost (£000, 2026 prices)"], [0, 1], [1, 2]])
    assert said in cli("value", "a.csv", *flags(keywords)).error
    with pytest.raises(longrate.InputError, match=said):
        longrate.appraise("a.csv", **keywords)


def test_a_doubt_that_hardly_matters_is_a_note_until_it_does(cli, value):
    write("a.csv", [*ZORP[:2], [2027, 0, 90_000]])
    found = value("a.csv", "--out", "p.toml")
    assert any("Zorp" in text and "No answer moves a value by 0.1%" in text for text in found["notes"])
    flows = longrate.read_cashflows("a.csv")
    with pytest.raises(longrate.UnsettledError):
        longrate.appraise(flows, "9900%")
    write("a.csv", ZORP)
    assert "Zorp" in cli("value", "p.toml").questions


def test_a_small_doubt_that_changes_the_ranking_is_a_question(cli):
    write(
        "a.xlsx",
        {"One": [*ZORP[:2], [2027, 0, 90_000]], "Two": [["Year", "Benefit"], [2026, 0], [2027, 90_001]]},
    )
    assert "so Two comes first" in cli("value", "a.xlsx", "--curve", "3%").questions


def test_a_provisional_run_does_not_loosen_the_next():
    write("a.csv", ZORP)
    flows = longrate.read_cashflows("a.csv", strict=False)
    for again in flows, longrate.appraise(flows, "3%", strict=False).project:
        with pytest.raises(longrate.UnsettledError) as refusal:
            longrate.appraise(again, "3%")
        result = longrate.appraise(again, "3%", **refusal.value.unsettled[0].answers[1].keywords)
        assert result.results[0].npv == pytest.approx(worth([-5, 9000]))


def test_an_answer_shows_every_option_that_it_changes():
    rows = [["Year", "Works incl. optimism bias"], [0, 100], [1, 0]]
    write(
        "a.xlsx", {name: [rows[0], [0, size], rows[2]] for name, size in (("A", 100), ("B", 200), ("C", 300))}
    )
    lines = {"Works incl. optimism bias": {"role": "cost", "uplift": "50%"}}
    (asked,) = longrate.appraise("a.xlsx", "3%", lines=lines, strict=False).unsettled
    assert sorted(list(each.values.values()) for each in asked.answers) == [
        [-150, -300, -450],
        [-100, -200, -300],
    ]


def test_a_key_that_answers_nothing_is_an_error(cli):
    assert (
        "--answer cost-123456 answers no question"
        in cli("value", "ranged_cost.csv", "--answer", "cost-123456").error
    )


def test_an_accepted_doubt_stays_accepted_in_the_project(cli, value):
    write("a.csv", [["Year", "Cost (2022 prices)", "Benefit (2026 prices)"], [2026, 100, 0], [2027, 0, 206]])
    (asked,) = value("a.csv", "--no-strict")["unsettled"]
    assert asked["answers"][1]["label"] == "Accept it as it is"
    assert only(
        value("a.csv", *shlex.split(asked["answers"][1]["remedy"]), "--out", "p.toml")
    ) == pytest.approx(100)
    assert only(value("p.toml")) == pytest.approx(100)


FILES = [path for folder in ("samples", "faults") for path in sorted(TESTS.glob(f"files/{folder}/[!.]*"))]


@pytest.mark.study
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
@pytest.mark.parametrize("saved", [False, True])
def test_each_answer_settles_its_question_with_the_value_that_it_states(cli, path, saved):
    command = ["value", path, "--curve", "3%", "--format", "json"]
    first = cli(*command, "--no-strict", "--out", "p.toml")
    if first.code:
        pytest.skip("it is refused")
    command[1] = "p.toml" if saved else path
    questions = longrate.appraise(command[1], "3%", strict=False).unsettled
    assert len(questions) == len(first.json["unsettled"])
    for asked in questions:
        for each in (each for each in asked.answers if each.values):
            result = longrate.appraise(command[1], "3%", strict=False, **each.keywords)
            assert npvs(result.to_dict()) == pytest.approx(each.values), each
            assert asked.fact not in [x.fact for x in result.unsettled], each
    if questions and all(any(x.values for x in each.answers) for each in questions):
        assert cli(*cli(*command).likeliest).json["unsettled"] == []
