"""Next month's workbook, in which a line or a sheet has another name. All the figures are made up."""

import os
import random
from collections import Counter
from pathlib import Path

import pytest

import longrate
from tests.project.making import edit, model, npvs, with_formulas, worth, write

WALL = {
    "Capital cost": [900, 300, 0, 0],
    "Maintenance": [0, 10, 25, 30],
    "Damage avoided": [0, 200, 700, 950],
}
BARRIER = {
    "Capital cost": [1500, 400, 0, 0],
    "Maintenance": [0, 12, 18, 21],
    "Damage avoided": [0, 450, 1000, 1250],
}
RANGE = {"distribution": "uniform", "low": 0.9, "high": 1.3}
TERMS = {
    "lines": {"Capital cost": {"uplift": "40%", "scale": RANGE}},
    "sensitivities": [{"name": "Dear", "lines": {"Capital cost": {"scale": 1.5}}}],
}


def sheet(lines, first=2026, title="£000"):
    return [[title, *range(first, first + 4)], *([name, *amounts] for name, amounts in lines.items())]


def renamed(lines, old="Capital cost", new="Construction cost", times=1):
    return {
        new if name == old else name: [times * x for x in amounts] if name == old else amounts
        for name, amounts in lines.items()
    }


def by_hand(lines, capital=1.4 * 1.1):
    first, upkeep, avoided = lines.values()
    return worth(avoided) - worth(upkeep) - capital * worth(first)


@pytest.fixture
def saved(cli):
    write("a.xlsx", {"Wall": sheet(WALL), "Barrier": sheet(BARRIER)})
    longrate.save(longrate.appraise("a.xlsx", "3%", **TERMS).project, "p.toml")


@pytest.mark.parametrize("times", [1, 1.1])
@pytest.mark.parametrize("everywhere", [False, True])
def test_one_answer_carries_the_uplift_the_range_and_the_sensitivities(cli, saved, everywhere, times):
    wall, barrier = renamed(WALL) if everywhere else WALL, renamed(BARRIER, times=times)
    write("a.xlsx", {"Wall": sheet(wall), "Barrier": sheet(barrier)})
    run = cli("value", "p.toml", "--format", "json", "--out", "q.toml")
    assert "1 question" in run.questions and "uplift, range and sensitivities" in run.err
    assert not Path("q.toml").exists()
    with pytest.raises(longrate.UnsettledError) as refusal:
        longrate.appraise("p.toml")
    answered = cli(*run.likeliest).json, longrate.appraise("p.toml", **refusal.value.keywords).to_dict()
    for found in (*answered, cli("value", "q.toml", "--format", "json").json):
        assert npvs(found) == pytest.approx({"Wall": by_hand(wall), "Barrier": by_hand(barrier)})
        assert npvs(found["sensitivities"][0])["Barrier"] == pytest.approx(by_hand(barrier, 1.4 * 1.1 * 1.5))
        assert found["results"][0]["risk"]["chance_best"] == 1  # Both options still share their draws.


def test_saving_does_not_settle_a_rename_or_lose_the_old_terms(cli, saved):
    write("a.xlsx", {"Wall": sheet(renamed(WALL)), "Barrier": sheet(renamed(BARRIER))})
    assert cli("value", "p.toml", "--no-strict", "--out", "q.toml").code == 0
    found = cli(*cli("value", "q.toml", "--format", "json").likeliest).json
    assert npvs(found) == pytest.approx({"Wall": by_hand(WALL), "Barrier": by_hand(BARRIER)})


def test_a_role_for_the_new_name_does_not_settle_what_became_of_the_uplift(cli, saved):
    write("a.xlsx", {"Wall": sheet(WALL), "Barrier": sheet(renamed(BARRIER))})
    assert "may have become" in cli("value", "p.toml", "--cost", "Construction cost").questions


def test_the_other_answer_leaves_the_new_line_plain(saved):
    write("a.xlsx", {"Wall": sheet(WALL), "Barrier": sheet(renamed(BARRIER))})
    (asked,) = longrate.appraise("p.toml", strict=False).unsettled
    found = longrate.appraise("p.toml", **asked.answers[1].keywords).to_dict()
    assert npvs(found) == pytest.approx({"Wall": by_hand(WALL), "Barrier": by_hand(BARRIER, 1)})


def test_a_line_that_goes_from_every_sheet_takes_its_sensitivity_along(cli, saved):
    write(
        "a.xlsx", {x: sheet(dict(list(own.items())[1:])) for x, own in (("Wall", WALL), ("Barrier", BARRIER))}
    )
    found = cli(*cli("value", "p.toml", "--format", "json").likeliest).json
    assert npvs(found)["Wall"] == pytest.approx(by_hand(WALL, 0)) and not found["sensitivities"]


