"""Made-up paths in MimiGIVE's layouts, under odd headings, alone, and with one path of consumption."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longrate
from longrate import InputError, discount_paths

RULE, YEARS = "ramsey:0%,1", [2020, 2021]
D, C = np.array([[0, 10.0], [0, 60]]), np.array([[100, 100.0], [100, 200]])  # Worth 10 and 30.
ONE = "year,consumption\n2020,100\n2021,200\n"
LONG = "{},{},{}\n1,2020,{}\n2,2020,{}\n1,2021,{}\n2,2021,{}\n"


def long(values, *headings):
    return LONG.format(*headings, *values.T.ravel())


@pytest.fixture
def paths(cli):
    def run(damages, consumption, *flags):
        for name, text in (("d.csv", damages), ("c.csv", consumption)):
            Path(name).write_text(text, "utf-8")
        files = "--damages", "d.csv", "--consumption", "d.csv" if damages == consumption else "c.csv"
        return cli("paths", *files, "--rule", RULE, "--format", "json", *flags)

    return run


def value(run):
    return run.json["results"][0]["value"]


def test_years_stacked_under_variable(paths):
    damages = (Path(__file__).parent / "paths" / "paths_long.csv").read_text()
    consumption = '"trial","variable","value"\n1,"2020",50\n2,"2020",50\n1,"2021",50\n2,"2021",100\n'
    assert value(paths(damages, consumption)) == pytest.approx((1 + 2 / 2) / 2)
    named = "--path-column", "trial", "--year-column", "variable", "--damages-column", "value"
    assert value(paths(damages, consumption, *named, "--consumption-column", "value")) == pytest.approx(1)
    assert value(paths(damages, consumption, *named)) == pytest.approx(1)
    assert value(paths(damages.replace("\n", ",globe\n"), consumption)) == pytest.approx(1)
    assert "--year-column" in paths(damages.replace("202", ""), consumption).error


def test_a_variable_that_mimi_saves_from_before_it_has_values(paths):
    rows = [
        f"{year},{x},{n}\n"
        for n in (1, 2)
        for year, x in zip(range(2018, 2022), ["NA", "NA", *C[n - 1]], strict=True)
    ]
    consumption = '"time","net_cpc","trialnum"\n' + "".join(rows)
    found = paths(long(D, "trialnum", "time", "md"), consumption)
    assert value(found) == pytest.approx(20) and "2018 to 2019 are blank" in found.json["notes"][0]
    early = long(D, "trialnum", "time", "md") + "1,2019,0\n2,2019,0\n"
    assert "the value for 2019 is missing" in paths(early, consumption).error


def test_flags_name_the_columns_of_files_that_differ(paths):
    files = "Made up\n" + long(D, "ens", "yr", "x"), long(C, "Rep", "yr", "y")
    assert "--year-column" in paths(*files).error
    assert "--path-column" in paths(*files, "--year-column", "yr").error
    flags = "--year-column", "yr", "--path-column", "ens", "--path-column", "rep"
    assert value(paths(*files, *flags)) == pytest.approx(20)


def test_a_named_column_overrules_the_headings():
    rows = [
        ("SSP2", n, year, part, 2020, 999, D[n, at] * share, C[n, at])
        for n in (0, 1)
        for at, year in enumerate(YEARS)
        for part, share in (("a", 1), ("b", 2))
    ]
    table = pd.DataFrame(rows, columns=["scenario", "n", "year", "part", "pulse", "damages", "extra", "y"])
    named = {"sector_column": "part", "emission_year_column": "pulse", "consumption_column": "y"}
    with pytest.raises(InputError, match="year 2020 twice.*path_column"):
        discount_paths(table, table, RULE, **named)
    found = discount_paths(table, table, RULE, path_column="n", damages_column="extra", **named)
    assert found[RULE, 2020].sectors == pytest.approx({"a": 20, "b": 40})


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--damages-column mdd", "d.csv has no column 'mdd', among 'path', 'year', 'md'"),
        ("--path-column trial", "--path-column has no effect"),
        ("--sector-column part", "--sector-column has no effect"),
        ("--path-column year --year-column year", "name the same column"),
    ],
)
def test_a_column_that_is_named_wrongly(paths, flags, said):
    assert said in paths(long(D, "path", "year", "md"), long(C, "path", "year", "c"), *flags.split()).error


@pytest.mark.parametrize(
    ("damages", "consumption"),
    [
        ("year,damages\n2020,0\n2021,60\n", ONE),
        ("year,value\n2020,0\n2021,60\n", "year,level\n2020,100\n2021,200\n"),
        ("2020,2021\n0,60\n", ONE),
        ("path,year,md\n7,2020,0\n7,2021,60\n", "path,2020,2021\n7,100,200\n"),
        ("year,damages,consumption\n2020,0,100\n2021,60,200\n",) * 2,
        ("year,Marginal damages ($),Consumption per head,K\n2020,0,100,1\n2021,60,200,2\n",) * 2,
        ("year,DF,damages\n2020,1,0\n2021,0.9,60\n", "year,population,cpc\n2020,8,100\n2021,9,200\n"),
        ("sector,year,md,c\na,2020,0,100\na,2021,20,200\nb,2020,0,100\nb,2021,40,200\n",) * 2,
    ],
)
def test_a_single_path(paths, damages, consumption):
    found = paths(damages, consumption)
    assert (value(found), found.json["paths"]) == (pytest.approx(30), 1)
    assert found.json["results"][0]["standard_error"] is None
    assert ("Set aside: 'DF'" in " ".join(found.json["notes"])) == ("DF" in damages)


def test_a_column_that_is_named_as_consumption_is_no_path_of_damages(paths):
    files = ("year,x,y\n2020,0,100\n2021,60,200\n",) * 2
    assert "--damages-column" in paths(*files, "--consumption-column", "y").error
    assert value(paths(*files, "--consumption-column", "y", "--damages-column", "x")) == pytest.approx(30)


@pytest.mark.parametrize("names", ["High damage,Low consumption", "growth,stagnation", "b,c"])
def test_scenarios_whose_names_hold_our_words_stay_paths(paths, names):
    files = f"year,{names}\n2020,0,0\n2021,10,60\n", f"year,{names}\n2020,100,100\n2021,100,200\n"
    assert value(paths(*files)) == pytest.approx(20)


def test_a_single_path_in_python(tmp_path):
    series = (pd.Series(each[1], YEARS) for each in (D, C))
    for found in (discount_paths(D[1], [100, 200], RULE, years=YEARS), discount_paths(*series, RULE)):
        assert found.document().answer == "Under ramsey:0%,1, the value is 30.0000."
    for name in ("a.xlsx", "a.html", "a.toml"):
        longrate.save(found, tmp_path / name)
    assert longrate.load_curve(tmp_path / "a.toml").discount(1) == pytest.approx(0.5)


def test_a_single_column_of_growth_is_not_taken_for_levels(paths):
    files = "year,damages\n2020,0\n2021,11\n", "year,growth\n2020,0.05\n2021,0.1\n"
    assert "looks like growth rates" in paths(*files).questions
    assert value(paths(*files, "--consumption-is", "growth")) == pytest.approx(10)


@pytest.mark.parametrize(
    ("damages", "consumption"),
    [
        (long(D, "trial", "variable", "value"), ONE),
        (long(D, "trial", "year", "md"), "path,2020,2021\nSSP2,100,200\n"),
        (",2020,2021\n0,0,10\n1,0,60\n", ",2020,2021\n0,100,200\n"),
        ("year,low,high\n2020,0,0\n2021,10,60\n", ONE.replace("consumption", "mean")),
        ("year,damage 1,damage 2,consumption\n2020,0,0,100\n2021,10,60,200\n",) * 2,
    ],
)
def test_one_path_of_consumption_serves_many_of_damages(paths, damages, consumption):
    found = paths(damages, consumption)
    assert value(found) == pytest.approx((5 + 30) / 2) and "share one path" in found.json["notes"][0]
    assert found.json["results"][0]["standard_error"] == pytest.approx(12.5)


def test_shared_consumption_keeps_the_order_and_weights_of_the_damages():
    damages = pd.DataFrame(D, ["z", "a"], YEARS).assign(weight=[3, 1])
    found = discount_paths({"x": damages, "y": damages[::-1]}, C[1], RULE, years=YEARS)
    assert found.path_names.tolist() == ["z", "a"] and found[RULE].values == pytest.approx([10, 60])
    assert found[RULE].value == pytest.approx((3 * 10 + 60) / 4)
    with pytest.raises(InputError, match=r"Path z is in damages \(x\) but not in damages \(y\)"):
        discount_paths({"x": damages, "y": damages[1:]}, C[1], RULE, years=YEARS)


@pytest.mark.parametrize(
    ("damages", "expected"), [(long(D, "trial", "year", "md"), 17.5), ("path,2020,2021\n1,0,60\n", 30)]
)
def test_consumption_that_may_belong_to_another_path_is_a_question(paths, damages, expected):
    files = damages, "trial,year,cpc\n2,2020,100\n2,2021,200\n"
    assert "--shared-consumption" in paths(*files).questions
    assert value(paths(*files, "--shared-consumption")) == pytest.approx(expected)


def test_a_column_of_consumption_for_just_one_scenario_is_a_question(paths):
    damages = "year,low,high\n2020,0,0\n2021,10,60\n"
    assert "has only path high" in paths(damages, ONE.replace("consumption", "high")).questions


def test_many_paths_of_consumption_are_not_shared():
    with pytest.raises(InputError, match="has no effect"):
        discount_paths(D, C, years=YEARS, shared_consumption=True)
    with pytest.raises(InputError, match="Match them"):
        discount_paths(D[0], C, years=YEARS)


@pytest.mark.parametrize("columns", ["Warming,Marginal damages", "Energy damage,Total damage", "ens,value"])
def test_other_quantities_are_not_averaged_in_as_paths(paths, columns):
    files = f"year,{columns}\n2020,1,0\n2021,1,60\n", ONE
    assert "--damages-column" in paths(*files).error
    assert value(paths(*files, "--damages-column", columns.split(",")[1])) == pytest.approx(30)


@pytest.mark.parametrize(
    "name", ["Sce\u0301nario a", " Scénario  a ", "Scénario\N{NO-BREAK SPACE}a", "Scénarioa"]
)
def test_names_match_whatever_their_spaces_or_form_of_accent(paths, name):
    """Without its space, the first name sorts after the second."""
    damages = "path,2020,2021\nScénario a,0,10\nScénario b,0,60\n"
    consumption = f"path,2020,2021\nScénario b,100,200\n{name},100,100\n"
    Path("w.csv").write_text("path,weight\nScénariob,1\nScénario a,3\n", "utf-8")
    assert value(paths(damages, consumption, "--weights", "w.csv")) == pytest.approx((3 * 10 + 30) / 4)


def test_spellings_within_one_file(paths):
    mixed = "path,year,md\né 1,2020,0\ne\u0301  1,2021,10\nb,2020,0\nb,2021,60\n"
    assert value(paths(mixed, "path,2020,2021\né 1,100,100\nb,100,200\n")) == pytest.approx(20)
    apart = "path,2020,2021\n1 2x,0,10\n12x,0,60\n"
    assert value(paths(apart, "path,2020,2021\n12x,100,200\n1 2x,100,100\n")) == pytest.approx(20)
    assert "Path 1 2x is in" in paths(apart, "path,2020,2021\n12x,100,200\n12 x,100,100\n").error


def test_columns_that_are_named_like_sectors_are_never_averaged_unasked(cli):
    Path("d.csv").write_text("year,Energy,Farms\n2020,0,0\n2021,10,60\n")
    Path("c.csv").write_text("year,mean\n2020,100\n2021,200\n")
    run = cli("paths", "--damages", "d.csv", "--consumption", "c.csv", "--rule", "ramsey:0%,1")
    assert "may be sectors, which add up" in run.questions and cli(*run.likeliest).code == 0
