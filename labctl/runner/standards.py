"""Finds the standards that a run uses, and objections to them, such as an overdue calibration."""

import datetime
from collections import Counter
from collections.abc import Iterator

from labctl.errors import InputError
from labctl.framework.plan import Plan
from labctl.framework.setup import Setup
from labctl.framework.steps import Outline
from labctl.metrology.equipment import CalibratedInstrument, Certificate, Equipment
from labctl.records import Records
from labctl.register import store
from labctl.register.snapshot import registered_instrument, registered_weight
from labctl.settings.bench_file import BenchSettings
from labctl.simulation import declared_equipment


def equipment_for(
    records: Records, settings: BenchSettings, plan: Plan, day: datetime.date, *, simulated: bool
) -> Equipment:
    """The register's values for the ids that it has; a simulation declares its own for the rest."""
    settings = settings.model_copy(update={"weights": (*settings.weights, *plan.own_weights())})
    for name, count in Counter(weight.id for weight in settings.weights).items():
        if name and count > 1:
            raise InputError(f"{count} weights have the id {name!r}. Give each its own.")
    register = {item.id: item for item in store.items(records)}
    if simulated:
        given = declared_equipment(settings, day)
    else:
        given = _as_named(settings) if register else _without_ids(settings)
    weights = [
        registered_weight(named, register[named.id], day) if named.id in register else otherwise
        for named, otherwise in zip(settings.weights, given.weights, strict=True)
    ]
    instruments = {
        role: registered_instrument(role, register[table.id], day)
        for role, table in settings.instruments().items()
        if table.id in register
    }
    return Equipment(weights=tuple(weights), instruments=given.instruments | instruments)


def lacks_register(setup: Setup) -> bool:
    """Whether the bench file names equipment by ids that no register was there to answer."""
    settings, equipment = setup.settings, setup.equipment
    named = [w.id for w in settings.weights] + [t.id for t in settings.instruments().values()]
    return any(named) and not (equipment.instruments or any(w.id for w in equipment.weights))


def _as_named(settings: BenchSettings) -> Equipment:
    named = {role: table.id for role, table in settings.instruments().items() if table.id}
    instruments = {role: CalibratedInstrument(id=name) for role, name in named.items()}
    return Equipment(weights=settings.weights, instruments=instruments)


def _without_ids(settings: BenchSettings) -> Equipment:
    """A laboratory that keeps no register works with its weights' classes."""
    return Equipment(weights=tuple(w.model_copy(update={"id": None}) for w in settings.weights))


def objections(setup: Setup, outline: Outline, day: datetime.date) -> Iterator[str]:
    for weight in outline.weights:
        if weight.id or weight.certificate:
            name = f"The weight {weight.marking}" + (f" ({weight.id})" if weight.id else "")
            yield from _against_certificate(name, weight.certificate, day)
    for role, identity in setup.identities.items():
        if instrument := setup.equipment.instruments.get(role):
            name = f"The {role} instrument {instrument.id}"
            yield from _against_certificate(name, instrument.certificate, day)
            if _differ(identity.serial, instrument.serial):
                yield (
                    f"{name} is registered with serial number {instrument.serial}, "
                    f"but the one connected has {identity.serial}."
                )


def _against_certificate(
    name: str, certificate: Certificate | None, day: datetime.date
) -> Iterator[str]:
    if certificate is None:
        yield f"{name} has no calibration in the register, or is retired."
    elif certificate.due < day:
        yield f"{name} was due for calibration on {certificate.due}."


def _differ(reported: str, registered: str) -> bool:
    """Instruments pad their serial numbers with zeros that the type plate leaves out."""
    first, second = (serial.strip().lstrip("0").casefold() for serial in (reported, registered))
    return bool(first and second) and first != second
