"""Sends requests over a port and reads the replies, with time-outs, retries and confirmation.

A parser takes one frame and does no I/O. It returns a value; or raises `Garbled` if the frame is
no reply to the request; or raises another `InstrumentError` for what the instrument said in place
of a value, such as an overload. Since noise can say that too, it is believed only when repeated.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from statistics import median_low
from typing import TypeVar

from drivers.errors import Garbled, InstrumentError, NoReply, Refused
from drivers.ports import Clock, Port
from drivers.protocols.late_replies import RECENT_S, LateReplies

T = TypeVar("T")
Parser = Callable[[bytes], T]
Framing = Callable[[bytes], list[bytes]]
Numbers = tuple[float, ...]

# Agreeing replies needed for free text. A dropped last character spoils every copy alike, so two
# that agree prove little.
SURE = 4
_MOST_ANSWERS = 40
_MOST_BYTES = 8192
_LONGEST_FRAME = 512
_LONGEST_REPLY_S = 4.0
_SETTLING_S = 0.5


def lines(ending: bytes) -> Framing:
    """Frames that end in `ending`, which is cut off, as is the NUL of a wire being released."""
    return lambda received: [frame.lstrip(b"\0") for frame in received.split(ending)[:-1]]


CRLF_LINES = lines(b"\r\n")


def match(pattern: str, frame: bytes) -> re.Match[str]:
    """Match the whole frame, or raise `Garbled`. Its length is bounded, and so is backtracking."""
    text = frame.decode("latin-1")
    if len(text) <= _LONGEST_FRAME and (found := re.fullmatch(pattern, text, re.ASCII)):
        return found
    raise Garbled(f"unexpected {shown(frame)}")


def shown(data: bytes) -> str:
    """Bytes as short, printable text for a message."""
    text = repr(data.strip(b"\r\n")[:60])[2:-1]
    return text + "..." if len(data) > 62 else text


class Line:
    """One instrument's side of a port. A call that is broken off leaves it fit for the next.

    `timeout_s` is how long a reply may take to begin, and `gap_s` how long it may stall.
    `pause_s` is the quiet wanted before a request. `overhear` gets all that arrives, asked for
    or not. `advice` ends the message when nothing usable comes.
    """

    tries = 9

    def __init__(
        self,
        port: Port,
        clock: Clock,
        *,
        frames: Framing = CRLF_LINES,
        timeout_s: float = 1.0,
        gap_s: float = 0.1,
        pause_s: float = 0.0,
        overhear: Callable[[bytes], None] = lambda _: None,
        advice: str = "Check the power, the cable and the line settings.",
    ) -> None:
        self.port = port
        self.clock = clock
        self._frames = frames
        self._timeout_s = timeout_s
        self._gap_s = gap_s
        self._pause_s = pause_s
        self._overhear = overhear
        self._advice = advice
        self._late = LateReplies()
        self._parse_fence: Parser[object] = bytes
        self._received = b""
        self._request = b""
        self._answered_at: float | None = None
        self._out_of_step = False
        self._confirmed: tuple[bytes, object] = (b"", None)

    def ask(self, request: bytes, parse: Parser[T], timeout_s: float | None = None) -> T:
        """The first reply that parses: enough only where a wrong one does no harm."""
        return next(self._answers(request, parse, timeout_s))

    def confirm(self, request: bytes, parse: Parser[T], times: int = SURE) -> T:
        """Ask until one answer leads all others by `times`; with a CRC, 1 will do.

        Each earlier reply that may still be on its way calls for one more, and so does an answer
        that might be a second copy of the one to the request before.
        """
        self.catch_up(request)
        doubt = self.doubt()
        last_request, last_answer = self._confirmed
        votes: Counter[T] = Counter()
        answers = self._answers(request, parse)
        while True:
            answer = next(answers)
            votes[answer] += 1
            if len(votes) > 1 and votes[answer] == 1:
                self._late.contradicted(self.clock.now())
                self._out_of_step = True
            maybe_doubled = answer == last_answer and request != last_request
            if 2 * votes[answer] - votes.total() >= max(times, 1 + maybe_doubled) + doubt:
                self._confirmed = request, answer
                return answer

    def inquire(self, request: bytes, parse: Parser[T]) -> T | None:
        """Confirm what is only nice to know. None if the instrument does not tell."""
        if any(self.exchange(request, parse) or self._received for _ in range(SURE)):
            with suppress(NoReply, Refused):
                return self.confirm(request, parse)
        return None

    def identify(self, request: bytes, parse: Parser[T]) -> T:
        """Confirm an answer that never changes, and from then on use it as the fence."""
        answer = self.confirm(request, parse)
        self.set_fence(request, parse, answer)
        return answer

    def set_fence(self, request: bytes, parse: Parser[T], answer: T) -> None:
        """Name a harmless request that alone has this answer. `LateReplies` says what for."""

        def parse_fence(frame: bytes) -> bool:
            with suppress(InstrumentError):
                if parse(frame) == answer:
                    return True
            raise Garbled("not the fence")

        self._late.fence, self._parse_fence = request, parse_fence

    def catch_up(self, request: bytes) -> None:
        """Before this request: if a reply is missing, see that it is no longer under way."""
        if self._late.needs_fence:
            fences = self._answers(self._late.fence, self._parse_fence, on_behalf_of=request)
            while self._late.needs_fence:
                next(fences)

    def median(self, request: bytes, parse: Parser[Numbers], spread: float) -> Numbers:
        """Read numbers that may move or be noisy, and have no CRC.

        Two equal replies will do, or three within `spread`; otherwise five are taken. A spoiled
        one cannot pull their median outside what the instrument really showed.
        """
        self.catch_up(request)
        doubt = self.doubt()
        taken: list[Numbers] = []
        answers = self._answers(request, parse)
        while True:
            taken.append(next(answers))
            columns = list(zip(*taken, strict=True))
            widest = max(max(column) - min(column) for column in columns)
            if (
                (len(taken) == 2 + doubt and widest == 0)
                or (len(taken) == 3 + 2 * doubt and widest <= spread)
                or len(taken) == 5 + 2 * doubt
            ):
                return tuple(median_low(column) for column in columns)

    def exchange(
        self, request: bytes, parse: Parser[T], timeout_s: float | None = None
    ) -> T | None:
        """Send once, for a request that must not be repeated. None if nothing usable came."""
        try:
            return self._exchange(request, parse, timeout_s)
        except _ParserError:
            return None

    def interrupt(self, request: bytes, parse: Parser[T]) -> None:
        """Send once, without waiting for quiet first, and let the reply go by: to stop a pump."""
        self._request, self._answered_at = request, None
        with suppress(_ParserError):
            self._send_and_listen(request, parse, None)

    def _exchange(self, request: bytes, parse: Parser[T], timeout_s: float | None) -> T | None:
        self._clear_the_way(request)
        return self._send_and_listen(request, parse, timeout_s)

    def _send_and_listen(
        self, request: bytes, parse: Parser[T], timeout_s: float | None
    ) -> T | None:
        # Noted first, so that it stands if this call is broken off.
        self._late.asked(request, self.clock.now())
        self._received = b""
        self.send(request)
        try:
            answer = self.listen(parse, timeout_s or self._timeout_s, echo=request)
        except _ParserError:
            self._late.answered(request)
            raise
        if answer is not None:
            self._late.answered(request)
            self._answered_at = self.clock.now()
        elif not self._received.strip():
            self._out_of_step = True
        return answer

    def send(self, request: bytes) -> None:
        """Write at once, and wait for nothing."""
        self.port.write(request)

    def listen(self, parse: Parser[T], timeout_s: float, echo: bytes = b"") -> T | None:
        """Wait for a frame that parses, passing over others. None if none came, or two differ."""
        self._received = raw = b""
        deadline = self.clock.now() + timeout_s
        limit = deadline + _LONGEST_REPLY_S
        while len(raw) < _MOST_BYTES and (left_s := deadline - self.clock.now()) > 0:
            if not (more := self.port.read(left_s)):
                break
            raw += more
            self._overhear(raw)
            self._received = self._without_echo(raw, echo)
            if answers := self._parsed(parse):
                return answers[0] if all(other == answers[0] for other in answers) else None
            deadline = min(max(deadline, self.clock.now() + self._gap_s), limit)
        return None

    def discard(self, quiet_s: float = 0.0) -> None:
        """Drop what has arrived, and whatever follows it, until the line has been quiet."""
        stale = b""
        limit = self.clock.now() + quiet_s + _LONGEST_REPLY_S
        while more := self.port.read(max(quiet_s, self._gap_s) if stale else quiet_s):
            stale += more
            self._overhear(stale)
            if len(stale) >= _MOST_BYTES or self.clock.now() >= limit:
                break

    def doubt(self) -> int:
        """How many more replies it takes to outvote those that may yet come late."""
        return self._late.doubt(self.clock.now())

    def late_replies_until(self) -> float:
        """Until when a reply that is missing now should not be taken for something said unasked."""
        return self.clock.now() + (RECENT_S if self.doubt() else 0.0)

    def no_reply(self, request: bytes) -> NoReply:
        if self._received.strip():
            return NoReply(
                f"{self.port.name}: no usable reply to {shown(request)} after {self.tries} tries; "
                f"the last was {shown(self._received)}. Check the line settings and the driver."
            )
        return NoReply(
            f"{self.port.name}: no reply to {shown(request)} after {self.tries} tries. "
            + self._advice
        )

    def _without_echo(self, raw: bytes, echo: bytes) -> bytes:
        """A line that hears itself gives a NUL as it is released, then the request."""
        return raw.lstrip(b"\0").removeprefix(echo)

    def _clear_the_way(self, request: bytes) -> None:
        if self._out_of_step and request != self._request:
            self.discard(min(self._timeout_s, _SETTLING_S))
            self._out_of_step = False
        elif self._pause_s or self._answered_at != self.clock.now():
            self.discard(self._pause_s)
        self._request, self._answered_at = request, None

    def _parsed(self, parse: Parser[T]) -> list[T]:
        answers = []
        for frame in self._frames(self._received):
            try:
                answers.append(parse(frame))
            except Garbled:
                continue
            except InstrumentError as error:
                raise _ParserError(error) from error
        return answers

    def _answers(
        self,
        request: bytes,
        parse: Parser[T],
        timeout_s: float | None = None,
        on_behalf_of: bytes = b"",
    ) -> Iterator[T]:
        """Answer after answer to one request. Ends only by raising."""
        failures = parser_errors = 0
        for _ in range(_MOST_ANSWERS):
            try:
                answer = self._exchange(request, parse, timeout_s)
            except _ParserError as failure:
                parser_errors += 1
                if parser_errors == SURE:
                    error = failure.error
                    raise type(error)(f"{self.port.name}: {error}") from None
                continue
            if answer is not None:
                failures = 0
                yield answer
            elif (failures := failures + 1) == self.tries:
                raise self.no_reply(on_behalf_of or request)
        raise NoReply(
            f"{self.port.name}: the replies to {shown(request)} never agree. "
            "Look for noise, or a second instrument on the line."
        )


class _ParserError(InstrumentError):
    """A parser's error, kept apart from those that the port raises meanwhile."""

    def __init__(self, error: InstrumentError) -> None:
        super().__init__(str(error))
        self.error = error
