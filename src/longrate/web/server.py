"""Running the page, on this computer only."""

import errno
import socket
import sys
import webbrowser

from longrate.core.arrays import whole_number
from longrate.core.errors import InputError
from longrate.core.settings import Setting


def serve(port: int = 8765, *, browser: bool = True) -> None:
    """Serve the page to this computer only, print its address, and wait until Ctrl-C is pressed.

    Parameters
    ----------
    port
        The port on 127.0.0.1. With 0, any free one is taken.
    browser
        Whether to open the page in the default browser.

    Examples
    --------
    >>> longrate.serve(port=0, browser=False)
    longrate is at http://127.0.0.1:.../
    """
    try:
        listener = socket.create_server(("127.0.0.1", whole_number(port, "The port", 0, 65_535)))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            cause = (
                f"it is in use. If longrate is running already, open http://127.0.0.1:{port}/. Otherwise try"
            )
        else:
            cause = "this computer does not allow it. Try"
        raise InputError(f"Cannot listen on port {port}: {cause} {Setting('port', 0)}.") from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or each small reply waits 40 ms.
        port = listener.getsockname()[1]
        print(f"longrate is at http://127.0.0.1:{port}/", flush=True)
        print("Press Ctrl-C to stop.", file=sys.stderr)
        if browser:
            webbrowser.open(f"http://127.0.0.1:{port}/")
        import uvicorn  # The browser starts meanwhile, and its first request waits.

        from longrate.web.app import build_app

        config = uvicorn.Config(build_app(port), log_level="warning", proxy_headers=False, ws="none")
        uvicorn.Server(config).run([listener])
