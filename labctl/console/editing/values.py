"""Converts between a value in a file and the text in its form field."""

import datetime
import json
import math
import re
import tomllib
from typing import Any

import tomlkit

from labctl.console.editing.keys import Key

_NUMBER = re.compile(r"[-+]?(\d{1,20}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,3})?", re.ASCII)
_MAYBE_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def as_text(key: Key, value: Any) -> str:
    if value is None:
        return ""
    if key.kind == "toml":
        holder = tomlkit.array()
        holder.append(value)
        return holder.as_string()[1:-1]
    if key.kind == "numbers":
        return "  ".join(map(_scalar_text, value))
    if key.kind == "choice" and isinstance(value, str) and not (value and value.isprintable()):
        return json.dumps(value)
    return _scalar_text(value)


def from_text(key: Key, text: str) -> Any:
    """Raises `ValueError` with what to tell whoever typed it."""
    match key.kind:
        case "number":
            return _number(text)
        case "numbers":
            return [_listed_number(word) for word in re.split(r",?[\s;]+|,$", text) if word]
        case "choice":
            return next((each for each in key.choices if as_text(key, each) == text), text)
        case "date":
            try:
                return datetime.date.fromisoformat(text)
            except ValueError:
                raise ValueError("Give a date as year-month-day.") from None
        case "toml":
            try:
                return tomllib.loads(f"value = {text}")["value"]
            except (ValueError, RecursionError):
                return text
    return text


def _scalar_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _number(text: str) -> float:
    if _MAYBE_GROUPED.fullmatch(text):
        whole, part = text.split(",")
        raise ValueError(f"{text} can be read in two ways. Write {whole}.{part} or {whole}{part}.")
    plain = text.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        raise ValueError("Give a number alone, with no unit and no mark between thousands.")
    return int(plain) if plain.lstrip("+-").isdigit() else float(plain)


def _listed_number(word: str) -> float:
    """In a list, 5,20 may be one number or two, and 10 000 two numbers or one."""
    if "," in word or re.match(r"0\d", word):
        raise ValueError(
            "Put a space between the numbers and none within them, and use a decimal point."
        )
    return _number(word)
