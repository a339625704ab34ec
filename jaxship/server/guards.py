"""Who may ask, and how much. Every request passes here first.

A web page from anywhere can make a browser send requests to 127.0.0.1, or point a name of its own at that
address. The first shows in `Origin`, and the second in `Host`.
"""

import ipaddress
import json
import re
import secrets
from dataclasses import dataclass
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jaxship.server import limits

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?")
_HEADERS = {
    "cache-control": "no-store",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


@dataclass(frozen=True)
class Access:
    names: frozenset[str] = frozenset()
    """Of this server, besides `localhost` and its addresses."""
    token: str | None = None
    sites: frozenset[str] = frozenset()
    """Where a proxy shows it, as `site_of` gives them. A proxy need not pass that on as `Host`."""
    framed_by: tuple[str, ...] = ()
    """The origins whose pages may show it in a frame, or `'self'`."""

    @property
    def headers(self) -> dict[str, str]:
        if not self.framed_by:
            return _HEADERS | {"x-frame-options": "DENY"}
        return _HEADERS | {"content-security-policy": f"frame-ancestors {' '.join(self.framed_by)}"}

    def is_ours(self, name: str) -> bool:
        try:
            return ipaddress.ip_address(name).is_loopback or self.token is not None
        except ValueError:
            return name == "localhost" or name in self.names

    def accepts(self, token: str) -> bool:
        return self.token is None or secrets.compare_digest(token.encode(), self.token.encode())


def host_name(host: str) -> str | None:
    """Of a name or an address that may have a port. None if it is neither."""
    return (parts := _HOST.fullmatch(host.lower())) and (parts[1] or parts[2])


def site_of(host: str) -> str:
    """Browsers leave out a usual port, and proxies may not."""
    return re.sub(r":(80|443)$", "", host.lower())


def refusal(status: int, message: str, **more: Any) -> Response:
    content = {"error": message.encode(errors="replace").decode(), **more}
    return Response(json.dumps(content), status, media_type="application/json")


class Guards:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._access.headers)
            await send(message)

        request = Request(scope, receive)
        if response := self._turned_away(request):
            return await response(scope, receive, send_marked)
        try:
            body = await _body(request)
        except ClientDisconnect:
            return
        if body is None:
            too_large = refusal(413, f"The request is larger than {limits.BODY_BYTES:,} bytes, the limit.")
            return await too_large(scope, receive, send_marked)
        unread = [{"type": "http.request", "body": body}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        # The server leaves out the body by itself.
        scope = {**scope, "method": "GET"} if scope["method"] == "HEAD" else scope
        await self._app(scope, receive_again, send_marked)

    def _turned_away(self, request: Request) -> Response | None:
        host = request.headers.get("host", "").lower()
        if not (name := host_name(host)) or not self._access.is_ours(name):
            return refusal(403, "That Host is not this server's. Use its address, or add --allow-host NAME.")
        scheme, _, origin = request.headers.get("origin", f"http://{host}").lower().partition("://")
        usual_port = {"http": ":80", "https": ":443"}.get(scheme)
        ours = {host.removesuffix(usual_port or ""), *self._access.sites}
        if not usual_port or origin.removesuffix(usual_port) not in ours:
            return refusal(403, "Requests from other sites are refused.")
        if self._access.token is None:
            return None
        # Browsers share cookies among the ports of a host.
        cookie, given = "jaxship-" + "".join(re.findall(r":(\d+)$", host)), request.query_params.get("token")
        if given is not None and request.url.path == "/" and self._access.accepts(given):
            inside = RedirectResponse(f"./?{request.url.remove_query_params('token').query}".rstrip("?"), 303)
            inside.headers["set-cookie"] = f"{cookie}={given}; {self._cookie_settings(request)}"
            return inside
        bearer = re.sub(r"(?i)^bearer +", "", request.headers.get("authorization", ""))
        if self._access.accepts(bearer) or self._access.accepts(request.cookies.get(cookie, "")):
            return None
        response = refusal(
            401,
            "This server needs its token. Open the address that it printed, or send Authorization: Bearer.",
        )
        response.headers["www-authenticate"] = "Bearer"
        return response

    def _cookie_settings(self, request: Request) -> str:
        """With no `Path`, a browser keeps it to the folder that it asked for, which a proxy may hide."""
        if not request.headers.get("x-forwarded-proto", "").lower().startswith("https"):
            return "HttpOnly; SameSite=lax"
        elsewhere = set(self._access.framed_by) - {"'self'"}
        return "HttpOnly; Secure; " + ("SameSite=None; Partitioned" if elsewhere else "SameSite=lax")


async def _body(request: Request) -> bytes | None:
    """None as soon as it is known to be too large."""
    if int(request.headers.get("content-length", 0)) > limits.BODY_BYTES:
        return None
    body = b""
    async for piece in request.stream():
        if len(body := body + piece) > limits.BODY_BYTES:
            return None
    return body
