"""The simulated operator, who knows only what the prompts say and what the bench shows."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast, get_args

from labctl.journal.events import Answered, Event, Prompted, StepBegan, Taken
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import STOP, Answer, Load, NumberField, Position, Prompt
from labctl.metrology.equipment import Weight
from labctl.simulation import handling
from labctl.simulation.bucket_watcher import BucketWatcher
from simulators.laboratory import Laboratory
from simulators.scenario.operator import Mistake

_MOVES_REMEMBERED = 2000


class Move(NamedTuple):
    """One weight put on or taken off, and when the prompt for it came."""

    asked_s: float
    done_s: float
    step_g: float


class Operator:
    """The simulated operator.

    `handling_s` is the time spent so far on reading prompts and on doing what they ask. One who is
    not `on_duty` moves no weight and answers nothing, but a chore still gets done when somebody
    else confirms it.
    """

    def __init__(self, laboratory: Laboratory, inbox: Inbox, weights: Sequence[Weight]) -> None:
        self.handling_s = 0.0
        self.moves: deque[Move] = deque(maxlen=_MOVES_REMEMBERED)
        self.mistakes_made: list[Mistake] = []
        self._agenda, self._bench = laboratory.agenda, laboratory.bench
        self._habits = laboratory.bench.scenario.operator
        self._random = laboratory.bench.chance.stream("operator")
        self._bucket = BucketWatcher(self._bench, lambda: self._agenda.now, self._later)
        self._inbox = inbox
        self._weights = weights
        self._on_duty = True
        self._open: Prompted | None = None
        self._chore_due: Prompt | None = None
        self._asked: Load | None = None
        self._is_obeying = False
        self._job = 0
        self._job_began_s = 0.0
        self._loads = 0
        self._questions: Counter[str] = Counter()

    @property
    def standing(self) -> Load:
        return Load(weights=self._bench.weights, position=cast(Position, self._bench.position))

    def put(self, load: Load) -> None:
        self._bench.set_weights(self._agenda.now, load.weights, load.position)

    def set_on_duty(self, on_duty: bool) -> None:
        self._on_duty = on_duty
        self._begin_job()
        if on_duty and self._open:
            self._take_up(self._open)

    def hear(self, event: Event) -> None:
        if isinstance(event, Prompted):
            self._open, self._chore_due = event, event.prompt
            if self._on_duty:
                self._take_up(event)
        elif isinstance(event, Answered):
            self._open = None
            if event.answer.choice != STOP:
                self._do_chore()
        elif isinstance(event, Taken | StepBegan):
            self._questions.clear()

    def _take_up(self, prompted: Prompted) -> None:
        prompt = prompted.prompt
        is_new = prompt.load != self._asked
        if prompted.needs_answer:
            self._begin_job()
            # A question about the load last asked for is no order to touch it.
            load = prompt.load if is_new or prompt.chore else None
            self._asked = prompt.load or self._asked
            self._after(handling.READING_S, lambda: self._move(load, lambda: self._work(prompted)))
        elif "tip" in prompt.choices:
            self._begin_job()
            press = Answer(choice="tip")
            self._bucket.at_next_tip(lambda: self._inbox.answer(prompted.number, press))
        elif prompt.load is not None and (is_new or not self._is_obeying):
            self._begin_job()
            self._asked = prompt.load
            self._place(prompt.load, self._mistake(prompt.load) if is_new else None)

    def _begin_job(self) -> None:
        self._job += 1
        self._job_began_s, self._is_obeying = self._agenda.now, False

    def _place(self, asked: Load, mistake: Mistake | None) -> None:
        def rest() -> None:
            self._is_obeying = False
            if mistake:
                self._later(self._habits.mends_after_s, lambda: self._place(asked, None))

        load = asked
        if mistake:
            self.mistakes_made.append(mistake)
            load = handling.mistaken(mistake, self.standing, asked, self._weights)
        self._is_obeying = True
        self._after(handling.reading_s(self.standing, asked), lambda: self._move(load, rest))

    def _mistake(self, asked: Load) -> Mistake | None:
        if asked.weights.keys() <= self._bench.weights.keys():
            return None
        self._loads += 1
        for planned in self._habits.mistakes:
            if planned.load == self._loads and not self._bench.chance.segment:
                return planned.kind
        if self._random.random() < self._habits.mistake_rate:
            return cast(Mistake, self._random.choice(get_args(Mistake)))
        return None

    def _move(self, load: Load | None, then: Callable[[], None]) -> None:
        standing = self.standing
        if load is None or (moved := handling.next_move(standing, load)) is None:
            then()
            return

        def set_down() -> None:
            self.put(moved)
            self.moves.append(Move(self._job_began_s, self._agenda.now, self._bench.last_move_g))
            self._move(load, then)

        self._after(handling.moving_s(standing, moved), set_down)

    def _work(self, prompted: Prompted) -> None:
        prompt = prompted.prompt

        def finish() -> None:
            self._do_chore()
            keys_s = handling.READING_S + handling.TYPING_S * len(prompt.fields)
            self._after(keys_s, answer)

        def answer() -> None:
            self._inbox.answer(prompted.number, self._answer(prompt))

        self._after(handling.CHORE_S.get(prompt.chore, 0.0), finish)

    def _do_chore(self) -> None:
        if self._chore_due:
            handling.do_chore(self._bench, self._agenda.now, self._chore_due)
        self._chore_due = None

    def _answer(self, prompt: Prompt) -> Answer:
        self._questions[prompt.text] += 1
        if self._questions[prompt.text] > self._habits.patience and STOP in prompt.choices:
            return Answer(choice=STOP)
        preferred = (choice for choice in self._habits.answers if choice in prompt.choices)
        usual = self._bucket.side_up(prompt) or (prompt.choices[0] if prompt.choices else "")
        return Answer(
            choice=next(preferred, usual),
            values={field.name: self._look_up(field) for field in prompt.fields},
        )

    def _look_up(self, field: NumberField) -> float:
        """From instruments on the wall, which are as wrong as the scenario's loggers."""
        room = self._bench.room
        shown = room.logged(self._agenda.now)._asdict() | {"water_c": room.probed_water_c}
        value: float = shown.get(field.name, (field.low + field.high) / 2)
        return min(max(round(value, 1), field.low), field.high)

    def _after(self, usual_s: float, action: Callable[[], None]) -> None:
        scatter = self._habits.scatter
        seconds = usual_s * self._habits.pace * self._random.uniform(1 - scatter, 1 + scatter)

        def done() -> None:
            self.handling_s += seconds
            action()

        self._later(seconds, done)

    def _later(self, seconds: float, action: Callable[[], None]) -> None:
        """Unless another job has been taken up by then."""
        job = self._job
        self._agenda.after(seconds, lambda: action() if job == self._job else None)
