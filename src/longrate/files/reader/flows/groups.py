"""The groups of lines that a total might sum: a run beside it, or those of its subject, section or side."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.sums import MOST_COMPARED, adds_up
from longrate.files.words import subject


def sketch(line: Entry, sample: NDArray[np.intp]) -> Floats:
    """A few of a line's amounts and their mean, as written and signed. Sketches add up as lines do."""
    return np.multiply.outer((1, line.direction), [*line.amounts[sample].tolist(), line.amounts.mean()])


class Groups:
    """Holds for some `lines` until they or their sides change. `order` gives each its place in `sketches`."""

    def __init__(self, lines: list[Entry], order: Mapping[Entry, int], sketches: Floats) -> None:
        self.lines, self.order, self.every_sketch = lines, order, sketches
        self.sketches = sketches.take([order[line] for line in lines], axis=0)
        self.sums = np.concatenate([np.zeros_like(sketches[:1]), self.sketches.cumsum(axis=0)])
        self.largest = np.abs(self.sketches).max(initial=0)
        subjects = cache(lambda: [subject(line.name) | subject(line.cells.type) for line in lines])
        self._about = cache(lambda word: np.array([word in each for each in subjects()], bool))
        self._under = cache(
            lambda heads: np.array([x.cells.sections[: len(heads)] == heads for x in lines], bool)
        )
        self._on = cache(lambda side: np.array([line.role == side for line in lines], bool))

    def natural(self, total: Entry) -> list[list[Entry]]:
        """All the lines; those of its subject; of its section; of its side; and not of the other side."""
        return [list(compress(self.lines, members)) for members in self._members(total)]

    def _members(self, total: Entry) -> NDArray[np.bool_]:
        members = np.zeros((5, len(self.lines)), bool)
        members[0] = True
        if about := subject(total.name):
            members[1] = np.logical_and.reduce([self._about(word) for word in about])
        if total.cells.sections:
            members[2] = self._under(total.cells.sections)
        if total.role:
            members[3] = self._on(total.role)
        if total.role in ("cost", "benefit"):
            members[4] = ~self._on("benefit" if total.role == "cost" else "cost")
        members[:, slice(*self._place(total))] = False
        return members

    def _place(self, total: Entry) -> tuple[int, int]:
        """Where the lines before it end, and where those after it start."""
        at = bisect_left(self.lines, self.order[total], key=self.order.__getitem__)
        return at, at + (total in self.lines[at : at + 1])

    def matches(self, total: Entry, slack: float = 0.01, *, any_run: bool = False) -> Iterator[list[Entry]]:
        """Groups that sum to `total`, as written or with costs negative. The nearest come first.

        `any_run` is for a total that is not among the lines, whose parts need not stand beside it.
        """
        lines, sums, (end, start) = self.lines, self.sums, self._place(total)
        target = np.abs(self.every_sketch[self.order[total], 0])
        room = slack * np.abs(total.amounts).max() + 1e-12 * self.largest

        def fitting(candidates: Floats) -> list[list[int]]:
            if not (
                np.abs(np.abs(candidates[..., -1]) - target[-1]) <= room
            ).any():  # The means rule out most.
                return []
            return np.argwhere((np.abs(np.abs(candidates) - target) <= room).all(axis=-1)).tolist()

        def groups() -> Iterator[tuple[list[Entry], int]]:
            for n, signed in fitting(sums[end] - sums[:end][::-1]):
                yield lines[end - n - 1 : end], signed
            for n, signed in fitting(sums[start + 1 :] - sums[start]):
                yield lines[start : start + n + 1], signed
            members = self._members(total)
            for n, signed in fitting((members @ self.sketches.swapaxes(0, 1)).swapaxes(0, 1)):
                yield list(compress(lines, members[n])), signed
            if any_run and len(lines) <= MOST_COMPARED:
                runs = fitting(sums[None, :, 0] - sums[:, None, 0])
                yield from ((lines[first:stop], False) for first, stop in runs[:50])

        for parts, signed in groups():
            rows = np.array([part.signed if signed else part.amounts for part in parts])
            if parts and any(adds_up(sign * total.amounts, rows, slack=slack) for sign in (1, -1)):
                yield parts
