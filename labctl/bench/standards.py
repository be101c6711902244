"""Which standards a run relies on, and what speaks against relying on them."""

import datetime

from labctl.bench.procedure import Outline, Plan
from labctl.bench.settings import BenchSettings
from labctl.bench.setup import Setup
from labctl.bench.simulation import declared_equipment
from labctl.metrology.equipment import Equipment
from labctl.records import Records


def equipment_for(
    records: Records, settings: BenchSettings, plan: Plan, day: datetime.date, *, simulated: bool
) -> Equipment:
    settings = settings.model_copy(update={"weights": (*settings.weights, *plan.own_weights())})
    return declared_equipment(settings, day) if simulated else Equipment(weights=settings.weights)


def objections(setup: Setup, outline: Outline, day: datetime.date) -> list[str]:
    return [
        f"The weight {weight.marking} was due for calibration on {weight.certificate.due}."
        for weight in outline.weights
        if weight.certificate and weight.certificate.due < day
    ]
