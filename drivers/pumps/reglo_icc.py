"""The driver for one channel of an Ismatec Reglo ICC, which pumps a volume at a rate.

Other drivers may have the other channels. So nothing is sent that would upset them, and since `E`
tells only whether any channel runs, its yes proves nothing: the channel's own events do.
"""

import re
from collections.abc import Iterator
from functools import partial

from pydantic import Field

from drivers.errors import NoReply, Refused, Restarted
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import SURE, Line, Parser, T, match
from drivers.pumps.base import CAUSE_UNKNOWN, Dose, DosingPump, PumpOptions
from drivers.pumps.reglo_events import ChannelEvents
from drivers.roles import Identity
from drivers.search import Found, Question, SearchLine

_RANGES_ML_MIN = {0.13: (0.002, 0.11), 1.02: (0.063, 6.3), 3.17: (0.35, 35.0)}
_VOLUME_AT_RATE = "O"
_CLOCKWISE = "J"
_CHANNELS = 4
_STOPS = 5
_CHECKS = 3
_SHORTEST_RESTART_S = 1.0
# Without an event a dose is judged by its time, with this much slack.
_EARLY_SHARE, _EARLY_S, _OVERDUE_S = 0.9, 1.0, 0.5
# "Dose done" before this share of the time is an older dose's, or a neighbour's that was spoiled.
_DONE_SHARE = 0.99
_CAUSES = {"C": "its cycle count is 0", "R": "the rate is too high", "V": "the volume is too high"}


def frames(received: bytes) -> list[bytes]:
    """Data lines, and status bytes, which have no terminator."""
    *ended, rest = received.replace(b"\0", b"").split(b"\r\n")
    if rest.strip(b"*#+-"):
        return ended
    return ended + [bytes([status]) for status in rest]


def number(value: float) -> str:
    """Four digits with a point implied after the first, then the exponent."""
    digits, exponent = f"{value:.3e}".split("e")
    return f"{digits.replace('.', '')}{int(exponent):+d}"


def parse_status(expected: str, frame: bytes) -> str:
    return match(f"[{re.escape(expected)}]", frame)[0]


def parse_done(frame: bytes) -> str:
    _heed_refusal(frame)
    return parse_status("*", frame)


def parse_number(frame: bytes) -> float:
    _heed_refusal(frame)
    found = match(r"(\d)(\d{3})E([+-]\d)", frame)
    return float(f"{found[1]}.{found[2]}e{found[3]}")


def parse_text(pattern: str, frame: bytes) -> str:
    _heed_refusal(frame)
    return match(pattern, frame)[1]


parse_model = partial(parse_text, r"(REGLO ICC [ -~]+)")
parse_serial = partial(parse_text, r" *(\w[ -~]*?) *")
parse_bore = partial(parse_text, r"(\d\.\d\d)(?: mm)?")
parse_switch = partial(parse_text, r"([01])")
parse_cause = partial(parse_text, r"([CRV])(?: [ -~]*)?")


def _heed_refusal(frame: bytes) -> None:
    if frame == b"#":
        raise Refused("the pump refuses a setting. Check `channel`, `bore_mm` and the rate.")


class RegloIccOptions(PumpOptions):
    channel: int = Field(1, ge=1, le=_CHANNELS)
    bore_mm: float = Field(3.17, ge=0.13, le=3.17)

    def maker_range_ml_min(self) -> tuple[float, float]:
        if self.bore_mm not in _RANGES_ML_MIN:
            raise ValueError(f"give min_ml_min and max_ml_min for a bore of {self.bore_mm:g} mm")
        return _RANGES_ML_MIN[self.bore_mm]


def _find(line: SearchLine) -> Iterator[Found]:
    """Ask for the model, and for the bore: setting another would discard the calibration."""

    def text(request: bytes, parse: Parser[str]) -> str:
        return line.ask(request, parse, frames) or ""

    if description := text(b"1#\r", parse_model):
        serial, bore = text(b"1xS\r", parse_serial), text(b"1+\r", parse_bore)
        identity = Identity("Ismatec", "REGLO ICC", serial, description.removeprefix("REGLO ICC "))
        note = "Check the bore against the tube; it is that of channel 1."
        yield Found(identity, {"bore_mm": float(bore)} if bore else {}, note)


