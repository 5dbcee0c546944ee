"""The named models, as model files in this folder. A name never changes its meaning."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from longrate.files.model_files import parse_model
from longrate.models.base import Model

_FOLDER = Path(__file__).parent

STANDARD_SET = (
    "us-2003-low",
    "uk-2026",
    "uk-2003",
    "us-2003-high",
    "stern-2006",
    "weitzman-2001",
    "farmer-uk",
    "farmer-us",
    "gollier-climate",
    "newell-pizer-random-walk",
    "freeman-aadl",
)
"""What `value` compares when it is given no curve."""


@cache
def names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))


@cache
def entry(name: str) -> Model:
    """The model with one of `names()`."""
    return parse_model((_FOLDER / f"{name}.toml").read_bytes(), f"{name}.toml")


def heading(name: str) -> dict[str, Any]:
    """The keys that stand above the tables of its file, which is far quicker than `entry`."""
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8").partition("\n[")[0])
