"""Runs the console's web server, and leaves the bench safe when it shuts down."""

import asyncio
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from labctl.console.app import create_app
from labctl.console.controller import Controller
from labctl.console.guard import Access, Tls
from labctl.errors import InputError

_FAREWELL_S = 2


@contextmanager
def serving(controller: Controller, access: Access, port: int) -> Iterator[str]:
    """Yields the address to open; port 0 takes a free one. The caller keeps the signals."""
    access.require_safe_for(controller.records)
    if tls := access.tls:
        _require_usable(tls)
    config = uvicorn.Config(
        create_app(controller, access),
        log_config=None,
        log_level="error",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_FAREWELL_S,
        ssl_certfile=tls.certificate if tls else None,
        ssl_keyfile=tls.key if tls else None,
    )
    server = uvicorn.Server(config)
    with _listen(access.host, port) as listener:
        thread = threading.Thread(target=_serve, args=(server, listener), name="console")
        thread.start()
        try:
            yield access.address(listener.getsockname()[1])
        finally:
            controller.close("Stopped because the console was shut down.")
            server.should_exit = True
            thread.join()


def _serve(server: uvicorn.Server, listener: socket.socket) -> None:
    # Windows' usual loop closes the listening socket after one failed `accept`. A single dropped
    # connection would then take Stop away.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(server.serve([listener]))


def _require_usable(tls: Tls) -> None:
    """Here, since a fault on the server's thread would leave a console that never answers."""
    for path in filter(None, tls):
        if not path.is_file():
            raise InputError(f"There is no file {path}.")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(*tls, password="")
    except OSError as error:
        raise InputError(
            f"{' and '.join(str(path) for path in tls if path)}: TLS needs a certificate and its "
            "own key, both as PEM, and the key without a passphrase."
        ) from error


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --port."
        ) from error
    # Otherwise each reply waits 40 ms between its head and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
