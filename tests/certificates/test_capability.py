import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_INTENSITY
from labctl.certificates import Particulars, draft
from labctl.certificates.content.capability import CmcLimits
from labctl.reports.tables import stated_rows
from labctl.results import Column, Figure, Result, Series, Slope, Table
from labctl.settings.bench_file import Capability, Laboratory
from tests.certificates.reading import Dcc, Pdf, dcc_of

COLUMNS = (
    Column(key="load", heading="Load", unit="g"),
    Column(key="error", heading="Error", unit="g", uncertainty="U"),
    Column(key="U", heading="U", unit="g", uncertainty="U"),
    Column(key="U_percent", heading="U", unit="%", uncertainty="U_percent"),
    Column(key="low_g", heading="From", unit="g", uncertainty="U"),
    Column(key="high_g", heading="To", unit="g", uncertainty="U"),
)


def floored(U, **cmc):
    row = {
        "load": 1000,
        "error": 0.12345,
        "U": U,
        "U_percent": U / 10,
    }
    row |= {"low_g": 0.12345 - U, "high_g": 0.12345 + U}
    bars = Series(label="", kind="points", x=(1000,), y=(0.12345,), spread=(U,))
    result = Result(
        title="",
        method="",
        points=(),
        judged="error",
        tables=(Table(key="t", title="", columns=COLUMNS, rows=(row,)),),
        figures=(Figure(key="f", title="", x_label="", y_label="", series=(bars,)),),
    )
    return CmcLimits([Capability(**{"procedure": "static", "unit": "g"} | cmc)]).apply(result)


@pytest.mark.parametrize(
    ("U", "cmc", "row"),
    [
        (0.7, {"absolute": 0.5}, ["1000", "0.12", "0.70", "0.070", "-0.58", "0.82"]),
        (0.03, {"absolute": 0.5}, ["1000", "0.12", "0.50", "0.050", "–", "–"]),
        (0.3, {"absolute": 0.4, "relative": 2e-4}, ["1000", "0.12", "0.60", "0.060", "–", "–"]),
        (0.504, {"absolute": 0.503}, ["1000", "0.12", "0.51", "0.051", "-0.38", "0.63"]),
        (0.3, {"unit": "%", "absolute": 0.2}, ["1000", "0.1", "2.0", "0.20", "–", "–"]),
    ],
)
def test_the_value_is_rounded_to_the_U_that_is_stated(U, cmc, row):
    assert stated_rows(floored(U, **cmc).tables[0]) == [row]


@given(st.floats(1e-4, 1e3), st.floats(1e-4, 1e3))
def test_no_printed_U_is_below_the_cmc_or_needlessly_above(U, floor):
    printed = float(stated_rows(floored(U, absolute=floor).tables[0])[0][2])
    assert floor * (1 - 1e-11) <= printed <= 1.1 * max(U, floor)


def test_error_bars_follow():
    assert floored(0.03, absolute=0.5).figures[0].series[0].spread == (0.5,)


def test_tables_formulas_and_annex_all_state_the_cmc(records, after, blank_plots):
    cmc = [
        Capability(procedure="static", unit="g", absolute=2, relative=1e-3),
        Capability(procedure="static", unit="mm", relative=0.02),
        Capability(procedure="increments", unit="g", absolute=50),
    ]
    files = draft(records, after, Particulars(laboratory=Laboratory(cmc=cmc)))
    pdf, dcc = Pdf(files.pdf), Dcc(files.dcc)
    assert [row[4] for row in pdf.rows_under("Error of indication")[:2]] == ["3.0†", "7.0†"]
    assert dcc.columns("Error of indication", "valueExpandedMUXMLList")[0] == ["3.0", "7.0"]
    annex = pdf.text.partition("Annex")[2]
    assert re.findall(r"± ([\d.]+) g", annex) == ["3.0", "7.0"]
    # 2 % of the 125 mm that 5 kg stands for.
    assert re.findall(r"± ([\d.]+) mm", annex)[-1] in ("2.5", "2.6")
    assert "2 g + 0.1 %" in pdf.text
    assert pdf.text.count("or the CMC if that is larger") == 2


def test_rows_with_the_same_first_cell_keep_their_own_budgets(run_of):
    cmc = [Capability(procedure="step-response", unit="s", absolute=30)]
    dcc = dcc_of(run_of("step-response"), laboratory=Laboratory(cmc=cmc))
    assert dcc.text.count("± 30 s. The CMC is stated") == 2


@pytest.mark.parametrize(
    ("procedure", "unit", "fault"), [("statc", "g", "no 'statc'"), ("static", "kg", "not in 'kg'")]
)
def test_a_cmc_that_matches_nothing_is_not_ignored(
    records, after, blank_plots, procedure, unit, fault
):
    laboratory = Laboratory(cmc=[Capability(procedure=procedure, unit=unit, absolute=1)])
    assert fault in draft(records, after, Particulars(laboratory=laboratory)).missing[-1]


def test_a_floor_in_percent_reaches_the_monte_carlo_table():
    """That table has no relative form and no size of the point: it learns both from the first."""
    run = calibrate("intensity", SHORT_INTENSITY | {"trials": 20_000})
    result = CmcLimits([Capability(procedure="intensity", unit="%", absolute=50)]).apply(run.result)
    (row,) = next(t.rows for t in result.tables if "Monte Carlo" in t.title and "h" not in t.title)
    assert row["U_gum"] == pytest.approx(run.points[0]["reference_mm"] / 2, rel=0.1)
    assert (row["low_end"], row["high_end"]) == (None, None)


def fitted(**cmc):
    band = Series(label="", kind="band", x=(0, 10), y=(0, 0), spread=(0.1, 0.9))
    figure = Figure(key="f", title="", x_label="Load / kg", y_label="Error / g", series=(band,))
    slope = Slope(
        name="The slope",
        value=-0.2012,
        U=0.011,
        k=2,
        span=1e4,
        span_unit="g",
        unit="g/kg",
        scale=1e-3,
    )
    result = Result(
        title="",
        method="",
        points=(),
        tables=(),
        judged="",
        figures=(figure,),
        slopes=(slope,),
        statements=(slope.statement,),
    )
    stated = CmcLimits([Capability(procedure="static", **cmc)]).apply(result)
    return stated.figures[0].series[0].spread, stated.statements[0]


@pytest.mark.parametrize(
    ("cmc", "band", "slope"),
    [
        ({"unit": "g", "absolute": 0.05}, (0.1, 0.9), "−0.201 g/kg with U = 0.011 g/kg"),
        ({"unit": "g", "absolute": 0.5}, (0.5, 0.9), "−0.201 g/kg with U = 0.050 g/kg"),
        (
            {"unit": "g", "absolute": 0.5, "relative": 1e-4},
            (0.5, 1.5),
            "−0.20 g/kg with U = 0.15 g/kg",
        ),
        ({"unit": "%", "absolute": 0.02}, (0.1, 2.0), "−0.20 g/kg with U = 0.20 g/kg"),
    ],
)
def test_a_band_and_a_slope_keep_above_the_cmc(cmc, band, slope):
    spread, statement = fitted(**cmc)
    assert spread == band
    assert slope in statement
