"""Project files written in format 1 must open whole, and mean the same, in every release. Never edit them."""

import shutil
import tomllib
from pathlib import Path

import pytest

import longrate

STORED = Path(__file__).parents[1] / "format_1" / "projects"


def worth(amounts, rate, first):
    return sum(amount / (1 + rate) ** (first + n) for n, amount in enumerate(amounts))


def test_a_project_written_by_hand():
    with pytest.raises(longrate.UnsettledError) as refusal:
        longrate.appraise(STORED / "written.toml")
    assert [each.kind for each in refusal.value.unsettled] == ["curve-prices", "sensitivity"]
    as_before = refusal.value.unsettled[1].answers[1].keywords
    result = longrate.appraise(STORED / "written.toml", curve_nominal=False, **as_before)
    index = [100, 103, 103 * 1.02, 103 * 1.02**2, 103 * 1.02**3]  # From 2026.
    fares = [amount * 100 / level for amount, level in zip([0, 300, 600, 900], index[1:], strict=True)]
    construction = [amount * 1.44 * 100 / 90 for amount in (1000, 500)]
    scheme = worth(fares, 0.04, 0.5) - worth(construction, 0.03, -0.5) + 200 / 1.03**2.5
    minimum = -worth([10.5 * 1.5 * 100 / 95 + 80 + 1.5 * x for x in (100, 110, 120, 130)], 0.03, -0.5)
    values = {each.option: each.npv for each in result.results if each.curve == "3%"}
    assert values == pytest.approx({"Scheme": scheme, "Do minimum": minimum}, rel=1e-12)
    dearer = -worth([10.5 * 2 * 100 / 95 + 80 + 1.5 * x for x in (100, 110, 120, 130)], 0.05, -0.5)
    assert result.sensitivities["Dearer"].results[1].npv == pytest.approx(dearer, rel=1e-12)


def test_a_saved_project_keeps_its_guess():
    result = longrate.appraise(longrate.load_project(STORED / "saved.toml"), strict=False)
    assert result.results[0].npv == pytest.approx(worth([-990, -190, 610, 1110], 0.03, 0), rel=1e-12)
    assert "Widgets" in [each.line for each in result.unsettled]


def keys_of(table, path=()):
    if not isinstance(table, dict | list):
        return {path: table}
    items = table.items() if isinstance(table, dict) else enumerate(table)
    return {key: value for name, inner in items for key, value in keys_of(inner, (*path, name)).items()}


@pytest.mark.parametrize("name", ["written.toml", "saved.toml"])
def test_no_key_is_lost(name, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "copy")
    longrate.save(longrate.load_project(folder / name), folder / "again.toml")
    stored, again = (keys_of(tomllib.loads((folder / x).read_text("utf-8"))) for x in (name, "again.toml"))
    again |= {("format",): 1, ("strict",): True}  # That is the default now, so it is not written.
    assert {key: again.get(key) for key in stored} == stored
