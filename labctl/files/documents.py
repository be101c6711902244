"""Loads TOML files and checks them against a pydantic model, with errors that a user can act on."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from labctl.errors import InputError, why_not_utf_8
from labctl.files.text import MEGABYTE, NOT_WESTERN, decode, misread_at, quoted, read_bytes

MAX_TOML_BYTES = 2 * MEGABYTE
DEEPEST_KEY = 20
_FAULTS_SHOWN = 5
_FAULTS_WORDED = 100

Model = TypeVar("Model", bound=BaseModel)
Location = Sequence[int | str]

# tomllib takes time and memory that grow with the square of a dotted key's length.
_KEY_PART = r"""[ \t]*+(?:[\w-]{1,100}+|"[^"\n]{0,100}+"|'[^'\n]{0,100}+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY_PART}\.){{{DEEPEST_KEY}}}", re.MULTILINE)
_LINE_HINTS = (
    (r"[\xa0\u202f]", "It holds a no-break space; type an ordinary one."),
    (r"[“”„‘’]", 'Use straight quotes (").'),
    (r"[−–]\s*\d", "Use the keyboard's minus sign (-)."),
    (r'"[^"]*\\', "Put a Windows path in single quotes ('C:\\data'), or use / in it."),
    (r"=\s*[-+]?\d+,\d", "Write numbers with a decimal point."),
    (r"[=\[,]\s*[-+]?\.\d", "Write 0.5, not .5."),
    (r"=\s*[-+]?[\d.]+\s*[^\W\d_eE]", "Write the number alone; its unit is in the key's name."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*(?!true|false|inf|nan)[^\W\d]", 'Put text in quotes (").'),
)


def load_toml(
    path: Path | str, model: type[Model], context: Mapping[str, Any] | None = None
) -> Model:
    """Read a TOML file as `model`. Its validators find the file's `folder` in their context."""
    path = Path(path)
    text, encoding, _ = decode(read_bytes(path, MAX_TOML_BYTES), str(path))
    if (place := misread_at(text, encoding)) is not None:
        raise InputError(f"{path}, line {len(text[: place + 1].splitlines())}: {NOT_WESTERN}")
    return parse_toml(text, model, str(path), {"folder": path.parent, **(context or {})})


def parse_toml(
    text: str, model: type[Model], source: str, context: Mapping[str, Any] | None = None
) -> Model:
    """Read TOML text as `model`; `source` names it in errors."""
    text = re.sub(r"\r+\n?", "\n", text.removeprefix("\ufeff"))
    if _DEEP_KEY.search(text):
        raise InputError(f"{source}: a key is nested deeper than the limit of {DEEPEST_KEY} levels")
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: not valid TOML: {error}{_faulty_line(text, error)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: a value is too long or nested too deeply") from None
    return validate(data, model, source, context)


def validate(
    data: object, model: type[Model], source: str, context: Mapping[str, Any] | None = None
) -> Model:
    """Check plain data against `model`, naming `source` and the key of each fault."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        faults = list(dict.fromkeys(_faults(error.errors()[:_FAULTS_WORDED], data, model)))
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = ["and more"]
    separator = " " if len(faults) == 1 else "\n  "
    raise InputError(separator.join([f"{source}:", *faults]))


def _faulty_line(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()
    if not line:
        return ""
    code = line[:500].partition("#")[0]
    hint = next((hint for pattern, hint in _LINE_HINTS if re.search(pattern, code)), "")
    return f": {quoted(line)}. {hint}".rstrip()


def _faults(errors: list[ErrorDetails], data: object, model: type[BaseModel]) -> Iterator[str]:
    """Word each error. A misspelt key is one fault, not an unknown key and a missing one."""
    meant = {
        error["loc"]: _nearest_key(model, error["loc"])
        for error in errors
        if error["type"] == "extra_forbidden"
    }
    explained = {(*location[:-1], key) for location, key in meant.items()}
    for error in errors:
        location = error["loc"]
        if (error["type"] == "missing" and location in explained) or _follows(error, errors):
            continue
        if location in meant:
            why = _unknown_key(model, location, meant[location])
        else:
            why = _reason(error)
        path = _key_path(data, location, keep_last=error["type"] == "missing")
        yield f"{path}: {why}" if path else why


def _follows(error: ErrorDetails, errors: list[ErrorDetails]) -> bool:
    """Whether a list is too short only because pydantic dropped its faulty entries."""
    depth = len(error["loc"])
    return error["type"] == "too_short" and any(
        len(other["loc"]) > depth and other["loc"][:depth] == error["loc"] for other in errors
    )


def _reason(error: ErrorDetails) -> str:
    kind, given = error["type"], error["input"]
    if kind == "missing":
        return "this key is needed"
    if kind == "string_unicode" and isinstance(given, str):
        return why_not_utf_8(given)
    if kind in ("value_error", "assertion_error"):
        return error["msg"].partition(", ")[2]
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        why = "should be a table of keys"
    elif kind in ("tuple_type", "list_type"):
        why = "should be a list in square brackets"
    else:
        why = re.sub(
            r"^(Input|Tuple|List|String) | after validation|, unable to .*", "", error["msg"]
        )
    if isinstance(given, dict | list | tuple):
        return why
    return f"{why}, not {quoted(given) if isinstance(given, str) else given}"


def _unknown_key(model: type[BaseModel], location: Location, meant: str | None) -> str:
    if meant:
        return f"unknown key; did you mean {meant}?"
    keys = _keys_at(model, location[:-1])
    return f"unknown key; the keys here are {', '.join(keys)}" if keys else "unknown key"


def _nearest_key(model: type[BaseModel], location: Location) -> str | None:
    keys = {key.casefold(): key for key in _keys_at(model, location[:-1])}
    given = str(location[-1]).casefold()
    without_unit = [key for key in keys if key.startswith(f"{given}_")]
    nearest = without_unit or difflib.get_close_matches(given, keys, n=1)
    return keys[nearest[0]] if nearest else None


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    """The keys allowed at a location. Steps that name no field are indexes or the user's names."""
    models = [model]
    for step in location:
        fields = [
            field
            for each in models
            for name, field in each.model_fields.items()
            if step in (name, field.alias)
        ]
        if fields:
            models = [inner for field in fields for inner in _models_in(field.annotation)]
    keys = (field.alias or name for each in models for name, field in each.model_fields.items())
    return list(dict.fromkeys(keys))


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    arguments = get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in arguments:
        yield from _models_in(argument)


def _key_path(data: object, location: Location, keep_last: bool) -> str:
    """The location as the file has it: entries count from 1, and names of union members go."""
    path = ""
    for depth, step in enumerate(location, start=1):
        if isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            path, data = f"{path}[{step + 1}]", data[step]
        elif isinstance(data, Mapping) and (step in data or (keep_last and depth == len(location))):
            key = step if re.fullmatch(r"[\w-]{1,60}", str(step)) else quoted(step)
            path, data = f"{path}.{key}", data.get(step)
    return path.removeprefix(".")
