"""Seeded mutations of the repository's own files are read or refused, and never end in a traceback.

For a longer search, set MUTATIONS to the number of seeds.
"""

# ruff: noqa: SIM905

import contextlib
import csv
import io
import json
import os
import re
import tomllib
import zipfile
from datetime import date
from pathlib import Path
from random import Random

import pytest
import tomli_w

import longrate
from longrate.project.keys import LineKeys, OptionKeys
from tests.files.making import workbook
from tests.files.test_properties import CELLS
from tests.files.test_workbooks import ods, ods_cell, zipped

TESTS = Path(__file__).parent
FAULTS = TESTS / "files" / "faults"
FILES = sorted(x for x in TESTS.glob("files/*/*") if x.suffix in (".csv", ".tsv", ".xlsx"))
CATALOG = Path(longrate.__file__).parent / "catalog"
MODELS = [*sorted(TESTS.glob("format_1/*.toml")), *sorted(CATALOG.glob("[edftu]*.toml"))]

ODD_CELLS = [
    *CELLS,
    *"2031-2040|2040-2031|76+|0-99999|Initial|26|Q5|FY2026|2027*|999.9|nan|inf|1e999|=B2|=SUM(B:B)|bp|Central|"
    "Do nothing|of which|2022 prices|Mio. €|per year|9999-12-31|From|To|path|a\nb|\x1b|²".split("|"),
]
ODD_XML = "|0|-1|1e999|nan|99999999999|A0|XFD1048576|A1:XFD9|B2+B2|SUM(|1/0|s|b|e|d|0.0,,|[|x".split("|")
ODD_VALUES = [
    *(0, -1, 1, 2, 0.5, 2026, 10**30, 1e308, -1e308, 1e-320, float("nan"), float("inf"), True, date(1, 1, 1)),
    *("", " ", "x", "\0", ".", "-100%", "1e400%", "A0", "B2:XFD1048576", "project.toml", "prices.csv"),
    *([], [[]], [0], ["x"], [{}], {}, {"x": 1}, {"model": "flat"}, {"distribution": "normal"}),
]
SOUND_VALUES = {
    "curves": [["uk-2026", "gollier-climate"], [{"model": "flat", "rate": "2%"}], ["prices.csv"]],
    "curve": ["uk-2003", "-50%", {"model": "flat", "rate": 0}],
    "base": [2020, 2028, 3, "2027-06-30"],
    "origin": [2020, 2030],
    "baseline": ["Ours", "Scheme"],
    "inflation": ["2%", "-99%"],
    "deflator": ["prices.csv"],
    "price_year": [2024, 2999],
    "timing": ["middle", "end"],
    "past": ["compound"],
    "compounding": ["continuous"],
    "unit": ["£m", "€", "tonnes"],
    "time_cells": ["A2:A", "B1:1", "A2:A4"],
    "name_cells": ["B1:C1", "A2:A", "B1"],
    "ignore_cells": ["A5", "A1:Z"],
    "columns": [["cost"]],
    "role": ["cost", "benefit", "damage", "ignore"],
    "prices": [2022, "nominal", "real"],
    "price": [2.5, "prices.csv"],
    "uplift": ["20%", "uk-equipment", "-100%"],
    "scale": [1.1, {"distribution": "normal", "mean": 1, "sd": 0.1}],
    "delay": [2, -1000, 0.5],
    "beta": [1.3, -1000],
    **{key: [True] for key in "extend interpolate strict credit assumed ask_about_changes".split()},
}


def mutated_rows(rows, random):
    for _ in range(random.randint(1, 4)):
        width = max(map(len, rows))
        rows = [[*row, *[""] * (width - len(row))] for row in rows]
        at, column = random.randrange(len(rows)), random.randrange(width)
        cell = random.choice([random.choice(ODD_CELLS), random.choice(random.choice(rows))])
        match random.randrange(10):
            case 0:
                rows = [list(row) for row in zip(*rows, strict=True)]
            case 1:
                rows[at:at] = random.choice([[rows[at]], [[cell]], [[""], *rows]])
            case 2:
                rows = random.choice([rows[:at], rows[at:], rows[:at] + rows[at + 1 :]]) or rows
            case 3:
                rows[at][1:] = [cell] * (width - 1)
            case 4:
                rows[1:] = [[*row[:column], cell, *row[column + 1 :]] for row in rows[1:]]
            case 5:
                rows = [[*row, *row[column:]] for row in rows]
            case _:
                rows[random.choice([0, at])][column] = cell
    return rows


def mutated_bytes(content, random):
    at = random.randrange(len(content))
    return (
        content[:at] + random.randbytes(random.randrange(3)) + content[at + random.choice([0, 1, 9, 999]) :]
    )


def mutated_archive(content, random):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    name = random.choice([x for x in parts if re.search("sheet|content|styles|workbook|Strings", x)])
    spot = random.choice(list(re.finditer(r'(?<==")[^"]*|(?<=>)[^<]+', parts[name])))
    parts[name] = parts[name][: spot.start()] + random.choice(ODD_XML) + parts[name][spot.end() :]
    return zipped(parts, name).content


