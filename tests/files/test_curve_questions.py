"""What a curve's table leaves open is right or is asked, in a command and in Python. All are made up."""

from math import exp
from pathlib import Path

import pytest

import longrate
from longrate.cli.questions import with_answers

RATE = "Forward rate (% annual)"
SWAPS = "Maturity,Swap rate (% annual)\n1,4\n10,4\n30,4\n"
FACTORS = "Year,Discount factor\n0,1\n10,0.7\n30,0.4\n"
DATED = "Date,Zero rate (continuous %)\n2027-06-30,1\n2028-06-30,3\n"


@pytest.fixture
def table(cli):
    def write(text, name="t.csv"):
        Path(name).write_text(text)
        return name

    return write


@pytest.fixture
def factor(cli):
    """The factor at a year, on which the command and Python must agree."""

    def at(file, year, *flags, **keys):
        (shown,) = cli("curve", file, "--at", year, *flags, "--format", "json").json["curves"]
        assert shown["discount"] == [longrate.load_curve(file, **keys).discount(year)]
        return shown["discount"][0]

    return at


def question_of(call, *arguments, **keywords):
    with pytest.raises(longrate.UnsettledError) as caught:
        call(*arguments, **keywords)
    (asked,) = caught.value.unsettled
    return asked


@pytest.mark.parametrize(
    "text",
    [
        f"From year,{RATE}\n0,4\n41,3\n76,2\n",
        f"First year of band,{RATE}\n1,4\n41,3\n76,2\n",
        f"Applies from,{RATE}\n0,4\n41,3\n76,2\n",
        f"Start year,{RATE}\n2026,4\n2067,3\n2102,2\n",
        f"After year,{RATE}\n0,4\n40,3\n75,2\n",
        f"Ab Jahr;{RATE}\n0;4\n41;3\n76;2\n",
        f"From year,0,41,76\n{RATE},4,3,2\n",
        f"Up to year,{RATE}\n40,4\n75,3\n200,2\n",
        f"Years from now,{RATE}\n40,4\n75,3\n200,2\n",
    ],
)
def test_bands_by_one_of_their_years(table, factor, text):
    assert factor(table(text), 40) == pytest.approx(0.208289, abs=5e-7)
    assert factor("t.csv", 100) == pytest.approx(1.04**-40 * 1.03**-35 * 1.02**-25)


@pytest.mark.parametrize(
    ("text", "factors"),
    [
        (f"Year,{RATE}\n0,4\n41,3\n76,2\n", [1.04**-40, 1.03**-40]),
        (f"Year,{RATE}\n1,4\n31,3\n76,2\n", [1.04**-30 * 1.03**-10, 1.04**-1 * 1.03**-30 * 1.02**-9]),
        (f"From year,{RATE}\n0,4\n30,3\n", [1.04**-30 * 1.03**-10, 1.04**-29 * 1.03**-11]),
        (f"Year,{RATE}\n0,4\n50,3\n", [1.04**-40, 1.04**-40, 1.03**-40]),
        ("Year,Spot rate (% annual)\n0,4\n41,3\n76,2\n", [1.04**-40, 1.03**-40]),
    ],
)
def test_bands_that_could_be_either_are_asked_and_each_answer_does_as_it_says(cli, table, text, factors):
    asked = question_of(longrate.tabulate, table(text), [40], compounding="annual")
    assert asked.kind == "curve-years"
    for each, expected in zip(asked.answers, factors, strict=True):
        assert list(each.values.values()) == [pytest.approx(expected)]
        assert longrate.load_curve("t.csv", **each.keywords).discount(40) == pytest.approx(expected)
    run = cli(*cli("curve", "t.csv", "--at", 40, "--format", "json").likeliest)
    assert run.json["curves"][0]["discount"] == [pytest.approx(factors[0])]


