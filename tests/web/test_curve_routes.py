"""The Curves view's routes, called in this process."""

import base64
import tomllib

import pytest
from starlette.testclient import TestClient

import longrate
from longrate import catalog
from longrate.models.kinds import KINDS
from longrate.web import app, exchange
from longrate.web.curves import labels


def post(route, files=None, **keys):
    sent = {name: base64.b64encode(text.encode()).decode() for name, text in (files or {}).items()}
    client = TestClient(app.build_app(80), base_url="http://localhost")
    return client.post(f"/api/curve/{route}", json={"files": sent, **keys})


def opened(spec, files=None):
    return post("open", files, spec=spec).json()


def saved(draft, files=None, **keys):
    reply = post("take", files, draft=draft, output=".toml", **keys)
    assert reply.status_code == 200, reply.text
    return longrate.load_model(tomllib.loads(reply.text))


def test_every_parameter_of_every_kind_has_a_control_and_its_own_label():
    kinds = post("forms").json()["kinds"]
    assert kinds.keys() == KINDS.keys() == labels.KINDS.keys()
    for kind, form in kinds.items():
        record = getattr(longrate, KINDS[kind].partition(":")[2])
        own = record.model_fields.keys() - {
            *longrate.Flat.model_fields.keys() - {"rate"},
            "simulated",
            "quoted",
        }
        assert own <= {each["key"] for each in form["fields"]}
        assert len({each["label"] for each in form["fields"]}) == len(form["fields"])


def test_a_catalog_curve_that_is_untouched_is_the_catalogs():
    for name in catalog.names():
        assert post("take", draft=opened(name)).json() == {"spec": name}


def test_a_changed_curve_does_not_pass_for_the_official_one():
    draft = opened("uk-2026")
    draft["bands"][0]["rate"] = 0.04
    model = saved(draft)
    assert (model.name, model.status, model.confirmed) == ("UK Green Book 2026 (changed)", None, None)
    assert model.curve().discount(31) == pytest.approx(1.04**-30 / 1.025)


def test_an_interval_lasts_until_a_fitted_parameter_changes():
    draft = opened("ou-uk-history")
    assert saved(draft | {"start": 0.02}).curve().interval(100) is not None
    changed = saved(draft | {"mean": 0.02})
    assert changed.curve().interval(100) is None
    assert changed.fit.warnings == catalog.entry("ou-uk-history").fit.warnings
    assert "none is shown now" in post("show", draft=draft | {"mean": 0.02}).json()["remarks"][0]


def test_a_changed_simulated_model_is_saved_with_the_simulation_that_was_shown(monkeypatch):
    draft = opened("freeman-aadl") | {"years": 20, "start": 0.01}
    shown, model = post("show", draft=draft).json(), saved(draft)
    own = catalog.entry("freeman-aadl").replace(years=20, start=0.01, simulated=None).curve()
    assert model.simulated.curve().discount(20) == pytest.approx(own.discount(20), rel=1e-6)
    assert shown["figures"] == [["Year 20", f"{own.spot_rate(20, compounding='annual'):.3%}"]]
    assert "simulated afresh" in shown["remarks"][0]
    monkeypatch.setattr(exchange, "_LONGEST_SIMULATION", -1)
    assert "too long to simulate" in post("show", draft=draft | {"start": 0.02}).json()["error"]


def test_a_saved_composite_opens_as_parts_that_can_be_changed():
    flat = {"model": "flat", "rate": 0.01, "nominal": True}
    text = post("take", draft={"model": "mixture", "parts": [flat, flat]}, name="Mine", output=".toml").text
    draft = opened("mine.toml", {"mine.toml": text})
    assert saved(draft).name == "Mine"
    draft["parts"][1]["rate"], draft["weights"] = 0.07, [3, 1]
    model = saved(draft)
    assert (model.name, model.nominal) == ("Mine (changed)", True)
    assert model.curve().discount(50) == pytest.approx(0.75 * 1.01**-50 + 0.25 * 1.07**-50)


FLAT = {"model": "flat", "rate": 0.03}
SPREAD = {"distribution": "discrete", "values": [0.01, 0.02], "probabilities": [0.5, 0.7]}


@pytest.mark.parametrize(
    ("draft", "words"),
    [
        ({"model": "steps", "bands": [{"until": 5, "rate": None}]}, "Fill in “Band 1, Rate”."),
        ({"model": "shift", "part": FLAT | {"rate": "x%"}, "by": 0}, "underneath: “Rate”: must be a number"),
        ({"model": "uncertain-rate", "rate": SPREAD}, "“Rate”: the chances add up to 120%."),
        ({"model": "mixture", "parts": [FLAT], "weights": [None]}, "“Weight” needs a value."),
        ({"model": "mixture", "parts": [FLAT, FLAT | {"nominal": True}]}, "“Convert real or nominal”"),
        (
            {"model": "splice", "near": FLAT, "far": FLAT, "at": 9, "until": 2},
            "“Near curve holds until year”",
        ),
        ({"model": "smith-wilson", "part": FLAT, "last_liquid": 9, "ultimate_rate": 0}, "“Convergence year”"),
        ({"file": "rates.csv"}, "“What it holds”"),
    ],
)
def test_a_refusal_names_the_field(draft, words):
    assert words in post("show", {"rates.csv": "year,a,b\n1,2,3\n2,3,4\n"}, draft=draft).json()["error"]


def test_no_curve_reaches_the_servers_disk(tmp_path):
    (path := tmp_path / "there.csv").write_text("year,discount factor\n0,1\n1,0.5\n")
    mine = f"format = 1\nmodel = 'shift'\nby = 0\npart = '{path}'"
    for reply in (
        post("open", spec=str(path)),
        post("open", {"mine.toml": mine}, spec="mine.toml"),
        post("show", draft={"file": str(path)}),
        post("show", draft=FLAT, beside=str(path)),
    ):
        assert reply.status_code == 400
        assert "there.csv" in reply.json()["error"]


def test_the_users_word_settles_whether_a_table_is_nominal():
    files = {
        "r.csv": "year,discount factor\n0,1\n9,0.8\n",
        "n.csv": "year,nominal discount factor\n0,1\n9,0.8\n",
    }
    assert "taken to be real" in post("show", files, draft={"file": "r.csv"}).json()["warnings"][0]
    assert not saved({"file": "r.csv"}, files).prices_stated
    assert saved({"file": "n.csv"}, files).nominal
    for name in files:
        shown = post("show", files, draft={"file": name, "curve_nominal": False}).json()
        assert (shown["nominal"], shown["warnings"]) == (False, [])


def test_a_guess_at_a_table_goes_with_the_curve_into_a_project():
    files = {"swaps.csv": "year,par rate (%)\n1,2\n2,3\n"}
    (asked,) = post("show", files, draft={"file": "swaps.csv"}).json()["unsettled"]
    assert "Coupons a year" in asked
    spec = post("take", files, draft={"file": "swaps.csv"}).json()["spec"]
    (doubt,) = post("show", draft=opened(spec)).json()["unsettled"]
    assert "coupons" in doubt and "Confirm what it assumes" in doubt
