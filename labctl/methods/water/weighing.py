"""Weighs water on the balance, and detects when the balance has lost its zero."""

from collections.abc import Callable

from drivers.errors import NotAReading, Restarted
from labctl.framework.bench import Bench
from labctl.methods.water.layout import WaterLayout
from labctl.methods.water.observations import CoarseInterval

_TRIES = 3
_PAUSE_S = 2.0
# Drops, pulses and evaporation stay below this; a lost zero is the priming water at least.
_SLACK_G = 2.0
_FASTEST_FLOW = 1.5


class WaterBalance:
    """The balance, as used to weigh pumped water.

    Every reading must follow from the last by the water pumped since. Not every balance says that
    it has restarted. This one is zeroed before the line is primed and not again, so that a fresh
    power-on zero is a jump that no flow explains.
    """

    def __init__(self, bench: Bench, layout: WaterLayout) -> None:
        self._bench = bench
        self._sign = layout.sign
        self._slack_g = max(_SLACK_G, 5 * layout.balance.resolution_g)
        self._last_g = 0.0
        self._layout = layout

    @property
    def interval_g(self) -> float:
        """That of the last reading. Some balances drop a digit above their fine range."""
        finest_g = self._layout.balance.resolution_g
        return float(getattr(self._bench.balance, "last_resolution_g", finest_g))

    def zero(self) -> None:
        self._bench.balance.zero()
        self._last_g = 0.0

    def at_rest(self, pumped_ml: float = 0.0) -> float:
        """The indication, where `pumped_ml` is the most that was pumped since the last."""
        indication_g = self._follow(self.steady_indication, lambda: pumped_ml)
        layout = self._layout
        if layout.rules.measures_terms and self.interval_g > layout.balance.resolution_g:
            noted = [each.resolution_g for each in self._bench.recorded(CoarseInterval)]
            if self.interval_g > max(noted, default=0.0):
                self._bench.record_quietly(CoarseInterval(resolution_g=self.interval_g))
        return indication_g

    def in_flow(self, rate_ml_min: float, since_s: float) -> float:
        """Water flows on while a slow reply is awaited, so it is counted up to the reply."""
        now = self._bench.now
        return self._follow(
            self._bench.balance.read_moving, lambda: rate_ml_min * (now() - since_s) / 60
        )

    def water_g(self, start_g: float, end_g: float) -> float:
        """The water delivered between two indications."""
        return self._sign * (end_g - start_g)

    def steady_indication(self) -> float:
        """A draught may pass, so an unsteady balance is given more time."""
        for _ in range(_TRIES - 1):
            try:
                return self._bench.balance.read()
            except NotAReading:
                self._bench.wait(_PAUSE_S)
        return self._bench.balance.read()

    def _follow(self, read: Callable[[], float], pumped_ml: Callable[[], float]) -> float:
        for _ in range(_TRIES):
            indication_g = read()
            water_g = self.water_g(self._last_g, indication_g)
            if -self._slack_g <= water_g <= _FASTEST_FLOW * pumped_ml() + self._slack_g:
                self._last_g = indication_g
                return indication_g
            self._bench.wait(_PAUSE_S / 4)
        raise Restarted(
            f"balance: the reading jumped from {self._last_g:g} g to {indication_g:g} g, which the "
            "flow does not explain. It has lost its zero, or something has touched the pan."
        )
