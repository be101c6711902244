"""Offers a simulated line to other programs, as a pseudo-terminal, a socket or a file."""

import os
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from simulators.wire.climate.logger_file import FIRST_LINE

_CHUNK = 4096
_UNFINISHED_BYTES = 5


class Outlet(Protocol):
    """The end of a line that a client opens.

    No call blocks. If there is no client, the bytes are lost, as on a cable.
    """

    name: str

    def descriptors(self) -> list[int]:
        """One of these becomes readable when there is something to attend to."""

    def was_opened(self) -> bool:
        """Whether a client has come since the last call, where that can be known."""

    def receive(self) -> bytes: ...

    def send(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class PseudoTerminal:
    name: str
    _ours: int
    _theirs: int

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise ImportError("Windows has no pseudo-terminals")
        import tty

        # The client's end stays open here too, or reading ours would fail between clients.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._theirs)
        self._resets = 0

    def descriptors(self) -> list[int]:
        return [self._ours]

    def was_opened(self) -> bool:
        return False

    def receive(self) -> bytes:
        self._allow_reopening()
        try:
            return os.read(self._ours, _CHUNK)
        except BlockingIOError:
            return b""

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._ours, data)

    def close(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)

    def _allow_reopening(self) -> None:
        """A pseudo-terminal has no parity, and refuses a request for it that changes nothing else.

        So the speed is moved off whatever a client has set. Two speeds take turns, because a
        client that is opening the port compares the settings before and after.
        """
        if sys.platform != "win32":
            import termios

            idle = (termios.B50, termios.B75)
            settings = termios.tcgetattr(self._theirs)
            if settings[4] not in idle:
                self._resets += 1
                settings[4] = settings[5] = idle[self._resets % 2]
                termios.tcsetattr(self._theirs, termios.TCSANOW, settings)


class Socket:
    """A TCP port for a line. On loopback only. The newest client has the line."""

    def __init__(self, port: int = 0) -> None:
        self._listener = socket.create_server(("127.0.0.1", port))
        self._listener.setblocking(False)
        self._client: socket.socket | None = None
        self.port: int = self._listener.getsockname()[1]
        self.name = f"socket://127.0.0.1:{self.port}"

    def descriptors(self) -> list[int]:
        return [each.fileno() for each in (self._listener, self._client) if each]

    def was_opened(self) -> bool:
        try:
            client, _ = self._listener.accept()
        except OSError:
            return False
        self._hang_up()
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client = client
        return True

    def receive(self) -> bytes:
        try:
            if self._client and (data := self._client.recv(_CHUNK)):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        self._hang_up()
        return b""

    def send(self, data: bytes) -> None:
        if self._client and data:
            with suppress(OSError):
                self._client.send(data)

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None


class Files:
    """Writes a simulated logger's files.

    Each row's end is written a moment after its beginning, as a real logger's may be.
    """

    def __init__(self, folder: Path, stem: str) -> None:
        self.name = f"file:{folder / stem}-*.txt"
        self._folder, self._stem = folder, stem
        self._paths: list[Path] = []
        self._unfinished = b""

    def descriptors(self) -> list[int]:
        return []

    def was_opened(self) -> bool:
        return not self._paths

    def receive(self) -> bytes:
        return b""

    def send(self, data: bytes) -> None:
        old, *new = data.split(FIRST_LINE)
        self._append(self._unfinished + old[:-_UNFINISHED_BYTES])
        self._unfinished = old[-_UNFINISHED_BYTES:]
        for text in new:
            self._append(self._unfinished)
            self._unfinished = b""
            self._paths.append(self._folder / f"{self._stem}-{len(self._paths) + 1}.txt")
            self._append(FIRST_LINE + text)

    def close(self) -> None:
        for path in self._paths:
            path.unlink(missing_ok=True)

    def _append(self, data: bytes) -> None:
        if data and self._paths:
            with self._paths[-1].open("ab") as file:
                file.write(data)
