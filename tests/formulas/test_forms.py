"""At any rate, longrate gives a workbook the value that a spreadsheet program gives it at that rate.

`python -m tests.formulas.test_forms FIRST STOP FOLDER` tries a range of seeds, and keeps the workbooks there.
"""

import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pytest

import longrate
from tests.formulas.forms import DISTRACTORS, FACTORS, ROUTES, STRUCTURES, TOTALS, Made, build, draw, rates
from tests.programs import program
from tests.report.recalculating import recalculate

ALONE = {"routes": (), "distractors": ()}
PIECES = {
    **{total: {"total": total, **ALONE} for total in TOTALS},
    **{f"{factor} factors": {"total": "SUMPRODUCT", "factor": factor, **ALONE} for factor in FACTORS},
    **{structure: {"structure": structure, **ALONE} for structure in STRUCTURES},
    **{f"by {period}": {"total": "NPV", "period": period, **ALONE} for period in ("half-year", "month")},
    "by date": {"total": "summed row", "factor": "caret", "period": "date", **ALONE},
    **{route: {"routes": (route,), "distractors": ()} for route in ROUTES},
    "every distractor": {"structure": "net of subtotals", "routes": (), "distractors": DISTRACTORS},
    **{f"mixed {number}": {} for number in range(24)},
}
FORMS = {name: draw(seed, **pieces) for seed, (name, pieces) in enumerate(PIECES.items())}
ODS_EVERY = 5
BATCH = 200  # LibreOffice passes over the files after about the 250th.


@dataclass(frozen=True)
class Case:
    path: Path  # The workbook at its own rate.
    changed: Made  # As it should be at the other rate.
    recalculated: float  # What LibreOffice makes of it, once the other rate is typed in.


def type_in(changed, book):
    for place in changed.rate_cells:
        book[place.sheet][place.a1()] = changed.book.cells[place].value


def prepare(forms, folder):
    """A case for each form. Some also get a copy beside them, which LibreOffice saves as .ods."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    libreoffice = [program("soffice", "libreoffice"), profile, "--headless"]
    paths = [folder / f"seed-{form.seed}.xlsx" for form in forms]
    for form, path in zip(forms, paths, strict=True):
        path.write_bytes(build(form).book.xlsx())
    changed = [build(form, rates(form)[1]) for form in forms]
    edits = [(path, partial(type_in, made)) for path, made in zip(paths, changed, strict=True)]
    books = recalculate(libreoffice, folder, edits)
    to_ods = [*libreoffice, "--convert-to", "ods", "--outdir", folder]
    subprocess.run([*to_ods, *paths[::ODS_EVERY]], check=True, capture_output=True)
    return [
        Case(path, made, book[made.cell.sheet][made.cell.a1()].value)
        for path, made, book in zip(paths, changed, books, strict=True)
    ]


def check_generator(case):
    assert case.recalculated == pytest.approx(case.changed.value, rel=1e-11), "the generator's formulas"
    assert case.recalculated == pytest.approx(sum(case.changed.line_values.values()), rel=1e-11), "its lines"
    assert case.recalculated != pytest.approx(build(case.changed.form).value, rel=1e-4), "its rate"


def check_reading(case, suffix, pointed):
    made, keys = case.changed, {"cell": str(case.changed.cell)} if pointed else {}
    appraisal = longrate.appraise(case.path.with_suffix(suffix), made.annual_rate, strict=False, **keys)
    values = [result.npv for result in appraisal.results]
    assert not appraisal.unsettled, f"a question: {values} for {case.recalculated}: {appraisal.unsettled}"
    assert values == pytest.approx([case.recalculated], rel=1e-9), f"wrong: {values} for {made.value}"
    [result] = appraisal.to_dict()["results"]
    assert result["roles"] == made.roles, f"other lines: {result['roles']} for {made.roles}"
    assert result["lines"] == pytest.approx(made.line_values, rel=1e-9), f"other parts: {result['lines']}"


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return dict(zip(FORMS, prepare(list(FORMS.values()), tmp_path_factory.mktemp("forms")), strict=True))


@pytest.mark.parametrize("name", FORMS)
def test_the_generator_and_libreoffice_agree(cases, name):
    check_generator(cases[name])


@pytest.mark.parametrize("pointed", [True, False], ids=["with its cell", "unaided"])
@pytest.mark.parametrize("name", FORMS)
def test_a_workbook_has_the_value_that_libreoffice_gives_it_at_another_rate(cases, name, pointed):
    check_reading(cases[name], ".xlsx", pointed)


@pytest.mark.parametrize("pointed", [True, False], ids=["with its cell", "unaided"])
@pytest.mark.parametrize("name", list(FORMS)[::ODS_EVERY])
def test_so_has_the_same_workbook_saved_as_ods(cases, name, pointed):
    check_reading(cases[name], ".ods", pointed)


def outcome(case, suffix, pointed):
    try:
        check_reading(case, suffix, pointed)
    except AssertionError as failure:
        return str(failure)
    except longrate.InputError as error:
        return f"refused: {error}"
    return "right"


def study(seeds, folder):
    counts = Counter()
    for start in range(0, len(seeds), BATCH):
        for number, case in enumerate(prepare([draw(seed) for seed in seeds[start : start + BATCH]], folder)):
            check_generator(case)
            suffixes = [".xlsx"] if number % ODS_EVERY else [".xlsx", ".ods"]
            for suffix, pointed in ((suffix, pointed) for suffix in suffixes for pointed in (True, False)):
                found, way = outcome(case, suffix, pointed), "with its cell" if pointed else "unaided"
                counts[f"{suffix} {way}: {found.partition(':')[0]}"] += 1
                if found != "right":
                    print(f"{case.path.with_suffix(suffix)} {way}\n  {case.changed.form}\n  {found}")
    for kind, count in sorted(counts.items()):
        print(f"{kind}: {count}")


if __name__ == "__main__":
    first, stop, folder = sys.argv[1:]
    Path(folder).mkdir(parents=True, exist_ok=True)
    study(range(int(first), int(stop)), Path(folder).resolve())
