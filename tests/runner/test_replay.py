import dataclasses

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_INTENSITY, SHORT_STATIC
from drivers.errors import Refused
from drivers.gauges.pluvio2 import Pluvio2Sdi12
from labctl.errors import InputError
from labctl.exchange import export_session
from labctl.journal.events import Taken
from labctl.results import Result
from labctl.runner.history import History
from labctl.runner.replay import replay
from tests.commands import labctl


@pytest.fixture(scope="module")
def run():
    return calibrate(plan=SHORT_STATIC | {"trials": 20_000}, scenario={"faults": {"rate": 0.1}})


@pytest.fixture
def later_release(mocker):
    mocker.patch("labctl.runner.replay.installation", return_value="another")


def changing_readings(mocker, change):
    read = Pluvio2Sdi12.read
    mocker.patch.object(Pluvio2Sdi12, "read", lambda gauge: change(gauge, read))


def asking_twice(gauge, read):
    gauge.port.write(b"0!")
    return read(gauge)


def test_a_replay_gives_the_same_bits_and_events_without_any_bench(run, mocker):
    mocker.patch("labctl.simulation.stations.SimulatedSurroundings", side_effect=AssertionError)
    heard = []
    again = replay(run.name, run.records, lambda *told: heard.append(told))
    assert again.identical
    assert again.result.model_dump_json() == run.result.model_dump_json()
    readings = [told for told in run.events if isinstance(told[1], Taken)]
    assert [told for told in heard if isinstance(told[1], Taken)] == readings


def test_another_value_from_the_same_bytes_is_a_difference(run, mocker, later_release):
    def misread(gauge, read):
        reading = read(gauge)
        return dataclasses.replace(reading, level_mm=reading.level_mm + 0.01)

    changing_readings(mocker, misread)
    difference = replay(run.name, run.records).difference
    assert f"entry {run.heard(Taken)[0].entry}: Indication.values.level_mm" in difference


def replayed(run):
    """The verdict and the exit code, as the command gives them."""
    export_session(run.records, run.name, "s.zip")
    labctl("import", "s.zip")
    outcome = labctl("replay", run.name, "--json")
    assert outcome.json["identical"] == (outcome.code == 0)
    return outcome.json["verdict"], outcome.code


def test_a_release_that_speaks_differently_evaluates_the_stored_readings(run, mocker, here):
    assert replayed(run) == ("identical", 0)
    changing_readings(mocker, asking_twice)
    assert replayed(run) == ("different", 1)
    mocker.patch("labctl.runner.replay.installation", return_value="another")
    again = replay(run.name, run.records)
    assert (again.wire_difference[:6], again.result) == ("entry ", run.result)
    assert replayed(run) == ("re-evaluated", 0)
    assert "identically" not in labctl("replay", "last").out


def test_without_bytes_or_a_result_nothing_is_checked(mocker, here, later_release):
    def stop(event, inbox, surroundings):
        if isinstance(event, Taken):
            inbox.stop("Lunch.")

    run = calibrate(plan=SHORT_STATIC, interfere=stop)
    assert replayed(run) == ("identical", 0)
    changing_readings(mocker, asking_twice)
    assert replayed(run) == ("unchecked", 1)


def test_a_missing_driver_leaves_the_stored_readings(run, mocker):
    mocker.patch("labctl.runner.replay.driver_names", return_value=[])
    again = replay(run.name, run.records)
    assert (again.verdict, "no driver 'pluvio2'" in again.statement) == ("re-evaluated", True)


@pytest.mark.usefixtures("later_release")
@pytest.mark.parametrize("error", [KeyError("level"), Refused("gauge: it is set to inches.")])
@pytest.mark.parametrize("method", ["connect", "read"])
@pytest.mark.parametrize("procedure", ["static", "intensity"])
def test_a_driver_that_fails_is_reported(mocker, procedure, method, error):
    run = calibrate(procedure, {"static": SHORT_STATIC, "intensity": SHORT_INTENSITY}[procedure])
    mocker.patch.object(Pluvio2Sdi12, method, side_effect=error)
    again = replay(run.name, run.records)
    assert (again.verdict, str(error)[:8] in again.difference) == ("different", True)


def test_a_driver_that_is_installed_but_cannot_load_is_reported(run, mocker, later_release):
    broken = InputError("The driver 'pluvio2' cannot be loaded: No module named 'gone'")
    mocker.patch("labctl.settings.plugins.load_plugin", side_effect=broken)
    again = replay(run.name, run.records)
    assert (again.verdict, "No module named" in again.statement) == ("different", True)


