from decimal import Decimal

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.certificates import Tolerance
from labctl.certificates.content.conformity import decide, judge
from labctl.errors import InputError
from tests.certificates.reading import dcc_of


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("error", "simple", "guarded", "four"),
    [
        ("0.20", "pass", "pass", "pass"),
        ("0.21", "pass", "fail", "conditional pass"),
        ("0.30", "pass", "fail", "conditional pass"),
        ("0.31", "fail", "fail", "conditional fail"),
        ("0.40", "fail", "fail", "conditional fail"),
        ("0.41", "fail", "fail", "fail"),
    ],
)
def test_each_rule_at_its_limits(sign, error, simple, guarded, four):
    """In floating point, 0.3 − 0.1 is less than 0.2."""
    outcomes = [
        decide(sign * Decimal(error), Decimal("0.10"), Tolerance(limit=0.3, rule=rule)).value
        for rule in ("simple", "guard-band", "four-outcomes")
    ]
    assert outcomes == [simple, guarded, four]


@pytest.mark.parametrize(
    ("factor", "risk"),
    [(0.83, "about 4.8 %"), (1, "about 2.3 %"), (1.5, "about 0.13 %"), (3, "below 0.001 %")],
)
def test_the_rule_states_its_risk(run_of, factor, risk):
    tolerance = Tolerance(limit=5, rule="guard-band", guard_factor=factor)
    assert risk in judge(run_of("static").result, tolerance).rule


def test_conformity_is_stated_only_on_request(run_of):
    assert "onformity" not in dcc_of(run_of("static")).text


def test_a_gauge_that_reads_high_fails_at_the_top(run_of, schema):
    """It reads 0.2 % high: 2 g at 1 kg, and 10 g at 5 kg."""
    dcc = dcc_of(run_of("static"), tolerance=Tolerance(limit=5, rule="guard-band", unit="g"))
    assert dcc.one("//dcc:conformityXMLList") == "pass fail"
    assert dcc.one("//dcc:statement/dcc:conformity") == "fail"
    assert "Fail at 1 of 2 points; pass at 1." in dcc.text
    schema.assertValid(dcc.root)


def test_a_point_without_a_relative_error_is_not_passed():
    run = calibrate(plan=SHORT_STATIC | {"loads_g": [0, 1000, 5000]})
    dcc = dcc_of(run, tolerance=Tolerance(limit=1, rule="simple", unit="%"))
    assert "Not judged at 1 of 3 points; pass at 2." in dcc.text
    assert dcc.all("//dcc:conformity | //dcc:conformityXMLList") == []


def test_a_unit_chooses_the_error_and_not_the_reference(run_of):
    conformity = judge(run_of("intensity").result, Tolerance(limit=0.1, rule="simple", unit="mm"))
    assert conformity.table.columns[1].key == "error_mm"


def test_a_guard_band_wider_than_the_tolerance_accepts_nothing(run_of):
    conformity = judge(run_of("static").result, Tolerance(limit=0.01, rule="guard-band"))
    assert conformity.verdict == "Fail at both points."
    assert {row["acceptance_limit"] for row in conformity.table.rows} == {"none"}


def test_a_tolerance_in_another_unit_is_refused(run_of):
    with pytest.raises(InputError, match="is in kg, but this procedure judges 'Error' in g or %"):
        judge(run_of("static").result, Tolerance(limit=1, rule="simple", unit="kg"))
