"""A request in and a reply out: what every route of the page shares."""

import base64
import hashlib
import io
import json
import time
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from anyio import from_thread, to_thread
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from longrate.core.errors import InputError, LongrateError
from longrate.core.progress import CHECK
from longrate.core.settings import worded
from longrate.files.cells.sources import NotGiven, Upload, only_files
from longrate.files.layout import LayoutError
from longrate.web.wording import as_field, cell_named_in, explained

LARGEST_FILES, _MOST_UNPACKED = 20_000_000, 100_000_000
_LONGEST_SIMULATION = 120  # Seconds.
_MOST_NAMES = 200

Keys = dict[str, Any]
Files = Mapping[str, bytes]
Work = Callable[[Keys, Files], Keys | bytes]


def posted(path: str, work: Work) -> Route:
    """A route that takes a JSON object, with the user's files in base 64 under `files`.

    `work` runs in a thread, `with_files`. It returns JSON keys or a file's content, or raises a refusal.
    """

    def reply(body: bytes) -> Response:
        try:
            keys = request_keys(body)
            with with_files(files := decoded(keys.pop("files", {}))):
                answer = work(keys, files)
        except LongrateError as error:
            return json_reply(refusal(error), 400)
        if isinstance(answer, bytes):
            return Response(answer, media_type="application/octet-stream")
        return json_reply(answer)

    async def endpoint(request: Request) -> Response:
        if isinstance(body := await whole_body(request), Response):
            return body
        async with request.app.state.workers:
            if await request.is_disconnected():  # A newer request took its place while it waited.
                return Response(status_code=400)
            CHECK.set(partial(_still_wanted, request, time.monotonic() + _LONGEST_SIMULATION))
            return await to_thread.run_sync(reply, body)

    return Route(path, endpoint, methods=["POST"])


async def whole_body(request: Request) -> bytes | Response:
    """What was sent, or else the reply that refuses it."""
    body = bytearray()  # Held in memory only, where a form's upload would be spooled to disk.
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > LARGEST_FILES * 4 // 3 + 200_000:
                message = (
                    f"The page takes files up to {LARGEST_FILES / 1e6:g} MB in all. Use the command line."
                )
                return json_reply({"error": message}, 413)
    except ClientDisconnect:
        return Response(status_code=400)
    return bytes(body)


def _still_wanted(request: Request, deadline: float) -> None:
    if time.monotonic() > deadline or from_thread.run(request.is_disconnected):
        raise LongrateError("This model takes too long to simulate here. Try milder values, or fewer years.")


def fixed(path: str, content: Callable[[], bytes | str], media_type: str) -> Route:
    async def endpoint(request: Request) -> Response:
        return Response(content(), media_type=media_type)

    return Route(path, endpoint)


@contextmanager
def with_files(files: Files) -> Iterator[None]:
    """Within this, a path leads only to one of these files, and messages name the page's fields."""
    with only_files(Upload(*each) for each in files.items()), worded(as_field, as_field):
        yield


def refusal(error: LongrateError) -> Keys:
    """The message, and what the page needs to offer a way on.

    That is the path of the key at fault and the names that it could hold, any file that was not sent, any
    cell at fault, and where the table may be.
    """
    missing = error.path if isinstance(error, NotGiven) else None
    likely = error.likely if isinstance(error, LayoutError) else None
    return {
        "error": explained(error),
        "key": error.key,
        "names": error.names[:_MOST_NAMES],
        "missing": missing,
        "cell": cell_named_in(str(error)),
        "likely": likely,
    }


def json_reply(keys: Keys, status: int = 200) -> Response:
    return Response(json.dumps(keys, allow_nan=False), status, media_type="application/json")


def digest(files: Files) -> tuple[tuple[str, bytes], ...]:
    return tuple((name, hashlib.sha256(content).digest()) for name, content in sorted(files.items()))


def decoded(sent: Any) -> Files:
    try:
        files = {name: base64.b64decode(text, validate=True) for name, text in sent.items()}
    except (AttributeError, TypeError, ValueError):
        raise InputError("A file did not arrive whole. Choose it again.") from None
    for name, content in files.items():
        if _unpacked_size(content) > _MOST_UNPACKED:
            raise InputError(f"{name} holds more than the page takes. Use the command line.")
    return files


def _unpacked_size(content: bytes) -> int:
    """The total size of a zip file's members, as in a workbook. Any other file counts as 0."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return 0


def request_keys(body: bytes) -> Keys:
    try:
        keys = json.loads(body)
    except (ValueError, RecursionError):
        keys = None
    if not isinstance(keys, dict):
        raise InputError("The request is not a JSON object. Reload the page.")
    return keys
