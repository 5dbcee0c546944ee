"""longrate as a program: its streams, and how it stops. It loads quickly, so Ctrl-C is heard at once."""

import errno
import gc
import io
import signal
import sys
from collections.abc import Callable
from typing import Any, TextIO

_READER_GONE = (errno.EPIPE, errno.EINVAL)  # Windows reports a closed pipe as the second.
_STOPPING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class _Redirected(io.FileIO):
    """Once its reader, such as `head`, has seen enough, the rest is dropped. The command finishes."""

    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except OSError as error:
            if error.errno not in _READER_GONE:
                raise
            return len(content)


def _in_utf8(stream: TextIO) -> TextIO:
    """Windows would redirect text in a code page that lacks most of the world's letters."""
    if stream.isatty():
        assert isinstance(stream, io.TextIOWrapper)
        stream.reconfigure(errors="backslashreplace")
        return stream
    file = io.BufferedWriter(_Redirected(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(file, "utf-8", "backslashreplace", line_buffering=stream is sys.stderr)


def run() -> int:
    """Run the command that this process was given, and return its exit code."""
    received: list[int] = []

    def stop(number: int, frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt  # It unwinds the run, which removes any temporary file.

    _on_stopping(stop)
    try:
        sys.stdout, sys.stderr = (
            _in_utf8(each) if each else io.StringIO() for each in (sys.stdout, sys.stderr)
        )
        from longrate.cli.main import main

        return main()
    except BaseException:  # A library that is interrupted while it loads may raise some other error.
        if not received:
            raise
        print("Stopped.", file=sys.stderr)
        return 130
    finally:
        _on_stopping(signal.SIG_IGN)


def start_worker(*thresholds: int) -> None:
    """A worker collects garbage as the main process does, and leaves it to that to answer Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(*thresholds)


def _on_stopping(handler: Callable[[int, Any], None] | signal.Handlers) -> None:
    """A signal that whoever started us chose to ignore, as `nohup` does, stays ignored."""
    for number in (getattr(signal, name) for name in _STOPPING if hasattr(signal, name)):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)
