"""The base class of balance drivers. It waits for rest, zeroes, and notices a lost zero."""

from abc import abstractmethod
from typing import NamedTuple, Self

from pydantic import PositiveFloat, model_validator

from drivers.driver import Driver, Options
from drivers.errors import NotAReading, Restarted
from drivers.ports import Clock, Port
from drivers.roles import BalanceFacts

REST_S = 30.0
ADJUSTMENT_S = 240.0
POLL_S = 0.25
_SPREAD_DIGITS = 20
# A load that goes from over the first to under this share of itself has been zeroed away.
_TELLING_LOAD_G = 20.0
_FALLEN_SHARE = 0.05


class Weighing(NamedTuple):
    """One value from a balance.

    `at_rest` is 1 or 0, so that the median of several weighings follows their majority.
    """

    grams: float
    at_rest: float
    decimals: float


class Busy(NotAReading):
    """The balance cannot weigh just now, but soon may."""


class BalanceOptions(Options):
    """A balance's keys in the bench file.

    A coarser interval that drops no digit, such as 0.02 g after 0.01 g, must be declared.
    """

    capacity_g: PositiveFloat = 6000.0
    resolution_g: PositiveFloat = 0.01
    fine_range_g: PositiveFloat | None = None
    coarse_resolution_g: PositiveFloat | None = None

    @model_validator(mode="after")
    def _ranges_are_whole(self) -> Self:
        if (self.fine_range_g is None) != (self.coarse_resolution_g is None):
            raise ValueError("give both fine_range_g and coarse_resolution_g, or neither")
        if self.coarse_resolution_g and self.coarse_resolution_g < self.resolution_g:
            raise ValueError("coarse_resolution_g must not be below resolution_g")
        return self

    def resolution_of(self, weighing: Weighing) -> float:
        is_coarse = self.fine_range_g and abs(weighing.grams) > self.fine_range_g
        declared_g = (is_coarse and self.coarse_resolution_g) or self.resolution_g
        return max(declared_g, float(f"1e-{weighing.decimals:.0f}"))


class PolledBalance(Driver[BalanceOptions]):
    """A balance that is asked again and again for what it shows, and is zeroed by subtraction.

    Its own tare is left unused, because a restart would lose that unseen: a small net reading
    would become another small one. A gross reading either survives a restart or falls to zero.

    `last_resolution_g` is the scale interval of the latest reading, which may grow with the load.
    """

    role = "balance"
    options_model = BalanceOptions

    def __init__(self, port: Port, clock: Clock, options: BalanceOptions) -> None:
        super().__init__(port, clock, options)
        self.last_resolution_g = options.resolution_g
        self._zero_g: float | None = None
        self._last_g = 0.0
        self._restarted = False

    @property
    def facts(self) -> BalanceFacts:
        return BalanceFacts(self.options.capacity_g, self.options.resolution_g)

    def read(self) -> float:
        return self._net(self._gross_at_rest(REST_S))

    def read_moving(self) -> float:
        return self._net(self._gross().grams)

    def zero(self) -> None:
        self._zero_g = None
        self._zero_g = self._gross_at_rest(REST_S)

    def adjust(self) -> None:
        self._zero_g = None
        self._run_adjustment()
        self._gross_at_rest(ADJUSTMENT_S)

    def _start_afresh(self) -> None:
        self._zero_g, self._restarted = None, False

    def _net(self, gross_g: float) -> float:
        return round(gross_g - (self._zero_g or 0.0), 9)

    def _gross_at_rest(self, within_s: float) -> float:
        deadline = self.clock.now() + within_s
        while True:
            try:
                if (weighing := self._gross()).at_rest:
                    return weighing.grams
                trouble = NotAReading(
                    f"{self.port.name}: the reading did not come to rest in {within_s:g} s. "
                    "Look for draught, vibration or dripping water."
                )
            except Busy as busy:
                trouble = busy
            if self.clock.now() >= deadline:
                raise trouble
            self.clock.sleep(POLL_S)

    def _gross(self) -> Weighing:
        weighing = self._weigh()
        self.last_resolution_g = self.options.resolution_of(weighing)
        self._restarted |= self._lost_its_zero(self._last_g, weighing.grams)
        self._last_g = weighing.grams
        if self._restarted:
            raise Restarted(
                f"{self.port.name}: the balance has lost its zero. "
                "It restarted, its tare key was pressed, or its load was lifted off."
            )
        return weighing

    def _lost_its_zero(self, before_g: float, now_g: float) -> bool:
        if self._zero_g is None:
            return False
        if abs(before_g) > _TELLING_LOAD_G and abs(now_g) < _FALLEN_SHARE * abs(before_g):
            return True
        # Switched on under its load, a balance shows little. But water flows one way only.
        turned_back = (before_g - self._zero_g) * (now_g - before_g) < 0
        return turned_back and abs(now_g) < abs(before_g) / 2 - self._spread_g

    @property
    def _spread_g(self) -> float:
        return _SPREAD_DIGITS * self.last_resolution_g

    @abstractmethod
    def _weigh(self) -> Weighing: ...

    @abstractmethod
    def _run_adjustment(self) -> None:
        """Return once the adjustment is over, or is certain to be under way."""