@pytest.mark.parametrize("factor", [0, 1 / 25.4, 2])
def test_a_driver_that_misreads_grossly_is_no_mere_change_of_words(mocker, later_release, factor):
    def misread(gauge, read):
        reading = read(gauge)
        return dataclasses.replace(reading, level_mm=factor * reading.level_mm)

    run = calibrate(plan=SHORT_STATIC)
    changing_readings(mocker, misread)
    assert replay(run.name, run.records).verdict == "different"


def test_a_failure_that_was_recorded_is_replayed_and_named(mocker):
    mocker.patch.object(Pluvio2Sdi12, "read", side_effect=KeyError("level"))
    run = calibrate(plan=SHORT_STATIC)
    again = replay(run.name, run.records)
    assert (again.verdict, "KeyError('level')" in again.notes[0]) == ("identical", True)
    mocker.patch.object(Pluvio2Sdi12, "read", side_effect=KeyError("another"))
    assert replay(run.name, run.records).verdict == "different"


def test_an_evaluation_that_fails_is_reported(run, mocker, here):
    mocker.patch.object(History, "evaluate", side_effect=ZeroDivisionError)
    assert replayed(run) == ("different", 1)


def changed(result, path, value):
    whole = part = result.model_dump(mode="json")
    *way, last = path
    for key in way:
        part = part[key]
    part[last] = value(part[last]) if callable(value) else value
    return Result.model_validate(whole)


@pytest.mark.usefixtures("later_release")
@pytest.mark.parametrize(
    ("path", "value", "named"),
    [
        (("checks", -1, "passed"), False, "checks.scale"),
        (("checks",), lambda checks: checks[1:], "checks.weights is no longer there"),
        (("checks",), lambda c: [*c, {"name": "New", "passed": False, "detail": ""}], "checks.new"),
        (("correction", "coefficients", 1), 1.5, "correction.coefficients[1]"),
        (("tables", 1, "rows", 0, "U_stated_mm"), 9.0, "rows[0].U_stated_mm"),
        (("tables", 0, "columns", 0, "unit"), "kg", ".unit was 'g'"),
        (("tables",), lambda tables: tables[:1], "is no longer there"),
        (("figures", 0, "series", 0, "y", 0), 9.0, "series[0].y[0]"),
        (("slopes", 0, "U"), 9.0, "slopes[0].U"),
        (("points", 0, "budgets", 0, "lines", 0, "u"), 9.0, "lines[0].u"),
        (("points", 0, "readings"), [], "points[0].readings"),
        (("details", "orifice"), {}, "details.orifice"),
    ],
)
def test_any_finding_that_changes_is_caught_on_any_pc(run, mocker, path, value, named):
    mocker.patch.object(History, "evaluate", return_value=changed(run.result, path, value))
    again = replay(run.name, run.records)
    assert (again.verdict, named in again.difference) == ("different", True), again.difference


@pytest.mark.parametrize(
    "path",
    [
        ("method",),
        ("statements", 0),
        ("checks", 0, "name"),
        ("checks", 0, "detail"),
        ("points", 0, "label"),
        ("tables", 0, "columns", 0, "heading"),
        ("figures", 0, "x_label"),
    ],
)
def test_other_words_are_no_difference(run, mocker, path):
    mocker.patch.object(History, "evaluate", return_value=changed(run.result, path, "Reworded"))
    assert replay(run.name, run.records).identical


@pytest.mark.parametrize(("factor", "agrees"), [(1 + 1e-12, True), (1 + 1e-7, False)])
def test_elsewhere_figures_need_only_agree_to_nine_digits(run, mocker, factor, agrees):
    *others, last = run.result.points
    values = last.values | {"U_g": last.values["U_g"] * factor}
    points = (*others, last.model_copy(update={"values": values}))
    changed = run.result.model_copy(update={"points": points})
    mocker.patch.object(History, "evaluate", return_value=changed)
    assert not replay(run.name, run.records).identical
    mocker.patch("labctl.runner.replay.installation", return_value="another")
    assert replay(run.name, run.records).identical == agrees


def test_elsewhere_other_random_draws_agree_within_their_tolerance(mocker, later_release):
    run = calibrate(plan=SHORT_STATIC | {"trials": 200_000})
    evaluate = History.evaluate

    def with_another_seed(history):
        history.header = history.header.model_copy(update={"seed": 99})
        return evaluate(history)

    mocker.patch.object(History, "evaluate", with_another_seed)
    again = replay(run.name, run.records)
    assert again.result != run.result
    assert (again.verdict, len(again.notes)) == ("identical", 1)
