"""Lists the standards that a calibration used, and words its traceability statement."""

from collections.abc import Iterator
from dataclasses import dataclass

from labctl.certificates.content.calibration import Calibration
from labctl.metrology.equipment import Certificate

# The gauge is the item, and a pump only moves water: nothing is traced through either.
_MEASURING_ROLES = {
    "balance": "Balance",
    "ambient": "Room logger",
    "pressure": "Barometer",
    "water": "Water thermometer",
}


@dataclass(frozen=True)
class Standard:
    """A weight or an instrument that a calibration used.

    `kind` is a weight's class or an instrument's model, and `id` its name in the register.
    """

    name: str
    kind: str
    id: str
    serial: str
    certificate: Certificate | None
    is_weight: bool = False


def standards(*calibrations: Calibration) -> list[Standard]:
    found = (used for each in calibrations for used in (*_weights(each), *_instruments(each)))
    return list(dict.fromkeys(found))


def traceability_statement(*calibrations: Calibration) -> str:
    sentences = [_claim(standards(*calibrations))]
    if any(admission.objections for each in calibrations for admission in each.history.admissions):
        sentences.append("This is subject to the remarks on the state of the equipment.")
    if calibrations[-1].setup.simulated:
        sentences.append("Here, the standards and their certificates are simulated too.")
    return " ".join(sentences)


def _claim(used: list[Standard]) -> str:
    """No more than the certificates on record bear out."""
    lacking = [standard.name for standard in used if standard.certificate is None]
    if len(lacking) == len(used):
        return (
            "No calibration certificate is on record for the standards used, so metrological "
            "traceability is not claimed."
        )
    claim = (
        "The results are traceable to the International System of Units (SI) through the "
        "calibration certificates of the standards listed"
    )
    if lacking:
        return f"{claim}, except as far as they rest on those with none: {', '.join(lacking)}."
    return f"{claim}."


def _weights(calibration: Calibration) -> Iterator[Standard]:
    used = {marking for each in calibration.history.admissions for marking in each.weights}
    for weight in calibration.setup.equipment.weights:
        if weight.marking in used:
            kind = f"OIML class {weight.oiml_class}"
            yield Standard(
                f"Weight {weight.marking}",
                kind,
                weight.id or "",
                "",
                weight.certificate,
                is_weight=True,
            )


def _instruments(calibration: Calibration) -> Iterator[Standard]:
    setup = calibration.setup
    for role, name in _MEASURING_ROLES.items():
        found, registered = setup.identities.get(role), setup.equipment.instruments.get(role)
        if found:
            yield Standard(
                name,
                f"{found.maker} {found.model}".strip(),
                registered.id if registered else "",
                found.serial or (registered.serial if registered else ""),
                registered.certificate if registered else None,
            )
