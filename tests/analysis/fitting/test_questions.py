"""What the commands on histories ask, leave out and refuse. All data here are made up, apart from `data`."""

import io
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longrate
from longrate.analysis.backtest import origins
from longrate.analysis.proposal import procedure
from longrate.core.notes import UnsettledError
from longrate.models.simulated import SimulatedModel
from tests.analysis.fitting.test_trend import table as real_rates
from tests.analysis.test_backtest import history

JSON = ("--format", "json")
SHORT = {"years": 30, "paths": 4000}
ONE_MODEL = {"models": "ou", "until": 100, "every": 50}
ONE_MODEL_FLAGS = ("--model", "ou", "--until", 100, "--every", 50)


def asked(call, *sources, **keywords):
    with pytest.raises(UnsettledError) as stop:
        call(*sources, **keywords)
    return stop.value.unsettled


def saved(table, name="rates.csv"):
    table.to_csv(name, index=False)
    return name


def spot(fit, year=30):
    return fit.model.curve().spot_rate(year, compounding="continuous")


def with_code(table):
    return table.assign(long_rate=table.long_rate.where(table.year != 1990, 999.9))


def with_hyperinflation(table):
    """Prices treble in each of 1921 to 1923."""
    return table.assign(cpi=table.cpi * 3.0 ** np.clip(table.year - 1920, 0, 3))


@pytest.mark.parametrize(
    ("kind", "keywords"),
    [("ou", {}), ("trend", {**SHORT, "trend_only": True}), ("fisher", SHORT), ("newell-pizer", SHORT)],
)
def test_every_fit_leaves_a_hyperinflation_out(cli, kind, keywords):
    fit, calm = getattr(longrate, f"fit_{kind.replace('-', '_')}"), history(1890, 2010)
    expected = {
        name: each.value for name, each in fit(calm, exclude="1921-1923", **keywords).estimates.items()
    }
    found = fit(with_hyperinflation(calm), **keywords)
    assert {name: each.value for name, each in found.estimates.items()} == pytest.approx(expected)
    assert "1921-1923, which is left out" in " ".join(found.model.fit.warnings)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in keywords.items()]
    printed = cli("fit", kind, saved(with_hyperinflation(calm)), *flags, *JSON).json["estimates"]
    assert {name: each["value"] for name, each in printed.items()} == pytest.approx(expected)


def test_a_hyperinflation_is_left_out_of_real_rates_and_of_deflated_growth():
    table = real_rates()
    crisis = table.assign(
        **{"real short rate": table["real short rate"].mask(table.year.between(1970, 1972), -70)}
    )
    keywords = {"real": True, "as_written": "real short rate"}
    assert (
        longrate.fit_ou(crisis, **keywords).uncorrected
        == longrate.fit_ou(table, real=True, exclude="1970-1972").uncorrected
    )

    table = history(1890, 2010)
    growth = np.random.default_rng(0).normal(0.02, 0.02, len(table))
    table["nominal GDP per head"] = table.cpi * np.exp(growth.cumsum())
    left, kept = (
        longrate.fit_growth(with_hyperinflation(table), prices="cpi", keep_hyperinflation=keep)
        for keep in (False, True)
    )
    assert np.nanmean(left.growth) == pytest.approx(np.delete(growth, [0, 31, 32, 33]).mean())
    assert np.nanmean(kept.growth) == pytest.approx(growth[1:].mean() - 3 * np.log(3) / 120)


def test_japan_and_norway(cli, data):
    file = data / "history" / "JSTdatasetR6.xlsx"
    left, kept = (longrate.fit_ou(file, country="Japan", keep_hyperinflation=keep) for keep in (False, True))
    assert [round(each.estimates["long_rate"].value, 3) for each in (left, kept)] == [0.025, -0.022]
    message = cli("fit", "trend", file, "--country", "Norway").questions
    assert 0 < message.index("1.5% at year 30") < message.index("2.9% at year 30")
    (lift,) = asked(longrate.fit_trend, file, country="Norway")
    assert [round(each.values["30_year_spot_rate"], 3) for each in lift.answers] == [0.015, 0.029]


