"""One whole job in Firefox, driven through its own Marionette protocol."""

import json
import subprocess

import pytest

from tests.programs import program
from tests.web.browsing import workbook

pytestmark = [pytest.mark.study, pytest.mark.filterwarnings("ignore::DeprecationWarning")]


@pytest.fixture
def firefox(tmp_path, address):
    from marionette_driver import Wait
    from marionette_driver.geckoinstance import DesktopInstance, GeckoInstance
    from marionette_driver.marionette import Marionette

    (profile := tmp_path / "profile").mkdir()
    quiet = GeckoInstance.required_prefs | DesktopInstance.desktop_prefs
    own = {"marionette.port": 0, "browser.download.folderList": 2, "browser.download.dir": str(tmp_path)}
    settings = (f"user_pref({json.dumps(key)}, {json.dumps(x)});" for key, x in (quiet | own).items())
    (profile / "user.js").write_text(
        "\n".join(settings).replace("%(server)s", address.removeprefix("http://"))
    )
    command = [
        program("firefox-esr", "firefox"),
        "--headless",
        "--marionette",
        "--no-remote",
        "--profile",
        profile,
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = profile / "MarionetteActivePort"
            driver = Marionette(
                "127.0.0.1", int(Wait(None, 60).until(lambda _: port.exists() and port.read_text()))
            )
            driver.start_session()
            driver.timeout.implicit = 30
            driver.set_window_rect(width=1280, height=1000)
            yield driver
        finally:
            process.terminate()


def test_from_a_workbook_to_a_saved_project(firefox, address, cli, tmp_path):
    from marionette_driver import Wait
    from marionette_driver.keys import Keys

    def find(path):
        return firefox.find_element("xpath", path)

    def expect_answer(*flags):
        run = cli("value", "road.xlsx", "--curve", "uk-2026", "--no-interpolate", *flags, "--format", "json")
        npv = run.json["results"][0]["npv"]
        find(f"//*[@id='answer' and @aria-busy='false']/p[contains(., ' {npv:.3f} ')]")
        return run.json["results"]

    rows = [
        ["Year", 2026, 2030, 2040],
        ["Land", 500, 0, 0],
        ["Toll income", 0, 400, 600],
        ["Upkeep cost", 9, 11, 14],
    ]
    (tmp_path / "road.xlsx").write_bytes(workbook(Road=rows))
    firefox.navigate(address)
    find("//input[@id='file']").send_keys(str(tmp_path / "road.xlsx"))
    find("//*[@class='question']//button[.='Cost']").click()
    find("//*[@class='question']//button[.='The years between have no flows']").click()
    expect_answer("--cost", "Land")
    find("//*[@id='cell-A2']").click()
    find("//*[@id='grid']").send_keys(Keys.SHIFT + Keys.ARROW_DOWN)
    find("//button[.='These name the lines']").click()
    find("//button[.='Read it this way']").click()
    expect_answer("--cost", "Land", "--ignore", "Upkeep cost")
    firefox.refresh()
    expected = expect_answer("--cost", "Land", "--ignore", "Upkeep cost")
    find("//button[.='Save project']").click()
    saved = tmp_path / "project.toml"
    Wait(None, 30).until(lambda _: saved.exists() and saved.stat().st_size)
    assert cli("value", saved, "--strict", "--format", "json").json["results"] == expected
