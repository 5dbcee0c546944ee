import pytest


@pytest.fixture
def value(cli):
    """The JSON of `longrate value` at 3%."""
    return lambda *arguments: cli("value", *arguments, "--curve", "3%", "--format", "json").json


@pytest.fixture
def provisional(value):
    return lambda *arguments: value(*arguments, "--no-strict")
