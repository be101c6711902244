"""Validation cases from the published calibration methods, run through the procedures' code."""

import math
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from labctl.metrology.comparison import compare, instability
from labctl.metrology.curves import fit_curve
from labctl.metrology.equipment import Weight
from labctl.metrology.increments import IncrementTest
from labctl.metrology.rainfall import RainfallScale
from labctl.records import Records
from labctl.runner.request import Request, load_plan
from labctl.runner.written_readings import evaluate_table
from labctl.uncertainty import normal, propagate
from labctl.validation.cases import Case, Check, to_its_last_digit

_EXAMPLES = Path(__file__).parents[1] / "examples"
_RECOMPUTED = "; the expected values were recomputed from its inputs, apart from labctl"
_WMO = "WMO ET-QTC, Calibration of Precipitation Instruments, part 3"

# The 21 results of the comparison and their u, in grams, in the report's order.
_RESULTS_G = (
    *(1.31, 1.90, 0.73, 3.10, 1.37, 1.40, -0.40, -0.30, 0.61, -0.25, 1.12),
    *(2.22, 1.13, 1.99, -2.56, 0.23, 1.50, 1.47, 1.40, 0.70, 1.40),
)
_U_G = (
    *(0.10, 1.00, 2.20, 1.00, 0.38, 0.75, 0.75, 0.40, 0.25, 0.80, 0.13),
    *(0.62, 0.37, 0.52, 4.00, 1.16, 1.30, 1.20, 1.45, 0.75, 0.35),
)
_TIPS_HEADER = "left_g,right_g,mm_per_tip,area_cm2,temperature,humidity,pressure\n"
_TIPS_G = ((4.10, 3.75), (4.20, 3.80), (4.30, 3.85))


def _rainfall() -> Iterator[Check]:
    scale = RainfallScale(
        air_temperature=normal(24, 0.5),
        humidity=normal(57, 1),
        pressure=normal(1026, 10),
        water_density=normal(1000, 0.5),
        rim_diameter=normal(225.728, 0.037),
    )
    budget = propagate(scale.model(normal(5000.19, 0.45)), probability=0.95, trials=10**6, seed=1)
    air, buoyancy = budget.intermediates
    trials = budget.monte_carlo
    assert trials
    yield to_its_last_digit("Air density (kg/m³)", "1.195769", air.value)
    yield to_its_last_digit("Buoyancy coefficient", "1.0010466", buoyancy.value)
    yield to_its_last_digit("Corrected rainfall (mm)", "125.07775", budget.value)
    yield to_its_last_digit("u (mm)", "0.07570", budget.u)
    half_width = (trials.high - trials.low) / 2
    yield Check("Half the 95 % interval, Monte Carlo (mm)", 0.1484, half_width, 0.0005)
    yield Check("Kurtosis", 3.0, trials.kurtosis, 0.02)


def _small_weights() -> Iterator[Check]:
    weight = Weight(
        marking="2 g", nominal_g=2, oiml_class="F1", conventional_g=1.99923, U_g=24e-5, drift_g=1e-4
    )
    test = IncrementTest(20, resolution_mm=0.01, repeatability_mm=0.005, temperature_mm=0.005)
    budget = propagate(test.amount_model(0.09, [weight], from_start=False), trials=0)
    yield to_its_last_digit("Error (mm)", "-0.00996", budget.value)
    yield to_its_last_digit("u (mm)", "0.00500", budget.u)


def _pumped_water() -> Iterator[Check]:
    request = Request("intensity", load_plan("intensity", _EXAMPLES / "pumped-dwd.toml"))
    with Records(None) as nowhere:
        (point,) = evaluate_table(_EXAMPLES / "pumped-dwd.csv", request, nowhere).points
    budget = point.budgets[0]
    yield to_its_last_digit("Error (mm)", "-0.009293", budget.value)
    yield to_its_last_digit("u (mm)", "0.008754", budget.u)
    yield Check("Whole effective degrees of freedom", 46, math.floor(budget.dof or 0))


