"""Seeded random steps on the page, each held against the command line and undone. The files are made up."""

import base64
import json
import logging
import random

import pytest
from playwright.sync_api import expect

from tests.web.browsing import downloaded, drawn, drop, press, reload, visit, workbook

pytestmark = pytest.mark.study

LOG = logging.getLogger(__name__)  # A failure shows the steps that led to it.
LOG.setLevel(logging.INFO)

HEAD = ["£000", 2026, 2027, 2028]
WALL = [HEAD, ["Works cost", 100, 5, 0], ["Land", 20, 0, 0], ["Damage avoided", 0, 50, 190]]
MARSH = [HEAD, ["Works cost", 150, 0, 0], ["Land", 70, 0, 0], ["Damage avoided", 0, 80, 300]]
FILES = [
    ("scheme.xlsx", workbook(Wall=WALL, Marsh=MARSH)),
    ("scheme.xlsx", workbook(Wall=[*WALL, ["Habitat", 0, 9, 9]], Marsh=MARSH, Dune=WALL)),
    ("scheme v2.xlsx", workbook(Wall=[*WALL[:3], ["Floods avoided", 0, 60, 190]], Reeds=MARSH)),
    ("broken.xlsx", workbook(Wall=WALL, Marsh=[*MARSH[:3], ["Damage avoided", 0, "#REF!", 1]])),
    ("flows.csv", "year,Upkeep cost,Benefit\n0,50,0\n1,4,103\n"),
    ("rate.toml", 'format = 1\nmodel = "flat"\nrate = "6%"\n'),
    ("letter.pdf", b"%PDF-1.7\n\x00\x01"),
]
TEXTS = {
    "2026/27": "price_year base origin prices",
    "2,5%": "inflation growth uplift",
    "1,000": "draws seed",
    "A2:A3": "name_cells",
    "B1:C1": "time_cells",
}
ANY_TEXT = ["2", "0.5", "4%", "120%", "soon", ""]
NO_CHANGES = ("Undo", "Save", "Download", "Freeze", "Comparison as", "Excel", "CSV", "Report", "Curve file")
CLICKED = "button:not([role=tab], [aria-disabled=true], .reminder *), [role=gridcell][data-role]"
WORK = "import('/store.js').then((store) => JSON.stringify([store.state, store.curvesWork]))"


class Walk:
    def __init__(self, page, cli, folder, seed):
        self.page, self.cli, self.folder, self.random = page, cli, folder, random.Random(seed)

    def any_of(self, selector):
        """A control that is on show, within some step of the view or in its answer."""
        self.page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
        controls = self.page.locator(f"main :is({selector}):visible").all()
        return self.random.choice(controls) if controls else None

    def type(self):
        """The text is entered by the Enter key, or by a click on something else."""
        if box := self.any_of("[type=text]:not([readonly])"):
            own = [text for text, names in TEXTS.items() if box.get_attribute("name") in names.split()]
            box.fill(text := self.random.choice(own or ANY_TEXT))
            label = box.get_attribute("aria-label") or box.get_attribute("name")
            if self.random.random() < 0.5:
                box.press("Enter")
            else:
                self.page.locator("h1").click()
            return f"{text!r} in {label}"
        return None

    def click(self):
        control = self.any_of(CLICKED)
        if control is None or (label := control.inner_text()).startswith(NO_CHANGES):
            return None
        control.click(click_count=self.random.choice([1, 2]))
        return label

    def choose(self):
        if menu := self.any_of("select:not(.chooser)"):
            count = min(menu.locator("option").count(), 6)
            return menu.select_option(index=self.random.randrange(count))
        return None

    def drop(self):
        name, content = self.random.choice(FILES)
        drop(self.page, name, content)
        return name

    def move(self):
        if self.random.random() < 0.1:
            visit(self.page, "Curves")
            return
        visit(self.page, "Value")
        drawn(self.page)
        if tabs := self.page.get_by_role("tab").all():
            self.random.choice(tabs).click()

    def work(self):
        drawn(self.page)
        return json.loads(self.page.evaluate(WORK))

    def check_figures(self):
        """The page shows the values that the command line gives for its saved project, or else no values."""
        page = self.page
        if not page.locator("#answer").is_visible():
            return 0
        if page.locator("#answer [role=alert]").count():
            expect(page.locator("#basis table")).to_have_count(0)
            return 0
        for name, content in page.evaluate("import('/store.js').then((store) => store.state.files)").items():
            (self.folder / name).write_bytes(base64.b64decode(content))
        run = self.cli(
            "value", downloaded(page, "Save project", self.folder), "--no-strict", "--format", "json"
        )
        baseline, shown = run.json["baseline"], set(page.locator("#basis td.n").all_inner_texts())
        for result in (each for each in run.json["results"] if each["option"] != baseline):
            value = result["npv_over_baseline" if baseline else "npv"]
            assert value is None or {f"{value:z,.{places}f}" for places in range(9)} & shown, (value, shown)
        assert ("Provisional" in page.locator("#answer .answer").inner_text()) == bool(run.json["unsettled"])
        return 1

    def take(self, count):
        """It returns how many steps changed the work, and after how many there were figures to check."""
        changes = checks = 0
        drop(self.page, *FILES[0])
        for _ in range(count):
            self.move()
            before = self.work()
            (action,) = self.random.choices([self.type, self.click, self.choose, self.drop], [4, 4, 2, 2])
            LOG.info("%s %s", action.__name__, action())
            after = self.work()
            checks += self.check_figures()
            if self.random.random() < 0.2:
                LOG.info("reload")
                reload(self.page)
                assert self.work() == after
            if after == before:
                continue
            changes += 1
            is_refused = self.page.locator("#answer [role=alert]").count() > 0
            press(self.page, "Undo")
            assert self.work() == before
            if is_refused and self.random.random() < 0.7:
                LOG.info("left undone")
                checks += self.check_figures()
            else:
                press(self.page, "Redo")
                assert self.work() == after
        return changes, checks


@pytest.mark.parametrize("seed", [1, 2])
def test_the_figures_are_the_command_lines_and_undo_brings_back_the_work(page, cli, tmp_path, seed):
    expect(page.locator(".drop")).to_be_visible()
    changes, checks = Walk(page, cli, tmp_path, seed).take(16)
    assert changes >= 5 and checks >= 5
