"""Builds the state of the run screen from a run's events, for a live run or a replay.

Everything here is bounded, however long the run.
"""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

from labctl.console.templating import render
from labctl.console.traces import Traces
from labctl.journal import events
from labctl.results import Figure, Series

_MOST_ERRORS = 400
_MOST_TAKEN = 4
_MOST_WARNINGS = 2


class Scene:
    """The state of the run screen for one station.

    `taken` has the newest first. `awaited` is what another station keeps this one from.
    `pump_alarm` says why the pump may still be running, until it is seen to stand. `other_alarm` is
    anything else that a procedure wants acted on.
    """

    def __init__(self) -> None:
        self.time_s = 0.0
        self.started: events.Started | None = None
        self.step: events.StepBegan | None = None
        self.prompted: events.Prompted | None = None
        self.awaited = ""
        self.traces = Traces()
        self.taken: deque[events.Taken] = deque(maxlen=_MOST_TAKEN)
        self.room: events.RoomSampled | None = None
        self.room_time_s = 0.0
        self.pump: events.PumpChanged | None = None
        self.warnings: deque[tuple[float, str]] = deque(maxlen=_MOST_WARNINGS)
        self.pump_alarm = self.other_alarm = ""
        self.ended: events.Ended | None = None
        self._due_s = 0.0
        self._errors: deque[events.Provisional] = deque(maxlen=_MOST_ERRORS)

    def absorb(self, time_s: float, event: events.Event) -> None:
        self.time_s = time_s
        match event:
            case events.Started():
                self.started, self.prompted, self.pump, self.ended = event, None, None, None
                self.pump_alarm = self.other_alarm = ""
            case events.StepBegan():
                self.step, self._due_s = event, time_s + event.seconds_left
                self.traces.begin_step()
            case events.Prompted():
                self.prompted, self.awaited = event, ""
            case events.TurnWanted(what):
                self.prompted, self.awaited = None, what
            case events.Answered():
                self.prompted = None
            case events.Ended():
                self.ended, self.prompted = event, None
            case events.Warned(text, is_of_pump=True):
                self.pump_alarm = text
            case events.Warned(text, loud=True):
                self.other_alarm = text
            case events.Warned(text):
                self.warnings.append((time_s, text))
            case _:
                self._absorb_reading(event)

    def recall(self, errors: Iterable[events.Provisional]) -> None:
        self._errors.extend(error for error in errors if math.isfinite(error.at + error.error))

    @property
    def alarm(self) -> str:
        return f"{self.pump_alarm} {self.other_alarm}".strip()

    @property
    def last_error(self) -> events.Provisional | None:
        return self._errors[-1] if self._errors else None

    def seconds_left(self, now_s: float) -> float:
        """A step that overruns does not use up the time of those after it, nor the last minute."""
        step = self.step
        later_s = step.seconds_left * (1 - 1 / (step.total - step.number + 1)) if step else 0.0
        return max(self._due_s - now_s, later_s, 60.0)

    def errors_figure(self) -> Figure | None:
        if not self._errors:
            return None
        last = self._errors[-1]
        alike = [e for e in self._errors if (e.at_unit, e.unit) == (last.at_unit, last.unit)]
        x, y = zip(*((error.at, error.error) for error in alike), strict=True)
        series = (Series(label="Error", kind="points", x=x, y=y),)
        return Figure(
            key="errors", title="", x_label=last.at_unit, y_label=last.unit, series=series
        )

    def _absorb_reading(self, event: events.Event) -> None:
        match event:
            case events.Live():
                self.traces.add(self.time_s, event)
            case events.Taken(provisional=so_far):
                self.taken.appendleft(event)
                self.recall([so_far] if so_far else [])
            case events.RoomSampled():
                self.room, self.room_time_s = event, self.time_s
            case events.PumpChanged():
                self.pump, self.pump_alarm = event, ""


View = dict[str, Any]

_PARTS = ("progress", "instruction", "platform", "values", "taken", "conditions", "notices")


def screen(scene: Scene, now_s: float, **context: object) -> View:
    """Ages and the time left are as of `now_s`. Only with a `run` are there buttons."""
    context = {"scene": scene, "now_s": now_s, "run": None} | context
    errors = scene.errors_figure()
    return {
        "parts": {part: render(f"run/{part}.html", **context) for part in _PARTS},
        "plots": {
            "traces": scene.traces.plots(),
            "errors": [errors.model_dump() | {"shows_zero": True}] if errors else [],
        },
        "taken": scene.taken[0].entry if scene.taken else 0,
        "question": scene.prompted.number if scene.prompted and scene.prompted.needs_answer else 0,
        "alarm": bool(scene.alarm),
    }


def overview(stations: Mapping[str, Scene], **context: object) -> View:
    """A tile for each station. Without a `run`, they are another process's."""
    context = {"stations": stations, "run": None} | context
    parts = {part: render(f"tiles/{part}.html", **context) for part in ("instruction", "notices")}
    tiles = {
        f"tile-{number}": render("tiles/tile.html", name=name, scene=scene, **context)
        for number, (name, scene) in enumerate(stations.items(), start=1)
    }
    return {"parts": parts | tiles, "plots": {}, "taken": 0, "question": 0, "alarm": False}
