"""Remake the picture of the page: python -m docs.make_screenshot"""

import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

if __name__ == "__main__":
    command = [sys.executable, "-m", "longrate", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as driver:
        try:
            quiet = ["--disable-background-networking", "--disable-component-update"]
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
            page = browser.new_page(viewport={"width": 1280, "height": 930})
            page.goto(server.stdout.readline().split()[-1])
            page.get_by_role("button", name="Flood defence").click()
            page.get_by_role("button", name="Wall and wetland", exact=True).click()
            page.get_by_role("gridcell", name="Habitat").wait_for()
            page.screenshot(path=Path(__file__).parent / "images" / "page.png")
        finally:
            server.terminate()
