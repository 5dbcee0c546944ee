"""What `help`, an editor and a type checker are told about the public names."""

import inspect
import re
import typing

import pytest

import longrate

PUBLIC = {name: getattr(longrate, name) for name in longrate.__all__}
RECORDS = [name for name, value in PUBLIC.items() if hasattr(value, "model_fields")]
FUNCTIONS = [name for name, value in PUBLIC.items() if not inspect.isclass(value)]


@pytest.mark.parametrize("name", RECORDS)
def test_a_signature_shows_the_keys(name):
    signature = inspect.signature(PUBLIC[name])
    assert set(signature.parameters) == set(PUBLIC[name].model_fields)
    assert "Validator" not in str(signature)


def test_a_models_own_keys_come_first_whether_or_not_it_has_been_used():
    class Mine(longrate.Flat):
        margin: float = 0.5

    before = inspect.signature(Mine)
    Mine(rate="4%")
    assert inspect.signature(Mine) == before
    assert str(before).startswith("(*, margin: float = 0.5, rate: float, compounding: ")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_typed_arguments_and_an_exported_result(name):
    signature = inspect.signature(PUBLIC[name])
    named = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    assert [each.name for each in named if each.annotation in (typing.Any, each.empty)] == []
    result = signature.return_annotation
    classes = re.findall(r"\w+", getattr(result, "__name__", str(result)))
    assert set(classes) <= {*PUBLIC, "None", "Path", "Axes", "Any"}
