"""The installed labctl's other commands, with paths and text as a Windows user has them."""

import re

import httpx

from benchmarks.harness.consoles import start_form
from checks.wine import wine
from checks.wine.console import CTRL_C, at_a_console
from checks.wine.wine import labctl


def test_the_installation_validates(folder):
    report = folder / "relatório de validação.pdf"
    wine.run(wine.LABCTL, "validate", "--out", report, cwd=folder)
    assert report.read_bytes().startswith(b"%PDF")


def test_a_backup_restores_the_session(folder):
    db, backup = folder / "medições de hoje.db", folder / "cópia nº 1.db"
    made = labctl(folder, "demo", "--db", db, "--out", folder / "saída")
    labctl(folder, "backup", "--db", db, "--out", backup)
    db.write_bytes(b"damaged")
    labctl(folder, "restore", backup, "--db", db)
    assert labctl(folder, "show", "last", "--db", db)["points"] == made["points"]
    assert labctl(folder, "verify", "--db", db)["intact"]


def test_the_console_serves_a_run_until_ctrl_c(folder):
    serve = ("serve", "--simulate", "--port", "0")
    with at_a_console(wine.LABCTL, *serve, cwd=folder) as console:
        address = re.search(r"http://\S+", console.wait_for("Ctrl-C ends it"))[0]
        with httpx.Client(base_url=address, timeout=wine.PATIENCE_S, trust_env=False) as browser:
            assert browser.post("/", data=start_form(plan="")).headers["location"] == "/run"
            assert "SIMULATED" in browser.get("/run").text
        console.press(CTRL_C)
        assert console.exit_code() == 0, console.screen
    assert [each["status"] for each in labctl(folder, "sessions")["sessions"]] == ["aborted"]
