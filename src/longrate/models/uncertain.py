"""Parameters that take a number or a distribution."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from longrate.core.arrays import finite_number
from longrate.core.errors import nearest
from longrate.core.record import read_fraction, read_rate, written_rate
from longrate.models.distributions import DISTRIBUTIONS, Discrete, Distribution, Gamma, InverseGamma

_IN_THE_PARAMETERS_UNIT = ("values", "mean", "sd", "low", "mode", "high")


def belief(parameter: float | Distribution) -> Distribution:
    """A parameter as a distribution, even if it is known."""
    if isinstance(parameter, Distribution):
        return parameter
    return Discrete.model_construct(values=(parameter,), probabilities=(1.0,))


def _converted(keys: Mapping[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    converted = dict(keys)
    for key in _IN_THE_PARAMETERS_UNIT:
        if isinstance(value := keys.get(key), list | tuple | np.ndarray):
            converted[key] = [convert(item) for item in value]
        elif value is not None:
            converted[key] = convert(value)
    return converted


def _read(value: Any, read: Callable[[Any], Any], least: float = -np.inf, most: float = np.inf) -> Any:
    if isinstance(value, Mapping):
        keys = _converted({str(key): item for key, item in value.items()}, read)
        kind = keys.pop("distribution", None)
        if not isinstance(kind, str) or kind not in DISTRIBUTIONS:
            cause = "the key 'distribution' is missing" if kind is None else f"'{kind}' is no distribution"
            raise ValueError(f"{cause}. {nearest(str(kind), DISTRIBUTIONS)}")
        value = DISTRIBUTIONS[kind](**keys)
        if read is read_rate and isinstance(value, Gamma | InverseGamma) and 1 <= value.expectation < np.inf:
            raise ValueError(f"this distribution's mean is {value.expectation:.0%}. Give scale as a fraction")
    elif isinstance(value, Real | str):
        value = finite_number(read(value), "this value")
    elif not isinstance(value, Distribution):
        raise ValueError(f"must be a number or a distribution, not {value!r:.60}")
    low, high = belief(value).support
    if low < least or high > most:
        condition = "must not be negative" if most == np.inf else f"must lie between {least:g} and {most:g}"
        remedy = ". Bound the distribution with low and high" if isinstance(value, Distribution) else ""
        raise ValueError(f"{condition}, but it reaches {low if low < least else high:g}{remedy}")
    return value


def _written(value: Any, write: Callable[[float], Any] = float) -> Any:
    if not isinstance(value, Distribution):
        return value if value is None else write(value)
    return {"distribution": value.kind, **_converted(value.model_dump(exclude_none=True), write)}


UncertainGrowth = Annotated[
    float | Distribution,
    PlainValidator(lambda value: _read(value, read_rate)),
    PlainSerializer(lambda value: _written(value, written_rate)),
]
"""An interest or growth rate."""
UncertainSize = Annotated[
    float | Distribution,
    PlainValidator(lambda value: _read(value, read_fraction, least=0.0)),
    PlainSerializer(lambda value: _written(value)),
]
"""A volatility or a variance."""
UncertainProbability = Annotated[
    float | Distribution,
    PlainValidator(lambda value: _read(value, read_fraction, least=0.0, most=1.0)),
    PlainSerializer(lambda value: _written(value)),
]
UncertainScale = Annotated[
    float | Distribution,
    PlainValidator(lambda value: _read(value, read_fraction)),
    PlainSerializer(lambda value: _written(value)),
]
"""A factor on a line of cash flows."""
