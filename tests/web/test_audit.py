"""The audit's route, and the audit in a real browser. Every file here is made up."""

import base64

import openpyxl
import pytest
from playwright.sync_api import expect

import longrate
from longrate.catalog import bypass
from longrate.core.errors import LongrateError
from longrate.core.progress import CHECK
from longrate.web.value import audits
from tests.project.making import two_models, with_formulas
from tests.web.browsing import NARROW, as_file, check_usable, downloaded, idle, workbook

ROUTE = "/api/project/audit"
MARKUP = "</script><img src=x onerror=alert(1)>"
SHEET = "<img src=y onerror=alert(2)>"  # The name of a sheet cannot hold a slash.
TABLE = workbook(Flows=[["", 2026, 2027], ["Works cost", 100, 0], ["Benefit", 0, 206]])


def request(content, file="model.xlsx", **keys):
    return {"file": file, "files": {file: base64.b64encode(content).decode()}, **keys}


def made(folder, sheets):
    with_formulas(folder / "model.xlsx", sheets)
    return (folder / "model.xlsx").read_bytes()


def stopping_short(label):
    """Six years of 100, of which the present value takes five."""
    five_years = sum(100 / 1.05**year for year in range(1, 6))
    formula = f'=NPV(0.05,B2:F2)+0*LEN("{label}")'
    return [["Year", *range(1, 7)], [label, *[100] * 6], [], ["Net present value", (formula, five_years)]]


def entries(reply, title):
    return next(each["entries"] for each in reply["document"]["sections"] if each["title"] == title)


def marked(entry):
    cells = (cell for excerpt in entry["excerpts"] for row in excerpt["rows"] for cell in row["cells"])
    return {cell["name"]: cell["formula"] or cell["text"] for cell in cells if cell["is_marked"]}


def test_the_findings_come_with_their_cells_and_the_librarys_figures(client, tmp_path):
    reply = client.post(ROUTE, json=request(bypass.workbook(), curves=["5%"])).json()
    value = longrate.audit(longrate.write_example("bypass", tmp_path), "5%").workbooks[0].present_values[0]
    assert reply["kinds"] == ["typed-over", "superseded", "short-range"]
    typed, _, short = entries(reply, "Findings")
    assert marked(typed) == {"P7": "2,400"}
    assert marked(short)["B13"] == "=SUM(B11:BD11)"
    restated = reply["document"]["tables"][0]
    assert [each["title"] for each in restated["columns"][2:]] == ["5%", "UK Green Book 2026"]
    figures = [float(text.replace(",", "")) for text in restated["rows"][0][1:]]
    assert figures == pytest.approx([value.saved, *value.values.values()], rel=1e-5)


def test_a_file_with_no_present_value_has_no_audit(client, tmp_path):
    with_a_sum = made(tmp_path, {"Flows": [["", 2026, 2027], ["Benefit", 1, 2, ("=B2+C2", 3)]]})
    for content in (TABLE, with_a_sum, b"year,benefit\n0,1\n1,2\n"):
        assert client.post(ROUTE, json=request(content)).json()["document"] is None
        assert client.post(ROUTE, json=request(content, output=".html")).status_code == 400


def test_a_present_value_that_cannot_be_followed_is_listed(client, tmp_path):
    rows = [["Year", 1, 2], ["Benefit", 5, 6], ["NPV", ('=NPV(0.05,INDIRECT("B"&D9&":C2"))', 10.2)]]
    reply = client.post(ROUTE, json=request(made(tmp_path, {"Plan": rows}))).json()
    assert reply["document"]["answer"].startswith("Nothing in model.xlsx was checked")
    assert "Plan!B3" in entries(reply, "Not checked")[0]["text"]


def test_a_chosen_cell_narrows_the_audit_and_it_says_so(client, tmp_path):
    content = made(tmp_path, two_models())
    whole = client.post(ROUTE, json=request(content)).json()
    assert client.post(ROUTE, json=request(content, cells=whole["usual_cells"])).json() == whole
    chosen = client.post(ROUTE, json=request(content, cells=["Check!B2"])).json()
    assert ["Check!B2" in each["text"] for each in entries(chosen, "What the workbook does")] == [True]
    assert "only what you chose: Check!B2" in chosen["document"]["warnings"][0]


@pytest.mark.parametrize("keys", [{"curves": ["no-such-curve"]}, {"cells": ["Nowhere!A1"]}])
def test_a_refused_choice_hides_no_finding(client, keys):
    reply = client.post(ROUTE, json=request(bypass.workbook(), **keys)).json()
    assert len(reply["kinds"]) == 3
    assert len(reply["document"]["warnings"]) == 1


def test_a_label_that_is_a_curves_name_is_left_as_it_is(client, tmp_path):
    content = made(tmp_path, {"Plan": stopping_short("uk-2026")})
    reply = client.post(ROUTE, json=request(content, curves=["uk-2026"]))
    assert '"uk-2026"' in marked(entries(reply.json(), "Findings")[0])["B4"]


