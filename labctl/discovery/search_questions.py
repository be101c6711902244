"""For each family of instruments: a question that changes and moves nothing, and its answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from string import ascii_letters, digits
from typing import Any

from drivers.balances import mt_sics, sbi
from drivers.climate import hygroclip2, scpi_pt100, vaisala
from drivers.errors import Garbled
from drivers.gauges.pluvio2_ascii import parse_nameplate
from drivers.ports import LineSettings
from drivers.protocols import new_era_packets as packets
from drivers.protocols.line import Framing, Parser, lines, match
from drivers.protocols.sdi12_replies import parse_identity
from drivers.pumps import reglo_icc
from drivers.roles import Identity
from labctl.discovery.search_line import Enquiry

_NEW_ERA_ADDRESSES = range(4)
_PERISTALTIC = "NE9"


@dataclass(frozen=True)
class Answer:
    """`options` are keys of the bench file. `note` says what could not be asked."""

    driver: str
    identity: Identity
    options: dict[str, Any] = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True)
class Family:
    """`lines` has the factory's settings first."""

    ask: Callable[[Enquiry], Iterator[Answer]]
    lines: tuple[LineSettings, ...]


def _sdi12(adapter: str, enquiry: Enquiry) -> Iterator[Answer]:
    """Several sensors garble each other's reply to `?!`, so each address is asked as well."""
    end = b"\r\n" if adapter == "tekbox" else b""
    ask = partial(enquiry.ask, wakes=adapter == "direct")
    if adapter == "liudr":
        enquiry.wait_until_open_for(2.5)
    # The first command may only serve to end what other questions have left half said.
    for _ in range(2):
        alone = ask(b"?!" + end, lambda frame: match("[0-9A-Za-z]", frame)[0], clears=False)
        if enquiry.heard:
            break
    is_clean = alone is not None and enquiry.heard.count(b"\n") == 1
    if not enquiry.heard or (alone is None and not enquiry.is_thorough):
        return
    if adapter == "direct" and enquiry.has_echoed:
        adapter = "uart"
    others = digits if is_clean else digits + ascii_letters
    for address in dict.fromkeys((alone or "") + others):
        request = f"{address}I!".encode() + end
        if identity := ask(request, partial(parse_identity, address), clears=False):
            yield _sdi12_gauge(identity, {"adapter": adapter, "address": address})


def _sdi12_gauge(identity: Identity, options: dict[str, Any]) -> Answer:
    if identity.model == "PLUV2S":
        return Answer("pluvio2", identity, options | {"model": "S"})
    if identity.model.startswith("PLUV2"):
        return Answer("pluvio2", identity, options, "It cannot say its model: read its plate.")
    if identity.maker.upper().startswith("LMGMBH"):
        return Answer("rain-e", identity, options, "It cannot say its model: read its plate.")
    return Answer("sdi12", identity, options, "Say what it reads, and give its orifice.")


def _pluvio2_ascii(enquiry: Enquiry) -> Iterator[Answer]:
    if plate := enquiry.ask(b"I\r", parse_nameplate):
        identity = Identity("OTT HACH", "PLUV2", plate.serial, plate.firmware)
        if plate.area_cm2 == 400:
            yield Answer("pluvio2-ascii", identity, {"model": "L400"})
        else:
            note = "Its orifice is 200 cm². If its plate says S, change the model."
            yield Answer("pluvio2-ascii", identity, {"model": "L200"}, note)


def _mt_sics(enquiry: Enquiry) -> Iterator[Answer]:
    """Not `@`, which cancels what the balance is doing."""

    def text(command: str) -> str:
        request = f"{command}\r\n".encode()
        return enquiry.ask(request, partial(mt_sics.parse_text, command), ends=b"\r\n") or ""

    if serial := text("I4"):
        model, *capacity = text("I2").rsplit(maxsplit=2) or [""]
        options: dict[str, Any] = {}
        if capacity[1:] == ["g"] and capacity[0].replace(".", "", 1).isdecimal():
            decimals = len(capacity[0].partition(".")[2])
            options = {"capacity_g": float(capacity[0]), "resolution_g": 10.0**-decimals}
        identity = Identity("Mettler Toledo", model, serial, text("I3"))
        yield Answer(
            "mt-sics", identity, options, "Compare capacity and resolution with its plate."
        )


def _sbi(enquiry: Enquiry) -> Iterator[Answer]:
    """Not ESC P, which turns automatic printing on or off."""

    def parse(frame: bytes) -> str:
        # Others answer what they do not understand with `ES`, or with words.
        if len(text := sbi.parse_text(frame)) < 4 or not any(map(str.isdigit, text)):
            raise Garbled("no model or number")
        return text

    def text(number: int) -> str:
        return enquiry.ask(b"\x1bx%d_\r\n" % number, parse, ends=b"\r\n") or ""

    if (model := text(1)) and (serial := text(2)) != model:
        identity = Identity("Sartorius", model, serial, text(3))
        yield Answer("sbi", identity, note="Give capacity and resolution from its plate.")


