"""The Value view in a real browser. Every file here is made up."""

import re

import docx
import openpyxl
import pytest
from playwright.sync_api import expect

import longrate
from tests.project.making import NET, two_models, with_formulas, worth
from tests.web.browsing import (
    NARROW,
    WIDE,
    as_file,
    check_usable,
    choose,
    delay_next_answer,
    downloaded,
    enter,
    expect_figure,
    figures,
    step,
    workbook,
)

pytestmark = pytest.mark.study

YEARS = [2026, 2027, 2029]


def scheme(land=100, damage=900, more=()):
    """Land stands under a heading of costs on one sheet, and alone on the other."""
    wall = [
        ["£000", *YEARS],
        ["Costs"],
        ["Land", land, 0, 0],
        ["Benefits"],
        ["Damage avoided", 0, 50, damage],
    ]
    marsh = [["£000", *YEARS], ["Land", 300, 0, 0], ["Damage avoided", 0, 80, 1000], *more]
    return workbook(Wall=wall, Marsh=marsh)


def npv(run, option):
    return next(each["npv"] for each in run.json["results"] if each["option"] == option)


def test_a_whole_appraisal_gives_the_command_lines_figures(page, cli, tmp_path):
    (tmp_path / "scheme.xlsx").write_bytes(scheme(more=[["Carbon (tonnes)", 10, 20, 30]]))
    (tmp_path / "carbon.csv").write_text("year,Price (£)\n2026,200\n2029,260\n")
    (tmp_path / "own.toml").write_text(
        """
        format = 1
        curves = ["france-2021", "uk-2026"]
        baseline = "Wall"
        timing = "middle"
        options = [{ file = "scheme.xlsx" }]
        lines.Land = { role = "cost", uplift = "44%" }
        lines."Carbon (tonnes)" = { role = "cost", price = "carbon.csv" }
        lines."Damage avoided".beta = 1.5
        lines."Damage avoided".scale = { distribution = "triangular", low = 0.9, mode = 1, high = 1.7 }
        sensitivities = [{ name = "Late", lines."Damage avoided".delay = 5 }]
        """
    )
    check_usable(page)
    choose(page, tmp_path / "scheme.xlsx")
    expect(page.locator("#answer")).to_contain_text("Provisional")
    check_usable(page)
    page.get_by_role("group", name="'Land' is counted as a benefit").get_by_role(
        "button", name="Cost"
    ).click()
    page.get_by_label("Baseline").select_option("Wall")

    lines = step(page, "Lines")
    for name in ("Land", "Carbon (tonnes)", "Damage avoided"):
        lines.get_by_role("button", name=f"Adjust {name}").click()
    enter(lines.get_by_role("group", name="Terms of Land").get_by_label("Uplift"), "44%")
    enter(lines.get_by_role("group", name="Terms of Damage").get_by_label("Beta"), "1.5")
    lines.get_by_role("group", name="Terms of Carbon").get_by_label("from a file").set_input_files(
        tmp_path / "carbon.csv"
    )
    lines.get_by_label("Carbon (tonnes) counts as").select_option("cost")
    check_usable(page)

    curves = step(page, "Curves")
    expect(curves.get_by_text("1.2% plus 2% per unit of beta")).to_be_visible()
    curves.get_by_label("France 2021").check()
    curves.get_by_role("button", name="Make it lead: France 2021").click()
    check_usable(page)
    step(page, "Prices").get_by_label("When in the year").select_option("middle")
    check_usable(page)

    tests = step(page, "Sensitivities")
    tests.get_by_label("An uncertain line").select_option("Damage avoided")
    tests.get_by_role("button", name="Give it a range").click()
    enter(tests.get_by_label("Highest scale"), "1.7")
    tests.get_by_role("button", name="Add a sensitivity").click()
    enter(tests.get_by_label("Name", exact=True), "Late")
    tests.get_by_label("A line to vary").select_option("Damage avoided")
    tests.get_by_role("button", name="Vary it").click()
    enter(tests.get_by_label("Delay in years"), "5")
    check_usable(page)

    expected = cli("value", "own.toml", "--format", "json")
    expect(page.locator("#questions")).to_contain_text("None.")
    expect_figure(page, npv(expected, "Marsh") - npv(expected, "Wall"))
    expect(page.locator("#answer figure")).not_to_contain_text("Late")
    risk = next(each["risk"] for each in expected.json["results"] if each["option"] == "Wall")
    expect(step(page, "Full results")).to_contain_text(f"{risk['chance_best']:.1%}")
    check_usable(page)
    saved = cli("value", downloaded(page, "Save project", tmp_path), "--format", "json").json
    assert [saved[key] for key in ("results", "sensitivities", "unsettled")] == [
        expected.json["results"],
        expected.json["sensitivities"],
        [],
    ]
    book = openpyxl.load_workbook(downloaded(page, "Download workbook", tmp_path), data_only=True)
    cells = [cell for row in book["Summary"].values for cell in row if isinstance(cell, float)]
    assert pytest.approx(npv(expected, "Marsh")) in cells
    assert figures(page)[1] in downloaded(page, "Download report", tmp_path).read_text("utf-8")


