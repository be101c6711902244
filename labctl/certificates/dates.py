"""Checks a certificate's date against its calibration and the previous certificate.

A PC's clock can be wrong.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta

from labctl.certificates import store
from labctl.certificates.content.calibration import Calibration
from labctl.certificates.content.gathering import Content
from labctl.records import Records

# The clocks of two sound PCs may differ by this much.
_LEEWAY = timedelta(minutes=10)


def missing(content: Content) -> Iterator[str]:
    """A phrase that follows "It still needs", if it would be dated before its calibration."""
    done = max(map(_done, content.calibrations))
    if _is_before(content.made, done):
        yield (
            f"a date after its calibration of {done:%Y-%m-%d %H:%M} (this PC's clock says "
            f"{content.made:%Y-%m-%d %H:%M})"
        )


def warnings(records: Records, made: datetime, *, simulated: bool) -> Iterator[str]:
    """A warning, if a certificate made then would be dated before the one that it follows."""
    last = store.latest(records, simulated=simulated)
    if last and _is_before(made, last.issued):
        yield (
            f"This certificate is dated {made:%Y-%m-%d %H:%M}, before certificate "
            f"{last.number} of {last.issued:%Y-%m-%d %H:%M}, which it follows. Check the clock "
            "of this PC, and of the one that issued that."
        )


def _done(calibration: Calibration) -> datetime:
    """Simulated time runs ahead of the clock, so of a simulation only the start is a true time."""
    history = calibration.history
    if history.header.scenario is not None:
        return history.segments[0][1].start
    return history.ended or history.segments[-1][1].start


def _is_before(time: datetime, other: datetime) -> bool:
    """By the clock, or by the dates as they are printed."""
    return time < other - _LEEWAY or time.date() < other.date()
