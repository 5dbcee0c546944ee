"""What a part of a formula comes to: a plain amount, a factor, or a sum of discounted amounts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby, islice
from typing import NamedTuple

from longrate.files.reader.formulas.expressions import Address, Expression, OtherFunction, Unfollowable
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values.factors import Powers, Rate, joined, periods_of

_MOST_OF_A_KIND = 6
CIRCULAR = "is circular"
NOT_AS_SAVED = "and not its saved value"


class MarkKind(Enum):
    """What may make an amount other than a plain flow."""

    UNFOLLOWED = auto()  # Its formula cannot be followed. `cause` says why.
    FROM_PRESENT_VALUE = auto()  # It is worked out from a present value, but not by adding or scaling.
    INNER_RATE = auto()  # It holds a power of a rate, inside the discounting. That is `rate`.
    CAPITALISED = auto()  # It is divided by what may be a rate, as a perpetuity is: by `number`.
    STALE = auto()  # Its formula does not give its saved value. It gives `number`.


class Mark(NamedTuple):
    kind: MarkKind
    cell: Address
    cause: str = ""
    number: float = 0.0
    rate: Rate | None = None
    is_own_function: bool = False  # What cannot be followed is one of the spreadsheet's own functions.


Marks = frozenset[Mark]
NO_MARKS: Marks = frozenset()


def marked(marks: Iterable[Mark], kind: MarkKind) -> list[Mark]:
    """The marks of one kind, in the order of their cells."""
    return sorted((mark for mark in marks if mark.kind is kind), key=lambda mark: mark.cell)


def gathered(sets: Iterable[Marks]) -> Marks:
    """The marks of several amounts. A few of each kind are enough to name, and keep long chains small."""
    filled = list(filter(None, sets))
    if len(filled) < 2:
        return filled[0] if filled else NO_MARKS
    ordered = sorted(
        NO_MARKS.union(*filled), key=lambda x: (x.kind.value, x.is_own_function, x.cell, x.cause, x.number)
    )
    kinds = groupby(ordered, lambda mark: mark.kind)
    return frozenset(mark for _, marks in kinds for mark in islice(marks, _MOST_OF_A_KIND))


@dataclass(slots=True, eq=False)
class Amount:
    """A number with no discounting in it. Its value is NaN where it cannot be worked out."""

    value: float
    expression: Expression
    home: Address  # The cell in whose formula the expression stands.
    marks: Marks = NO_MARKS
    less_one: Powers = ()  # If it is a power less 1, as in an annuity's formula: that power.


@dataclass(slots=True, eq=False)
class Factor:
    """Nothing but powers of rates."""

    value: float
    powers: Powers
    unit: Amount | None = None  # The cell holding 1 that it multiplies, which may yet be a flow.


class Part(NamedTuple):
    """`weight` x `factor` x `of`."""

    of: "Amount | Discounted"
    weight: float = 1.0
    factor: float = 1.0
    powers: Powers = ()  # Those that make up the factor.
    scale: Amount | None = None  # A further multiple. Times a sum of factors, it is the flow.

    @property
    def multiple(self) -> float:
        return self.weight * self.factor * (self.scale.value if self.scale else 1.0)

    @property
    def value(self) -> float:
        return self.of.value * self.multiple


@dataclass(slots=True, eq=False)
class Discounted:
    """A sum of parts, of which some are discounted. Its parts are shared, never copied."""

    value: float
    parts: Sequence[Part]
    first: float  # The fewest periods by which any amount in it is discounted.
    last: float
    is_annuity: bool = False  # It is a sum of factors, which waits for its amount.
    cell: Address | None = None  # If it is a whole cell.
    marks: Marks = NO_MARKS
    size: float = 0.0  # What it would come to if nothing in it cancelled.

    @classmethod
    def of(cls, parts: Sequence[Part], *, is_annuity: bool = False) -> "Discounted":
        first, last, value, size = math.inf, -math.inf, 0.0, 0.0
        for part in parts:
            inner, multiple, shift = part.of, part.multiple, periods_of(part.powers) if part.powers else 0.0
            if isinstance(inner, Discounted):
                first, last = min(first, inner.first + shift), max(last, inner.last + shift)
                size += inner.size * abs(multiple)
            else:
                first, last = min(first, shift), max(last, shift)
                size += abs(inner.value * multiple)
            value += inner.value * multiple
        return cls(value, parts, first, last, is_annuity, size=size)

    @property
    def is_one_time(self) -> bool:
        return self.last - self.first < 1e-9

    @property
    def outer_powers(self) -> Powers:
        """The first powers that are met on the way down."""
        node = self
        for _ in range(20):
            part = next((x for x in node.parts if x.powers or type(x.of) is Discounted), None)
            if part is None or part.powers or type(part.of) is not Discounted:
                return part.powers if part else ()
            node = part.of
        return ()


Traced = Amount | Factor | Discounted


class Term(NamedTuple):
    """`weight` x `factor` x `amount`."""

    amount: Amount
    weight: float
    factor: float
    powers: Powers
    ways: int  # By how many ways the present value takes it in. The weight is their sum.


_Route = tuple[Powers, float, Amount | None]
"""The powers and the factor that have been met on the way down to a node, and any flow that awaits it."""


def terms_of(root: Discounted, graph: FormulaGraph) -> tuple[list[Term], Marks]:
    """Every term, and the marks met on the way. Each node is expanded once, after all that draw on it."""
    routes: dict[Amount | Discounted, dict[_Route, tuple[float, int]]] = {root: {((), 1.0, None): (1.0, 1)}}
    marks = set[Mark]()
    for node in from_the_top(root):
        node_routes = routes.pop(node)
        marks |= node.marks
        for part in node.parts:
            graph.spend(len(node_routes) * (1 + len(part.powers) // 10))
            marks |= part.scale.marks if part.scale else NO_MARKS
            _pass_down(node_routes, part, routes.setdefault(part.of, {}))
    terms = [
        Term(flow or amount, weight * amount.value if flow else weight, factor, powers, ways)
        for amount, node_routes in routes.items()
        if type(amount) is Amount
        for (powers, factor, flow), (weight, ways) in node_routes.items()
    ]
    return terms, frozenset(marks)


def _pass_down(
    above: dict[_Route, tuple[float, int]], part: Part, below: dict[_Route, tuple[float, int]]
) -> None:
    is_flow = type(part.of) is Discounted and part.of.is_annuity and part.scale is not None
    multiple = part.weight * (part.scale.value if part.scale and not is_flow else 1.0)
    for (powers, factor, flow), (weight, ways) in above.items():
        if part.powers:
            powers, factor = joined((powers, part.powers)), factor * part.factor
        route = powers, factor, part.scale if is_flow else flow
        earlier = below.get(route, (0.0, 0))
        below[route] = earlier[0] + weight * multiple, earlier[1] + ways


def from_the_top(root: Discounted) -> list[Discounted]:
    """The nodes under `root`, each after every one that draws on it."""
    order, seen = [], {root}
    path = [(root, reversed(root.parts))]
    while path:
        parts = path[-1][1]
        below = next((x.of for x in parts if type(x.of) is Discounted and x.of not in seen), None)
        if below is None:
            order.append(path.pop()[0])
        else:
            seen.add(below)
            path.append((below, reversed(below.parts)))
    return order[::-1]


def one_mark(kind: MarkKind, cell: Address, cause: str = "", number: float = 0.0) -> Marks:
    return frozenset({Mark(kind, cell, cause, number)})


def unfollowed_mark(cell: Address, error: Unfollowable) -> Marks:
    return frozenset(
        {Mark(MarkKind.UNFOLLOWED, cell, str(error), is_own_function=isinstance(error, OtherFunction))}
    )
