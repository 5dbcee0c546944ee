"""The keywords that fits share. Their types, defaults and descriptions are written once, in two records."""

import inspect
import re
from collections.abc import Callable
from dataclasses import fields, replace
from functools import wraps
from typing import Any, TypeVar, cast

from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.simulation import Simulation
from longrate.files.hints import ReadingKeys

RATES = ("long", "prices", "units", "rates_are", "prices_are")
SIMULATION = tuple(field.name for field in fields(Simulation))
_SAMPLE = tuple(field.name for field in fields(Sample))
_READING = "**keywords\n    How to read the files: the keywords of `read_series`, such as `sheet`.\n"

_Function = TypeVar("_Function", bound=Callable[..., Any])


def also_takes(*chosen: str) -> Callable[[_Function], _Function]:
    """For a fit whose `**keywords` hold the years, the country, and these fields of `Sample` or `Simulation`.

    They are added to its signature and to its docstring's parameters, for `help()` and the command line.
    It also gets `given`, the names of the keywords that the user gave.
    """
    names = ("start", "end", "exclude", "keep_hyperinflation", "country", *chosen)
    names += ("as_written", "read_as", "strict", "command")
    shared = {**inspect.signature(Sample).parameters, **inspect.signature(Simulation).parameters}
    records = "\n".join(inspect.getdoc(record) or "" for record in (Sample, Simulation)) + "\n"
    described = {name: entry for entry, name in re.findall(r"(?m)^((\w+)\n(?: .*\n)+)", records)}

    def decorate(fit: _Function) -> _Function:
        signature = inspect.signature(fit)
        *own, rest = signature.parameters.values()
        known = {*signature.parameters, *names, *ReadingKeys.model_fields}

        @wraps(fit)
        def checked(*sources: Any, **keywords: Any) -> Any:
            for name in keywords:
                if name not in known:
                    raise TypeError(f"{fit.__name__}() got an unexpected keyword argument '{name}'")
            given = frozenset(
                name for name, value in keywords.items() if value is not None and value is not False
            )
            return fit(*sources, **keywords, given=given)

        entries = "".join(described.get(name, "") for name in names) + _READING
        checked.__doc__ = (inspect.getdoc(fit) or "").replace("\nReturns\n", f"{entries}\nReturns\n")
        parameters = [*own, *(shared[name] for name in names), rest]
        checked.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return cast(_Function, checked)

    return decorate


def sample_of(keywords: dict[str, Any]) -> Sample:
    """Any other keyword goes untouched to the reader."""
    reading = {name: value for name, value in keywords.items() if name not in _SAMPLE}
    return Sample(**{name: keywords[name] for name in keywords.keys() - reading}, reading=reading)


def simulation_and_sample(keywords: dict[str, Any]) -> tuple[Simulation, Sample]:
    """For a panel, `progress` follows the countries, and so not each one's simulation."""
    rest = {name: value for name, value in keywords.items() if name not in SIMULATION}
    simulation, sample = (
        Simulation(**{name: keywords[name] for name in keywords.keys() - rest}),
        sample_of(rest),
    )
    if simulation.paths is not None or simulation.method == "rejection":
        sample.refuse("target_error", because="the number of paths is fixed")
    return replace(simulation, progress=None) if sample.every_country else simulation, sample
