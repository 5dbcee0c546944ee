"""Users' names, as messages show them."""

from collections.abc import Iterable


def tidy(text: str) -> str:
    return " ".join(text.split())


def listed(names: Iterable[str], most: int = 6) -> str:
    """Names for a message, cut short."""
    every = list(names)
    more = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def quoted(text: object) -> str:
    shown = tidy(str(text))
    return f"'{shown}'" if len(shown) <= 100 else f"'{shown[:97]}...'"
