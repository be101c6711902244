"""Simulates where the water is: in the supply, in the line, in the gauge, or lost on the way."""

import math
from typing import NamedTuple

from simulators.physics.flow import Flow
from simulators.physics.history import History
from simulators.physics.models import GaugeModel
from simulators.physics.room import Room
from simulators.scenario.water import WaterScenario

_OPEN_WATER_MM_H = 1 / 24


class _Filling(NamedTuple):
    time: float
    volume_ml: float
    used_ml: float


class _Emptying(NamedTuple):
    time: float
    fallen_ml: float
    splashed_ml: float


class _Totals(NamedTuple):
    """What has left the outlet, and where it went. `spilt_ml` ran past a tipping vessel."""

    out_ml: float = 0.0
    fallen_ml: float = 0.0
    splashed_ml: float = 0.0
    returned_ml: float = 0.0
    spilt_ml: float = 0.0


class _Route(NamedTuple):
    """Where the outlet leads from some moment on. A lagging gauge senses at least `sensed_ml`."""

    to_supply: bool
    splash: float
    before: _Totals = _Totals()
    flow_spilt_ml: float = 0.0
    sensed_ml: float = 0.0


class Water:
    """The water on the bench over time.

    Grams are those that a scale set with steel weights shows, so buoyancy is in them.

    `preload_g` is in the bucket besides the pumped water, and can evaporate once that has come.
    """

    def __init__(
        self, water: WaterScenario, room: Room, flow: Flow, model: GaugeModel, *, primed: bool
    ) -> None:
        self.preload_g = 0.0
        self._water = water
        self._room = room
        self._flow = flow
        self._grams_per_ml = room.grams_per_ml
        self._line_ml = 0.0 if primed else water.line_ml
        self._fillings = History(_Filling(0.0, 0.0, 0.0))
        self._emptyings = History(_Emptying(0.0, 0.0, 0.0))
        self._routes = History(_Route(False, water.splash))
        open_g_h = _OPEN_WATER_MM_H * model.grams_per_mm
        usual_g_h = water.supply_evaporation_g_h if model.tips else open_g_h
        given_g_h = water.gauge_evaporation_g_h
        self._gauge_g_h = usual_g_h if given_g_h is None else given_g_h
        flow.on_run = self._notice_dose

    def fill_supply(self, time: float, volume_ml: float) -> None:
        self._fillings.add(time, _Filling(time, volume_ml, self._used_ml(time)))
        self._flow.refill(time, math.inf if self._routes.latest.to_supply else volume_ml)

    def empty_gauge(self, time: float) -> None:
        totals = self._totals(time)
        self._emptyings.add(time, _Emptying(time, totals.fallen_ml, totals.splashed_ml))

    def lead_outlet(self, time: float, *, to_supply: bool) -> None:
        self._reroute(time, to_supply, self._routes.latest.splash)
        self._flow.refill(time, math.inf if to_supply else self._left_ml(time))

    def supply_g(self, time: float) -> float:
        """With its vessel. As the level falls, the dipping tube's upthrust falls with it."""
        water, filled = self._water, self._fillings.at(time).time
        lost_g = water.supply_evaporation_g_h * self._room.drying_h(filled, time)
        lost_g += water.gathered("dripping", time) - water.gathered("dripping", filled)
        left_g = max(0.0, self._left_ml(time) * self._grams_per_ml - lost_g)
        return water.vessel_g + left_g / (1 - (water.tube_mm / water.vessel_mm) ** 2)

    def fallen_ml(self, time: float) -> float:
        """All that has reached the gauge since the simulation began."""
        return self._totals(time).fallen_ml

    def held_g(self, time: float) -> float:
        """What is in the gauge, or in the container under a tipping one."""
        return self._since_emptying_g(time, self.fallen_ml(time))

    def splashed_g(self, time: float) -> float:
        """What missed the orifice and lies on the housing, where a balance under it weighs it."""
        splashed_ml = self._totals(time).splashed_ml - self._emptyings.at(time).splashed_ml
        return splashed_ml * self._grams_per_ml

    def sensed_g(self, time: float) -> float:
        """What a gauge with a bucket feels of the water in it."""
        return self._since_emptying_g(time, self._sensed_ml(time))

    def tipped_g(self, time: float) -> float:
        """All that a tipping vessel has weighed since the simulation began."""
        return max(0.0, self._sensed_ml(time) - self._spilt_ml(time)) * self._grams_per_ml

    def _notice_dose(self, time: float) -> None:
        splash = min(1.0, self._water.splash + self._water.size("splashing", time))
        if splash != self._routes.latest.splash:
            self._reroute(time, self._routes.latest.to_supply, splash)

    def _reroute(self, time: float, to_supply: bool, splash: float) -> None:
        totals = self._totals(time)._replace(spilt_ml=self._spilt_ml(time))
        flow_spilt_ml = self._flow.spilt_ml(time - self._water.fall_s)
        route = _Route(to_supply, splash, totals, flow_spilt_ml, self._sensed_ml(time))
        self._routes.add(time, route)

    def _totals(self, time: float) -> _Totals:
        route = self._routes.at(time)
        was, fallen_ml, splashed_ml, returned_ml, _ = route.before
        out_ml = self._in_drops(self._flow.passed_ml(time - self._water.fall_s))
        if route.to_supply:
            return _Totals(out_ml, fallen_ml, splashed_ml, returned_ml + out_ml - was)
        missed_ml = (out_ml - was) * route.splash
        return _Totals(
            out_ml, fallen_ml + out_ml - was - missed_ml, splashed_ml + missed_ml, returned_ml
        )

    def _sensed_ml(self, time: float) -> float:
        route = self._routes.at(time)
        if route.to_supply:
            return route.before.fallen_ml
        out_ml = self._in_drops(self._flow.sensed_ml(time - self._water.fall_s))
        come_ml = (out_ml - route.before.out_ml) * (1 - route.splash)
        return max(route.sensed_ml, route.before.fallen_ml + come_ml)

    def _spilt_ml(self, time: float) -> float:
        route = self._routes.at(time)
        since_ml = self._flow.spilt_ml(time - self._water.fall_s) - route.flow_spilt_ml
        return route.before.spilt_ml + (0.0 if route.to_supply else since_ml)

    def _used_ml(self, time: float) -> float:
        return self._flow.drawn_ml(time) - self._totals(time).returned_ml

    def _left_ml(self, time: float) -> float:
        filling = self._fillings.at(time)
        return filling.volume_ml - (self._used_ml(time) - filling.used_ml)

    def _in_drops(self, passed_ml: float) -> float:
        drop_ml = self._water.drop_ml
        return math.floor(max(0.0, passed_ml - self._line_ml) / drop_ml) * drop_ml

    def _since_emptying_g(self, time: float, fallen_ml: float) -> float:
        emptying = self._emptyings.at(time)
        if (come_ml := fallen_ml - emptying.fallen_ml) <= 0:
            return 0.0
        evaporated_g = self._gauge_g_h * self._room.drying_h(emptying.time, time)
        return max(-self.preload_g, come_ml * self._grams_per_ml - evaporated_g)
