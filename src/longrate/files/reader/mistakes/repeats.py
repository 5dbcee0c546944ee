"""Lines that a present value takes in by two ways."""

from collections.abc import Iterator

import numpy as np

from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.mistakes.mistake import Mistake, described
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.columns import repeated_weights, usual_weight


def counted_twice(value: Breakdown) -> Iterator[Mistake]:
    """A subtotal that is added to its own parts repeats several lines, and is still one mistake."""
    cells: list[Address] = []
    repeated, across, usual = 0.0, True, usual_weight(value)
    for strand in (strand for line in value.lines for strand in line.strands):
        weights = repeated_weights(strand.flows, usual)
        if weights.any():
            cells += map(strand.cell, np.flatnonzero(weights))
            repeated += float(weights @ (strand.flows["value"] * strand.flows["factor"]))
            across = strand.across
    if cells:
        text = (
            f"{described(value.graph, cells, across)} is counted twice, since two formulas each take it in."
        )
        yield Mistake("counted-twice", cells, text, change=-repeated)