def test_a_saved_project_meets_a_newer_workbook_and_is_compared(page, cli, tmp_path):
    (tmp_path / "old.xlsx").write_bytes(scheme())
    (tmp_path / "new.xlsx").write_bytes(scheme(150, 1400, [["Habitat", 0, 0, 70]]))
    cli("value", "old.xlsx", "--curve", "uk-2003", "--cost", "Land", "--out", "old.toml")
    choose(page, tmp_path / "old.toml")
    check_usable(page)
    page.get_by_label("Choose old.xlsx").set_input_files(tmp_path / "new.xlsx")
    page.get_by_role("group", name="'Habitat' is new").get_by_role("button", name="Benefit").click()
    page.get_by_label("Discounted by").select_option(label="UK Green Book 2026")
    compare = step(page, "Compare")
    compare.get_by_label("Open an earlier").set_input_files([tmp_path / "old.toml", tmp_path / "old.xlsx"])
    cli(
        "value",
        "new.xlsx",
        "--curve",
        "uk-2026",
        "--cost",
        "Land",
        "--benefit",
        "Habitat",
        "--out",
        "new.toml",
    )
    wall = cli("compare", "old.toml", "new.toml", "--format", "json").json["movements"][0]
    changes = (f"{value:,.2f}" for value in (wall["old"], *(x["change"] for x in wall["steps"]), wall["new"]))
    expect(compare.get_by_role("row", name="Wall").first.get_by_role("cell")).to_have_text(["Wall", *changes])
    check_usable(page)
    assert "Why the value moved" in downloaded(page, "Comparison as a report", tmp_path).read_text("utf-8")


