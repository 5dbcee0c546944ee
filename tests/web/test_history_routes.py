"""The History view's reading and its worker, called in this process. The history is made up."""

import base64
import io
import json
import os
import re
import shlex
import sys
import tomllib

import pytest
from starlette.testclient import TestClient

from longrate.analysis.backtest import forecasts
from longrate.catalog.examples import EXAMPLES
from longrate.web import app
from longrate.web.choices import TITLES
from longrate.web.documents import renamed
from longrate.web.history import worker
from longrate.web.history.settings import LABELS, MODELS, ProposalKeys

HISTORY = EXAMPLES["history"].content()


def sent(files):
    return {name: base64.b64encode(content).decode() for name, content in files.items()}


def read(files, **keys):
    client = TestClient(app.build_app(80), base_url="http://localhost")
    return client.post("/api/history/read", json={"files": sent(files), **keys}).json()


@pytest.fixture
def work(monkeypatch, capsys):
    """The lines that the worker gives for a request."""

    def run(**keys):
        request = json.dumps({"files": sent({"history.csv": HISTORY}), **keys})
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(request.encode())))
        worker.main()
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return run


def test_every_keyword_has_a_label():
    assert ProposalKeys.model_fields.keys() == LABELS.keys()


def test_columns_whose_names_say_nothing_are_offered_and_then_used():
    rows = "".join(f"{1950 + n},{6 + n % 2},{100 * 1.02**n}\n" for n in range(60))
    files = {"mine.csv": f"year,x,y\n{rows}".encode()}
    asked = read(files)
    assert asked["columns"] == ["x", "y"]
    assert "“Short rate”" in asked["refusal"]["error"]
    real = read(files, short="x", prices="y")["charts"][0]["traces"][0]["y"]
    assert real[:2] == pytest.approx([100 * (1.07 / 1.02 - 1), 100 * (1.06 / 1.02 - 1)])
    assert "too short" in read(files, short="x", prices="y", start=1990)["refusal"]["error"]


def test_a_panel_asks_for_its_country():
    rows = "".join(f"{land},{1950 + n},{3 + n % 2}\n" for land in ("Norway", "Chile") for n in range(50))
    files = {"panel.csv": f"country,year,short rate\n{rows}".encode()}
    asked = read(files, real=True)
    assert asked["countries"] == ["Chile", "Norway"]
    assert "“Country”" in asked["refusal"]["error"]
    assert "1950-1999" in read(files, real=True, country="Chile")["finding"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"bands": 2.5}, "“Number of bands”: must be a whole number"),
        ({"start_rate": "x%"}, "“Today's real rate”: must be a number"),
        ({"start": 2000, "end": 1900}, "“First year: 2000” comes after “Last year: 1900”"),
        ({"files": sent({"table.toml": b"format = 1"})}, "not a history"),
    ],
)
def test_a_refusal_names_the_field(work, keys, words):
    assert words in work(**keys)[-1]["error"]


def test_the_recorded_command_gives_the_same_table_and_nothing_is_written(work, cli, tmp_path):
    kinds = {"ornstein-uhlenbeck": 1}
    keys = {"models": [*kinds], "weights": kinds, "start": 1960, "exclude": "1980-1981", "start_rate": -0.005}
    keys |= {"edges": [10, 30], "until": 60, "round_to": 0.0005, "floor": -0.01, "horizons": [5, 10]}
    keys |= {
        "weights": {**kinds, "markets": 1, "growth": 2},
        "growth": 0.015,
        "premium": 0.01,
        "beta": [0, 2],
    }
    written, watching = [], [True]

    def watch(event, arguments):
        if watching and event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            written.append(str(arguments[0]))

    sys.addaudithook(watch)
    try:
        *progress, last = work(**keys)
    finally:
        watching.clear()
    caches = re.compile(r"pycache|matplotlib|numba|^\d+$")  # A number is a file that is open already.
    assert [path for path in written if not caches.search(path)] == []
    shares = [each["share"] for each in progress]
    assert shares == sorted(shares) and len(set(shares)) > 3

    table = tomllib.loads(base64.b64decode(last["result"]["outputs"][".toml"]).decode())
    (tmp_path / "history.csv").write_bytes(HISTORY)
    again = cli(*shlex.split(table["fit"]["command"])[1:], "--format", "json").json
    assert again["model"]["bands"] == table["bands"] == last["result"]["model"]["bands"]
    assert [each["model"]["bands"] for each in last["result"]["by_beta"]] == [
        again["by_beta"][1]["model"]["bands"]
    ]


def test_one_of_the_files_can_be_the_markets_curve(work, cli, tmp_path):
    files = {"history.csv": HISTORY, "linkers.csv": b"maturity,spot rate (%)\n5,1.1\n30,1.9\n"}
    reading = read(files, market="linkers.csv")
    assert reading["used"]["consumption"] == "real_consumption_per_head" and len(reading["charts"]) == 2
    assert (
        "The only file"
        in read({"linkers.csv": files["linkers.csv"]}, market="linkers.csv")["refusal"]["error"]
    )
    keys = {"files": sent(files), "market": "linkers.csv", "models": ["ou"], "every": 50, "edges": [30]}
    assert "“The curve file's rates compound”" in work(**keys)[-1]["error"]
    result = work(**keys, curve_compounding="annual", weights={"markets": 1})[-1]["result"]
    assert result["model"]["bands"][0]["rate"] == pytest.approx(0.019)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    again = cli(*shlex.split(result["model"]["fit"]["command"])[1:], "--format", "json").json
    assert again["model"]["bands"] == result["model"]["bands"]


def test_models_have_plain_names_but_files_keep_theirs():
    assert tuple(MODELS) == forecasts.KINDS
    texts = ["fisher beats state-space (uk-2026, beta 1)", "In fisher.csv, 'fisher' is uk-2003-health."]
    assert renamed(texts, TITLES | MODELS) == [
        "Fisher effect beats drifting persistence (UK Green Book 2026, beta 1)",
        "In fisher.csv, 'fisher' is UK Green Book 2003 (health).",
    ]


def test_a_question_comes_with_its_answers_and_a_provisional_table(work, cli, tmp_path):
    rows = HISTORY.decode().splitlines()
    year, _, *rest = rows[60].split(",")
    flawed = "\n".join([*rows[:60], ",".join([year, "999.9", *rest]), *rows[61:]]).encode()
    files, keys = {"history.csv": flawed}, {"models": ["ou"], "until": 60, "every": 50, "floor": 0}
    (asked,) = (note for note in read(files)["notes"] if note["level"] == "question")
    for choice in asked["choices"]:
        assert all(note["level"] != "question" for note in read(files, **dict(choice["settings"]))["notes"])
    assert [choice["label"] for choice in asked["choices"]] == ["Missing", "The values are right"]

    result = work(files=sent(files), **keys)[-1]["result"]
    assert "999.9" in " ".join(result["document"]["unsettled"])
    (tmp_path / "history.csv").write_bytes(flawed)
    again = cli(*shlex.split(result["model"]["fit"]["command"])[1:], "--format", "json").json
    assert again["model"]["bands"] == result["model"]["bands"]
