"""What a static calibration finds, against the simulated gauge's hidden truth."""

import json
import math
from importlib.resources import files

import pytest
from pytest import approx

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.field.readings import correct_readings
from labctl.runner.replay import replay
from labctl.runner.request import load_plan
from procedures.static import PROCEDURE
from tests.commands import labctl

FLAWED = {"gain_error": 2e-4, "linearity_g": 0.5, "eccentricity": 4e-4, "hysteresis_g": 2.0}
QUIET = {"noise_g": 0}


@pytest.fixture(scope="module")
def default():
    return calibrate(plan={"trials": 20_000}, scenario={"gauge": FLAWED})


def test_the_default_plan_is_the_published_one_completed(default):
    loads = [0, 200, 500, 1000, 2000, 5000, 7000, 10_000, 12_000, 15_000]
    assert [(p["nominal_g"], p["placings"]) for p in default.points] == [
        (load, 5 if load == 10_000 else 3) for load in loads
    ]
    kept = default.observations
    assert [each.chore for each in kept if hasattr(each, "chore")] == [
        "warm up",
        "level",
        "put on tare",
    ]
    assert [each.nominal_g for each in kept if getattr(each, "test", "") == "preload"] == [15_000]
    assert default.result.details["tare_mm"] > 20
    assert default.points[-1]["weights"] == "10 kg + 5 kg"
    assert not default.result.warnings


def test_the_example_plan_shows_the_defaults(here):
    (here / "plan.toml").write_text(PROCEDURE.example("plan.toml"), encoding="utf-8")
    plan = load_plan("static", here / "plan.toml")
    assert plan.water.density() == PROCEDURE.plan().water.density()
    assert plan.model_dump(exclude={"water"}) == PROCEDURE.plan().model_dump(exclude={"water"})


def test_every_error_and_rainfall_holds_the_truth(default):
    truth = default.surroundings.truth
    for point in default.points:
        load_g = point["reference_g"]
        assert point["error_g"] == approx(truth.static_error_g(load_g), abs=point["U_g"])
        assert point["rain_mm"] == approx(truth.rain_mm(load_g), abs=1e-3)
        assert point["correction_mm"] == approx(point["rain_mm"] - point["reading_mm"])
        assert point["U_g"] <= 4


def test_hidden_eccentricity_and_hysteresis_are_found(default):
    details = default.result.details
    assert details["eccentricity"]["load_g"] == 5000
    assert list(details["eccentricity"]["differences_g"].values()) == approx(
        [0, 2.0, 0.8, -2.0, -0.8], abs=0.6
    )
    differences = [load["difference_g"] for load in details["reversibility"]["loads"]]
    assert differences == approx([0, *[2.0] * 8, 0], abs=0.65)


def test_reversibility_enters_each_budget_in_grams(default):
    loads = default.result.details["reversibility"]["loads"]
    for point, load in zip(default.result.points, loads, strict=True):
        line = next(line for line in point.budgets[0].lines if line.name == "reversibility")
        assert line.u == approx(abs(load["difference_g"]) / math.sqrt(12))


def test_the_formulas_cover_every_point(default):
    for key, reading, expanded in (
        ("U_formula_g", "indication_g", "U_g"),
        ("U_formula_mm", "reading_mm", "U_rain_mm"),
    ):
        formula = default.result.details[key]
        for point in default.points:
            assert formula["constant"] + formula["slope"] * abs(point[reading]) >= point[expanded]


def test_an_unmeasured_rim_gets_the_factor_of_its_rectangle_which_monte_carlo_validates(default):
    row = default.result.tables[1].rows[5]
    assert (row["nominal_g"], row["interval"]) == (5000, "GUM")
    assert (row["high_mm"] - row["low_mm"]) / 2 == approx(0.455, abs=0.01)
    assert default.result.points[5].budgets[1].distribution == "rectangular"
    # The same factor turns the top reading into rain, so its interval is the same share.
    details, top = default.result.details, default.result.points[-1].budgets[1].monte_carlo
    share = (top.high - top.low) / 2 / top.value
    assert details["U_correction_coefficient"] == approx(share, rel=0.02)
    assert "not measured" in default.result.conventions


def test_the_session_replays(default):
    assert replay(default.name, default.records).identical