class RegloIcc(DosingPump[RegloIccOptions]):
    options_model = RegloIccOptions
    announcements = rb"\^[ -~]*\r\n"
    pump_channels = _CHANNELS
    search_questions = (Question(_find, [LineSettings(9600)], order=10),)

    def __init__(self, port: Port, clock: Clock, options: RegloIccOptions) -> None:
        super().__init__(port, clock, options)
        advice = "Check the power, the cable, `channel`, and that the pump's address is 1."
        self._events = ChannelEvents(port, clock, options.channel)
        self._line = Line(self._events, clock, frames=frames, timeout_s=0.5, advice=advice)
        self._restarted = self._tells_events = False
        self._due_s = 0.0
        self._an_end_is_unsaid = False

    def connect(self) -> Identity:
        self._tells_events = False
        try:
            self._address_channels()
        except NoReply:
            self._line.send(self._request("I"))  # it may hear, though it is not heard
            raise
        self.stop()
        # Pump-wide questions go to address 1, which answers with or without channel addressing.
        if description := self._line.inquire(b"1#\r", parse_model):
            self._line.set_fence(b"1#\r", parse_model, description)
        serial = self._line.inquire(self._request("xS"), parse_serial)
        self._tells_events = self._line.inquire(b"1xE1\r", parse_done) is not None
        # Setting the bore discards the pump's calibration, so leave a right one alone.
        bore = f"{self.options.bore_mm:.2f}"
        if self._ask("+", parse_bore) != bore:
            self._do(f"+0{bore.replace('.', '')}")
        self._do(_VOLUME_AT_RATE)
        self._restarted = False
        firmware = (description or "").removeprefix("REGLO ICC ")
        return Identity("Ismatec", "REGLO ICC", serial or "", firmware)

    def _program(self, dose: Dose) -> Dose:
        self._address_channels()
        self._do("I")  # it may have been started by its keys
        self._do("xf1")
        self._do(_CLOCKWISE)
        self._line.ask(self._request(f"v{number(dose.volume_ml)}"), parse_number)
        self._line.ask(self._request(f"f{number(dose.rate_ml_min)}"), parse_number)
        held = Dose(self._ask("v", parse_number, 2), self._ask("f", parse_number, 2))
        # Last of all, and again if that took long enough for a restart to hide in it.
        for _ in range(_CHECKS):
            began_s = self.clock.now()
            self._check_settings()
            if self.clock.now() - began_s < _SHORTEST_RESTART_S:
                break
        return held

    def _start(self) -> bool:
        assert self._dose is not None
        # The last dose's "done" may yet come, and must not cut this one short.
        self._an_end_is_unsaid |= self._due_s > 0 and not self._events.has_ended
        self._events.forget()
        status = self._line.exchange(self._request("H"), partial(parse_status, "*#-"))
        self._due_s = self.clock.now() + self._dose.seconds
        if status != "*" and self._any_channel_runs() and not self._has_started(status):
            self._do("I")
            self._dose = None
        return status is not None

    def _has_started(self, status: str | None) -> bool:
        """Of a start that was not acknowledged, while this channel or another runs."""
        events = self._events
        if events.await_pumping() or events.has_ended:
            return True
        return status is None and not events.neighbour_pumps

    def _why_not_started(self) -> str:
        self._check_settings()
        if self._events.fault:
            return self._events.fault
        cause = self._line.inquire(self._request("xe"), parse_cause)
        return f"It says that {_CAUSES[cause]}." if cause else "Look at its display."

    def _moving(self) -> bool:
        if not self._any_channel_runs() or self._dose is None:
            return False
        if self._seems_to_run(self._dose):
            return True
        self._do("I")  # events have no checksum, so make sure
        return False

    def _seems_to_run(self, dose: Dose) -> bool:
        events, now_s = self._events, self.clock.now()
        if events.fault or events.reports_of_rest >= SURE:
            return False
        early_s = 0.0 if self._an_end_is_unsaid else (1 - _DONE_SHARE) * dose.seconds
        if events.has_ended and now_s >= self._due_s - early_s:
            return False
        return now_s < self._due_s + _OVERDUE_S or (events.pumps and not events.neighbour_pumps)

    def _why_short(self, dose: Dose) -> str:
        ran_s = self.clock.now() - self._started_s
        self._check_settings()
        is_early = ran_s < _EARLY_SHARE * dose.seconds - _EARLY_S
        return self._events.fault or (CAUSE_UNKNOWN if is_early else "")

    def _halt(self) -> bool:
        self._line.interrupt(self._request("I"), parse_done)
        self._address_channels()
        for _ in range(_STOPS):
            status = self._ask("I", partial(parse_status, "*#"), 2)
            if not self._any_channel_runs(SURE):
                return True
            self._events.forget()
            if status == "*" and not self._events.await_pumping():
                return True
        return False

    def _any_channel_runs(self, times: int = 2) -> bool:
        return self._ask("E", partial(parse_status, "+-"), times) == "+"

    def _check_settings(self) -> None:
        """Any other mode than ours may run for ever. Events that are off show a restart."""
        self._address_channels()
        if self._tells_events:
            self._restarted |= self._line.confirm(b"1xE\r", parse_switch, 2) == "0"
        self._restarted |= self._ask("xM", partial(parse_text, "([A-Z])"), 2) != _VOLUME_AT_RATE
        if self._restarted:
            raise Restarted(
                f"{self.port.name}: the pump has lost its settings. "
                "It restarted, or its keys were used."
            )

    def _address_channels(self) -> None:
        """Without this, which a restart may undo, H and I would reach every channel."""
        self._line.confirm(b"1~1\r", parse_done, 2)

    def _do(self, command: str) -> None:
        self._ask(command, parse_done, 2)

    def _ask(self, command: str, parse: Parser[T], times: int = SURE) -> T:
        return self._line.confirm(self._request(command), parse, times)

    def _request(self, command: str) -> bytes:
        return f"{self.options.channel}{command}\r".encode("ascii")
