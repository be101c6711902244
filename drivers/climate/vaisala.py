"""The drivers for the Vaisala PTU300 and PTB330, which take text commands."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import ClassVar, NamedTuple

from pydantic import Field

from drivers.climate.plausibility import plausible
from drivers.driver import Driver, Options
from drivers.errors import Garbled, NotAReading, Refused, Restarted
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import Line, Numbers, Parser, T, match, shown
from drivers.roles import Climate, Identity
from drivers.search import Found, Question, SearchLine

_SPREAD = 0.05
_QUIET_S = 0.2
_LISTING_S = 1.0
# The last prompt, then the date and time that FDATE and FTIME put before any format.
_HEAD = r"[>\n ]*(?:\d{4}-\d\d-\d\d +)?(?:\d\d:\d\d:\d\d +)?"


class Quantity(NamedTuple):
    label: str
    field: str
    units: tuple[str, ...]


PRESSURE = Quantity("P", "pressure_hpa", ("hPa", "mbar"))
TEMPERATURE = Quantity("T", "temperature_c", ("'C",))
HUMIDITY = Quantity("RH", "humidity_percent", ("%RH",))


def parse_reading(quantities: tuple[Quantity, ...], frame: bytes) -> Numbers:
    """A line of `label= value unit`."""
    if re.fullmatch(rb"[>\n ]*\d+\.\d+(?: +\d+\.\d+)* *", frame):
        raise Restarted(f"its output format is lost: it sent {shown(frame)}.")
    items = (rf"{q.label}= *(-?\d{{1,7}}\.\d{{1,4}}|\*[*.]*) +([!-~]+?) *" for q in quantities)
    fields = match(_HEAD + "".join(items), frame).groups()
    for quantity, value, unit in zip(quantities, fields[::2], fields[1::2], strict=True):
        if unit not in quantity.units:
            raise Refused(f"{quantity.label} is in {unit}. Set it to {quantity.units[0]}.")
        if "*" in value:
            raise NotAReading(f"it has no value for {quantity.label}. Check the probe.")
    return tuple(float(value) for value in fields[::2])


def parse_listing(listing: bytes, needs_serial: bool = True) -> Identity:
    """The reply to `?`, as far as the serial number."""
    text = listing.decode("latin-1")
    model = re.search(r"(?:^|[>\r\n])(PT[A-Z]\d{3}) / ([!-~]+) *\r", text, re.ASCII)
    serial = re.search(r"\nSerial number *: *([!-~]+) *\r", text)
    if not model or (needs_serial and not serial):
        raise Garbled("no model or serial number")
    return Identity("Vaisala", model[1], serial[1] if needs_serial and serial else "", model[2])


def parse_format_set(frame: bytes) -> str:
    return match(r"[>\n ]*(OK|Output format) *(?::.*)?", frame)[1]


class VaisalaOptions(Options):
    """The instrument's keys in the bench file. `address` is for an instrument in POLL mode."""

    address: int | None = Field(None, ge=0, le=255)

    def line_settings(self) -> LineSettings:
        return LineSettings(4800, 7, "E")


def _find(line: SearchLine) -> Iterator[Found]:
    """Ask for the listing with `?`, and then with `??`, which is answered in POLL mode too."""
    if identity := line.ask(b"?\r", parse_listing, lambda text: [text]):
        yield Found(identity)
    elif line.is_thorough and (identity := line.ask(b"??\r", parse_listing, lambda text: [text])):
        yield Found(identity, note="It is in POLL mode: give its address.")


def _recognise_barometer(found: Found) -> Found | None:
    return replace(found, role="pressure") if found.identity.model.startswith("PTB") else None


_QUESTION = Question(
    _find,
    [
        LineSettings(4800, 7, "E"),
        LineSettings(9600, 7, "E"),
        LineSettings(9600),
        LineSettings(19200),
    ],
    order=50,
)


class _PromptedLine(Line):
    """A line that sends S after a silence.

    An instrument that starts up in RUN mode streams, and obeys no other command.
    """

    def _exchange(self, request: bytes, parse: Parser[T], timeout_s: float | None) -> T | None:
        answer = super()._exchange(request, parse, timeout_s)
        if not self._received:
            self.send(b"S\r")
            self.discard(_QUIET_S)
        return answer


class Vaisala(Driver[VaisalaOptions]):
    role = "ambient"
    options_model = VaisalaOptions
    quantities: ClassVar[tuple[Quantity, ...]]

    def __init__(self, port: Port, clock: Clock, options: VaisalaOptions) -> None:
        super().__init__(port, clock, options)
        advice = "Check the cable and the line settings; in POLL mode, give its `address`."
        self._line = _PromptedLine(
            port, clock, timeout_s=2.0, overhear=self._overhear, advice=advice
        )
        self._restarted = False
        self._listing_is_owed_until = 0.0
        # The listing has no end that holds with echo both on and off, so wait for quiet instead.
        self._listing = Line(
            port, clock, frames=lambda text: [text], timeout_s=2.0, pause_s=_QUIET_S, advice=advice
        )

    def connect(self) -> Identity:
        polled = self.options.address is not None
        # Clear a half-typed command and end a stream, which may take two tries.
        for command in ("", "S", "S"):
            self._tell(command)
        if polled:
            self._tell(f"OPEN {self.options.address}")
        # Labels and units in every reading: the PTB330's own format may have neither.
        items = " ".join(f'6.2 "{q.label}=" {q.label} " " U6' for q in self.quantities)
        form = f"FORM {items} #r #n\r".encode("ascii")
        acknowledgement = self._line.ask(form, parse_format_set)
        identity = (
            self._listing.inquire(b"?\r", parse_listing)
            or self._listing.inquire(b"?\r", partial(parse_listing, needs_serial=False))
            or Identity("Vaisala", "")
        )
        self._listing_is_owed_until = self._listing.late_replies_until()
        self._line.discard(_LISTING_S)
        if polled:
            self._tell("CLOSE")
        else:
            self._line.set_fence(form, parse_format_set, acknowledgement)
        self._restarted = False
        return identity

    def read(self) -> Climate:
        address = self.options.address
        request = b"SEND\r" if address is None else b"SEND %d\r" % address
        values = self._line.median(request, partial(parse_reading, self.quantities), _SPREAD)
        if self._restarted:
            raise Restarted(f"{self.port.name}: the instrument has restarted. Check its supply.")
        fields = {q.field: value for q, value in zip(self.quantities, values, strict=True)}
        return plausible(self.port.name, Climate(**fields))

    def _overhear(self, received: bytes) -> None:
        # Its greeting at power-on, with which a late listing begins too.
        greets = re.search(rb"PT[A-Z]\d{3} / ", received)
        if greets and self.clock.now() >= self._listing_is_owed_until:
            self._restarted = True

    def _tell(self, command: str) -> None:
        self._line.send(f"{command}\r".encode("ascii"))
        self._line.discard(_QUIET_S)


class Ptu300(Vaisala):
    quantities = (PRESSURE, TEMPERATURE, HUMIDITY)
    search_questions = (_QUESTION,)


class Ptb330(Vaisala):
    quantities = (PRESSURE,)
    search_questions = (replace(_QUESTION, recognise=_recognise_barometer),)
