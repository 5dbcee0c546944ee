"""For the site's Python API page: show each function's keywords as `help()` does.

Griffe reads the source, where a function that is decorated with `takes` has only a `request`.
"""

import inspect
from pkgutil import resolve_name

import griffe


class KeywordsFromRecords(griffe.Extension):
    def on_function_instance(self, *, func, **_):
        if (
            not func.path.startswith("longrate.api.")
            or not func.decorators
            or "request" not in func.parameters
        ):
            return
        function = resolve_name(func.path)
        func.docstring.value = inspect.getdoc(function)
        func.parameters = griffe.Parameters(*map(_parameter, inspect.signature(function).parameters.values()))


def _parameter(parameter):
    default = None if parameter.default is parameter.empty else repr(parameter.default)
    kind = griffe.ParameterKind[parameter.kind.name.lower()]
    return griffe.Parameter(parameter.name, kind=kind, default=default)
