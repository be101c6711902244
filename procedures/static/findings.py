"""Computes the tests and budgets of a static calibration, without any text or tables."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Self, TypeVar

import numpy as np

from labctl.bench import Conditions, Evidence, Orifice, Position, Setup
from labctl.metrology import (
    LoadTest,
    RainfallScale,
    Repeatability,
    Scatter,
    error_model,
    pool_scatter,
)
from labctl.uncertainty import Budget, normal, propagate_all, whole_dof
from procedures.static.editions import rules_of
from procedures.static.indications import Indication, Net, SetAside, Test, counted_nets
from procedures.static.plan import StaticPlan
from procedures.static.schedule import POSITIONS

Key = TypeVar("Key", bound=Hashable)

# A return to zero is one reading less another: variance 2σ², against 1.5σ² for a load between two.
_ZERO_RETURN_SCATTER = math.sqrt(4 / 3)


@dataclass(frozen=True)
class Eccentricity:
    """The eccentricity test: mean net indications by position, the centre first."""

    load_g: float
    indications_g: Mapping[Position, float]

    @classmethod
    def of(cls, nets: Sequence[Net], g_per_mm: float) -> Self | None:
        """Where the centre was not read in this test, the error test stands in for it."""
        if not (tested := [net for net in nets if net.reading.test == "eccentricity"]):
            return None
        load_g = tested[0].reading.nominal_g
        placed = _grouped(tested, lambda net: net.reading.position)
        centred = [net for net in nets if net.reading.test == "error" and _nominal(net) == load_g]
        placed.setdefault("centre", centred)
        positions = (position for position in POSITIONS if position in placed)
        return cls(load_g, {at: fmean(net.mm * g_per_mm for net in placed[at]) for at in positions})

    @property
    def differences_g(self) -> dict[Position, float]:
        centre_g = self.indications_g["centre"]
        return {position: grams - centre_g for position, grams in self.indications_g.items()}

    @property
    def largest_g(self) -> float:
        return max(map(abs, self.differences_g.values()))


@dataclass(frozen=True)
class Reversibility:
    """The reversibility test: rising and falling net indications by nominal load.

    At the top, where the load turns, the two are one.
    """

    rising_g: Mapping[float, float]
    falling_g: Mapping[float, float]

    @property
    def differences_g(self) -> dict[float, float]:
        return {load: grams - self.rising_g[load] for load, grams in self.falling_g.items()}

    @property
    def largest_g(self) -> float:
        return max(map(abs, self.differences_g.values()))

    def at(self, load_g: float) -> float:
        loads, differences = zip(*self.differences_g.items(), strict=True)
        return float(np.interp(load_g, loads, np.abs(differences)))


@dataclass(frozen=True)
class LoadResult:
    nominal_g: float
    nets: Sequence[Net]
    test: LoadTest
    error: Budget
    rain: Budget

    @property
    def reference_g(self) -> float:
        return next((line.value for line in self.error.lines if line.name == "weights"), 0.0)

    @property
    def reading_mm(self) -> float:
        return fmean(net.mm for net in self.nets)

    @property
    def rain_is_validated(self) -> bool:
        return self.rain.monte_carlo is None or self.rain.monte_carlo.validated

    @property
    def rain_interval_mm(self) -> tuple[float, float]:
        """The GUM's coverage interval, unless Monte Carlo does not bear it out."""
        if self.rain.monte_carlo and not self.rain_is_validated:
            return self.rain.monte_carlo.low, self.rain.monte_carlo.high
        return self.rain.value - self.rain.U, self.rain.value + self.rain.U

    @property
    def stated_U_rain_mm(self) -> float:
        low, high = self.rain_interval_mm
        return max(self.rain.value - low, high - self.rain.value)


