"""Looks up the registered values of weights and instruments that are valid on a run's day."""

import datetime

from labctl.errors import InputError
from labctl.metrology.equipment import CalibratedInstrument, Weight
from labctl.register.items import Item

_KINDS_FOR_ROLE = {
    "balance": ("balance",),
    "ambient": ("logger", "thermometer"),
    "pressure": ("logger",),
    "water": ("thermometer",),
}


def registered_weight(weight: Weight, item: Item, day: datetime.date) -> Weight:
    if (item.nominal_g, item.oiml_class) != (weight.nominal_g, weight.oiml_class):
        registered = f"{item.nominal_g:g} g, {item.oiml_class}" if item.nominal_g else item.kind
        raise InputError(
            f"The weight marked {weight.marking} is {weight.nominal_g:g} g, {weight.oiml_class}, "
            f"but the register's {item.id} is: {registered}."
        )
    bare = weight.model_dump(include={"marking", "nominal_g", "oiml_class", "id", "drift_g"})
    calibration = item.calibration_on(day)
    if calibration is None:
        return Weight.model_validate(bare)
    values = calibration.model_dump(include={"conventional_g", "U_g", "k"})
    drift_g = item.drift_limit_g(day) or weight.drift_g
    return Weight.model_validate(
        bare | values | {"drift_g": drift_g, "certificate": calibration.cited()}
    )


def registered_instrument(role: str, item: Item, day: datetime.date) -> CalibratedInstrument:
    if item.kind not in _KINDS_FOR_ROLE.get(role, ()):
        raise InputError(f"The bench's {role} cannot be {item.id}, a {item.kind} in the register.")
    calibration = item.calibration_on(day)
    return CalibratedInstrument(
        id=item.id,
        description=item.description,
        serial=item.serial,
        certificate=calibration.cited() if calibration else None,
        corrections=calibration.corrections if calibration else (),
    )
