"""The alarm that a pump may still be running, at the terminal. It is the last line printed."""

import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress

from labctl.cli.output import tell
from labctl.errors import BenchInUse, LabctlError
from labctl.records import Records
from labctl.settings.bench_file import BenchSettings


def alarm_lines(alarms: Mapping[str, str]) -> list[str]:
    """`alarms` go by station, which a single run does not name."""
    return [f"!!! {f'{at}: ' if at else ''}{text}" for at, text in alarms.items() if text]


@contextmanager
def ending_with(alarms: Mapping[str, str]) -> Iterator[None]:
    """Print those that `alarms` holds when the block is left, however that happens."""
    is_left_to_error = False
    try:
        yield
    except (LabctlError, OSError) as error:
        # Its message is yet to be printed, and its notes follow it.
        is_left_to_error = True
        for line in alarm_lines(alarms):
            error.add_note(line)
        raise
    finally:
        if not is_left_to_error and (lines := alarm_lines(alarms)):
            with suppress(OSError):
                sys.stdout.flush()
            tell("\n".join(lines))


def stop_pumps_left_running(
    records: Records, benches: Mapping[str, BenchSettings], besides: Collection[str] = ()
) -> dict[str, str]:
    """Stop the pumps of earlier sessions, which the next run may never speak to.

    `besides` are the sessions about to be resumed. Returns the alarms for pumps out of reach.
    """
    from labctl.discovery.unfinished import find_unfinished, stop_pump
    from labctl.runner.request import Request

    alarms = {}
    for left in find_unfinished(records, benches):
        if left.alarm and left.session.name not in besides:
            with suppress(BenchInUse):
                if alarm := stop_pump(Request("", None, benches[left.station])):
                    alarms[left.station] = alarm
                else:
                    tell(f"Session {left.session.name} waits to be resumed. Its pump was stopped.")
    for line in alarm_lines(alarms):
        tell(line)
    return alarms
