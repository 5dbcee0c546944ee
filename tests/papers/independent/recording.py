"""Expected values and their tolerances. A tolerance follows from the method, never from longrate's result."""

import hashlib
import json
from pathlib import Path

import numpy as np

PACKAGE = Path(__file__).parents[3] / "src" / "longrate"
FOLDER = PACKAGE / "papers" / "expected"


def exact(values, within=1e-7):
    """Of a calculation with no sampling error, so that only rounding is allowed for."""
    whole = np.asarray(values).dtype.kind == "i"
    values = np.atleast_1d(np.array(values, float))
    return values, np.full(len(values), 0 if whole else within)


def sampled(runs):
    """The mean of runs as large as longrate's, and 4 standard deviations of a new run's gap."""
    runs = np.reshape(runs, (len(runs), -1))
    return runs.mean(axis=0), 4 * runs.std(axis=0, ddof=1) * np.sqrt(1 + 1 / len(runs))


def text(module, data):
    """The TOML file of a module. Its `checks(data)` gives each method with a mapping of items."""
    lines = [f"# Written by {module.__name__}. Remake it; do not edit it.", "", "[data]"]
    for name in getattr(module, "FILES", ()):
        lines.append(f'"{name}" = "{hashlib.sha256((data / name).read_bytes()).hexdigest()}"')
    for method, items in module.checks(data):
        lines += ["", "[[checks]]", f"method = {json.dumps(method)}", "[checks.items]"]
        for item, (values, within) in items.items():
            values, within = (
                ", ".join(format(x, f) for x in xs) for xs, f in ((values, "z.10g"), (within, ".2g"))
            )
            lines.append(f"{json.dumps(item)} = {{ values = [{values}], within = [{within}] }}")
    return "\n".join(lines) + "\n"
