"""Queues the questions of several stations for one operator, and groups similar questions."""

import math
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping

from labctl.journal.events import (
    Answered,
    Ended,
    Event,
    Prompted,
    TurnEnded,
    TurnWanted,
)
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Answer, Prompt
from labctl.results import listed

# How long a question waits for its like from the other stations.
_GATHER_S = 10.0
# Stations that were just answered ask their next question within this time.
_RETURN_S = 1.0
_CONNECT_S = 60.0
# Numbers that are the same at every station.
_COMMON_FIELDS = {"temperature_c", "humidity_percent", "pressure_hpa", "water_c"}


class PromptQueue:
    """The queue of the stations' questions for the operator.

    Stations' threads call `hear`. One other thread calls `attend`, and only that sends anything
    out. `visit` holds the questions that are put to the operator as prompt `number`, by station. No
    question is added to it later. Otherwise a key press could answer for a station that the
    operator has not been told of.
    """

    def __init__(self, inboxes: Mapping[str, Inbox], tell: Callable[[Event], None]) -> None:
        self.number = 0
        self.visit: dict[str, Prompted] = {}
        self._inboxes = inboxes
        self._tell = tell
        self._lock = threading.Lock()
        self._running = set(inboxes)
        self._connecting = set(inboxes)
        self._questions: dict[str, tuple[Prompted, float]] = {}
        self._turns: dict[str, list[str]] = defaultdict(list)
        self._awaiting_turn: dict[str, TurnWanted] = {}
        self._visits: Counter[str] = Counter()
        self._free_since_s = -math.inf

    def hear(self, station: str, now: float, event: Event) -> None:
        with self._lock:
            if isinstance(event, Prompted | TurnWanted | Ended):
                self._connecting.discard(station)
            if isinstance(event, Prompted) and station in self._awaiting_turn:
                self._leave_turns(station)
            match event:
                case Prompted(needs_answer=True):
                    self._running.add(station)
                    self._questions.pop(station, None)
                    self._questions[station] = event, now
                case Prompted() | Answered():
                    self._questions.pop(station, None)
                case TurnWanted(what):
                    self._questions.pop(station, None)
                    self._leave_turns(station)
                    self._turns[what].append(station)
                    self._awaiting_turn[station] = event
                case TurnEnded():
                    self._leave_turns(station)
                case Ended():
                    self._running.discard(station)
                    self._questions.pop(station, None)
                    self._leave_turns(station)

    def attend(self, now: float, inbox: Inbox) -> None:
        """Pass on the operator's answer from `inbox`, grant turns, and put the next question."""
        with self._lock:
            for first in (queue[0] for queue in self._turns.values() if queue):
                if turn := self._awaiting_turn.pop(first, None):
                    self._inboxes[first].grant(turn)
            if self.visit:
                self._free_since_s = now
                self._drop_withdrawn()
            while given := inbox.take_answer():
                self._pass_on(*given)
            if self._questions and not self.visit:
                self._begin_visit(now)

    def _leave_turns(self, station: str) -> None:
        """A station has one place at most, though a fault may break off its wait for one."""
        self._awaiting_turn.pop(station, None)
        for queue in self._turns.values():
            if station in queue:
                queue.remove(station)

    def _drop_withdrawn(self) -> None:
        """The rest keep their prompt, since the operator may be at work on it."""
        self.visit = {
            station: prompted
            for station, prompted in self.visit.items()
            if self._questions.get(station, (None,))[0] is prompted
        }
        if not self.visit:
            self._end_visit(Answer())

    def _pass_on(self, number: int, answer: Answer) -> None:
        if number == self.number and any(
            each.prompt.accepts(answer) for each in self.visit.values()
        ):
            for station, prompted in self.visit.items():
                self._inboxes[station].answer(prompted.number, answer)
                del self._questions[station]
            self._end_visit(answer)

    def _end_visit(self, answer: Answer) -> None:
        self.visit = {}
        self._tell(Answered(self.number, answer))

    def _begin_visit(self, now: float) -> None:
        """First whoever keeps others from their turn; then whoever lags, to draw them level."""
        asked = {station: prompted for station, (prompted, _) in self._questions.items()}
        have_turn = {queue[0] for queue in self._turns.values() if queue}
        first = min(asked, key=lambda name: (name not in have_turn, self._visits[name]))
        question, since_s = self._questions[first]
        fields = {field.name for field in question.prompt.fields}
        has_weights = question.prompt.load and question.prompt.load.weights
        is_its_own = first in have_turn or has_weights or not fields <= _COMMON_FIELDS
        may_join = self._running - asked.keys() - self._awaiting_turn.keys()
        due_s = max(self._free_since_s + _RETURN_S, 0.0 if is_its_own else since_s + _GATHER_S)
        # Stations connect one after another, and one that starts ahead stays ahead.
        is_connecting = self._connecting and now < since_s + _CONNECT_S
        if may_join and (now < due_s or is_connecting):
            return
        alike = {name for name, each in asked.items() if each.prompt == question.prompt}
        stations = [first] if is_its_own else [name for name in self._inboxes if name in alike]
        self.number += 1
        self._visits.update(stations)
        self.visit = {station: asked[station] for station in stations}
        self._tell(Prompted(self.number, _naming(stations, question.prompt), needs_answer=True))


def _naming(stations: list[str], prompt: Prompt) -> Prompt:
    return prompt.model_copy(update={"text": f"{listed(stations)}: {prompt.text}"})
