"""A plan that asks for a U."""

import math
from itertools import count

import pytest
from pydantic import ValidationError

from benchmarks.harness.benches import calibrate
from benchmarks.quick_intensity import PLAN
from labctl.journal.events import Prompted, StepBegan, Warned
from labctl.runner.replay import replay
from procedures.intensity import PROCEDURE
from procedures.intensity.scatter import RunScatter, pooled_scatter
from tests.methods.water.benches import assert_true_within_U

LOOSE = {"target_U_percent": 0.6, "intensities_mm_h": [20, 50], "runs": 6}


@pytest.fixture(scope="module")
def quick():
    return calibrate("intensity", PLAN)


def test_the_quick_plan_reaches_half_a_percent_in_100_minutes_with_every_check(quick):
    assert [point["intensity_mm_h"] for point in quick.points] == [5, 20, 50]
    assert max(point["U_percent"] for point in quick.points) <= 0.5
    assert quick.seconds <= 100 * 60
    assert [check.passed for check in quick.result.checks] == 8 * [True]
    assert_true_within_U(quick)


def test_the_outline_foretells_the_time_and_when_the_operator_is_wanted(quick):
    outline = PROCEDURE.outline(PROCEDURE.plan.model_validate(PLAN), quick.history.setup)
    assert sum(step.seconds for step in outline.steps) == pytest.approx(quick.seconds, rel=0.1)
    # 3300 g for the supply, and 20 mm on 400 cm² for the bucket.
    assert outline.needs[0].startswith(("4.1 L", "4.2 L"))
    asked_in, title = set(), ""
    for _, event in quick.events:
        if isinstance(event, StepBegan):
            title = event.title
        elif isinstance(event, Prompted) and event.needs_answer:
            asked_in.add(title)
    assert asked_in == {step.title for step in outline.steps if step.attended}
    assert quick.surroundings.operator.handling_s < 5 * 60


def test_scatter_that_no_blank_shows_brings_more_runs():
    run = calibrate(
        "intensity",
        LOOSE,
        {"water": {"faults": [{"kind": "air", "size": 0.2, "at_s": 600}]}},
        seed=2,
    )
    assert run.points[0]["runs"] > 2


def test_a_target_out_of_reach_is_said_at_once_and_in_the_result():
    run = calibrate("intensity", {"target_U_percent": 0.05, "intensities_mm_h": [50]})
    assert "cannot be reached" in run.heard(Warned)[0].text
    assert "target of 0.05 % was not reached" in run.result.warnings[0]
    assert run.points[0]["runs"] == 2


def test_a_session_broken_in_every_step_ends_with_like_runs_and_replays():
    def abort_in_the_second_step():
        steps = count(1)

        def interfere(event, inbox, surroundings):
            if isinstance(event, StepBegan) and next(steps) == 2:
                inbox.stop("Aborted.")

        return interfere

    run = calibrate("intensity", LOOSE, interfere=abort_in_the_second_step())
    while run.stopped:
        assert run.stopped.status == "aborted", str(run.stopped)
        run.resume(abort_in_the_second_step())
    lengths = {
        (each.intensity_mm_h, each.dose_s) for each in run.observations if hasattr(each, "dose_s")
    }
    assert len(lengths) == 2
    assert all(check.passed for check in run.result.checks)
    assert replay(run.name, run.records).identical


def test_luck_cannot_make_the_scatter_smaller_than_the_blank_showed():
    blank = RunScatter(0.003, 10)
    assert pooled_scatter([0.1, 0.1], [[0.1, 0.1], [0.2, 0.2]], blank) == (0.003, 12)
    # Two differences of 0.02 are far beyond the blank's scatter, and stand alone.
    wide = pooled_scatter([0, 0.02], [[0, 0.02], [0.1, 0.12]], blank)
    assert wide == pytest.approx((0.02 / math.sqrt(2), 2))


def test_a_target_does_not_go_with_the_published_forms_of_scatter():
    with pytest.raises(ValidationError, match="pools the scatter"):
        PROCEDURE.plan(target_U_percent=0.5, scatter="independent")
