"""The server's guards, and the routes that take one file and a flat list of settings."""

import base64
import io
import zipfile

import pytest

import longrate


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


def test_a_file_is_valued_with_its_roles_and_betas(client):
    flows = upload("year,Carbon,Works\n0,0,100\n10,1000,0\n")
    keys = {"curves": ["france-2021"], "roles": {"Works": "cost"}, "betas": {"Carbon": 2}}
    assert f"{1000 / 1.052**10 - 100:.3f}" in client.post("/api/value", json=flows | keys).text


def test_a_model_is_explored(client):
    rows = client.post("/api/explore", json={"model": "gollier-uncertain-trend", "beta": 1}).json()["rows"]
    assert [row[1] for row in rows] == ["3.045%"] * 5  # Flat at 3%, continuous.
