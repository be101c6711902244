"""Describes a pydantic model's keys as form fields: kind, label, unit, default and help."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from pydantic import BaseModel
from pydantic.errors import PydanticInvalidForJsonSchema

Kind = Literal["number", "text", "date", "choice", "numbers", "table", "rows", "toml"]
Schema = Mapping[str, Any]

# The longest ending first.
_UNITS = {
    "kg_m3": "kg/m³",
    "ml_min": "mL/min",
    "mm_h": "mm/h",
    "mm_k": "mm/K",
    "percent": "%",
    "cm2": "cm²",
    "hpa": "hPa",
    "ohm": "Ω",
    "ml": "mL",
    "mm": "mm",
    "g": "g",
    "s": "s",
    "c": "°C",
    "k": "K",
}
_LABELS = {"id": "Register id", "cmc": "CMC", "crc": "CRC", "mm per tip": "mm per tip"}
_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
_DEEPEST = 4
_MOST_COLUMNS = 5
_EXAMPLE_LINE = re.compile(
    r"(?:# )?(?:\[+(?P<table>[\w.]+)\]+|(?P<key>\w+) = (?P<value>.*?))(?:\s+# (?P<help>.*))?"
)


@dataclass(frozen=True)
class Key:
    """One key of a model, as a form shows it.

    A `table` and `rows` have `keys`. What fits no other kind is typed as in a TOML file.
    """

    name: str
    kind: Kind
    needed: bool = False
    default: Any = None
    choices: tuple[Any, ...] = ()
    keys: tuple["Key", ...] = ()
    help: str = ""
    limits: str = ""

    @property
    def unit(self) -> str:
        return _UNITS.get(self._ending, "")

    @property
    def label(self) -> str:
        words = self.name.removesuffix(f"_{self._ending}").replace("_", " ")
        is_symbol = len(words.split(" ")[0]) == 1
        return _LABELS.get(words, words if is_symbol else words[:1].upper() + words[1:])

    @property
    def _ending(self) -> str:
        return next((end for end in _UNITS if self.name.endswith(f"_{end}")), "")


Keys = tuple[Key, ...]


def keys_of(model: type[BaseModel]) -> Keys:
    try:
        schema = model.model_json_schema()
    except PydanticInvalidForJsonSchema:
        fields = model.model_fields.items()
        return tuple(Key(field.alias or name, "toml") for name, field in fields)
    definitions = schema.get("$defs", {})
    return _keys(_resolved(schema, definitions), definitions, 0)


def only(keys: Keys, *names: str) -> Keys:
    by_name = {key.name: key for key in keys}
    return tuple(by_name[name] for name in names if name in by_name)


def without(keys: Keys, *names: str) -> Keys:
    return tuple(key for key in keys if key.name not in names)


def explained(keys: Keys, helps: Mapping[str, str], prefix: str = "") -> Keys:
    """The keys with the texts of `helps`, by dotted name, where the model has no help text."""
    found = []
    for key in keys:
        given = helps.get(prefix + key.name, "")
        # A table's description is its class's docstring, which is written for programmers.
        text = given or key.help if key.keys else key.help or given
        inner = explained(key.keys, helps, f"{prefix}{key.name}.")
        found.append(replace(key, help=text, keys=inner))
    return tuple(found)


def fitted(keys: Keys, tables: Iterable[Mapping[str, Any]]) -> Keys:
    """The keys, adapted to show all that these tables hold, even what the model does not know.

    Wide rows keep only the columns that are needed or used.
    """
    tables, found = list(tables), {key.name: key for key in keys}
    for name in dict.fromkeys(name for table in (found, *tables) for name in table):
        key, values = found.get(name), [table[name] for table in tables if name in table]
        if key is None or not all(_suits(key, value) for value in values):
            found[name] = replace(key, kind="toml", keys=()) if key else Key(name, "toml")
        elif key.kind == "table":
            found[name] = replace(key, keys=fitted(key.keys, values))
        elif key.kind == "rows":
            rows = [row for value in values for row in value]
            used = {"id", *(column for row in rows for column in row)}
            is_narrow = len(key.keys) <= _MOST_COLUMNS
            columns = tuple(c for c in key.keys if is_narrow or c.needed or c.name in used)
            found[name] = replace(key, keys=fitted(columns, rows))
    return tuple(found.values())


def comments_of(example: str) -> dict[str, str]:
    """What an example file says beside or above each key, by dotted name, set or not."""
    found: dict[str, str] = {}
    table = above = ""
    for line in example.splitlines():
        if parts := _EXAMPLE_LINE.fullmatch(line.rstrip()):
            table = f"{parts['table']}." if parts["table"] else table
            name = parts["table"] or table + parts["key"]
            found.setdefault(name, (parts["help"] or above).rstrip(",").replace('"', ""))
        above = line[2:] if line.startswith("# ") and not parts else ""
    return found


def _keys(schema: Schema, definitions: Schema, depth: int) -> Keys:
    needed = schema.get("required", ())
    return tuple(
        _key(name, _resolved(part, definitions), name in needed, definitions, depth)
        for name, part in schema.get("properties", {}).items()
    )


def _key(name: str, schema: Schema, needed: bool, definitions: Schema, depth: int) -> Key:
    description = " ".join(schema.get("description", "").replace("`", "").split())
    key = Key(name, _plain_kind(schema), needed, schema.get("default"), help=description)
    if key.kind == "choice":
        return replace(key, choices=tuple(schema.get("enum", (True, False))))
    if key.kind == "number":
        bounds = (f"{words} {schema[b]:.10g}" for b, words in _BOUNDS.items() if b in schema)
        return replace(key, limits=", ".join(bounds))
    if "properties" in schema and depth < _DEEPEST:
        return replace(key, kind="table", keys=_keys(schema, definitions, depth + 1))
    if schema.get("type") == "array":
        items = schema.get("prefixItems") or [schema.get("items", {})]
        items = [_resolved(item, definitions) for item in items]
        if all(_plain_kind(item) == "number" for item in items):
            return replace(key, kind="numbers")
        if len(items) == 1 and "properties" in items[0]:
            return replace(key, kind="rows", keys=_keys(items[0], definitions, _DEEPEST))
    return key


def _plain_kind(schema: Schema) -> Kind:
    if "enum" in schema or schema.get("type") == "boolean":
        return "choice"
    if schema.get("type") == "string":
        return "date" if schema.get("format") == "date" else "text"
    return "number" if schema.get("type") in ("number", "integer") else "toml"


def _resolved(schema: Schema, definitions: Schema) -> Schema:
    """Without its reference, and without the None that an empty field stands for."""
    options = [option for option in schema.get("anyOf", ()) if option.get("type") != "null"]
    merged = {**options[0], **schema} if len(options) == 1 else dict(schema)
    return {**definitions.get(merged.get("$ref", "").rpartition("/")[2], {}), **merged}


def _suits(key: Key, value: object) -> bool:
    if key.kind == "table":
        return isinstance(value, dict)
    if key.kind in ("rows", "numbers"):
        wanted = dict if key.kind == "rows" else int | float
        return isinstance(value, list) and all(isinstance(each, wanted) for each in value)
    return not isinstance(value, dict | list)
