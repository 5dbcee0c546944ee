"""How soon the page answers and redraws, in a real browser, and how large a report is."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from measure import best_times, python, report
from playwright.sync_api import sync_playwright

import longrate

TIMED = """async (control, [watched, value]) => {
    const text = () => document.querySelector(watched)?.textContent;
    const before = text(), start = performance.now();
    if (value === null) control.click();
    else Object.assign(control, { value }).dispatchEvent(new Event("change", { bubbles: true }));
    while (text() === before) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


@contextmanager
def served():
    command = [sys.executable, "-m", "longrate", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.terminate()


def timed(control, watched, value=None):
    """Seconds from clicking a control, or giving it a value, until the text that is watched is drawn anew."""
    return control.evaluate(TIMED, [watched, value])


def value_view(browser):
    """Seconds to the example's answer, from the click and from the command; and to redraw a changed role."""
    page, start = browser.new_page(viewport={"width": 1280, "height": 800}), time.perf_counter()
    with served() as address:
        page.goto(address)
        first = timed(page.locator(".examples button").first, "#answer figure")
        whole = time.perf_counter() - start
        page.get_by_role("tab", name="Lines").click()
        role = page.get_by_label("Maintenance counts as")
        redraws = [timed(role, "#answer figure", value) for value in ("benefit", "ignore", "cost") * 3]
    page.close()
    return first, whole, statistics.median(redraws)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        runs = [(*value_view(browser), *best_times(python("-c", "import numpy"), repeat=3)) for _ in range(5)]
    first, whole, redraw, baseline = map(min, zip(*runs, strict=True))
    report("first answer of a new server, from the click / import numpy", first / baseline)
    report("the same, with starting the server and loading the page", whole / baseline)
    report("a changed role, redrawn / import numpy", redraw / baseline)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        longrate.save(longrate.appraise(longrate.write_example("flood-defence", folder)), path)
        report("report, 3 options under 11 curves", path.stat().st_size / 1e6, unit=" MB")
