"""One server for all the page's tests, and a browser for each file of them."""

import re
import subprocess
import sys

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.programs import program
from tests.web.browsing import WIDE

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    """Where the server runs."""
    return tmp_path_factory.mktemp("server")


@pytest.fixture
def folder(server_folder):
    """The same, cleared afterwards of what this test put there."""
    before = set(server_folder.iterdir())
    yield server_folder
    for path in set(server_folder.iterdir()) - before:
        path.unlink()


@pytest.fixture(scope="session")
def address(server_folder):
    command = [sys.executable, "-m", "longrate", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=server_folder) as server:
        yield re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
        server.terminate()


@pytest.fixture
def client(address):
    with httpx.Client(base_url=address, trust_env=False, timeout=60) as client:
        yield client


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def page(browser, address):
    """A first visit, which must end with no console errors, no dialogs and no outside requests."""
    page, problems = browser.new_page(viewport=WIDE), []
    page.on(
        "console", lambda m: m.type == "error" and "status of 400" not in m.text and problems.append(m.text)
    )
    page.on("pageerror", lambda error: problems.append(error.stack))
    page.on("dialog", lambda dialog: problems.append(dialog.message))
    page.on("request", lambda r: r.url.startswith((address, "data:", "blob:")) or problems.append(r.url))
    page.goto(address)
    yield page
    page.close()
    assert problems == []
