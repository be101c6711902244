"""The register as a run meets it."""

import datetime

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.certificates import issue
from labctl.errors import InputError, UnfitEquipment
from labctl.framework.plan import Plan
from labctl.framework.setup import Job
from labctl.records import Records
from labctl.runner.replay import replay
from labctl.runner.standards import equipment_for
from labctl.settings.instruments import load_bench
from tests.commands import labctl

TODAY = datetime.datetime.now().astimezone().date()


@pytest.fixture
def records(here):
    labctl("init")
    labctl("equipment", "import", "equipment.toml")
    with Records("labctl.db") as records:
        yield records


def run(records, **options):
    return calibrate(plan=SHORT_STATIC, settings=load_bench(None), records=records, **options)


def register(*arguments):
    outcome = labctl("equipment", *arguments, "--why", "Test")
    assert outcome.code == 0, outcome.err


def recalibrate(name, days_ago, grams):
    day = TODAY - datetime.timedelta(days_ago)
    dates = [f"date={day}", f"due={day + datetime.timedelta(1000)}"]
    values = [f"certificate=C{days_ago}", "issuer=NMI", f"conventional_g={grams}", "U_g=0.008"]
    register("calibrate", name, *dates, *values)


def make_overdue(name):
    yesterday = TODAY - datetime.timedelta(1)
    register("change", name, "--certificate", "EXAMPLE-4", f"due={yesterday}")


def five_kilograms(records):
    found = equipment_for(records, load_bench(None), Plan(), TODAY, simulated=False)
    return next(weight for weight in found.weights if weight.marking == "5 kg")


def test_a_later_recalibration_changes_no_old_result(records):
    first = run(records)
    assert first.points[-1]["reference_g"] == pytest.approx(5000.006, abs=1e-6)
    recalibrate("W-5K", 0, 5000.020)
    assert run(records).points[-1]["reference_g"] == pytest.approx(5000.020, abs=1e-6)
    again = replay(first.name, records)
    assert again.identical
    assert again.result.points[-1].values["reference_g"] == pytest.approx(5000.006, abs=1e-6)


def test_drift_is_the_largest_change_in_the_history_up_to_the_day(records):
    assert five_kilograms(records).drift_g is None
    recalibrate("W-5K", 400, 5000.005)
    assert five_kilograms(records).drift_g == 0.008
    recalibrate("W-5K", 800, 5000.020)
    recalibrate("W-5K", -1, 5000.900)
    weight = five_kilograms(records)
    assert (weight.conventional_g, weight.drift_g) == pytest.approx((5000.006, 0.015))


def test_an_overdue_weight_stops_a_run_unless_a_reason_is_given(records):
    make_overdue("W-5K")
    with pytest.raises(UnfitEquipment, match=r"5 kg \(W-5K\) was due"):
        run(records)
    assert records.sessions() == []
    (admission,) = run(records, reason="Checked against W-10K").history.admissions
    assert admission.reason == "Checked against W-10K"
    assert "W-5K" in admission.objections[0]


def test_overdue_equipment_that_a_run_does_not_use_stops_nothing(records):
    make_overdue("W-10K")
    register("change", "BAL-1", "retired=true")
    assert run(records).session.status == "complete"


@pytest.mark.parametrize(
    ("change", "words"), [("serial=K1234", "serial number K1234"), ("retired=true", "retired")]
)
def test_an_unfit_instrument_stops_a_run(records, change, words):
    register("change", "LOG-1", change)
    with pytest.raises(UnfitEquipment, match=words):
        run(records)


def test_a_weight_must_be_what_the_register_says(records, here):
    bench = here / "bench.toml"
    text = bench.read_text(encoding="utf-8")
    bench.write_text(text.replace("W-5K", "BAL-1"), encoding="utf-8")
    with pytest.raises(InputError, match="5 kg is 5000 g, F1, but the register's BAL-1"):
        run(records)
    bench.write_text(text.replace("W-2KA", "W-2K"), encoding="utf-8")
    with pytest.raises(InputError, match="2 weights have the id 'W-2K'"):
        run(records)


def test_which_certificates_relied_on_a_weight(records):
    session = run(records, job=Job(customer="Example", customer_address="Town")).name
    number = issue(records, session, issued_by="Signatory").number

    def used(*arguments):
        return labctl("equipment", "used", *arguments, "--json").json

    found = used("W-5K", "--from", TODAY, "--to", TODAY + datetime.timedelta(1))
    assert found["certificates"] == [number]
    assert [(use["session"], use["applied"]) for use in found["uses"]] == [(session, "EXAMPLE-4")]
    assert used("LOG-1")["certificates"] == [number]
    assert used("W-10K")["uses"] == used("BAL-1")["uses"] == []
    assert used("W-5K", "--to", TODAY - datetime.timedelta(1))["uses"] == []
    assert used("W-5K", "--from", TODAY + datetime.timedelta(3))["uses"] == []
    assert "has no 'W-5'" in labctl("equipment", "used", "W-5").refusal()