def test_the_route_is_guarded_and_reads_no_disk(client, folder):
    for headers in ({"Host": "other.example"}, {"Origin": "http://other.example"}):
        assert client.post(ROUTE, json=request(TABLE), headers=headers).status_code == 403
    path, model = (longrate.write_example(name, folder) for name in ("bypass", "model"))
    for file in (str(path), path.name, str(folder), "."):
        assert client.post(ROUTE, json={"file": file}).json()["document"] is None
    reply = client.post(ROUTE, json=request(bypass.workbook(), curves=[str(model)])).json()
    assert "not restated" in reply["document"]["warnings"][0]
    assert client.post(ROUTE, json={"file": 1, "curve_keys": []}).status_code == 400


def test_a_check_is_kept_unless_it_was_cut_short():
    calls = []

    def cancelled():
        raise LongrateError("No longer wanted.")

    token = CHECK.set(cancelled)
    with pytest.raises(LongrateError, match="audit takes too long"):
        audits._Remembering().submit(calls.append, 1)
    CHECK.reset(token)
    for _ in range(2):
        audits._Remembering().submit(calls.append, 1)
    assert calls == [1, 1]


def drop(page, name, content):
    page.locator("#file").wait_for(state="attached")
    page.evaluate(
        """([name, bytes]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        [name, list(content)],
    )


@pytest.mark.study
def test_a_dropped_workbook_shows_its_audit_first_and_a_finding_its_cells(page, tmp_path):
    drop(page, "bypass.xlsx", bypass.workbook())
    audit = page.locator("#audit")
    expect(audit.locator(".answer")).to_contain_text("3 findings")
    expect(page.locator("#answer .answer")).to_contain_text("Provisional")
    expect(page.locator("#findings-warning")).to_contain_text("2 findings")
    expect(page.locator(".settled, .reminder")).to_have_count(0)
    expect(page.locator("#audit-title")).to_be_focused()
    assert audit.bounding_box()["y"] < page.locator("#answer").bounding_box()["y"]
    page.set_viewport_size(NARROW)
    page.get_by_role("button", name="A run of formulas is broken").click()
    expect(audit.locator("mark")).to_have_text(["2,400"])
    audit.locator(".formulas").scroll_into_view_if_needed()
    expect(audit.locator("mark")).to_be_in_viewport(ratio=0.99)
    page.get_by_role("button", name="A range stops short").press("Enter")
    expect(audit.locator(".formulas").last).to_contain_text("B13 =SUM(B11:BD11)")
    check_usable(page)
    assert "A range stops short" in downloaded(page, "Download audit report", tmp_path).read_text("utf-8")
    book = downloaded(page, "Download audit workbook", tmp_path)
    assert book.name == "bypass-audit.xlsx"
    assert "Findings" in openpyxl.load_workbook(book).sheetnames


@pytest.mark.study
def test_the_audit_follows_the_file_and_the_curves_and_no_other_edit(page, tmp_path):
    asked = []
    page.on("request", lambda sent: sent.url.endswith(ROUTE) and asked.append(sent))
    answer = page.locator("#audit .answer")
    page.get_by_role("button", name="Bypass").click()
    expect(answer).to_contain_text("3 findings")
    page.get_by_role("tab", name="Lines").click()
    with page.expect_response("**/api/project/answer"):
        page.get_by_role("tabpanel").get_by_role("combobox").first.select_option("ignore")
    idle(page)
    assert len(asked) == 1
    page.get_by_label("Discounted by").select_option(label="Norway 2012")
    expect(answer).to_contain_text("Norway 2012")
    page.reload()
    expect(answer).to_contain_text("Norway 2012")
    drop(page, "bypass.xlsx", made(tmp_path, {"Plan": stopping_short("Benefit")}))
    expect(answer).to_contain_text("1 finding ")
    for name, content in (("table.xlsx", TABLE), ("flows.csv", b"year,benefit\n0,1\n1,2\n")):
        drop(page, name, content)
        expect(page.locator(".toolbar h2")).to_have_text(name)
        idle(page)
        expect(page.locator("#audit, #findings-warning, .problem:visible")).to_have_count(0)
        page.get_by_role("button", name="Undo", exact=True).click()
        expect(answer).to_contain_text("1 finding ")
    page.locator("#file").set_input_files([as_file("a.xlsx", bypass.workbook()), as_file("b.xlsx", TABLE)])
    expect(page.locator(".toolbar h2")).to_have_text("a.xlsx, b.xlsx")
    idle(page)
    expect(page.locator("#audit")).to_have_count(0)


@pytest.mark.study
def test_labels_sheet_names_and_formulas_stay_text(page, tmp_path):
    drop(page, "model.xlsx", made(tmp_path, {SHEET: stopping_short(MARKUP)}))
    page.get_by_role("button", name="A range stops short").click()
    expect(page.locator("#audit .excerpt th").first).to_have_text(SHEET)
    expect(page.locator("#audit .excerpt").get_by_role("cell", name=MARKUP, exact=True)).to_be_visible()
    expect(page.locator("#audit .formulas")).to_contain_text(f'LEN("{MARKUP}")')
    assert page.locator("img, main script").count() == 0
    assert "<img" not in downloaded(page, "Download audit report", tmp_path).read_text("utf-8")
