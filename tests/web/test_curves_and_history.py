"""The Curves and History views in a real browser. Every file here is made up."""

import re

import psutil
import pytest
from playwright.sync_api import expect

import longrate
from tests.web.browsing import check_usable, delay_next_answer, downloaded, drop, idle, press, reload, visit

pytestmark = pytest.mark.study

FLOWS = "year,benefit\n0,0\n10,1000\n90,50000\n"
MARK = "<img src=x onerror=alert(1)>"
SWAPS = f"Maturity,Crown,{MARK}\n1,4.1,2.0\n2,4.0,2.2\n5,3.9,2.5\n10,3.8,2.7\n15,3.8,2.8\n"


def enter(view, name, text):
    (box := view.get_by_role("textbox", name=name)).fill(text)
    box.press("Enter")


def figure(page, label):
    return page.locator(".figures div").filter(has_text=label).locator("dd")


def expect_value(page, cli, tmp_path, *flags):
    """The user's file, under the curve that now leads, has the command line's value."""
    (tmp_path / "flows.csv").write_text(FLOWS)
    npv = cli("value", "flows.csv", *flags, "--format", "json").json["results"][0]["npv"]
    page.get_by_role("button", name="Value my file under it").click()
    page.wait_for_url("**/#value")
    page.locator("#file").set_input_files(tmp_path / "flows.csv")
    spellings = "|".join(re.escape(f"{npv:,.{places}f}") for places in range(1, 5))
    expect(page.locator("#answer .answer")).to_contain_text(re.compile(rf" ({spellings})(?!\d)"))


def test_a_model_is_exact_until_a_slider_is_moved(page):
    view = visit(page, "Curves")
    view.get_by_label("Start from").select_option("ou-uk-history")
    expect(figure(page, "Long rate")).to_have_text("1.731%")
    view.get_by_role("slider", name="Price of risk", exact=True).press("ArrowRight")
    typed = float(view.get_by_role("textbox", name="Price of risk", exact=True).input_value())
    curve = longrate.load_model("ou-uk-history").replace(price_of_risk=typed).curve()
    for _ in ("at once", "after a reload"):
        expect(figure(page, "Long rate")).to_have_text(f"{curve.long_rate(compounding='annual'):.3%}")
        expect(view).to_contain_text("belongs to its fitted values")
        reload(page)
    enter(view, "Volatility", "-1")
    expect(view.locator(".problem")).to_have_text("“Volatility”: must not be negative.")
    expect(view.get_by_role("button", name="Curve file")).to_have_count(0)
    view.get_by_role("button", name="Put back the original values").click()
    expect(figure(page, "Long rate")).to_have_text("1.731%")


def test_every_slider_has_a_name_of_its_own(page):
    view = visit(page, "Curves")
    view.get_by_role("button", name="Mix with another curve").click()
    for name, slider in (
        ("uk-2026", "Curve 2, Band 3, Rate"),
        ("freeman-aadl", "Curve 2, Today's inflation"),
    ):
        view.get_by_label("Use another curve as: Curve 2").select_option(name)
        expect(view.get_by_role("slider", name=slider)).to_be_visible()
        names = re.findall(r"- slider(.*?)(?:: \S+)?$", view.aria_snapshot().replace("'", ""), re.MULTILINE)
        assert len(set(names)) == view.get_by_role("slider").count() > 15 and all(names)
    view.get_by_role("slider", name="Chance of value 1").press("End")
    expect(view.get_by_role("textbox", name="Chance of value 2")).to_have_value("0")
    check_usable(page)


def test_a_market_curve_is_extended_mixed_saved_and_used(page, cli, tmp_path):
    (tmp_path / "swaps.csv").write_text(SWAPS)
    view = visit(page, "Curves")
    view.get_by_label("Or open a file").set_input_files(tmp_path / "swaps.csv")
    expect(view.get_by_label("Column")).to_have_attribute("aria-invalid", "true")
    view.get_by_label("Column").select_option(MARK)
    view.get_by_label("What it holds").select_option("par")
    enter(view, "Coupons a year", "2")
    expect(view.locator(".warnings")).to_contain_text("taken to be real")
    view.get_by_label("Real or nominal").select_option("true")
    view.get_by_role("button", name="Extend by Smith-Wilson").click()
    enter(view, "Ultimate forward rate", "3.45")
    view.get_by_role("button", name="Mix with another curve").click()
    enter(view, "Weight of curve 1", "3")
    reload(page)

    table = ["--curve-column", MARK, "--curve-kind", "par", "--curve-frequency", 2, "--curve-nominal"]
    extension = ["--last-liquid", 15, "--ultimate-rate", "3.45%", "--convergence", 60]
    cli("make", "smith-wilson", "swaps.csv", *table, *extension, "--out", "long.toml")
    cli("make", "mixture", "long.toml", "3%", "--weights", "3,1", "--curve-nominal", "--out", "own.toml")
    (own,) = cli("curve", "own.toml", "--at", 100, "--format", "json").json["curves"]
    expect(figure(page, "Year 100")).to_have_text(f"{own['spot_rate'][0]:.3%}")
    expect(view.locator(".summary")).to_contain_text(MARK)
    check_usable(page)
    for button in ("Curve file", "CSV table"):
        path = downloaded(page, button, tmp_path)
        assert longrate.load_curve(path).discount(100) == pytest.approx(own["discount"][0], rel=1e-12)
    expect_value(page, cli, tmp_path, "--curve", "own.toml")


