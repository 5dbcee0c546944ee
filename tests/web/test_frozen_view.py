"""Frozen valuations on the page. Every file here is made up."""

import base64

import pytest
from playwright.sync_api import expect

from tests.project.test_frozen import FLOWS, STORED, VALUES, members, simple, values, zipped
from tests.web.browsing import as_file, check_usable, choose, downloaded, expect_figure, step


def unpack(client, path):
    files = {path.name: base64.b64encode(path.read_bytes()).decode()}
    return client.post("/api/project/unpack", json={"name": path.name, "files": files})


def test_opening_and_freezing_again_lose_nothing(client, tmp_path):
    (tmp_path / "v.zip").write_bytes(
        client.post("/api/project/freeze", json=unpack(client, STORED).json()).content
    )
    assert values(tmp_path / "v.zip") == pytest.approx(VALUES)
    assert members(tmp_path / "v.zip").keys() == members(STORED).keys()


def test_other_zips_are_tables_or_are_refused(client, tmp_path):
    assert unpack(client, zipped(tmp_path / "v.zip", {"a.csv": "x"})).json() == {"project": None}
    for more, words in (({"../x.csv": "x"}, "outside it"), ({"x.csv": bytes(21 * 10**6)}, "more than 20 MB")):
        assert words in unpack(client, zipped(tmp_path / "v.zip", simple(**more))).json()["error"]


def test_a_zip_cannot_make_the_server_read_its_disk(client, tmp_path):
    (index := tmp_path / "index.csv").write_text("Year,Price index\n2026,100\n2027,103\n")
    opened = unpack(client, zipped(tmp_path / "v.zip", simple(f"deflator = '{index}'"))).json()
    assert client.post("/api/project/answer", json=opened).json()["refusal"]["missing"] == str(index)
    assert client.post("/api/project/freeze", json=opened).json()["missing"] == str(index)


@pytest.mark.study
def test_a_valuation_is_frozen_opened_and_compared(page, tmp_path):
    choose(page, as_file("flows.csv", FLOWS.format(206)))
    expect_figure(page, 100)  # The page's first curve starts at 3%.
    march = downloaded(page, "Freeze with its files", tmp_path).rename(tmp_path / "03.zip")
    assert values(march) == pytest.approx([100])
    choose(page, as_file("flows.csv", FLOWS.format(309)))
    expect_figure(page, 200)
    april = downloaded(page, "Freeze with its files", tmp_path).rename(tmp_path / "04.zip")
    choose(page, march, tmp_path / "04.zip")
    expect(step(page, "Compare").locator("#comparison")).to_contain_text("from 100.0")
    page.get_by_role("button", name="Stop comparing").click()
    choose(page, as_file("03.zip", march.read_bytes()), as_file("flows.csv", FLOWS.format(412)))
    expect_figure(page, 100)
    expect(page.get_by_role("status").filter(has_text="flows.csv went unused")).to_be_visible()
    page.get_by_label("Open an earlier project").set_input_files(april)
    expect(page.locator("#comparison")).to_contain_text("from 200.0")
    check_usable(page)


@pytest.mark.study
def test_a_dropped_zip_brings_all_its_files(page):
    expect(page.locator(".drop")).to_be_visible()
    transfer = page.evaluate_handle(
        """(bytes) => { const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], "first.zip")); return transfer; }""",
        list(STORED.read_bytes()),
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": transfer})
    expect_figure(page, VALUES[0])
    choose(page, as_file("flows.csv", FLOWS.format(330)))
    expect(page.get_by_role("status").filter(has_text="also has 2/flows.csv")).to_be_visible()
