"""`budget`, `rim`, `fit` and `compare`, on the examples that `labctl init` writes."""

import pytest
from pytest import approx

from tests.commands import labctl


@pytest.fixture
def examples(here):
    assert labctl("init").code == 0
    return here


@pytest.fixture
def written(here):
    def write(text):
        (here / "table.csv").write_text(text, encoding="utf-8")
        return "table.csv"

    return write


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("budget budget.toml --trials 100000", "rain = 125.07 ± 0.13 mm"),
        ("rim rim.csv", "Diameter: 225.73"),
        ("fit curve.csv --degree 2 --at 120", "E(R) = 0.07583 − 0.008438·R + 0.0001988·R²"),
        ("fit curve.csv --interpolate --at 125", "2.10  0.20"),
        ("compare comparison.csv --u-instability 0.1695", "Reference: 1.18 ± 0.21 g"),
    ],
)
def test_each_example_gives_a_readable_result_and_a_plot(examples, line, said):
    outcome = labctl(*line.split(), "--plot", "plot.svg")
    assert outcome.code == 0 and said in outcome.out
    assert b"<svg" in (examples / "plot.svg").read_bytes()


def test_budget_json(examples):
    report = labctl("budget", "budget.toml", "--trials", 100_000, "--seed", 3, "--json").json
    assert set(report["gum"]) == {"value", "u", "dof", "k", "U"}
    intervals = {"low", "high", "shortest_low", "shortest_high"}
    assert set(report["monte_carlo"]) >= {
        "value",
        "u",
        "skewness",
        "kurtosis",
        "trials",
        *intervals,
    }
    assert set(report["budget"][0]) >= {"name", "value", "u", "sensitivity", "contribution"}
    assert sum(line["share"] for line in report["budget"]) == approx(1)
    assert [each["name"] for each in report["intermediates"]] == ["rho_air", "buoyancy", "area"]
    assert report["validated"] is True


def test_a_budget_that_is_not_validated_states_the_monte_carlo_interval(here):
    model = 'equations = ["y = x"]\ninputs.x = {value=0, distribution="rectangular", half_width=1}'
    (here / "model.toml").write_text(model, encoding="utf-8")
    said = " ".join(labctl("budget", "model.toml").out.split())
    assert "does not validate" in said and "-0.95 to 0.95" in said
    assert labctl("budget", "model.toml", "--trials", 0, "--json").json["gum"]["dof"] is None


def test_rim_json_holds_the_diameter_that_the_example_was_made_with(examples):
    report = labctl("rim", "rim.csv", "--json").json
    assert report["diameter_mm"] == approx(225.728, abs=report["U_mm"])
    assert set(report) >= {"u_mm", "roundness_mm", "area_cm2"}


def test_rim_converts_its_coordinates(written):
    report = labctl("rim", written("X (in),Y (in)\n1,0\n0,1\n-1,0\n0,-1"), "--json").json
    assert report["diameter_mm"] == approx(50.8)


def test_fit_warns_of_a_failed_test_and_of_extrapolation_and_still_answers(examples):
    outcome = labctl("fit", "curve.csv", "--through-zero", "--at", 250, "--json")
    report = outcome.json
    assert outcome.code == 0 and "does not fit" in outcome.err and "extrapolated" in outcome.err
    assert (report["coefficients"][0], report["covariance"][0], report["dof"]) == (0, [0, 0], 5)
    assert report["at"][0]["error"] == approx(250 * report["coefficients"][1])


@pytest.mark.parametrize(
    ("heading", "cells", "options"),
    [
        ("u", "0.2", ()),
        ("u (mg)", "200", ()),
        ("u(E) / mg", "200", ()),
        ("U,k", "0.4,2", ()),
        ("U (k = 2)", "0.4", ()),
        ("U", "0.4", ("--k", 2)),
        ("u,U,k", "0.2,0.4,2", ()),
    ],
)
def test_fit_keeps_the_files_units_and_finds_the_standard_u(written, heading, cells, options):
    rows = [f"{load},{3 * load},{cells}" for load in range(4)]
    table = written("\n".join([f"indication (kg),error (g),{heading}", *rows]))
    report = labctl("fit", table, "--at", 1.5, *options, "--json").json
    assert report["coefficients"] == approx([0, 3])
    assert report["at"][0]["u"] == approx(0.1)


def test_compare_json_with_expanded_uncertainties_and_a_result_left_out(written):
    table = written("lab,value,U,k,include\nA,1,2,2,yes\nB,3,3,3,yes\nC,9,2,2,no")
    report = labctl("compare", table, "--json").json
    assert [report[key] for key in ("reference", "u_reference", "chi2")] == approx([2, 0.5**0.5, 2])
    assert report["consistent"] is True
    last = report["results"][2]
    assert (last["lab"], last["included"]) == ("C", False)
    assert (last["d"], last["u_d"], last["en"]) == approx((7, 1.5**0.5, 3.5 / 1.5**0.5))


@pytest.mark.parametrize(
    ("line", "table", "message"),
    [
        ("fit", "indication,error,U\n1,1,1\n2,2,1", "needs its coverage factor"),
        ("fit", "indication,error,u\n1,1,1\n2,2,-1", "row 3, column 'u', cell '-1'"),
        ("fit", "indication,error (g),u (%)\n1,1,1\n2,2,1", "'%' cannot be converted to 'g'"),
        ("fit --interpolate --degree 2", "indication,error\n1,1", "fits nothing"),
        ("fit --plot table.csv", "indication,error\n1,1", "never overwritten"),
        ("rim", "x,y\n0,0\n1,1\n2,2", "table.csv: the points lie on a line"),
        ("rim", "x (g),y (g)\n1,0\n0,1\n-1,0", "cannot be converted to 'mm'"),
        ("compare", "lab,value,u,include\nA,1,1,maybe\nB,1,1,no", "write yes or no"),
        ("compare --u-instability 1 --u-term 1", "lab,value,u\nA,1,1", "not both"),
        ("budget", "x,y\n1,2", "not valid TOML"),
    ],
)
def test_bad_input_is_refused_with_its_cause(written, line, table, message):
    assert message in labctl(*line.split(), written(table)).refusal()
