"""Workbooks edited, and recalculated by LibreOffice."""

import subprocess

import openpyxl
import pytest


def recalculate(libreoffice, folder, edits):
    """The values after each (path, edit). openpyxl saves no values, so LibreOffice computes every one."""
    paths = [folder / f"edited-{number}.xlsx" for number in range(len(edits))]
    for (path, edit), edited in zip(edits, paths, strict=True):
        book = openpyxl.load_workbook(path)
        if edit:
            edit(book)
        book.save(edited)
    command = [*libreoffice, "--convert-to", "xlsx", "--outdir", folder / "done"]
    subprocess.run([*command, *paths], check=True, capture_output=True)
    return [openpyxl.load_workbook(folder / "done" / path.name, data_only=True) for path in paths]


def assert_saved_values_hold(path, calculated):
    for sheet in openpyxl.load_workbook(path, data_only=True):
        found = calculated[sheet.title]
        for saved in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
            expected = (
                pytest.approx(saved.value, rel=1e-9, abs=1e-12) if saved.data_type == "n" else saved.value
            )
            assert found[saved.coordinate].value == expected, (sheet.title, saved.coordinate)
