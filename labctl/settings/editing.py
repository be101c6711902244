"""Edits a TOML file and keeps its comments, without overwriting another person's edit."""

import hashlib
import os
import re
import shutil
import threading
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import tomlkit
from pydantic import RootModel
from tomlkit.container import Container
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, Comment, InlineTable, Item, Null, Table, Trivia

from labctl.errors import InputError
from labctl.files import parse_toml
from labctl.files.documents import MAX_TOML_BYTES
from labctl.files.text import NOT_WESTERN, decode, misread_at, read_bytes

Data = dict[str, Any]

_ONE_AT_A_TIME = threading.Lock()


class EditedMeanwhile(InputError):
    """The file is no longer the one that was read."""


@dataclass(frozen=True)
class Document:
    """A file as it was read. The `version` of one that does not exist is empty."""

    path: Path
    text: str
    version: str = ""
    line_end: str = "\n"

    @classmethod
    def read(cls, path: Path, otherwise: str = "") -> Self:
        if not path.exists():
            return cls(path, otherwise)
        content = read_bytes(path, MAX_TOML_BYTES)
        text, encoding, _ = decode(content, str(path))
        if misread_at(text, encoding) is not None:
            raise InputError(f"{path}: {NOT_WESTERN}")
        line_end = "\r\n" if "\r\n" in text else "\n"
        text = re.sub(r"\r+\n?", "\n", text.removeprefix("\ufeff"))
        return cls(path, text, hashlib.sha256(content).hexdigest(), line_end)

    def data(self) -> Data:
        return parse_toml(self.text, RootModel[Data], str(self.path)).root

    def revised(self, data: Data) -> str:
        """The text that says `data`, with no line touched that need not be."""
        old = self.data()
        with suppress(TOMLKitError, tomllib.TOMLDecodeError):
            document = tomlkit.parse(self.text.rstrip("\n") + "\n" if self.text else "")
            _update(document, old, data)
            if _filled(tomllib.loads(text := document.as_string())) == _filled(data):
                return text
        # A layout that cannot be edited in place, such as a table in several pieces.
        return f"{tomlkit.dumps(data)}\n# As it was before:\n{_as_comment(self.text)}\n"

    def replace(self, text: str) -> None:
        """Write whole or not at all, as UTF-8, unless the file has changed since it was read."""
        target = self.path.resolve()
        partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
        with _ONE_AT_A_TIME:
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                with partial.open("w", encoding="utf-8", newline=self.line_end) as file:
                    file.write(text)
                    file.flush()
                    os.fsync(file.fileno())
                if self.read(self.path).version != self.version:
                    raise EditedMeanwhile(f"{self.path} has been changed meanwhile.")
                if self.version:
                    if not os.access(target, os.W_OK):
                        raise InputError(f"{self.path} is write-protected.")
                    shutil.copymode(target, partial)
                partial.replace(target)
            except OSError as error:
                raise InputError(f"{self.path}: cannot be written: {error.strerror}.") from error
            finally:
                with suppress(OSError):
                    partial.unlink()


def _update(table: Any, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    for key in old:
        if key not in new and _filled(old[key]) not in ("", [], {}):
            _remove(table, key)
    for key, value in new.items():
        if key not in old:
            table[key] = _item(value, is_inline=isinstance(table, InlineTable))
        elif isinstance(value, dict) and isinstance(old[key], dict):
            _update(table[key], old[key], value)
        elif _are_rows(value) and _are_rows(old[key]):
            _update_rows(table[key], old[key], value)
        elif value != old[key]:
            table[key] = _item(value, is_inline=isinstance(table, InlineTable))


def _update_rows(rows: Array | AoT, old: list[Data], new: list[Data]) -> None:
    """Rows that are gone go first, so that each of the others keeps its own comment."""
    old = list(old)
    for index in reversed(range(len(old))):
        if len(old) > len(new) and old[index] not in new:
            del rows[index], old[index]
    for row, before, after in zip(rows, old, new, strict=False):
        _update(row, before, after)
    for index in reversed(range(len(new), len(old))):
        del rows[index]
    for added in new[len(old) :]:
        rows.append(_item(added, is_inline=isinstance(rows, Array)))


def _remove(table: Any, key: str) -> None:
    """What carries a comment stays, as a comment."""
    container = table.value if isinstance(table, Table) else table
    if not isinstance(container, Container):
        del table[key]
        return
    index = next(i for i, (name, _) in enumerate(container.body) if name and name.key == key)
    alone = Container()
    alone.body.append(container.body[index])
    del table[key]
    if "#" in (text := alone.as_string()) and isinstance(container.body[index][1], Null):
        container.body[index] = (None, Comment(Trivia(comment=_as_comment(text), trail="")))


def _item(value: Any, *, is_inline: bool) -> Item:
    """Flat rows stand one to a line, as in the example files."""
    if isinstance(value, dict):
        table = tomlkit.inline_table() if is_inline else tomlkit.table()
        for key in sorted(value, key=lambda key: isinstance(value[key], dict)):
            table[key] = _item(value[key], is_inline=is_inline)
        return table
    if _are_rows(value):
        is_flat = not any(isinstance(cell, dict) for row in value for cell in row.values())
        rows = tomlkit.array().multiline(not is_inline) if is_flat or is_inline else tomlkit.aot()
        for row in value:
            rows.append(_item(row, is_inline=is_flat or is_inline))
        return rows
    found: Item = tomlkit.item(value)
    return found


def _are_rows(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _filled(value: Any) -> Any:
    """Without empty values, which a form cannot tell from absent ones."""
    if isinstance(value, dict):
        inner = {key: _filled(each) for key, each in value.items()}
        return {key: each for key, each in inner.items() if each not in ("", [], {})}
    return [_filled(each) for each in value] if isinstance(value, list) else value


def _as_comment(text: str) -> str:
    return "\n".join(
        line if line.lstrip()[:1] in ("", "#") else f"# {line}" for line in text.split("\n")
    )
