"""A public function whose keywords are the fields of a record."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from longrate.core.record import Record
from longrate.core.request import parameters_help

_Result = TypeVar("_Result")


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
    fields = [
        request.replace(name=name, annotation=field.annotation, default=field.default)
        for name, field in record.model_fields.items()
    ]
    parameters = list(signature.parameters.values())
    position = parameters.index(request)
    parameters[position : position + 1] = fields
    return signature.replace(parameters=parameters)
