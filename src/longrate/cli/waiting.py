"""What a terminal shows while any command works: the time so far, and a bar for each stage under way."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from longrate.core.progress import UNDER_WAY, Stage
from longrate.core.text import printable

QUIET_SECONDS = 1.0


@contextmanager
def shown_working() -> Iterator[None]:
    """On standard error, if that is a terminal. It is wiped before the command's first word."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    stages: list[Stage] = []
    ended = threading.Event()
    drawing = threading.Thread(target=_draw, args=(sys.stderr, stages, ended), daemon=True)

    def end() -> None:
        ended.set()
        drawing.join()

    token = UNDER_WAY.set(stages)
    drawing.start()
    try:
        with (
            redirect_stdout(_WatchedStream(sys.stdout, end)),
            redirect_stderr(_WatchedStream(sys.stderr, end)),
        ):
            yield
    finally:
        end()
        UNDER_WAY.reset(token)


class _WatchedStream:
    """A stream that calls a function before anything is written to it."""

    def __init__(self, stream: TextIO, before_write: Callable[[], None]) -> None:
        self.stream, self.before_write = stream, before_write

    def write(self, text: str) -> int:
        self.before_write()
        return self.stream.write(text)

    def flush(self) -> None:
        self.stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def _draw(terminal: TextIO, stages: list[Stage], ended: threading.Event) -> None:
    began = time.monotonic()
    if ended.wait(QUIET_SECONDS):
        return
    from rich.console import Console, Group
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    def picture() -> Group:
        bars = Table.grid(padding=(0, 2))
        for each in stages.copy():
            bar = ProgressBar(1, each.share or 0, width=30, pulse=each.share is None)
            bars.add_row(Text(printable(each.title)), bar, "" if each.share is None else f"{each.share:.0%}")
        return Group(Text(f"Working, {time.monotonic() - began:.0f} s so far. Ctrl+C stops it."), bars)

    untouched: dict[str, Any] = {"redirect_stdout": False, "redirect_stderr": False}
    with Live(console=Console(file=terminal), get_renderable=picture, transient=True, **untouched):
        ended.wait()
