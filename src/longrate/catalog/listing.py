"""The catalog as a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from longrate.core.documents import Column, Document, Table
from longrate.core.results import Result
from longrate.models.base import Model

_KEYS = ("name", "model", "status", "confirmed", "source", "description", "caveat")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Listing(Result):
    models: tuple[Model, ...]

    def _fields(self) -> Mapping[str, Any]:
        return {"curves": [dict(zip(_KEYS, row, strict=True)) for row in self._rows().rows]}

    def _rows(self, keys: tuple[str, ...] = _KEYS, title: str = "") -> Table:
        rows = [[getattr(model, "kind" if key == "model" else key) for key in keys] for model in self.models]
        return Table(title, [Column(key, key.title()) for key in keys], rows)

    def document(self) -> Document:
        return Document(
            "The catalog",
            f"{len(self.models)} curves. Use a name with --curve, or see its rates with: longrate curve NAME",
            ["Primary: checked against the source. Secondary: seen in a copy or a report of it."],
            [self._rows(("name", "status", "confirmed", "source"))],
            appendix=[self._rows(("name", "description"), "What each curve is")],
        )
