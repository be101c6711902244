"""The browsers that are logged in. They are kept in memory, so a restart logs everyone out."""

import asyncio
import secrets
from contextlib import suppress
from dataclasses import dataclass
from time import time

from starlette.requests import Request

from labctl.accounts.people import Account, all_accounts
from labctl.errors import LabctlError
from labctl.records import Records

IDLE_S = 3600
LONGEST_S = 12 * 3600

_KEPT_FOR_STOP_S = 7 * 24 * 3600
_FRESH_S = 1.0
_GLANCE_S = 0.05


@dataclass
class Login:
    """One browser's login.

    Times are by the wall clock, because the monotonic clock stops while a laptop sleeps.
    """

    account: Account
    began_s: float
    used_s: float
    run: str | None = None

    @property
    def has_expired(self) -> bool:
        return time() > min(self.used_s + IDLE_S, self.began_s + LONGEST_S)

    def keep_alive(self) -> None:
        self.used_s = time()


class Logins:
    """All current logins.

    `accounts` are as last read, for the routes that must not wait for the database.
    """

    def __init__(self, records: Records) -> None:
        self._records = records
        self._logins: dict[str, Login] = {}
        self._reading: asyncio.Future[None] | None = None
        self.read_accounts()

    def read_accounts(self) -> None:
        self._read_s = time()
        self.accounts = {account.login: account for account in all_accounts(self._records)}

    async def glance_at_accounts(self) -> None:
        """Have them read again if they are stale, and wait for that no more than a moment."""
        is_reading = self._reading is not None and not self._reading.done()
        if abs(time() - self._read_s) > _FRESH_S and not is_reading:
            self._reading = asyncio.get_running_loop().run_in_executor(None, self._try_reading)
            await asyncio.wait([self._reading], timeout=_GLANCE_S)

    def begin(self, account: Account) -> str:
        """Returns the secret for the browser's cookie."""
        for secret, login in list(self._logins.items()):
            if time() > login.used_s + _KEPT_FOR_STOP_S:
                self._logins.pop(secret, None)
        secret = secrets.token_urlsafe(32)
        self._logins[secret] = Login(account, time(), time())
        return secret

    def end(self, request: Request) -> None:
        self._logins.pop(request.cookies.get(cookie_name(request), ""), None)

    def find(self, request: Request) -> Login | None:
        """Expired or not. One whose account was disabled or has a new password is ended."""
        login = self._logins.get(request.cookies.get(cookie_name(request), ""))
        now = self.accounts.get(login.account.login) if login else None
        if login and now and not now.disabled and now.password_hash == login.account.password_hash:
            login.account = now
            return login
        self.end(request)
        return None

    def _try_reading(self) -> None:
        with suppress(LabctlError):
            self.read_accounts()


def cookie_name(request: Request) -> str:
    """Browsers share cookies between ports, and a PC may run a trainer beside its bench."""
    return f"labctl-login-{request.url.port or 0}"
