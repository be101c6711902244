"""Finds the sensors on an SDI-12 bus. All SDI-12 drivers share these search questions."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from string import ascii_letters, digits

from drivers.protocols.line import match
from drivers.protocols.sdi12 import ADAPTER_LINES, BUS_LINE, LIUDR_BOOT_S
from drivers.protocols.sdi12_replies import parse_identity
from drivers.search import Found, Question, Recogniser, SearchLine


def _find_sensors(adapter: str, line: SearchLine) -> Iterator[Found]:
    """Ask `?!`, and then each address, because several sensors garble each other's reply."""
    end = b"\r\n" if adapter == "tekbox" else b""
    ask = partial(line.ask, clear_with=b"", send_break=adapter == "direct")
    if adapter == "liudr":
        line.wait_until_open_for(LIUDR_BOOT_S)
    # The first command may only end a half command that other questions have left.
    for _ in range(2):
        alone = ask(b"?!" + end, lambda frame: match("[0-9A-Za-z]", frame)[0])
        if line.heard:
            break
    is_clean = alone is not None and line.heard.count(b"\n") == 1
    if not line.heard or (alone is None and not line.is_thorough):
        return
    if adapter == "direct" and line.has_echoed:
        adapter = "uart"
    others = digits if is_clean else digits + ascii_letters
    for address in dict.fromkeys((alone or "") + others):
        if identity := ask(f"{address}I!".encode() + end, partial(parse_identity, address)):
            options = {"adapter": adapter, "address": address}
            yield Found(identity, options, "Say what it reads, and give its orifice.")


_QUESTIONS = (
    Question(partial(_find_sensors, "direct"), [BUS_LINE], order=40),
    Question(partial(_find_sensors, "liudr"), [ADAPTER_LINES["liudr"]], order=100),
    Question(partial(_find_sensors, "tekbox"), [ADAPTER_LINES["tekbox"]], order=110),
)


def sdi12_questions(recognise: Recogniser | None = None) -> tuple[Question, ...]:
    """One question for each kind of adapter. `recognise` picks out a driver's own sensors."""
    return tuple(replace(question, recognise=recognise) for question in _QUESTIONS)
