import time

import pytest
from argon2 import PasswordHasher

from labctl.records import Records
from tests.accounts.staff import employ


@pytest.fixture(autouse=True)
def _quick(mocker):
    """Argon2 is slow on purpose and drawing by nature. One test has the real parameters."""
    mocker.patch("labctl.accounts.passwords._HASHER", PasswordHasher(1, 8, 1))
    svg = b'<svg xmlns="http://www.w3.org/2000/svg" width="20" height="1"/>'
    mocker.patch("labctl.certificates.pdf.artwork.plot", return_value=svg)


@pytest.fixture
def records(db, stored):
    with Records(db) as opened:
        yield opened


@pytest.fixture
def staff(records):
    return employ(records)


@pytest.fixture
def clock(mocker):
    """Stands still for guesses and logins, until its `return_value` is moved on."""
    standing = mocker.Mock(return_value=time.time())
    for module in ("accounts.passwords", "console.logins"):
        mocker.patch(f"labctl.{module}.time", standing)
    return standing
