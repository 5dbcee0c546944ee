"""What the curves made from curves share: their parts, and everything that passes through from them."""

import math
from abc import abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name
from typing import Annotated, Any, Self

from pydantic import PlainSerializer, model_validator

from longrate.core.curve import Curve, Quote
from longrate.core.errors import LongrateError, ParameterError
from longrate.core.notes import Note, distinct, note
from longrate.core.pairing import JOINT, paired
from longrate.core.settings import Setting
from longrate.models.base import Model
from longrate.models.kinds import MOST_PARTS, PART_KEYS, TOO_MANY, with_parts
from longrate.models.stored_warnings import is_prices_guess

HOUR = 1e-4  # In years. Maturities within an hour of each other count as one.
DEEPEST = 10
TOO_DEEP = f"The parts are nested more than {DEEPEST} deep, which is the limit. Use fewer levels."
_LOADER = "longrate.project.curve_specs:load_part"  # By name, since reading a spec is a higher layer's job.

Part = Annotated[
    Model, PlainSerializer(lambda part: {key: x for key, x in part.to_dict().items() if key != "format"})
]


class Composite(Model):
    """A model of other models. A subclass lists their keys in `PART_KEYS`, and supplies `_combined`."""

    @abstractmethod
    def _combined(self, *parts: Curve) -> Curve:
        """The bare curve, from its parts' curves."""

    def _recombined(self, curve: Any, *parts: Curve) -> Curve:
        """The combined curve under one draw or replicate of its parts, or with their quotes raised."""
        return self._combined(*parts)

    @abstractmethod
    def _method_notes(self, curve: Any) -> list[Note]:
        """Notes that say how the combined curve was made."""

    @property
    def _parts(self) -> list[Model]:
        parts: list[Model] = []
        for key in PART_KEYS[self.kind]:
            value = getattr(self, key)
            parts += value if isinstance(value, tuple) else [value]
        return parts

    @property
    def _rates(self) -> list[Model]:
        """The parts that are discount curves, which beta reaches."""
        return self._parts

    @property
    def _other_parts(self) -> list[Model]:
        """The parts that are not discount curves, such as inflation."""
        return []

    @property
    def prices_risk(self) -> bool:
        return any(part.prices_risk for part in self._rates)

    @property
    def _parameters(self) -> str | None:
        treatments = {part._parameters for part in self._parts} - {None}
        return "mixed" if len(treatments) > 1 else next(iter(treatments), None)

    @property
    def _takes_seed(self) -> bool:
        return any(part._takes_seed for part in self._parts)

    def seeded(self, seed: int) -> Self:
        keys = {key: getattr(self, key) for key in PART_KEYS[self.kind]}
        return self.model_copy(update=with_parts(self.kind, keys, lambda part, _: part.seeded(seed)))

    def _curve(self, beta: float) -> Curve:
        return self.curve(beta)

    def curve(self, beta: float | None = None) -> Curve:
        beta, name = self.beta if beta is None else beta, self.name or self.kind
        rates = self._rate_curves(beta)
        parts = [*rates, *(part.curve() for part in self._other_parts)]
        try:
            curve = self._combined(*parts)
            notes = self._method_notes(curve)
        except LongrateError as error:
            raise error.within(name) from None
        betas = {part.beta for part in rates} - {None}
        if len(betas) > 1:
            listing = ", ".join(f"{part.name} {part.beta:g}" for part in rates if part.beta is not None)
            fact = f"Each part has its own beta: {listing}."
            notes.append(note("several-betas", fact, "To give them one, use {}.", Setting("beta")))
        notes = [*(note.within(name) for note in notes), *self._prices_doubts(), *self._cautions()]
        provenance, draws = _draws(parts)
        replicates = [
            self._recombined(curve, *replicated).labelled(provenance=simulation)
            for simulation, replicated in _replicates(parts)
        ]
        return curve.labelled(
            name=name,
            beta=betas.pop() if len(betas) == 1 else None,
            parameters=self._parameters,
            **self._price_labels,
            source="; ".join(dict.fromkeys(filter(None, (self.source, *(part.source for part in parts))))),
            inputs=tuple(dict.fromkeys((*self._inputs, *(file for part in parts for file in part.inputs)))),
            note_records=distinct((*notes, *self._notes_from_parts(parts))),
            provenance=provenance,
            draws=[self._recombined(curve, *drawn) for drawn in draws],
            replicates=replicates,
            quotes=tuple(dict.fromkeys(quote for part in rates for quote in part.quotes)),
            _combine=partial(self._recombined, curve),
        )

    def _rate_curves(self, beta: float | None) -> list[Curve]:
        return [part.curve(beta) for part in self._rates]

    def _notes_from_parts(self, parts: Sequence[Curve]) -> list[Note]:
        """The parts' notes, less the guesses at their prices, which `_prices_doubts` gives afresh."""
        return [note for part in parts for note in part.note_records if not is_prices_guess(note)]

    def _prices_doubts(self) -> list[Note]:
        """A part's doubt is a question once this curve's own prices are taken as known."""
        if not self.prices_stated:
            return [doubt for part in self._rates for doubt in part._prices_doubts()]
        return [
            replace(doubt, fact=f"{doubt.fact} {self._why_prices_matter}", level="warning", unsettled=True)
            for part in filter(self._asks_prices_of, self._rates)
            for doubt in part._prices_doubts()
        ]

    @property
    def _has_open_question(self) -> bool:
        return super()._has_open_question or any(
            part._has_open_question for part in (*self._rates, *self._other_parts)
        )

    @property
    def _why_prices_matter(self) -> str:
        real = next(part.name or part.kind for part in self._rates if part.prices_stated)
        return f"It is combined with {real}, which is real."

    def _asks_prices_of(self, part: Model) -> bool:
        """Whether the user must say if this part is real or nominal.

        A rate that is typed beside a real curve is meant as real. A table may have been written for another
        use, so it is asked about.
        """
        return not part.prices_stated and bool(part._prices_doubts())

    def _marked_nominal(self, nominal: bool | None) -> Self:
        def marked(part: Model, _: str) -> Model:
            # Such as a typed rate beside a real curve, which stays real.
            takes_our_prices = (
                self.prices_stated and not part.prices_stated and not self._asks_prices_of(part)
            )
            return part if takes_our_prices else part._marked_nominal(nominal)

        keys = {key: getattr(self, key) for key in PART_KEYS[self.kind] if key != "inflation"}
        if nominal is None or (changed := with_parts(self.kind, keys, marked)) == keys:
            return self
        return self._replace_keeping_inputs(**changed)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_dict().items() if key != "likely_prices"}

    @model_validator(mode="before")
    @classmethod
    def _load_parts(cls, keys: Any) -> Any:
        return loaded_parts(cls.kind, keys, lambda *spec: resolve_name(_LOADER)(*spec))

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if _depth(self) > DEEPEST:
            raise ValueError(TOO_DEEP)
        if self.fit and self.fit.draws:
            raise ValueError("fit.draws: this kind takes its draws from its parts. Move them there")
        nominal = self._is_nominal()
        if "nominal" in self.model_fields_set and self.nominal != nominal:
            raise ValueError(
                f"nominal: its parts make this curve {'nominal' if nominal else 'real'}. Leave the key out, "
                "and mark the parts themselves"
            )
        vars(self).update(nominal=nominal, likely_prices=self._likely_prices())
        return self

    def _likely_prices(self) -> str | None:
        likely = {part.likely_prices for part in self._rates}
        if None in likely:
            return None
        return "nominal" if "nominal" in likely else "real"

    def _is_nominal(self) -> bool:
        names = {part.nominal: part.name or part.kind for part in reversed(self._rates)}
        if len(names) > 1:
            raise ValueError(
                f"{names[True]} is nominal and {names[False]} is real, so they cannot be combined. Make a "
                f"'converted' curve of one. {how_to_mark(names[False])}"
            )
        return True in names


