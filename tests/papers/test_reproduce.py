"""An item that agrees cannot drift without becoming unexplained. Those that differ are held here."""

import json
from pathlib import Path

import pytest

import longrate
from docs import make_pages

RECOMPUTED = {  # At 35 digits or more, apart from this library.
    "gollier": {
        "Section 3.1: premium at 400 years, beta 1": "2.5255%",
        "Section 3.1: premium at 400 years, beta 4": "6.3122%",
        "Section 4: half-life in months": "32.66",
        "Figure 2, left: one-month safe rate": "1.10%",
        "Figure 2, right: one-month safe rate": "5.80%",
        "Figure 6: one-month rate in recession": "1.298%",
        "Figure 6: one-month rate in expansion": "5.997%",
        "Figure 6: long rate": "4.616%",
        "Conclusion: rate past 100 years": "4.47%",
        "Section 5: safe rate, sure probability": "0.4637%",
        "Section 5: short safe rate": "0.5209%",
        "Section 5: long safe rate": "-2.8626%",
        "(47): slope of the safe rate": "-0.0572%",
        "(52): slope of the premium, beta 1": "0.0430%",
        "(52): slope of the premium, beta 5": "0.0578%",
        "Section 5: alpha, by its formula": "-13.3655",
        "Figure 4: short premium": "5.8616%",
        "Figure 4: long premium": "7.7123%",
        "Section 5: beta at which the slope turns": "2.917834",
        "Section 5: Taylor approximation": "-0.3138%",
        **{
            f"Table 1: beta {beta}, t = {t}": f"{cell}%"
            for beta, row in {
                -1: "-11.001 -12.711 -16.459 -16.911",
                0: "0.464 -0.041 -2.171 -2.793",
                0.5: "3.900 3.642 2.207 1.624",
                1: "6.368 6.241 5.362 4.854",
                2: "9.458 9.433 9.217 8.939",
                5: "12.780 12.785 12.833 12.983",
            }.items()
            for t, cell in zip((1, 10, 100, 1000), row.split(), strict=True)
        },
    },
    "two-trees": {
        "(8): break point": "14.4307",
        "(8): break point at half the volatility": "51.9808",
        "Section 3.2: gamma for a premium of 5%": "31.25",
        "Section 3.2: one tree, gamma 30, sigma 1%": "26.5%",
        "Section 3.2: one tree, gamma 30, sigma 4%": "-41.0%",
        "Section 3.2: one tree, gamma 31": "-44.88%",
        "Section 3.2: the same 'regardless of gamma', at gamma 2": "2.68%",
        "Footnote 10: long rate": "2.53125%",
        "Mathematica list: yield at t = 1": "0.03623812",
        "Mathematica list: yield at t = 10,000": "0.02557311",
    },
    "farmer": {
        "Table 5 from Table 3 by (22), UK": "1.662%",
        "Table 5 from Table 3 by (22), US": "2.217%",
        "Table 4 from Table 3: 3-month rate negative, UK": "43.9%",
        "Table 4 from Table 3: 3-month rate negative, US": "41.9%",
    },
}


@pytest.mark.parametrize("paper", RECOMPUTED)
def test_values_match_those_recomputed_independently(cli, paper):
    items = cli("reproduce", paper, "--format", "json").json["items"]
    assert all(item["verdict"] == "agrees" or item["reason"] for item in items)
    values = {item["item"]: item["value"] for item in items}
    for name, text in RECOMPUTED[paper].items():
        places = len(text.rstrip("%").partition(".")[2])
        assert f"{values[name]:.{places}{'%' if '%' in text else 'f'}}" == text, name


@pytest.fixture(scope="module")
def everything(data):
    return longrate.reproduce(data=data)


def test_no_item_is_unexplained_and_none_drifts(everything, tmp_path):
    """differences.json is our own earlier output: an alarm for change, and no evidence of being right."""
    items = everything.to_dict()["items"]
    assert [item["item"] for item in items if item["verdict"] == "unexplained"] == []
    earlier = json.loads((Path(__file__).parents[1] / "reference" / "differences.json").read_text())
    now = {
        f"{item['paper']}: {item['item']}": item["value"]
        for item in items
        if item["reason"] and item["value"] is not None and item["paper"] != "freeman"
    }
    assert now == pytest.approx(earlier, rel=1e-5)
    assert make_pages.reproduction_tables(everything) in (make_pages.DOCS / "reproduce.md").read_text("utf-8")
    longrate.save(everything, tmp_path / "papers.html")
    assert (tmp_path / "papers.html").stat().st_size < 1_000_000


def test_bad_arguments(cli):
    assert "'gollier'" in cli("reproduce", "golier").error
    assert "history/" in cli("reproduce", "--data", ".").error