def test_cells_are_pointed_at_by_keyboard_and_by_mouse(page, cli, tmp_path):
    rows = [
        ["Phase", 0, 1, 2],
        ["Year", 2026, 2030, 2040],
        ["Works cost", 500, 0, 0],
        ["Tolls", 0, 400, 600],
        ["Fees", 9, 1, 4],
    ]
    (tmp_path / "road.xlsx").write_bytes(workbook(Road=rows))
    choose(page, tmp_path / "road.xlsx")
    expect(page.locator("#cell-C2")).to_have_attribute("data-role", "time")
    page.get_by_role("grid").focus()
    for key in ("ArrowRight", "Control+Shift+ArrowRight", "Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_label("Years", exact=True)).to_have_value("B1:D1")
    page.locator("#cell-A3").drag_to(page.locator("#cell-A4"))
    page.get_by_role("button", name="These name the lines").click()
    check_usable(page)
    page.get_by_role("button", name="Read it this way").click()
    expect(page.locator("#cell-C1")).to_have_attribute("data-role", "time")
    expect(page.locator("#cell-C5")).to_have_attribute("data-role", "ignore")
    cells = ("--time-cells", "B1:D1", "--name-cells", "A3:A4", "--curve", "uk-2026", "--format", "json")
    expect_figure(page, cli("value", "road.xlsx", *cells, "--no-strict").json["results"][0]["npv"])
    page.get_by_label("Tolls counts as").select_option("damage")
    expect_figure(page, -500 - 400 / 1.03 - 600 / 1.03**2)


def test_the_examples_answer_is_in_view_after_a_sign_of_work_and_its_chart_fits_a_phone(page):
    held = []
    page.route("**/answer", lambda route: held.append(route))
    with page.expect_request("**/answer"):
        page.get_by_role("button", name="Flood defence").click()
    expect(page.get_by_text("Working…")).to_be_in_viewport()
    held[0].continue_()
    expect(page.locator("#answer .answer")).to_contain_text("Wall and wetland is best")
    assert (
        page.locator("#answer").evaluate("card => card.getBoundingClientRect().bottom + scrollY")
        < WIDE["height"]
    )
    page.set_viewport_size(NARROW)
    bars = [bar.bounding_box() for bar in page.locator("#answer .bar").all()]
    values = [float(text.replace(",", "")) for text in page.locator("#answer .figure").all_inner_texts()]
    assert len(bars) == 3 and all(bar["x"] + bar["width"] < NARROW["width"] for bar in bars)
    assert [bar["width"] / bars[0]["width"] for bar in bars] == pytest.approx(
        [x / values[0] for x in values], abs=0.01
    )


def test_choices_outlast_a_tick_a_corrected_file_a_reload_and_back_until_cleared(page):
    def expect_choices(damage, filled):
        rate = 1.052
        marsh = -300 + 80 / rate + filled * 540 / rate**2 + 1000 / rate**3
        wall = -100 + 50 / rate + filled * (50 + damage) / 2 / rate**2 + damage / rate**3
        expect_figure(page, marsh - wall)
        expect(page.get_by_label("Baseline")).to_have_value("Wall")
        expect(step(page, "Lines").get_by_label("Land counts as")).to_have_value("cost")
        expect(page.get_by_text("Beta: 2")).to_be_visible()

    choose(page, as_file("scheme.xlsx", scheme()))
    page.get_by_label("Discounted by").select_option(label="France 2021")
    page.get_by_label("Baseline").select_option("Wall")
    step(page, "Lines").get_by_label("Land counts as").select_option("cost")
    page.get_by_role("button", name="Adjust Damage avoided").click()
    enter(page.get_by_label("Beta"), "2")
    expect_choices(900, False)
    step(page, "Sheet").get_by_text("Units, numbers and dates").click()
    page.get_by_role("tabpanel").get_by_label("Fill in missing years").check()
    expect_choices(900, True)
    choose(page, as_file("scheme, corrected.xlsx", scheme(damage=400)))
    expect_choices(400, True)
    page.reload()
    expect_choices(400, True)
    page.goto("about:blank")
    page.go_back()
    expect_choices(400, True)
    page.get_by_role("button", name="Clear my work").click()
    page.get_by_role("button", name="Clear it").click()
    expect(page.get_by_text("Drop a workbook")).to_be_visible()
    assert page.evaluate("import('/store.js').then(store => store.recall('state'))") is None


def test_an_edited_file_is_read_again(page, tmp_path):
    for amount in (103, 206):
        (tmp_path / "flows.csv").write_text(f"year,benefit\n0,0\n1,{amount}\n")
        choose(page, tmp_path / "flows.csv")
        expect_figure(page, amount / 1.03)
        expect(page.locator("#file")).to_have_value("")  # Or a real dialog would report no change.
        expect(page.locator("#cell-B3")).to_have_text(str(amount))


def test_each_option_shows_the_role_that_is_computed(page):
    choose(page, as_file("scheme.xlsx", scheme()))
    lines = step(page, "Lines")
    for label, role in (("Land", ""), ("Land in Wall", "cost"), ("Land in Marsh", "benefit")):
        expect(lines.get_by_label(f"{label} counts as")).to_have_value(role)
    expect_figure(page, 300 + 80 / 1.03 + 1000 / 1.03**3)
    lines.get_by_label("Land in Marsh counts as").select_option("ignore")
    expect_figure(page, 80 / 1.03 + 1000 / 1.03**3)
    expect(lines.get_by_label("Land in Wall counts as")).to_have_value("cost")
    page.get_by_role("button", name="Undo").click()
    expect(lines.get_by_label("Land in Marsh counts as")).to_have_value("benefit")


def test_a_rate_typed_just_before_a_download_is_in_it_and_a_bad_one_removes_the_answer(page):
    choose(page, as_file("flows.csv", "year,benefit\n0,0\n1,1070\n"))
    step(page, "Curves").get_by_label("Add a flat rate").fill("7%")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download report").click(delay=300)
    assert "1,000.00" in download.value.path().read_text("utf-8")
    enter(page.get_by_label("Flat rate", exact=True), "3.5")
    expect(page.locator("#answer")).to_contain_text("write 3.5%")
    assert figures(page) == []
    expect(page.get_by_label("Flat rate", exact=True)).to_have_attribute("aria-invalid", "true")
    check_usable(page)
    page.get_by_role("button", name="Remove this curve").click()
    expect_figure(page, 1070 / 1.03)


def test_another_file_is_a_fresh_start(page):
    choose(page, as_file("one.csv", "year,Works cost,Benefit\n0,50,0\n1,0,103\n"))
    page.get_by_text("Units, numbers and dates").click()
    enter(page.get_by_label("Only these lines"), "Benefit")
    expect_figure(page, 100)
    transfer = page.evaluate_handle(
        "text => { const all = new DataTransfer(); all.items.add(new File([text], 'two.csv')); return all }",
        "year;Income\n0;0\n1;2.060\n",
    )
    page.dispatch_event("body", "drop", {"dataTransfer": transfer})
    page.locator("#answer").get_by_label("Decimal mark").select_option("comma")
    expect_figure(page, 2000)
    expect(page.get_by_label("Only these lines")).to_have_value("")


def test_a_slow_answer_never_replaces_a_newer_one(page):
    choose(page, as_file("flows.csv", "year,benefit\n0,0\n1,1070\n"))
    expect_figure(page, 1070 / 1.03)
    delay_next_answer(page)
    page.get_by_label("Discounted by").select_option(label="Stern Review")
    page.wait_for_function("() => 'deliver' in window")
    expect(page.locator("#answer")).to_have_attribute("aria-busy", "true")
    page.get_by_label("Discounted by").select_option(label="US federal 7%")
    expect_figure(page, 1000)
    page.evaluate("deliver()")
    assert figures(page)[0] == "1,000.00"


def test_a_present_value_is_followed_and_chosen(page, tmp_path):
    with_formulas(tmp_path / "model.xlsx", two_models())
    choose(page, tmp_path / "model.xlsx")
    expect_figure(page, worth([0, *NET]))
    page.get_by_role("button", name="Check!B2").click()
    expect(page.locator("#questions")).to_contain_text("None.")
    expect(page.locator("#checked")).to_contain_text("Check!B2")
    page.get_by_role("button", name="Check", exact=True).click()
    expect(page.locator("[role=gridcell][data-role=benefit]")).to_have_text(["0", "200", "700", "950"])
    expect(page.locator("[role=gridcell][data-role=value]")).to_have_count(1)
    check_usable(page)
    page.get_by_role("button", name="Plan").click()
    page.get_by_role("gridcell", name=f"{worth([0, *NET], rate=0.07):.6g}").click()
    page.get_by_role("button", name="This is the present value").click()
    expect(page.locator("#checked")).to_contain_text("Plan!B2")
    assert 'cell = "Plan!B2"' in downloaded(page, "Save project", tmp_path).read_text("utf-8")


def test_users_text_stays_text(page):
    mark = "<img src=x onerror=alert(1)>"
    rows = [[mark, *YEARS], [mark, 1, 2, 3], ["__proto__", 7, 4, 9], ["Costs of works", 20, 0, 0]]
    choose(page, as_file(f"{mark}.xlsx", workbook(**{"<img src=y>": rows, "Other": rows[:1] + rows[2:]})))
    page.get_by_role("group", name="'__proto__'").get_by_role("button", name="Cost").click()
    for name in ("Lines", "Full results", "Sensitivities", "Sheet"):
        expect(step(page, name)).to_contain_text(mark)
        assert page.locator("img").count() == 0
    expect_figure(page, -27 - 4 / 1.03 - 9 / 1.03**3)  # One click answers for both lines in doubt.


def test_the_example_of_a_whole_project_is_the_command_lines(page, cli, tmp_path):
    page.get_by_role("button", name="Flood scheme").click()
    run = cli("value", longrate.write_example("flood-scheme", tmp_path), "--format", "json")
    expect_figure(page, npv(run, "Setback and marsh") - npv(run, "Do minimum"))


def test_the_measures_and_the_analysts_words_are_set_on_the_page(page, cli, tmp_path):
    rows = ["Option,Year,Capital cost,Benefits,Homes (number),Carbon (tonnes)"]
    for name, size in (("Wall", 9), ("Bank", 4)):
        rows += [f"{name},2026,{size}00,0,0,1", f"{name},2027,0,{size}0,{size},2", f"{name},2028,0,90,7,3"]
    files = {
        "flows.csv": "\n".join(rows),
        "prices.csv": "Year,Low,High\n2026,1,5\n2028,2,9\n",
        "betas.csv": "Year,Beta\n2027,0.5\n2028,2\n",
        "own.toml": """
            format = 2
            curves = ["france-2021"]
            options = [{ file = "flows.csv" }]
            lines."Capital cost" = { life = 30, public = true, category = "2026" }
            lines.Benefits = { weight = 1.5, beta = "betas.csv" }
            lines."Homes (number)".role = "output"
            lines."Carbon (tonnes)" = { role = "cost", price = "prices.csv", price_column = "High" }
            """,
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    choose(page, tmp_path / "flows.csv")
    page.get_by_label("Discounted by").select_option(label="France 2021")
    lines = step(page, "Lines")
    lines.get_by_label("Homes (number) counts as").select_option("output")
    lines.get_by_label("Carbon (tonnes) counts as").select_option("cost")
    for name in ("Capital cost", "Benefits", "Carbon (tonnes)"):
        lines.get_by_role("button", name=f"Adjust {name}").click()
    capital, benefits, carbon = (
        lines.get_by_role("group", name=f"Terms of {name}") for name in ("Capital", "Benefits", "Carbon")
    )
    enter(capital.get_by_label("Years that the asset lasts"), "30")
    enter(capital.get_by_label("Category"), "2026")
    capital.get_by_label("Falls on the public sector").select_option("true")
    enter(benefits.get_by_label("Distributional weight"), "1.5")
    benefits.get_by_label("By year, from a table").set_input_files(tmp_path / "betas.csv")
    carbon.get_by_label("from a file").set_input_files(tmp_path / "prices.csv")
    page.get_by_role("group", name="has several columns").get_by_role("button", name="High").click()
    check_usable(page)

    results = step(page, "Full results")
    results.get_by_text("My own words").click()
    enter(results.get_by_role("group", name="Words on Wall").get_by_label("no price"), "<b>The view")
    results.get_by_label("The option that I recommend").select_option("Wall")
    enter(results.get_by_label("My reasons"), "It lasts.")
    expect(page.locator("#answer")).to_contain_text("preferred option is Wall")
    expect(results).to_contain_text("<b>The view")
    check_usable(page)

    expected = cli("value", "own.toml", "--format", "json").json["results"]
    saved = cli("value", downloaded(page, "Save project", tmp_path), "--format", "json").json["results"]
    assert saved == [expected[0] | {"unmonetised": "<b>The view"}, expected[1]]
    paragraphs = docx.Document(downloaded(page, "Download for Word", tmp_path)).paragraphs
    assert any(re.fullmatch(r"The analyst recommends Wall.*It lasts\.", each.text) for each in paragraphs)
