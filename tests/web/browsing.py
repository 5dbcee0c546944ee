"""What the browser tests do again and again."""

import base64
import io
import re

import openpyxl
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

WIDE, NARROW = {"width": 1280, "height": 800}, {"width": 390, "height": 844}
HEAD = ["Year", 2026, 2027]
WALL = [HEAD, ["Works cost", 100, 0], ["Benefit", 0, 412]]
MARSH = [HEAD, ["Works cost", 150, 0], ["Benefit", 0, 515]]


def idle(page):
    expect(page.locator("#working")).to_be_empty()
    expect(page.locator("[aria-busy=true]:visible")).to_have_count(0)


def choose(page, *files):
    page.locator("#file").set_input_files(files)


def step(page, name):
    page.get_by_role("tab", name=name).click()
    return page.get_by_role("tabpanel")


def enter(box, text):
    box.fill(text)
    box.press("Enter")


def figures(page):
    """The numbers in the answer's sentence."""
    idle(page)
    return re.findall(r"-?\d[\d,]*(?:\.\d+)?", page.locator("#answer .answer").inner_text())


def expect_figure(page, value):
    """The answer gives this value, to as many places as it shows."""
    spellings = "|".join(re.escape(f"{value:,.{places}f}") for places in range(1, 7))
    expect(page.locator("#answer .answer")).to_contain_text(re.compile(rf" ({spellings})(?!\d)"))


def visit(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    return page.get_by_role("region", name=name, exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def drop(page, name, content):
    """Drop a file on the view that is on show, and wait for all that follows."""
    page.evaluate(
        """async ([name, text]) => { const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([(await import("/files.js")).blobOf(text)], name));
            dispatchEvent(new DragEvent("drop", { dataTransfer })) }""",
        [name, base64.b64encode(as_file(name, content)["buffer"]).decode()],
    )
    idle(page)


def drawn(page):
    """Wait until the view that the address names is on show, with all its answers."""
    idle(page)
    page.locator(f"{page.evaluate('location.hash') or '#value'}-view h2").first.wait_for()
    idle(page)


def reload(page):
    """Once the browser has stored the work, and until the view is drawn again."""
    idle(page)
    page.reload()
    drawn(page)


def delay_next_answer(page):
    """It arrives whole when `deliver()` is called, whatever is done to cancel it."""
    page.evaluate(
        """() => { const real = fetch; window.fetch = async (path, options) => {
            window.fetch = real;
            const reply = await (await real(path, { ...options, signal: null })).json();
            await new Promise((resolve) => (window.deliver = resolve));
            return Response.json(reply);
        } }"""
    )


def as_file(name, content):
    """For `set_input_files`."""
    return {"name": name, "mimeType": "", "buffer": content.encode() if isinstance(content, str) else content}


def workbook(**sheets):
    """The content of a workbook with these rows on each sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def downloaded(page, button, folder):
    """The file that a button gives, saved in `folder` under its own name."""
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def check_usable(page):
    """What is on show has no finding of axe-core's that is serious, and fits a phone's width."""
    idle(page)
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    found = page.evaluate("axe.run({ resultTypes: ['violations'] }).then((all) => all.violations)")
    serious = [x for x in found if x["impact"] in ("serious", "critical")]
    assert [(x["id"], [node["html"] for node in x["nodes"][:3]]) for x in serious] == []
    size = page.viewport_size
    page.set_viewport_size(NARROW)
    assert page.evaluate("document.documentElement.scrollWidth") <= NARROW["width"]
    page.set_viewport_size(size)
