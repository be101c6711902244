"""The entries of a journal, and their hash chain. This is a stored format."""

import hashlib
import json
import struct
from enum import StrEnum
from typing import Any, NamedTuple

PUMP_ALARM = "THE PUMP MAY STILL BE RUNNING. Switch it off by hand."


class Kind(StrEnum):
    """The kind of a journal entry. What each kind holds is noted as `channel: data`."""

    # What the run could not compute for itself.
    HEADER = "header"  # plan, bench, equipment and seeds
    SEGMENT = "segment"  # the start of a run or of a resume: the time of day and the software
    OPEN = "open"  # role: address
    WRITE = "write"  # role: bytes sent
    READ = "read"  # role: bytes received, none after a time-out
    LINE_BREAK = "line break"  # role
    FAULT = "fault"  # role: the port's error
    SLEEP = "sleep"
    WAIT = "wait"  # the operator's answer or a station's turn, if one ended the wait
    STOP = "stop"  # status: reason
    GAP = "gap"  # the seconds for which the PC slept or stalled, up to the entry before
    # What it made of that, which a replay must make again.
    STEP = "step"  # key
    OBSERVATION = "observation"  # kind: step and values
    DONE = "done"  # key: the entry at which the step began
    # Remarks, which a replay passes over, so that wording may improve between releases.
    LABEL = "label"  # the session's row
    SETUP = "setup"
    ADMISSION = "admission"  # the weights used, objections to the equipment, the reason given
    PROMPT = "prompt"
    WARNING = "warning"
    ALARM = "alarm"  # why the pump may still be running; nothing once it is seen to stand
    RECOVERY = "recovery"  # why the instruments were connected again
    TRACEBACK = "traceback"
    RESULT = "result"
    END = "end"  # status: reason


class Entry(NamedTuple):
    number: int
    time_s: float
    kind: str
    channel: str
    data: bytes
    hash: bytes

    def json(self) -> Any:
        return json.loads(self.data)


def first_link(session: str) -> bytes:
    """The chain starts from the session's name, so no journal can pass for another's."""
    return hashlib.sha256(session.encode()).digest()


def link(last: bytes, number: int, time_s: float, kind: str, channel: str, data: bytes) -> bytes:
    head = struct.pack(">Qd", number, time_s) + f"{kind}\0{channel}\0".encode()
    return hashlib.sha256(last + head + data).digest()


def encode(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()
