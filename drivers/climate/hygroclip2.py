"""The driver for the Rotronic HygroClip2 humidity probe, which speaks RO-ASCII."""

from collections.abc import Iterator
from functools import partial

from pydantic import Field

from drivers.climate.plausibility import plausible
from drivers.driver import Driver, Options
from drivers.errors import Garbled, NotAReading, Refused
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import Line, Numbers, lines, match
from drivers.roles import Climate, Identity
from drivers.search import Found, Question, SearchLine

_SPREAD = 0.05
_ALARMS = {32: "poor sensor quality", 64: "simulated humidity", 128: "simulated temperature"}


def parse_identity(frame: bytes) -> Identity:
    fields = _fields(frame)
    return Identity("Rotronic", fields[17], serial=fields[16], firmware=fields[15])


def parse_reading(serial: str, frame: bytes) -> Numbers:
    """Temperature and humidity, from the probe with this serial number only."""
    fields = _fields(frame)
    if fields[16] != serial:
        raise Refused(f"probe {fields[16]} answers in place of {serial}. Put that one back.")
    humidity, humidity_unit, temperature, temperature_unit = (fields[i] for i in (1, 2, 5, 6))
    if humidity_unit.lower() != "%rh" or temperature_unit != "°C":
        raise Refused(f"it reads in {humidity_unit} and {temperature_unit}. Set it to %rh and °C.")
    status = int(match(r"\d{1,3}", fields[18].encode())[0])
    if alarms := [words for bit, words in _ALARMS.items() if status & bit]:
        raise NotAReading(f"the probe reports {' and '.join(alarms)}.")
    if "--" in temperature or "--" in humidity:
        raise NotAReading("the probe has no value. It is starting up, or its sensor is broken.")
    return tuple(
        float(match(r"-?\d{1,3}\.\d{1,3}", value.encode())[0]) for value in (temperature, humidity)
    )


def _fields(frame: bytes) -> list[str]:
    # The checksum may itself be a space or a semicolon, so it is cut off by position.
    text = match(r"\n?(\{[A-Za-z]\d\drdd [ -~\xa0-\xff]*;)[ -_]", frame)[1]
    fields = [field.strip() for field in text.split(";")[:-1]]
    if sum(text.encode("latin-1")) % 64 + 32 != frame[-1] or len(fields) != 19:
        raise Garbled("wrong checksum or number of fields")
    return fields


class HygroClip2Options(Options):
    """The probe's keys in the bench file. Any probe answers to address 99."""

    address: int = Field(99, ge=0, le=99)

    def line_settings(self) -> LineSettings:
        return LineSettings(19200)


def _find(line: SearchLine) -> Iterator[Found]:
    if identity := line.ask(b"{F99RDD}\r", parse_identity, lines(b"\r")):
        yield Found(identity)


class HygroClip2(Driver[HygroClip2Options]):
    role = "ambient"
    options_model = HygroClip2Options
    search_questions = (Question(_find, [LineSettings(19200)], order=70),)

    def __init__(self, port: Port, clock: Clock, options: HygroClip2Options) -> None:
        super().__init__(port, clock, options)
        self._line = Line(port, clock, frames=lines(b"\r"))
        self._request = b"{F%02dRDD}\r" % options.address
        self._serial = ""

    def connect(self) -> Identity:
        identity = self._line.confirm(self._request, parse_identity)
        self._serial = identity.serial
        return identity

    def read(self) -> Climate:
        # A checksum of six bits lets two flipped bits through too often to be trusted alone.
        parse = partial(parse_reading, self._serial)
        temperature, humidity = self._line.median(self._request, parse, _SPREAD)
        return plausible(self.port.name, Climate(temperature, humidity))