def test_a_rate_for_year_0_is_asked_about_only_where_it_differs(table, factor):
    assert factor(table(f"Year,{RATE}\n0,4\n1,4\n2,3\n"), 2) == pytest.approx(1 / 1.04 / 1.03)
    up_to, after = question_of(longrate.load_curve, table(f"Year,{RATE}\n0,9\n1,4\n2,3\n")).answers
    assert longrate.load_curve("t.csv", **up_to.keywords).discount(2) == pytest.approx(1 / 1.04 / 1.03)
    curve = longrate.load_curve("t.csv", **after.keywords)
    assert (curve.discount(2), curve.horizon) == (pytest.approx(1 / 1.09 / 1.04), 3)


def test_a_doubt_that_moves_nothing_shown_is_a_note(cli, table):
    run = cli("curve", table(f"From year,{RATE}\n0,4\n30,3\n"), "--at", 10)
    assert "0.675564" in run.out and "No answer moves a value" in run.err


@pytest.mark.parametrize(
    "text",
    [
        "Year,Term,Nominal forward rate (% annual)\n2026,1,10\n2027,2,1\n2028,3,1\n",
        f"Tenor,Year,{RATE}\n1Y,2026,10\n2Y,2027,1\n3Y,2028,1\n",
        f"Date,Maturity (months),{RATE}\n2026-03-31,12,10\n2027-03-31,24,1\n2028-03-31,36,1\n",
        f"Maturity,Years ahead,{RATE}\n2026,1,10\n2027,2,1\n2028,3,1\n",
        f"Year,2026,2027,2028\nTerm,1,2,3\n{RATE},10,1,1\n",
    ],
)
def test_a_term_is_a_term(cli, table, text):
    flows = table("Year to,Payments\n31 March 2026,100\n31 March 2027,100\n", "flows.csv")
    run = cli("value", flows, "--curve", table(text), "--base", "2025-03-31", "--format", "json")
    found = longrate.appraise(flows, "t.csv", base="2025-03-31").results[0].npv
    assert found == run.json["results"][0]["npv"] == pytest.approx(100 / 1.1 + 100 / 1.1 / 1.01)


def test_a_dated_curve_asks_where_it_starts(cli, table, factor):
    assert question_of(longrate.load_curve, table(DATED)).answers[0].keywords == {"curve_start": "2026-06-30"}
    flags = cli("curve", "t.csv").likeliest[2:]
    assert factor("t.csv", 2, *flags, curve_start="2026-06-30") == pytest.approx(exp(-0.06))
    assert "such as 2026" in cli("curve", "t.csv", "--curve-start", "soon").error


def test_a_table_by_calendar_year_is_not_silently_moved(cli, table):
    table("Year,Discount factor\n2020,1\n2026,0.5\n2028,0.45\n")
    flows = table("Year,Benefit\n2026,0\n2028,100\n", "flows.csv")
    asked = question_of(longrate.appraise, flows, "t.csv", base=2026)
    values = [
        longrate.appraise(flows, "t.csv", base=2026, **x.keywords).results[0].npv for x in asked.answers
    ]
    assert values == pytest.approx([90, 100 * 0.5 ** (2 / 6)])
    run = cli(*cli("value", flows, "--curve", "t.csv", "--format", "json").likeliest)
    assert run.json["results"][0]["npv"] == pytest.approx(45)


def test_a_question_that_no_keyword_reaches_stays_open_and_says_what_does(cli, table):
    table("Maturity,Par yield (%)\n1,2\n30,5\n")
    table('format = 1\nmodel = "shift"\npart = "t.csv"\nby = "1%"', "m.toml")
    assert "curve_frequency = 1 or curve_frequency = 2" in cli("curve", "m.toml").questions
    assert not question_of(longrate.load_curve, "m.toml").answers
    for made in (longrate.load_model("t.csv", strict=False), longrate.load_curve("t.csv", strict=False)):
        assert "Load that curve again" in question_of(longrate.steps, made).text


def test_the_paste_takes_the_questions_that_an_answer_raises(cli, table):
    refused = cli("steps", table("Maturity,Spot swap rate (%)\n1,2\n30,5\n"), "--curve-compounding", "annual")
    assert cli(*refused.likeliest).code == 0
    table("Maturity,Treasury par yield (%)\n1,2\n30,5\n")
    assert cli("steps", "t.csv").likeliest[-2:] == ["--curve-frequency", "2"]
    assert longrate.steps("t.csv", curve_frequency=2).model.bands
    assert longrate.steps("t.csv", strict=False).unsettled


