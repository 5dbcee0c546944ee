"""Model files: TOML in, TOML out."""

import re
import textwrap
import tomllib
from pathlib import Path

from longrate.core.errors import InputError, LongrateError
from longrate.models.base import FORMAT, Model
from longrate.models.kinds import model_from

_NUMBER_LIST = re.compile(r"\[\n((?: +[-+.\de]+,\n)+) *\]")


def parse_model(content: bytes, filename: str) -> Model:
    """The model in a file's bytes. Without a `name` of its own it takes the file's."""
    try:
        keys = tomllib.loads(content.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{filename} is not UTF-8 text. Save the model file as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{filename} is not valid TOML: {error}. Text and percentages need quotes, as in rate = "3.5%".'
        ) from None
    if "format" not in keys:
        raise InputError(f"{filename}: the key 'format' is missing. Put format = {FORMAT} on the first line.")
    try:
        return model_from({"name": Path(filename).stem, **keys})
    except LongrateError as error:
        raise type(error)(f"{filename}: {error}") from None


def model_text(model: Model) -> str:
    import tomli_w

    return _NUMBER_LIST.sub(_filled, tomli_w.dumps(model.to_dict()))


def _filled(match: re.Match[str]) -> str:
    """A list of numbers on as few lines as it needs, where the TOML writer gives each its own."""
    numbers = " ".join(match[1].split()).rstrip(",")
    if len(numbers) < 80:
        return f"[{numbers}]"
    return f"[\n{textwrap.indent(textwrap.fill(numbers, 106, break_on_hyphens=False), '    ')},\n]"
