"""The command that is running."""

import shlex
from contextvars import ContextVar

ARGUMENTS: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())


def command_line() -> str:
    """The command as it would be typed again."""
    return shlex.join(("longrate", *ARGUMENTS.get()))
