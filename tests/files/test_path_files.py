"""Made-up paths, written in every form, read back as they were."""

import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longrate
from longrate.files.cells.limits import TABLES
from longrate.files.cells.sources import Upload
from longrate.files.paths import read_paths

FAULTS = Path(__file__).parent / "faults"
RNG = np.random.default_rng(0)
YEARS = np.arange(2020, 2061)
C = RNG.lognormal(10, 0.2, (30, 1)) * np.exp(RNG.normal(0.02, 0.03, (30, 41)).cumsum(axis=1))
D = RNG.normal(3, 2, (30, 41))
RULE = "ramsey:1%,1.5"
BY_PATH = (D * np.exp(-0.01 * (YEARS - 2020)) * (C / C[:, :1]) ** -1.5).sum(axis=1)


def long_table():
    path, year = np.meshgrid([f"p{i}" for i in range(30)], YEARS, indexing="ij")
    return pd.DataFrame(
        {"Trial": path.ravel(), "Year": year.ravel(), "damages": D.ravel(), "consumption": C.ravel()}
    )


def read(text, **keywords):
    return read_paths(Upload("a.csv", text.encode()), "damages", **keywords)[0][0]


@pytest.mark.parametrize(
    "form", ["long", "shuffled", "wide", "years down", "european", "npz", "parquet", "workbook"]
)
def test_every_form_of_file_gives_the_same_numbers(cli, form):
    names = ["d.csv", "c.csv"]
    if form in ("long", "shuffled"):
        for seed, name in enumerate(names):
            long_table().sample(frac=1, random_state=seed).to_csv(name, index=form == "shuffled")
    elif form == "npz":
        np.savez("both.npz", damages=D, consumption=C, years=YEARS)
        names = ["both.npz"] * 2
    elif form == "parquet":
        long_table().to_parquet("both.parquet")
        names = ["both.parquet"] * 2
    elif form == "workbook":
        with pd.ExcelWriter("both.xlsx") as book:
            for sheet, values in (("Consumption", C), ("Damages", D)):
                pd.DataFrame(values, columns=YEARS).to_excel(book, sheet_name=sheet, startrow=2, startcol=1)
        names = ["both.xlsx"] * 2
    else:
        for seed, (name, values) in enumerate(zip(names, (D, C), strict=True)):
            wide = pd.DataFrame(values, columns=YEARS).sample(frac=1, random_state=seed)
            style = {"sep": ";", "decimal": ",", "encoding": "utf-16"} if form == "european" else {}
            (wide.T.rename_axis("year") if form == "years down" else wide).to_csv(name, **style)
    found = cli("paths", "--damages", names[0], "--consumption", names[1], "--rule", RULE, "--format", "json")
    assert found.json["results"][0]["value"] == pytest.approx(BY_PATH.mean(), rel=1e-12)


