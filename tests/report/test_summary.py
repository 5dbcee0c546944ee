"""The report's first page: what it says, and that it is one page."""

import re
import tomllib
from pathlib import Path

import pytest

import longrate
from longrate.report.html import html_text
from tests.project.making import write
from tests.report.making import cash_flows, only_damages, with_damages
from tests.web.conftest import browser  # noqa: F401

JARGON = r"(?i)\b(NPV|BCR|PV|present value|curve|beta|baseline|sensitivit\w+|switching|nominal)\b|--|`"


def summary(result):
    found = result.document().summary()
    page = re.search(r'(?s)<section class="summary".*The workings</h1>', html_text(result, None))[0]
    assert not re.search(JARGON, re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page))
    return found


def appraised(unit="£000", **keys):
    """Each option is a cost now and a benefit in a year, which counts for 80%."""
    options = {
        name: [("Works", "cost", [amounts[0], 0]), ("Rent", "benefit", [0, amounts[1]])]
        for name, amounts in keys.items()
        if name != "baseline"
    }
    return longrate.appraise(
        cash_flows(options, times=(0.0, 1.0), unit=unit), "25%", baseline=keys.get("baseline")
    )


def test_a_choice_against_a_baseline():
    found = summary(appraised(Wait=(1000, 0), Wall=(10_000, 50_000), Bank=(4000, 30_000), baseline="Wait"))
    assert found.finding == (
        "Wall has the highest value. Its net benefit against Wait is £31.0 million, which is £10.0 million "
        "better than the next option, Bank."
    )
    assert found.recommendation == ""
    assert found.table.texts() == [
        ["Wall", "9.0", "40.0", "4.44", "31.0"],
        ["Bank", "3.0", "24.0", "8.00", "21.0"],
    ]
    assert (
        found.caveats[0]
        == "Bank would come first if, for Wall alone, “Rent” were 25% lower, or “Works” were 100% higher."
    )
    assert list(found.chart.traces[0].y) == pytest.approx([31, 21])


@pytest.mark.parametrize(
    ("keys", "finding", "doubt"),
    [
        ({"Wall": (100, 500)}, "The benefits exceed the costs by £300,000.", "“Rent” were 75% lower"),
        ({"Wall": (500, 500), "unit": ""}, "The costs exceed the benefits by 100.", "“Works” were 20% lower"),
        (
            {"Wall": (2500, 0), "unit": "€m"},
            "The total cost is €2.50 billion, valued at year 0.",
            "€0.25 billion",
        ),
        (
            {"A": (50, 0), "B": (40, 0)},
            "B has the lowest cost. Its total cost is £40,000, which is £10,000",
            "25% higher",
        ),
        (
            {"A": (50, 0), "B": (40, 0), "baseline": "A"},
            "B has the lowest cost. Its saving against A is £10,000.",
            "25%",
        ),
        (
            {"A": (0, 0), "B": (50, 50), "baseline": "A"},
            "A has the highest value. Next is B",
            "for B alone, “Works” were 20% lower",
        ),
        (
            {"A": (90, 50), "B": (50, 50)},
            "B has the highest value, though its costs exceed",
            "80% higher",
        ),
    ],
)
def test_each_kind_of_appraisal_reads_as_what_it_is(keys, finding, doubt):
    found = summary(appraised(**keys))
    assert found.finding.startswith(finding) and doubt in " ".join(found.caveats)


@pytest.mark.parametrize(
    ("keys", "finding"),
    [
        ({"A": (10, 50), "B": (10, 50)}, "These options come out level: A, B."),
        ({"A": (0, 0)}, "The benefits and the costs are level."),
    ],
)
def test_a_level_result_has_no_switching_value(keys, finding):
    found = summary(appraised(**keys))
    assert found.finding.startswith(finding)
    assert found.caveats == []


def test_damages_and_provisions():
    assert (
        f"Wall has the least damage. Its total damage is {300 / 1.1**10:.0f},"
        in summary(only_damages()).finding
    )
    avoided = summary(only_damages(baseline="Nothing")).finding
    assert f"damage avoided against Nothing is {700 / 1.1**10:.0f}," in avoided
    assert (
        f"Wall has the highest value. Its net cost is {100 + 250 / 1.1**10:.0f},"
        in summary(with_damages()).finding
    )
    owed = cash_flows({"Fund": [("Pensions", "cost", [0, 1000])]}, burden="payments", unit="£")
    found = summary(longrate.appraise(owed, "0%"))
    assert found.finding.startswith("The total cost is £1,000,")
    assert found.caveats[-1].endswith("would add roughly £105.")  # At -1% it is 105.7, and exp(0.1) is 1.105.


