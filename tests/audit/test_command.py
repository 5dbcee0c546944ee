"""`longrate audit`: its outputs, many files at once, and real workbooks."""

import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import longrate
from tests.audit.designs import flows, times
from tests.audit.planting import plant
from tests.audit.test_findings import DISCOUNTED, NPV, TABLE, book
from tests.formulas.test_tracing import row, saved
from tests.report.recalculating import recalculate


def write(path, cells):
    Path(path).write_bytes(saved(cells).content)


def audit_json(cli, *arguments, code):
    run = cli("audit", *arguments, "--format", "json")
    assert run.code == code, run.err
    return json.loads(run.out)["workbooks"]


def uk_2026(years):
    return 1.03 ** -np.minimum(years, 30) * 1.025 ** -np.maximum(years - 30, 0)


def test_an_old_schedule_is_shown_under_its_successor_and_the_file_is_not_changed(cli):
    path = longrate.write_example("bypass")
    before = path.read_bytes()
    net = np.array([cell.value for cell in openpyxl.load_workbook(path, data_only=True).active[8][1:56]])
    (workbook,) = audit_json(cli, path, "--out", "p.toml", code=1)
    (value,) = workbook["present_values"]
    assert (value["schedule"], value["rate"]) == ("uk-2003", None)
    assert value["values"] == {"uk-2026": pytest.approx(net @ uk_2026(np.arange(55)))}
    assert sum(line["values"]["uk-2026"] for line in value["lines"]) == pytest.approx(
        value["values"]["uk-2026"]
    )
    assert cli("value", "p.toml", "--format", "json").json["results"][0]["npv"] == pytest.approx(
        value["values"]["uk-2026"]
    )
    assert "one of the inputs" in cli("audit", path, "--out", path).error and path.read_bytes() == before


def test_the_old_health_rate_gives_way_to_growth(cli):
    cells = (
        TABLE | {"B1": 0.035, "B2": 0.015, "A3": "Green Book"} | row(6, "Lives saved", 0, 50, 50, 50, 50, 50)
    )
    write("a.xlsx", book(cells, "=B5+NPV(B1,C5:G5)+NPV(B2,C6:G6)"))
    years = np.arange(6)
    amounts = np.array([-900, 120, 260, 310, 280, 450]) + np.where(years > 0, 50, 0) * 1.02**years
    ((value,),) = (each["present_values"] for each in audit_json(cli, "a.xlsx", "--out", "p.toml", code=1))
    (finding,) = value["findings"]
    assert finding["corrected"] == value["values"]["uk-2026"] == pytest.approx(amounts @ uk_2026(years))
    assert "'Lives saved' grows by 2% a year" in finding["text"]
    assert cli("value", "p.toml", "--format", "json").json["results"][0]["npv"] == pytest.approx(
        finding["corrected"]
    )


def test_options_are_ranked_under_each_curve(cli):
    cells = TABLE | row(6, "Later", -900, 0, 0, 0, 0, 1520)
    cells |= {"A20": "NPV of option A", "B20": NPV, "A21": "NPV of option B", "B21": "=B6+NPV(B1,C6:G6)"}
    write("a.xlsx", cells)
    (workbook,) = audit_json(cli, "a.xlsx", "--curve", "1%", code=0)
    first, second = (each["option"] for each in workbook["present_values"])
    assert workbook["ranking"] == {"saved": [first, second], "1%": [second, first]}
    assert f"Under 1%, {second} is best, where {first} was." in cli("audit", "a.xlsx", "--curve", "1%").out


@pytest.mark.study
def test_clean_workbooks_keep_their_timing_under_another_curve(tmp_path):
    for seed in range(1, 120, 2):
        made = plant(seed, None)
        design, path = made.design, tmp_path / f"{seed}.xlsx"
        path.write_bytes(made.book.xlsx())
        factors = 1.04 ** -times(design)
        expected = sum(flows(line, design.form) @ factors for line in design.options[design.chosen])
        if design.form.residual == "added to the result":
            expected += design.residual * factors[-1]
        (value,) = longrate.audit(path, "4%", cell=made.headline).workbooks[0].present_values
        assert value.values["4%"] == pytest.approx(expected, rel=1e-6), made.form