def test_a_rename_that_moves_no_value_is_a_note(value, saved):
    write("a.xlsx", {"Wall": sheet(WALL), "Barrier": sheet(renamed(BARRIER, "Maintenance", "Upkeep costs"))})
    found = value("p.toml")
    assert npvs(found)["Barrier"] == pytest.approx(by_hand(BARRIER))
    assert any("may have become 'Upkeep costs'" in text for text in found["notes"])


def test_a_project_written_by_hand_is_matched_by_its_other_options(cli):
    write("a.xlsx", {"Wall": sheet(WALL), "Barrier": sheet(renamed(BARRIER))})
    Path("p.toml").write_text(
        'format = 1\n[[options]]\nfile = "a.xlsx"\n[lines]\n"Capital cost".uplift = "40%"\n'
    )
    found = cli(*cli("value", "p.toml", "--curve", "3%", "--format", "json").likeliest).json
    assert npvs(found) == pytest.approx({"Wall": by_hand(WALL, 1.4), "Barrier": by_hand(BARRIER, 1.4)})


def test_a_project_saved_with_no_totals_is_matched_by_its_names(cli, saved):
    edit("\nwhen_saved", "\n# when_saved")
    write("a.xlsx", {"Wall": sheet(renamed(WALL)), "Barrier": sheet(renamed(BARRIER))})
    found = cli(*cli("value", "p.toml", "--format", "json").likeliest).json
    assert npvs(found) == pytest.approx({"Wall": by_hand(WALL), "Barrier": by_hand(BARRIER)})


def test_renamed_sheets_are_told_apart_by_their_numbers(cli, saved):
    write("a.xlsx", {"Option 2": sheet(BARRIER), "Option 1": sheet(WALL)})
    run = cli("value", "p.toml", "--format", "json")
    assert "no longer has the sheet 'Wall'. Wall is read from 'Option 1'" in run.questions
    assert npvs(cli(*run.likeliest).json) == pytest.approx(
        {"Wall": by_hand(WALL), "Barrier": by_hand(BARRIER)}
    )
    assert cli("value", "p.toml", "--no-strict", "--out", "q.toml").code == 0
    assert "no longer has the sheet" in cli("value", "q.toml").questions


def test_a_present_value_is_followed_to_its_renamed_sheet(cli, value):
    with_formulas("a.xlsx", {"Plan": model()})
    before = value("a.xlsx", "--out", "p.toml")
    with_formulas("a.xlsx", {"Plan B": model()})
    assert npvs(cli(*cli("value", "p.toml", "--format", "json").likeliest).json) == npvs(before)


def test_a_rerun_lists_what_has_changed(cli, saved):
    assert "Since the project was saved" not in cli("value", "p.toml").err
    more = BARRIER | {"Maintenance": [0, 1, 2, 3], "Other benefits": [0, 5, 7, 11]}
    wall = {name: x for name, x in WALL.items() if name != "Maintenance"}
    write("a.xlsx", {"Wall": sheet(wall, 2027, "£m, 2027 prices"), "Barrier": sheet(more, 2027)})
    said = " ".join(longrate.appraise("p.toml", strict=False).notes)
    for text in (
        "in Wall: lines gone 'Maintenance'",
        "in Barrier: new lines 'Other benefits'; other totals in 'Maintenance'",
        "the years are 2027 to 2030, and were 2026 to 2029",
        "the prices are 2027, and were not stated",
        "the unit is £m, and was £000",
        "has moved from 2026 to 2027",
    ):
        assert text in said
    assert "new lines 'Other benefits'" in cli(*cli("value", "p.toml").likeliest).err


def test_comparing_with_an_overwritten_workbook_says_that_it_is_gone(cli, saved):
    write("a.xlsx", {"Wall": sheet(renamed(WALL, new="Capital cost", times=2)), "Barrier": sheet(BARRIER)})
    assert cli("value", "p.toml", "--out", "q.toml").code == 0
    assert "The old workbook is gone: a.xlsx" in cli("compare", "p.toml", "q.toml").questions
    with pytest.raises(longrate.UnsettledError, match="old workbook is gone"):
        longrate.compare("p.toml", "p.toml")
    assert cli("compare", "p.toml", "p.toml", "--old-curve", "4%").code == 0
    write("a.xlsx", {"Wall": sheet(WALL)})
    assert "The old workbook is gone: a.xlsx" in cli("compare", "p.toml", "q.toml").error


