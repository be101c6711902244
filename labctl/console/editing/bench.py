"""The form that edits the bench file.

In the form every gauge has a station. A gauge outside any station gets one with no name.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from string import ascii_uppercase
from typing import Any

from labctl.console.editing import fields
from labctl.console.editing.keys import Key, Keys, explained, fitted, keys_of, only, without
from labctl.console.forms import Form
from labctl.errors import InputError
from labctl.settings.bench_file import BenchFile, InstrumentSettings, Station
from labctl.settings.plugins import find_driver, installed_drivers

Data = dict[str, Any]

STATION_ROLES = ("gauge", "balance", "pump")
SHARED_ROLES = ("ambient", "pressure", "water")
MOST_STATIONS = len(ascii_uppercase)

_IN_VIEW = (
    *("driver", "port", "id", "model", "address", "channel", "bore_mm", "syringe_ml"),
    *("capacity_g", "resolution_g", "mm_per_tip", "serial"),
)
_HELP = {
    "name": "the bench's name, as sessions record it",
    "server": "of the laboratory's database, if sessions are sent there",
    "laboratory.country": "two letters, such as PT or DE",
    "laboratory.accreditation": "the sentence that states it, if you have one",
    "laboratory.logo": "a picture's file, beside the bench file",
    "laboratory.prefix": "begins each certificate's number",
    "laboratory.cmc": "no U is stated below absolute + relative × the size of the point",
    "weights": "prompts name a weight by its marking; its register id brings its certificate",
}
_INSTRUMENT_HELP = {
    "id": "brings its certificate",
    "model": "from its plate",
    "bore_mm": "of the tube or the syringe",
    "cycle_s": "from one weighing to the next",
    "baud": "this and what follows: only if not as from the factory",
}


@dataclass(frozen=True)
class Slot:
    """The place of one instrument in the form. Its `keys` are those of the driver chosen."""

    role: str
    prefix: str
    keys: Keys

    @property
    def in_view(self) -> Keys:
        return tuple(key for key in self.keys if key.needed or key.name in _IN_VIEW)

    @property
    def further(self) -> Keys:
        return tuple(key for key in self.keys if key not in self.in_view)


class BenchForm:
    """The form for a bench file.

    `stored` is what the file holds, so that a key which no model knows is shown too.
    """

    def __init__(self, form: Form, stored: Data) -> None:
        self.form, self._stored = form, stored
        others = (*STATION_ROLES, *SHARED_ROLES, "stations")
        general = without(explained(keys_of(BenchFile), _HELP), *others)
        self.general = fitted(general, [{k: v for k, v in stored.items() if k not in others}])
        self._tables = dict(_tables_of(stored))

    @property
    def stations(self) -> range:
        return range(min(max(self.form.rows("stations"), 1), MOST_STATIONS))

    def slot(self, role: str, station: int | None = None) -> Slot:
        prefix = _prefix(role, station)
        driver, stored = self.form[f"{prefix}driver"], self._tables.get(prefix, {})
        keys = _instrument_keys(role, driver)
        return Slot(role, prefix, fitted(keys, [stored] if stored.get("driver") == driver else []))

    def slots(self) -> list[Slot]:
        own = (self.slot(role, station) for station in self.stations for role in STATION_ROLES)
        return [*own, *map(self.slot, SHARED_ROLES)]

    def fill(self) -> None:
        fields.fill(self.form, self.general, self._stored)
        for index, station in enumerate(_stations_of(self._stored)):
            self.form.typed[f"stations.{index}.name"] = str(station.get("name", ""))
        self.form.typed |= {f"{at}driver": str(t.get("driver")) for at, t in self._tables.items()}
        for slot in self.slots():
            fields.fill(self.form, slot.keys, self._tables.get(slot.prefix, {}), slot.prefix)

    def add_station(self) -> int:
        """With more than one, each needs a name."""
        names = [f"stations.{index}.name" for index in range(len(self.stations) + 1)]
        for name in names[:MOST_STATIONS]:
            taken = {self.form[each].upper() for each in names}
            free = next((letter for letter in ascii_uppercase if letter not in taken), "")
            self.form.typed[name] = self.form[name] or free
        return self.stations[-1]

    def remove_station(self, index: int) -> None:
        gone = f"stations.{index}."
        self.form.typed = {k: v for k, v in self.form.typed.items() if not k.startswith(gone)}
        fields.close_up_rows(self.form, "stations")

    def read(self) -> Data:
        """The file's data; what is wrong with them is left in the form."""
        form = self.form
        data = fields.read(form, self.general) | self._instruments(SHARED_ROLES, None)
        for index in self.stations:
            own, at = self._instruments(STATION_ROLES, index), f"stations.{index}."
            if "gauge" not in own:
                form.faults.setdefault(f"{at}gauge.driver", "Every station has a gauge.")
            if name := form.text(f"{at}name"):
                data.setdefault("stations", []).append({"name": name} | own)
                fields.check(form, Station, data["stations"][-1], at)
            elif "gauge" in data:
                form.faults[f"{at}name"] = "Only one station can do without a name."
            else:
                data |= own
        fields.check(form, BenchFile, data)
        # Single values first, and then the tables from the gauge outwards.
        order = ("name", "weights", "laboratory", *STATION_ROLES, *SHARED_ROLES, "stations")
        return {key: data[key] for key in (*order, *data) if key in data}

    def _instruments(self, roles: tuple[str, ...], station: int | None) -> Data:
        slots = (self.slot(role, station) for role in roles)
        return {slot.role: table for slot in slots if (table := self._instrument(slot))}

    def _instrument(self, slot: Slot) -> Data:
        form, at = self.form, slot.prefix
        if not form[f"{at}driver"]:
            return {}
        table = fields.read(form, slot.keys, at)
        if form.choice(f"{at}driver", slot.keys[0].choices) in slot.keys[0].choices:
            driver = find_driver(table["driver"])
            form.text(f"{at}port", needed=driver.needs_port)
            fields.check(form, InstrumentSettings, table, at)
            options = {k: v for k, v in table.items() if k not in InstrumentSettings.model_fields}
            fields.check(form, driver.options_model, options, at)
        return table


