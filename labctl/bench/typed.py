"""What an operator types, read the same way by every front."""

import re

from labctl.bench.prompts import NumberField

_NUMBER = re.compile(r"[-+]?([0-9]{1,12}\.?[0-9]*|\.[0-9]+)")


def parse_typed(text: str) -> float | None:
    """A number with a decimal point or comma. A field's range catches grouped digits."""
    plain = text.strip().replace(",", ".").replace("\N{MINUS SIGN}", "-")
    return float(plain) if _NUMBER.fullmatch(plain) else None


def read_field(field: NumberField, text: str) -> float:
    """Raises `ValueError` with what to tell the operator."""
    value = parse_typed(text)
    if value is None or not field.low <= value <= field.high:
        raise ValueError(
            f"{field.label}: give a number from {field.low:g} to {field.high:g} {field.unit}."
        )
    return value
