"""The driver for balances that speak Mettler Toledo's MT-SICS."""

from collections.abc import Iterator
from functools import partial

from drivers.balances.base import ADJUSTMENT_S, BalanceOptions, Busy, PolledBalance, Weighing
from drivers.errors import NotAReading, Refused
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import SURE, Line, match
from drivers.roles import Identity
from drivers.search import Found, Question, SearchLine

_SEARCH_SETTINGS = (*map(LineSettings, (9600, 19200, 38400, 4800)), LineSettings(2400, 7, "E"))


def parse_weighing(frame: bytes) -> Weighing:
    """The reply to SI."""
    if frame in (b"S +", b"S -"):
        raise NotAReading("overload." if frame == b"S +" else "underload. Is the pan on?")
    if frame == b"S I":
        raise Busy("the balance is busy.")
    if frame == b"EL":
        raise NotAReading("the balance cannot weigh now. Is it in standby, or in its menu?")
    status, shown = match(r"S ([SD]) +([ -~\xa0-\xff]+?) *", frame).groups()
    if shown.startswith("Error"):
        raise NotAReading(f"the balance reports {shown}. See its manual.")
    # Outside its fine range, a DeltaRange balance sends a space for the last decimal.
    number, unit = match(r"(-?[\d:.]+) {1,3}([!-~\xa0-\xff]+)", shown.encode("latin-1")).groups()
    if unit != "g":
        raise Refused(f"the balance weighs in {unit}. Set its unit to g.")
    decimals = match(r"-?\d{1,9}(?:\.(\d{0,8}))?", number.encode("ascii"))[1] or ""
    return Weighing(float(number), status == "S", len(decimals))


def parse_text(command: str, frame: bytes) -> str:
    """The reply to I2, I3 or I4; empty from a balance that lacks the command or will not say."""
    return match(rf'{command} A +"([ -~\xa0-\xff]*)" *|{command} [IL]|E[SL]', frame)[1] or ""


def parse_acknowledgement(command: str, frame: bytes) -> str:
    return match(rf"{command} [AIL]|E[SL]", frame)[0]


def parse_adjusted(frame: bytes) -> str:
    """The last reply to C3."""
    reply = parse_acknowledgement("C3", frame)
    if reply == "C3 I":
        raise Refused("the adjustment was broken off. Clear the pan and keep the balance still.")
    if reply != "C3 A":
        raise Refused("the balance has no built-in weight.")
    return reply


def _find(line: SearchLine) -> Iterator[Found]:
    """Ask for the serial number with I4. `@` would cancel what the balance is doing."""

    def text(command: str) -> str:
        request = f"{command}\r\n".encode()
        return line.ask(request, partial(parse_text, command), clear_with=b"\r\n") or ""

    if serial := text("I4"):
        model, *capacity = text("I2").rsplit(maxsplit=2) or [""]
        options = {}
        if capacity[1:] == ["g"] and capacity[0].replace(".", "", 1).isdecimal():
            decimals = len(capacity[0].partition(".")[2])
            options = {"capacity_g": float(capacity[0]), "resolution_g": 10.0**-decimals}
        identity = Identity("Mettler Toledo", model, serial, text("I3"))
        yield Found(identity, options, "Compare capacity and resolution with its plate.")


class MtSics(PolledBalance):
    search_questions = (Question(_find, _SEARCH_SETTINGS, order=30),)

    def __init__(self, port: Port, clock: Clock, options: BalanceOptions) -> None:
        super().__init__(port, clock, options)
        advice = "Check the cable, and that the balance's interface is set to MT-SICS (host)."
        self._line = Line(port, clock, timeout_s=2.0, overhear=self._overhear, advice=advice)
        self._serial_is_owed_until = 0.0

    def connect(self) -> Identity:
        self._line.ask(b"@\r\n", partial(parse_text, "I4"))
        serial = self._text("I4")
        self._serial_is_owed_until = self._line.late_replies_until()
        if description := self._text("I2"):
            self._line.set_fence(b"I2\r\n", partial(parse_text, "I2"), description)
        # I2 ends in the capacity and its unit, and the type before them may hold spaces.
        model = "".join(description.rsplit(maxsplit=2)[:1])
        identity = Identity("Mettler Toledo", model, serial, self._text("I3"))
        # Grams, and no tare. Not every balance has these, and each reading names its unit anyway.
        for command in ("M21 0 0", "TAC"):
            parse = partial(parse_acknowledgement, command[:3])
            any(self._line.exchange(f"{command}\r\n".encode("ascii"), parse) for _ in range(SURE))
        self._start_afresh()
        return identity

    def _text(self, command: str) -> str:
        request = f"{command}\r\n".encode("ascii")
        return self._line.inquire(request, partial(parse_text, command)) or ""

    def _weigh(self) -> Weighing:
        # Not S, whose silence for want of rest cannot be told from a lost reply for a minute.
        return Weighing(*self._line.median(b"SI\r\n", parse_weighing, self._spread_g))

    def _run_adjustment(self) -> None:
        self._line.ask(b"C3\r\n", parse_adjusted, ADJUSTMENT_S)

    def _overhear(self, received: bytes) -> None:
        if b'I4 A "' in received and self.clock.now() >= self._serial_is_owed_until:
            self._restarted = True
