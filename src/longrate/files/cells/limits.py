"""How much longrate reads from one source."""

from dataclasses import dataclass

from longrate.core.errors import InputError


@dataclass(frozen=True)
class Limit:
    most_bytes: int
    most_cells: int
    remedy: str
    labels: int = 0  # This many columns, and the header, do not count.

    def allows(self, rows: int, columns: int = 1) -> bool:
        if self.labels:
            rows -= 1  # The header.
        return rows * max(columns - self.labels, 1) <= self.most_cells

    def check_cells(self, name: str, rows: int, columns: int = 1) -> None:
        if not self.allows(rows, columns):
            what = "values, the limit" if self.labels else "cells, the most that longrate reads"
            raise InputError(f"{name} has more than {self.most_cells:,} {what}. {self.remedy}")

    def check_bytes(self, name: str, size: int) -> None:
        if size > self.most_bytes:
            raise InputError(
                f"{name} holds more than {self.most_bytes // 10**6:,} MB, the most that longrate reads. "
                f"{self.remedy}"
            )


TABLES = Limit(250_000_000, 5_000_000, "Copy the table that you need to a new file.")
"""The limit for all but simulated paths, and for anything that is read a cell at a time."""

_MOST_AMOUNTS = 100_000_000


def check_amounts(name: str, lines: int, times: int) -> None:
    """Refuse too many amounts. Every line has one at every time, so even a small ledger can come to many."""
    if lines * times > _MOST_AMOUNTS:
        raise InputError(
            f"{name} has {lines:,} lines at {times:,} times, and the limit is {_MOST_AMOUNTS:,} amounts. "
            "Group them into fewer lines."
        )
