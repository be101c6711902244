"""The plots of an intensity result."""

from collections.abc import Iterator, Sequence

from labctl.results import Figure, Series
from procedures.intensity.curve import IntensityCurve
from procedures.intensity.findings import Finding

_CURVE_POINTS = 41
_MARGIN = 1.08


def figures(
    found: Sequence[Finding], curve: IntensityCurve | None, tolerance_percent: float
) -> tuple[Figure, ...]:
    return (
        *_errors(found, tolerance_percent),
        *([_correction(curve)] if curve else []),
        *_minutes(found, tolerance_percent),
        _runs(found),
    )


def _errors(found: Sequence[Finding], tolerance_percent: float) -> Iterator[Figure]:
    amounts = [
        (mm_h, each.amount_percent(each.amount.value), each.amount_percent(each.amount.U))
        for each in found
        if (mm_h := each.mm_h)
    ]
    intensities = [
        (mm_h, each.intensity_percent(budget.value), each.intensity_percent(budget.U))
        for each in found
        if (budget := each.intensity) and (mm_h := each.mm_h)
    ]
    if not amounts:
        return
    yield Figure(
        key="errors",
        title="Error against intensity",
        x_label="Reference intensity (mm/h)",
        y_label="Error (%)",
        series=(
            *_points("Intensity, ± U", intensities),
            *_points("Amount, ± U", amounts),
            *_tolerance(tolerance_percent, _MARGIN * amounts[-1][0]),
        ),
    )


def _correction(curve: IntensityCurve) -> Figure:
    low, high = curve.correction.low, curve.correction.high
    low = low if low < high else 0.0
    readings = tuple(low + (high - low) * i / (_CURVE_POINTS - 1) for i in range(_CURVE_POINTS))
    corrections = tuple((-curve.error.value(readings)).tolist())
    spread = tuple((curve.k * curve.error.u(readings)).tolist())
    measured = [(point.reading, -point.error, curve.k * point.u) for point in curve.points]
    return Figure(
        key="correction",
        title="Correction to add to the gauge's intensity",
        x_label="Gauge's intensity (mm/h)",
        y_label="Correction (mm/h)",
        series=(
            Series(label="Curve, ± U", kind="band", x=readings, y=corrections, spread=spread),
            Series(label="Curve, ± U", kind="line", x=readings, y=corrections),
            *_points("Measured, ± U", measured),
        ),
    )


def _minutes(found: Sequence[Finding], tolerance_percent: float) -> Iterator[Figure]:
    errors = {each.label: each.minute_errors_percent for each in found}
    if not (most := max(map(len, errors.values()))):
        return
    yield Figure(
        key="minutes",
        title="One-minute errors of intensity",
        x_label="Minute of steady flow, over all runs",
        y_label="Error (%)",
        series=(
            *(_in_turn(label, values) for label, values in errors.items() if values),
            *_tolerance(tolerance_percent, most + 1),
        ),
        on_certificate=False,
    )


def _runs(found: Sequence[Finding]) -> Figure:
    return Figure(
        key="runs",
        title="Error of amount, run by run",
        x_label="Run",
        y_label="Error (%)",
        series=tuple(_in_turn(each.label, each.run_errors_percent) for each in found),
        on_certificate=False,
    )


def _in_turn(label: str, values: Sequence[float]) -> Series:
    return Series(label=label, kind="points", x=tuple(range(1, len(values) + 1)), y=tuple(values))


def _points(label: str, triples: Sequence[tuple[float, float, float]]) -> Iterator[Series]:
    if triples:
        x, y, spread = zip(*triples, strict=True)
        yield Series(label=label, kind="points", x=x, y=y, spread=spread)


def _tolerance(percent: float, end: float) -> Iterator[Series]:
    for limit in (percent, -percent):
        yield Series(
            label=f"Tolerance, ± {percent:g} %", kind="limit", x=(0, end), y=(limit, limit)
        )
