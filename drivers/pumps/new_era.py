"""The drivers for New Era syringe and peristaltic pumps.

They always use safe mode, in which the pump's watchdog stops it if the PC fails.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from pydantic import Field, PositiveFloat

from drivers.errors import Garbled, NoReply, Refused, Restarted
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols import new_era_packets as packets
from drivers.protocols.line import Line, Parser, lines
from drivers.protocols.new_era_packets import Reply, number
from drivers.pumps.base import CAUSE_UNKNOWN, Dose, DosingPump, PumpOptions, about
from drivers.roles import Identity, PumpFacts
from drivers.search import Found, Question, SearchLine

_PLUNGER_CM_MIN = (0.004205 / 60, 5.1005)
_MOVING = "IWTUX"  # a timed pause and a wait for a trigger both end in more pumping
_REPEATS = 6
_SEARCH_ADDRESSES = range(4)
_PERISTALTIC = "NE9"
_ALARMS = {
    "S": "its motor stalled. Look for a blocked line or an empty syringe.",
    "T": "its watchdog stopped the dose, because it heard nothing for too long.",
    "E": "it reports an error in its program.",
    "O": "it reports a phase out of range.",
}
_ERRORS = {
    "?": "it does not know the command",
    "?NA": "not possible now",
    "?OOR": "out of range",
    "?IGN": "ignored",
}


class NewEraOptions(PumpOptions):
    address: int = Field(0, ge=0, le=99)
    watchdog_s: int = Field(10, ge=1, le=255)

    def line_settings(self) -> LineSettings:
        return LineSettings(19200)


NewEraOptionsT = TypeVar("NewEraOptionsT", bound=NewEraOptions)


def _frames_in_either_mode(received: bytes) -> list[bytes]:
    return packets.frames(received) or [each.lstrip(b"\x02") for each in lines(b"\x03")(received)]


def _find(line: SearchLine) -> Iterator[Found]:
    """Ask for the version in a packet. A pump understands that in basic mode too."""

    def query(address: int, command: str) -> str:
        request = packets.packet(f"{address}{command}".encode())
        parse = partial(packets.parse_reply, address)
        reply = line.ask(request, parse, _frames_in_either_mode, clear_with=b"")
        return reply.data if reply else ""

    for address in _SEARCH_ADDRESSES if line.is_thorough else (0,):
        if (version := query(address, "VER")).startswith("NE"):
            model, _, firmware = version.partition("V")
            identity, options = Identity("New Era", model, firmware=firmware), {"address": address}
            if model.startswith(_PERISTALTIC):
                yield Found(identity, options, "Give its range of flow.")
            else:
                bore = query(address, "DIA")
                known = {"bore_mm": float(bore)} if bore.replace(".", "", 1).isdecimal() else {}
                yield Found(identity, options | known, "Check the syringe.")


def _recognise_peristaltic(found: Found) -> Found | None:
    return found if found.identity.model.startswith(_PERISTALTIC) else None


_QUESTION = Question(_find, [LineSettings(baud) for baud in (19200, 9600, 2400, 1200)], order=20)


class _PacketLine(Line):
    def no_reply(self, request: bytes) -> NoReply:
        """Name the command without its framing."""
        return super().no_reply(*packets.frames(request))


class NewEra(DosingPump[NewEraOptionsT]):
    def __init__(self, port: Port, clock: Clock, options: NewEraOptionsT) -> None:
        super().__init__(port, clock, options)
        self._line = _PacketLine(
            port,
            clock,
            frames=packets.frames,
            timeout_s=0.5,
            overhear=self._overhear,
            advice="Check the power, the cable, `baud` and `address`.",
        )
        self._parse = partial(packets.parse_reply, options.address)
        self._alarms: set[str] = set()
        self._power_on_alarm_is_owed_until = 0.0

    @property
    def facts(self) -> PumpFacts:
        return replace(super().facts, keep_alive_s=self.options.watchdog_s / 3)

    def connect(self) -> Identity:
        # Safe mode survives a power cut, and a framed command is understood in either mode.
        self._do(f"SAF{self.options.watchdog_s}")
        self._power_on_alarm_is_owed_until = self._line.late_replies_until()
        self.stop()
        model, _, firmware = self._version().partition("V")
        self._do("PF0")
        self._set_bore()
        self._alarms.clear()
        return Identity("New Era", model, firmware=firmware)

    def _version(self) -> str:
        request = self._packet("VER")
        parse = partial(packets.parse_version, self.options.address)
        if version := self._line.inquire(request, parse):
            self._line.set_fence(request, parse, version)
        return version or ""

    def _program(self, dose: Dose) -> Dose:
        self.stop()  # out of a pause, RUN would resume the dose before
        # Without the second phase, a program left in the pump would carry on after the dose.
        for command in ("PHN2", "FUNSTP", "PHN1", "FUNRAT", "DIRINF", "CLDINF"):
            self._do(command)
        with suppress(Refused):  # without this command the bore sets the unit, which is read back
            self._do("VOLML")
        self._do(f"VOL{number(dose.volume_ml)}")
        self._do(self._rate(dose.rate_ml_min))
        self._check_bore()
        if self._do("DIR", is_query=True) != "INF":
            raise self._refusal("it is set to withdraw. It was not started.")
        held = Dose(
            self._query("VOL", packets.parse_volume_ml),
            self._query("RAT", packets.parse_rate_ml_min),
        )
        self._heed_alarms()
        return held

    def _start(self) -> bool:
        return self._line.exchange(self._packet("RUN"), self._parse) is not None

    def _why_not_started(self) -> str:
        return "Look at its display."

    def _moving(self) -> bool:
        status = self._reply("").status
        if self._dose and status not in _MOVING:
            # Any stray reply to a setting says "stopped" as well.
            status = self._reply("", times=2).status
        if "R" in self._alarms and self.clock.now() < self._power_on_alarm_is_owed_until:
            # If it was a restart after all, the dose falls short.
            self._alarms.remove("R")
            self._power_on_alarm_is_owed_until = 0.0
        self._heed_alarms()
        return status in _MOVING

    def _why_short(self, dose: Dose) -> str:
        # An alarm is sent only once. If that reply was lost, this is how it shows.
        infused_ml = self._query("DIS", packets.parse_infused_ml)
        is_whole = infused_ml >= dose.volume_ml or about(infused_ml, dose.volume_ml)
        return "" if is_whole else CAUSE_UNKNOWN

    def _halt(self) -> bool:
        self._line.interrupt(self._packet("STP"), self._parse)
        # The first STP only pauses; the second forgets the dose.
        stopped = any(self._reply("STP", times=2).status == "S" for _ in range(_REPEATS))
        self._alarms &= {"R"}
        return stopped

    def _heed_alarms(self) -> None:
        if "R" in self._alarms:
            self._dose = None
            raise Restarted(f"{self.port.name}: the pump lost its power. Check its supply.")
        alarms, self._alarms = self._alarms, set()
        if self._dose is None:
            alarms.discard("T")  # the watchdog also runs out on a pump that stands still
        if alarms:
            self._dose = None
            raise self._refusal(_ALARMS.get(min(alarms), f"it reports alarm {min(alarms)}."))

    def _overhear(self, received: bytes) -> None:
        # In any framing, since a pump that was reset is back in basic mode.
        if b"%02dA?R" % self.options.address in received:
            self._alarms.add("R")
        for frame in packets.frames(received):
            with suppress(Garbled):
                if alarm := self._parse(frame).alarm:
                    self._alarms.add(alarm)

    def _query(self, command: str, parse: Parser[float]) -> float:
        data = self._do(command, is_query=True)
        try:
            return parse(data.encode("ascii"))
        except Garbled:
            raise self._refusal(f"it answers {command} with {data!r}. Check `driver`.") from None

    def _do(self, command: str, *, is_query: bool = False) -> str:
        data = self._reply(command, is_query=is_query).data
        if data.startswith("?"):
            raise self._refusal(f"it refuses {command}: {_ERRORS.get(data, data)}.")
        return data

    def _reply(self, command: str, *, is_query: bool = False, times: int = 1) -> Reply:
        """The reply to a command that may be repeated, as it is after an alarm or a bad packet."""
        parse = partial(packets.parse_reply_to, self.options.address, is_query)
        for _ in range(_REPEATS):
            reply = self._line.confirm(self._packet(command), parse, times)
            if not reply.alarm and reply.data != "?COM":
                return reply
        raise self._refusal(f"it keeps answering with {reply.data or 'alarm ' + reply.alarm}.")

    def _packet(self, command: str) -> bytes:
        return packets.packet(f"{self.options.address}{command}".encode("ascii"))

    def _rate(self, ml_min: float) -> str:
        return f"RAT{number(ml_min)}MM"

    @abstractmethod
    def _set_bore(self) -> None: ...

    def _check_bore(self) -> None:
        """Refuse a bore that has changed since `connect`, where that can be read."""


class SyringeOptions(NewEraOptions):
    bore_mm: float = Field(26.59, ge=0.1, le=50)
    syringe_ml: PositiveFloat = 60.0

    def maker_range_ml_min(self) -> tuple[float, float]:
        area_cm2 = math.pi * (self.bore_mm / 20) ** 2
        slowest, fastest = _PLUNGER_CM_MIN
        return area_cm2 * slowest, area_cm2 * fastest


class NewEraSyringe(NewEra[SyringeOptions]):
    options_model = SyringeOptions
    search_questions = (_QUESTION,)

    @property
    def facts(self) -> PumpFacts:
        return replace(super().facts, syringe_ml=self.options.syringe_ml)

    def _set_bore(self) -> None:
        self._do(f"DIA{number(self.options.bore_mm)}")

    def _check_bore(self) -> None:
        if not about(bore_mm := self._query("DIA", packets.parse_bore_mm), self.options.bore_mm):
            raise Restarted(f"{self.port.name}: the pump's bore has changed to {bore_mm:g} mm.")

    def _rate(self, ml_min: float) -> str:
        # By the hour, a slow rate keeps its four digits.
        return super()._rate(ml_min) if ml_min >= 1 else f"RAT{number(60 * ml_min)}MH"


class PeristalticOptions(NewEraOptions):
    """A peristaltic pump's keys in the bench file.

    Without `bore_mm`, the tube set in the pump's menu stays.
    """

    bore_mm: float | None = Field(None, ge=0.5, le=25)

    def maker_range_ml_min(self) -> tuple[float, float]:
        """Unknown, so all that the protocol can carry: the pump refuses the rest."""
        return 0.001, 9999.0


class NewEraPeristaltic(NewEra[PeristalticOptions]):
    options_model = PeristalticOptions
    search_questions = (replace(_QUESTION, recognise=_recognise_peristaltic),)

    def _set_bore(self) -> None:
        if self.options.bore_mm:
            self._do(f"DIA{Fraction(round(self.options.bore_mm / 25.4 * 32), 32)}")
