"""Model files: TOML in, TOML out."""

import re
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from longrate.core.errors import LongrateError
from longrate.core.record import check_format
from longrate.files.toml_files import parse_toml
from longrate.models.base import FORMAT, Model
from longrate.models.kinds import model_from

_NUMBER_LIST = re.compile(r"\[\n((?: +[-+.\de]+,\n)+) *\]")


def parse_model(
    content: bytes, filename: str, build: Callable[[dict[str, Any]], Model] = model_from
) -> Model:
    """The model in a file's bytes. Without a `name` of its own it takes the file's."""
    keys = parse_toml(content, filename)
    try:
        check_format(keys.get("format"), FORMAT)
        return build({"name": Path(filename).stem, **keys})
    except LongrateError as error:
        error.key = ()  # Its keys are not those of a project that names it.
        raise error.within(filename) from None


def model_text(model: Model) -> str:
    import tomli_w

    return _NUMBER_LIST.sub(_filled, tomli_w.dumps(model.to_dict()))


def _filled(match: re.Match[str]) -> str:
    """A list of numbers on as few lines as it needs, where the TOML writer gives each its own."""
    numbers = " ".join(match[1].split()).rstrip(",")
    if len(numbers) < 80:
        return f"[{numbers}]"
    return f"[\n{textwrap.indent(textwrap.fill(numbers, 106, break_on_hyphens=False), '    ')},\n]"
