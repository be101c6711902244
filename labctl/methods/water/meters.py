"""Reads the balance and the gauge together, at rest or in flow, and shows them to the operator."""

from dataclasses import dataclass, replace
from statistics import fmean

from drivers.errors import NotAReading
from labctl.framework.bench import Bench
from labctl.framework.settling import GaugeWatch
from labctl.methods.water.layout import WaterLayout
from labctl.methods.water.weighing import WaterBalance
from labctl.metrology.gravimetry import rise_mm


@dataclass(frozen=True)
class Rest:
    """A reading of balance and gauge while no water flows.

    The balance was read at `time_s`; `spread_mm` is the weighings' range.
    """

    time_s: float
    balance_g: float
    level_mm: float
    spread_mm: float
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class GaugeSample:
    """One reading of the gauge during a flow, made between `asked_s` and `answered_s`."""

    asked_s: float
    answered_s: float
    rise_mm: float
    intensity_mm_h: float


@dataclass(frozen=True)
class Sample:
    """A reading of balance and gauge during a flow, both counted from a `Rest`.

    `gauge` is None if the gauge raised an alarm. The balance was read within `within_s` of
    `time_s`, which is long if it had to be asked again.
    """

    time_s: float
    water_g: float
    gauge: GaugeSample | None
    within_s: float = 0.0

    @property
    def earliest_s(self) -> float:
        return self.time_s - self.within_s


class Meters:
    """Reads the balance and the gauge."""

    def __init__(self, bench: Bench, layout: WaterLayout) -> None:
        self.scale = WaterBalance(bench, layout)
        self._bench = bench
        self._layout = layout
        self._watch = GaugeWatch(bench, layout.plan.settling)

    def level_mm(self) -> float:
        return self._watch.settle().level_mm

    def poll_mm(self) -> float | None:
        """The gauge's next weighing, unless an alarm spoils it."""
        reading = self._watch.poll()
        return reading.level_mm if reading else None

    def at_rest(self, pumped_ml: float = 0.0) -> Rest:
        """Read the balance, and then the gauge, while no water flows."""
        balance_g = self.scale.at_rest(pumped_ml)
        time_s = self._bench.now()
        settled = self._watch.settle()
        levels = settled.levels_mm
        spread_mm = max(levels) - min(levels)
        return Rest(time_s, balance_g, fmean(levels), spread_mm, settled.reading.warnings)

    def sample(self, zero: Rest, rate_ml_min: float, last_s: float) -> Sample:
        """Read the gauge and then the balance. The gauge is first, as its poll must be on time."""
        gauge_sample = self._sample_gauge(zero)
        return replace(self.weigh(zero, rate_ml_min, last_s), gauge=gauge_sample)

    def weigh(self, zero: Rest, rate_ml_min: float, last_s: float) -> Sample:
        """The balance alone, in a flow that was last weighed at `last_s`."""
        asked_s = self._bench.now()
        water_g = self.scale.water_g(zero.balance_g, self.scale.in_flow(rate_ml_min, last_s))
        self.show_balance(zero, water_g)
        now_s = self._bench.now()
        return Sample((asked_s + now_s) / 2, water_g, None, (now_s - asked_s) / 2)

    def rise_mm(self, start_mm: float, end_mm: float) -> float:
        return rise_mm(start_mm, end_mm, self._layout.gauge.wraps_at_mm)

    def show_balance(self, zero: Rest, water_g: float) -> None:
        """Show the weighed water as the level that the gauge should have, on the same plot."""
        self._bench.show("Balance", zero.level_mm + self._layout.weighed_mm(water_g), "mm")

    def _sample_gauge(self, zero: Rest) -> GaugeSample | None:
        asked_s = self._bench.now()
        try:
            reading = self._bench.gauge.read()
        except NotAReading:
            return None
        rise = self.rise_mm(zero.level_mm, reading.level_mm)
        self._bench.show(self._layout.gauge.level_name, zero.level_mm + rise, "mm")
        if self._layout.gauge.reports_intensity:
            self._bench.show(self._layout.gauge.intensity_name, reading.intensity_mm_h, "mm/h")
        return GaugeSample(asked_s, self._bench.now(), rise, reading.intensity_mm_h)
