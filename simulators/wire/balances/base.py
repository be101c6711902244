"""The base class of simulated balances: commands that wait for rest, and streams of weights."""

import math
from abc import abstractmethod
from collections.abc import Callable

from simulators.physics.balance import UPDATE_S, Balance
from simulators.wire.device import CommandDevice, Reply

TURN_ROUND_S = 0.03
SERIAL = "SIMBAL1"
_G_PER_OUNCE = 28.349523125

Action = Callable[[float], list[Reply]]


class BalanceDevice(CommandDevice):
    """A simulated balance on a line. One command waits at a time; a later one takes its place."""

    boot_s = 3.0

    def __init__(self, balance: Balance) -> None:
        super().__init__(balance.troubles)
        self._balance = balance
        self._waiting: tuple[float, Action] | None = None
        self._adjusted_at = -math.inf

    @abstractmethod
    def _weight_line(self, time: float) -> list[Reply]: ...

    def next_wake(self) -> float:
        return self._waiting[0] if self._waiting else math.inf

    def wake(self, time: float) -> list[Reply]:
        waiting, self._waiting = self._waiting, None
        return waiting[1](time) if waiting else []

    def restart(self, time: float) -> list[Reply]:
        self.forget_input()
        self._waiting, self._adjusted_at = None, -math.inf
        self._balance.zero(time)
        return []

    def _at_rest(self, time: float, act: Action, give_up: Action, deadline: float) -> list[Reply]:
        if self._balance.is_stable(time) or self._balance.is_overloaded(time):
            return act(time)
        if time >= deadline:
            return give_up(time)
        self._waiting = (time + UPDATE_S, lambda now: self._at_rest(now, act, give_up, deadline))
        return []

    def _stream(self, time: float) -> list[Reply]:
        self._waiting = (time + UPDATE_S, self._stream)
        return self._weight_line(time)

    def _adjust(self, time: float) -> None:
        self._adjusted_at = time + self._balance.scenario.adjusting_s
        self._balance.adjust()

    def _shown(self, grams: float, time: float) -> tuple[str, str]:
        """The number and its unit."""
        decimals = self._balance.decimals
        if self.troubles.has("wrong unit", time):
            return f"{grams / _G_PER_OUNCE:z.{decimals + 2}f}", "oz"
        number = f"{grams:z.{decimals}f}"
        if decimals and self._balance.is_coarse(time):
            pads = self._balance.scenario.pads_coarse_range
            number = number[:-1] + " " if pads else number[:-1].rstrip(".")
        return number, "g"
