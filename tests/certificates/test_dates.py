"""Certificates from a PC whose clock is wrong."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from benchmarks.harness.consoles import client_of, controller_here
from labctl.certificates import Particulars, dates, draft, issue, issued
from labctl.errors import InputError

pytestmark = pytest.mark.usefixtures("blank_plots")


@pytest.fixture
def set_clock(mocker):
    clock = mocker.patch("labctl.certificates.issuing.datetime")

    def set_to(**off):
        clock.now.return_value = datetime.now(UTC) + timedelta(**off)

    return set_to


def test_none_is_dated_before_its_calibration(records, after, set_clock):
    set_clock(days=-400)
    with pytest.raises(InputError, match=r"a date after its calibration of .*clock says"):
        issue(records, after, issued_by="S")
    assert issued(records) == []
    german = draft(records, after, Particulars(language="de"))
    assert [each for each in german.warnings if "translation" in each] == []
    set_clock()
    assert issue(records, after, issued_by="S").number


def test_one_dated_before_the_one_that_it_follows_is_warned_of(records, before, after, set_clock):
    set_clock(days=3000)
    first = issue(records, before, issued_by="S")
    assert not any("dated" in warning for warning in first.warnings)
    set_clock()
    with controller_here() as controller:
        form = client_of(controller).get(f"/sessions/{after}/certificate")
    assert f"before certificate {first.number}" in form.text
    warnings = issue(records, after, issued_by="S").warnings
    assert any(f"before certificate {first.number}" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("made", "is_refused"),
    [
        ("2026-03-02T15:00+01:00", True),
        ("2026-03-02T15:57+01:00", False),
        ("2026-03-02T15:30+00:00", False),
        ("2026-03-01T17:00-23:00", True),
    ],
)
def test_a_real_calibration_counts_from_its_end(made, is_refused):
    ended = datetime.fromisoformat("2026-03-02T16:00+01:00")
    history = SimpleNamespace(header=SimpleNamespace(scenario=None), ended=ended)
    content = SimpleNamespace(
        calibrations=[SimpleNamespace(history=history)], made=datetime.fromisoformat(made)
    )
    assert bool([*dates.missing(content)]) == is_refused
