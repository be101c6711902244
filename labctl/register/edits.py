"""The edits of the register: merge, calibrate, change and withdraw.

Entries are plain data, with the keys of the register's file.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from labctl.errors import InputError
from labctl.files import validate
from labctl.register.items import Item
from labctl.register.store import Edit, find

Entry = dict[str, Any]


def merging(entries: Sequence[Entry], source: str = "") -> Edit:
    """An edit that adds new items and updates known ones. Keys that an entry omits are kept."""

    def edit(register: Mapping[str, Item]) -> Iterator[Item]:
        for entry in entries:
            known = register.get(entry["id"])
            whole = _merged(_plain(known), entry) if known else entry
            yield validate(whole, Item, f"{source}, {entry['id']}".removeprefix(", "))

    return edit


def calibrating(name: str, calibration: Entry) -> Edit:
    """Add a calibration to a registered item."""

    def edit(register: Mapping[str, Item]) -> Iterable[Item]:
        entry = {"id": find(register, name).id, "calibrations": [calibration]}
        return merging([entry])(register)

    return edit


def changing(name: str, values: Entry, certificate: str | None = None) -> Edit:
    """Set values of an item, or of one of its calibrations."""

    def edit(register: Mapping[str, Item]) -> Iterator[Item]:
        entry = _plain(find(register, name))
        if "id" in values:
            raise InputError("Sessions cite an id, so it stays. Retire the item and add another.")
        (_calibration(entry, certificate) if certificate else entry).update(values)
        yield validate(entry, Item, name)

    return edit


def withdrawing(name: str, certificate: str) -> Edit:
    def edit(register: Mapping[str, Item]) -> Iterator[Item]:
        entry = _plain(find(register, name))
        entry["calibrations"].remove(_calibration(entry, certificate))
        yield validate(entry, Item, name)

    return edit


def _plain(item: Item) -> Entry:
    return item.model_dump(mode="json", by_alias=True)


def _merged(known: Entry, entry: Entry) -> Entry:
    """The entry's calibrations come first, so that an error counts them as its file does."""
    earlier = {each["certificate"]: each for each in known["calibrations"]}
    given = [
        earlier.pop(str(each.get("certificate")).strip(), {}) | each
        for each in entry.get("calibrations", ())
    ]
    return known | entry | {"calibrations": [*given, *earlier.values()]}


def _calibration(entry: Entry, certificate: str) -> Entry:
    found: dict[str, Entry] = {each["certificate"]: each for each in entry["calibrations"]}
    if certificate not in found:
        raise InputError(
            f"{entry['id']} has no certificate {certificate!r}, but: {', '.join(found) or 'none'}."
        )
    return found[certificate]
