"""`read` takes the answers to a history's questions, and a table finds its data. The data are made up."""

from pathlib import Path

import numpy as np
import pytest

import longrate
from tests.analysis.fitting.test_questions import JSON, ONE_MODEL_FLAGS, asked, saved, with_code
from tests.analysis.test_backtest import history


def test_read_takes_the_answer_that_it_offers(cli):
    table = with_code(history())
    (code,) = asked(longrate.read_series, table)
    found = longrate.read_series(table, **code.answers[0].keywords).columns["long_rate"]
    assert found == pytest.approx(table.long_rate.replace(999.9, np.nan).to_numpy(), nan_ok=True)
    assert cli(*cli("read", saved(table), *JSON).likeliest).json["unsettled"] == []


def test_a_table_names_its_data_from_its_own_folder(cli, tmp_path, monkeypatch):
    for folder in ("first/data", "first/tables"):
        Path(folder).mkdir(parents=True)
    data = saved(history(), tmp_path / "first/data/rates.csv")
    made = cli("propose", data, *ONE_MODEL_FLAGS, "--out", "first/tables/table.toml", *JSON).json
    assert '"../data/rates.csv"' in Path("first/tables/table.toml").read_text()
    monkeypatch.chdir(Path("first").rename("second").absolute())
    assert cli("propose", "tables/table.toml", *JSON).json["model"]["bands"] == made["model"]["bands"]
