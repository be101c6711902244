"""Sends commands to an SDI-12 sensor and fetches its values, over a plain UART or an adapter."""

import re
from functools import partial
from typing import Literal

from pydantic import ConfigDict, Field

from drivers.driver import Options
from drivers.errors import NotAReading
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import Line, Numbers, Parser, T
from drivers.protocols.sdi12_replies import (
    Promise,
    parse_identity,
    parse_promise,
    parse_service_request,
    parse_setting,
    parse_values,
)
from drivers.roles import Identity

BUS_LINE = LineSettings(1200, 7, "E")
ADAPTER_LINES = {"liudr": LineSettings(9600), "tekbox": LineSettings(19200)}
LIUDR_BOOT_S = 2.5
_CHARACTER_S = 10 / 1200
# The standard's least are 12 ms and 8.33 ms, which some sensors miss.
_BREAK_S = 0.020
_MARKING_S = 0.010
# The standard allows 87 ms for both; the rest is left for the USB adapter's delay.
_AWAKE_S = 0.030
_RESEND_S = 0.050
_UNPRINTABLE = bytes([*range(0x20), *range(0x7F, 0x100)])
_PATIENT_SENDS = 2
_ROUND = 3
_READS_WITHOUT_CRC = 3
# A promise of more may be noise, so it is not waited out before it has been tried to repeat it.
_LIKELY_PROMISE_S = 10.0