def test_a_gain_error_of_two_in_ten_thousand_is_found():
    plan = SHORT_STATIC | {"loads_g": [1000, 5000, 10_000, 15_000]}
    scenario = {"gauge": {"gain_error": 2e-4}}
    fits = [
        calibrate(plan=plan, scenario=scenario, seed=s).result.details["fit"] for s in range(20)
    ]
    assert sum(abs(fit["slope"] - 2e-4) <= fit["U_slope"] < fit["slope"] for fit in fits) >= 17


@pytest.mark.parametrize("gain", [1.05, 0.95])
def test_rainfall_and_correction_lose_the_gauges_error(gain):
    plan = SHORT_STATIC | {"loads_g": [200, 5000, 12_000], "preload": True, "placings": 1}
    perfect, off = (
        calibrate(plan=plan, scenario={"gauge": QUIET | {"gain_error": each - 1}})
        for each in (1, gain)
    )
    assert not off.result.details["wrong_loads"]
    assert [p["rain_mm"] for p in off.points] == approx([p["rain_mm"] for p in perfect.points])
    assert off.points[1]["error_percent"] == approx(100 * (gain - 1), abs=0.01)

    truth, correction = off.surroundings.truth, off.result.correction
    read_mm = gain * 4000 / 40.0086
    levels = correct_readings([100, 100 + read_mm], correction, "level")
    amounts = correct_readings([0, read_mm], correction, "amount")
    assert [levels.total.value, amounts.total.value] == approx([truth.rain_mm(4000)] * 2, abs=0.005)
    # The rim's ± 0.4 mm and the water's 0.5 kg/m³ are common to every point.
    relative_u = math.hypot(2 * 0.4 / math.sqrt(3) / 225.7, 5e-4)
    assert amounts.total.u / amounts.total.value == approx(relative_u, rel=0.01)


def test_the_choices_of_orifice_and_water():
    usual, by_area, warm = (
        calibrate(plan=SHORT_STATIC | choice, scenario={"gauge": QUIET}).result
        for choice in ({}, {"orifice": "area"}, {"water": {"temperature_c": 24}})
    )
    one, two, three = (result.points[-1].values for result in (usual, by_area, warm))
    assert one["error_g"] - two["error_g"] == approx(3.2 / 3, abs=0.02)
    assert two["correction_mm"] == approx(one["correction_mm"], abs=1e-9)
    assert three["error_g"] == one["error_g"]
    assert three["rain_mm"] / one["rain_mm"] == approx(1000 / 997.30, abs=1e-5)
    assert "400 cm²" in by_area.conventions and "997.297 kg/m³" in warm.conventions


def test_drift_leaves_the_errors():
    run = calibrate(plan=SHORT_STATIC, scenario={"gauge": QUIET | {"drift_g_h": 120}})
    assert [point["error_g"] for point in run.points] == approx([0, 0], abs=0.4)


@pytest.mark.parametrize("name", ["rim.csv", "rim.json"])
def test_a_rim_comes_from_the_rim_command(here, name):
    (here / "rim.csv").write_bytes((files("labctl") / "examples" / "rim.csv").read_bytes())
    rim = labctl("rim", "rim.csv", "--json").json
    (here / "rim.json").write_text(json.dumps(rim), encoding="utf-16")
    (here / "plans").mkdir()
    (here / "plans" / "static.toml").write_text(f'[rim]\nfile = "../{name}"', encoding="utf-8")
    loaded = load_plan("static", here / "plans" / "static.toml").rim.model_dump()
    (here / name).unlink()

    run = calibrate(plan=SHORT_STATIC | {"rim": loaded, "trials": 100_000})
    point = run.result.points[-1]
    line = next(line for line in point.budgets[1].lines if line.name == "rim diameter")
    assert (line.value, line.u) == approx((rim["diameter_mm"], rim["u_mm"]))
    nominal_mm = run.surroundings.truth.rain_mm(5000)
    assert point.values["rain_mm"] == approx(nominal_mm * (225.7 / line.value) ** 2, abs=1e-3)
    assert point.values["mc_validated"]


@pytest.mark.parametrize("model", ["L200", "S"])
def test_the_other_gauges_with_a_bucket(model):
    run = calibrate(plan=SHORT_STATIC, scenario={"gauge": {"model": model, "gain_error": 1e-3}})
    assert [point["error_g"] for point in run.points] == approx([1, 5], abs=0.4)