class Findings:
    """The computed values of a static calibration: each test, and the budgets that use them."""

    def __init__(self, evidence: Evidence, plan: StaticPlan) -> None:
        self.plan = plan
        self.setup: Setup = evidence.setup
        self.readings = evidence.of(Indication)
        self.set_aside = evidence.of(SetAside)
        self.nets = counted_nets(self.readings, self.set_aside)
        self.g_per_mm = plan.orifice_of(self.setup.gauge).g_per_mm
        self.interval_g = self.setup.gauge.resolution_mm * self.g_per_mm
        self.conditions: Conditions = Conditions.of(evidence, plan)
        self.scale = self._rainfall_scale()
        self._at_load = _grouped(self._of("error"), _nominal)
        self.repeatability = self._repeatability()
        self.eccentricity = Eccentricity.of(self.nets, self.g_per_mm)
        self.reversibility = self._reversibility()
        self.loads = self._budgets(evidence.seed)

    @property
    def tare_mm(self) -> float:
        """The level under the bare tare; 0 where only net readings were written down."""
        zeros = [each.level_mm if each.is_zero else each.zero_mm for each in self.readings]
        return fmean(zero for zero in zeros if zero is not None)

    def _of(self, test: Test) -> list[Net]:
        return [net for net in self.nets if net.reading.test == test]

    def _grams(self, nets: Iterable[Net]) -> list[float]:
        return [net.mm * self.g_per_mm for net in nets]

    def _means_g(self, groups: Mapping[Key, Sequence[Net]]) -> dict[Key, float]:
        return {key: fmean(self._grams(nets)) for key, nets in groups.items()}

    def _rainfall_scale(self) -> RainfallScale:
        temperature, humidity, pressure = self.conditions.inputs()
        return RainfallScale(
            temperature,
            humidity,
            pressure,
            water_density=self.plan.water.density(),
            rim_diameter=Orifice(self.setup.gauge).rim_diameter(self.plan.rim),
        )

    def _repeatability(self) -> Repeatability:
        loaded = {load: self._grams(nets) for load, nets in self._at_load.items() if load}
        return pool_scatter(loaded, self.interval_g, pool=self.plan.pool_repeatability)

    def _reversibility(self) -> Reversibility | None:
        """Where no rising series was written down, the error test stands in for it."""
        if not (falling := self._means_g(_grouped(self._of("falling"), _nominal))):
            return None
        rising = self._means_g(_grouped(self._of("rising"), _nominal))
        rising = {0.0: 0.0} | (rising or self._means_g(self._at_load))
        falling.setdefault(max(rising), rising[max(rising)])
        return Reversibility(rising, dict(sorted(falling.items())))

    def _budgets(self, seed: int) -> list[LoadResult]:
        tests = [self._load_test(load_g, nets) for load_g, nets in self._at_load.items()]
        dominant = rules_of(self.setup).lowers_k
        models = [error_model(test) for test in tests]
        errors = propagate_all(models, trials=0, dominant_terms=dominant)
        # The mass that the reading stands for is the indication less its error.
        masses = [
            normal(test.indication_g - error.value, error.u, dof=_whole(error.dof), unit="g")
            for test, error in zip(tests, errors, strict=True)
        ]
        models = [self.scale.model(mass) for mass in masses]
        rains = propagate_all(models, trials=self.plan.trials, seed=seed, dominant_terms=dominant)
        return list(map(LoadResult, self._at_load, self._at_load.values(), tests, errors, rains))

    def _load_test(self, load_g: float, nets: Sequence[Net]) -> LoadTest:
        by_marking = {weight.marking: weight for weight in self.setup.equipment.weights}
        eccentricity = self.eccentricity
        return LoadTest(
            load=[by_marking[marking] for marking in nets[0].reading.markings],
            indications_g=self._grams(nets),
            interval_g=self.interval_g,
            scatter=self._scatter(load_g),
            eccentricity=eccentricity.largest_g / eccentricity.load_g if eccentricity else None,
            reversibility_g=self.reversibility.at(load_g) if self.reversibility else None,
            convection_k=self.plan.convection_k,
        )

    def _scatter(self, load_g: float) -> Scatter | None:
        scatter = self.repeatability.at(load_g)
        if scatter and not load_g:
            return Scatter(_ZERO_RETURN_SCATTER * scatter.s, scatter.dof)
        return scatter


def _whole(dof: float | None) -> int | None:
    """ν_eff as the coverage factor takes it. From some thousands up, t is normal."""
    return None if dof is None or dof > 10_000 else whole_dof(dof)


def _nominal(net: Net) -> float:
    return net.reading.nominal_g


def _grouped(nets: Iterable[Net], key: Callable[[Net], Key]) -> dict[Key, list[Net]]:
    """In rising order of load."""
    groups = defaultdict(list)
    for net in sorted(nets, key=_nominal):
        groups[key(net)].append(net)
    return dict(groups)