def test_a_floor_that_lifts_a_noisy_rate_is_a_question(cli):
    noisy = real_rates(0.05)
    (lift,) = asked(longrate.fit_trend, noisy, **SHORT)
    alone, whole = (longrate.fit_trend(noisy, **SHORT, **each.keywords) for each in lift.answers)
    assert [each.values["30_year_spot_rate"] for each in lift.answers] == [spot(alone), spot(whole)]
    assert spot(whole) - spot(alone) > 0.01 and whole.estimates == alone.estimates
    assert not longrate.fit_trend(real_rates(0.005), **SHORT).unsettled

    command = ("fit", "trend", saved(noisy), "--years", 30, "--paths", 4000, "--out", "trend.toml", *JSON)
    run = cli(*command)
    assert run.likeliest[-1] == "--trend-only" and not Path("trend.toml").exists()
    for flag, fit in (("--trend-only", alone), ("--no-trend-only", whole), ("--no-strict", whole)):
        assert cli(*command, flag).json["curve"]["spot_rate"][-1] == pytest.approx(spot(fit))
        assert bool(longrate.load_curve("trend.toml", strict=False).unsettled) == (flag == "--no-strict")


def test_a_floor_above_the_trend_or_the_start_is_a_question(cli):
    negative = real_rates(0.005).assign(**{"real short rate": lambda table: table["real short rate"] - 6})
    (floor,) = asked(longrate.fit_trend, negative, **SHORT)
    kept, lowered = (longrate.fit_trend(negative, **SHORT, **each.keywords) for each in floor.answers)
    assert spot(lowered) < -0.01 < 0 <= spot(kept)
    run = cli("fit", "trend", saved(real_rates(0.005)), "--years", 30, "--start-rate", "-1%", *JSON)
    assert "The starting rate is -1.00%" in run.questions and "--floor=-1%" in run.questions
    assert cli(*run.likeliest).json["curve"]["discount"][0] == 1


def test_a_gap_asks_which_run_of_years_to_fit(cli):
    table = history(1850, 2010)
    table.loc[table.year == 1950, "long_rate"] = np.nan
    (run,) = asked(longrate.fit_newell_pizer, table, smooth=1, **SHORT)
    fits = [longrate.fit_newell_pizer(table, smooth=1, **SHORT, **each.keywords) for each in run.answers]
    assert [fit.model.fit.years for fit in fits] == [(1951, 2000), (1850, 1949)]
    command = cli("fit", "fisher", saved(table), "--years", 30, "--paths", 4000, *JSON).likeliest
    assert cli(*command).json["model"]["fit"]["years"] == [1951, 2000]
    with pytest.raises(longrate.InputError, match="'longest' or 'latest'"):
        longrate.fit_fisher(table, run="last")


def test_a_total_is_not_taken_for_an_amount_per_head(cli):
    growth = np.random.default_rng(0).normal(0.02, 0.02, 80)
    table = pd.DataFrame({"year": range(1940, 2020), "population": 1.01 ** np.arange(80)})
    table["real GDP"] = np.exp(growth.cumsum()) * table.population
    (heads,) = asked(longrate.fit_growth, table)
    trends = [longrate.fit_growth(table, **each.keywords).estimates["trend"].value for each in heads.answers]
    assert trends == pytest.approx(np.polyfit(range(31), growth.cumsum()[-31:], 1)[0] + np.log([1, 1.01]))
    found = cli(*cli("fit", "growth", saved(table), *JSON).likeliest).json
    assert found["estimates"]["trend"]["value"] == pytest.approx(trends[0])
    total = table.drop(columns="population").rename(columns={"real GDP": "real GDP (millions)"})
    message = cli("fit", "growth", saved(total)).questions
    assert "is a total" in message and "--population" in message and "likeliest" not in message


def test_a_yield_that_may_be_the_long_rate_is_asked_about():
    (bond,) = asked(longrate.fit_ou, table := history().rename(columns={"long_rate": "government yield"}))
    without, named = (longrate.fit_ou(table, **each.keywords) for each in bond.answers)
    assert without.model.price_of_risk == 0 and named.estimates == longrate.fit_ou(history()).estimates


def test_columns_in_different_units_can_be_confirmed():
    (units,) = asked(longrate.fit_ou, table := history().assign(long_rate=lambda x: x.long_rate / 100))
    confirmed = longrate.fit_ou(table, **units.answers[0].keywords)
    assert confirmed.uncorrected == pytest.approx(longrate.fit_ou(history()).uncorrected)
    assert (
        units.answers[1].keywords == {"units": "percent"}
        and not longrate.fit_ou(table, units="percent").unsettled
    )


