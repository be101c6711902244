"""Makes the alarm that a pump may still be running the last thing that a command prints."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from labctl.cli.output import tell
from labctl.errors import LabctlError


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