def test_swaps_of_one_date_are_extended_by_solvency_ii(page, cli, tmp_path):
    (tmp_path / "swaps.csv").write_text(
        "Date,1Y,10Y,20Y,30Y\n2026-12-30,2,2,2,2\n2026-12-31,2.2,2.9,3.2,3.1\n"
    )
    view = visit(page, "Curves")
    view.get_by_label("Or open a file").set_input_files(tmp_path / "swaps.csv")
    view.get_by_label("Column or date").select_option("2026-12-31")
    view.get_by_label("What it holds").select_option("par")
    enter(view, "Coupons a year", "1")
    enter(view, "Credit risk adjustment", "0.1%")
    view.get_by_role("button", name="Extend by Solvency II").click()
    weights = view.get_by_role("textbox", name="Weights by maturity")
    weights.fill("20 = 60%\n30\t0.3")
    weights.blur()
    expect(view.get_by_text("they add up to 0.9").first).to_be_visible()
    weights.fill("20 = 60%\n30\t0.4")
    weights.blur()

    table = ["--curve-column", "2026-12-31", "--curve-kind", "par", "--curve-frequency", 1]
    keys = ["--curve-credit-adjustment", "0.1%", "--ultimate-rate", "3.3%", "--alpha", "11%"]
    cli("make", "solvency-ii", "swaps.csv", *table, *keys, "--weights", "20=0.6,30=0.4", "--out", "own.toml")
    own = longrate.load_curve("own.toml")
    expect(figure(page, "Year 100")).to_have_text(f"{own.spot_rate(100, compounding='annual'):.3%}")
    assert longrate.load_curve(downloaded(page, "Curve file", tmp_path)).discount(100) == own.discount(100)
    check_usable(page)


def test_a_slow_curve_never_replaces_a_newer_one(page):
    view = visit(page, "Curves")
    view.get_by_label("Start from").select_option("A flat rate")
    expect(figure(page, "Year 30")).to_have_text("3.500%")
    delay_next_answer(page)
    enter(view, "Rate, in percent", "1")
    page.wait_for_function("() => 'deliver' in window")
    enter(view, "Rate, in percent", "2")
    expect(figure(page, "Year 30")).to_have_text("2.000%")
    page.evaluate("deliver()")
    idle(page)
    expect(figure(page, "Year 30")).to_have_text("2.000%")


def workers():
    children = psutil.Process().children(recursive=True)
    return [x for x in children if "longrate.web.history.worker" in x.as_dict(["cmdline"], ())["cmdline"]]


def test_a_proposal_is_cancelled_run_saved_and_used(page, cli, tmp_path, folder):
    history = longrate.write_example("history", tmp_path)
    history.write_text(history.read_text().replace("cpi", MARK))
    view = visit(page, "History")
    view.get_by_label("Choose files").set_input_files(history)
    expect(view.get_by_role("combobox", name="Prices")).to_have_attribute("aria-invalid", "true")
    view.get_by_role("combobox", name="Prices").select_option(MARK)
    expect(view).to_contain_text("The real rate is")

    view.get_by_role("button", name="Propose a table").dblclick()
    check_usable(page)
    (running,) = workers()
    view.get_by_role("button", name="Cancel").click()
    running.wait(timeout=2)

    enter(view, "First year", "1900/01")
    enter(view, "Today's real rate", "1.25")
    enter(view, "Last year of the table", "100")
    enter(view, "Weight of markets", "100%")
    enter(view, "Weight of growth", "3")
    view.get_by_text("Models and the backtest").click()
    for kind in ("drifting-trend", "fisher"):
        view.get_by_role("checkbox", name=kind).uncheck()
    enter(view, "Years between backtests", "50")
    view.get_by_role("button", name="Propose a table").click()
    flags = [
        "--prices",
        MARK,
        "--from",
        1900,
        "--every",
        50,
        "--start-rate",
        "1.25%",
        "--until",
        100,
        "--model",
        "ou",
        "--weights",
        "markets=1,growth=3",
    ]
    bands = cli("propose", history, *flags, "--out", "own.toml", "--format", "json").json["model"]["bands"]
    rates = view.get_by_role("table", name="The table", exact=True).locator("tbody td:nth-child(3)")
    expect(rates).to_have_text([f"{band['rate']:.3%}" for band in bands], timeout=120_000)
    expect(view.locator("#proposal")).to_contain_text("25% of the weight to market rates")
    expect(view.get_by_role("table", name="The derivation")).to_contain_text("Pure time preference")
    check_usable(page)

    for name, content in {"letter.pdf": b"%PDF-1.7\n\x00", "costs.csv": "Item,Cost\nWall,5\n"}.items():
        drop(page, name, content)
        expect(page.locator("#notice")).to_contain_text(name)
        expect(rates).to_have_count(len(bands))
    press(page, "Start again")
    expect(view.get_by_text("Drop one file or several")).to_be_visible()
    reload(page)
    press(page, "Undo")
    expect(rates).to_have_count(len(bands))
    table = downloaded(page, "CSV table", tmp_path)
    curves = visit(page, "Curves")
    curves.get_by_label("Or open a file").set_input_files(table)
    spot = longrate.load_curve("own.toml").spot_rate(100, compounding="annual")
    expect(figure(page, "Year 100")).to_have_text(f"{spot:.3%}")

    enter(visit(page, "History"), "Number of bands", "3")
    expect(rates).to_have_count(0)
    drop(page, "more.csv", "year,other\n1990,1\n1991,2\n")
    reload(page)
    view.get_by_role("button", name="Go back to it").click()
    assert longrate.load_model(downloaded(page, "Curve file", tmp_path)).to_dict()["bands"] == bands
    report = downloaded(page, "Report", tmp_path).read_text()
    assert f"{bands[-1]['rate']:.3%}" in report and MARK not in report
    expect_value(page, cli, tmp_path, "--curve", "own.toml")
    assert not any(folder.iterdir())
