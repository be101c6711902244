import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.transform import Rotation

from labctl import calculations
from labctl.errors import InputError
from labctl.metrology.rim import diameter_budget, measure_rim
from labctl.uncertainty import normal

FULL_TURN = np.arange(0, 360, 18)


def on_circle(radius, degrees):
    angles = np.radians(degrees)
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), 0 * angles])


@pytest.mark.parametrize("number", range(1, 31))
def test_nists_reference_circles(reference_data, tmp_path, number):
    stem = reference_data / "data" / "nist-circles" / f"cir2d{number}"
    _, *rows = stem.with_suffix(".ds").read_text(encoding="ascii").splitlines()
    (tmp_path / "points.tsv").write_text("\n".join(["x\ty\tz", *rows]), encoding="ascii")
    reference = np.loadtxt(stem.with_suffix(".fit"))
    rim = calculations.rim(tmp_path / "points.tsv")
    (circle,) = rim.circles.values()
    assert rim.diameter_mm == approx(reference[6], abs=1e-7)
    assert circle.centre == approx(reference[:3], abs=1e-7)
    assert np.cross(circle.normal, reference[3:6]) == approx(0, abs=1e-7)


def test_the_budget_of_simoes_et_al():
    scatter = dict.fromkeys(("repeatability", "reproducibility"), normal(0, 0.005))
    assert round(diameter_budget(225.728, scatter, 0.04, 0.002).U, 3) == 0.027


@given(st.integers(0, 2**32), st.floats(0.01, 1000), st.floats(10, 350), st.integers(3, 40))
def test_a_circle_is_found_wherever_it_lies(seed, radius, arc, count):
    chance = np.random.default_rng(seed)
    turned = Rotation.random(rng=chance).apply(on_circle(radius, np.linspace(0, arc, count)))
    rim = measure_rim(turned + chance.uniform(-1000, 1000, 3))
    assert rim.diameter_mm == approx(2 * radius, rel=1e-7)
    assert rim.circles["1"].arc_deg <= arc + 1e-5


def test_an_oval_rim_in_series_gives_each_term():
    radii = [100 + grown + 0.02 * np.cos(np.radians(2 * FULL_TURN)) for grown in (0, 0.01, 0.02)]
    points = np.vstack([on_circle(radius, FULL_TURN) for radius in radii])
    rim = measure_rim(points, np.repeat(["a", "b", "c"], 20))
    roundness = 0.04
    assert (rim.diameter_mm, rim.roundness_mm) == approx((200.02, roundness))
    assert rim.area_cm2 == approx(np.pi * 10.001**2)
    assert {line.name: line.u for line in rim.budget.lines} == approx(
        {
            "fitted diameter": 0,
            "repeatability": 2 * np.sqrt(20 * 0.02**2 / 2 / 17 / 60),
            "reproducibility": 0.02 / np.sqrt(3),
            "machine": 0.002,
            "roundness": roundness / np.sqrt(12),
        }
    )
    assert rim.warnings == ()


@pytest.mark.parametrize("noise", [0, 0.002])
def test_points_on_a_line_are_refused(noise):
    along = np.linspace(0, 100, 20)
    across = 2 * along + np.random.default_rng(1).normal(0, noise, 20)
    with pytest.raises(InputError, match="on a line"):
        measure_rim(np.column_stack([along, across]))


def test_a_series_of_two_points_is_named():
    with pytest.raises(InputError, match="series 'b': a circle needs at least 3 points"):
        measure_rim(on_circle(100, FULL_TURN), ["a"] * 18 + ["b"] * 2)


def test_a_short_arc_and_a_stray_point_are_warned_of():
    assert "short arc of 90°" in measure_rim(on_circle(100, [0, 30, 60, 90])).warnings[-1]
    radii = 100 + 5.0 * (np.arange(20) == 6)
    assert "number 7" in measure_rim(on_circle(radii, FULL_TURN)).warnings[-1]
