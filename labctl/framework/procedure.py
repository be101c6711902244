"""Defines `Procedure` (a typed plan, `acquire`, and a pure `evaluate`), and finds one by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.resources.abc import Traversable
from typing import Any, Generic, Literal, TypeVar

from labctl.errors import InputError
from labctl.framework.bench import Bench
from labctl.framework.observations import Evidence, Observation, by_key
from labctl.framework.plan import Plan
from labctl.framework.setup import Setup
from labctl.framework.steps import Outline
from labctl.framework.worksheet import Worksheet
from labctl.results import Result
from labctl.settings.plugins import load_plugin

PlanT = TypeVar("PlanT", bound=Plan)


@dataclass(frozen=True)
class Procedure(Generic[PlanT]):
    """A method of calibration, registered under the `labctl.procedures` entry points.

    `outline` raises `InputError` for a plan that the bench cannot carry out. After a break,
    `acquire` is called again from the top and `Bench.remaining` skips what is finished.
    `transcribe` turns a table of readings written down by hand into observations, and the
    names of its usual `columns` help the reader to find the header.
    `optional_roles` are connected if the bench has them; the room's instruments always are.
    The folder `examples`, or the three texts, hold what `labctl init` writes and `demo` runs.
    `default_scenario` is simulated when none is named, for one that cannot use the usual gauge.
    """

    title: str
    plan: type[PlanT]
    observations: Sequence[type[Observation]]
    outline: Callable[[PlanT, Setup], Outline]
    acquire: Callable[[Bench, PlanT], None]
    evaluate: Callable[[Evidence, PlanT], Result]
    transcribe: Callable[[Worksheet, PlanT, Setup], Sequence[Observation]] | None = None
    columns: Sequence[str] = ()
    roles: Sequence[str] = ("gauge",)
    optional_roles: Sequence[str] = ()
    example_plan: str = ""
    example_readings: str = ""
    demo_scenario: str = ""
    examples: Traversable | None = None
    default_scenario: str = ""

    @property
    def observations_by_name(self) -> dict[str, type[Observation]]:
        return by_key(self.observations)

    def example(self, name: Literal["plan.toml", "readings.csv", "scenario.toml"]) -> str:
        if self.examples and (file := self.examples / name).is_file():
            return file.read_text(encoding="utf-8")
        texts = {"plan.toml": self.example_plan, "readings.csv": self.example_readings}
        return texts.get(name, self.demo_scenario)


def find_procedure(name: str) -> Procedure[Any]:
    found = load_plugin("procedure", name)
    if not isinstance(found, Procedure):
        raise InputError(f"The entry point of procedure {name!r} does not name a Procedure.")
    return found
