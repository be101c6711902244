"""Puts one simulated bench together: its physics, its instruments' lines and its incidents."""

from datetime import datetime
from functools import partial

from simulators.agenda import Agenda
from simulators.chance import Chance
from simulators.instruments import make_device
from simulators.physics.bench import Hardware, PhysicalBench
from simulators.scenario import Scenario
from simulators.scenario.mishaps import FaultsScenario, Incident
from simulators.wire.device import Device
from simulators.wire.faults import Faults
from simulators.wire.line import Line


class Laboratory:
    """One simulated bench.

    `start` is the time of day at time 0. A break cannot cross a pseudo-terminal or a socket.

    `happened` lists the incidents so far: one set for a step that never comes is not among them.
    """

    def __init__(
        self,
        scenario: Scenario,
        hardware: Hardware,
        chance: Chance,
        start: datetime,
        *,
        carries_breaks: bool,
        agenda: Agenda | None = None,
    ) -> None:
        self.agenda = agenda or Agenda()
        self.bench = PhysicalBench(scenario, hardware, chance)
        self.happened: list[Incident] = []
        self.lines: dict[str, Line] = {}
        for role in hardware.drivers:
            if device := make_device(role, self.bench, start, carries_breaks=carries_breaks):
                self.lines[role] = Line(device, self.faults_on(role, device))
        self._to_come = [event for event in scenario.events if event.segment == chance.segment]
        self.begin_step(None)

    @property
    def flow_ml_min(self) -> float:
        return self.bench.flow.rate_ml_min(self.agenda.now)

    def faults_on(self, role: str, device: Device) -> Faults:
        faults = self.bench.scenario.faults
        if faults.roles and role not in faults.roles:
            faults = FaultsScenario()
        return Faults(faults, self.bench.chance.stream(f"faults/{role}"), device.other_talker)

    def begin_step(self, step: int | None) -> None:
        """Start the clock of the scenario's events that count from this step."""
        for incident in self._to_come:
            if incident.step == step:
                self.schedule(incident)
        self._to_come = [incident for incident in self._to_come if incident.step != step]

    def schedule(self, incident: Incident) -> None:
        self.agenda.after(incident.at_s, partial(self.suffer, incident))

    def suffer(self, incident: Incident) -> None:
        now = self.agenda.now
        if incident.kind == "sleep":
            self.happened.append(incident)
            self.agenda.pc_wakes_at = max(self.agenda.pc_wakes_at, now + incident.duration_s)
            return
        if (line := self.lines.get(incident.role)) is None:
            return
        self.happened.append(incident)
        if incident.kind == "leak":
            self.bench.flow.leak(now, incident.share)
        elif incident.kind == "blockage":
            self.bench.flow.block(now)
        else:
            line.suffer(incident.kind, now, incident.duration_s)
