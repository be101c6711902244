"""A whole simulated calibration in one call, for tests and campaigns."""

from dataclasses import dataclass, field
from functools import cache

from labctl.errors import RunStopped
from labctl.framework.procedure import find_procedure
from labctl.framework.setup import Job
from labctl.journal.inbox import Inbox
from labctl.records import Records
from labctl.runner.history import History
from labctl.runner.request import Request, Simulation
from labctl.runner.run import resume_batch, run_batch
from labctl.simulation import Scenario


@cache
def records_in_memory():
    return Records(None)


@dataclass
class Calibration:
    """`surroundings` holds the hidden truth; `stopped` says why a run ended early."""

    records: Records
    name: str = ""
    surroundings: object = None
    events: list = field(default_factory=list)
    stopped: RunStopped | None = None

    @property
    def session(self):
        return self.records.load(self.name)

    @property
    def result(self):
        assert self.stopped is None, str(self.stopped)
        return self.session.result

    @property
    def points(self):
        return [point.values for point in self.result.points]

    @property
    def history(self):
        return History.load(self.records, self.name)

    @property
    def observations(self):
        return self.history.observations(find_procedure(self.session.procedure))

    @property
    def seconds(self):
        return self.events[-1][0]

    def heard(self, kind):
        return [event for _, event in self.events if isinstance(event, kind)]

    def resume(self, interfere=None):
        return self._carry_out(resume_batch, self.name, interfere)

    def _carry_out(self, how, what, interfere):
        inbox = Inbox()

        def take_hold(surroundings):
            self.surroundings = surroundings
            if interfere:
                notice = surroundings.notice

                def notice_and_interfere(event):
                    notice(event)
                    interfere(event, inbox, surroundings)

                surroundings.notice = notice_and_interfere

        def listen(station, time_s, event):
            self.events.append((time_s, event))

        try:
            batch = how(what, self.records, inbox, listen, on_simulation=take_hold)
            self.name, self.stopped = batch.complete_session(), None
        except RunStopped as stopped:
            self.name, self.stopped = stopped.session, stopped
        return self


def calibrate(
    procedure="static",
    plan=None,
    scenario=None,
    *,
    seed=1,
    settings=None,
    job=None,
    reason="",
    records=None,
    interfere=None,
):
    """`plan` and `scenario` are dicts, as their files would give. Monte Carlo is off unless asked.

    `interfere(event, inbox, surroundings)` is called at each event, at the moment it happens.
    """
    request = Request(
        procedure,
        find_procedure(procedure).plan.model_validate({"trials": 0} | (plan or {})),
        settings,
        job or Job(),
        Simulation(Scenario.model_validate(scenario or {}), seed),
        reason,
    )
    return Calibration(records or records_in_memory())._carry_out(
        run_batch, {"": request}, interfere
    )