class MarketExtension(Composite):
    """A regulator's way to carry a market's curve, `part`, past its last liquid maturity."""

    part: Part

    def _rate_curves(self, beta: float | None) -> list[Curve]:
        return [self.part._as_market().curve(beta)]


def how_to_mark(name: str) -> str:
    return (
        f"If {name} is in fact nominal, say so: {Setting('curve_nominal', True)} for a rate or a table, and "
        "nominal = true in a model"
    )


def loaded_parts(kind: str, keys: Mapping[str, Any], load: Callable[..., Model]) -> dict[str, Any]:
    """The keys with a model for each part. It stops at the first fault, so a vast file costs little.

    `load` is also told whether the keys say that the parts are nominal, or None if they do not say; and
    whether the part is inflation.
    """
    count, nominal = 0, keys.get("nominal")
    if not isinstance(nominal, bool) or kind == "converted":  # A converted curve's prices are not its part's.
        nominal = None

    def loaded(spec: Any, place: str) -> Model:
        nonlocal count
        try:
            part = (
                spec._marked_nominal(nominal)
                if isinstance(spec, Model)
                else load(spec, nominal, place == "inflation")
            )
        except LongrateError as error:
            raise error.within(place) from None
        if (count := count + _size(part)) > MOST_PARTS:
            raise ParameterError(TOO_MANY)
        return part

    return with_parts(kind, keys, loaded)


