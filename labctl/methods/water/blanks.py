"""Blank runs: measures evaporation and drift while no water flows, to correct each dose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from labctl.framework.bench import Bench
from labctl.methods.water.doser import wait_until
from labctl.methods.water.layout import LONGEST_BLANK_S, WaterLayout
from labctl.methods.water.meters import Meters
from labctl.methods.water.observations import Blank, Delivery, GaugeBlank
from labctl.metrology.gravimetry import Rate, trend

_FEW_READINGS = 9
_READINGS, _MOST_READINGS = 24, 300
_LEAST_GAUGE_READINGS = 4
_JUDGED_EVERY = 5
_BY_CHANCE = 2.5


def measure_blank(
    bench: Bench,
    layout: WaterLayout,
    meters: Meters,
    seconds: float,
    wanted_mm_h: float | None,
    *,
    closing: bool,
) -> None:
    """Measure and record a blank of `seconds`.

    It goes on longer, up to a limit, until the u of the bucket's loss is down to `wanted_mm_h`.
    """
    intervals = 2 * _READINGS if layout.rules.has_full_blanks else _FEW_READINGS - 1
    if layout.reads_gauge_in_blank:
        intervals = max(
            _LEAST_GAUGE_READINGS, min(round(seconds / layout.gauge.cycle_s), _MOST_READINGS)
        )
    every = max(1, intervals // _READINGS) if layout.reads_gauge_in_blank else 1
    start_s = bench.now()
    balance: list[tuple[float, float]] = []
    gauge: list[tuple[float, float]] = []
    for number in count():
        wait_until(bench, start_s + seconds * number / intervals)
        if number % every == 0:
            grams = meters.scale.at_rest()
            balance.append((bench.now(), grams))
        if layout.reads_gauge_in_blank and (level_mm := meters.poll_mm()) is not None:
            gauge.append((bench.now(), level_mm))
        beyond = number - intervals
        is_judged = beyond >= 0 and beyond % _JUDGED_EVERY == 0
        if is_judged and (
            bench.now() - start_s >= LONGEST_BLANK_S or _suffices(layout, gauge, wanted_mm_h)
        ):
            break
    seconds *= number / intervals
    text = f"Blank: {balance[-1][1] - balance[0][1]:+.3f} g in {seconds:.0f} s"
    if len(gauge) >= _LEAST_GAUGE_READINGS:
        times_s, levels_mm = zip(*gauge, strict=True)
        bench.record_quietly(GaugeBlank(times_s=times_s, levels_mm=levels_mm, closing=closing))
        text += f", the gauge {levels_mm[-1] - levels_mm[0]:+.3f} mm"
    times_s, balance_g = zip(*balance, strict=True)
    bench.record(Blank(times_s=times_s, balance_g=balance_g, closing=closing), text)


def _suffices(
    layout: WaterLayout, gauge: Sequence[tuple[float, float]], wanted_mm_h: float | None
) -> bool:
    if not (wanted_mm_h and layout.reads_gauge_in_blank):
        return True
    if len(gauge) < _LEAST_GAUGE_READINGS:
        return False
    times_s, levels_mm = zip(*gauge, strict=True)
    return 3600 * trend(times_s, levels_mm, layout.gauge.resolution_mm).u_g_s <= wanted_mm_h


class Measured(NamedTuple):
    """One blank: its place in the journal, whether it ends a series of doses, and its drift."""

    entry: int
    closing: bool
    rate: Rate


class Drift(NamedTuple):
    """The drift during a dose. It may have differed from the blanks' by `change_g_s`."""

    g_s: float = 0.0
    u_g_s: float = 0.0
    change_g_s: float = 0.0


@dataclass(frozen=True)
class Blanks:
    """The blank runs of one instrument.

    Between measurements, evaporation may change by the fraction `change`. If the blanks are too
    noisy to measure evaporation, the drift `usual` is assumed instead.
    """

    measured: Sequence[Measured]
    change: float
    usual: Drift | None = None

    def around(self, delivery: Delivery) -> list[Rate]:
        """The blank before it, if there is one, and then the one that closes its series."""
        before = [each.rate for each in self.measured if each.entry < delivery.entry][-1:]
        after = [each for each in self.measured if each.entry > delivery.entry][:1]
        return before and before + [each.rate for each in after if each.closing]

    def during(self, delivery: Delivery) -> Drift:
        found, usual = self._measured_during(delivery), self.usual
        if usual and found.u_g_s > usual.u_g_s and abs(found.g_s - usual.g_s) < 3 * found.u_g_s:
            return usual
        return found

    def _measured_during(self, delivery: Delivery) -> Drift:
        """Two blanks halve the change allowed for, unless they differ by more than their noise."""
        match self.around(delivery):
            case [before, after]:
                mean, u_apart = (before.g_s + after.g_s) / 2, math.hypot(before.u_g_s, after.u_g_s)
                apart = math.sqrt(
                    max(0.0, (after.g_s - before.g_s) ** 2 - (_BY_CHANCE * u_apart) ** 2)
                )
                return Drift(mean, u_apart / 2, max(self.change * abs(mean), apart) / 2)
            case [before]:
                return Drift(*before, self.change * abs(before.g_s))
        return Drift()

    def details(self) -> list[dict[str, float]]:
        return [{"g_h": 3600 * rate.g_s, "u_g_h": 3600 * rate.u_g_s} for *_, rate in self.measured]

    @property
    def losses(self) -> str:
        """In words, each with twice its u."""
        each = (f"{-blank['g_h']:z.2f} ± {2 * blank['u_g_h']:.2f}" for blank in self.details())
        return f"{', then '.join(each)} g/h".replace("-", "−")