@pytest.mark.parametrize(
    "making",
    [
        "make shift t.csv --by 0%",
        "make mixture t.csv 4%",
        "make splice t.csv 4% --at 20",
        "make smith-wilson t.csv --last-liquid 30 --ultimate-rate 4% --alpha 0.1",
        "steps t.csv --bands 1",
    ],
)
def test_the_doubt_of_prices_survives_making_and_saving_until_it_is_settled(cli, table, making):
    table(SWAPS)
    assert cli(*making.split(), "--out", "made.toml").code == 0
    Path("t.csv").unlink()
    curve = longrate.load_curve("made.toml")
    assert (curve.prices_stated, curve.likely_nominal, curve.nominal) == (False, True, False)
    (doubt,) = (each for each in curve.note_records if each.kind == "curve-prices")
    for each, nominal in zip(doubt.answers, (True, False), strict=True):
        for told in (longrate.load_curve(spec, **each.keywords) for spec in ("made.toml", curve)):
            assert (told.prices_stated, told.nominal) == (True, nominal)
            assert "curve-prices" not in [note.kind for note in told.note_records]
            assert told.discount(30) == pytest.approx(1.04**-30)
        (shown,) = cli(*with_answers(["curve", "made.toml", "--format", "json"], [each])).json["curves"]
        assert (shown["prices_stated"], shown["nominal"]) == (True, nominal)


def test_the_doubt_survives_a_table_of_factors_and_a_built_curve(cli, table):
    assert cli("make", "shift", "4%", "--by", "0%", "--out", "made.csv").code == 0
    longrate.save(longrate.load_curve(table(SWAPS)).extended(), "built.toml")
    assert not any(longrate.load_curve(file).prices_stated for file in ("made.csv", "built.toml"))


def test_a_file_that_holds_the_doubt_as_a_warning_is_asked_alike(table):
    warning = "Warning: t.csv, 'Swap' does not say that it is nominal, and is taken to be real. Most are."
    table(
        f'format = 1\nmodel = "table"\nt = [1]\ndiscount = [0.9]\n[fit]\nwarnings = ["{warning}"]', "old.toml"
    )
    assert longrate.load_curve("old.toml").likely_nominal
    assert not longrate.load_curve("old.toml", curve_nominal=True).notes


@pytest.mark.parametrize(
    "making",
    ["mixture t.csv uk-2026", "splice t.csv uk-2026 --at 30", "converted t.csv --to nominal --inflation 2%"],
)
def test_make_asks_where_the_prices_of_a_part_matter(cli, table, making):
    table(SWAPS)
    making = "make", *making.split(), "--out", "made.toml"
    assert "real or nominal" in cli(*making).questions and not Path("made.toml").exists()
    assert cli(*making, "--no-strict").code == 0
    assert question_of(longrate.load_model, "made.toml").kind == "curve-prices"
    assert cli("curve", "made.toml", "--curve-real").code == 0
    assert cli(*making, "--curve-real").code == 0 and not longrate.load_curve("made.toml").unsettled


def test_a_bare_rate_takes_the_prices_of_the_curve_beside_it(cli):
    assert cli("make", "mixture", "uk-2026", "2%", "--out", "made.toml").code == 0
    assert longrate.load_curve("made.toml").prices_stated and not longrate.load_curve("2%").prices_stated
    assert "no effect" in cli("curve", "made.toml", "--curve-nominal").error


def test_an_answer_about_one_curve_leaves_another_that_says_its_prices(cli, table):
    nominal = table(FACTORS.replace("Discount", "Nominal discount"))
    shown = cli("curve", nominal, "3%", "uk-2026", "--curve-real", "--format", "json").json["curves"]
    assert [each["nominal"] for each in shown] == [True, False, False]
    assert cli("curve", nominal, "--curve-nominal").code == 0


