"""A whole simulated batch in one call, for tests and campaigns."""

from dataclasses import dataclass, field

from labctl.framework.procedure import find_procedure
from labctl.journal.inbox import Inbox
from labctl.records import Records
from labctl.runner.batch_request import choose_stations, station_requests
from labctl.runner.request import Request, Simulation
from labctl.runner.run import resume_batch, run_batch
from labctl.simulation import Scenario


@dataclass
class BatchRun:
    """`simulation.stations` hold the hidden truth. `events` has station, time and event."""

    records: Records
    batch: object = None
    simulation: object = None
    events: list = field(default_factory=list)

    @property
    def statuses(self):
        return {station: outcome.status for station, outcome in self.batch.outcomes.items()}

    def session(self, station):
        return self.records.load(self.batch.outcomes[station].session)

    def heard(self, station, kind):
        return [each for name, _, each in self.events if name == station and isinstance(each, kind)]

    def resume(self, interfere=None):
        return self.carry_out(resume_batch, self.batch.name, interfere)

    def carry_out(self, how, what, interfere):
        inbox = Inbox()

        def listen(station, time_s, event):
            self.events.append((station, time_s, event))

        def take_hold(simulation):
            self.simulation = simulation
            for name, station in simulation.stations.items() if interfere else ():

                def notice(event, name=name, usual=station.notice):
                    usual(event)
                    interfere(name, event, inbox, simulation)

                station.notice = notice

        self.batch = how(what, self.records, inbox, listen, on_simulation=take_hold)
        return self


def requests_for(stations, plan, scenario=None, *, seed=1, at=(), procedure="intensity"):
    """`plan` and `scenario` are dicts, as their files would give. Monte Carlo is off."""
    hidden = Scenario.model_validate(scenario or {})
    plan = find_procedure(procedure).plan.model_validate({"trials": 0} | plan)
    common = Request(procedure, plan, simulation=Simulation(hidden, seed))
    return station_requests(common, choose_stations(str(stations), None, hidden), at)


def calibrate_batch(stations, plan, scenario=None, *, records=None, interfere=None, **options):
    """`interfere(station, event, inbox, simulation)` is called at the moment of each event."""
    requests = requests_for(stations, plan, scenario, **options)
    return BatchRun(records or Records(None)).carry_out(run_batch, requests, interfere)