@pytest.mark.study
@pytest.mark.parametrize("seed", range(150))
def test_random_paths_in_a_random_style(tmp_path, seed):
    pick, rng = random.Random(seed).choice, np.random.default_rng(seed)
    count, length = (1500, 60) if seed < 12 else (pick([1, 2, 7, 40]), pick([2, 3, 11]))
    years = pick([2020, 0, 2020.5]) + pick([1, 1, 5, 0.25]) * np.arange(length)
    values = rng.random((count, length)) * pick([1e-6, 30, 900, 1e9])
    values = values if seed < 12 else values.round(pick([0, 3, 20]))
    name = pick([int, "run {}".format, "SSP2, é{}".format, (2**60).__add__, (10**11).__add__, "V{}".format])
    names, weights = [name(i) for i in range(count)], pick([None, rng.random(count)])
    path, year = pick(["path", "Trial", "scenario", "id", "Sim No", ""]), pick(["year", "t", "period"])
    if (form := pick(["across", "down", "long"])) == "across":
        prefix = pick(["", "X", "y"])
        table = pd.DataFrame(values, names, [f"{prefix}{each:g}" for each in years])
        table = table if weights is None else table.assign(weight=weights)
        table = table.reset_index(names=path) if path else table
    elif form == "down":
        table, weights = pd.DataFrame(values.T, columns=list(map(str, names))).assign(**{year: years}), None
    else:
        keys = {path or "run": [each for each in names for _ in years], year: np.tile(years, count)}
        table = pd.DataFrame({**keys, "model": "made up", "Damage (USD)": values.ravel()})
        table = table if weights is None else table.assign(probability=weights.repeat(length))
    source = table = table.sample(frac=1, random_state=seed)
    if (kind := pick(["csv", "csv", "csv", "parquet", "frame"])) == "parquet":
        table.to_parquet(source := tmp_path / "a.parquet")
    elif kind == "csv":
        (sep, decimal), end = pick([",.", ";,", ";.", "\t.", "\t,", "|."]), pick(["\n", "\r\n", "\r"])
        index = pick([True, not path and form == "across"])
        text = table.to_csv(sep=sep, decimal=decimal, index=index, lineterminator=end, quoting=pick([0, 1]))
        text = pick(["", f"Made-up paths{end}{end}"]) + text + pick(["", end])
        source = Upload("a.csv", text.encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    [[found]], order = read_paths(source, "damages"), np.argsort(list(map(str, names)))
    assert found.names.tolist() == sorted(map(str, names)) and found.years.tolist() == years.tolist()
    assert found.values.tolist() == values[order].tolist()
    assert found.weights is None if weights is None else found.weights.tolist() == weights[order].tolist()


def test_the_index_that_pandas_writes_beside_the_path():
    damages, consumption = (FAULTS / f"paths_{role}.csv" for role in ("damages", "consumption"))
    found = longrate.discount_paths(damages, consumption, "epa-2023-1.5")
    assert found.results[0].value == pytest.approx(2.5538, abs=5e-5)


@pytest.mark.parametrize(
    "text",
    [
        'Made up\n\npath,2020,2021\na,"1,200.5","$2,000"\n\nSource: nowhere\n',
        "Made up;2025\nScenario;SSP2\npath;Year;value\na;2020;1.200,5\na;2021;2 000\n",
        "Jahr;a\n2020;1200,5\n2021;2000\n",
        ",a\n2020,1200.5\n2021,2000\n",
        "path,2020/21,2021/22,\na,1200.5,2000,\n",
        "path 2020 2021\na 1200.5 2000\n",
    ],
)
def test_tables_as_people_write_them(text):
    found = read(text)
    assert (found.names.tolist(), found.years.tolist()) == (["a"], [2020, 2021])
    assert found.values.tolist() == [[1200.5, 2000]]


def test_a_doubtful_decimal_mark_is_said_and_can_be_settled():
    text = "path\t2020\t2021\na\t1,200\t2,500\n"
    assert read(text).values.tolist() == [[1.2, 2.5]] and read(text).note_records[0].unsettled
    settled = read(text, decimal="point")
    assert settled.values.tolist() == [[1200, 2500]] and not settled.note_records


def test_a_table_that_could_run_either_way_gets_a_warning():
    assert [each.level for each in read(",0,1\n2020,1,2\n2021,3,4\n").note_records] == ["warning"]


def test_paths_may_be_larger_than_other_tables(monkeypatch):
    monkeypatch.setitem(vars(TABLES), "most_cells", 1000)
    values = RNG.integers(1000, 999_999, (5000, 41)) / 1000
    text = pd.DataFrame(values, columns=YEARS).to_csv(sep=";", decimal=",", float_format="%.3f")
    found = read(text)
    assert (found.values == values[found.names.astype(int)]).all()
    with pytest.raises(longrate.InputError, match="more than 1,000 cells"):
        longrate.read_cashflows(Upload("a.csv", text.encode()))


def test_a_file_over_the_limit_is_refused_before_it_is_parsed():
    with pytest.raises(longrate.InputError, match="more than 60,000,000 values"):
        read("path," + ",".join(map(str, range(1000))) + "\n" + "a path of mine,1\n" * 70_000)


def test_a_file_of_weights(tmp_path):
    weights = RNG.random(30)
    table = pd.DataFrame({"path": [f"p{i}" for i in range(30)], "weight": weights})
    table[::-1].to_csv(tmp_path / "w.csv", index=False)
    found = longrate.discount_paths(long_table(), long_table(), RULE, weights=tmp_path / "w.csv")
    assert found.results[0].value == pytest.approx(np.average(BY_PATH, weights=weights))


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (
            lambda t: t.assign(consumption=t.consumption.mask(t.index == 85, 0)),
            "path p2, the value for 2023 is 0",
        ),
        (lambda t: t.drop(85), "path p2, the value for 2023 is missing"),
        (lambda t: t[t.Trial != "p7"], "Path p7 is in"),
        (lambda t: t[t.Year != 2060], "year 2060"),
        (lambda t: pd.concat([t, t[85:86]]), "line 1232: path p2 has the year 2023 twice"),
        (
            lambda t: t.assign(consumption=t.consumption.astype(object).mask(t.index == 85, "tbc")),
            "line 87, column consumption: 'tbc'",
        ),
        (lambda t: t.assign(Year=t.Year.mask(t.index == 85)), "line 87, column Year: '' is not a year"),
        (lambda t: t.assign(Trial=t.Trial.mask(t.index == 85)), "line 87, column A: the path has no name"),
        (lambda t: t.assign(weight=t.index), "has a weight that is missing or varies"),
        (lambda t: t.assign(consumption="2%"), "'2%' is a percentage"),
        (lambda t: t.drop(columns="consumption"), "no column named consumption"),
        (lambda t: t.drop(columns="Year"), "'damages', 'consumption' is no year"),
        (lambda t: t.replace("p3", "Mean"), "'Mean' sums up the paths"),
        (lambda t: t[:0], "holds no paths"),
    ],
)
def test_a_bad_path_is_named(cli, spoil, said):
    long_table().to_csv("d.csv", index=False)
    spoil(long_table()).to_csv("c.csv", index=False)
    assert said in cli("paths", "--damages", "d.csv", "--consumption", "c.csv").error


def test_a_short_header_does_not_turn_the_first_path_into_years():
    with pytest.raises(longrate.InputError, match="line 1: a heading is missing"):
        read("V1 V2\n1 5 6\n2 7 8\n")


def test_a_truth_value_is_no_number():
    with pytest.raises(longrate.InputError, match="row 1, column 2021: 'True' is not a number"):
        read_paths(pd.DataFrame({2020: [1, 1], 2021: [1, True]}), "damages")


@pytest.mark.parametrize("name", ["x.npz", "x.parquet", "x.csv"])
@pytest.mark.parametrize("content", [b"", b"PK\x03\x04\x00\xff\xfe", b"a,b\n1,2,3\n"])
def test_a_file_that_is_no_table(cli, name, content):
    Path(name).write_bytes(content)
    assert name in cli("paths", "--damages", name, "--consumption", name).error


def test_a_small_file_loads_no_pandas():
    code = "import sys, longrate; longrate.discount_paths(*sys.argv[1:]); assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, *sorted(FAULTS.glob("paths_*"), reverse=True)], check=True)