@pytest.mark.parametrize(
    ("real", "likeliest"), [(["short_rate", "long_rate"], {"real": True}), (["long_rate"], {"long": "none"})]
)
def test_rates_named_as_real_are_not_deflated_unasked(real, likeliest):
    table = history().rename(columns={name: f"real {name}" for name in real})
    (doubt,) = asked(longrate.fit_ou, table)
    assert doubt.answers[0].keywords == likeliest and not longrate.fit_ou(table, **likeliest).unsettled


def test_a_question_of_the_readers_is_weighed_too(cli):
    table = history().assign(year=[f"02/03/{year}" for year in range(1940, 2011)])
    found = longrate.fit_ou(saved(table), strict=False)
    assert found.uncorrected == pytest.approx(longrate.fit_ou(history()).uncorrected)
    (dates,) = (each for each in found.note_records if each.kind == "dates")
    assert (
        not dates.unsettled and cli("fit", "ou", "rates.csv").code == 0
    )  # Either way, the years are the same.


def test_the_command_to_paste_answers_the_questions_that_its_answers_raise(cli):
    table = history(1850, 2010)
    table.loc[table.year == 1950, "long_rate"] *= 100
    run = cli("fit", "newell-pizer", saved(table), "--years", 30, "--paths", 4000)
    assert "1 question is open" in run.questions and run.likeliest[-4:] == [
        "--exclude",
        "1950",
        "--run",
        "latest",
    ]
    assert cli(*run.likeliest).code == 0


def test_a_panel_is_asked_each_question_once(cli):
    panel = pd.concat(with_code(history(seed=n)).assign(country=name) for n, name in enumerate("ABC"))
    (code,) = asked(longrate.fit_ou, panel, country="all")
    assert code.place == "A" and "The same is asked of B" in code.fact
    assert len(longrate.fit_ou(panel, country="all", strict=False).unsettled) == 1
    assert cli(*cli("backtest", saved(panel), "--model", "fisher", "--every", 50).likeliest).code == 0


def test_questions_come_before_long_work(cli, monkeypatch):
    simulate = SimulatedModel.with_simulation

    def only_roughly(model, method, paths, *others, **keywords):
        assert paths <= 4000
        return simulate(model, method, paths, *others, **keywords)

    monkeypatch.setattr(SimulatedModel, "with_simulation", only_roughly)
    for module in (origins, procedure):
        monkeypatch.setattr(module, "run_each", lambda *_: pytest.fail("It began to fit."))
    table = with_code(history(1900, 2010))
    for command in (("fit", "fisher", "--paths", 10**9), ("backtest",), ("propose",)):
        assert "999.9" in cli(*command, saved(table), "--out", "a.html").questions
    assert not Path("a.html").exists()
    real = np.log1p(table.long_rate / 100) - np.log(table.cpi.shift(-10) / table.cpi) / 10
    for call in (longrate.backtest, longrate.propose):
        means = [each.values["mean_bond_rate"] for each in asked(call, table)[0].answers]
        assert means == pytest.approx([real[table.year != 1990].mean(), real.mean()])


def test_a_provisional_proposal_keeps_its_question(cli):
    command = ("propose", saved(with_code(history())), *ONE_MODEL_FLAGS, "--out", "table.toml", *JSON)
    (doubt,) = cli(*command, "--no-strict").json["unsettled"]
    assert doubt["kind"] == "missing-code" and longrate.load_curve("table.toml", strict=False).unsettled
    assert "999.9" in cli("propose", "table.toml").questions
    assert cli(*cli(*command).likeliest).json["unsettled"] == []
    assert (
        not longrate.load_curve("table.toml", strict=False).unsettled
        and cli("propose", "table.toml").code == 0
    )


def test_an_answer_about_new_data_keeps_what_a_table_was_saved_with(cli):
    cli("propose", saved(history()), *ONE_MODEL_FLAGS, "--exclude", 1970, "--out", "table.toml")
    slipped = history().assign(short_rate=lambda x: x.short_rate.mask(x.year == 1990, x.short_rate * 100))
    found = cli(*cli("propose", "table.toml", saved(slipped, "new.csv"), *JSON).likeliest).json
    expected = longrate.propose(history(), exclude=[1970, 1990], **ONE_MODEL)
    assert found["model"]["bands"] == expected.model.to_dict()["bands"]