def _tip_volume() -> Iterator[Check]:
    room = "20,50,1013.25"
    rows = "".join(f"{left},{right},0.2,200,{room}\n" for left, right in _TIPS_G)
    with TemporaryDirectory(prefix="labctl-") as folder, Records(None) as nowhere:
        table = Path(folder, "tips.csv")
        table.write_text(_TIPS_HEADER + rows, encoding="utf-8")
        left, right, both = evaluate_table(table, Request("tip-volume"), nowhere).points
    for point, depth_mm, u_mm in ((left, "0.21060", "0.00289"), (right, "0.19054", "0.00145")):
        (budget,) = point.budgets
        scatter = next(line for line in budget.lines if line.name == "repeatability")
        yield to_its_last_digit(f"Depth, {point.label} (mm)", depth_mm, budget.value)
        yield to_its_last_digit(f"Type A u, {point.label} (mm)", u_mm, scatter.contribution)
    yield to_its_last_digit("Depth, both buckets (mm)", "0.20057", both.budgets[0].value)


def _error_curves() -> Iterator[Check]:
    indications, u = (0, 30, 60, 100, 150, 200), (0.14, 0.17, 0.17, 0.17, 0.22, 0.23)
    line = fit_curve(indications, (0, 0.1, 0.3, 0.4, 0.6, 0.9), u, degree=1)
    yield to_its_last_digit("Line: slope (mg/g)", "4.3225e-3", line.coefficients[1])
    yield to_its_last_digit("Line: variance of the slope", "1.2633e-6", line.covariance[1][1])
    yield to_its_last_digit("Line: χ²", "0.190", line.chi2)
    parabola = fit_curve(indications, (0, 0.1, 0.4, 1.2, 3.0, 6.5), u, degree=2)
    yield to_its_last_digit("Parabola: curvature (mg/g²)", "1.9879e-4", parabola.coefficients[2])
    yield to_its_last_digit("Parabola: u at 200 g (mg)", "0.2114", float(parabola.u(200)))
    yield to_its_last_digit("Parabola: χ²", "3.237", parabola.chi2)


def _comparison() -> Iterator[Check]:
    u_instability = instability((1.31, 1.29, 1.24, 1.20, 1.39), (0.07, 0.25 / math.sqrt(3)))
    names = [str(number) for number in range(len(_RESULTS_G))]
    found = compare(names, _RESULTS_G, _U_G, u_instability=u_instability)
    yield to_its_last_digit("Instability (g)", "0.1695", u_instability)
    yield Check("Results dropped", 1, len(found.exclusions))
    yield to_its_last_digit("Reference value (g)", "1.1806", found.reference)
    yield to_its_last_digit("u (g)", "0.1031", found.u_reference)
    yield to_its_last_digit("χ²", "22.98", found.test.value)


CASES = (
    Case(
        "Rainfall at 5 kg",
        "Simões and others, Acta IMEKO 13(1), 2024, doi:10.21014/actaimeko.v13i1.1322"
        + _RECOMPUTED,
        _rainfall,
    ),
    Case("Small weights in place of rain", f"{_WMO}, example 1 (DWD)", _small_weights),
    Case("Pumped water against a balance", f"{_WMO}, example 2 (DWD)", _pumped_water),
    Case(
        "Volume of a tip",
        "Made-up weighings, calculated apart from labctl with 1.00285 mL for each gram of water "
        "weighed at 20 °C and 1013 hPa",
        _tip_volume,
    ),
    Case(
        "Error curves",
        "Becerra, Peña and Ramírez, Fitting curves to describe errors of indications in use of "
        "measuring instruments, 2011" + _RECOMPUTED,
        _error_curves,
    ),
    Case(
        "Comparison of a 500 kg weight",
        "Final report of EURAMET.M.M-S7, 2021" + _RECOMPUTED,
        _comparison,
    ),
)
