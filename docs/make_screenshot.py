"""Remake the pictures of the page: python -m docs.make_screenshot"""

import io
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

IMAGES = Path(__file__).parent / "images"

if __name__ == "__main__":
    command = [sys.executable, "-m", "longrate", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as driver:
        try:
            quiet = ["--disable-background-networking", "--disable-component-update"]
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
            page = browser.new_page(viewport={"width": 1280, "height": 930})
            address = server.stdout.readline().split()[-1]
            page.goto(address)
            page.get_by_role("button", name="Flood defence").click()
            page.get_by_role("button", name="Wall and wetland", exact=True).click()
            page.get_by_role("gridcell", name="Habitat").wait_for()
            page.screenshot(path=IMAGES / "page.png")

            page = browser.new_page(viewport={"width": 1124, "height": 1200})
            page.goto(address)
            page.get_by_role("button", name="Bypass").click()
            page.get_by_role("button", name="A run of formulas is broken").click()
            page.locator("#audit mark").wait_for()
            page.locator("#working:empty").wait_for(state="attached")
            page.mouse.move(0, 0)
            picture = Image.open(io.BytesIO(page.locator("#audit").screenshot())).convert("RGB")
            picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(IMAGES / "audit.png", optimize=True)
        finally:
            server.terminate()
