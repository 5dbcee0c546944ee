"""Which lines a line might sum, from the numbers alone, and how unlikely a match is to be chance.

A candidate is a row of signs, with -1, 0 or 1 for each line of a pool. Lines are compared by their sketches:
a few dozen numbers each, which add up as the lines do.
"""

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.reader.flows.entries import AGAINST, Entry
from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.sums import last_place

NEAREST = 30
"""How many of the lines before a line are tried in every run, and with every choice of signs."""
_SKETCH = 64
_SIGNS = np.array([0.0, 1.0, -1.0])


def sketch(amounts: Floats) -> Floats:
    """Rows of amounts as they are, or if they are long, their means over equal stretches."""
    if amounts.shape[1] <= _SKETCH:
        return amounts
    starts = np.linspace(0, amounts.shape[1], _SKETCH + 1).astype(int)
    return np.add.reduceat(amounts, starts[:-1], axis=1) / np.diff(starts)


def runs(count: int) -> Floats:
    """Each run of a pool's last lines, the shortest first."""
    return np.tri(min(count, NEAREST), count)[:, ::-1]


def two_runs(count: int) -> Floats:
    """Each run of a pool's last lines, less a run that follows it: what comes in, and then what goes out."""
    each = runs(count)
    longer, shorter = np.tril_indices(len(each), -1)
    return each[longer] - 2 * each[shorter]


def groups(total: Entry, pool: list[Entry]) -> dict[str, Floats]:
    """The lines of a total's subject, its section or its side; those since the last total; and all."""
    about, sections = total.label.subject, total.cells.sections
    last = max((at for at, line in enumerate(pool) if line.is_named_as_sum), default=-1)
    members = {
        "subject": [bool(about) and about <= x.label.subject | label_of(x.cells.type).subject for x in pool],
        "section": [bool(sections) and x.cells.sections[: len(sections)] == sections for x in pool],
        "side": [total.side is not None and x.side == total.side for x in pool],
        "not the other side": [total.side is not None and x.side in (None, total.side) for x in pool],
        "since the last total": [at > last for at in range(len(pool))],
        "all": [True] * len(pool),
    }
    return {name: np.array(each, float) for name, each in members.items()}


def with_named_signs(members: Floats, pool: list[Entry]) -> Floats:
    """Each group of lines as written, and with those named as costs taken off; then all of that negated."""
    named = np.array([-1.0 if line.side in AGAINST else 1.0 for line in pool])
    both = np.concatenate([members, members * named])
    return np.concatenate([both, -both])


def spans(rows: Floats, target: Floats, rounding: float) -> bool:
    """A quick sieve: whether the target is made of the rows at all, in any proportions."""
    if len(rows) >= len(target):
        return True
    last = np.asarray(np.linalg.qr(np.vstack([rows, target]).T, mode="r"))[-1, -1]
    return bool(abs(last) <= rounding * np.sqrt(len(target)))


def any_signs(target: Floats, rows: Floats, rounding: float, most: int) -> Floats:
    """Every candidate that comes within `rounding` of the target. None, if over `most` stay open at once.

    In an orthogonal basis the rows form a triangle. Their signs are chosen from the largest row down, and a
    choice is dropped once the rows that are left cannot make up the difference.
    """
    order = np.abs(rows).sum(axis=1).argsort(kind="stable")
    basis, triangle = np.linalg.qr(rows[order].T)
    room, left = rounding * np.sqrt(len(target)), (target @ basis)[None]
    if np.linalg.norm(target - basis @ left[0]) > room:
        return np.zeros((0, len(rows)))
    reach = np.cumsum(np.abs(triangle), axis=1) - np.abs(triangle) + room
    signs = np.zeros((1, len(rows)))
    for at in reversed(range(len(rows))):
        left = left[:, None, :] - _SIGNS[:, None] * triangle[:, at]
        earlier, sign = np.nonzero((np.abs(left) <= reach[:, at]).all(axis=2))
        if not 0 < len(sign) <= most:
            return signs[:0]
        left, signs = left[earlier, sign], signs[earlier]
        signs[:, order[at]] = _SIGNS[sign]
    return signs


def oddness(candidates: Floats, pool: list[Entry]) -> Floats:
    """How many bits it takes to describe each candidate. An analyst's sums take few.

    Each line that it skips adds some, as does each change of sign and each line taken against its name.
    """
    used = candidates != 0
    skipped = ((used.cumsum(axis=1) > 0) & ~used).sum(axis=1)
    ways = np.array([np.sign(line.total) for line in pool]) * candidates
    changes = (candidates[:, 1:] * candidates[:, :-1] < 0).sum(axis=1)
    agreeing = ways * [_sign_by_name(line) for line in pool]
    against_names = np.minimum((agreeing > 0).sum(axis=1), (agreeing < 0).sum(axis=1))
    irregular = np.where(skipped + changes > 1, 0.7 * used.sum(axis=1), 0)
    return 3 + 2 * skipped + 1.5 * changes + irregular + 2 * against_names


def _sign_by_name(line: Entry) -> int:
    if line.side is None:
        return 0
    return -1 if line.side in AGAINST else 1


def surprise(total: Entry, rows: Floats) -> float:
    """How many bits of luck it would take for a line to equal the sum of some rows by chance.

    Only rows of different shapes add to it, since level lines of 10, 20 and 30 are one coincidence however
    long they last. A shape adds more if its amounts are large beside the round number that divides them.
    """
    rows = rows[:, :200]
    rows, values = rows[:, rows.any(axis=0)], total.amounts[:200][rows.any(axis=0)]
    if not rows.size:
        return 0.0
    place = last_place(np.r_[rows.ravel(), values])
    size = np.abs(rows).max()
    step = place * np.gcd.reduce(np.rint(rows / place).astype(int), axis=None) if 1e15 * place > size else 0
    gap = np.abs(rows.sum(axis=0) - values).max()
    step = max(step, 2 * gap, 1e-7 * size)
    shapes = np.linalg.svd(np.unique(rows, axis=1), compute_uv=False) / step
    shapes = shapes[shapes > np.sqrt(min(len(np.unique(values)), 30)) / 2]
    turns = total.has_both_signs and not ((rows > 0).any(axis=1) & (rows < 0).any(axis=1)).any()
    distinct = len(shapes) if gap < 1e-9 * size else (shapes > 0.03 * shapes.max(initial=0)).sum()
    bits = float(np.log2(shapes).clip(0, 7).sum() + 3 * distinct)
    return bits + 4 if turns else bits
