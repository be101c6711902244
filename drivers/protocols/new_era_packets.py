"""Builds and parses the packets of New Era's safe mode, which have a length and a CRC."""

from binascii import crc_hqx
from typing import NamedTuple

from drivers.errors import Garbled
from drivers.protocols.line import match

_STX, _ETX = 0x02, 0x03
_ML = {"ML": 1.0, "UL": 1e-3}
_ML_MIN = {"MM": 1.0, "MH": 1 / 60, "MS": 60.0, "UM": 1e-3, "UH": 1e-3 / 60}
_NUMBER = r"(\d{1,5}\.?\d{0,4}|\.\d{1,4})"


class Reply(NamedTuple):
    """A pump's reply.

    An alarm takes the place of the status, and means that the command was not carried out.
    """

    status: str
    data: str
    alarm: str = ""


def packet(data: bytes) -> bytes:
    return bytes([_STX, len(data) + 4]) + data + crc_hqx(data, 0).to_bytes(2) + bytes([_ETX])


def frames(received: bytes) -> list[bytes]:
    """The data of each sound packet. They are cut by length, since a CRC byte can equal ETX."""
    found = []
    for start, byte in enumerate(received[:-1]):
        if byte == _STX:
            candidate = received[start : start + 1 + received[start + 1]]
            if candidate == packet(candidate[2:-3]):
                found.append(candidate[2:-3])
    return found


def parse_reply(address: int, frame: bytes) -> Reply:
    found = match(rf"{address:02d}(?:A\?([A-Z])|([IWSPTUX])([ -~]*))", frame)
    return Reply(found[2] or "", found[3] or "", found[1] or "")


def parse_reply_to(address: int, is_query: bool, frame: bytes) -> Reply:
    """Replies do not name their command, but only a query's carries a value."""
    reply = parse_reply(address, frame)
    if not (reply.alarm or reply.data.startswith("?")) and bool(reply.data) != is_query:
        raise Garbled("the reply to another command")
    return reply


def parse_version(address: int, frame: bytes) -> str:
    """The reply to VER, whatever the pump is doing; empty if it does not know the command."""
    return match(rf"{address:02d}[IWSPTUX](?:([ -~]*V[ -~]+)|\?)", frame)[1] or ""


def number(value: float) -> str:
    """At most four digits, of which at most three are decimals."""
    texts = (f"{value:.{decimals}f}" for decimals in (3, 2, 1))
    return next((text for text in texts if len(text) <= 5), f"{value:.0f}")


def parse_volume_ml(data: bytes) -> float:
    return _in_unit(_NUMBER, _ML, data)


def parse_rate_ml_min(data: bytes) -> float:
    return _in_unit(_NUMBER, _ML_MIN, data)


def parse_infused_ml(data: bytes) -> float:
    return _in_unit(rf"I{_NUMBER}W[\d.]+", _ML, data)


def parse_bore_mm(data: bytes) -> float:
    return float(match(_NUMBER, data)[1])


def _in_unit(pattern: str, factors: dict[str, float], data: bytes) -> float:
    value, unit = match(pattern + "([A-Z]{2})", data).groups()
    if unit not in factors:
        raise Garbled(f"unexpected unit {unit}")
    return float(value) * factors[unit]
