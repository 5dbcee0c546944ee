"""`longrate reproduce`."""

from longrate.cli.output import TERMINAL, Output, progress_bar
from longrate.papers import reproduction


def reproduce(paper: str | None = None, /, *, data: str | None = None, output: Output = TERMINAL) -> None:
    """The papers' tables and quoted numbers, printed beside computed. --out FILE.html adds the figures.

    Parameters
    ----------
    paper
        gollier, two-trees, farmer or freeman. By default, all four.
    data
        A folder with history/ and cashflows/, for the items that need public data.
    """
    with progress_bar("Reproducing") as progress:
        result = reproduction.reproduce(paper, data=data, progress=progress)
    output.emit(result)
