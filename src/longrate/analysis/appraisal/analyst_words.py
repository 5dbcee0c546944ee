"""The analyst's own words, which outputs repeat and no arithmetic uses."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class AnalystWords:
    preferred: str | None = None  # The option that the analyst recommends.
    judgement: str | None = None  # Why.
    descriptions: Mapping[str, str] = field(default_factory=dict)  # By option, as is the next.
    unmonetised: Mapping[str, str] = field(default_factory=dict)
