"""A draft is a model as the page edits it.

It has a model file's keys, with drafts for its parts, or else it names a table as `file`. Under `was` it
keeps its parameters as they were opened, so that a changed model never passes for the original.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from longrate.core.compounding import percent
from longrate.core.errors import InputError, LongrateError
from longrate.core.text import listed
from longrate.models.base import Model
from longrate.models.kinds import KINDS, PART_KEYS, model_from, with_parts
from longrate.models.simulated import SimulatedModel
from longrate.project.curve_specs import load_model
from longrate.web.curves import labels
from longrate.web.curves.forms import fields_of
from longrate.web.exchange import Files, Keys, digest

_NAMES = {
    "mixture": "A mixture of {parts}",
    "splice": "{near}, then {far}",
    "shift": "{part}, shifted",
    "converted": "{part}, made {to}",
    "smith-wilson": "{part}, extended",
    "solvency-ii": "{part}, extended",
}


def draft_of(keys: Keys) -> Keys:
    """A draft, from the keys of a model file whose parts are written out in it."""
    kind = keys["model"]
    draft = with_parts(kind, keys, lambda part, _: draft_of(part))
    if kind in PART_KEYS:
        draft.pop("nominal", None)  # It follows from the parts.
    if kind == "mixture":
        draft.setdefault("weights", [1] * len(draft["parts"]))
    draft.setdefault("name", _name(kind, _parameters(draft)))
    return draft | {"was": _parameters(draft)}


def _parameters(keys: Keys) -> Keys:
    """A model's parameters, with each part's name in place of the part."""
    named = with_parts(keys["model"], keys, lambda x, _: x.name if isinstance(x, Model) else x["name"])
    values = {each["key"]: named.get(each["key"], each["default"]) for each in fields_of(keys["model"])}
    return json.loads(json.dumps(values))


def _name(kind: str, parameters: Keys) -> str:
    if kind == "flat":
        rate = parameters["rate"]
        return percent(rate) if isinstance(rate, int | float) else str(rate)
    names = parameters | {"parts": " and ".join(parameters.get("parts", ()))}
    return _NAMES[kind].format(**names) if kind in _NAMES else labels.KINDS[kind][0]


@dataclass
class Builder:
    """Builds models from drafts, and gathers what the page shows of each part, by its place."""

    files: Files
    parts: dict[str, Keys] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def build(self, draft: Any, place: str = "") -> Model:
        """A draft's model. A refusal carries the place of the draft at fault, and then its key."""
        if not isinstance(draft, dict) or not ("file" in draft or str(draft.get("model")) in KINDS):
            raise InputError("That is not a curve. Choose one again.")
        kind = draft.get("model", "")
        keys = with_parts(kind, _filled(draft), lambda part, at: self.build(part, f"{place}/{at}"))
        try:
            model = self._model(kind, keys) if kind else _table(json.dumps(keys), digest(self.files))
            horizon = model.curve().horizon
        except LongrateError as error:
            field_keys = [each["key"] for each in fields_of(kind)] if kind else []
            message = labels.relabelled(str(error), kind, field_keys)
            if place:
                message = f"In {labels.path_words('', place).lower()}: {message}"
            error.args = (message,)
            raise error.about(place) from None
        summary = {key: getattr(model, key) for key in ("name", "nominal", "caveat")}
        self.parts[place] = summary | {"horizon": min(horizon, 1e6)}
        return model

    def _model(self, kind: str, keys: Keys) -> Model:
        for each in fields_of(kind):
            if (each["needed"] and each["key"] not in keys) or None in _leaves(keys.get(each["key"], 0)):
                raise InputError(f"“{each['label']}” needs a value. Fill it in.").about(each["key"])
        was, now = keys.pop("was", None), _parameters(keys)
        if not isinstance(was, dict):
            keys |= {"name": _name(kind, now), "description": labels.KINDS[kind][1].rstrip(".")}
        elif changed := [key for key in now if now[key] != was.get(key)]:
            keys = self._marked(keys, changed)
        model = model_from(keys)
        if not isinstance(model, SimulatedModel):
            return model
        if model.simulated and model.simulated.digest == model._digest():  # Its stored curve still holds.
            return model
        if getattr(model, "floor", 0) is None:  # Its curve is exact.
            return model.replace(simulated=None)
        self.remarks.append(
            f"{model.name} was simulated afresh for these values. That simulation is saved with the curve, "
            "so it gives the same numbers wherever it is used."
        )
        return model.replace(simulated=None).seeded(0)

    def _marked(self, keys: Keys, changed: list[str]) -> Keys:
        """Mark a model as changed, and drop the original's status and any fit that no longer holds."""
        name, fit = keys.get("name"), keys.get("fit") or {}
        what = listed(f"“{labels.words_for(keys['model'], key)[0]}”" for key in changed)
        keys |= {"name": f"{name} (changed)", "description": f"{name}, with a change to {what}"}
        keys |= {
            "status": None,
            "confirmed": None,
            "source": f"After: {keys['source']}" if keys.get("source") else None,
        }
        draws = fit.get("draws") or {}
        if draws.keys() & changed:
            self.remarks.append(f"The interval of {name} belongs to its fitted values, so none is shown now.")
        if fit and (draws.keys() & changed or not draws):
            keys["fit"] = {"warnings": fit["warnings"]} if fit.get("warnings") else None
        return keys


def _filled(keys: Any) -> Any:
    """A draft without the keys whose boxes are empty."""
    if isinstance(keys, list):
        return list(map(_filled, keys))
    if isinstance(keys, dict):
        return {key: _filled(value) for key, value in keys.items() if value is not None}
    return keys


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _leaves(each)
    else:
        yield value


@lru_cache(maxsize=16)
def _table(keys: str, digests: object) -> Model:
    return load_model({key: x for key, x in json.loads(keys).items() if key != "was"}, strict=False)
