"""Everything that a program can depend on, described as plain data.

`python tests/release/surface.py > FILE`, run with a release on the path, records that release.
"""

import contextlib
import inspect
import io
import json
import re
import shlex
import tempfile
from pathlib import Path

from starlette.testclient import TestClient

import longrate
from longrate.cli.main import main
from longrate.web.app import build_app

FITS = ("ou", "growth", "fisher", "newell-pizer", "state-space", "regime-switching")
COMMANDS = ("value", "curve", "list", "read", "steps", "paths", "beta", "reproduce", "example", "serve")
QUICK = "--years 20 --paths 4000"
RUNS = (
    "value flood-defence.xlsx --curve uk-2026 --curve ou-uk-history --baseline 'Sea wall'",
    "curve uk-2026 ou-uk-history",
    "list",
    "read flood-defence.xlsx",
    "read history.csv",
    "steps weitzman-2001",
    "paths --damages damages.csv --consumption consumption.csv --rule epa-2023-2 --calibrate 2%",
    "beta",
    "beta draws.csv",
    "reproduce two-trees",
    "fit ou history.csv --replications 100",
    "fit ou panel.csv --replications 100 --country all",
    "fit growth history.csv",
    f"fit fisher history.csv {QUICK}",
    f"fit newell-pizer history.csv --form random-walk {QUICK}",
)
REQUESTS = {
    "/api/read": {"example": "flood-defence", "sheet": "Sea wall", "columns": ["Maintenance"], "time": None},
    "/api/value": {
        **{"example": "flood-defence", "decimal": "point", "dates": "day-first", "interpolate": True},
        **{"curves": ["3%"], "roles": {"Habitat": "cost"}, "betas": {"Habitat": 1}, "base": "2026"},
        **{"baseline": "Sea wall", "inflation": "2%", "extend": True, "output": ".xlsx"},
    },
    "/api/explore": {"model": "gollier-climate", "beta": 1, "risk_aversion": 2, "price_of_risk": None},
}


def printed(*arguments):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()) as err:
        assert main(arguments) == 0, err.getvalue()
    return out.getvalue()


def parameters(function):
    """Each parameter's name, after its position if it can be given by one. A required one ends in "!"."""
    found = []
    for at, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            position = f"{at}:" * (each.kind == each.POSITIONAL_OR_KEYWORD)
            found.append(position + each.name + "!" * (each.default is each.empty))
    return found


def python_names():
    found = {}
    for name in longrate.__all__:
        item = getattr(longrate, name)
        if inspect.isfunction(item):
            found[name] = parameters(item)
        elif issubclass(item, Exception):
            found[name] = [base.__name__ for base in item.__mro__]
        else:
            found[name] = [
                key + "!" * x.is_required() for key, x in getattr(item, "model_fields", {}).items()
            ]
            for key, method in inspect.getmembers(item, inspect.isfunction):
                if method.__module__.startswith("longrate") and not key.startswith("_"):
                    found[f"{name}.{key}"] = parameters(method)
    return found


def flags():
    commands = (*COMMANDS, *(f"fit {kind}" for kind in FITS))
    return {c: re.findall(r"(?m)^. [ *]*(--[a-z-]+)", printed(*c.split(), "--help")) for c in commands}


def key_paths(value, path=""):
    """Every route through a JSON value's keys."""
    if isinstance(value, dict):
        return {
            p for key, item in value.items() for p in (f"{path}/{key}", *key_paths(item, f"{path}/{key}"))
        }
    return {p for item in value for p in key_paths(item, path)} if isinstance(value, list) else set()


def outputs():
    """The JSON keys of each command, and the columns of its CSV form by position."""

    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in ("flood-defence", "history", "damages", "consumption", "draws"):
            longrate.write_example(name)
        head, *rows = Path("history.csv").read_text().splitlines()[1:]
        panel = [f"country,{head}", *(f"{country},{row}" for country in ("Aland", "Bland") for row in rows)]
        Path("panel.csv").write_text("\n".join(panel))
        for run in RUNS:
            keys = key_paths(json.loads(printed(*shlex.split(run), "--format", "json", "--out", "r.csv")))
            columns = Path("r.csv").read_text().splitlines()[0].split(",")
            found[run] = [*sorted(keys), *(f"{at}:{name}" for at, name in enumerate(columns))]
    return found


def routes():
    found = {}
    with TestClient(app := build_app(80), base_url="http://localhost") as client:
        for path in (route.path for route in app.routes):
            reply = client.post(path, json=REQUESTS[path]) if path in REQUESTS else client.get(path)
            kind = reply.headers.get("content-type", "").split(";")[0]
            keys = sorted(key_paths(reply.json())) if kind == "application/json" else []
            found[path] = [str(reply.status_code), kind, *keys]
    return found


PARTS = {"python": python_names, "flags": flags, "outputs": outputs, "routes": routes}

if __name__ == "__main__":
    parts = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in read().items())
        + "\n }"
        for part, read in PARTS.items()
    )
    print("{\n" + ",\n".join(parts) + "\n}")
