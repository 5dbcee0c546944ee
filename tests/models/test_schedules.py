"""Official schedules against their publishers' figures, and model files that are wrong."""

import csv

import numpy as np
import pytest

import longrate
from longrate import catalog


def test_uk_2026_matches_all_published_factors(data):
    with (data / "published" / "uk_green_book_2026-10_annex_a.csv").open() as file:
        published = [row["discount_factor"] for row in csv.DictReader(file)]
    assert [f"{x:.4f}" for x in longrate.load_curve("uk-2026").discount(np.arange(126))] == published


def test_uk_2026_at_the_band_edges():  # HM Treasury, supplementary guidance of October 2026, Annex A
    assert longrate.load_curve("uk-2026").discount([1, 30, 75, 125]).round(4).tolist() == [
        0.9709,
        0.412,
        0.1356,
        0.0446,
    ]


@pytest.mark.parametrize(("name", "annuity"), [("uk-2003", 30.6246), ("uk-2026", 35.4183)])
def test_one_a_year_for_120_years(name, annuity):
    assert longrate.present_value(np.ones(120), np.arange(120), name) == pytest.approx(annuity, abs=5e-5)


UK_ENDS = (30, 75, 125, 200, 300, 999)


@pytest.mark.parametrize(
    ("name", "rates", "ends"),
    [
        ("uk-2003", (3.5, 3, 2.5, 2, 1.5, 1), UK_ENDS),
        ("uk-2003-health", (1.5, 1.29, 1.07, 0.86, 0.64, 0.43), UK_ENDS),
        ("uk-2003-reduced", (3, 2.57, 2.14, 1.71, 1.29, 0.86), UK_ENDS),
        ("norway-2012", (4, 3, 2), (40, 75, 999)),
        ("denmark-2013", (4, 3, 2), (35, 70, 999)),
        ("france-2005", (4, 2), (30, 999)),
        *(
            (name, (rate,), (999,))
            for name, rate in {"us-2003-low": 3, "us-2003-high": 7, "us-2023": 2}.items()
        ),
        *(
            (name, (rate,), (999,))
            for name, rate in {"us-iwg-2010-low": 2.5, "france-2021": 3.2, "eu-2021": 3}.items()
        ),
        *(
            (name, (rate,), (999,))
            for name, rate in {"netherlands-2021": 2.25, "stern-2006": 1.4, "nordhaus-2007": 4}.items()
        ),
    ],
)
def test_schedules_chain_year_by_year(name, rates, ends):
    yearly = np.repeat(rates, np.diff([0, *ends])) / 100
    assert longrate.load_curve(name).discount(np.arange(1, 1000)) == pytest.approx(
        1 / np.cumprod(1 + yearly), rel=1e-11, abs=0
    )


def test_spot_bands_overstate_the_uk_factor():
    chained = longrate.load_model("uk-2026")
    spot = chained.replace(basis="spot").curve()
    assert spot.discount(31) > spot.discount(30)
    assert spot.discount(100) / chained.curve().discount(100) == pytest.approx(1.39, abs=0.005)


def test_france_adds_two_percent_per_unit_of_beta():
    assert longrate.load_curve("france-2021", beta=0).discount(10) == pytest.approx(1.012**-10)
    assert longrate.load_curve("france-2021", beta=1.5).discount(10) == pytest.approx(1.042**-10)


def test_a_table_is_log_linear():
    curve = longrate.Tabulated(t=[10, 20], discount=[0.64, 0.16]).curve()
    assert curve.discount([5, 15]) == pytest.approx([0.8, 0.32])


def test_every_entry_says_where_it_comes_from(cli):
    listed = cli("list", "--format", "json").json["curves"]
    assert sorted(entry["name"] for entry in listed) == list(catalog.names())
    assert all(entry[key] for entry in listed for key in ("source", "status", "confirmed", "description"))


UNCERTAIN = 'format = 1\nmodel = "uncertain-rate"\nrate = '


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('format = 2\nmodel = "flat"\nrate = 0.03', "Upgrade"),
        ('model = "flat"\nrate = 0.03', "format = 1"),
        ('format = 1\nmodel = "flta"', "'flat'"),
        ("format = 1", "'model' is missing"),
        ('format = 1\nmodel = "flat"', "'rate' is missing"),
        ('format = 1\nmodel = "flat"\nrtae = 0.03', "'rtae' is unknown. Did you mean 'rate'"),
        ('format = 1\nmodel = "flat"\nrate = nan', "rate: this value must be a finite number"),
        ('format = 1\nmodel = "flat"\nrate = true', "rate: this value must be a finite number, not True"),
        ('format = 1\nmodel = "flat"\nrate = 3.5', '"3.5%"'),
        ('format = 1\nmodel = "flat"\nrate = 3.5%', "need straight quotes"),
        ('format = 1\nmodel = "flat"\nrate = "-100%"', "above -100%"),
        (
            'format = 1\nmodel = "steps"\nbands = [{untill = 3, rate = 0.1}]',
            "bands[1].untill' is unknown. Did you mean 'until'",
        ),
        ('format = 1\nmodel = "steps"\nbands = [{rate = 0.1}, {rate = 0.1}]', "only the last"),
        ('format = 1\nmodel = "steps"\nbands = [{until = 9, rate = 0.1}, {until = 3, rate = 0}]', "in order"),
        ('format = 1\nmodel = "table"\nt = [0, 1]\ndiscount = [0.9, 0.8]', "must be 1 at t = 0"),
        ('format = 1\nmodel = "table"\nt = [1, 2]\ndiscount = [0.9, 0]', "discount[2]"),
        (
            UNCERTAIN + '{distribution = "discrete", values = [0, 0.1], probabilities = [0.5, 0.4]}',
            "add up to 0.9",
        ),
        (UNCERTAIN + '{distribution = "unifrom", low = 0, high = 0.1}', "'uniform'"),
        (UNCERTAIN + '{distribution = "uniform", low = 1, high = 7}', '"1%"'),
        (UNCERTAIN + '{distribution = "uniform", low = 0.1, high = 0}', "below high"),
        (UNCERTAIN + '{distribution = "normal", mean = 0.1, std = 0.1}', "'sd'"),
        (UNCERTAIN + '{distribution = "gamma", shape = 2, scale = 2}', "fraction"),
    ],
)
def test_a_bad_model_file_gets_one_clear_message(cli, tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    assert message in cli("curve", "mine.toml").error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["uk-2062"], "'uk-2026'"),
        (["3.5"], "3.5%"),
        (["nowhere.toml"], "not found"),
        (["uk-2026", "--at", "-1"], "negative"),
        (["uk-2026", "--at", "nan"], "finite"),
        (["uk-2026", "--at", "200"], "--extend"),
        (["gollier-climate", "--beta", "nan"], "finite"),
        (["uk-2026", "--out", "x.pdf"], ".xlsx"),
        (["uk-2026", "--compunding", "annual"], "--compounding"),
        ([], "SPECS"),
    ],
)
def test_bad_arguments_get_one_clear_message(cli, arguments, message):
    assert message.lower() in cli("curve", *arguments).error.lower()


def test_the_curve_command(cli):
    found = cli("curve", "uk-2026", "-0.5%", "--at", "0,30-31", "--format", "json").json
    uk, negative = found["curves"]
    assert found["compounding"] == "annual"
    assert uk["forward_rate"] == [None, pytest.approx(0.03), pytest.approx(0.025)]
    assert uk["long_rate"] is None
    assert (negative["curve"], negative["discount"][1]) == ("-0.5%", pytest.approx(0.995**-30))
    assert "annual compounding" in cli("curve", "uk-2026").out
