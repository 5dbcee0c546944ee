"""`longrate reproduce`."""

from longrate.cli.output import TERMINAL, Output
from longrate.papers import reproduction


def reproduce(paper: str | None = None, /, *, data: str | None = None, output: Output = TERMINAL) -> int:
    """The papers' tables and quoted numbers, printed beside computed. --out FILE.html adds the figures.

    The exit code is 1 if any item is unexplained.

    Parameters
    ----------
    paper
        gollier, two-trees, farmer or freeman. By default, all four.
    data
        A folder with history/ and cashflows/, for the items that need public data.
    """
    output.refuse(".xlsx", ".toml")
    result = reproduction.reproduce(paper, data=data)
    output.emit(result)
    return 1 if result.unexplained else 0