def test_the_new_factors_can_be_pasted_over_the_old(cli, libreoffice, tmp_path):
    path = longrate.write_example("bypass")
    (workbook,) = audit_json(cli, path, "--out", "audit.xlsx", code=1)
    sheet = openpyxl.load_workbook("audit.xlsx")["New factors 1"]
    assert "Appraisal!B10:BI10" in sheet["A2"].value
    (new,) = (cells for cells in sheet.iter_rows() if cells[0].value == "New, under uk-2026")

    def paste(book):
        for cell in new[1:]:
            book["Appraisal"].cell(10, cell.column).value = cell.value

    (pasted,) = recalculate(libreoffice, tmp_path, [(path, paste)])
    assert pasted["Appraisal"]["B13"].value == pytest.approx(
        workbook["present_values"][0]["values"]["uk-2026"]
    )


def test_labels_and_formulas_stay_text_in_every_output(cli):
    name = "<script>alert(1)</script>"
    cells = DISCOUNTED | {"A6": name, "A5": "@SUM(1+1)", "E6": '=IF(B1="<b>",0,200)'}
    write("+a.xlsx", book(cells, "=SUM(B6:G6)") | {"A20": "-2+3 net present value"})
    run = cli("audit", "+a.xlsx", "--curve", "3%", "--out", "r.html", "--out", "r.xlsx", "--out", "r.csv")
    assert run.code == 1 and 'IF(B1="<b>",0,200)' in run.out
    page = Path("r.html").read_text()
    assert "&lt;script&gt;" in page and "<script" not in page and '"<b>"' not in page
    assert "<mark>200</mark>" in page and "<svg" in page
    assert not any(
        x.data_type == "f" for sheet in openpyxl.load_workbook("r.xlsx") for cells in sheet for x in cells
    )
    assert "'+a.xlsx,Plan!B20,'-2+3 net present value" in Path("r.csv").read_text()


@pytest.fixture
def portfolio(cli):
    Path("models/old").mkdir(parents=True)
    longrate.write_example("bypass", "models/old")
    write("models/clean.xlsx", book(TABLE, NPV))
    write("models/plain.xlsx", TABLE | {"H5": "=SUM(B5:G5)"})
    Path("models/broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    Path("models/~$clean.xlsx").write_bytes(b"A lock")
    Path("models/notes.txt").write_text("Nothing")
    return "models"


def test_a_folder_gives_one_table_and_a_broken_file_stops_nothing(cli, portfolio):
    workbooks = audit_json(cli, portfolio, "--curve", "3%", "--out", "all.xlsx", "--out", "all.html", code=1)
    assert [each["file"] for each in workbooks] == [
        "broken.xlsx",
        "clean.xlsx",
        "old/bypass.xlsx",
        "plain.xlsx",
    ]
    assert [each["error"] is None for each in workbooks] == [False, True, True, True]
    assert workbooks == longrate.audit(portfolio, "3%").to_dict()["workbooks"]
    table = longrate.audit(portfolio, "3%").to_frame().set_index("file")
    assert table.loc["old/bypass.xlsx", "findings"] == "typed-over, superseded, short-range"
    assert table.loc["plain.xlsx", "not_checked"] == "No present value was found."
    assert "Of 4 workbooks, one has 3 findings. 2 could not be checked." in cli("audit", portfolio).out
    assert "one workbook" in cli("audit", portfolio, "--out", "p.toml").error


def test_the_exit_code_is_1_for_findings_and_2_if_nothing_could_be_read(cli, portfolio):
    codes = [
        cli("audit", f"models/{name}.xlsx").code
        for name in ("clean", "old/bypass", "plain", "broken", "absent")
    ]
    assert codes == [0, 1, 0, 2, 2]


def test_a_cluster_gives_the_same_table(cli, portfolio):
    distributed = pytest.importorskip("distributed")
    alone = longrate.audit(portfolio, "3%").to_dict()["workbooks"]
    with distributed.LocalCluster(
        host="127.0.0.1", n_workers=1, threads_per_worker=2, dashboard_address=None
    ) as cluster:
        assert (
            audit_json(cli, portfolio, "--curve", "3%", "--scheduler", cluster.scheduler_address, code=1)
            == alone
        )
        assert sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values()) == 4


