"""The result workbook of an option that was traced from a made-up workbook's present value."""

from itertools import pairwise

import pytest

from tests.project.making import NET, UPKEEP, model, with_formulas
from tests.report.recalculating import assert_saved_values_hold, recalculate

RATES = [0.05, 0.04, 0.02, 0.09]


def with_listed_factors():
    rows = model()
    factors = [(f"=1/(1+{x}9)^{x}4", (1 + RATES[at]) ** -(at + 1)) for at, x in enumerate("BCDE")]
    rows[1][1] = "=SUMPRODUCT(B8:E8,B10:E10)", sum(x * y for x, (_, y) in zip(NET, factors, strict=True))
    return [*rows, ["Spot rate", *RATES], ["Discount factor", *factors]]


@pytest.mark.parametrize("rows", [model(), with_listed_factors()], ids=["rate", "factors"])
def test_it_recalculates_to_the_saved_value_and_names_the_true_cells(cli, libreoffice, tmp_path, rows):
    with_formulas("a.xlsx", {"Plan": rows})
    assert cli("value", "a.xlsx", "--cell", "Plan!B2", "--out", "r.xlsx").code == 0
    (book,) = recalculate(libreoffice, tmp_path, [("r.xlsx", None)])
    assert_saved_values_hold("r.xlsx", book)
    (own,) = (row for row in book["Summary"].values if str(row[1]).startswith("workbook"))
    assert own[3] == pytest.approx(rows[1][1][1])
    beside = {pair for row in book["Inputs a"].values for pair in pairwise(row)}
    assert {(amount, f"Plan!{column}6") for amount, column in zip(UPKEEP, "BCDE", strict=True)} <= beside