def test_an_old_project_with_no_record_is_judged_by_the_ages_of_the_files(cli, saved):
    edit("\nfiles_when_saved", "\n# files_when_saved")
    Path("q.toml").write_text(Path("p.toml").read_text("utf-8"), "utf-8")
    assert cli("compare", "p.toml", "q.toml").code == 0
    a_month_ago = Path("a.xlsx").stat().st_mtime - 30 * 86_400
    os.utime("p.toml", (a_month_ago, a_month_ago))
    run = cli("compare", "p.toml", "q.toml")
    assert "The old workbook may be gone" in run.questions and cli(*run.likeliest).code == 0


NAMES = {
    -1: ["Capital cost", "Maintenance", "Land costs", "Staff costs", "Works", "Insurance", "Phase 2"],
    1: ["Damage avoided", "Fare revenue", "Time savings", "Other benefits", "Amenity", "Item 7"],
}


class Workbook:
    """Options whose lines each know their true side and uplift, whatever they come to be called."""

    def __init__(self, chance):
        self.chance, self.units, self.sheets, self.lines = chance, {}, {}, {}
        layout = [(-1, name) for name in NAMES[-1][: chance.randint(1, 3)]]
        layout += [(1, name) for name in NAMES[1][: chance.randint(1, 3)]]
        self.uplifted = chance.choice([name for side, name in layout if side < 0])
        for option in ("Wall", "Barrier", "Wetland")[: chance.randint(1, 3)]:
            self.sheets[option], self.units[option] = option, 1000
            lines = [self.line(side, name, 1.4 if name == self.uplifted else 1) for side, name in layout]
            self.lines[option] = lines

    def line(self, side, name, factor=1):
        amounts = [self.chance.randint(20, 999) for _ in range(4)]
        return {"name": name, "side": side, "factor": factor, "amounts": amounts, "typed": 1}

    def save(self):
        def rows(option):
            unit, lines = self.units[option], self.lines[option]
            scaled = {x["name"]: [x["typed"] * a * 1000 / unit for a in x["amounts"]] for x in lines}
            return sheet(scaled, title="£000" if unit == 1000 else "£m")

        write("a.xlsx", {title: rows(option) for option, title in self.sheets.items()})

    def values(self):
        """In pounds."""
        return [
            1000 * sum(x["side"] * x["factor"] * worth(x["amounts"]) for x in own)
            for own in self.lines.values()
        ]

    def change(self):
        kind = self.chance.choice(["rename", "rename sheet", "move", "insert", "delete", "sign", "unit"])
        option = self.chance.choice(list(self.sheets))
        lines = self.lines[option]
        line, place = self.chance.choice(lines), self.chance.randrange(len(lines))
        unused = [x for x in NAMES[line["side"]] if x not in {self.uplifted, *(y["name"] for y in lines)}]
        if kind == "rename":
            line["name"] = self.chance.choice([*unused, f"{line['name']} (revised)"])
            line["amounts"] = [x + self.chance.choice([0, 0, 9]) for x in line["amounts"]]
        elif kind == "rename sheet":
            self.sheets[option] += " v2"
        elif kind == "move":
            lines.remove(line)
            lines.insert(place, line)
        elif kind == "insert":
            lines.insert(place, self.line(line["side"], self.chance.choice(unused)))
        elif kind == "delete" and len(lines) > 2:
            lines.remove(line)
        elif kind == "sign":  # Every cost of the sheet is now typed negative.
            for each in lines:
                each["typed"] = each["side"]
        elif kind == "unit":
            self.units[option] = 1_000_000


def in_pounds(result):
    scale = {"£000": 1e3, "£m": 1e6}[result.unit]
    return [scale * each.npv for each in result.results]


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 400), marks=pytest.mark.study)])
def test_after_random_changes_the_value_is_right_or_a_question(cli, seeds):
    """Run it with -s for the shares."""
    tally = Counter()
    for seed in seeds:
        book = Workbook(chance := random.Random(seed))
        book.save()
        saved = longrate.appraise("a.xlsx", "3%", lines={book.uplifted: {"uplift": "40%"}})
        longrate.save(saved.project, "p.toml")
        for _ in range(chance.randint(1, 3)):
            book.change()
        book.save()
        try:
            assert in_pounds(longrate.appraise("p.toml")) == pytest.approx(book.values()), seed
            tally["right"] += 1
        except longrate.UnsettledError as refusal:
            likeliest = in_pounds(longrate.appraise("p.toml", **refusal.keywords))
            tally["question"] += 1
            tally["of which the likeliest answers are right"] += likeliest == pytest.approx(book.values())
    print(dict(tally))
    assert tally["right"] and tally["question"]
