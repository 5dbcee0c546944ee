"""One proposal, in a process of its own, so that cancelling it stops it at once.

The request comes on standard input. Each line of output is JSON: the `share` done, and at last the result
or a refusal.
"""

import base64
import json
import sys
from contextlib import suppress
from dataclasses import replace

from longrate.api.proposals import propose
from longrate.api.saving import render
from longrate.core.errors import LongrateError
from longrate.models.base import FitRecord
from longrate.web.choices import TITLES
from longrate.web.documents import chart_keys, document_keys, renamed, table_keys
from longrate.web.exchange import Keys, decoded, refusal, request_keys, with_files
from longrate.web.history.settings import MODELS, ProposalKeys, in_own_words

_COMPUTING = 0.9  # The share of the work that is not writing the outputs.


def _send(keys: Keys) -> None:
    print(json.dumps(keys, allow_nan=False), flush=True)


def _proposed(keys: Keys) -> Keys:
    with with_files(files := decoded(keys.pop("files", {}))), in_own_words():
        request = ProposalKeys(**keys)
        result = propose(
            request.histories(files),
            **request.keywords(),
            strict=False,
            progress=lambda x: _send({"share": _COMPUTING * x}),
        )
        command = request.command(files, provisional=bool(result.unsettled))
        record = (result.model.fit or FitRecord()).model_copy(update={"command": command})
        result = replace(result, model=result.model.replace(fit=record))
        summary, years = result.document().summary(), result.data.years  # type: ignore[misc]
        name = f"Proposed table for {request.country}" if request.country else "Proposed table"
        about = f"Proposed from {', '.join(files)}, {years[0]:g}-{years[-1]:g}"
        display = {
            "document": document_keys(result),
            "derivation": table_keys(summary.table),
            "table": table_keys(result._rows()),
            "chart": chart_keys(summary.chart),
            "points": summary.caveats,
        }
        return {
            **renamed(display, TITLES | MODELS),
            "model": result.model.replace(name=name, description=about).to_dict(),
            "by_beta": [
                {"beta": x.beta, "model": x.model.replace(name=f"{name}, beta {x.beta:g}").to_dict()}
                for x in result.by_beta
                if x.beta
            ],
            "outputs": {
                kind: base64.b64encode(render(result, kind, command)).decode()
                for kind in (".html", ".xlsx", ".csv", ".toml")
            },
        }


def main() -> None:
    with suppress(KeyboardInterrupt, BrokenPipeError):  # The server is stopping, or has gone.
        try:
            _send({"result": _proposed(request_keys(sys.stdin.buffer.read()))})
        except LongrateError as error:
            _send(refusal(error))


if __name__ == "__main__":
    main()
