"""`longrate example`."""

import sys
from pathlib import Path

from longrate.api.examples import write_example
from longrate.catalog.examples import EXAMPLES
from longrate.core.text import printable
from longrate.report.document import Column, Table
from longrate.report.text import table_text
from longrate.shells import as_typed, file_word


def example(name: str | None = None, /, *, out: Path | None = None) -> None:
    """Write a made-up example file to start from. With no name, write the flood defence and list the rest.

    Parameters
    ----------
    name
        flood-defence, flood-scheme, decommissioning, provision, history, damages, consumption, draws or
        model.
    out
        Where to write it. By default, under its own name in this folder.
    """
    chosen = name or "flood-defence"
    path = write_example(chosen, out)
    print(printable(str(path)), flush=True)
    name_typed, folder = file_word(path), file_word(str(path).removesuffix(path.name))
    command = as_typed(word.format(name_typed, folder=folder) for word in EXAMPLES[chosen].command.split())
    print(printable(f"Wrote a made-up example. Try: longrate {command}"), file=sys.stderr)
    if name is None:
        rows = [(key, each.description) for key, each in EXAMPLES.items()]
        print(
            table_text(Table("", [Column("name", "Example"), Column("about", "What it is")], rows)),
            file=sys.stderr,
        )
