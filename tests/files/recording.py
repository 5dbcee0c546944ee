"""Record how the fixtures and generated appraisals are read, to review a change to the reader against.

    python -m tests.files.recording record before.json 2000
    python -m tests.files.recording record after.json 300
    python -m tests.files.recording compare before.json after.json

A record shows what moved. It does not show what is right, so no test holds the reader to one.
"""

import json
import sys
from pathlib import Path

import longrate
from longrate.files.cells.sources import Upload
from tests.files.dressing import RATE, dressed

FOLDERS = [Path(__file__).parent / name for name in ("faults", "samples")]


def reading(source):
    """Each line's role, each question and each option's value; or the refusal."""
    try:
        flows = longrate.read_cashflows(source, strict=False)
        result = longrate.appraise(source, f"{RATE:.1%}", strict=False)
    except longrate.InputError as error:
        return {"refused": str(error)}
    return {
        "roles": {f"{option.name}: {x.name}": x.role for option in flows.options for x in option.lines},
        "questions": sorted(
            {f"{x.kind}: {line}" for x in result.unsettled for line in getattr(x, "lines", ()) or [x.line]}
        ),
        "values": [float(f"{each.npv:.9g}") for each in result.results],
    }


def record(count):
    files = (path for folder in FOLDERS for path in sorted(folder.iterdir()))
    found = {path.name: reading(path) for path in files if path.suffix not in (".md", ".toml")}
    for seed in range(count):
        case = dressed(seed)
        found[f"seed {seed}"] = reading(Upload(case.name, case.content))
    return found


def differences(before, after):
    """A line of text for each thing that differs, in the files that both records hold."""
    for name in (name for name in before if name in after):
        for key in ("refused", "roles", "questions", "values"):
            old, new = before[name].get(key), after[name].get(key)
            if old == new:
                continue
            if key == "roles" and old and new:
                old, new = dict(old.items() - new.items()), dict(new.items() - old.items())
            yield f"{name}, {key}: {old} -> {new}"


if __name__ == "__main__":
    action, first, second = sys.argv[1:]
    if action == "record":
        Path(first).write_text(json.dumps(record(int(second))), "utf-8")
    else:
        records = (json.loads(Path(name).read_text("utf-8")) for name in (first, second))
        print(*differences(*records), sep="\n")
