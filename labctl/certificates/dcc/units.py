"""Units as the Digital SI writes them: mm/h is `\\milli\\metre\\hour\\tothe{-1}`."""

import re

ONE = r"\one"

_UNITS = {
    "g": r"\gram",
    "kg": r"\kilogram",
    "mg": r"\milli\gram",
    "m": r"\metre",
    "dm": r"\deci\metre",
    "cm": r"\centi\metre",
    "mm": r"\milli\metre",
    "µm": r"\micro\metre",
    "L": r"\litre",
    "mL": r"\milli\litre",
    "s": r"\second",
    "ms": r"\milli\second",
    "min": r"\minute",
    "h": r"\hour",
    "K": r"\kelvin",
    "°C": r"\degreecelsius",
    "Pa": r"\pascal",
    "hPa": r"\hecto\pascal",
    "%": r"\percent",
}
_POWERS = {"": 1, "²": 2, "³": 3}

Powers = dict[str, int]


def digital_unit(unit: str, per: str = "") -> str | None:
    """`unit` divided by `per`, or None if either is not known here. An empty unit is one."""
    above, below = _powers(unit), _powers(per)
    if above is None or below is None:
        return None
    powers = {name: above.get(name, 0) - below.get(name, 0) for name in above | below}
    terms = sorted(powers.items(), key=lambda term: term[1] < 0)
    return "".join(name + (rf"\tothe{{{n}}}" if n != 1 else "") for name, n in terms if n) or ONE


def _powers(unit: str) -> Powers | None:
    powers: Powers = {}
    for index, side in enumerate(unit.split("/")):
        for factor in re.findall(r"[^\s·()]+", side):
            symbol = factor.rstrip("²³")
            if factor == "1":
                continue
            if symbol not in _UNITS or factor[len(symbol) :] not in _POWERS:
                return None
            power = _POWERS[factor[len(symbol) :]] * (-1 if index else 1)
            powers[_UNITS[symbol]] = powers.get(_UNITS[symbol], 0) + power
    return powers
