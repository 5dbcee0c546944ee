"""The keys of a project file of an earlier format, as the current format holds them."""

from typing import Any


def migrated(keys: dict[str, Any], format: int) -> dict[str, Any]:
    return keys
