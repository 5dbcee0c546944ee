"""Corpora of made-up, model-labelled line names: none may land on the wrong side in silence.

Each CSV file in `names/` is one corpus, with the columns `name` and `label`: cost, benefit, damage, or either
for a name that must be asked about. Lines that start with # are comments. `pytest -s` prints the shares.
"""

import csv
from pathlib import Path

import pandas
import pytest

import longrate
from tests.files.making import read

CORPORA = sorted((Path(__file__).parent / "names").glob("*.csv"))


def outcome(name, label):
    """What becomes of a line typed positive, beside a plain cost and a plain benefit."""
    heading = name.replace('"', '""')
    flows = read(
        f'Year,Costs,"{heading}",Benefits\n2026,900,13,0\n2027,40,29,310\n2028,55,17,470\n', strict=False
    )
    if any(note.line == name for note in flows.unsettled):
        return "asked"
    line = next((line for line in flows.options[0].lines if line.name == name), None)
    worth = line.signed.sum() if line else 0
    return "right" if worth == {"cost": -59, "damage": -59, "benefit": 59}.get(label) else "wrong"


@pytest.mark.parametrize("corpus", CORPORA, ids=lambda path: path.stem)
@pytest.mark.study
def test_no_name_is_silently_wrong_and_most_are_settled(corpus):
    rows = list(csv.DictReader(x for x in corpus.read_text("utf-8").splitlines() if not x.startswith("#")))
    assert {row["label"] for row in rows} <= {"cost", "benefit", "damage", "either"}
    outcomes = {row["name"]: outcome(row["name"], row["label"]) for row in rows}
    right, wrong = ([name for name, each in outcomes.items() if each == kind] for kind in ("right", "wrong"))
    sided = sum(row["label"] != "either" for row in rows)
    print(
        f"\n{corpus.name}: {len(rows)} names, {len(wrong)} silently wrong, {len(right)} settled rightly: "
        f"{len(right) / len(rows):.0%} of all, and {len(right) / sided:.0%} of those that have a side"
    )
    assert wrong == []
    assert len(right) >= 0.7 * sided


@pytest.mark.parametrize("prices", ["(2024 prices)", ", at constant 2024/25 prices", "(outturn prices)"])
def test_a_price_basis_does_not_hide_a_side(prices):
    lines = [["Year", f"Construction {prices}", f"Time savings {prices}"], [2026, 100, 0], [2027, 0, 30]]
    flows = longrate.read_cashflows(pandas.DataFrame(lines[1:], columns=lines[0]))
    assert [line.role for line in flows.options[0].lines] == ["cost", "benefit"]
    assert not flows.unsettled
