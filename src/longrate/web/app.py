"""The page's routes, and the guard round them."""

from pathlib import Path

from anyio import Semaphore
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from longrate.web import choices, opening
from longrate.web.curves import routes as curve_routes
from longrate.web.exchange import fixed, json_reply
from longrate.web.history import routes as history_routes
from longrate.web.value import audits as audit_routes
from longrate.web.value import frozen as frozen_routes
from longrate.web.value import routes as value_routes
from longrate.web.value import versions

_STATIC = Path(__file__).parent / "static"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def build_app(port: int) -> Starlette:
    routes = [
        fixed("/", _index, "text/html"),
        fixed("/page.css", _style, "text/css"),
        *(
            fixed(f"/{path.relative_to(_STATIC).as_posix()}", path.read_bytes, "text/javascript")
            for path in _STATIC.rglob("*.js")
        ),
        *choices.ROUTES,
        *opening.ROUTES,
        *value_routes.ROUTES,
        *versions.ROUTES,
        *audit_routes.ROUTES,
        *frozen_routes.ROUTES,
        *curve_routes.ROUTES,
        *history_routes.ROUTES,
    ]
    app = Starlette(routes=routes, middleware=[Middleware(_guarded, port)])
    app.state.workers = Semaphore(3)
    return app


def _index() -> str:
    """It asks for the first view's modules all at once, where imports would find them level by level."""
    paths = {*_STATIC.glob("*.js"), *_STATIC.glob("value/*.js")} - {
        _STATIC / "explore.js",
        _STATIC / "history.js",
    }
    links = (f'<link rel="modulepreload" href="/{x.relative_to(_STATIC).as_posix()}">' for x in sorted(paths))
    return (_STATIC / "index.html").read_text("utf-8").replace("</head>", "\n".join([*links, "</head>"]))


def _style() -> bytes:
    """The shell's sheets, then each view's."""
    return b"".join(path.read_bytes() for at in ("*.css", "*/*.css") for path in sorted(_STATIC.glob(at)))


def _guarded(app: ASGIApp, port: int) -> ASGIApp:
    """Another site can neither call this server from a browser nor point its own name at it."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
    refused = json_reply(
        {"error": f"This server answers only its own page, at http://127.0.0.1:{port}."}, 403
    )

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "lifespan":
            return await app(scope, receive, send)
        host, origin = map(Headers(scope=scope).get, ("host", "origin"))
        is_own_page = host in hosts and origin in (None, f"http://{host}")
        return await (app if is_own_page else refused)(scope, receive, with_headers)

    return guard