class Sdi12Options(Options):
    """The keys that say how to reach an SDI-12 sensor.

    `command_end` follows each command; by default only the Tekbox gets one, CR LF.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    adapter: Literal["direct", "uart", "liudr", "tekbox"] = "direct"
    address: str = Field("0", pattern=r"^[0-9A-Za-z]$")
    crc: bool = True
    command_end: Literal["", "\r", "\r\n"] | None = None

    def line_settings(self) -> LineSettings:
        return ADAPTER_LINES.get(self.adapter, BUS_LINE)


class _BusLine(Line):
    """The bus itself, where the host makes the break and the standard's retries.

    The first two sends each wait long, because a PC cannot be trusted to hear a reply within
    87 ms. Then come the standard's three rounds of a break and three quick sends, which reach a
    sensor that is slow to wake.
    """

    tries = _PATIENT_SENDS + 3 * _ROUND
    _silences = 0
    _awake_until = float("-inf")

    def _exchange(self, request: bytes, parse: Parser[T], timeout_s: float | None) -> T | None:
        if self._place_in_round() in (0, 1):
            timeout_s = len(request) * _CHARACTER_S + _RESEND_S
        answer = super()._exchange(request, parse, timeout_s)
        self._silences = 0 if self._received else (self._silences + 1) % self.tries
        if answer is not None:
            self._awake_until = self.clock.now() + _AWAKE_S
        return answer

    def send(self, request: bytes) -> None:
        awake = self.clock.now() < self._awake_until or self._place_in_round() in (1, 2)
        self._awake_until = float("-inf")
        if not awake:
            self.port.send_break(_BREAK_S)
            self.clock.sleep(_MARKING_S)
        super().send(request)

    def _without_echo(self, raw: bytes, echo: bytes) -> bytes:
        """A UART that hears the break gives a NUL for it, and some add a byte for either edge."""
        after_break = raw.lstrip(_UNPRINTABLE)
        if echo and after_break.startswith(echo):
            return after_break.removeprefix(echo)
        return re.sub(rb"\A[\0\x7f]*\0", b"", raw)

    def _place_in_round(self) -> int | None:
        quick_sends = self._silences - _PATIENT_SENDS
        return quick_sends % _ROUND if quick_sends >= 0 else None


class Sdi12:
    """One sensor. `advice` says what to try when it is silent.

    While a sensor that never `requests_service` measures, the bus is left free for others.
    """

    def __init__(
        self,
        port: Port,
        clock: Clock,
        options: Sdi12Options,
        advice: str,
        *,
        requests_service: bool = True,
    ) -> None:
        self._requests_service = requests_service
        self._options = options
        self._address = options.address
        if options.adapter in ADAPTER_LINES:
            # An adapter passes a reply on only when it has all of it.
            self._line = Line(port, clock, timeout_s=1.0, advice=advice)
        else:
            self._line = _BusLine(port, clock, timeout_s=0.5, gap_s=_RESEND_S, advice=advice)
        default_end = "\r\n" if options.adapter == "tekbox" else ""
        self._end = default_end if options.command_end is None else options.command_end
        self._promises: dict[bytes, Promise] = {}
        self._held: Numbers = ()
        self._is_identified = self._promise_is_owed = False

    def identify(self) -> Identity:
        if self._options.adapter == "liudr":
            self._line.clock.sleep(LIUDR_BOOT_S)  # opening its port restarts it
        identity = self._line.identify(self._command("I"), partial(parse_identity, self._address))
        self._is_identified = True
        return identity

    def setting(self, name: str, choices: int) -> int:
        """Read a setting of one digit with an extended command."""
        parse = partial(parse_setting, self._address, choices)
        return self._line.confirm(self._command(name), parse)

    def optional_setting(self, name: str, choices: int) -> int | None:
        parse = partial(parse_setting, self._address, choices)
        return self._line.inquire(self._command(name), parse)

    def measure(self, group: int = 0, concurrent: bool = False) -> Numbers:
        """Measure with M, MC, C or CC, and fetch the values.

        The reply to those has no CRC, so it counts only if it is like one heard before.
        """
        letters = ("C" if concurrent else "M") + ("C" if self._options.crc else "")
        command = self._command(f"{letters}{group or ''}")
        parse = partial(parse_promise, self._address, concurrent)
        held, self._held = self._held, ()
        # A late promise could hide that the command was lost, and then the old values come again.
        suspect = held if self._promise_is_owed else ()
        heard: list[Promise | None] = []
        self._line.catch_up(command)
        for _ in range(self._line.tries):
            promise = self._line.exchange(command, parse)
            self._promise_is_owed |= promise is None
            usual = self._promises.get(command)
            if promise and (sure := self._borne_out(command, promise, heard)):
                values = self._collect(sure, concurrent)
                if values == suspect:
                    values = suspect = ()
            elif usual and held:
                values = self._salvage(usual, concurrent, held)
            else:
                values = ()
                self._let_finish(usual or promise, heard, concurrent)
            if values:
                self._held = values
                return values
            heard.append(promise)
        if heard[-1] is None:
            raise self._line.no_reply(command)
        raise NotAReading(
            f"{self._line.port.name}: the sensor accepts {command.decode('ascii').strip()} but "
            "then has no values. Check its supply; if it knows no CRC, set crc = false."
        )

    def _borne_out(
        self, command: bytes, promise: Promise, heard: list[Promise | None]
    ) -> Promise | None:
        """With the longer of the two times, for a sensor need not always take the same."""
        usual = self._promises.get(command)
        if usual and usual.values == promise.values and promise.seconds <= 2 * usual.seconds:
            return max(usual, promise)
        for other in filter(None, heard):
            shorter, longer = sorted((other, promise))
            if other.values == promise.values and longer.seconds <= 2 * shorter.seconds:
                self._promises[command] = longer
                return longer
        return None

    def _let_finish(
        self, promise: Promise | None, heard: list[Promise | None], concurrent: bool
    ) -> None:
        """A new command should abort a measurement, but some sensors are deaf until it is over."""
        if promise:
            self._wait(min(promise.seconds, _LIKELY_PROMISE_S), concurrent)
        elif heard and heard[-1]:
            self._wait(heard[-1].seconds, concurrent)
        elif self._is_identified:
            self._wait(1, concurrent)

    def _wait(self, seconds: float, concurrent: bool) -> None:
        if seconds and self._requests_service and not concurrent:
            self._line.listen(partial(parse_service_request, self._address), seconds)
        elif seconds:
            self._line.clock.sleep(seconds)

    def _salvage(self, usual: Promise, concurrent: bool, held: Numbers) -> Numbers:
        """The values of a measurement whose promise was lost, if they show that it was made.

        Measuring again would clear amounts and status bits that nobody has seen.
        """
        values = self._collect(usual, concurrent)
        return () if values == held[: len(values)] else values

    def _collect(self, promise: Promise, concurrent: bool) -> Numbers:
        """All the promised values, or none."""
        self._wait(promise.seconds, concurrent)
        values: Numbers = ()
        for page in range(10):
            if len(values) >= promise.values or not (more := self._page(page)):
                break
            values += more
        return values if len(values) == promise.values else ()

    def _page(self, page: int) -> Numbers:
        command = self._command(f"D{page}")
        parse = partial(parse_values, self._address, self._options.crc)
        if self._options.crc and (values := self._line.confirm(command, parse, 1)):
            return values
        # A bare address has no CRC either, and looks just like a service request.
        return self._line.confirm(command, parse, _READS_WITHOUT_CRC)

    def _command(self, body: str) -> bytes:
        return f"{self._address}{body}!{self._end}".encode("ascii")