@pytest.mark.parametrize(
    ("spec", "flags", "keys"),
    [
        ("3%", "--curve-compounding continuous", {"compounding": "continuous"}),
        ("uk-2026", "--curve-nominal", {"curve_nominal": True}),
        ("uk-2026", "--curve-kind spot", {"kind": "spot"}),
        ("freeman-aadl", "--seed 3", {"seed": 3}),
        ("3%", "--curve-unit percent", {"unit": "percent"}),
        ("3%", "--curve-column Euro", {"curve_column": "Euro"}),
        ("t.csv", "--curve-compounding annual", {"curve_compounding": "annual"}),
        ("t.csv", "--curve-frequency 2", {"curve_frequency": 2}),
        ("t.csv", "--curve-sheet Rates", {"curve_sheet": "Rates"}),
        ("t.csv", "--curve-years from", {"curve_years": "from"}),
        ("t.csv", "--curve-start 2026", {"curve_start": 2026}),
        ("real.csv", "--curve-nominal", {"curve_nominal": True}),
        ("m.toml", "--curve-kind factor", {"kind": "factor"}),
    ],
)
def test_a_setting_that_has_no_effect_is_an_error(cli, table, spec, flags, keys):
    table(FACTORS), table(FACTORS.replace("Discount", "Real discount"), "real.csv")
    table('format = 1\nmodel = "shift"\npart = "t.csv"\nby = "1%"', "m.toml")
    for command in (["curve"], ["steps"], ["make", "shift", "--by", "1%"]):
        if not (command[0] == "make" and "nominal" in flags):
            assert f"{flags.split()[0]} has no effect" in cli(*command, spec, *flags.split()).error
    for function in (longrate.load_curve, longrate.load_model):
        with pytest.raises(longrate.InputError, match="has no effect"):
            function(spec, **keys)


def test_a_setting_need_reach_only_one_of_several_curves(cli, table):
    rates = table("Maturity,Spot rate (%)\n10,2\n20,2\n")
    run = cli("curve", "3%", rates, "--curve-compounding", "continuous", "--at", 10, "--format", "json")
    assert [each["discount"][0] for each in run.json["curves"]] == pytest.approx([1.03**-10, exp(-0.2)])
    with pytest.raises(longrate.InputError, match="has no effect"):
        longrate.load_curve({"file": rates, "compounding": "annual"}, compounding="continuous")


def test_calendar_years_are_not_taken_for_horizons(cli):
    assert "calendar year" in cli("curve", "3%", "--at", "2030,2050").error
    with pytest.raises(longrate.InputError, match="calendar year"):
        longrate.present_value([100, 100], [2030, 2040], "2%")
    assert "2055" in cli("make", "splice", "4%", "2%", "--at", 2055).questions
    for model in (
        longrate.Steps(bands=[{"until": 2056, "rate": 0.03}]),
        longrate.Tabulated(t=[2030], discount=[0.9]),
    ):
        assert question_of(longrate.load_curve, model).kind == "calendar-years"


@pytest.mark.parametrize("times", [[1000], [2000], [3000, 3100], [0, 2050], [10_000]])
def test_horizons_of_thousands_of_years_remain(times):
    expected = [1.001**-t for t in times]
    assert longrate.present_value([1] * len(times), times, "0.1%") == pytest.approx(sum(expected))
    shown = longrate.tabulate("0.1%", times, compounding="annual").to_frame()
    assert shown["discount"].tolist() == pytest.approx(expected)


def test_store_stops_at_a_question_before_it_simulates(cli):
    model = longrate.load_model("freeman-aadl").replace(years=5, simulated=None)
    doubt = "Warning: A guess. To confirm it as it stands, delete this warning from the model file."
    longrate.save(model.replace(fit={"warnings": [doubt]}), "m.toml")
    before = Path("m.toml").read_text()
    assert "A guess" in cli("store", "m.toml").questions and Path("m.toml").read_text() == before
    assert cli("store", "m.toml", "--no-strict", "--paths", 1000).code == 0
