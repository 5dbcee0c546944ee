"""Users' names, as messages show them."""

import re
from collections.abc import Iterable, Sequence

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Text with escape codes and other control characters made visible, on one line."""
    if text.isprintable():
        return text
    return _CONTROL.sub(lambda match: " " if match[0] in "\t\r\n" else ascii(match[0])[1:-1], text)


def tidy(text: str) -> str:
    return " ".join(text.split())


def listed(names: Iterable[str], most: int = 6) -> str:
    """Names for a message, cut short."""
    every = list(names)
    more = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def joined(words: Sequence[str]) -> str:
    """One or more, as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def quoted(text: object) -> str:
    shown = tidy(str(text))
    return f"'{shown}'" if len(shown) <= 100 else f"'{shown[:97]}...'"


def plural(count: float, noun: str) -> str:
    """The noun alone for a count of 1, and otherwise with an s."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Such as "1 line" or "1,200 lines"."""
    return f"{count:,} {plural(count, noun)}"
