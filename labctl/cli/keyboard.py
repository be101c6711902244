"""Turns lines typed at the terminal, or piped in, into answers for a run."""

import os
import threading
from collections.abc import Callable, Iterator

from labctl.journal.events import Prompted
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import STOP, Answer, Prompt
from labctl.pc.standard_input import read_chunks

_STDIN = 0


class Keyboard:
    """Reads the operator's answers from standard input.

    At a terminal, what is typed while nothing is asked is dropped, so that a stray Enter answers no
    later question. Piped lines wait for their question.
    """

    def __init__(self, inbox: Inbox, tell: Callable[[str], None]) -> None:
        self._inbox = inbox
        self._tell = tell
        self._open: Prompted | None = None
        self._values: dict[str, float] = {}
        self._has_ended = False
        self._changed = threading.Condition()
        threading.Thread(target=self._listen, name="keyboard", daemon=True).start()

    def offer(self, prompted: Prompted | None) -> None:
        with self._changed:
            self._open, self._values = prompted, {}
            if prompted and (hint := self._hint(prompted)):
                self._tell(hint)
            self._stop_if_nobody_can_answer()
            self._changed.notify()

    def _listen(self) -> None:
        is_piped = not os.isatty(_STDIN)
        for line in _lines():
            with self._changed:
                if is_piped:
                    self._changed.wait_for(self._is_asked)
                if self._open:
                    self._take(self._open, line)
        with self._changed:
            self._has_ended = True
            self._stop_if_nobody_can_answer()

    def _is_asked(self) -> bool:
        return self._open is not None and self._open.needs_answer

    def _stop_if_nobody_can_answer(self) -> None:
        if self._has_ended and self._is_asked():
            self._inbox.stop("A question was asked, but the terminal's input has ended.")

    def _hint(self, prompted: Prompted) -> str:
        prompt = prompted.prompt
        if waiting := [field for field in prompt.fields if field.name not in self._values]:
            return f"{waiting[0].label} in {waiting[0].unit}?"
        if not prompt.choices:
            return ""
        first, *others = prompt.choices
        keys = f"Enter: {first}" + (f"; or type: {', '.join(others)}" if others else "")
        return f"[{keys}]" if prompted.needs_answer else f"[If you like, {keys}]"

    def _take(self, prompted: Prompted, line: str) -> None:
        try:
            answer = self._read(prompted.prompt, line)
        except ValueError as error:
            self._tell(str(error))
            answer = None
        if answer:
            self._open = None
            self._inbox.answer(prompted.number, answer)
        else:
            self._tell(self._hint(prompted))

    def _read(self, prompt: Prompt, line: str) -> Answer | None:
        """None while more is to be typed."""
        waiting = [field for field in prompt.fields if field.name not in self._values]
        if waiting and not (line.casefold() == STOP and STOP in prompt.choices):
            self._values[waiting[0].name] = waiting[0].read(line)
            is_all = len(waiting) == 1 and not prompt.choices
            return Answer(values=self._values) if is_all else None
        if not prompt.choices:
            return None
        return Answer(choice=_choice(prompt.choices, line), values=self._values)


def _choice(choices: tuple[str, ...], line: str) -> str:
    typed = line.casefold()
    if not typed:
        return choices[0]
    meant = [choice for choice in choices if choice.casefold() == typed] or [
        choice for choice in choices if choice.casefold().startswith(typed)
    ]
    if len(meant) != 1:
        raise ValueError(f"{line!r} is none of the choices.")
    return meant[0]


def _lines() -> Iterator[str]:
    rest = b""
    for chunk in read_chunks(_STDIN):
        *lines, rest = (rest[-4096:] + chunk).split(b"\n")
        yield from (line.decode(errors="replace").strip() for line in lines)
    if rest:
        yield rest.decode(errors="replace").strip()
