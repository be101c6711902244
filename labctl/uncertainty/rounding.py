"""Rounding for a statement: U to two significant digits, and the value to match (GUM 7.2.6)."""

from decimal import ROUND_HALF_UP, Context, Decimal

# Wide enough for the largest float written to the last place of the smallest.
_CONTEXT = Context(prec=700, rounding=ROUND_HALF_UP)


def decimal_places(U: float, digits: int = 2) -> int:
    """The decimals that leave U with `digits` significant digits; −1 means tens. U is not zero."""
    significant = Context(prec=digits, rounding=ROUND_HALF_UP).plus(_decimal(U))
    return digits - 1 - significant.adjusted()


def rounded_text(value: float, U: float, digits: int = 2) -> str:
    """`value` to the last place of the rounded U, with its trailing zeros; in full if U is zero."""
    number = _decimal(value)
    if U:
        number = _CONTEXT.quantize(number, Decimal(1).scaleb(-decimal_places(U, digits)))
    else:
        number = _CONTEXT.normalize(number)
    return f"{number or abs(number):f}"


def statement(value: float, U: float, unit: str = "", digits: int = 2) -> str:
    """For example `125.08 ± 0.15 mm`."""
    return f"{rounded_text(value, U, digits)} ± {rounded_text(U, U, digits)} {unit}".rstrip()


def numerical_tolerance(u: float, digits: int) -> float:
    """δ of JCGM 101, 7.9.2: half a unit in the last significant digit of u."""
    return float(Decimal(5).scaleb(-decimal_places(u, digits) - 1)) if u else 0.0


def _decimal(number: float) -> Decimal:
    # The shortest decimal form, so that 0.145 rounds as it reads and not as it is stored.
    return Decimal(repr(float(number)))
