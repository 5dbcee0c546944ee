"""The words that the readers know: a folder of data files for each language."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def languages() -> list[dict[str, Any]]:
    """Each language's tables, from all of its files. English comes first."""
    found: dict[str, dict[str, Any]] = {}
    for path in sorted(Path(__file__).parent.glob("*/*.toml")):
        found.setdefault(path.parent.name, {}).update(tomllib.loads(path.read_text("utf-8")))
    return list(found.values())


def pooled(table: str, key: str) -> frozenset[str]:
    """One list of words, from every language."""
    lists = (language.get(table, {}).get(key, "") for language in languages())
    return frozenset(word for words in lists for word in words.split())
