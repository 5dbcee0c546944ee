"""Values calculated without this library. tests/papers/independent/ writes them to expected/."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any


@dataclass(frozen=True)
class Expectation:
    values: Sequence[float]
    within: Sequence[float]
    method: str

    def met_by(self, ours: Sequence[float]) -> bool:
        return len(ours) == len(self.values) and all(
            abs(one - value) <= within
            for one, value, within in zip(ours, self.values, self.within, strict=True)
        )


@cache
def expectations() -> dict[str, Expectation]:
    """The independent values, by the name of their item."""
    return {
        item: Expectation(**numbers, method=check["method"])
        for part in _parts()
        for check in part["checks"]
        for item, numbers in check["items"].items()
    }


def checksums() -> dict[str, str]:
    """The SHA-256 of each data file that the values were calculated from, by its path in the data folder."""
    return {name: sha256 for part in _parts() for name, sha256 in part["data"].items()}


@cache
def _parts() -> list[dict[str, Any]]:
    folder = files("longrate.papers") / "expected"
    return [
        tomllib.loads(file.read_text("utf-8")) for file in folder.iterdir() if file.name.endswith(".toml")
    ]
