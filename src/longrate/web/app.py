"""The page's routes, and the guards round them."""

import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from anyio import CapacityLimiter, to_thread
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from longrate.core.errors import InputError, LongrateError
from longrate.core.settings import worded
from longrate.report.html import templates
from longrate.web.requests import LARGEST_UPLOAD, ExploreRequest, FileRequest, ValueRequest, choices
from longrate.web.wording import as_field

_STATIC = Path(__file__).parent / "static"
_LARGEST_BODY = LARGEST_UPLOAD * 4 // 3 + 200_000  # An upload in base 64, and the settings beside it.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
Endpoint = Callable[[Request], Awaitable[Response]]


def build_app(port: int) -> Starlette:
    hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
    workers = CapacityLimiter(2)

    async def guard(request: Request, call_next: RequestResponseEndpoint) -> Response:
        """Another site can neither call this server from a browser nor point its own name at it."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if host not in hosts or origin not in (None, f"http://{host}"):
            return _refusal(f"This server answers only its own page, at http://127.0.0.1:{port}.", 403)
        response = await call_next(request)
        response.headers.update(_HEADERS)
        return response

    def posted(work: Callable[[dict[str, Any]], Response]) -> Endpoint:
        async def endpoint(request: Request) -> Response:
            if (body := await _body(request)) is None:
                return _refusal(
                    f"The page takes files up to {LARGEST_UPLOAD / 1e6:g} MB. Use the command line.", 413
                )
            try:
                with worded(as_field):
                    return await to_thread.run_sync(lambda: work(_keys(body)), limiter=workers)
            except LongrateError as error:
                return _refusal(str(error), 400)

        return endpoint

    def value(keys: dict[str, Any]) -> Response:
        return Response(ValueRequest(**keys).answer(), media_type="application/octet-stream")

    style = templates().get_template("report.css").render() + (_STATIC / "page.css").read_text("utf-8")
    routes = [
        Route("/", _fixed((_STATIC / "index.html").read_bytes(), "text/html")),
        Route("/page.css", _fixed(style, "text/css")),
        *(
            Route(f"/{path.name}", _fixed(path.read_bytes(), "text/javascript"))
            for path in _STATIC.glob("*.js")
        ),
        Route("/api/choices", _fixed(json.dumps(choices()), "application/json")),
        Route(
            "/api/read", posted(lambda keys: JSONResponse(FileRequest(**keys).understood())), methods=["POST"]
        ),
        Route("/api/value", posted(value), methods=["POST"]),
        Route(
            "/api/explore",
            posted(lambda keys: JSONResponse(ExploreRequest(**keys).answer())),
            methods=["POST"],
        ),
    ]
    return Starlette(routes=routes, middleware=[Middleware(BaseHTTPMiddleware, dispatch=guard)])


def _fixed(content: bytes | str, media_type: str) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        return Response(content, media_type=media_type)

    return endpoint


def _refusal(message: str, status: int) -> Response:
    return Response(json.dumps({"error": message}), status, media_type="application/json")


async def _body(request: Request) -> bytes | None:
    """The request's body, held in memory only. None as soon as it proves too large."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_BODY:
            return None
    return bytes(body)


def _keys(body: bytes) -> dict[str, Any]:
    try:
        keys = json.loads(body)
    except (ValueError, RecursionError):
        keys = None
    if not isinstance(keys, dict):
        raise InputError("The request is not a JSON object. Reload the page.")
    return keys