@lru_cache(maxsize=100)
def _instrument_keys(role: str, driver: str) -> Keys:
    offered = tuple(_drivers_for("ambient" if role == "pressure" else role))
    choice = Key("driver", "choice", needed=True, choices=offered)
    if driver not in offered:
        return (choice,)
    found, shared = find_driver(driver), without(keys_of(InstrumentSettings), "driver")
    named = only(shared, *["port"] * found.needs_port, *["id"] * (role not in ("gauge", "pump")))
    line = without(shared, "port", "id") if found.needs_port else ()
    own = tuple(replace(key, limits="") for key in keys_of(found.options_model))
    return explained((choice, *named, *own, *line), _INSTRUMENT_HELP)


def _drivers_for(role: str) -> Iterator[str]:
    drivers, _ = installed_drivers()
    return (name for name, driver in drivers.items() if getattr(driver, "role", "") == role)


def _prefix(role: str, station: int | None) -> str:
    return f"{role}." if station is None else f"stations.{station}.{role}."


def _stations_of(stored: Mapping[str, Any]) -> list[Data]:
    outside = {role: stored[role] for role in STATION_ROLES if role in stored}
    named = stored.get("stations", [])
    if not (isinstance(named, list) and all(isinstance(each, dict) for each in named)):
        raise InputError("In the bench file, each station needs a [[stations]] table of its own.")
    return [*([outside] if outside else []), *named]


def _tables_of(stored: Mapping[str, Any]) -> Iterator[tuple[str, Data]]:
    """Each instrument's table, by the prefix of its fields."""
    holders = [(index, each, STATION_ROLES) for index, each in enumerate(_stations_of(stored))]
    for index, holder, roles in (*holders, (None, stored, SHARED_ROLES)):
        for role in roles:
            if isinstance(table := holder.get(role), dict):
                yield _prefix(role, index), table
