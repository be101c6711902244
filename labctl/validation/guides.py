"""Validation cases from the GUM and its Supplement 1, and for the density formulas."""

import math
from collections.abc import Iterator

from labctl.metrology import densities
from labctl.uncertainty import Model, Quantity, normal, propagate, rectangular
from labctl.validation.cases import Case, Check, to_its_last_digit


def _densities() -> Iterator[Check]:
    for room, cipm, simplified in (
        ((20.0, 50.0, 1013.25), "1.199314", "1.199294"),
        ((23.0, 40.0, 950.0), "1.112878", "1.112922"),
    ):
        at = "at {:g} °C, {:g} %, {:g} hPa (kg/m³)".format(*room)
        yield to_its_last_digit(f"Air, CIPM-2007, {at}", cipm, densities.air_density_cipm(*room))
        yield to_its_last_digit(f"Air, simplified, {at}", simplified, densities.air_density(*room))
    for celsius, expected in ((4.0, "999.9749"), (20.0, "998.2067"), (40.0, "992.2152")):
        density = densities.water_density(celsius, air_saturated=False)
        yield to_its_last_digit(f"Air-free water at {celsius:g} °C (kg/m³)", expected, density)


def _end_gauge() -> Iterator[Check]:
    def length(**x: Quantity) -> Quantity:
        expansion = x["δα"] * x["θ"] + x["α"] * x["δθ"]
        return x["l"] + x["d"] + x["d1"] + x["d2"] - x["l"] * expansion

    inputs = {
        "l": normal(50_000_623, 25, dof=18),
        "d": normal(215, 5.8, dof=24),
        "d1": normal(0, 3.9, dof=5),
        "d2": normal(0, 6.7, dof=8),
        "α": normal(11.5e-6, 1.2e-6),
        "θ": normal(-0.1, 0.41),
        "δα": normal(0, 0.58e-6, dof=50),
        "δθ": normal(0, 0.029, dof=2),
    }
    budget = propagate(Model("length", "nm", length, inputs), probability=0.99, trials=0)
    yield to_its_last_digit("Length (nm)", "50000838", budget.value)
    yield to_its_last_digit("u (nm)", "32", budget.u)
    yield Check("Whole effective degrees of freedom", 16, math.floor(budget.dof or 0))
    yield to_its_last_digit("k for 99 %", "2.92", budget.k)
    yield to_its_last_digit("U (nm)", "93", budget.U)


def _sum_of_rectangles() -> Iterator[Check]:
    inputs = {f"x{i}": rectangular(0, u * math.sqrt(3)) for i, u in enumerate((1, 1, 1, 10))}
    model = Model("sum", "", lambda **x: sum(x.values()), inputs)
    budget = propagate(model, probability=0.95, trials=10**6, seed=1)
    assert budget.monte_carlo
    yield to_its_last_digit("u", "10.1", budget.u)
    yield to_its_last_digit("Upper end, GUM", "19.9", budget.U)
    yield Check("Upper end, Monte Carlo", 17.0, budget.monte_carlo.high, 0.1)
    yield Check("GUM interval validated", False, budget.monte_carlo.validated)


def _mass_calibration() -> Iterator[Check]:
    def deviation(**x: Quantity) -> Quantity:
        buoyancy = 1 + (x["air"] - 1.2) * (1 / x["weight"] - 1 / x["reference"])
        return (x["mass"] + x["added"]) * buoyancy - 100_000

    inputs = {
        "mass": normal(100_000, 0.050),
        "added": normal(1.234, 0.020),
        "air": rectangular(1.2, 0.1),
        "weight": rectangular(8000, 1000),
        "reference": rectangular(8000, 50),
    }
    budget = propagate(Model("δm", "mg", deviation, inputs), probability=0.95, trials=10**6, seed=1)
    trials = budget.monte_carlo
    assert trials
    yield to_its_last_digit("Deviation, GUM (mg)", "1.2340", budget.value)
    yield to_its_last_digit("u, GUM (mg)", "0.0539", budget.u)
    yield Check("u, Monte Carlo (mg)", 0.0754, trials.u, 0.0005)
    yield Check("Shortest interval from (mg)", 1.0834, trials.shortest_low, 0.005)
    yield Check("Shortest interval to (mg)", 1.3825, trials.shortest_high, 0.005)
    yield Check("GUM interval validated", False, trials.validated)


CASES = (
    Case(
        "Densities of air and water",
        "Calculated apart from labctl by the CIPM-2007 formula, its simplified form in "
        "EURAMET cg-18, and the formula of Tanaka and others (2001)",
        _densities,
    ),
    Case("End gauge", "JCGM 100:2008, example H.1", _end_gauge),
    Case("Sum of rectangular inputs", "JCGM 101:2008, example 9.2", _sum_of_rectangles),
    Case("Mass calibration", "JCGM 101:2008, example 9.3", _mass_calibration),
)