def _reglo(enquiry: Enquiry) -> Iterator[Answer]:
    """The bore is asked for, since setting another would discard the pump's calibration."""

    def text(request: bytes, parse: Parser[str]) -> str:
        return enquiry.ask(request, parse, reglo_icc.frames) or ""

    if description := text(b"1#\r", reglo_icc.parse_model):
        serial, bore = text(b"1xS\r", reglo_icc.parse_serial), text(b"1+\r", reglo_icc.parse_bore)
        identity = Identity("Ismatec", "REGLO ICC", serial, description.removeprefix("REGLO ICC "))
        note = "Check the bore against the tube; it is that of channel 1."
        yield Answer("reglo-icc", identity, {"bore_mm": float(bore)} if bore else {}, note)


def _new_era(enquiry: Enquiry) -> Iterator[Answer]:
    """A framed question is understood in either mode, and answered in the one in force."""
    plain: Framing = lines(b"\x03")

    def frames(received: bytes) -> list[bytes]:
        return packets.frames(received) or [each.lstrip(b"\x02") for each in plain(received)]

    def query(address: int, command: str) -> str:
        request = packets.packet(f"{address}{command}".encode())
        parse = partial(packets.parse_reply, address)
        reply = enquiry.ask(request, parse, frames, clears=False)
        return reply.data if reply else ""

    for address in _NEW_ERA_ADDRESSES if enquiry.is_thorough else (0,):
        if (version := query(address, "VER")).startswith("NE"):
            model, _, firmware = version.partition("V")
            identity, options = Identity("New Era", model, firmware=firmware), {"address": address}
            if model.startswith(_PERISTALTIC):
                yield Answer("new-era-peristaltic", identity, options, "Give its range of flow.")
            else:
                bore = query(address, "DIA")
                known = {"bore_mm": float(bore)} if bore.replace(".", "", 1).isdecimal() else {}
                yield Answer("new-era-syringe", identity, options | known, "Check the syringe.")


def _vaisala(enquiry: Enquiry) -> Iterator[Answer]:
    """`??` is answered in POLL mode too."""
    for request in (b"?\r", b"??\r") if enquiry.is_thorough else (b"?\r",):
        if identity := enquiry.ask(request, vaisala.parse_listing, lambda listing: [listing]):
            driver = "ptb330" if identity.model.startswith("PTB") else "ptu300"
            is_polled = request == b"??\r"
            yield Answer(driver, identity, note="It is in POLL mode: give its address." * is_polled)
            return


def _hygroclip(enquiry: Enquiry) -> Iterator[Answer]:
    if identity := enquiry.ask(b"{F99RDD}\r", hygroclip2.parse_identity, lines(b"\r")):
        yield Answer("hygroclip2", identity)


def _scpi(enquiry: Enquiry) -> Iterator[Answer]:
    if identity := enquiry.ask(b"*IDN?\n", scpi_pt100.parse_identity, lines(b"\n"), ends=b"\n"):
        yield Answer("scpi-pt100", identity, note="It is taken for a multimeter with a Pt100.")


def _plain(*bauds: int) -> tuple[LineSettings, ...]:
    return tuple(map(LineSettings, bauds))


_SBI_LINES = tuple(
    LineSettings(baud, bits, "O") for baud, bits in ((9600, 8), (1200, 7), (9600, 7))
)
SCPI = Family(_scpi, _plain(9600, 19200, 115200))
# The pumps come first, so that a pump hears nothing but its own questions at its usual settings.
FAMILIES = (
    Family(_reglo, _plain(9600)),
    Family(_new_era, _plain(19200, 9600, 2400, 1200)),
    Family(_mt_sics, (*_plain(9600, 19200, 38400, 4800), LineSettings(2400, 7, "E"))),
    Family(partial(_sdi12, "direct"), (LineSettings(1200, 7, "E"),)),
    Family(
        _vaisala, (LineSettings(4800, 7, "E"), LineSettings(9600, 7, "E"), *_plain(9600, 19200))
    ),
    SCPI,
    Family(_hygroclip, _plain(19200)),
    Family(_sbi, (*_SBI_LINES, *_plain(9600, 19200))),
    Family(_pluvio2_ascii, _plain(9600, 19200)),
    Family(partial(_sdi12, "liudr"), _plain(9600)),
    Family(partial(_sdi12, "tekbox"), _plain(19200)),
)