def mutated_table(path, random):
    """The bytes of a table with some changes, as text, as a workbook of either kind, or zipped."""
    if path.suffix == ".xlsx":
        return random.choice([mutated_bytes, *[mutated_archive] * 4])(path.read_bytes(), random)
    lines = path.read_text("utf-8", "replace").splitlines()
    rows = mutated_rows(list(csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))), random)
    csv.writer(text := io.StringIO()).writerows(rows)
    typed = [[float(x) if re.fullmatch(r"-?\d+\.?\d*", x) else x.strip("\x1b") for x in row] for row in rows]
    match random.randrange(12):
        case 0:
            return workbook({"Costs": typed, "Summary": typed[: random.randrange(9)]}).content
        case 1:
            return mutated_archive(ods([map(ods_cell, row) for row in typed]).content, random)
        case 2:
            content = zipped({"a.csv": text.getvalue(), "b.csv": "\n".join(lines)}, "a.zip").content
            return random.choice([content, mutated_bytes(content, random)])
        case 3:
            return mutated_bytes(text.getvalue().encode(random.choice(["utf-8", "utf-16"])), random)
    return text.getvalue().encode()


def mutate_keys(keys, random):
    """Drop or replace one value, at any depth."""
    key = random.choice(list(keys) if isinstance(keys, dict) else range(len(keys)))
    if keys[key] and isinstance(keys[key], dict | list) and random.random() < 0.8:
        mutate_keys(keys[key], random)
    elif random.random() < 0.15:
        del keys[key]
    else:
        keys[key] = random.choice(ODD_VALUES)


def show(result):
    longrate.save(result, "result.json")
    json.loads(Path("result.json").read_text("utf-8"))
    str(result)


def cash_flows(random):
    path = random.choice([x for x in FILES if not x.name.startswith(("history", "paths", "curve"))])
    Path("table").write_bytes(mutated_table(path, random))
    show(result := longrate.appraise("table", curves=["3.5%"], interpolate=random.random() < 0.2))
    longrate.save(result.project, "project.toml")
    try:
        again = longrate.appraise(longrate.load_project("project.toml"))
    except longrate.LongrateError as error:
        raise AssertionError("The saved project is refused.") from error
    assert [x.npv for x in again.results] == pytest.approx([x.npv for x in result.results])


def series(random):
    path = random.choice([x for x in FILES if x.name.startswith(("history", "flags", "header"))])
    Path("table").write_bytes(mutated_table(path, random))
    show(longrate.read("table", annual=True, country="SI" if path.suffix == ".tsv" else None))
    show(longrate.fit_ou("table", replications=100))


def curve_tables(random):
    Path("table.csv").write_bytes(mutated_table(random.choice(sorted(FAULTS.glob("curve*"))), random))
    show(longrate.tabulate(["table.csv"], compounding="annual"))


def paths(random):
    files = {name: FAULTS / f"paths_{name}.csv" for name in ("damages", "consumption")}
    name = random.choice(list(files))
    Path("table").write_bytes(mutated_table(files[name], random))
    show(longrate.discount_paths(**{**files, name: "table"}, rules=["epa-2023-1.5"]))


def model_files(random):
    keys = tomllib.loads(random.choice(MODELS).read_text("utf-8"))
    mutate_keys(keys, random)
    content = tomli_w.dumps(keys).encode()
    Path("model.toml").write_bytes(mutated_bytes(content, random) if random.random() < 0.1 else content)
    model = longrate.load_model("model.toml")
    if not hasattr(model, "simulate"):
        show(longrate.tabulate([model], compounding="annual"))


def project_files(random):
    def some(record):
        names = [*record.model_fields, *[key for key in record.model_fields if key in SOUND_VALUES] * 3]
        chosen = random.sample(names, random.randrange(3))
        return {key: random.choice(SOUND_VALUES.get(key, ODD_VALUES)) for key in chosen}

    Path("prices.csv").write_text("Year,Index\n" + "".join(f"{2020 + n},{100 + n}\n" for n in range(20)))
    ours = {"name": "Ours", "file": str(TESTS / "files" / "samples" / "clean.csv"), **some(OptionKeys)}
    variation = {"name": "Another", "lines": {"benefit": some(LineKeys)}, **some(longrate.Project)}
    keys = {
        "format": 1,
        "curves": ["3%"],
        "options": [ours, {"file": str(FAULTS / "options_in_header.csv")}][: random.randint(1, 2)],
        "lines": {random.choice(["cost", "benefit"]): some(LineKeys)},
        "sensitivities": [variation] * random.randrange(2),
        **some(longrate.Project),
    }
    keys = tomllib.loads(tomli_w.dumps(keys))
    if random.random() < 0.5:
        mutate_keys(keys, random)
    Path("project.toml").write_text(tomli_w.dumps(keys), "utf-8")
    show(result := longrate.appraise(longrate.load_project("project.toml")))
    longrate.save(result.project, "saved.toml")


@pytest.mark.parametrize("use", [cash_flows, series, curve_tables, paths, model_files, project_files])
def test_a_mutated_file_is_read_or_refused(use, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    seeds, read = range(int(os.environ.get("MUTATIONS", "50"))), 0
    for seed in seeds:
        with contextlib.suppress(longrate.LongrateError):
            use(Random(seed))
            read += 1
    assert 0 < read < len(seeds)
