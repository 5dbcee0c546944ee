"""What every model has: a description, an optional record of its fit, and a curve."""

from abc import abstractmethod
from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from longrate.core.arrays import finite_number
from longrate.core.curve import Curve
from longrate.core.curve_notes import calendar_doubts, prices_doubt
from longrate.core.errors import nearest
from longrate.core.notes import Note, note, warning
from longrate.core.record import Number, Record
from longrate.core.results import InputFile
from longrate.models.edits import digest_of, looks_edited
from longrate.models.stored_warnings import TAKEN_AS_REAL, notes_from_texts, warnings_to_texts

FORMAT = 1
"""The version of model files that this release writes."""


class DataFile(Record):
    name: str
    sha256: str


class FitRecord(Record):
    """The `[fit]` table: enough to rerun a fit, and its uncertainty as draws of the parameters."""

    data: tuple[DataFile, ...] = ()
    years: tuple[int, int] | None = None
    settings: dict[str, Any] = Field(default_factory=dict)
    seed: int | None = None
    version: str | None = None
    command: str | None = None
    warnings: tuple[str, ...] = ()  # Repeated wherever the curve is used.
    digest: str | None = None  # Of the parameters that have draws. Early files lack it.
    draws: dict[str, tuple[Number, ...]] = Field(default_factory=dict, repr=False)


