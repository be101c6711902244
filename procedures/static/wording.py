"""The sentences of a static result, which go on the certificate as they are."""

from collections.abc import Iterable, Iterator

from labctl.metrology import class_statement, mass_text
from labctl.results import Slope, listed
from labctl.uncertainty import rounded_text
from procedures.static.editions import rules_of
from procedures.static.findings import Findings
from procedures.static.regression import Regression

METHOD = (
    "The gauge was calibrated as a non-automatic weighing instrument by direct comparison with "
    "standard weights, following EURAMET cg-18 v4.0 and Simões et al., Acta IMEKO 13(1), 2024. "
    "The error is the net indication less the conventional mass of the load. The rainfall is the "
    "depth of water that loads the gauge as those weights do, allowing for air buoyancy, the "
    "density of water and the diameter of the rim."
)

_ENOUGH_PLACINGS = 5
# The share of a term beside which all others together are at most 0.3 of it.
_DOMINANT = 1 / (1 + 0.3**2)


def conventions(findings: Findings) -> str:
    water, rim = findings.scale.water_density, findings.scale.rim_diameter
    scale = findings.plan.orifice_of(findings.setup.gauge).convention
    return (
        f"Water {water.value:.6g} kg/m³; {scale}; "
        f"rim {rim.value:.6g} mm, {'measured' if findings.plan.rim else 'not measured'}."
    )


def formulas(regression: Regression) -> tuple[str, ...]:
    intercept_g, slope = regression.line.coefficients
    offset_mm = regression.correction.coefficients[0]
    U_error, U_rain = regression.U_error, regression.U_rain
    error = _line(
        _rounded(intercept_g, regression.U_intercept_g) + " g",
        _rounded(1000 * slope, 1000 * regression.U_slope) + " g/kg × I",
    )
    rain = _line(
        _rounded(offset_mm, regression.k * regression.correction.covariance[0][0] ** 0.5) + " mm",
        _rounded(regression.coefficient, regression.U_coefficient) + " × R",
    )
    top_g, top_mm = max(regression.indications_g), max(regression.readings_mm)
    return (
        f"E = {error}, for a net indication I up to {top_g / 1000:.3g} kg",
        f"U(E) = {_size(U_error.constant)} g + {_size(1000 * U_error.slope)} g/kg × I",
        f"P = {rain}, for a net reading R up to {top_mm:.0f} mm",
        f"U(P) = {_size(U_rain.constant)} mm + {_size(U_rain.slope)} × R",
    )


def statements(findings: Findings, regression: Regression) -> tuple[str, ...]:
    return (
        findings.plan.orifice_of(findings.setup.gauge).statement,
        *_tare(findings),
        _water(findings),
        _rim(findings),
        findings.conditions.statement,
        *_tests(findings),
        *(f"Placings were set aside and done again. {each.why}" for each in findings.set_aside),
        *_fit(regression),
        *_monte_carlo(findings),
    )


def departures(findings: Findings) -> tuple[str, ...]:
    found = []
    if findings.reversibility:
        found.append(
            "Reversibility enters the budget at each load as the difference between falling and "
            "rising error over √12, in place of the relative form of cg-18 (7.4.4-6)."
        )
    if findings.repeatability.pooled and len(findings.repeatability.own) > 1:
        found.append("The repeatability is pooled over the loads; cg-18 takes it load by load.")
    lines = (line for load in findings.loads for line in load.error.lines)
    dominates = any(
        line.distribution == "rectangular" and line.share >= _DOMINANT for line in lines
    )
    if dominates and not rules_of(findings.setup).lowers_k:
        found.append("Where one rectangular term dominates, k is not lowered to cg-18's 1.65.")
    return (*found, *_short_tests(findings))


def warnings(findings: Findings) -> tuple[str, ...]:
    return (*_kept(findings), *_lacking(findings), *findings.conditions.warnings)


def _tare(findings: Findings) -> Iterator[str]:
    if findings.tare_mm:
        zero = f"{findings.tare_mm:z.1f} mm".replace("-", "−")
        yield f"Indications are net of the zero, which read {zero}."


def _water(findings: Findings) -> str:
    water, celsius = findings.scale.water_density, findings.plan.water.temperature_c
    kind = "water" if celsius is None else f"pure, air-saturated water at {celsius:g} °C,"
    return (
        f"The rainfall is for {kind} of density {_rounded(water.value, water.u)} kg/m³ "
        f"(standard uncertainty {_size(water.u)} kg/m³)."
    )


