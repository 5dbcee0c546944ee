"""The guards round every route, tried on a running server."""

import base64
import io
import zipfile

import pytest

import longrate


def encoded(content):
    return base64.b64encode(content).decode()


def valuation(file="flows.csv", curve="3%", content=b"year,benefit\n0,1\n1,2\n"):
    """A request that sends flows.csv, whichever file its project names."""
    return {
        "files": {"flows.csv": encoded(content)},
        "project": {"options": [{"file": file}], "curves": [curve]},
    }


@pytest.mark.parametrize(
    "headers", [{"Host": "other.example"}, {"Origin": "http://other.example"}, {"Origin": "null"}]
)
def test_foreign_hosts_and_origins_are_refused(client, headers):
    assert client.get("/").status_code == 200
    assert client.post("/api/project/answer", json=valuation()).status_code == 200
    assert client.get("/", headers=headers).status_code == 403
    for route in ("project/answer", "curve/show", "history/propose"):
        assert client.post(f"/api/{route}", json=valuation(), headers=headers).status_code == 403


def test_the_servers_folder_is_neither_read_nor_written(client, folder):
    model, flows = (longrate.write_example(name, folder) for name in ("model", "decommissioning"))
    for path in (str(model), model.name):
        assert client.post("/api/project/answer", json=valuation(curve=path)).json()["refusal"]["missing"]
        assert client.post("/api/curve/open", json={"spec": path}).status_code == 400
    for path in (str(flows), flows.name):
        assert client.post("/api/project/answer", json=valuation(file=path)).json()["missing"]
        assert client.post("/api/project/example", json={"name": path}).status_code == 400
    assert client.get("/model.toml").status_code == 404
    assert client.post("/api/project/download", json=valuation() | {"output": ".xlsx"}).status_code == 200
    assert sorted(folder.iterdir()) == sorted([model, flows])


@pytest.mark.parametrize("route", ["project/answer", "history/propose"])
def test_an_upload_that_is_too_large_is_refused(client, route):
    assert client.post(f"/api/{route}", content=b" " * 27_000_000).status_code == 413


def test_a_workbook_that_is_too_large_once_unpacked_is_refused(client):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as workbook:
        workbook.writestr("xl/workbook.xml", b" " * 100_000_001)
    reply = client.post("/api/project/answer", json=valuation(content=packed.getvalue()))
    assert "more than the page takes" in reply.json()["error"]


@pytest.mark.parametrize(
    "body",
    [b"[1]", b"{", b'{"project": {"beta": NaN}}', b'{"cls": 1, "self": 2}', b'{"files": {"a.csv": "!"}}'],
)
def test_a_malformed_request_is_refused(client, body):
    assert client.post("/api/project/answer", content=body).status_code == 400
