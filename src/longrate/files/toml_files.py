"""Reading TOML, for model files and project files alike."""

import re
import tomllib
from typing import Any

from longrate.core.errors import InputError

_DEEPEST = 50
_LONG_KEY = re.compile(rb"""(?:\. *[\w"'-]+ *){%d}""" % _DEEPEST)  # tomllib's memory grows with its square.


def parse_toml(content: bytes, filename: str) -> dict[str, Any]:
    too_deep = InputError(
        f"{filename} nests its brackets more than {_DEEPEST} deep. Check that it is the right file."
    )
    if _LONG_KEY.search(content):
        raise too_deep
    try:
        keys = tomllib.loads(content.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{filename} is not UTF-8 text. Save it as UTF-8.") from None
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(
            f"{filename} is not valid TOML: {error}. Text and percentages need straight quotes, as in rate "
            '= "3.5%"; write each key once, and paths with /.'
        ) from None
    if _nests_too_deep(keys):
        raise too_deep
    return keys


def _nests_too_deep(keys: dict[str, Any]) -> bool:
    containers: list[Any] = [keys]
    for _ in range(_DEEPEST):
        items: list[Any] = []
        for container in containers:
            items += container.values() if isinstance(container, dict) else container
        containers = [item for item in items if isinstance(item, dict | list)]
    return bool(containers)
