"""The units that a column's heading may name, and the conversions between them."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit of measurement.

    A value in this unit is `value * scale + offset` in the first unit of its kind.
    """

    symbol: str
    kind: str
    scale: float
    offset: float = 0.0


_UNITS = (
    (Unit("g", "mass", 1), "gram grams gramm"),
    (Unit("kg", "mass", 1e3), "kilogram kilograms"),
    (Unit("mg", "mass", 1e-3), "milligram milligrams"),
    (Unit("µg", "mass", 1e-6), "ug"),
    (Unit("lb", "mass", 453.59237), "lbs"),
    (Unit("oz", "mass", 28.349523125), ""),
    (Unit("mm", "length", 1), "millimetre millimetres millimeter millimeters"),
    (Unit("kg/m²", "length", 1), "kgm-2 l/m2"),  # of rain
    (Unit("m", "length", 1e3), "metre metres meter meters"),
    (Unit("cm", "length", 10), ""),
    (Unit("µm", "length", 1e-3), "um micron microns"),
    (Unit("nm", "length", 1e-6), ""),
    (Unit("in", "length", 25.4), "inch inches"),
    (Unit("mm/h", "intensity", 1), "mm/hr mm/hour mmh mmh-1 mmhr-1 mmph"),
    (Unit("mm/min", "intensity", 60), "mmmin-1"),
    (Unit("in/h", "intensity", 25.4), "in/hr inch/h inch/hr inch/hour"),
    (Unit("in/min", "intensity", 1524), "inch/min"),
    (Unit("s", "time", 1), "sec second seconds"),
    (Unit("ms", "time", 1e-3), ""),
    (Unit("min", "time", 60), "minute minutes"),
    (Unit("h", "time", 3600), "hr hour hours"),
    (Unit("mL", "volume", 1), "cm3"),
    (Unit("L", "volume", 1e3), "litre litres"),
    (Unit("µL", "volume", 1e-3), "ul"),
    (Unit("mL/min", "flow", 1), ""),
    (Unit("mL/h", "flow", 1 / 60), ""),
    (Unit("cm²", "area", 1), ""),
    (Unit("mm²", "area", 1e-2), ""),
    (Unit("m²", "area", 1e4), ""),
    (Unit("°C", "temperature", 1), "c degc oc celsius"),
    (Unit("K", "temperature", 1, -273.15), "kelvin"),
    (Unit("°F", "temperature", 5 / 9, -160 / 9), "f degf"),
    (Unit("hPa", "pressure", 1), "mbar"),
    (Unit("Pa", "pressure", 1e-2), ""),
    (Unit("kPa", "pressure", 10), ""),
    (Unit("bar", "pressure", 1e3), ""),
    (Unit("%", "ratio", 1), "percent pct %rh"),
    (Unit("ppm", "ratio", 1e-4), ""),
)
_SCALED = re.compile(r"(?:0[.,](0{0,2}1)|1/1(0{1,3}))\s*(\D.*)")


def _spelling(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\s^·]", "", plain).replace("_", "/").replace("−", "-")


_BY_SPELLING = {
    _spelling(spelling): unit
    for unit, others in _UNITS
    for spelling in (unit.symbol, *others.split())
}


def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, in any letter case; `mm_h` is mm/h."""
    return _BY_SPELLING.get(_spelling(text))


def find_scaled_unit(text: str) -> Unit | None:
    """As `find_unit`, and also tenths or hundredths of one, such as `0.1 mm` and `1/100 in`."""
    scaled = _SCALED.fullmatch(text.strip())
    if not scaled or not (unit := find_unit(scaled[3])):
        return find_unit(text)
    places = len(scaled[1] or scaled[2])
    return unit._replace(symbol=f"{10**-places:g} {unit.symbol}", scale=unit.scale / 10**places)


def conversion(given: str, wanted: str) -> tuple[float, float] | None:
    """The factor and offset that take a value from one unit to the other, if there are any."""
    if _spelling(given) == _spelling(wanted):
        return 1.0, 0.0
    source, target = find_scaled_unit(given), find_scaled_unit(wanted)
    if source is None or target is None or source.kind != target.kind:
        return None
    return source.scale / target.scale, (source.offset - target.offset) / target.scale
