"""Keeps the last few uploaded files while a form about them is filled in."""

import secrets
import shutil
import threading
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import BinaryIO

from labctl.errors import StorageError
from labctl.reports.tables import file_stem

_MOST_KEPT = 5


class Uploads:
    """The latest uploaded files.

    Each file has a temporary folder of its own, in which its results may be put too.
    """

    def __init__(self) -> None:
        self._kept: dict[str, tuple[TemporaryDirectory[str], Path]] = {}
        self._lock = threading.Lock()

    def keep(self, name: str, content: BinaryIO) -> str:
        """Returns the token by which to find it."""
        sent, token = PureWindowsPath(name), secrets.token_hex(8)
        ending = f".{file_stem(sent.suffix)}" if sent.suffix else ""
        try:
            folder = TemporaryDirectory(prefix="labctl-upload-", ignore_cleanup_errors=True)
            path = Path(folder.name, file_stem(sent.stem) + ending)
            with path.open("wb") as file:
                shutil.copyfileobj(content, file)
        except OSError as error:
            raise StorageError(f"The file cannot be kept: {error.strerror}.") from error
        with self._lock:
            self._kept[token] = folder, path
            while len(self._kept) > _MOST_KEPT:
                self._kept.pop(next(iter(self._kept)))[0].cleanup()
        return token

    def find(self, token: str) -> Path | None:
        kept = self._kept.get(token)
        return kept[1] if kept else None

    def close(self) -> None:
        with self._lock:
            while self._kept:
                self._kept.popitem()[1][0].cleanup()


def as_sent(message: object, path: Path) -> str:
    """A message about an uploaded file, without the folder in which it is kept."""
    return str(message).replace(str(path).removesuffix(path.name), "")
