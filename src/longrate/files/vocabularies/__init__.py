"""The words that the readers know: one data file for each language."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def languages() -> list[dict[str, Any]]:
    return [tomllib.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("*.toml"))]


def pooled(table: str, key: str) -> frozenset[str]:
    """One list of words, from every language."""
    return frozenset(word for language in languages() for word in language[table].get(key, "").split())
