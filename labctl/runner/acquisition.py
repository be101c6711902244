"""Connects the instruments and calls a procedure's `acquire`, alike in a run, resume or replay."""

from collections import Counter
from dataclasses import replace
from typing import Any, Self, cast

from drivers.errors import InstrumentError, NoReply, PortError, Restarted
from drivers.roles import Balance, Gauge, Identity
from labctl.errors import InputError
from labctl.framework.bench import Bench
from labctl.framework.instruments import Instruments
from labctl.framework.observations import Room
from labctl.framework.procedure import Procedure
from labctl.framework.room import ROOM_ROLES
from labctl.framework.setup import Setup
from labctl.framework.steps import Progress
from labctl.journal.tape import Stopped, Tape, TimeLost
from labctl.records.entries import Kind
from labctl.runner.history import Header, History, gap_in_words
from labctl.settings.bench_file import BenchSettings

_RECONNECT_FOR_S = 30.0
_RECONNECT_EVERY_S = 3.0
_MOST_RECOVERIES_A_STEP = 3


class Acquisition:
    """One pass of a procedure's `acquire`, as a context manager.

    Entering connects the instruments, which gives `setup` and `outline`. Leaving releases the
    ports. `failure` is the error or the stop that ended `carry_out`, if one did.
    """

    def __init__(self, tape: Tape, history: History) -> None:
        self.failure: Exception | Stopped | None = None
        self._tape = tape
        self._history = history
        self.procedure, self._plan = history.header.procedure_and_plan()
        settings = history.header.settings
        self._instruments = Instruments(tape, settings, roles_used(self.procedure, settings))

    def __enter__(self) -> Self:
        try:
            self.setup = self._connect(self._history.setup)
            self.outline = self.procedure.outline(self._plan, self.setup)
        except BaseException:
            self._instruments.close()
            raise
        return self

    def __exit__(self, *ending: object) -> None:
        self._instruments.close()

    def carry_out(self) -> None:
        """Do what is left. After a restart, a lost line or a gap, reconnect and redo the step."""
        history = self._history
        observations = history.observations(self.procedure)
        progress = Progress(self.outline.steps, history.finished, observations)
        bench = Bench(self._instruments, self.setup, progress, self._plan.room)
        bench.resumed = history.setup is not None
        recoveries: Counter[int] = Counter()
        while True:
            try:
                if bench.room == Room():
                    bench.take_room()
                self.procedure.acquire(bench, self._plan)
                progress.leave_step()
                return bench.take_room()
            except (Restarted, PortError, NoReply, TimeLost) as error:
                trouble = gap_in_words(error.seconds) if isinstance(error, TimeLost) else str(error)
                recoveries[len(progress.finished)] += 1
                if recoveries[len(progress.finished)] > _MOST_RECOVERIES_A_STEP:
                    raise Stopped(trouble, "interrupted") from error
            except (Exception, Stopped) as error:
                self.failure = error
                raise
            finally:
                bench.make_safe()
            bench.warn(f"{trouble} Connecting again; the step will be repeated.")
            self._reconnect(trouble)
            bench.resumed = True

    def _connect(self, before: Setup | None) -> Setup:
        setup = setup_of(self._instruments, self._history.header, self._instruments.connect_all())
        if before:
            _require_same(before, setup)
        return before or setup

    def _reconnect(self, trouble: str) -> None:
        for _ in range(_MOST_RECOVERIES_A_STEP):
            self._tape.remark(Kind.RECOVERY, trouble.encode(errors="replace"))
            try:
                return self._connect_patiently()
            except TimeLost as gap:
                trouble = gap_in_words(gap.seconds)
        raise Stopped(trouble, "interrupted")

    def _connect_patiently(self) -> None:
        deadline = self._tape.now() + _RECONNECT_FOR_S
        while True:
            try:
                self._connect(self.setup)
                return
            except InstrumentError:
                if self._tape.now() > deadline:
                    raise
            self._instruments.close()
            self._tape.sleep(_RECONNECT_EVERY_S)


def roles_used(procedure: Procedure[Any], settings: BenchSettings) -> list[str]:
    present = settings.instruments()
    if missing := [role for role in procedure.roles if role not in present]:
        raise InputError(f"This procedure needs a [{missing[0]}] table in the bench file.")
    wanted = {"gauge", *procedure.roles, *procedure.optional_roles, *ROOM_ROLES}
    return [role for role in present if role in wanted]


def setup_of(instruments: Instruments, header: Header, identities: dict[str, Identity]) -> Setup:
    """From instruments that are connected already; it speaks to none."""
    drivers = instruments.drivers
    return Setup(
        day=instruments.local_time().date(),
        simulated=header.scenario is not None or says_simulated(identities),
        settings=header.settings,
        equipment=header.equipment,
        identities=identities,
        edition=header.edition,
        station=header.station,
        gauge=cast(Gauge, drivers["gauge"]).facts,
        balance=cast(Balance, drivers["balance"]).facts if "balance" in identities else None,
        pump=instruments.pump.facts if "pump" in identities else None,
    )


def says_simulated(identities: dict[str, Identity]) -> bool:
    """`labctl simulate` serves real ports; its instruments own up in their serial numbers."""
    return any(identity.serial.upper().startswith("SIM") for identity in identities.values())


def _require_same(before: Setup, now: Setup) -> None:
    for role, identity in before.identities.items():
        if not _is_same(identity, now.identities[role]):
            raise InputError(
                f"The {role} is not the one that this session began with: it was "
                f"{describe(identity)}, and is {describe(now.identities[role])}."
            )
    # 0.1.0 took the last printed digit for the intensity's resolution, and its sessions keep that.
    resolution = before.gauge.intensity_resolution_mm_h
    if replace(now.gauge, intensity_resolution_mm_h=resolution) != before.gauge:
        raise InputError("The gauge's units have been changed since this session began.")


def _is_same(before: Identity, now: Identity) -> bool:
    """Model and firmware are only nice to know, and may go unanswered once."""
    told = ((before.model, now.model), (before.firmware, now.firmware))
    is_other = any(was and it_is and was != it_is for was, it_is in told)
    return not is_other and (before.maker, before.serial) == (now.maker, now.serial)


def describe(identity: Identity) -> str:
    serial = f", serial number {identity.serial}" if identity.serial else ""
    firmware = f", firmware {identity.firmware}" if identity.firmware else ""
    return f"{identity.maker} {identity.model}{serial}{firmware}".strip()
