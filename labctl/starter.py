"""The files that `labctl init` gives a new laboratory."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from labctl.files.moved import EXAMPLES_FOLDER
from labctl.framework.procedure import Procedure, find_procedure
from labctl.journal.recorder import local_now
from labctl.reports.tables import file_stem
from labctl.settings.plugins import procedure_names

_EXAMPLES = Path(__file__).with_name("examples")
_THE_LABORATORYS_OWN = ("bench.toml", "equipment.toml", "scenario.toml")


def starter_files(folder: Path | None = None) -> dict[str, bytes]:
    """Content by relative path. An example that `folder` has at its top stays there."""
    files = {}
    for path in sorted(filter(Path.is_file, _EXAMPLES.iterdir())):
        is_at_top = path.name in _THE_LABORATORYS_OWN or (folder and (folder / path.name).exists())
        files[path.name if is_at_top else f"{EXAMPLES_FOLDER}/{path.name}"] = path.read_bytes()
    # The example certificates are dated from today, or they would one day be born overdue.
    today = local_now().date()
    for placeholder, days in ((b"$DATE", -30), (b"$DUE", 335)):
        day = (today + timedelta(days)).isoformat().encode()
        files["equipment.toml"] = files["equipment.toml"].replace(placeholder, day)
    for name in procedure_names():
        procedure = find_procedure(name)
        for file, text in example_plans(name, procedure).items():
            files[f"plans/{file}"] = text.encode()
        if procedure.example("readings.csv"):
            files[f"readings/{file_stem(name)}.csv"] = procedure.example("readings.csv").encode()
    return dict(sorted(files.items(), key=lambda file: file[0].rpartition("/")[0]))


def example_plans(name: str, procedure: Procedure[Any]) -> dict[str, str]:
    """Text by file name, in the order of offering: further plans, then that with the defaults."""
    folder = procedure.examples
    further = {
        f"{file_stem(name)}-{file.name}": file.read_text(encoding="utf-8")
        for file in sorted(folder.iterdir() if folder and folder.is_dir() else (), key=str)
        if file.name.endswith(".toml") and file.name != "plan.toml" and "scenario" not in file.name
    }
    usual = procedure.example("plan.toml")
    return further | ({f"{file_stem(name)}.toml": usual} if usual else {})
