"""Outside programs. Where one is missing its tests skip, except in CI, where they must run."""

import os
import shutil

import pytest


def program(*names):
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(
        f"needs {names[0]}, which is not on the PATH"
    )


@pytest.fixture(scope="session")
def libreoffice():
    return program("soffice", "libreoffice")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        quiet = [
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-quic",
        ]
        yield playwright.chromium.launch(executable_path=path, args=quiet)
