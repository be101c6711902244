"""The plots of a step response: the steps with their fit, and the residuals."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from labctl.results import Figure, Series
from procedures.step_response.edges import SHARE_AT_TAU
from procedures.step_response.findings import Finding, Instrument
from procedures.step_response.lag import FITS

_CURVE_POINTS = 121
# Beyond this many times the time to 63 %, there is nothing more to see.
_SHOWN_T63 = 5.0


def figures(found: Sequence[Finding], gauge: Instrument) -> tuple[Figure, ...]:
    drawn = []
    for mm_h, pair in groupby(found, lambda each: each.nominal_mm_h):
        both = list(pair)
        last_s = max(edge.times_s[-1] for each in both for edge in each.edges)
        end_s = min(last_s, _SHOWN_T63 * max(each.t63.value + each.t63.U for each in both))
        drawn += [_steps(both, mm_h, end_s, gauge), _residuals(both, mm_h, end_s)]
    return tuple(drawn)


def _steps(both: Sequence[Finding], mm_h: float, end_s: float, gauge: Instrument) -> Figure:
    marks = [
        Series(label="63 % of the step", kind="limit", x=(0, end_s), y=(100 * share,) * 2)
        for share in (SHARE_AT_TAU, 1 - SHARE_AT_TAU)
    ]
    return Figure(
        key=f"steps-{mm_h:g}",
        title=f"Response of {gauge.name} to steps of {mm_h:g} mm/h",
        x_label="Time since the step (s)",
        y_label="Share of the steady value (%)",
        series=(
            *(_readings(each, end_s) for each in both),
            *(series for each in both for series in _fitted(each, end_s)),
            *marks,
        ),
    )


def _readings(found: Finding, end_s: float) -> Series:
    traces = (zip(edge.times_s, edge.shares, strict=True) for edge in found.edges)
    shown = [(s, _percent(found, share)) for trace in traces for s, share in trace if s <= end_s]
    return _points(found, shown)


def _fitted(found: Finding, end_s: float) -> Iterator[Series]:
    times_s = tuple(end_s * i / (_CURVE_POINTS - 1) for i in range(_CURVE_POINTS))
    lag, verdict = found.fit.mean, found.fit.verdict
    yield Series(
        label="First-order lag" + ("" if verdict == FITS else f": {verdict}"),
        kind="line",
        x=times_s,
        y=tuple(_percent(found, lag.share(seconds)) for seconds in times_s),
    )


def _residuals(both: Sequence[Finding], mm_h: float, end_s: float) -> Figure:
    def series(found: Finding) -> Series:
        sign = 100 if found.direction == "rise" else -100
        pairs = (pair for trace in found.fit.residuals for pair in trace)
        return _points(found, [(s, sign * residual) for s, residual in pairs if s <= end_s])

    return Figure(
        key=f"residuals-{mm_h:g}",
        title=f"Readings less the first-order lag, at {mm_h:g} mm/h",
        x_label="Time since the step (s)",
        y_label="Residual (% of the step)",
        series=tuple(map(series, both)),
    )


def _points(found: Finding, pairs: Sequence[tuple[float, float]]) -> Series:
    x, y = tuple(pair[0] for pair in pairs), tuple(pair[1] for pair in pairs)
    return Series(label=found.direction.capitalize(), kind="points", x=x, y=y)


def _percent(found: Finding, share: float) -> float:
    return 100 * (share if found.direction == "rise" else 1 - share)
