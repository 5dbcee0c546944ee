"""Values computed from the defining expectations at 45 digits."""

import json
from pathlib import Path

import pytest

import longrate

CASES = json.loads((Path(__file__).parents[1] / "reference" / "curves.json").read_text())


def computed(case):
    model, t, beta = longrate.load_model(case["model"]), case["t"], case["beta"]
    match case["quantity"]:
        case "welfare":
            return model.welfare(t)
        case "risk_premium":
            return model.risk_premium(t, beta)
        case "spot_rate":
            return model.curve(beta).spot_rate(t, compounding="continuous")
        case limit:
            return getattr(model.curve(beta), limit)(compounding="continuous")


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']['model']}-{case['quantity']}")
def test_reference_value(case):
    if case["value"] == "diverges":
        with pytest.raises(longrate.DivergenceError):
            computed(case)
    elif case["quantity"] == "welfare":
        assert computed(case) == pytest.approx(case["value"], rel=1e-8, abs=0)
    else:
        assert computed(case) == pytest.approx(case["value"], rel=1e-9, abs=1e-9)