def test_a_proposal_does_not_start_from_a_rate_ten_years_old_unasked(cli):
    table = history().drop(columns="short_rate")
    (start,) = asked(longrate.propose, table, **ONE_MODEL)
    cpi, bond = table.cpi.to_numpy(), 1 + table.long_rate.to_numpy() / 100
    trend = longrate.fit_trend(table, trend_volatility="fitted", floor="none").estimates["trend"].value
    expected = [bond[-1] * cpi[-2] / cpi[-1] - 1, np.expm1(trend)]
    assert [each.values["start_rate"] for each in start.answers] == pytest.approx(expected, abs=1e-4)
    found = cli(*cli("propose", saved(table), *ONE_MODEL_FLAGS, "--floor", "0%", *JSON).likeliest).json
    assert found["start_rate"] == pytest.approx(round(expected[0], 4))


def test_a_tables_floor_that_raises_a_band_is_a_question(cli):
    keywords = {**ONE_MODEL, "start_rate": "-6%", "edges": [1]}
    (floor,) = asked(longrate.propose, history(), **keywords)
    kept, lowered = (longrate.propose(history(), **keywords, **each.keywords) for each in floor.answers)
    first = lowered.curve.curve().spot_rate(1, compounding="annual")
    assert kept.model.bands[0].rate == 0 and first < -0.01
    assert lowered.model.bands[0].rate == floor.answers[1].values["until_1"] == pytest.approx(first)
    command = ("propose", saved(history()), *ONE_MODEL_FLAGS, "--start-rate", "-6%", "--edges", 1)
    assert cli(*command).likeliest[-2:] == ["--floor", "0%"]


def test_beta_stops_at_a_question_about_its_file(cli):
    Path("draws.csv").write_text("benefit,consumption\n1,1\n4.000,2\n9.000,3\n")
    (dots,) = asked(longrate.estimate_beta, "draws.csv")
    assert min(each.values["beta"] for each in dots.answers) == pytest.approx(2)
    assert "a beta of 2.000" in cli("beta", "draws.csv").questions
    assert cli("beta", "draws.csv", "--no-strict", *JSON).json["unsettled"]


@pytest.mark.parametrize(
    ("command", "flags", "keywords"),
    [
        ("fit ou", "--real --prices cpi", {"real": True, "prices": "cpi"}),
        ("fit ou", "--long none --long-maturity 20", {"long": "none", "long_maturity": 20}),
        ("fit ou", "--exclude 1293", {"exclude": 1293}),
        (
            "fit ou",
            "--long none --read-as short_rate=percent --units fraction",
            {"long": "none", "read_as": "short_rate=percent", "units": "fraction"},
        ),
        ("fit trend", "--maturity 5", {"maturity": 5}),
        ("fit trend", "--short short_rate --long long_rate", {"short": "short_rate", "long": "long_rate"}),
        ("fit trend", "--floor none --paths 100", {"floor": "none", "paths": 100}),
        ("fit fisher", "--paths 100 --target-error 1%", {"paths": 100, "target_error": "1%"}),
        ("fit newell-pizer", "--real --maturity 5", {"real": True, "maturity": 5}),
        ("fit growth", "--threshold 5%", {"threshold": "5%"}),
        ("fit growth", "--prices-are index", {"prices_are": "index"}),
        ("backtest", "--model ou --trend-volatility 1%", {"models": "ou", "trend_volatility": "1%"}),
        (
            "backtest",
            "--model ou --short short_rate --long long_rate",
            {"models": "ou", "short": "short_rate", "long": "long_rate"},
        ),
        ("backtest", "--extend", {"extend": True}),
        ("fit growth", "--bound 0% --floor 1%", {"bound": "0%", "floor": "1%"}),
        (
            "fit trend",
            "--trend-volatility fitted --prior-years 9",
            {"trend_volatility": "fitted", "prior_years": 9},
        ),
        ("propose", "--consumption none --beta 1", {"consumption": "none", "beta": 1}),
    ],
)
def test_a_setting_that_has_no_effect_is_an_error(cli, command, flags, keywords):
    table = history().assign(real_consumption_per_head=lambda x: x.cpi)
    unused = [word for word in flags.split() if word.startswith("--")][-1]
    assert f"{unused} has no effect" in cli(*command.split(), saved(table), *flags.split()).error
    with pytest.raises(longrate.InputError, match=f"`{list(keywords)[-1]}` has no effect"):
        getattr(longrate, command.replace(" ", "_").replace("-", "_"))(table, **keywords)


