"""Security checks on every request, so that no other web page or computer can start a pump."""

import hmac
import ipaddress
import re
import socket
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from labctl.accounts.people import all_accounts
from labctl.errors import InputError
from labctl.records import Records
from labctl.records.address import Server

LARGEST_BODY = 256 * 1024
LARGEST_UPLOAD_MB = 100

_TOKEN = re.compile(r"[A-Za-z0-9._~-]{16,200}")
_HOST = re.compile(r"(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::\d{1,5})?", re.ASCII)
_COOKIE = "labctl-token"
_HEADERS = {
    # Plotly writes styles of its own.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


class Tls(NamedTuple):
    """The PEM files for HTTPS.

    Without a `key`, that is in the certificate's file.
    """

    certificate: Path
    key: Path | None = None


@dataclass(frozen=True)
class Access:
    """Where the console listens, and the token that it asks for."""

    host: str = "127.0.0.1"
    token: str | None = None
    tls: Tls | None = None

    def __post_init__(self) -> None:
        if self.reaches_others and not (self.token or self.tls):
            raise InputError(
                f"On {self.host} other computers could start the pump. That needs accounts and "
                "--tls-cert, or on a PC of its own without accounts a --token."
            )
        if self.token is not None and not _TOKEN.fullmatch(self.token):
            raise InputError(
                "A token is 16 to 200 letters, digits, points, hyphens or underscores."
            )

    @property
    def reaches_others(self) -> bool:
        return not _is_loopback(self.host)

    def require_safe_for(self, records: Records) -> str:
        """Others need accounts and TLS. A token does only where release 0.1.0 offered it.

        Returns a warning in that case.
        """
        if not self.reaches_others:
            return ""
        if all_accounts(records):
            if self.tls is None:
                raise InputError(
                    f"On {self.host} passwords would cross the network in the clear. "
                    "Give --tls-cert and --tls-key."
                )
            return ""
        if self.token is None or isinstance(records.database.location, Server):
            raise InputError(
                f"To listen on {self.host}, {records.database} needs accounts. "
                "Make one with: labctl users add"
            )
        return (
            f"Whoever has the token{' or can listen to the network' * (self.tls is None)} can do "
            "everything, under any name. Use accounts and --tls-cert instead."
        )

    def answers_to(self, host_header: str) -> bool:
        """A stranger's name that resolves to this computer is how a web page would get in."""
        found = _HOST.fullmatch(host_header.lower())
        if not found:
            return False
        name = found["v6"] or found["name"]
        if _is_loopback(self.host) or _is_loopback(name):
            return _is_loopback(name)
        own = socket.gethostname().lower()
        # A browser refuses a stranger's name itself, as the certificate is not made out to it.
        is_own = name in (self.host.lower(), own, f"{own}.local")
        return is_own or self.tls is not None or _address(name) is not None

    def address(self, port: int) -> str:
        """What to open in a browser."""
        address = _address(self.host)
        name = f"[{self.host}]" if ":" in self.host else self.host
        if address and address.is_unspecified:
            name = socket.gethostname()
        scheme = "https" if self.tls else "http"
        return f"{scheme}://{name}:{port}/" + (f"?token={self.token}" if self.token else "")

    def admits(self, token: str) -> bool:
        return self.token is None or hmac.compare_digest(token.encode(), self.token.encode())


class Guard:
    """ASGI middleware that checks each request's host, origin, token and size."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Scripts may be kept, if they are checked for a newer release; no reading may.
        caching = "no-cache" if scope["path"].startswith("/static/") else "no-store"

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS | {"Cache-Control": caching})
            await send(message)

        respond = self._intercept(Request(scope)) or self._app
        await respond(scope, receive, send_with_headers)

    def _intercept(self, request: Request) -> Response | None:
        if not self._access.answers_to(request.headers.get("host", "")):
            return PlainTextResponse("The console does not answer to this host name.", 403)
        if _is_from_elsewhere(request):
            return PlainTextResponse("The console takes no requests from other web pages.", 403)
        return self._ask_for_token(request) or _refuse_size(request)

    def _ask_for_token(self, request: Request) -> Response | None:
        offered = request.query_params.get("token")
        if self._access.token and offered and self._access.admits(offered):
            welcome = RedirectResponse("/", 303)
            welcome.set_cookie(_COOKIE, offered, httponly=True, secure=bool(self._access.tls))
            return welcome
        if self._access.admits(request.cookies.get(_COOKIE, "")):
            return None
        return PlainTextResponse("Add the console's token to its address: /?token=…", 403)


def is_from_this_computer(request: Request) -> bool:
    """By the connection's addresses, which unlike headers the sender cannot choose."""
    client, server = request.scope.get("client"), request.scope.get("server")
    return bool(client and (_is_loopback(client[0]) or (server and client[0] == server[0])))


def _is_from_elsewhere(request: Request) -> bool:
    """A link from another page may open a screen, which changes nothing. It may do no more."""
    headers = request.headers
    if "origin" in headers:
        return headers["origin"].lower() != f"{request.scope['scheme']}://{headers['host'].lower()}"
    is_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
    return headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_link


def _refuse_size(request: Request) -> Response | None:
    if "transfer-encoding" in request.headers:
        return PlainTextResponse("A form must state its length.", 411)
    size = int(request.headers.get("content-length", 0))
    if request.headers.get("content-type", "").startswith("multipart/form-data"):
        if size > LARGEST_UPLOAD_MB * 1_000_000 + LARGEST_BODY:
            return PlainTextResponse(f"A file may hold {LARGEST_UPLOAD_MB} MB at most.", 413)
    elif size > LARGEST_BODY:
        return PlainTextResponse(f"A form may hold {LARGEST_BODY // 1024} KiB at most.", 413)
    return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name.lower() == "localhost"


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None
