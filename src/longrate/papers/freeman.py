"""Freeman, Groom, Panopoulou and Pantelidis (2015), Declining discount rates and the Fisher effect."""

from pathlib import Path

from longrate.papers import freeman_curves, freeman_history, freeman_theory
from longrate.papers.items import Findings


def findings(data: Path | None) -> Findings:
    parts = [freeman_theory.findings(), freeman_history.findings(data), freeman_curves.findings(data)]
    figures = [figure for part in parts for figure in part.figures]
    return Findings(
        [item for part in parts for item in part.items],
        sorted(figures, key=lambda figure: int(figure.title.split(":")[0].removeprefix("Figure "))),
    )
