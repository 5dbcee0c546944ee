"""The command that is running."""

from contextvars import ContextVar

from longrate.flags import as_typed

ARGUMENTS: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())


def command_line() -> str:
    """The command as it would be typed again."""
    return as_typed(("longrate", *ARGUMENTS.get()))
