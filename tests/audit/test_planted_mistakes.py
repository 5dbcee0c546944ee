"""The audit finds mistakes planted in made-up workbooks, and leaves clean ones alone.

`python -m tests.audit.test_planted_mistakes FIRST LAST` prints the counts for those seeds and each failure.
With `--write FOLDER` it writes their workbooks there instead. Odd seeds are clean; even ones take each kind
in turn.
"""

import argparse
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import openpyxl
import pytest

import longrate
from tests.audit.planting import KINDS, WAYS, plant
from tests.programs import program

CLEAN = "clean"


def kind_of(seed):
    return None if seed % 2 else KINDS[seed // 2 % len(KINDS)]


def write(seed, folder):
    made, path = plant(seed, kind_of(seed)), folder / f"seed-{seed}.xlsx"
    path.write_bytes(made.book.xlsx())
    return made, path


def fault(made, workbook):
    """What the audit reported, if that was not right; otherwise None."""
    if workbook["error"]:
        return f"not read: {workbook['error']}"
    entries = {entry["cell"]: entry["findings"] for entry in workbook["present_values"]}
    if made.mistake.kind is None:
        alarms = {cell: findings for cell, findings in entries.items() if findings}
        return f"false alarm: {alarms}" if alarms else None
    findings = next((entries[cell] for cell in (made.headline, *made.copies) if cell in entries), None)
    if findings is None:
        return f"{made.headline} is not among {list(entries)}"
    if [finding["kind"] for finding in findings] == [made.mistake.kind]:
        corrected = findings[0]["corrected"]
        if corrected is not None and abs(corrected - made.corrected) <= made.tolerance:
            return None
    return f"{made.headline} should be {made.corrected:.8g}, not {made.saved:.8g}; findings: {findings}"


@dataclass
class Study:
    tried: Counter = field(default_factory=Counter)
    right: Counter = field(default_factory=Counter)
    failures: list = field(default_factory=list)  # Each is a seed, a kind, a form and what was reported.

    @property
    def found(self):
        return sum(self.right[kind] for kind in KINDS) / max(sum(self.tried[kind] for kind in KINDS), 1)

    @property
    def false_alarms(self):
        return (self.tried[CLEAN] - self.right[CLEAN]) / max(self.tried[CLEAN], 1)

    def __str__(self):
        lines = [f"seed {seed}, {kind}, {form}\n    {said}" for seed, kind, form, said in self.failures]
        lines += [f"{kind:<22}{self.right[kind]:>5} of {self.tried[kind]}" for kind in (*KINDS, CLEAN)]
        return "\n".join([*lines, f"{self.found:.1%} found, {self.false_alarms:.1%} false alarms"])


def study(seeds):
    result = Study()
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            made, path = write(seed, Path(folder))
            kind = made.mistake.kind or CLEAN
            result.tried[kind] += 1
            try:
                said = fault(made, longrate.audit(path).to_dict()["workbooks"][0])
            except Exception as error:  # One crash is one failure, and should not hide the rest.
                said = f"raised {error!r}"
            if said:
                result.failures.append((seed, kind, made.form, said))
            else:
                result.right[kind] += 1
    return result


@pytest.mark.study
def test_planted_mistakes_are_found_and_clean_workbooks_pass():
    result = study(range(16 * len(KINDS)))
    assert result.found >= 0.95 and result.false_alarms <= 0.02, str(result)


def test_without_its_mistake_a_workbook_has_the_corrected_value():
    for seed in range(4 * len(KINDS)):
        made = plant(seed, kind_of(seed))
        assert made.twin().saved == pytest.approx(made.corrected, rel=1e-9), made.form
        if made.mistake.kind:
            assert made.mistake.way in WAYS[made.mistake.kind]
            assert abs(made.saved - made.corrected) > made.tolerance


def recalculation_faults(workbooks, folder):
    """The formulas whose saved value is not what LibreOffice works out."""
    paths = [folder / f"{number}.xlsx" for number in range(len(workbooks))]
    for made, path in zip(workbooks, paths, strict=True):
        path.write_bytes(made.book.xlsx())
        openpyxl.load_workbook(path).save(path)  # This drops the saved values.
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice", "libreoffice"), profile, "--headless", "--convert-to", "xlsx"]
    subprocess.run([*command, "--outdir", folder / "out", *paths], check=True, capture_output=True)
    faults = []
    for made, path in zip(workbooks, paths, strict=True):
        book = openpyxl.load_workbook(folder / "out" / path.name, data_only=True)
        for place, cell in made.book.cells.items():
            value = book[place.sheet][place.a1()].value
            if cell.formula and value != pytest.approx(cell.value, rel=1e-9, abs=1e-7):
                faults.append((made.form, str(place), cell.formula, cell.value, value))
    return faults


def test_saved_values_are_what_libreoffice_works_out(tmp_path):
    planted = [plant(0, kind) for kind in KINDS]
    assert recalculation_faults([*planted, *(made.twin() for made in planted)], tmp_path) == []


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    parser.add_argument("--write", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.last + 1)
    if arguments.write is None:
        print(study(seeds))
        return
    arguments.write.mkdir(parents=True, exist_ok=True)
    for seed in seeds:
        made, path = write(seed, arguments.write)
        print(f"{path}: {made.headline} is {made.saved:.8g} and should be {made.corrected:.8g}; {made.form}")


if __name__ == "__main__":
    main()
