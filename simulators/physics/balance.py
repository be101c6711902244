"""Simulates how a balance weighs. Its protocols are in `simulators.wire.balances`."""

import math

from simulators.physics.bench import PhysicalBench
from simulators.physics.troubles import Troubles

UPDATE_S = 0.1
_SHAKING_DIGITS = 30


class Balance:
    """A simulated balance.

    It was switched on with an empty pan; after a restart it takes what stands on it for zero.
    """

    def __init__(self, bench: PhysicalBench) -> None:
        self.scenario = bench.scenario.balance
        self.capacity_g = self.scenario.capacity_g
        self.troubles = Troubles()
        self.decimals = max(0, math.ceil(-math.log10(self.scenario.resolution_g) - 1e-9))
        self.tare_g = 0.0
        self._bench = bench
        self._resolution_g = self.scenario.resolution_g
        self._noise = bench.chance.noise("balance")
        self._zero_g = 0.0

    def net_g(self, time: float) -> float:
        interval_g = self._resolution_g * (10 if self.is_coarse(time) else 1)
        return round((self._gross_g(time) - self._zero_g - self.tare_g) / interval_g) * interval_g

    def is_coarse(self, time: float) -> bool:
        fine_range_g = self.scenario.fine_range_g
        return fine_range_g is not None and self._gross_g(time) - self._zero_g > fine_range_g

    def is_stable(self, time: float) -> bool:
        return self._bench.balance_at_rest(time) and not self.troubles.has("unstable", time)

    def is_overloaded(self, time: float) -> bool:
        too_heavy = self._bench.balance_load_g(time) > self.capacity_g
        return too_heavy or self.troubles.has("overload", time)

    def zero(self, time: float) -> None:
        self._zero_g, self.tare_g = self._gross_g(time), 0.0

    def tare(self, time: float) -> None:
        self.tare_g = self._gross_g(time) - self._zero_g

    def adjust(self) -> None:
        self._bench.balance_adjusted = True

    def _gross_g(self, time: float) -> float:
        balance = self.scenario
        gain = 1 + balance.gain_error
        if not self._bench.balance_adjusted:
            gain += balance.unadjusted_error
        shaken = self.troubles.has("unstable", time)
        spread_g = _SHAKING_DIGITS * self._resolution_g if shaken else balance.noise_g
        noise_g = spread_g * self._noise.at(math.floor(time / UPDATE_S))
        return self._bench.balance_load_g(time) * gain + balance.drift_g_h * time / 3600 + noise_g