def test_many_workbooks_keep_their_figures_and_report_progress(cli):
    Path("many").mkdir()
    path = longrate.write_example("bypass")
    for number in range(21):
        shutil.copy(path, f"many/{number:02}.xlsx")
    shares = []
    result = longrate.audit("many", progress=shares.append)
    one = longrate.audit(path).to_dict()["workbooks"][0]["present_values"][0]
    assert all(each["present_values"] == [one | {"lines": []}] for each in result.to_dict()["workbooks"])
    assert shares == pytest.approx(np.arange(1, 22) / 21)
    longrate.save(result, "all.xlsx")
    assert openpyxl.load_workbook("all.xlsx")["Findings"].max_row == 4 + 3 * 21


@pytest.mark.parametrize(
    ("example", "flags"),
    [
        ("flood-defence", ["--curve", "uk-2026", "--baseline", "Do minimum"]),
        pytest.param("flood-scheme", [], marks=pytest.mark.study),
        ("decommissioning", ["--curve", "uk-2026", "--curve", "3%"]),
    ],
)
def test_our_own_result_workbooks_audit_clean(cli, example, flags):
    assert cli("value", longrate.write_example(example), *flags, "--out", "results.xlsx").code == 0
    (workbook,) = audit_json(cli, "results.xlsx", code=0)
    assert any(each["recomputed"] == pytest.approx(each["saved"]) for each in workbook["present_values"])


def test_a_models_factors_in_our_own_workbook_are_listed_as_not_followed(cli):
    assert cli("value", longrate.write_example("provision"), "--out", "results.xlsx").code == 0
    (workbook,) = audit_json(cli, "results.xlsx", code=0)
    assert workbook["present_values"] and all(each["unchecked"] for each in workbook["present_values"])


REAL = {  # A cell, the kinds of its findings, and its value at 3% as the data's notes give it.
    "conservation_park": ("Cost-Benefit Analysis!C7", [], 22_641.673202),
    "energy_plant": ("Sheet1!B37", [], 8_424.463746),
    "airport_tugs": ("NPV!B54", [], 1_293_336.904073),
    "solar_farm": ("CF!G27", ["price-basis"], 22_493_735.042951),
    "term_insurance": ("prot_model!B11", [], None),
    "deworming": ("Table 5 Fiscal Impacts!D13", [], None),
    "transport_template_finnish": ("Diskonttaus!B19", [], None),
    "oil_field": ("Scenario 1!Q13", ["typed-over"], None),
    "flood_barrier": ("Question 1 !F16", ["spot-for-forward", "counted-twice"], None),
}


@pytest.mark.study
@pytest.mark.parametrize("name", REAL)
def test_real_workbooks(data, name):
    cell, kinds, at_3 = REAL[name]
    result = longrate.audit(data / "workbooks" / f"{name}.xlsx", "3%")
    (value,) = (each for each in result.workbooks[0].present_values if each.cell == cell)
    assert [each.kind for each in value.findings] == kinds and bool(result.findings) == bool(kinds)
    assert value.recomputed == pytest.approx(value.saved)
    if at_3:
        assert value.values["3%"] == pytest.approx(at_3)
    if name == "oil_field":
        assert value.findings[0].cells == ("Scenario 1!P3",)
        assert value.findings[0].corrected == pytest.approx(value.saved - 1_842_500)
    if name == "flood_barrier":
        assert [each.cells for each in result.findings if each.kind == "typed-over"] == [("Question 1 !J87",)]
        assert {"Question 1 !I24", "Question 1 !K24"} <= set(value.findings[1].cells)
