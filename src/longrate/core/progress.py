"""How long work tells whoever is waiting how far it has got."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

Progress = Callable[[float], None]
"""Called now and then during long work, with the share done so far."""


@dataclass(eq=False)
class Stage:
    title: str
    share: float | None = None  # Until the work first reports.


UNDER_WAY: ContextVar[list[Stage]] = ContextVar("under_way")
"""The stages that have begun and not ended, outermost first, for a front end that sets it."""

CHECK: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)
"""Called whenever a stage reports. A front end stops the work by raising from it."""


@contextmanager
def stage(title: str, progress: Progress | None = None) -> Iterator[Progress]:
    """A function for the share done, which reaches both the front end and the caller's own `progress`."""
    stages, this, check = UNDER_WAY.get([]), Stage(title), CHECK.get()

    def report(share: float) -> None:
        this.share = share
        check()
        if progress:
            progress(share)

    stages.append(this)
    try:
        yield report
    finally:
        stages.remove(this)
