"""What a cell's number format shows besides its digits."""

import re
from typing import NamedTuple

_PIECE = r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?i:general)|(.)'
_FIGURE = re.compile(r"[\s(+\-−]*\d[\d\s.,'’)]*")


class Display(NamedTuple):
    text: str = ""  # The signs and words around the number: "£ m".
    divisor: float = 1.0  # The cell shows its value divided by this.
    percent: bool = False

    @classmethod
    def of(cls, pieces: list[str], divisor: float, percent: bool = False) -> "Display":
        return cls(" ".join("".join(pieces).split()).strip("()+- "), divisor, percent)


PLAIN = Display()


def display_of(number_format: str) -> Display:
    """What an Excel format such as `"£"0.0,,"m"` shows. Only its first section is read."""
    pieces, code = [], ""
    for quoted, escaped, currency, bare in re.findall(_PIECE, number_format):
        if bare == ";" and code.strip():
            break
        code += bare
        pieces.append(quoted or escaped or currency or re.sub(r"[0#?.,%@;]", " ", bare))
    commas = sum(map(len, re.findall(r"(?<=[0#?.]),+(?![,0#?])", code)))
    return Display.of(pieces, 1000.0 ** min(commas, 5), "%" in code)


def is_figure(value: object) -> bool:
    """Whether a cell's format gives its unit: it holds a number, or a bare one stored as text."""
    return type(value) is float or (isinstance(value, str) and bool(_FIGURE.fullmatch(value)))
