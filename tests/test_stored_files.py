"""Model files written in format 1 must open whole, and mean the same, in every release. Never edit them."""

import json
import tomllib
from pathlib import Path

import pytest

import longrate

FOLDER = Path(__file__).parent / "format_1"
WHEN_WRITTEN = {
    name: x
    for path in sorted(FOLDER.glob("at_year_40*.json"))
    for name, x in json.loads(path.read_text()).items()
}


@pytest.mark.parametrize("name", WHEN_WRITTEN)
def test_a_stored_file_opens_whole(name):
    model, stored = longrate.load_model(FOLDER / name), tomllib.loads((FOLDER / name).read_text("utf-8"))
    assert {key: model.to_dict()[key] for key in stored} == stored
    curve = model.curve()
    found = [curve.log_discount(40), curve.standard_error(40), *(curve.interval(40) or ())]
    assert found == pytest.approx(WHEN_WRITTEN[name], rel=1e-8)
