"""A port that reads a file while another program is still writing it."""

import glob
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from drivers.errors import PortError

_HEAD_BYTES = 512
_TAIL_BYTES = 4096
_POLL_S = 0.1


class FilePort:
    """Reads the lines added to the newest file that matches a path or a glob.

    A half-written line waits for its end. Of a long backlog only the newest lines come, after
    the head of the file if that is still unread. The file is open only during a read, since on
    Windows an open file can lock its writer out.
    """

    def __init__(self, name: str, pattern: str) -> None:
        self.name = name
        self._pattern = os.path.expanduser(pattern)  # noqa: PTH111 (a glob is no Path)
        self._file: tuple[Path, int] | None = None
        self._offset = 0
        self._newest()

    def read(self, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        while not (data := self._new_lines()) and (left_s := deadline - time.monotonic()) > 0:
            time.sleep(min(left_s, _POLL_S))
        return data

    def write(self, data: bytes) -> None:
        raise PortError(f'{self.name}: a file answers no commands. Use driver = "logger-file".')

    def send_break(self, seconds: float) -> None:
        self.write(b"")

    def close(self) -> None:
        """Nothing is held open."""

    def _newest(self) -> Path:
        dated = []
        with suppress(ValueError):  # a name that no file can have
            # A plain path may hold brackets, which a glob would take for a set.
            for name in {self._pattern, *glob.glob(self._pattern)}:  # noqa: PTH207
                with suppress(OSError):
                    if (path := Path(name)).is_file():
                        dated.append((path.stat().st_mtime_ns, path))
        if not dated:
            raise PortError(
                f"{self.name}: no such file. Check the path, and that the logger's program runs."
            )
        return max(dated)[1]

    def _new_lines(self) -> bytes:
        path = self._newest()
        try:
            with path.open("rb") as file:
                status = os.fstat(file.fileno())
                if (path, status.st_ino) != self._file or status.st_size < self._offset:
                    self._file, self._offset = (path, status.st_ino), 0
                return self._read_on(file, status.st_size)
        except OSError as error:
            if self._file and isinstance(error, PermissionError | FileNotFoundError):
                return b""  # its writer has it for a moment
            raise PortError(f"{self.name}: cannot read {path} ({error.strerror}).") from error

    def _read_on(self, file: BinaryIO, size: int) -> bytes:
        head = b""
        if size - self._offset > _HEAD_BYTES + _TAIL_BYTES:
            if self._offset == 0:
                head = _whole_lines(file.read(_HEAD_BYTES))
            file.seek(size - _TAIL_BYTES)
            file.readline(_TAIL_BYTES)
            self._offset = file.tell()
        file.seek(self._offset)
        tail = _whole_lines(file.read(_HEAD_BYTES + _TAIL_BYTES))
        self._offset += len(tail)
        return head + tail


def _whole_lines(data: bytes) -> bytes:
    return data[: data.rfind(b"\n") + 1]