def test_other_settings_that_have_no_effect(cli):
    assert "has no effect" in cli("backtest", saved(history()), "--curve-kind", "spot").error
    cli("example", "draws")
    assert "--seed belongs to the climate model" in cli("beta", "draws.csv", "--seed", 1).error
    with pytest.raises(longrate.InputError, match="`sheet` has no effect"):
        longrate.estimate_beta(benefit=[1, 4, 9], consumption=[1, 2, 3], sheet="Draws")


@pytest.mark.parametrize(
    ("read_as", "message"),
    [
        ("cpi", "such as cpi=ln"),
        ("long_rate=real", "give `real=True`"),
        ("long_rate=ln", "no effect"),
        ("cpi=percent", "no effect"),
        (["cpi=ln", "cpi=level"], "Keep one"),
    ],
)
def test_a_form_that_makes_no_sense_is_refused(read_as, message):
    with pytest.raises(longrate.InputError, match=message):
        longrate.fit_ou(history(), read_as=read_as)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (longrate.fit_ou, "start_rate"),
        (longrate.fit_trend, "floor"),
        (longrate.fit_fisher, "target_error"),
        (longrate.fit_growth, "impatience"),
        (longrate.propose, "start_rate"),
        (longrate.propose, "floor"),
        *((longrate.propose, name) for name in ("model_floor", "impatience", "growth", "premium")),
        (longrate.propose, "round_to"),
        (lambda _, **keywords: longrate.climate_beta(**keywords), "trend"),
    ],
)
@pytest.mark.parametrize("bare", [0.1, 0.9, 2])
def test_a_bare_rate_is_not_taken_a_hundred_times_too_large(call, name, bare):
    with pytest.raises(longrate.InputError, match=f'`{name}` is {bare}.*Write "{bare}%"'):
        call(history(), **{name: bare})


def test_a_large_rate_can_be_given_with_its_sign(cli):
    assert longrate.fit_ou(history(), start_rate="20%").model.start == pytest.approx(np.log(1.2))
    assert cli("beta", "--trend", "10%", "--years", 5, *JSON).json["settings"]["trend"] == 0.1
    assert "0.9%" in cli("fit", "ou", saved(history()), "--start-rate", 0.9).error


def text_of(path):
    content = path.read_bytes()
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            content = b"".join(map(book.read, book.namelist()))
    return content.decode(errors="replace")


@pytest.mark.parametrize(
    ("command", "kinds"),
    [
        ("fit ou", "toml json html txt csv"),
        ("backtest --model ou --curve CURVE", "json html"),
        ("propose --model ou --until 100 --every 50 --curve CURVE", "toml json html xlsx txt csv"),
    ],
)
def test_no_saved_file_holds_an_absolute_path(cli, tmp_path, command, kinds):
    longrate.save(longrate.Flat(rate="3%"), curve := tmp_path / "flat.toml")
    words = [curve if word == "CURVE" else word for word in shlex.split(command)]
    files = [tmp_path / f"result.{kind}" for kind in kinds.split()]
    run = cli(*words, saved(history(), tmp_path / "rates.csv"), *(f"--out={file}" for file in files))
    assert run.code == 0, run.err
    assert [file.name for file in files if tmp_path.name in text_of(file)] == []


def test_a_table_saved_from_python_moves_with_its_files(tmp_path):
    (first := tmp_path / "first").mkdir()
    longrate.save(longrate.Flat(rate="3%"), curve := first / "flat.toml")
    made = longrate.propose(saved(history(), first / "rates.csv"), curves=[str(curve)], **ONE_MODEL)
    longrate.save(made, first / "table.toml")
    assert tmp_path.name not in (first / "table.toml").read_text()
    again = longrate.propose(first.rename(tmp_path / "second") / "table.toml")
    assert (again.model.bands, again.scores) == (made.model.bands, made.scores)
