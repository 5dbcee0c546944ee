"""The catalog as a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from longrate.core.results import Result
from longrate.models.base import Model

_KEYS = ("name", "model", "status", "confirmed", "source", "description", "caveat", "parameters")
_ATTRIBUTES = {"model": "kind", "parameters": "_parameters"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Listing(Result):
    """The catalog's `models`, from `list_catalog`."""

    models: tuple[Model, ...]

    def _fields(self) -> Mapping[str, Any]:
        entries = [{key: getattr(model, _ATTRIBUTES.get(key, key)) for key in _KEYS} for model in self.models]
        return {"curves": entries}
