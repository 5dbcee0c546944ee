"""However an appraisal is dressed, it is right, provisional or refused.

`python -m tests.files.test_dressed_appraisals FIRST STOP` prints the shares for a range of seeds.
"""

import re
import sys
from collections import defaultdict

import pytest

import longrate
from longrate.files.cells.sources import Upload
from tests.files.dressing import RATE, dressed
from tests.files.making import text, workbook


def scale_of(unit):
    if re.search(r"000|k|thousand|millier|^T", unit):
        return 1e3
    return 1e6 if re.search(r"m|M", unit) else 1


def outcome(seed):
    """To be right, it needs every option's value, in the right unit and order, with nothing asked."""
    case = dressed(seed)
    try:
        result = longrate.appraise(
            Upload(case.name, case.content), f"{RATE:.1%}", base=case.base, strict=False
        )
    except longrate.InputError:
        return "refused"
    right = [each.npv * scale_of(result.unit) for each in result.results] == pytest.approx(
        case.values, rel=1e-9
    )
    if result.unsettled:
        return "provisional, and right" if right else "provisional, and wrong"
    return "right" if right else "silently wrong"


def by_outcome(seeds):
    found = defaultdict(list)
    for seed in seeds:
        found[outcome(seed)].append(seed)
    return found


@pytest.mark.study
def test_no_dress_makes_a_value_silently_wrong():
    found = by_outcome(range(400))
    assert found["silently wrong"] == []
    assert len(found["right"]) >= 0.9 * 400


def appraised(source, strict=False, **keys):
    return longrate.appraise(text(source) if isinstance(source, str) else source, "0%", strict=strict, **keys)


def sections(first, second):
    return f"Year,2026,2027\n{first},,\nRent,100,10\nFuel,1,2\n{second},,\nEnergy,0,50\nStaff time,0,31\n"


@pytest.mark.parametrize("heading", ["Savings", "Benefits", "Income", "Einsparungen"])
def test_a_heading_straight_after_the_costs_starts_the_benefits(heading):
    result = appraised(sections("Costs", heading))
    assert (result.results[0].npv, result.unsettled) == (pytest.approx(81 - 113), ())


@pytest.mark.parametrize(
    "rows", [("Costs", "Energy savings"), ("Costs", "Grant"), ("Benefits", "Investment")]
)
def test_an_empty_line_of_the_other_side_may_be_a_heading(rows):
    assert [each.lines for each in appraised(sections(*rows)).unsettled] == [("Energy", "Staff time")]


def test_a_net_line_under_negative_costs_does_not_make_them_credits():
    result = appraised("Year,2026,2027\nBenefits:,,\nFares,0,900\nCosts:,,\nRent,-100,-10\nNet,-100,890\n")
    assert (result.results[0].npv, result.unsettled) == (pytest.approx(790), ())


@pytest.mark.parametrize("name", ["Change in operating costs", "Incremental opex"])
def test_a_negative_cost_among_positive_ones_may_be_a_fall(name):
    table = f"Year,Capex,{name},Revenue\n2026,100,0,0\n2027,0,-20,50\n2028,0,-25,70\n"
    (doubt,) = appraised(table).unsettled
    assert [list(each.values.values()) for each in doubt.answers[:2]] == [[-25], [65]]
    settled = appraised(table, lines={name: {"role": "cost", "credit": True}}, strict=True)
    assert settled.results[0].npv == pytest.approx(65)
    assert appraised(table, costs=[name], strict=True).results[0].npv == pytest.approx(-25)
    assert appraised(table.replace("100", "-100")).unsettled == ()


@pytest.mark.parametrize("saved", [False, True])
def test_a_sheet_left_out_on_a_doubt_says_what_it_would_be_worth(saved):
    def sheet(revenue):
        return [["Year", "Capex", "Revenue"], [2026, 100, 0], [2027, 10, revenue], [2028, 0, 70]]

    result = appraised(workbook({"Wall": sheet(50), "Present values": sheet(71)}))
    (doubt,) = (longrate.appraise(result.project, strict=False) if saved else result).unsettled
    assert [sorted(each.values.values()) for each in doubt.answers] == [[10], [10, 31]]


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    for kind, some in sorted(by_outcome(seeds).items()):
        print(f"{kind}: {len(some)} ({len(some) / len(seeds):.1%}), such as seeds {some[:5]}")
