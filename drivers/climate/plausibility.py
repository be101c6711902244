"""Checks that a temperature, humidity and pressure are possible in a room."""

from dataclasses import asdict

from drivers.errors import NotAReading
from drivers.roles import Climate

_ROOMS = {"temperature_c": (-20, 55), "humidity_percent": (0, 100), "pressure_hpa": (500, 1150)}


def plausible(name: str, climate: Climate) -> Climate:
    """Refuse what no room can be, which mostly means a wrong unit or swapped columns."""
    for quantity, value in asdict(climate).items():
        low, high = _ROOMS[quantity]
        if value is not None and not low <= value <= high:
            raise NotAReading(
                f"{name}: {quantity} is {value:g}, outside {low} to {high}. "
                "Check the probe and its units."
            )
    return climate
