"""Training mode: lets a learner move the weights and set the speed of the simulated bench."""

from labctl.console.forms import Form
from labctl.journal.prompts import Load, NumberField, Position
from labctl.metrology.equipment import Weight
from labctl.runner.history import History
from labctl.runner.request import Simulation
from labctl.runner.stations import SimulatedBench
from labctl.simulation import SimulatedSurroundings

SPEED = NumberField(name="speed", label="Speed", unit="× real time", low=1, high=10_000)
_USUAL_SPEED = 5.0


class Trainer:
    """A learner's controls for the simulated bench.

    Unless `by_hand`, the simulated operator moves the weights and answers the questions.
    """

    def __init__(self, speed: float, *, by_hand: bool) -> None:
        self.speed = speed
        self.by_hand = by_hand
        self.weights: tuple[Weight, ...] = ()
        self._held: SimulatedBench | None = None
        # The bench heeds a move only at its next wait, and the next click may come sooner.
        self._last_put: Load | None = None

    @classmethod
    def from_form(cls, form: Form) -> "Trainer":
        hands = form.choice("hands", ("mine", "simulated"))
        return cls(form.number(SPEED), by_hand=hands == "mine")

    @property
    def bench(self) -> SimulatedSurroundings | None:
        """The simulated bench of a single run. None in a batch, where no weights are moved."""
        return self._held if isinstance(self._held, SimulatedSurroundings) else None

    @property
    def standing(self) -> Load:
        return self._last_put or (self.bench.standing if self.bench else Load())

    def take_hold(self, simulated: SimulatedBench) -> None:
        self._held = simulated
        self.set(self.speed, by_hand=self.by_hand)

    def lay_out(self, history: History) -> None:
        """If the run needs any weight, all are at hand, so that one can take the wrong one."""
        self.weights = history.header.equipment.weights if history.admissions[-1].weights else ()

    def set(self, speed: float, *, by_hand: bool) -> None:
        self.speed, self.by_hand = speed, by_hand
        if not by_hand:
            self._last_put = None
        if held := self._held:
            held.speed, held.by_hand = speed, by_hand

    def move(self, marking: str, *, on: bool) -> None:
        standing = self.standing
        markings = {*standing.weights, marking} if on else standing.weights.keys() - {marking}
        weights = {w.marking: w.nominal_g for w in self.weights if w.marking in markings}
        self._put(Load(weights=weights, position=standing.position if weights else "centre"))

    def shift(self, position: Position) -> None:
        self._put(Load(weights=self.standing.weights, position=position))

    def _put(self, load: Load) -> None:
        if self.bench and self.by_hand:
            self._last_put = load
            self.bench.put(load)


def suggest_training(form: Form, simulation: Simulation | None) -> None:
    if simulation:
        form.typed.setdefault("hands", "mine")
        form.typed.setdefault("speed", f"{simulation.speed or _USUAL_SPEED:g}")
