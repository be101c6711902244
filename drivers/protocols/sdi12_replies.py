"""Parses an SDI-12 sensor's replies and checks their CRC. Frames come without their line end."""

import re
from typing import NamedTuple

from drivers.errors import Garbled
from drivers.protocols.line import Numbers, match
from drivers.roles import Identity

_VALUE = r"[+-](?:\d{1,7}|(?=[\d.]{2,8}(?:[+-]|$))\d*\.\d*)"


class Promise(NamedTuple):
    """The reply to M or C: so many values within so many seconds."""

    seconds: int
    values: int


def crc(text: bytes) -> bytes:
    """CRC-16/ARC as three characters, of which the last two may be DEL."""
    value = 0
    for byte in text:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return bytes(0x40 | (value >> shift) & 0x3F for shift in (12, 6, 0))


def parse_identity(address: str, frame: bytes) -> Identity:
    """Fields that are cut short or run over break the standard, but harm no reading."""
    found = match(address + r"\d\d([ -~]{8})([ -~]{1,6})([ -~]{0,3})([ -~]{0,40})", frame)
    maker, model, firmware, serial = (field.strip() for field in found.groups())
    return Identity(maker, model, serial, firmware)


def parse_promise(address: str, concurrent: bool, frame: bytes) -> Promise:
    found = match(address + (r"(\d{3})(\d\d)" if concurrent else r"(\d{3})(\d)"), frame)
    return Promise(int(found[1]), int(found[2]))


def parse_service_request(address: str, frame: bytes) -> str:
    return match(address, frame)[0]


def parse_values(address: str, with_crc: bool, frame: bytes) -> Numbers:
    """The values of a D reply; none if the sensor holds no data."""
    # A sensor that has restarted no longer knows that a CRC was wanted.
    if with_crc and frame != address.encode("ascii"):
        frame, sent = frame[:-3], frame[-3:]
        if crc(frame) != sent:
            raise Garbled("wrong CRC")
    values = match(f"{address}((?:{_VALUE})*)", frame)[1]
    return tuple(float(value) for value in re.findall(r"[+-][^+-]+", values))


def parse_setting(address: str, choices: int, frame: bytes) -> int:
    """The one digit that answers an extended command."""
    return int(match(rf"{address}\+?([0-{choices - 1}])", frame)[1])