class Model(Record):
    """A frozen record of parameters that builds a curve. A subclass sets `kind` and supplies `_curve`."""

    kind: ClassVar[str] = "model"

    name: str | None = None
    description: str | None = None
    source: str | None = None
    status: str | None = None
    confirmed: str | None = None
    caveat: str | None = None  # Shown as a note wherever the curve is used.
    nominal: StrictBool = False
    likely_prices: Literal["real", "nominal"] | None = None  # A guess, where `nominal` is not given.
    beta: Number | None = None
    fit: FitRecord | None = None
    _reading_notes: tuple[Note, ...] = ()  # What was assumed in reading the table that it came from.
    _inputs: tuple[InputFile, ...] = ()  # The file that it was read from.

    @abstractmethod
    def _curve(self, beta: float) -> Curve:
        """The bare curve. A model with no notion of risk ignores `beta`."""

    @property
    def prices_risk(self) -> bool:
        """Whether the curve depends on beta."""
        return False

    @property
    def prices_stated(self) -> bool:
        """Whether the model is stated to be real or nominal, and not just guessed to be."""
        return self.likely_prices is None

    @property
    def _price_labels(self) -> dict[str, bool]:
        likely = self.likely_prices == "nominal"
        return {"nominal": self.nominal, "prices_stated": self.prices_stated, "likely_nominal": likely}

    def _marked_nominal(self, nominal: bool | None) -> Self:
        """This model marked as nominal or real. It is the same object if its prices were stated already."""
        if nominal is None or self.prices_stated:
            return self
        return self._replace_keeping_inputs(nominal=nominal)

    def _replace_keeping_inputs(self, **changes: Any) -> Self:
        """A copy, as from `replace`, that still lists the files that this model was read from."""
        model = self.replace(**changes)
        model._inputs = self._inputs
        return model

    @property
    def _averages(self) -> bool | None:
        """Whether the curve averages over uncertain parameters. None for a schedule."""
        return None

    @property
    def _parameters(self) -> str | None:
        if self._averages is None:
            return None
        return "averaged" if self._averages else "plug-in"

    def curve(self, beta: float | None = None) -> Curve:
        """The model's discount curve.

        Parameters
        ----------
        beta
            The consumption beta of the flows. None means the model's own, by default 0.

        Returns
        -------
        Curve
            With the model's name, notes and intervals.

        Examples
        --------
        >>> round(longrate.Flat(rate="4%").curve().discount(1), 4)
        0.9615
        """
        used_beta = (self.beta or 0.0) if beta is None else finite_number(beta, "beta")
        curve, name = self._curve(used_beta), self.name or self.kind
        notes = [*curve.note_records, *self._prices_doubts(), *self._cautions()]
        if used_beta and not self.prices_risk:
            notes.append(beta_ignored(name))
        if edited := self._edited_parameters():
            fact = (
                f"{edited} changed after the fit, so the draws in [fit] are stale, and no interval is shown."
            )
            notes.append(warning("stale-draws", fact, "For an interval, fit it again.").within(name))
        provenance = curve.provenance
        if not provenance and self.fit:
            provenance = tuple(self.fit.draws.values())
        return curve.labelled(
            name=name,
            beta=used_beta if self.prices_risk else None,
            parameters=self._parameters,
            **self._price_labels,
            source=self.source or "",
            inputs=self._inputs,
            note_records=tuple(notes),
            draws=[] if edited else [model._curve(used_beta) for model in self._with_each_draw()],
            provenance=provenance,
        )

    @property
    def _takes_seed(self) -> bool:
        return False

    def seeded(self, seed: int) -> Self:
        """This model, with any simulation that its curve needs done from this seed."""
        return self

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed. Changing a fitted parameter drops the fit's record.

        Parameters
        ----------
        **changes
            Keys of the model file, with their new values.

        Returns
        -------
        Model
            Of the same kind.

        Examples
        --------
        >>> longrate.Flat(rate="4%").replace(rate="2%").rate
        0.02
        """
        if self.fit and self.fit.draws.keys() & changes.keys():
            changes = {"fit": None, **changes}
        keys = {key: getattr(self, key) for key in self.model_fields_set}
        return type(self)(**{**keys, **changes})._with_reading_notes(self._reading_notes)

    def to_dict(self) -> dict[str, Any]:
        """The model file, as a mapping that `load_model` takes back.

        Returns
        -------
        dict
            `format`, `model` and every key that has a value. For a class of your own, those of a table.

        Examples
        --------
        >>> model = longrate.Flat(rate="4%")
        >>> longrate.load_model(model.to_dict()).rate
        0.04
        """
        if not type(self).__module__.startswith("longrate."):
            return resolve_name("longrate.models.user_curves:as_table")(self.curve()).to_dict()
        keys = self.model_dump(mode="json", exclude_none=True)
        if warnings := warnings_to_texts(self._reading_notes):
            keys.setdefault("fit", {}).setdefault("warnings", []).extend(warnings)
        if not self.nominal:
            del keys["nominal"]
        return {"format": FORMAT, "model": self.kind, **keys}

    def __eq__(self, other: object) -> bool:
        """Models are equal if their keys are, wherever they were read from."""
        return type(self) is type(other) and vars(self) == vars(other)

    def _cautions(self) -> list[Note]:
        """The caveat and the fit's warnings, which go with the curve wherever it is used."""
        name = self.name or self.kind
        caveat = [note("caveat", self.caveat).within(name)] if self.caveat else []
        stored = notes_from_texts(self.fit.warnings, "fit", name) if self.fit else []
        return [*self._reading_notes, *calendar_doubts(self._years, name), *caveat, *stored]

    def _prices_doubts(self) -> list[Note]:
        """The note that its prices are a guess. A flat rate has none: a valuation asks, where it matters."""
        if self.prices_stated or self.kind == "flat":
            return []
        return [prices_doubt(self.name or self.kind, self.likely_prices == "nominal")]

    @property
    def _years(self) -> Sequence[float]:
        """The values of its keys that count years from the origin, to check that none is a calendar year."""
        return ()

    @property
    def _has_open_question(self) -> bool:
        """Whether its curve has a question. This builds no curve, so it starts no simulation."""
        return any(note.unsettled for note in (*self._prices_doubts(), *self._cautions()))

    def _as_market(self) -> Self:
        """This model as the market's part of an extended curve."""
        return self

    def _with_reading_notes(self, notes: tuple[Note, ...]) -> Self:
        self._reading_notes = notes
        return self

    def _with_fit(self, record: FitRecord) -> Self:
        """This model as a fit's result. The digest will tell whether it is edited later."""
        return self.replace(fit=record.model_copy(update={"digest": self._digest_of(record)}))

    def _digest_of(self, record: FitRecord) -> str:
        return digest_of(self.model_dump(mode="json", include=set(record.draws)))

    def _edited_parameters(self) -> str:
        """The parameters that were changed since the draws were made, in words. It is empty if none was."""
        if not (record := self.fit) or not any(record.draws.values()):
            return ""
        if record.digest == self._digest_of(record):
            return ""
        by_a_fit = bool(record.version and record.data)
        keys = [
            key
            for key, draws in record.draws.items()
            if looks_edited(getattr(self, key), draws, by_a_fit=by_a_fit)
        ]
        if not keys and record.digest:  # The digest shows an edit, but the draws do not show which.
            return "A fitted parameter"
        return " and ".join(keys)

    def _with_each_draw(self) -> list[Self]:
        """This model with each draw of its fitted parameters in turn."""
        draws = self.fit.draws if self.fit else {}
        rows = zip(*draws.values(), strict=True)
        return [self.model_copy(update=dict(zip(draws, row, strict=True))) for row in rows]

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        """A stated `nominal` ends any guess. The earliest files hold their guess as a warning."""
        if "nominal" in self.model_fields_set:
            vars(self)["likely_prices"] = None
        elif self.fit and any(TAKEN_AS_REAL in text for text in self.fit.warnings):
            kept = tuple(text for text in self.fit.warnings if TAKEN_AS_REAL not in text)
            vars(self).update(likely_prices="nominal", fit=self.fit.model_copy(update={"warnings": kept}))
            self.model_fields_set.add("likely_prices")
        return self

    @model_validator(mode="after")
    def _check_draws(self) -> Self:
        draws = self.fit.draws if self.fit else {}
        parameters = [key for key in type(self).model_fields if key not in Model.model_fields]
        for key in draws:
            if key not in parameters:
                raise ValueError(f"fit.draws: '{key}' is not a parameter. {nearest(key, parameters)}")
        if len({len(values) for values in draws.values()}) > 1:
            raise ValueError("fit.draws: every parameter needs the same number of draws. Fit it again")
        return self


def beta_ignored(name: str) -> Note:
    return note("beta-ignored", f"{name} has no notion of risk, so it ignores beta.", place=name)


def price_keys(curve: Curve) -> dict[str, Any]:
    """The keys that give a model the prices of a curve, or the doubt about them."""
    if curve.prices_stated:
        return {"nominal": curve.nominal}
    return {"likely_prices": "nominal" if curve.likely_nominal else "real"}
