"""Opening the port, and serving until Ctrl-C."""

import contextlib
import errno
import ipaddress
import os
import re
import secrets
import socket
import threading
import time
from collections.abc import Iterable
from types import FrameType

import uvicorn

from jaxship.errors import InputError
from jaxship.server import limits
from jaxship.server.api import Service
from jaxship.server.app import make_app
from jaxship.server.guards import Access, host_name, site_of

USUAL_PORT = 8642
TOKEN_VARIABLE = "JAXSHIP_TOKEN"
_STOP_SECONDS = 2


def open_port(host: str, port: int | None) -> socket.socket:
    """With no port, the usual one, or else any that is free."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, 0, type=socket.SOCK_STREAM)[0]
        return socket.create_server((address[0], USUAL_PORT if port is None else port), family=family)
    except (OSError, UnicodeError) as error:
        taken = getattr(error, "errno", None) == errno.EADDRINUSE
        if taken and port is None:
            return open_port(host, 0)
        remedy = "Choose another --port" if taken else "Check --host and --port"
        why = "it is in use" if taken else str(error)
        raise InputError(f"Cannot listen on {host}, port {port or USUAL_PORT}: {why}. {remedy}.") from None


def access_for(
    listening: socket.socket, host: str, allowed: Iterable[str], framed_by: Iterable[str] = ()
) -> Access:
    """A server that other machines can reach has a token: the user's, or a new one.

    So has one with a further name, since that means a proxy or a tunnel.
    """
    sites = {site_of(re.sub(r"^https?://|/.*", "", name, flags=re.IGNORECASE)) for name in allowed}
    names, token = {host_name(site) or site for site in sites}, os.environ.get(TOKEN_VARIABLE) or None
    if token and not re.fullmatch(r"[A-Za-z0-9_-]{16,200}", token):
        raise InputError(f"{TOKEN_VARIABLE} must be 16 to 200 letters, digits, hyphens or underscores.")
    if names or not ipaddress.ip_address(listening.getsockname()[0]).is_loopback:
        names |= {host.lower(), socket.gethostname().lower()}
        token = token or secrets.token_urlsafe(24)
    return Access(frozenset(names), token, frozenset(sites), tuple(map(_framing, framed_by)))


def _framing(origin: str) -> str:
    if origin == "self":
        return "'self'"
    if not re.fullmatch(r"https?://(\*\.)?[a-z0-9.-]+(:\d{1,5})?/?", origin, re.IGNORECASE | re.ASCII):
        raise InputError(
            f"--allow-frame takes self, or an origin such as https://hub.example, not {origin!r}."
        )
    return origin.rstrip("/")


def page_address(listening: socket.socket, access: Access) -> str:
    host, port = listening.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    token = f"?token={access.token}" if access.token else ""
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/{token}"


class PageServer(uvicorn.Server):
    def __init__(self, service: Service, access: Access) -> None:
        config = uvicorn.Config(
            make_app(service, access),
            lifespan="off",
            ws="none",
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            limit_concurrency=limits.CONNECTIONS,
            timeout_graceful_shutdown=_STOP_SECONDS * 3,
        )
        super().__init__(config)
        self._service = service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Unlike uvicorn's, it does not raise the signal again: that is how a server is meant to end."""
        self.force_exit, self.should_exit = self.should_exit, True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # First, so that the requests that wait for an answer end.
        self._service.jobs.close()
        await super().shutdown(sockets)

    def serve_on(self, listening: socket.socket) -> bool:
        """Until it is told to exit. Returns whether the work has ended too: compiling cannot be stopped."""
        self._service.jobs.thread.start()
        self._service.warm_up.thread.start()
        with contextlib.closing(self._service.jobs):
            self.run([listening])
        threads = [thread for thread in threading.enumerate() if thread.name.startswith("jaxship-")]
        until = time.monotonic() + _STOP_SECONDS
        with contextlib.suppress(KeyboardInterrupt):
            for thread in threads:
                thread.join(max(until - time.monotonic(), 0))
        return not any(thread.is_alive() for thread in threads)
