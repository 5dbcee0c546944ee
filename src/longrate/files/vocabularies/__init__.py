"""The words that the readers know: a folder of data files for each language."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def languages() -> list[dict[str, Any]]:
    """Each language's tables, from all of its files. English comes first."""
    by_folder: dict[str, dict[str, Any]] = {}
    for path in sorted(Path(__file__).parent.glob("*/*.toml")):
        language = by_folder.setdefault(path.parent.name, {})
        for name, table in tomllib.loads(path.read_text("utf-8")).items():
            language[name] = language.get(name, {}) | table if isinstance(table, dict) else table
    return list(by_folder.values())


@cache
def pooled(table: str, key: str) -> frozenset[str]:
    """One list of words, from every language."""
    lists = (language.get(table, {}).get(key, "") for language in languages())
    return frozenset(word for words in lists for word in words.split())


@cache
def any_of(table: str, *keys: str, gap: str = " ") -> str:
    """A pattern for any entry of some lists, the longest first. `gap` joins the words of a phrase."""
    entries = sorted({entry for key in keys for entry in pooled(table, key)}, key=lambda x: (-len(x), x))
    if not entries:
        raise KeyError(f"No vocabulary has {keys} under [{table}].")
    return "(?:" + "|".join(re.escape(entry).replace("_", gap) for entry in entries) + ")"
