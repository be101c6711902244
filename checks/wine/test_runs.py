"""Calibrations with the installed labctl, at a console and through COM ports."""

import pytest
from pypdf import PdfReader

from benchmarks.harness.plans import SHORT_STATIC, as_toml
from checks.wine import wine
from checks.wine.bench import follow_prompts, on_com_ports
from checks.wine.console import CTRL_C, at_a_console
from checks.wine.wine import labctl
from labctl.records import Records
from labctl.runner.history import History

STATIC = SHORT_STATIC | {"placings": 1, "repeatability_placings": 2, "tare_g": 0}
PUMPED = {
    "intensities_mm_h": [50],
    "runs": 2,
    "least_mm": 0.1,
    "least_s": 20,
    "blank_s": 30,
    "drip_s": 0,
    "line_ml": 0.5,
    "check_line": False,
    "check_weight": "none",
}
# 50 mm/h on 200 cm², for 20 s.
DOSE_G = 5.5
# This gauge can be read as soon as the pump stops.
QUICK_GAUGE = ({"gauge": {"driver": "rain-e"}}, {"delay_s": 0.5})
CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT = 2, 5


def with_plan(folder, keys):
    path = folder / "plano de calibração.toml"
    path.write_text(as_toml(keys), encoding="utf-8")
    return "--plan", path


def test_a_pumped_run_is_stopped_by_ctrl_c_and_resumed(folder):
    run = ("run", "intensity", *with_plan(folder, PUMPED))
    with on_com_ports(folder, *QUICK_GAUGE) as bench:
        with at_a_console(wine.LABCTL, *run, cwd=folder) as console:
            follow_prompts(console, bench, until=">>> Pumping")
            before = bench.wait_until(lambda status: status["pump_is_turning"], wine.PATIENCE_S)
            console.press(CTRL_C)
            assert console.exit_code() == 3, console.screen
        assert "Stopped by Ctrl-C." in console.screen
        after = bench.status()
        assert not after["pump_is_turning"]
        assert after["water_g"] - before["water_g"] < 0.9 * DOSE_G, "the dose ended by itself"

        with at_a_console(wine.LABCTL, "resume", "last", cwd=folder) as console:
            follow_prompts(console, bench, until="Error of amount")
            assert console.exit_code() == 0, console.screen
    assert labctl(folder, "show", "last")["status"] == "complete"
    assert labctl(folder, "replay", "last")["verdict"] == "identical"


def test_a_static_run_needs_no_key_beyond_its_prompts_and_gets_its_certificate(folder):
    run = ("run", "static", *with_plan(folder, STATIC), "--operator", "João")
    run += ("--customer", "Météo du Léman", "--customer-address", "1 rue de l'Été")
    with (
        on_com_ports(folder, {"gauge": {"gain_error": 0.002}}) as bench,
        at_a_console(wine.LABCTL, *run, cwd=folder) as console,
    ):
        follow_prompts(console, bench, until=r"Session \S+ complete")
        assert console.exit_code() == 0, console.screen
    points = labctl(folder, "show", "last")["points"]
    assert [point["error_g"] for point in points] == pytest.approx([2, 10], abs=0.8)

    out = folder / "certificados à emissão"
    issued = labctl(folder, "certificate", "last", "--issue", "Inês", "--out", out)
    (pdf,) = out.glob("*.pdf")
    text = PdfReader(pdf).pages[0].extract_text()
    assert issued["number"] in text and "Météo du Léman" in text


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        pytest.param(CTRL_CLOSE_EVENT, "Stopped because the terminal was closed.", id="close"),
        pytest.param(CTRL_LOGOFF_EVENT, "Stopped by the system.", id="log-off"),
    ],
)
def test_closing_the_console_stops_the_pump(folder, event, reason):
    programs = wine.HERE / "programs"
    # Priming so long a line keeps the pump turning for many minutes.
    run = ("run", "intensity", *with_plan(folder, PUMPED | {"line_ml": 500}))
    with (
        on_com_ports(folder, *QUICK_GAUGE) as bench,
        at_a_console(
            wine.INSTALLED_PYTHON, programs / "labctl_with_id.py", *run, cwd=folder
        ) as console,
    ):
        follow_prompts(console, bench, until=">>> Priming")
        bench.wait_until(lambda status: status["pump_is_turning"], wine.PATIENCE_S)
        process_id = (folder / "process.txt").read_text(encoding="ascii")
        wine.run(wine.INSTALLED_PYTHON, programs / "close_console.py", process_id, event)
        assert not bench.status()["pump_is_turning"]
    with Records(folder / "labctl.db") as records:
        session = records.load("last")
        history = History.load(records, session.name)
    assert (session.status, history.reason_for_ending) == ("aborted", reason)
