"""The driver for balances that speak Sartorius's SBI, in lines of 16 or 22 characters."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from drivers.balances.base import POLL_S, BalanceOptions, Busy, PolledBalance, Weighing
from drivers.errors import Garbled, NoReply, NotAReading, Refused
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import Line, match
from drivers.roles import Identity
from drivers.search import Found, Question, SearchLine

_PRINT = b"\x1bP\r\n"
_MODEL_SERIAL_FIRMWARE = (b"\x1bx1_\r\n", b"\x1bx2_\r\n", b"\x1bx3_\r\n")
_SEARCH_SETTINGS = (
    LineSettings(9600, 8, "O"),
    LineSettings(1200, 7, "O"),
    LineSettings(9600, 7, "O"),
    LineSettings(9600),
    LineSettings(19200),
)
_ADJUSTMENT_BEGINS_S = 15.0
# Only the whole line will do: one that lost its start may have lost a minus.
_WEIGHT = r"(?: *(?:N|G|G#|N1) *)?([-+ ]) *(\d[\d\[\]]{0,8}(?:[.,][\d\[\]]{0,9})?) *([A-Za-z%/]*) *"
_WIDTHS = (14, 20)
# No other unit comes this close to the gram.
_SAME_UNIT = 0.25
_TROUBLES = (
    (r"High|H|HH|ERR +0?55", NotAReading, "overload."),
    (r"Low|L|LL|ERR +0?54", NotAReading, "underload. Is the pan on?"),
    (r"Cal\. ?(?:Ext|Int)\.?|C|-{2,}", Busy, "the balance is busy adjusting."),
    (r"OFF", NotAReading, "the balance is in standby. Switch it on."),
    (r"ERR +\d+|(?:APP|DIS|PRT)\.ERR[ \d]*", NotAReading, "the balance reports {}."),
)


class Printed(NamedTuple):
    """One weight line.

    `point_at` is the column of the decimal point, which a blank last digit does not move.
    """

    grams: float
    at_rest: float
    decimals: float
    point_at: float


def parse_weighing(frame: bytes) -> Printed:
    """The reply to ESC P. A blank unit is the only sign of a moving load."""
    words = match(r"(?:Stat)?([ -~]*)", frame)[1].strip()
    for pattern, error, message in _TROUBLES:
        if re.fullmatch(pattern, words, re.IGNORECASE):
            raise error(message.format(words))
    found = match(_WEIGHT, frame)
    sign, digits, unit = found.groups()
    digits = digits.replace(",", ".")
    if unit not in ("g", ""):
        raise Refused(f"the balance weighs in {unit}. Set its unit to g.")
    # Digits that are not verified for trade come in brackets.
    number = re.sub(r"\[(\d*\.?\d+)\]$", r"\1", digits)
    if len(frame) not in _WIDTHS or not re.fullmatch(r"\d+(\.\d*)?", number):
        raise Garbled("not a whole weight line")
    point_at = found.start(2) + len(digits.partition(".")[0]) - len(frame)
    decimals = len(number.partition(".")[2])
    return Printed(float(sign.strip() + number), unit == "g", decimals, point_at)


def parse_text(frame: bytes) -> str:
    """The reply to ESC x1_, x2_ or x3_, without its label. A printed weight is none."""
    text = match(r" *(?:(?:SerNo\.|Model|Type) +)?([!-~](?:[ -~]*[!-~])?) *", frame)[1]
    if re.match(r"Stat|(?:(?:N|G|G#|N1|T) +)?[-+]|.*\d[.,]\d+(?: +[a-z]{1,3})?$(?<=[a-z])", text):
        raise Garbled("a weight or a status")
    if len(frame) in _WIDTHS and re.fullmatch(r"(?:[NGT][#1]? +)?\d+[.,]\d+", text):
        raise Garbled("a moving weight")
    return text


class SbiOptions(BalanceOptions):
    def line_settings(self) -> LineSettings:
        return LineSettings(9600, 8, "O", handshake="rtscts")


def _find(line: SearchLine) -> Iterator[Found]:
    """Ask for the model. ESC P would turn automatic printing on or off."""

    def parse(frame: bytes) -> str:
        # Other instruments answer what they do not understand with `ES`, or with words.
        if len(text := parse_text(frame)) < 4 or not any(map(str.isdigit, text)):
            raise Garbled("no model or number")
        return text

    def text(number: int) -> str:
        return line.ask(b"\x1bx%d_\r\n" % number, parse, clear_with=b"\r\n") or ""

    if (model := text(1)) and (serial := text(2)) != model:
        identity = Identity("Sartorius", model, serial, text(3))
        yield Found(identity, note="Give capacity and resolution from its plate.")


class Sbi(PolledBalance):
    options_model = SbiOptions
    search_questions = (Question(_find, _SEARCH_SETTINGS, order=80),)

    def __init__(self, port: Port, clock: Clock, options: BalanceOptions) -> None:
        super().__init__(port, clock, options)
        advice = "Check the cable, the line settings, and that the menu selects SBI, not xBPI."
        self._line = Line(port, clock, advice=advice)
        self._in_grams: Printed | None = None
        self._known_request = b""

    def connect(self) -> Identity:
        told = []
        self._known_request = b""
        for request in _MODEL_SERIAL_FIRMWARE:
            told.append(text := self._line.inquire(request, parse_text) or "")
            if text and not self._known_request:
                self._known_request = request
                self._line.set_fence(request, parse_text, text)
        self._start_afresh()
        self._in_grams = None
        with suppress(NotAReading, Refused):  # the first reading will say so
            self._weigh()
        return Identity("Sartorius", *told)

    def _weigh(self) -> Weighing:
        try:
            printed = Printed(*self._line.median(_PRINT, parse_weighing, self._spread_g))
        except Refused:
            self._in_grams = None
            raise
        except NoReply:
            if not self._known_request:
                raise
            self._line.ask(self._known_request, parse_text)
            raise Busy(
                f"{self.port.name}: the balance answers but prints no weight. "
                "Set it to print without stability, and turn automatic printing off."
            ) from None
        if not (printed.at_rest or self._is_still_in_grams(printed)):
            raise Busy(f"{self.port.name}: the load has not been at rest, so its unit is unknown.")
        self._in_grams = printed
        return Weighing(printed.grams, printed.at_rest, printed.decimals)

    def _is_still_in_grams(self, moving: Printed) -> bool:
        """A moving load comes without its unit. Another unit moves the point, as may a range."""
        if (last := self._in_grams) is None:
            return False
        changed_range = abs(moving.decimals - last.decimals) == 1 and math.isclose(
            moving.grams, last.grams, rel_tol=_SAME_UNIT
        )
        return moving.point_at == last.point_at or changed_range

    def _run_adjustment(self) -> None:
        # ESC Z is never acknowledged; only a pause in the weights shows that it took effect.
        self._line.send(b"\x1bZ\r\n")
        deadline = self.clock.now() + _ADJUSTMENT_BEGINS_S
        while self.clock.now() < deadline:
            try:
                self._weigh()
            except Busy:
                return
            self.clock.sleep(POLL_S)
        raise Refused(f"{self.port.name}: the balance did not adjust. Has it a built-in weight?")
