"""Shows a run's progress and prompts in the terminal, on standard error."""

import math
from functools import partial
from typing import Self

from rich.console import Console
from rich.text import Text

from labctl.cli.backlog import Backlog
from labctl.cli.keyboard import Keyboard
from labctl.cli.output import plain
from labctl.journal import events
from labctl.journal.inbox import Inbox
from labctl.reports.times import duration

# Where there is no screen to redraw, the status is a line of its own this often.
_STATUS_EVERY_S = 30.0
# The other stations' lines would push an open question off the screen.
_REMIND_AFTER_LINES = 12


class Terminal:
    """Prints a run's events. Use it in a `with` block.

    It never keeps the run waiting. Unless `watched`, as when nothing waits, it lists only the
    readings. `alarms` holds, by station, why a pump may still be running.
    """

    def __init__(
        self, inbox: Inbox, *, watched: bool, has_operator: bool, is_batch: bool = False
    ) -> None:
        self._is_batch = is_batch
        self.alarms: dict[str, str] = {}
        self._backlog = Backlog()
        self._alarms_shown: set[str] = set()
        self._console = Console(stderr=True, highlight=False, soft_wrap=True)
        self._watched = watched
        self._keyboard = Keyboard(inbox, self._print) if has_operator else None
        self._step = ""
        self._ends_s = 0.0
        self._live: dict[str, str] = {}
        self._question = ""
        self._lines_since_question = 0
        self._status_s = -math.inf
        self._status_width = 0

    def __enter__(self) -> Self:
        self._backlog.__enter__()
        return self

    def __exit__(self, *ending: object) -> None:
        self._backlog.__exit__(*ending)

    def __call__(self, station: str, time_s: float, event: events.Event) -> None:
        match event:
            case events.Warned(text, is_of_pump=True):
                self.alarms[station] = text
            case events.PumpChanged():
                self.alarms.pop(station, None)
            case events.Live() if self._backlog.is_long or not self._watched:
                return
        self._backlog.put(partial(self._show, station, time_s, event))

    def _show(self, station: str, time_s: float, event: events.Event) -> None:
        if self._is_batch:
            self._show_of_batch(station, time_s, event)
        else:
            self._announce(event)
            if self._watched:
                self._guide(time_s, event)

    def _show_of_batch(self, station: str, time_s: float, event: events.Event) -> None:
        """Each line names its station, and the queue alone asks questions."""
        self._announce(event, f"{station}: ")
        if isinstance(event, events.Ended):
            self._print(f"{station}: {event.status}. {event.reason}", "bold")
        if self._watched:
            self._guide_station(station, time_s, event)
            if self._question and self._lines_since_question >= _REMIND_AFTER_LINES:
                self._lines_since_question = 0
                self._print(f">>> Still open: {self._question}", "bold cyan")

    def _guide_station(self, station: str, time_s: float, event: events.Event) -> None:
        match event:
            case events.Prompted() | events.Answered() if not station:
                self._guide(time_s, event)
                if isinstance(event, events.Prompted):
                    self._console.bell()
            case events.Prompted(prompt=prompt, needs_answer=False) if prompt.load is not None:
                self._print(f">>> {station}: {prompt.text}", "bold cyan")
                if prompt.detail:
                    self._print(f"    {prompt.detail}")
            case events.Prompted(prompt=prompt, needs_answer=False):
                self._print(f"{station}: {prompt.text}", "dim")
            case events.TurnWanted(what):
                self._print(f"{station}: Waiting for {what}", "dim")
            case events.StepBegan(title, number, total, seconds_left):
                left = duration(max(seconds_left, 60))
                self._print(f"{station}: step {number} of {total}: {title} ({left} left)", "dim")
            case events.Warned(loud=True):
                self._console.bell()

    def _announce(self, event: events.Event, where: str = "") -> None:
        match event:
            case events.Started(session, title, simulated, forecast):
                self._print(f"{where}{'SIMULATED ' * simulated}{title}, session {session}", "bold")
                for line in forecast:
                    self._print(f"{where}{line}")
            case events.Taken(text=text):
                self._print(f"  {where}{text}", "green")
            case events.Warned(text, loud, is_of_pump):
                self._print(f"{'!!!' if loud else 'Warning:'} {where}{text}", _WARNING[loud])
                if is_of_pump:
                    self._alarms_shown.add(where)
            case events.PumpChanged() if where in self._alarms_shown:
                self._alarms_shown.remove(where)
                self._print(f"{where}The pump answers again, and stands still.", "bold")

    def _guide(self, time_s: float, event: events.Event) -> None:
        match event:
            case events.StepBegan(title, number, total, seconds_left):
                self._step, self._ends_s = f"Step {number} of {total}", time_s + seconds_left
                self._print(
                    f"\n{self._step}: {title} ({duration(max(seconds_left, 60))} left)", "dim"
                )
            case events.Prompted(prompt=prompt):
                self._print(f">>> {prompt.text}", "bold cyan")
                if prompt.detail:
                    self._print(f"    {prompt.detail}")
                self._offer(event)
            case events.Answered() | events.Ended():
                self._erase_status()
                self._offer(None)
            case events.Taken() | events.Warned(loud=True):
                self._console.bell()
            case events.PumpChanged(running, rate_ml_min):
                self._live["pump"] = f"pump {rate_ml_min:.3g} mL/min" if running else "pump still"
            case events.Live(name, value, unit):
                self._live[name] = f"{name} {value:.3f} {unit}"
                self._show_status(time_s)

    def _offer(self, prompted: events.Prompted | None) -> None:
        self._question = prompted.prompt.text if prompted and prompted.needs_answer else ""
        self._lines_since_question = 0
        if self._keyboard:
            self._keyboard.offer(prompted)

    def _show_status(self, time_s: float) -> None:
        if self._question:
            return
        left = f"{duration(max(self._ends_s - time_s, 60))} left"
        status = plain(" | ".join(filter(None, [self._step, *self._live.values(), left])))
        if self._console.is_terminal:
            self._erase_status()
            status = status[: self._console.width - 1]
            self._status_width = len(status)
            print(status, end="\r", file=self._console.file, flush=True)
        elif time_s >= self._status_s + _STATUS_EVERY_S:
            self._status_s = time_s
            self._print(f"    {status}")

    def _erase_status(self) -> None:
        if width := self._status_width:
            self._status_width = 0
            print(" " * width, end="\r", file=self._console.file, flush=True)

    def _print(self, text: str, style: str = "") -> None:
        self._erase_status()
        self._lines_since_question += 1
        self._console.print(Text(plain(text), style))


_WARNING = {False: "yellow", True: "bold reverse red"}
