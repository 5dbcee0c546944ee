"""The local page: a server that the tests start, used through HTTP and through a real browser."""

import base64
import io
import re
import subprocess
import sys
import zipfile

import httpx
import openpyxl
import pytest
from playwright.sync_api import expect

import longrate

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def address(folder):
    command = [sys.executable, "-m", "longrate", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as server:
        yield re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
        server.terminate()


@pytest.fixture
def client(address):
    with httpx.Client(base_url=address, trust_env=False, timeout=60) as client:
        yield client


def upload(text, name="flows.csv"):
    return {"name": name, "content": base64.b64encode(text.encode()).decode()}


FLOWS = upload("year,flow\n0,1\n1,2\n")


@pytest.mark.parametrize(
    "headers", [{"Host": "other.example"}, {"Origin": "http://other.example"}, {"Origin": "null"}]
)
def test_foreign_hosts_and_origins_are_refused(client, headers):
    assert client.get("/").status_code == 200
    assert client.get("/", headers=headers).status_code == 403
    assert client.post("/api/read", json=FLOWS, headers=headers).status_code == 403


def test_no_text_is_taken_as_a_path(client, folder):
    model, flows = (longrate.write_example(name, folder) for name in ("model", "decommissioning"))
    for path in (str(model), model.name):
        assert client.post("/api/value", json={**FLOWS, "curves": [path]}).status_code == 400
        assert client.post("/api/explore", json={"model": path}).status_code == 400
    assert client.post("/api/read", json={"example": str(flows)}).status_code == 400
    assert "empty" in client.post("/api/read", json={"name": str(flows)}).json()["error"]
    assert client.get("/model.toml").status_code == 404
    assert client.post("/api/value", json={**FLOWS, "curves": ["3%"], "output": ".xlsx"}).status_code == 200
    assert sorted(folder.iterdir()) == sorted([model, flows])


def test_uploads_and_work_are_capped(client):
    assert client.post("/api/read", content=b" " * 7_000_000).status_code == 413
    long = upload("year,flow\n" + "".join(f"{year},1\n" for year in range(6000)))
    assert "command line" in client.post("/api/read", json=long).json()["error"]
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as workbook:
        workbook.writestr("xl/workbook.xml", b" " * 40_000_000)
    for keys in (upload("1," * 600_000), {"content": base64.b64encode(packed.getvalue()).decode()}):
        assert "more than the page takes" in client.post("/api/read", json=keys).json()["error"]
    for keys in (
        {"curves": ["3%"] * 17},
        {"curves": ["3%"], "betas": {"flow": 900}},
        {"curves": []},
        {"decimal": []},
    ):
        assert client.post("/api/value", json={**FLOWS, **keys}).status_code == 400
    for body in (b"[1]", b"{", b'{"model": "gollier-climate", "beta": NaN}', b'{"cls": 1, "self": 2}'):
        assert client.post("/api/explore", content=body).status_code == 400


@pytest.fixture
def page(browser, address):
    """A page at phone width, which must end with no console errors and no outside requests."""
    page, problems = browser.new_page(viewport={"width": 375, "height": 700}), []
    page.on(
        "console", lambda m: m.type == "error" and "status of 400" not in m.text and problems.append(m.text)
    )
    page.on("pageerror", problems.append)
    page.on("dialog", problems.append)
    page.on("request", lambda r: r.url.startswith((address, "data:", "blob:")) or problems.append(r.url))
    page.goto(address)
    expect(page.get_by_label("uk-2026", exact=True)).to_be_checked()
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.close()
    assert problems == []


def test_a_messy_workbook_from_upload_to_download(page, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "<b>Harbour"
    for row in (
        ["A made-up harbour wall"],
        [],
        ["£000", "2026/27", "2027/28", "2028/29", "Total"],
        ["Capital cost", "1,200.00", 300, "-", 1500],
        ["<script>alert(1)</script>", 10, 10, 10, 30],
        ["Damage avoided", 0, 100, 2450, 2550],
        ["Source: invented"],
    ):
        book.active.append(row)
    book.save(tmp_path / "=1+1<img src=x>.xlsx")
    page.locator("#file").set_input_files(tmp_path / "=1+1<img src=x>.xlsx")
    answer = page.locator(".answer")
    expect(answer).to_contain_text(f"{-1190 - 190 / 1.03 + 2460 / 1.03**2:.3f}")
    page.get_by_label("<script>alert(1)</script> counts as").select_option("cost")
    for curve in ("us-2003-high", "uk-2026"):
        page.get_by_label(curve, exact=True).press("Space")
    npv = -1210 - 210 / 1.07 + 2440 / 1.07**2
    expect(answer).to_contain_text(f"{npv:.3f} (£000) under us-2003-high.")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the workbook").press("Enter")
    download.value.save_as(tmp_path / "results.xlsx")
    assert openpyxl.load_workbook(tmp_path / "results.xlsx", data_only=True)["Summary"][
        "D5"
    ].value == pytest.approx(npv)


def test_errors_show_in_place_and_remove_the_old_result(page):
    page.locator("#example").select_option("decommissioning")
    expect(page.locator(".answer")).to_contain_text("past its horizon")
    page.get_by_label("A flat rate too").fill("3.5")
    page.keyboard.press("Tab")
    expect(page.locator("#value-error")).to_contain_text("write 3.5%")
    expect(page.locator(".answer")).to_have_count(0)
    page.locator("#file").set_input_files(
        {"name": "bad.csv", "mimeType": "text/csv", "buffer": b"year,cost\n0,1\n1,tbc\n2,3\n"}
    )
    expect(page.locator("#read-error")).to_contain_text("tbc")


def test_a_lines_beta_can_be_corrected(page):
    page.locator("#file").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": b"year,Carbon\n0,0\n10,1000\n"}
    )
    page.get_by_label("uk-2026", exact=True).uncheck()
    page.get_by_label("france-2021").check()
    page.get_by_label("Beta of Carbon").fill("2")
    page.keyboard.press("Tab")
    expect(page.locator(".answer")).to_contain_text(f"{1000 / 1.052**10:.3f}")


def test_exploring_a_model_by_keyboard(page):
    page.get_by_role("link", name="Explore a model").press("Enter")
    page.locator("select[name=model]").select_option("gollier-uncertain-trend")
    beta = page.locator("input[name=beta]")
    beta.fill("0.99")
    beta.press("ArrowRight")
    expect(page.locator("#rates td:nth-child(2)")).to_have_text(["3.045%"] * 5)  # Flat at 3%, continuous.
    expect(page.locator("#chart polyline")).to_have_count(5)
    page.locator("select[name=model]").select_option("farmer-uk")
    page.locator("input[name=price_of_risk]").fill("0")
    expect(page.locator("#rates")).to_contain_text("0.251%")  # (22): 0.84% - 0.589%
