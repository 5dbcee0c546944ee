"""A table's strips as rows of amounts on one time axis, before it is settled which of them count."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.core.cashflows import Line, Role
from longrate.files.infer.strips import Strip
from longrate.files.units import Money
from longrate.files.words import quoted


@dataclass(eq=False)
class Entry:
    strip: Strip
    name: str
    amounts: Floats  # A blank is 0.
    blank: NDArray[np.bool_]  # Where the file has an empty cell for it.
    given: NDArray[np.bool_]  # Where the file has a cell for it at all.
    role: Role | None = None  # None until something says.
    reason: str = "as written"
    credit: bool = False  # It stands among costs, with the opposite sign: money in.
    doubt: str = ""  # A warning about its role, unless the user settles that.
    money: Money | None = None
    currency: str = ""
    nominal: bool | None = None

    @property
    def shown(self) -> str:
        return quoted(self.name) if self.strip.name else self.name.lower()[0] + self.name[1:]

    @property
    def line(self) -> Line:
        return Line(self.name, self.role or "benefit", self.amounts, self.credit)

    @property
    def signed(self) -> Floats:
        return self.line.signed
