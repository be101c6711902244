"""`Bench`: a procedure's interface to the instruments, the operator, time and the journal."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from typing import NoReturn, TypeVar, cast

from drivers.roles import Balance, Gauge, Thermometer
from labctl.framework.instruments import Instruments
from labctl.framework.observations import ObservationT, Room, key_of
from labctl.framework.plan import RoomLimits
from labctl.framework.room import RoomWatch, question_for_missing
from labctl.framework.setup import Setup
from labctl.framework.steps import Progress, Step
from labctl.journal import events
from labctl.journal.prompts import STOP, Answer, Prompt
from labctl.journal.tape import Stopped
from labctl.records.entries import Kind, encode

T = TypeVar("T")
StepT = TypeVar("StepT", bound=Step)

_INSTANT_S = 1e-6
# The room is sampled in waits at least this long, so that it does not delay a timed reading.
_ROOM_SAMPLE_S = 1.0


class Bench:
    """A procedure's interface to the instruments, the operator, time and the journal.

    `resumed` is true in a pass of `acquire` that follows a break. `room` is the latest sample.
    """

    def __init__(
        self, instruments: Instruments, setup: Setup, progress: Progress, limits: RoomLimits
    ) -> None:
        self.setup = setup
        self.resumed = False
        self.room = Room()
        self._instruments = instruments
        self._tape = instruments.tape
        self._progress = progress
        self._room_watch = RoomWatch(instruments, limits, self.warn)
        self._room_patience_s = limits.sample_every_s
        self._prompt: Prompt | None = None
        self._prompt_number = 0
        self._is_pumping = False

    def has(self, role: str) -> bool:
        return role in self._instruments.drivers

    @property
    def gauge(self) -> Gauge:
        return cast(Gauge, self._instruments.drivers["gauge"])

    @property
    def balance(self) -> Balance:
        return cast(Balance, self._instruments.drivers["balance"])

    @property
    def water(self) -> Thermometer:
        return cast(Thermometer, self._instruments.drivers["water"])

    def now(self) -> float:
        """Seconds since the session began."""
        return self._tape.now()

    def local_time(self) -> datetime:
        return self._tape.local_time()

    def wait(self, seconds: float) -> Answer | None:
        """Let time pass. Returns early with the operator's answer to the open instruction."""
        answer = self._pass_time(
            seconds, lambda part_s: self._tape.wait(part_s, self._prompt_number, self._prompt)
        )
        return answer and self._accept(answer)

    def instruct(self, prompt: Prompt) -> None:
        """Say what to do, and go on. The prompt's choices are keys that may be pressed."""
        self._open(prompt, needs_answer=False)

    def ask(self, prompt: Prompt) -> Answer:
        """Wait for the answer. If the prompt offers "stop" and that is chosen, the run stops."""
        if not (prompt.choices or prompt.fields):
            prompt = prompt.model_copy(update={"choices": ("done",)})
        self._open(prompt, needs_answer=True)
        while not (answer := self.wait(self._room_patience_s)):
            pass
        return answer

    @contextmanager
    def turn(self, what: str) -> Iterator[None]:
        """No other station of the batch is inside a block for the same thing."""
        if self.setup.station:
            self._prompt = None
            self._tape.publish(turn := events.TurnWanted(what))
            awaiting = partial(self._tape.await_turn, turn=turn)
            while not self._pass_time(self._room_patience_s, awaiting):
                pass
        try:
            yield
        finally:
            if self.setup.station:
                self._tape.publish(events.TurnEnded(what))

    def suspect(self, text: str) -> None:
        """Name a likely cause for any failure from now on. An empty text takes it back."""
        self._tape.publish(events.Suspected(text))

    def remaining(self, steps: Iterable[StepT]) -> Iterator[StepT]:
        """The steps not yet finished. One is finished when the loop comes round again."""
        for step in steps:
            if self.has_finished(step):
                continue
            self._progress.leave_step()
            began = self._tape.note(Kind.STEP, step.key)
            self._tape.publish(self._progress.begin(step, self.now()))
            yield step
            self._tape.note(Kind.DONE, step.key, encode(began))
            self._progress.finish(step, self.now())
            self._tape.commit()

    def has_finished(self, step: Step) -> bool:
        return step.key in self._progress.finished

    def record(
        self, observation: ObservationT, text: str, provisional: events.Provisional | None = None
    ) -> ObservationT:
        """Keep a reading, then show it and ring."""
        stored = self.record_quietly(observation)
        self._tape.publish(events.Taken(stored.entry, text, provisional))
        return stored

    def record_quietly(self, observation: ObservationT) -> ObservationT:
        # The room was as it was, whatever becomes of the step.
        step = None if isinstance(observation, Room) else self._progress.step
        values = observation.model_dump(mode="json", exclude={"entry", "time_s"})
        content = encode({"step": step.key if step else "", "values": values})
        entry = self._tape.note(Kind.OBSERVATION, key_of(type(observation)), content)
        stored = observation.model_copy(update={"entry": entry, "time_s": self.now()})
        (self._progress.in_step if step else self._progress.kept).append(stored)
        return stored

    def recorded(self, kind: type[ObservationT]) -> list[ObservationT]:
        """What counts so far, in order: from finished steps of any pass, and from this step."""
        so_far = (*self._progress.kept, *self._progress.in_step)
        return [observation for observation in so_far if isinstance(observation, kind)]

    def show(
        self, name: str, value: float, unit: str, band: tuple[float, float] | None = None
    ) -> None:
        self._tape.publish(events.Live(name, value, unit, band))

    def warn(self, text: str, *, loud: bool = False) -> None:
        self._tape.remark(Kind.WARNING, text.encode(errors="replace"))
        self._tape.publish(events.Warned(text, loud))

    def dose(self, volume_ml: float, rate_ml_min: float) -> None:
        """Start a dose that ends by itself in the pump."""
        self._tape.commit()
        self._is_pumping = True
        self._instruments.pump.dose(volume_ml, rate_ml_min)
        self._tape.publish(events.PumpChanged(True, rate_ml_min))

    def pump_running(self) -> bool:
        is_running = self._instruments.pump.is_running()
        if not is_running:
            self._pump_stands()
        return is_running

    def stop_pump(self) -> None:
        self._instruments.pump.stop()
        self._pump_stands()

    def stop(self, reason: str) -> NoReturn:
        """End the run here. It can be resumed from this step."""
        raise Stopped(reason)

    def take_room(self) -> None:
        """Sample the room now, and ask the operator for whatever no logger gives."""
        logged = self._room_watch.sample()
        if logged:
            self._keep_room(logged)
        if question := question_for_missing(logged):
            values = self.ask(question).values
            typed = {field.name: values[field.name] for field in question.fields}
            self._keep_room(Room.model_validate(typed | {"typed": True}))

    def make_safe(self) -> None:
        """Leave the step, and the pump standing still. The runner calls this after any ending."""
        self._progress.leave_step()
        self._prompt = None
        if self.has("pump") and self._instruments.stop_pump():
            self._pump_stands()

    def _pass_time(self, seconds: float, wait: Callable[[float], T | None]) -> T | None:
        """Wait in parts, and between them see to the room and the pump's watchdog."""
        end = self.now() + seconds
        while True:
            self._sample_room_if_due(end - self.now())
            quiet_s = min(self._instruments.feed_watchdog(), self._room_patience_s)
            if found := wait(min(max(end - self.now(), 0.0), quiet_s)):
                return found
            if end - self.now() < _INSTANT_S:
                return None

    def _pump_stands(self) -> None:
        if self._is_pumping:
            self._is_pumping = False
            self._tape.publish(events.PumpChanged(False))

    def _open(self, prompt: Prompt, *, needs_answer: bool) -> None:
        self._prompt = prompt
        self._prompt_number += 1
        self._tape.remark(Kind.PROMPT, prompt.model_dump_json(exclude_defaults=True).encode())
        self._tape.publish(events.Prompted(self._prompt_number, prompt, needs_answer))

    def _accept(self, answer: Answer) -> Answer:
        self._prompt = None
        self._tape.publish(events.Answered(self._prompt_number, answer))
        if answer.choice == STOP:
            raise Stopped("Stopped by the operator.", is_requested=True)
        return answer

    def _sample_room_if_due(self, spare_s: float) -> None:
        late_s = self.now() - self._room_watch.due_s
        is_due = late_s >= (0 if spare_s >= _ROOM_SAMPLE_S else self._room_patience_s)
        if is_due and (room := self._room_watch.sample()):
            self._keep_room(room)

    def _keep_room(self, room: Room) -> None:
        self._room_watch.check_limits(self.record_quietly(room))
        self.room = self.room.model_copy(update=room.model_dump(exclude_none=True))
        latest = self.room
        self._tape.publish(
            events.RoomSampled(latest.temperature_c, latest.humidity_percent, latest.pressure_hpa)
        )