def test_what_is_guessed_or_left_out_is_on_the_page(cli):
    write("a.csv", [["Year", "Capital cost", "Thing"], [0, 100, 30], [200, 0, 50]])
    result = longrate.appraise("a.csv", "uk-2026", interpolate=False, strict=False)
    guess, cut, *_ = summary(result).caveats
    assert "'Thing' is counted as a benefit" in guess and "stop at year 125" in cut and "50" in cut
    assert '<p class="finding"><b>Provisional.</b>' in html_text(result, None)


def test_the_chances_are_on_the_page(cli):
    """Wall is worth 400 x its scale - 100, which beats Bank's 200 above 0.75, and nothing above 0.25."""
    rows = [
        ["Wall", 0, 100, 0],
        ["Wall", 1, 0, 500],
        ["Bank", 0, 40, 0],
        ["Bank", 1, 0, 300],
        ["Wait", 0, 0, 0],
    ]
    write("a.csv", [["Option", "Year", "Capital cost", "Benefit"], *rows])
    lines = {"Benefit": {"scale": {"distribution": "uniform", "low": 0, "high": 2.5}}}
    options = [
        {"file": "a.csv", "name": "Wall", "lines": lines},
        *({"file": "a.csv", "name": x} for x in ("Bank", "Wait")),
    ]
    keys = {"curves": ["25%"], "draws": 200_000}
    among = summary(
        longrate.appraise(longrate.load_project({**keys, "options": options, "baseline": "Wait"}))
    )
    assert among.caveats[0].endswith(
        "is 70%; for Bank it is 30%. The chance that Wall does worse than Wait is 10%."
    )
    alone = summary(longrate.appraise(longrate.load_project({**keys, "options": options[:1]})))
    low, high = re.findall(r"is \D*(\d+)[.\d]* to (\d+)", alone.caveats[0])[0]
    assert (int(low), int(high)) == pytest.approx((50, 850), abs=2) and alone.caveats[0].endswith(
        "loss is 10%."
    )


def test_the_how_to_shows_the_example_and_its_page(cli):
    text, project = (
        (Path(__file__).parents[2] / "docs/guide/appraise-options.md").read_text("utf-8"),
        longrate.write_example("flood-scheme"),
    )
    assert tomllib.loads(re.search(r"(?s)```toml\n(.*?)```", text)[1]) == tomllib.loads(
        project.read_text("utf-8")
    )
    assert f"> {summary(longrate.appraise(project)).finding}\n" in text


def crowded():
    long = "Windward Meadow Walk With Wide Western Mound " * 3
    lines = [f"Capital cost {long}", f"Benefit {long}", f"Thing {long}"]
    rows = [
        [f"{n} {long}", t, 9000 * n**2 * (t == 0), 40 * n * t, t] for n in range(12) for t in range(0, 131)
    ]
    write("a.csv", [["Option", "Year", *lines], *rows])
    tests = [{"name": f"{n} {long}", "lines": {lines[0]: {"scale": n / 5}}} for n in range(1, 20)]
    keys = {
        "options": [{"file": "a.csv"}],
        "project": long * 3,
        "baseline": f"0 {long}".strip(),
        "unit": "£m",
        "preferred": f"11 {long}".strip(),
        "judgement": long * 9,
        "strict": False,
    }
    return longrate.load_project(
        {
            **keys,
            "curves": ["uk-2026", "30%", "50%", "70%"],
            "sensitivities": tests,
            "lines": {
                lines[1]: {
                    "scale": {"distribution": "uniform", "low": 0.5, "high": 1.5},
                    "weight": 2,
                    "uplift": "5%",
                }
            },
        }
    )


@pytest.mark.study
@pytest.mark.parametrize(
    "make", [lambda: longrate.write_example("flood-scheme"), crowded], ids=["usual", "crowded"]
)
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_it_prints_on_one_page_of_its_own(cli, browser, make, paper):  # noqa: F811
    page = browser.new_page()
    page.set_content(html_text(longrate.appraise(make()), None))
    page.evaluate("document.querySelectorAll('main > .summary + h1 ~ *').forEach(each => each.remove())")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 2  # The second has one heading.
    page.evaluate("document.querySelector('.summary + h1').remove()")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
