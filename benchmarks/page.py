"""How soon the page redraws after a control moves, in a real browser, and how large a report is."""

import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import best_times, python, report
from playwright.sync_api import sync_playwright

import longrate

MOVE = """async ([name, value]) => {
    const slider = document.querySelector(`input[name=${name}]`), start = performance.now();
    const chart = document.querySelector("#chart");
    const drawn = new Promise((done) => new MutationObserver(done).observe(chart, {childList: true}));
    slider.value = value;
    slider.dispatchEvent(new Event("input", {bubbles: true}));
    await drawn;
    await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


def redraws(address):
    baseline = best_times(python("-c", "import numpy"))[0]
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        page.goto(f"{address}#explore")
        for model, control in (
            ("gollier-climate", "beta"),
            ("two-trees-2009", "beta"),
            ("farmer-uk", "price_of_risk"),
        ):
            page.locator("select[name=model]").select_option(model)
            page.locator("#legend", has_text=model).wait_for()
            median = statistics.median(page.evaluate(MOVE, [control, step / 50]) for step in range(1, 22))
            report(f"redraw of {model} / import numpy", median / baseline, at_most=1)


if __name__ == "__main__":
    command = [sys.executable, "-m", "longrate", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            redraws(server.stdout.readline().split()[-1])
        finally:
            server.terminate()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        longrate.save(longrate.appraise(longrate.write_example("flood-defence", folder)), path)
        report("report, 3 options under 11 curves", path.stat().st_size / 1e6, at_most=1, unit=" MB")
