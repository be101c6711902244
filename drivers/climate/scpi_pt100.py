"""The driver for a four-wire Pt100 on a SCPI multimeter, such as the Keysight 34461A."""

from collections.abc import Iterator

from pydantic import PositiveFloat

from drivers.driver import Driver, Options
from drivers.errors import NotAReading, Refused, Restarted
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import Line, Numbers, lines, match
from drivers.roles import Identity
from drivers.search import Found, Question, SearchLine

_SEARCH_SETTINGS = (LineSettings(9600), LineSettings(19200), LineSettings(115200))
_SPREAD_C = 0.005
_PT100_RANGE_C = (-200, 850)


def parse_identity(frame: bytes) -> Identity:
    found = match(",".join([r"([ -+\--~]+)"] * 2 + [r"([ -+\--~]*)"] * 2) + r"\r?", frame)
    return Identity(*(field.strip() for field in found.groups()))


def parse_no_error(frame: bytes) -> int:
    code, text = match(r'([+-]?\d{1,5}),"([ -~]*)"\r?', frame).groups()
    if int(code):
        raise Refused(f"the meter will not measure a Pt100: {text} ({code}).")
    return 0


def parse_function(frame: bytes) -> str:
    if (function := match(r'"([A-Z: ]+)"\r?', frame)[1]) != "TEMP":
        raise Restarted(f"the meter now measures {function}. It restarted, or its keys were used.")
    return function


def parse_temperature(frame: bytes) -> Numbers:
    celsius = float(match(r"[+-]\d\.\d{1,15}E[+-]\d\d\r?", frame)[0])
    if not _PT100_RANGE_C[0] <= celsius <= _PT100_RANGE_C[1]:
        raise NotAReading(f"overload ({celsius:g}). Check the probe's four wires.")
    return (celsius,)


class ScpiPt100Options(Options):
    r0_ohm: PositiveFloat = 100.0


def _find(line: SearchLine) -> Iterator[Found]:
    if identity := line.ask(b"*IDN?\n", parse_identity, lines(b"\n"), clear_with=b"\n"):
        yield Found(identity, note="It is taken for a multimeter with a Pt100.")


class ScpiPt100(Driver[ScpiPt100Options]):
    role = "water"
    options_model = ScpiPt100Options
    search_questions = (Question(_find, _SEARCH_SETTINGS, order=60, over_visa=True),)

    def __init__(self, port: Port, clock: Clock, options: ScpiPt100Options) -> None:
        super().__init__(port, clock, options)
        advice = "Check the resource name, and that the meter's LAN or USB interface is on."
        self._line = Line(port, clock, frames=lines(b"\n"), timeout_s=2.0, advice=advice)

    def connect(self) -> Identity:
        identity = self._line.identify(b"*IDN?\n", parse_identity)
        # Reading the error queue empties it, so a retry must repeat the commands as well.
        setup = (
            "*CLS\nCONF:TEMP FRTD,85\n"
            f"SENS:TEMP:TRAN:FRTD:RES {self.options.r0_ohm:.7g}\n"
            "SENS:TEMP:NPLC 10\nUNIT:TEMP C\nSYST:ERR?\n"
        )
        self._line.confirm(setup.encode("ascii"), parse_no_error, 2)
        return identity

    def read(self) -> float:
        # A reading names neither its unit nor its quantity: set the one and check the other.
        (celsius,) = self._line.median(b"UNIT:TEMP C\nREAD?\n", parse_temperature, _SPREAD_C)
        self._line.confirm(b"FUNC?\n", parse_function, 1)
        return celsius
