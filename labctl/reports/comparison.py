"""Presents a comparison between laboratories: a table and a plot of degrees of equivalence."""

from collections.abc import Iterator

from labctl.metrology.comparison import Comparison, Equivalence
from labctl.reports.summary import Summary, labelled
from labctl.results import Cell, Column, Figure, Series, Table
from labctl.uncertainty import rounded_text, statement

_MOST_LABS_NAMED = 60


def comparison_summary(found: Comparison) -> Summary:
    table = _table(found)
    return Summary(
        tables=(table,),
        statements=tuple(_statements(found)),
        figure=_figure(found),
        values={
            "reference": found.reference,
            "u_reference": found.u_reference,
            "u_instability": found.u_instability,
            "unit": found.unit,
            "chi2": found.test.value,
            "dof": found.test.dof,
            "chi2_limit": found.test.limit_95,
            "consistent": found.consistent,
            "dropped": [
                {"lab": lab, "chi2": test.value, "chi2_limit": test.limit_95}
                for lab, test in found.exclusions
            ],
            "results": table.rows,
        },
        warnings=found.warnings,
    )


def _row(result: Equivalence) -> dict[str, Cell]:
    flagged = abs(result.en) > 1
    remarks = ["|En| > 1"] * flagged + [result.status] * (not result.included)
    return result._asdict() | {
        "U_d": 2 * result.u_d,
        "en": result.en,
        "included": result.included,
        "flagged": flagged,
        "remark": ", ".join(remarks),
    }


def _table(found: Comparison) -> Table:
    unit = found.unit
    return Table(
        key="equivalence",
        title="Degrees of equivalence",
        columns=(
            Column(key="lab", heading="Laboratory"),
            Column(key="value", heading="Value", unit=unit, uncertainty="u"),
            Column(key="u", heading="u", unit=unit, uncertainty="u"),
            Column(key="d", heading="d", unit=unit, uncertainty="U_d"),
            Column(key="U_d", heading="U(d)", unit=unit, uncertainty="U_d"),
            Column(key="en", heading="En", decimals=2),
            Column(key="remark", heading="Remark"),
        ),
        rows=tuple(map(_row, found.results)),
        note="d is the value less the reference, U(d) is 2·u(d), and En is d/U(d).",
    )


def _statements(found: Comparison) -> Iterator[str]:
    u, unit = found.u_instability, found.unit
    yield f"Instability of the standard: u = {rounded_text(u, u)} {unit}".rstrip()
    for lab, test in found.exclusions:
        yield f"χ² = {test.value:.4g} exceeded {test.limit_95:.4g}, so {lab} was dropped."
    test = found.test
    yield (
        f"χ² = {test.value:.4g} against {test.limit_95:.4g} (ν = {test.dof}, 95 %): the "
        f"{test.dof + 1} results are {'' if found.consistent else 'not '}consistent."
    )
    yield f"Reference: {statement(found.reference, 2 * found.u_reference, unit)} (k = 2)"


def _figure(found: Comparison) -> Figure:
    count = len(found.results)
    series = []
    for label, included in (("Included, d ± U(d)", True), ("Not included", False)):
        places = [i for i, result in enumerate(found.results) if result.included == included]
        if places:
            d = tuple(found.results[i].d for i in places)
            bars = tuple(2 * found.results[i].u_d for i in places)
            series.append(Series(label=label, kind="points", x=tuple(places), y=d, spread=bars))
    band = Series(
        label="Reference ± U",
        kind="band",
        x=(-0.5, count - 0.5),
        y=(0, 0),
        spread=(2 * found.u_reference,) * 2,
    )
    return Figure(
        key="equivalence",
        title="Degrees of equivalence (k = 2)",
        x_label="Laboratory",
        y_label=labelled("Value less the reference", found.unit),
        series=(*series, band),
        x_ticks=tuple(result.lab for result in found.results) if count <= _MOST_LABS_NAMED else (),
    )
