"""Flawed histories are named with their cells, and sound ones ask nothing. All data here are made up."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longrate

FAULTS = Path(__file__).parents[2] / "files" / "faults"
CLEAN = FAULTS / "history_clean.csv"
LEVEL = "real_consumption_per_head"


def ou(source, **keywords):
    return longrate.fit_ou(source, replications=100, **keywords)


def asked(call, source, **keywords):
    with pytest.raises(longrate.InputError) as stop:
        call(source, **keywords)
    return stop.value.unsettled


def long_rate(fit):
    return fit.estimates["long_rate"].value


def changed(column, change, rows=slice(None), name=None):
    """The clean history, whose row 50 is 1926 and stands on line 52, with some cells changed."""
    table = pd.read_csv(CLEAN)
    table.loc[rows, column] = change(table.loc[rows, column])
    table.rename(columns={column: name or column}).to_csv("mine.csv", index=False)
    return "mine.csv"


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_clean_history_asks_nothing():
    assert longrate.read(CLEAN, strict=True).notes == ()
    assert ou(CLEAN).unsettled == longrate.fit_growth(CLEAN).unsettled == ()


def test_a_missing_code_is_left_out_and_each_remedy_settles_it(cli):
    file = FAULTS / "history_missing_code.csv"
    fit = ou(file, strict=False)
    (doubt,) = fit.unsettled
    assert (doubt.line, "999.9" in doubt.text, "line 52" in doubt.text) == ("long_rate", True, True)
    blanked = ou(changed("long_rate", lambda _: np.nan, 50), strict=True)
    assert long_rate(fit) == long_rate(blanked) == pytest.approx(long_rate(ou(CLEAN)), abs=3e-4)
    kept = ou(file, as_written="long_rate", strict=True)
    assert long_rate(kept) > 0.045 and f"{100 * long_rate(kept):.2f}"[:3] in doubt.effect
    assert not ou(file, exclude=1926).unsettled and not ou(file, long="none").unsettled
    assert "line 52" in fit.model.fit.warnings[0]
    for command in (
        ["read"],
        ["read", "--annual"],
        ["fit", "ou"],
        ["fit", "fisher", "--years", 5, "--paths", 1],
    ):
        assert "line 52" in cli(*command, file).questions
    assert cli("read", file, "--as-written", "long_rate", "--format", "json").json["unsettled"] == []


@pytest.mark.parametrize(
    ("kind", "column", "change", "rows"),
    [
        ("missing-code", "short_rate", lambda _: -99, 50),
        ("missing-code", "cpi", lambda _: -999, slice(50, 53)),
        ("missing-code", "cpi", lambda _: 999.9, 50),
        ("missing-code", "long_rate", lambda _: 0, slice(50, None)),
        ("missing-code", LEVEL, lambda _: 0, 50),
        ("decimal-slip", "long_rate", lambda x: x * 10, 50),
        ("decimal-slip", "short_rate", lambda x: x * 100, 50),
        ("decimal-slip", "cpi", lambda x: x * 10, 50),
        ("decimal-slip", LEVEL, lambda x: x / 10, 50),
        ("unit-change", "long_rate", lambda x: x / 100, slice(50, None)),
        ("unit-change", "long_rate", lambda x: x * 100, slice(50, None)),
        ("rebased", "cpi", lambda x: x * 100 / x.iloc[0], slice(50, None)),
        ("rebased", LEVEL, lambda x: x * 100 / x.iloc[0], slice(50, None)),
    ],
)
def test_a_flaw_is_named_with_its_cell(kind, column, change, rows):
    file = changed(column, change, rows)
    (doubt,) = asked(longrate.read, file)
    assert not any("exclude" in each.keywords for each in doubt.answers)
    assert (doubt.kind, doubt.line) == (kind, column) and "line 52" in doubt.text
    fit = longrate.fit_growth if column == LEVEL else ou
    with pytest.raises(longrate.InputError, match="line 52"):
        fit(file)
    mend = doubt.answers[0] if len(doubt.answers) > 1 else asked(fit, file)[0].answers[0]
    if rows != slice(50, None) or kind != "missing-code":  # That leaves too little to compare.
        clean = fit(
            changed(column, lambda x: np.nan, rows) if kind == "missing-code" else CLEAN,
            exclude=mend.keywords.get("exclude", ()),
        )
        mended = fit(changed(column, change, rows), **mend.keywords)
        assert long_rate(mended) == pytest.approx(long_rate(clean))
    assert not longrate.read(file, as_written=[column]).unsettled


def test_the_years_that_a_slip_spoils_can_be_excluded():
    file = changed(LEVEL, lambda x: x * 10, 50)
    (doubt,) = asked(longrate.fit_growth, file)
    assert doubt.answers[0].keywords == {"exclude": ("1926,1927",)}
    mended = longrate.fit_growth(file, exclude="1926,1927", strict=True)
    assert mended.estimates == longrate.fit_growth(CLEAN, exclude="1926,1927").estimates


def test_zeros_that_end_monthly_series_are_not_averaged_in():
    file = FAULTS / "history_zeros_for_missing.csv"
    found = longrate.read(file, annual=True, strict=False)
    assert [(x.line, "line 731" in x.text) for x in found.unsettled] == [("Bill rate", True), ("CPI", True)]
    assert found.columns["CPI"][-1] == pytest.approx(pd.read_csv(file).CPI[-12:-3].mean())


def test_a_hyperinflation_a_rate_cut_to_zero_and_an_index_passing_999_are_data():
    inflation = np.r_[[0.02] * 20, 0.3, 0.8, 2.5, 20, 0.4, [0.02] * 15]
    rate = np.r_[np.linspace(6, 1, 33), 0.5, 0.25, 0.05, 0, 0, 0, 0]
    table = pd.DataFrame({"year": range(1900, 1940), "cpi": np.exp(inflation.cumsum()), "short rate": rate})
    assert not longrate.read_series(table.assign(rpi=np.arange(40) * 10 + 799.9)).unsettled


def test_a_chained_index_and_logs_give_the_clean_fit():
    clean = long_rate(ou(CLEAN))
    assert long_rate(ou(FAULTS / "history_chained_index.csv", strict=True)) == pytest.approx(clean)
    assert long_rate(ou(changed("cpi", np.log, name="ln CPI"), strict=True)) == pytest.approx(clean)
    assert long_rate(ou(changed("cpi", np.log10, name="log10 CPI"), strict=True)) == pytest.approx(clean)
    (doubt,) = asked(ou, file := changed("cpi", np.log10, name="log CPI"))
    assert (
        doubt.answers[1].values["long_rate"]
        == long_rate(ou(file, read_as="log CPI=log10"))
        == pytest.approx(clean)
    )


@pytest.mark.parametrize(("kind", "change"), [("logs", np.log), ("chained", lambda x: 100 * x / x.shift())])
@pytest.mark.parametrize("column", ["cpi", LEVEL])
def test_a_form_that_only_the_values_show_is_asked_about(kind, change, column):
    file = changed(column, change)
    assert [(x.kind, x.line) for x in asked(longrate.read, file)] == [(kind, column)]
    fit = longrate.fit_growth if column == LEVEL else ou
    (doubt,) = asked(fit, file)
    assert long_rate(fit(file, **doubt.answers[0].keywords)) == pytest.approx(long_rate(fit(CLEAN)))


def test_current_prices_are_deflated_or_asked_about():
    file, clean = FAULTS / "history_current_prices.csv", long_rate(longrate.fit_growth(CLEAN))
    fit = longrate.fit_growth(file, strict=False)
    assert long_rate(fit) == pytest.approx(clean) and fit.unsettled[0].line == "GDP per capita (current US$)"
    assert long_rate(longrate.fit_growth(file, prices="cpi", strict=True)) == pytest.approx(clean)
    unnamed = pd.read_csv(file).rename(columns={"GDP per capita (current US$)": "GDP per head"})
    for table in (unnamed, pd.read_csv(file).drop(columns="cpi")):
        (doubt,) = asked(longrate.fit_growth, table)
        for each in doubt.answers:
            assert long_rate(longrate.fit_growth(table, **each.keywords)) == each.values["long_rate"]
        assert doubt.kind == "current-prices" and doubt.answers[-1].values["long_rate"] > clean + 0.01
    assert not longrate.fit_growth(changed(LEVEL, lambda x: x, name="GDP per head")).unsettled


def test_eurostats_flags_and_the_attributes_of_sdmx_are_no_values():
    (values,) = longrate.read_series(FAULTS / "flags_in_cells.tsv", country="SI").columns.values()
    np.testing.assert_array_equal(values, [np.nan, 2.2, 2.3])
    Path("oecd.csv").write_text(
        "REF_AREA,MEASURE,TIME_PERIOD,OBS_VALUE,UNIT_MULT,DECIMALS\n"
        "AAA,IRLT,2020,1.1,0,2\nAAA,IRLT,2021,1.2,0,2\nAAA,IR3TIB,2020,0.1,0,2\nAAA,IR3TIB,2021,0.2,0,2\n"
    )
    found = longrate.read_series("oecd.csv").columns
    assert {name: list(x) for name, x in found.items()} == {"IRLT": [1.1, 1.2], "IR3TIB": [0.1, 0.2]}
