"""`longrate serve`."""

import sys

from longrate.web import server


def serve(*, port: int = 8765, no_browser: bool = False) -> None:
    """Open longrate as a page in your browser. It listens on this computer only, and saves no uploads.

    Parameters
    ----------
    port
        The port on 127.0.0.1; 0 takes any free one.
    no_browser
        Print the address, and open nothing.
    """
    server.serve(port, browser=not no_browser and sys.stdout.isatty())
