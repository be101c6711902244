"""The driver for the OTT Pluvio² in its RS-485 ASCII mode."""

from binascii import crc_hqx
from collections.abc import Iterator
from functools import partial
from typing import Literal, NamedTuple

from drivers.errors import Garbled, NoReply
from drivers.gauges.pluvio2 import Pluvio2, Pluvio2Options
from drivers.gauges.pluvio2_values import MODELS, Units
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import SURE, Line, Numbers, match
from drivers.roles import Identity
from drivers.search import Found, Question, SearchLine

_REPLY_S = 0.5
_REPEAT = b"RPT\r"
_VALUE = r"[+-]\d{1,7}(?:\.\d{1,4})?"
_FIELD = r"[ -:<-~]*"


class Nameplate(NamedTuple):
    serial: str
    firmware: str
    area_cm2: int
    intensity_unit: str

    @property
    def identity(self) -> Identity:
        return Identity("OTT HACH", "PLUV2", self.serial, self.firmware)


def parse_nameplate(frame: bytes) -> Nameplate:
    found = match(rf"({_FIELD});({_FIELD});(200|400);(mm|in|inch)/(min|h)(?:;[ -~]*)?", frame)
    length = "mm" if found[4] == "mm" else "inch"
    return Nameplate(found[1].strip(), found[2].strip(), int(found[3]), f"{length}/{found[5]}")


def parse_values(count: int, with_crc: bool, frame: bytes) -> Numbers:
    """The reply to M or E. The L ends its values with a separator; the S does not."""
    if with_crc:
        sent = match(r"(?s).*CRC([0-9A-F]{4});", frame)[1]
        frame = frame[: -len("CRC0000;")]
        if crc_hqx(frame, 0) != int(sent, 16):
            raise Garbled("wrong CRC")
    values = match(rf"({_VALUE}(?:;{_VALUE}){{{count - 1}}});?", frame)[1]
    return tuple(float(value) for value in values.split(";"))


class _RepeatingLine(Line):
    def catch_up(self, request: bytes) -> None:
        """After the fence, RPT would repeat that."""
        if request != _REPEAT:
            super().catch_up(request)


class Pluvio2AsciiOptions(Pluvio2Options):
    """The gauge's keys in the bench file.

    In this mode the gauge cannot be asked for its unit of temperature.
    """

    crc: bool = True
    temperature_unit: Literal["C", "F"] = "C"


def _find(line: SearchLine) -> Iterator[Found]:
    if plate := line.ask(b"I\r", parse_nameplate):
        if plate.area_cm2 == 400:
            yield Found(plate.identity, {"model": "L400"})
        else:
            note = "Its orifice is 200 cm². If its plate says S, change the model."
            yield Found(plate.identity, {"model": "L200"}, note)


class Pluvio2Ascii(Pluvio2[Pluvio2AsciiOptions]):
    options_model = Pluvio2AsciiOptions
    search_questions = (Question(_find, [LineSettings(9600), LineSettings(19200)], order=90),)

    def __init__(self, port: Port, clock: Clock, options: Pluvio2AsciiOptions) -> None:
        super().__init__(port, clock, options)
        advice = (
            "Check the supply, the wires and that the gauge is in ASCII mode. "
            "The Pluvio² is silent while its USB cable is in."
        )
        self._line = _RepeatingLine(port, clock, timeout_s=_REPLY_S, advice=advice)
        self._held: Numbers = ()
        self._measured_at_s = float("-inf")

    def _identify(self) -> Identity:
        plate = self._line.identify(b"I\r", parse_nameplate)
        if plate.area_cm2 != MODELS[self.options.model].area_cm2:
            raise self._wrong_model(f"that its orifice is {plate.area_cm2} cm²")
        return plate.identity

    def _ask_units(self) -> Units:
        plate = self._line.identify(b"I\r", parse_nameplate)
        return Units(plate.intensity_unit, self.options.temperature_unit == "F")

    def _measure(self) -> Numbers:
        command = b"ECRC;\r" if self.options.crc else b"E;\r"
        parse = partial(parse_values, 12, self.options.crc)
        held, self._held = self._held, ()
        if self.clock.now() < self._measured_at_s + _REPLY_S:
            self._line.discard(_REPLY_S)  # a second copy of the last reply would pass for the next
        self._line.catch_up(command)
        silences, unchanged = 0, held
        for _ in range(self._line.tries):
            trusted = self.options.crc and not self._line.doubt()
            values = self._line.exchange(command, parse)
            if values and not trusted:
                values = self._repeated()
                if values == unchanged:  # a late reply may have hidden that the command was lost
                    values = unchanged = ()
            elif not values and held:
                try:
                    values = self._salvage(held)
                except NoReply:
                    # Once is no fault: a gauge that has just restarted has nothing to repeat.
                    if (silences := silences + 1) > 1:
                        raise
            if values:
                self._held, self._measured_at_s = values, self.clock.now()
                return values
        raise self._line.no_reply(command)

    def _repeated(self) -> Numbers:
        parse = partial(parse_values, 12, self.options.crc)
        return self._line.confirm(_REPEAT, parse, 1 if self.options.crc else SURE)

    def _salvage(self, held: Numbers) -> Numbers:
        """If the command itself was lost, RPT gives the measurement before."""
        values = self._repeated()
        return () if values == held else values
