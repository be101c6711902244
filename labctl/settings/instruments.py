"""Loads a bench file, and checks its instruments' settings against their drivers."""

import dataclasses
from pathlib import Path
from typing import Any, NoReturn

from drivers.driver import Options
from drivers.errors import PortError
from drivers.ports import LineSettings
from labctl.errors import InputError
from labctl.files import load_toml, validate
from labctl.settings.bench_file import BenchFile, BenchSettings, InstrumentSettings
from labctl.settings.plugins import find_driver

DEFAULT_BENCH_FILE = Path("bench.toml")


def load_bench(path: Path | None) -> BenchSettings:
    """The bench of a single run."""
    benches = load_benches(path)
    if "" not in benches and len(benches) > 1:
        raise InputError(
            f"{path or DEFAULT_BENCH_FILE} has the stations {', '.join(benches)}. "
            "Choose with --stations for a run, or with --station to check or monitor."
        )
    return next(iter(benches.values()))


def load_benches(path: Path | None) -> dict[str, BenchSettings]:
    """Checks every driver's options, and makes file names independent of the working folder."""
    if path is None and not DEFAULT_BENCH_FILE.exists():
        raise InputError(
            f"There is no {DEFAULT_BENCH_FILE} here. Write one with `labctl init`, name one with "
            "--bench, or use --simulate."
        )
    path = path or DEFAULT_BENCH_FILE
    return {
        name: _located(
            settings, path.absolute().parent, f"{path}, station {name}" if name else str(path)
        )
        for name, settings in load_toml(path, BenchFile).benches().items()
    }


def _located(settings: BenchSettings, folder: Path, source: str) -> BenchSettings:
    changes: dict[str, object] = {}
    for role, table in settings.instruments().items():
        configure(role, table, source)
        if table.port.startswith("file:"):
            port = f"file:{folder / table.port.removeprefix('file:')}"
            changes[role] = table.model_copy(update={"port": port})
    if logo := settings.laboratory.logo:
        changes["laboratory"] = settings.laboratory.model_copy(update={"logo": str(folder / logo)})
    return settings.model_copy(update=changes)


def configure(role: str, settings: InstrumentSettings, source: str) -> tuple[Options, LineSettings]:
    """Check one instrument's table against its driver."""
    try:
        driver = find_driver(settings.driver)
    except InputError as error:
        raise InputError(f"{source}, [{role}]: {error}") from None
    if driver.role != ("ambient" if role == "pressure" else role):
        raise InputError(f"{source}, [{role}]: {settings.driver!r} drives a {driver.role}.")
    if not settings.port and driver.needs_port:
        raise InputError(f"{source}, [{role}]: the key `port` is missing.")
    options = validate(settings.model_extra or {}, driver.options_model, f"{source}, [{role}]")
    line_keys = {field.name for field in dataclasses.fields(LineSettings)}
    overrides = settings.model_dump(include=line_keys, exclude_none=True)
    line = dataclasses.replace(options.line_settings(), **overrides)
    return options.on_line(line), line


def facts_as_configured(role: str, settings: InstrumentSettings) -> Any:
    """What a driver knows of its instrument without asking it: it has no port or clock."""
    options, _ = configure(role, settings, "The bench")
    driver: Any = find_driver(settings.driver)
    return driver(_NoPort(role), None, options).facts


@dataclasses.dataclass(frozen=True)
class _NoPort:
    name: str

    def _refuse(self, *arguments: object) -> NoReturn:
        raise PortError(f"{self.name}: the port is not open.")

    write = read = send_break = close = _refuse
