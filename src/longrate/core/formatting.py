"""Numbers as people read them, in notes and in tables alike."""

import math
from collections.abc import Sequence
from typing import Literal

Kind = Literal["text", "money", "price", "rate", "share", "change", "factor", "ratio", "number", "whole"]
"""How a number is shown. A rate, share or change is held as a fraction and shown in percent."""

Cell = str | float | int | tuple[float, ...] | None
_PERCENT_FORMATS = {"rate": "z.3%", "share": "z.1%", "change": "+z.1%"}


def money_places(cells: Sequence[Cell]) -> int:
    """Enough places for six figures of the largest amount, and four of the smallest where that is short."""
    sizes = [abs(c) for c in cells if isinstance(c, int | float) and 0 < abs(c) < math.inf] or [1000.0]
    largest, smallest = (math.floor(math.log10(size)) for size in (max(sizes), min(sizes)))
    return min(max(5 - largest, min(3 - smallest, 4), 0), 10)


def show(cell: Cell, kind: Kind, places: int | None = None) -> str:
    """One value as people read it."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, tuple):
        return ", ".join(show(value, kind) for value in cell) or "none"
    if not math.isfinite(cell):
        return "" if math.isnan(cell) else f"{cell:+}"
    cell += 0.0  # No negative zero.
    match kind:
        case "money" if cell == 0 or 1e-7 < abs(cell) < 1e15:
            return f"{cell:z,.{money_places([cell]) if places is None else places}f}"
        case "price" if 1e-7 < abs(cell) < 1e15:  # The cost of one unit, to five figures.
            return f"{cell:,.{max(4 - math.floor(math.log10(abs(cell))), 0)}f}"
        case "rate" | "share" | "change":
            return format(cell, _PERCENT_FORMATS[kind]) if abs(cell) < 1e4 else f"{cell * 100:.3g}%"
        case "factor" if 1e-3 <= cell < 1e4:
            return f"{cell:.6f}"
        case "ratio" if abs(cell) < 1e6:
            return f"{cell:z,.2f}"
        case "whole":
            return f"{cell:.10g}"
        case _:
            return f"{cell:.4g}" if abs(cell) < 1e4 or abs(cell) >= 1e9 else f"{cell:,.0f}"
