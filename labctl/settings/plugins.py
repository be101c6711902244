"""Finds procedures and drivers through entry points, so that a laboratory can add its own."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from drivers.driver import Driver
from labctl.errors import InputError


def procedure_names() -> list[str]:
    return list(_entry_points("procedure"))


def driver_names() -> list[str]:
    return list(_entry_points("driver"))


def find_driver(name: str) -> type[Driver[Any]]:
    found = load_plugin("driver", name)
    if not (isinstance(found, type) and issubclass(found, Driver)):
        raise InputError(f"The entry point of driver {name!r} does not name a Driver class.")
    return found


def installed_drivers() -> tuple[dict[str, type[Driver[Any]]], dict[str, str]]:
    """Return the drivers by name, and a message for each one that cannot be loaded."""
    drivers, failures = {}, {}
    for name in _entry_points("driver"):
        try:
            drivers[name] = find_driver(name)
        except InputError as error:
            failures[name] = str(error)
        except Exception as error:  # importing a plug-in runs its code, which can fail in any way
            failures[name] = f"The driver {name!r} cannot be loaded: {error!r}."
    return drivers, failures


@cache
def _entry_points(kind: str) -> dict[str, EntryPoint]:
    found = entry_points(group=f"labctl.{kind}s")
    return {point.name: point for point in sorted(found, key=lambda point: point.name)}


def load_plugin(kind: str, name: str) -> object:
    known = _entry_points(kind)
    if name not in known:
        raise InputError(f"There is no {kind} {name!r}. Choose from: {', '.join(known)}.")
    try:
        return known[name].load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"The {kind} {name!r} cannot be loaded: {error}") from error
