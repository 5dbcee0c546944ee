"""A public function whose keywords are the fields of a record."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, Protocol, TypeVar, cast

from longrate.core.record import Record, as_parameter
from longrate.core.request import parameters_help
from longrate.files.cells.sources import Sources

_Result = TypeVar("_Result", covariant=True)
_Function = TypeVar("_Function")


class OfHistory(Protocol[_Result]):
    """A function of a history, as a type checker sees it."""

    def __call__(self, sources: Sources, **keywords: Any) -> _Result: ...


def seen_as(_protocol: Callable[..., _Function]) -> Callable[[Callable[..., Any]], _Function]:
    """Give a type checker the main arguments of a function, which `takes` hides from it."""
    return lambda function: cast(_Function, function)


def takes(record: type[Record]) -> Callable[[Callable[..., _Result]], Callable[..., _Result]]:
    """Let callers give a function's `request` as keywords, one for each field of `record`.

    In the signature and the docstring, the fields take the place of `request`, so that `help()` lists them.
    The docstring's entry for `request` must read "The fields of `Name`."
    """

    def decorate(function: Callable[..., _Result]) -> Callable[..., _Result]:
        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> _Result:
            fields = {name: value for name, value in keywords.items() if name in record.model_fields}
            others = {name: value for name, value in keywords.items() if name not in fields}
            return function(*arguments, request=record(**fields), **others)

        entry = f"request\n    The fields of `{record.__name__}`.\n"
        call.__doc__ = (inspect.getdoc(function) or "").replace(entry, parameters_help(record))
        call.__signature__ = _with_fields(inspect.signature(function), record)  # type: ignore[attr-defined]
        return call

    return decorate


def _with_fields(signature: inspect.Signature, record: type[Record]) -> inspect.Signature:
    request = signature.parameters["request"]
    fields = [as_parameter(name, field) for name, field in record.model_fields.items()]
    parameters = list(signature.parameters.values())
    position = parameters.index(request)
    parameters[position : position + 1] = fields
    return signature.replace(parameters=parameters)