def _rim(findings: Findings) -> str:
    gauge, rim = findings.setup.gauge, findings.plan.rim
    if rim is None:
        return (
            f"The rim was not measured: its diameter is taken as {gauge.diameter_mm:g} mm, within "
            f"the maker's tolerance of ± {gauge.diameter_tolerance_mm:g} mm."
        )
    return (
        f"The rim's measured diameter is {_rounded(rim.diameter_mm, rim.U_mm)} mm, with "
        f"U = {_size(rim.U_mm)} mm (k = {rim.k:.2f})."
    )


def _tests(findings: Findings) -> Iterator[str]:
    if pooled := findings.repeatability.pooled:
        yield (
            f"The standard deviation of one indication is {_size(pooled.s)} g, with {pooled.dof} "
            "degrees of freedom."
        )
    elif findings.repeatability.depends_on_load:
        yield "The scatter depends on the load, so each load has its own standard deviation."
    if eccentric := findings.eccentricity:
        yield (
            f"The largest effect of placing {mass_text(eccentric.load_g)} off centre is "
            f"{_size(eccentric.largest_g)} g."
        )
    if findings.reversibility:
        largest = _size(findings.reversibility.largest_g)
        yield f"The largest difference between falling and rising load is {largest} g."
    yield from class_statement(weight for load in findings.loads for weight in load.test.load)


def slopes(regression: Regression) -> tuple[Slope, Slope]:
    return (
        Slope(
            name="The correction coefficient, the slope of rainfall P against reading R,",
            value=regression.coefficient,
            U=regression.U_coefficient,
            k=regression.k_coefficient,
            span=max(regression.readings_mm),
            span_unit="mm",
        ),
        Slope(
            name="The slope of the error E",
            value=1000 * regression.slope,
            U=1000 * regression.U_slope,
            k=regression.k,
            span=max(regression.indications_g),
            span_unit="g",
            unit="g/kg",
            scale=1 / 1000,
        ),
    )


def _fit(regression: Regression) -> Iterator[str]:
    yield from (slope.statement for slope in slopes(regression))
    if regression.line.dof:
        added = (
            f" A model term of {_size(regression.model_term_g)} g was added to meet the χ² "
            "criterion of cg-18, Annex C."
        )
        yield (
            f"The line for E departs from the points by at most "
            f"{_size(regression.largest_residual_g)} g.{added if regression.model_term_g else ''} "
            "The formulas for U are nowhere below the points' own U, and leave that departure out."
        )


def _monte_carlo(findings: Findings) -> Iterator[str]:
    if not (run := findings.loads[0].rain.monte_carlo):
        return
    trials = f"{run.trials:,} trials".replace(",", "\N{NO-BREAK SPACE}")
    failed = [load.nominal_g for load in findings.loads if not load.rain_is_validated]
    if not failed:
        yield f"Monte Carlo (JCGM 101, {trials}) validates the GUM interval of every rainfall."
        return
    yield (
        f"Monte Carlo (JCGM 101, {trials}) does not validate the GUM interval of the rainfall at "
        f"{_loads(failed)}. The Monte Carlo interval is stated there."
    )


def _short_tests(findings: Findings) -> Iterator[str]:
    top_g = findings.loads[-1].nominal_g
    heavy = [load for load in findings.loads if load.nominal_g >= top_g / 2]
    if findings.repeatability.own and max(len(load.nets) for load in heavy) < _ENOUGH_PLACINGS:
        yield "No load of half the top load or more was placed five times, as cg-18 asks."
    if len(findings.loads) < 5:
        yield "Fewer loads were tested than the five that cg-18 asks for."
    if findings.eccentricity and len(findings.eccentricity.indications_g) < 5:
        yield "Eccentricity was tested at fewer than the five positions of cg-18."


def _kept(findings: Findings) -> Iterator[str]:
    if kept := sorted({reading.nominal_g for reading in findings.readings if reading.doubted}):
        yield (
            f"At {_loads(kept)} the reading did not match the load asked for, and the operator "
            "chose to keep it. The results that rest on it may be wrong."
        )


def _lacking(findings: Findings) -> Iterator[str]:
    lacks = "so the budget lacks that term and U may be too small."
    if not findings.repeatability.own:
        yield f"Repeatability was not tested, as no load was read twice, {lacks}"
    if not findings.eccentricity:
        yield f"Eccentricity was not tested, {lacks}"
    if not findings.reversibility:
        yield f"Reversibility was not tested, {lacks}"


def _loads(loads_g: Iterable[float]) -> str:
    return listed(map(mass_text, loads_g))


def _rounded(value: float, U: float) -> str:
    return rounded_text(value, U).replace("-", "−")


def _size(value: float) -> str:
    """Two significant digits of a size, with the noise of floating point taken for zero."""
    return rounded_text(round(value, 9), round(value, 9))


def _line(constant: str, term: str) -> str:
    return f"{constant} − {term[1:]}" if term.startswith("−") else f"{constant} + {term}"
