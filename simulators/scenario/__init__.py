"""The model of a scenario file: a simulated bench's hardware, errors, operator and faults."""

from typing import Any, Literal

from pydantic import Field

from simulators.scenario.gauge import GaugeScenario
from simulators.scenario.instruments import AmbientScenario, BalanceScenario, PumpScenario
from simulators.scenario.mishaps import FaultsScenario, Incident
from simulators.scenario.operator import OperatorScenario, WeightsScenario
from simulators.scenario.section import Section
from simulators.scenario.water import RoomScenario, WaterScenario


class Crossing(Section):
    """Two stations have each other's line `outlet`, `pump` channel, `balance` or `gauge` cable."""

    stations: tuple[str, str]
    what: Literal["outlet", "pump", "balance", "gauge"] = "outlet"


class Scenario(Section):
    """A whole scenario file.

    Whatever is left out has a default, and by default nothing has an error of span.

    Each of `stations` lays its own tables over the others, for that station of a batch.
    """

    gauge: GaugeScenario = GaugeScenario()
    balance: BalanceScenario = BalanceScenario()
    pump: PumpScenario = PumpScenario()
    ambient: AmbientScenario = AmbientScenario()
    room: RoomScenario = RoomScenario()
    water: WaterScenario = WaterScenario()
    weights: WeightsScenario = WeightsScenario()
    operator: OperatorScenario = OperatorScenario()
    faults: FaultsScenario = FaultsScenario()
    events: tuple[Incident, ...] = ()
    stations: tuple[dict[str, Any], ...] = Field((), max_length=64)
    crossed: tuple[Crossing, ...] = ()

    @property
    def has_sleep(self) -> bool:
        return any(event.kind == "sleep" for event in self.events)
