"""The History view's routes. The fits are imported on first use."""

import sys
from contextlib import suppress

from anyio import BrokenResourceError, create_task_group, open_process
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from longrate.web.documents import renamed
from longrate.web.exchange import Files, Keys, posted, whole_body
from longrate.web.history.settings import LABELS, MODELS, RATES, DataKeys

_WORKER = [sys.executable, "-P", "-m", "longrate.web.history.worker"]


def _labels(keys: Keys, files: Files) -> Keys:
    from longrate.analysis.backtest import forecasts

    models = {kind: renamed(kind, MODELS) for kind in forecasts.KINDS}
    return {
        "fields": LABELS,
        "of_data": [key for key in LABELS if key in DataKeys.model_fields],
        "rates": RATES,
        "models": models,
        "usual_models": forecasts.PROPOSED_KINDS,
    }


def _read(keys: Keys, files: Files) -> Keys:
    from longrate.web.history.columns import history_reading

    return history_reading(keys, files)


async def _propose(request: Request) -> ASGIApp:
    """The worker's lines as they come. It is ended as soon as the browser stops listening."""
    if isinstance(body := await whole_body(request), Response):
        return body

    async def reply(scope: Scope, receive: Receive, send: Send) -> None:
        headers = [(b"content-type", b"application/x-ndjson")]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        async with await open_process(_WORKER, stderr=None) as worker, create_task_group() as tasks:

            async def stop_when_abandoned() -> None:
                await receive()
                with suppress(ProcessLookupError):
                    worker.kill()

            tasks.start_soon(stop_when_abandoned)
            assert worker.stdin and worker.stdout
            with suppress(BrokenResourceError):
                await worker.stdin.send(body)
                await worker.stdin.aclose()
            async for lines in worker.stdout:
                await send({"type": "http.response.body", "body": lines, "more_body": True})
            tasks.cancel_scope.cancel()
        await send({"type": "http.response.body"})

    return reply


ROUTES = [
    posted("/api/history/labels", _labels),
    posted("/api/history/read", _read),
    Route("/api/history/propose", _propose, methods=["POST"]),
]
