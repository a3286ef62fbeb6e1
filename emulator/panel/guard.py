"""The panel drives real relays, so no other site and no stranger on the network may reach it."""

import socket
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import quote, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "content-security-policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-cache",
}


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    def __init__(self, app: ASGIApp, host: str, token: str | None) -> None:
        self._app, self._token = app, token
        self._names = {host.lower(), "localhost"}
        if not is_loopback(host):
            own = socket.gethostname().lower()
            self._names |= {own, f"{own.partition('.')[0]}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        # Cookies know nothing of ports, and one computer may serve several panels.
        cookie = f"linieblok-{scope['server'][1]}"
        refusal = self._refusal(request, cookie)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if self._token and not refusal and "token" in request.query_params:
                    value = quote(self._token, safe="")
                    headers.append("set-cookie", f"{cookie}={value}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        if not refusal:
            await self._app(scope, receive, send_guarded)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await JSONResponse({"error": refusal[1]}, refusal[0])(scope, receive, send_guarded)

    def _refusal(self, request: HTTPConnection, cookie: str) -> tuple[int, str] | None:
        host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
        if not self._is_ours(host, request.scope["server"][0]):
            return 403, "this Host is not the panel's; use the address that `linieblok run` printed"
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return 403, "requests from another site are refused"
        if self._token:
            scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
            offers = (
                (request.query_params.get("token", ""), self._token),
                (bearer if scheme.lower() == "bearer" else "", self._token),
                (request.cookies.get(cookie, ""), quote(self._token, safe="")),
            )
            if not any(compare_digest(given.encode(), right.encode()) for given, right in offers):
                return 401, "this panel needs its token; open the address that `linieblok run` printed"
        return None

    def _is_ours(self, host: str, reached_at: str) -> bool:
        try:
            name = "" if "@" in host or "/" in host else urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        return name in self._names or name == reached_at or is_loopback(name)
