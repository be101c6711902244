"""The default settings of the simulated bench: its bench file and its equipment's certificates."""

import datetime

from labctl.metrology.equipment import (
    CalibratedInstrument,
    Certificate,
    CorrectionPoint,
    Equipment,
    Quantity,
    Weight,
)
from labctl.metrology.weights import is_certified, mpe_g
from labctl.settings.bench_file import BenchSettings, Laboratory
from labctl.settings.instruments import facts_as_configured
from labctl.simulation.hardware import instrument_tables
from simulators.scenario import Scenario

_PUBLISHED_WEIGHTS = (
    ("200 g", 200, "E2"),
    ("200 g*", 200, "E2"),
    ("500 g", 500, "E2"),
    ("1 kg", 1000, "F1"),
    ("2 kg", 2000, "F1"),
    ("2 kg*", 2000, "F1"),
    ("5 kg", 5000, "F1"),
    ("10 kg", 10_000, "F1"),
)
_LABORATORY = Laboratory(
    name="Simulated Laboratory", address="1 Example Street", city="Example Town", country="PT"
)

# Each certificate's range, and its U.
CERTIFIED: dict[Quantity, tuple[float, float, float]] = {
    "temperature_c": (0, 45, 0.15),
    "humidity_percent": (1, 100, 1.5),
    "pressure_hpa": (500, 1150, 0.15),
    "water_c": (0, 45, 0.05),
}
BALANCE_RELATIVE_U = 1e-5
_CALIBRATED: dict[str, tuple[str, tuple[Quantity, ...]]] = {
    "ambient": ("room logger", ("temperature_c", "humidity_percent", "pressure_hpa")),
    "pressure": ("barometer", ("pressure_hpa",)),
    "water": ("water thermometer", ("water_c",)),
}


def default_settings(scenario: Scenario) -> BenchSettings:
    """The bench file that describes the scenario's instruments, with the published weights."""
    weights = [
        {"marking": marking, "nominal_g": nominal_g, "class": oiml_class}
        for marking, nominal_g, oiml_class in _PUBLISHED_WEIGHTS
    ]
    return BenchSettings.model_validate(
        instrument_tables(scenario)
        | {"weights": weights, "name": "simulated", "laboratory": _LABORATORY}
    )


def declared_equipment(settings: BenchSettings, day: datetime.date) -> Equipment:
    """Made-up certificates, valid on this day, for every weight and reference instrument."""

    def certificate(name: str) -> Certificate:
        return Certificate(
            number=f"SIM-CERT-{name}",
            issuer="Simulated Institute",
            date=day - datetime.timedelta(30),
            due=day + datetime.timedelta(335),
        )

    instruments = {
        role: CalibratedInstrument(
            id=f"SIM-{role.upper()}",
            description=f"Simulated {_CALIBRATED[role][0] if role in _CALIBRATED else role}",
            certificate=certificate(role.upper()),
            corrections=lines,
        )
        for role in settings.instruments()
        if (lines := _certificate_lines(role, settings))
    }
    weights = tuple(
        _certified(weight, f"SIM-W{number}", certificate("WEIGHTS"))
        for number, weight in enumerate(settings.weights, 1)
    )
    return Equipment(weights=weights, instruments=instruments)


def _certified(weight: Weight, name: str, certificate: Certificate) -> Weight:
    changes: dict[str, object] = {"id": name, "certificate": weight.certificate or certificate}
    if not is_certified(weight):
        # OIML R 111 allows a weight's certificate a third of the class's tolerance.
        conventional_g = weight.conventional_g or weight.nominal_g
        changes |= {"conventional_g": conventional_g, "U_g": float(f"{mpe_g(weight) / 3:.2g}")}
    return weight.model_copy(update=changes)


def _certificate_lines(role: str, settings: BenchSettings) -> tuple[CorrectionPoint, ...]:
    if role == "balance" and settings.balance:
        balance = facts_as_configured(role, settings.balance)
        return tuple(
            CorrectionPoint(
                quantity="mass_g",
                indication=grams,
                correction=0,
                U=balance.resolution_g + BALANCE_RELATIVE_U * grams,
            )
            for grams in (0, balance.capacity_g)
        )
    return tuple(
        CorrectionPoint(quantity=quantity, indication=end, correction=0, U=CERTIFIED[quantity][2])
        for quantity in (_CALIBRATED[role][1] if role in _CALIBRATED else ())
        for end in CERTIFIED[quantity][:2]
    )
