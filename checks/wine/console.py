"""A Windows console, which Wine draws on a pseudo-terminal, with the check at its keyboard."""

import os
import pty
import re
import select
import subprocess
import termios
import time
import tty
from contextlib import contextmanager

from checks.wine import wine

CTRL_C = "\x03"
ENTER = "\r"
# So large that no line is wrapped, and the screen never scrolls.
_ROWS, _COLUMNS = 500, 400
# Wine moves the cursor forward in place of spaces.
_FORWARD = re.compile(r"\x1b\[\d*C")
_ESCAPE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]|\x1b\].*?\x07")


class Console:
    def __init__(self, process, terminal):
        self._process = process
        self._terminal = terminal
        self._received = b""
        self._seen = 0

    @property
    def screen(self):
        """All that has been shown so far."""
        text = self._received.decode(errors="ignore")
        return _ESCAPE.sub("", _FORWARD.sub(" ", text)).replace("\r", "\n")

    def press(self, keys):
        os.write(self._terminal, keys.encode())

    def wait_until_reading(self):
        """Until a program first reads, Wine leaves the terminal to Linux, which changes keys."""
        deadline = time.monotonic() + wine.PATIENCE_S
        while termios.tcgetattr(self._terminal)[tty.LFLAG] & termios.ICANON:
            self._receive()
            assert time.monotonic() < deadline, f"It never read a key:\n{self.screen}"

    def wait_for(self, pattern):
        """Return what is shown from the last match up to the end of this one."""
        deadline = time.monotonic() + wine.PATIENCE_S
        while not (found := re.search(pattern, unseen := self.screen[self._seen :])):
            has_ended = self._process.poll() is not None
            if not self._receive():
                assert not has_ended, f"It ended without showing {pattern!r}:\n{self.screen}"
            assert time.monotonic() < deadline, f"It never showed {pattern!r}:\n{self.screen}"
        self._seen += found.end()
        return unseen[: found.end()]

    def exit_code(self):
        """Wait until the program ends, and press no key."""
        deadline = time.monotonic() + wine.PATIENCE_S
        while self._receive() or self._process.poll() is None:
            assert time.monotonic() < deadline, f"It does not end:\n{self.screen}"
        return self._process.returncode

    def _receive(self):
        if not select.select([self._terminal], [], [], 0.2)[0]:
            return False
        self._received += os.read(self._terminal, 65_536)
        return True


@contextmanager
def at_a_console(program, *arguments, cwd):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (_ROWS, _COLUMNS))
    # Wine makes a console only of the terminal that controls the process.
    command = ["setsid", "--ctty", *wine.command(program, *arguments)]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    try:
        with subprocess.Popen(command, cwd=cwd, env=wine.variables(), **streams) as process:
            try:
                yield Console(process, ours)
            finally:
                process.kill()
    finally:
        os.close(ours)
        os.close(theirs)
