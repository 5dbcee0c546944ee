"""One request, made of both the command line and Python."""

import shutil
from pathlib import Path

import pytest

import longrate


def _flags(keys):
    for key, value in keys.items():
        flag = key.replace("_", "-")
        yield f"--{flag}" if value is True else f"--no-{flag}" if value is False else f"--{flag}={value}"


class Both:
    """`source` is one of the made-up files in `faults`, or the text of a CSV file."""

    def __init__(self, cli):
        self.cli = cli
        shutil.copytree(Path(__file__).parent / "faults", Path.cwd(), dirs_exist_ok=True)

    def file(self, source):
        if "\n" in source:
            Path("flows.csv").write_text(source, "utf-8")
        return "flows.csv" if "\n" in source else source

    def run(self, source, curve, keys, *more):
        curves = [f"--curve={curve}"] if curve else []
        return self.cli("value", self.file(source), *curves, *_flags(keys), *more)

    def npv(self, source, curve, **keys):
        """The first value, which must be settled and the same in both."""
        npv = longrate.appraise(self.file(source), curve, **keys).results[0].npv
        assert self.run(source, curve, keys, "--format", "json").json["results"][0]["npv"] == npv
        return npv

    def question(self, source, curve, **keys):
        """The one question at which both stop."""
        with pytest.raises(longrate.UnsettledError) as raised:
            longrate.appraise(self.file(source), curve, **keys)
        (asked,) = raised.value.unsettled
        assert " ".join(asked.fact.split()[:5]) in " ".join(self.run(source, curve, keys).questions.split())
        return asked

    def answered(self, source, curve, kind, **keys):
        """The value under each answer to that question."""
        asked = self.question(source, curve, **keys)
        assert asked.kind == kind
        return [self.npv(source, curve, **keys | each.keywords) for each in asked.answers]


@pytest.fixture
def both(cli):
    return Both(cli)
