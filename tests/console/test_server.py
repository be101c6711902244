"""The console's listening socket."""

import asyncio
import socket

import httpx

from benchmarks.harness.consoles import PATIENCE_S, controller_here, served


def test_the_console_still_answers_after_a_connection_fails_as_it_is_accepted(here, monkeypatch):
    failures = [ConnectionResetError("the browser has gone")]

    def failing_once(accept):
        def accept_or_fail(*arguments):
            if failures:
                raise failures.pop()
            return accept(*arguments)

        return accept_or_fail

    with controller_here() as controller, served(controller) as address:
        assert httpx.get(address, timeout=PATIENCE_S, trust_env=False).is_success
        monkeypatch.setattr(socket.socket, "accept", failing_once(socket.socket.accept))
        # Windows' usual loop accepts in a way of its own, and asks for the next one in advance.
        if proactor := getattr(asyncio, "IocpProactor", None):
            monkeypatch.setattr(proactor, "accept", failing_once(proactor.accept))
        for _ in range(2):
            assert httpx.get(address, timeout=PATIENCE_S, trust_env=False).is_success
    assert not failures