def _size(model: Model) -> int:
    return 1 + sum(map(_size, model._parts)) if isinstance(model, Composite) else 1


def _depth(model: Model) -> int:
    return 1 + max(map(_depth, model._parts), default=0) if isinstance(model, Composite) else 0


def _draws(parts: Sequence[Curve]) -> tuple[Hashable, list[tuple[Curve, ...]]]:
    """The parts under each draw. Those of one fit move together, and different fits independently."""
    fits = {(part.provenance or part, len(part.draws)) for part in parts if part.draws}
    if not fits:
        return None, []
    provenance: Hashable
    if len(fits) > 1:
        provenance, draws_by_part = JOINT, [_shuffled_draws(part) for part in parts]
    else:
        provenance, draws_by_part = fits.pop()[0], [part.draws for part in parts]
    count = max(map(len, draws_by_part))
    columns = (draws or [part] * count for part, draws in zip(parts, draws_by_part, strict=True))
    return provenance, list(zip(*columns, strict=True))


def _shuffled_draws(part: Curve) -> Sequence[Curve]:
    """A part's draws, in the order that makes them independent of those of other fits."""
    if not part.draws:
        return []
    return [part.draws[n] for n in paired(part.provenance or part, len(part.draws))]


def _replicates(parts: Sequence[Curve]) -> list[tuple[Hashable, list[Curve]]]:
    """The parts under each replicate of each simulation. A part that does not use it stays as it is."""
    groups = [part._simulations() for part in parts]
    counts = {source: len(replicates) for group in groups for source, replicates in group.items()}
    pairs = list(zip(parts, groups, strict=True))
    return [
        (source, [group[source][n] if source in group else part for part, group in pairs])
        for source, count in counts.items()
        for n in range(count)
    ]


class Combined(Curve):
    """A curve of other curves, which lasts as long as they all do."""

    _combine: Callable[..., Curve]  # Makes such a curve from other parts. Its model supplies it.

    def __init__(self, *parts: Curve) -> None:
        self.parts, self.horizon = parts, min(part.horizon for part in parts)

    @property
    def rate_before_origin(self) -> float | None:  # type: ignore[override]
        """The rate for flows before year 0: the short rate, if the leading parts all allow such flows."""
        return None if any(part.rate_before_origin is None for part in self._leading) else self._short_rate()

    @property
    def _leading(self) -> tuple[Curve, ...]:
        """The parts that its first rate depends on."""
        return self.parts

    def _corners(self) -> set[float]:
        return {t for part in self.parts for t in part._corners()}

    def _raised(self, quotes: Collection[Quote]) -> Curve:
        if not self.quotes:
            return self
        return self._combine(*(part._raised(quotes) for part in self.parts))

    def _long_rates(self) -> list[float] | None:
        """Each part's long rate, or None unless all have one."""
        if math.isfinite(self.horizon):
            return None
        rates = [part._long_rate() for part in self.parts]
        return None if None in rates else [rate for rate in rates if rate is not None]
