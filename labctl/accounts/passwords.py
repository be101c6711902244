"""Hashes passwords with Argon2id and checks them, with a rate limit against guessing."""

import math
import threading
import unicodedata
from time import time

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from sqlalchemy import Connection, select

from labctl.accounts.people import Account, all_accounts, named
from labctl.accounts.trail import digest
from labctl.errors import InputError
from labctl.records import Records
from labctl.records.accounts_schema import guesses

SHORTEST, LONGEST = 12, 200

_FREE_GUESSES = 3
_LONGEST_WAIT_S = 300
_FORGOTTEN_AFTER_S = 24 * 3600
_FEWEST_CHARACTERS = 5
_HASHER = PasswordHasher()
# Each hash takes 64 MiB and a core, and a run may be going on beside it.
_HASHING = threading.Lock()


def hashed(password: str, *names: str) -> str:
    """`names` are those of its owner, which anyone would try first."""
    if not SHORTEST <= len(password) <= LONGEST:
        raise InputError(f"A password has {SHORTEST} to {LONGEST} characters. A few words will do.")
    if len(set(password)) < _FEWEST_CHARACTERS or password.casefold() in map(str.casefold, names):
        raise InputError("This password is too easy to guess. A few words will do.")
    with _HASHING:
        return _HASHER.hash(_as_bytes(password))


def authenticate(records: Records, name: str, password: str) -> Account:
    """Neither the refusal nor its delay tells whether there is such an account."""
    account = named(all_accounts(records), name)
    target = account.login if account else name.strip().casefold()
    # Counted before the check, so that guesses made side by side gain nothing.
    with records.database.writing() as connection:
        _count_guess(connection, _key(target))
    if not _matches(account, password) or account is None or account.disabled:
        raise InputError("The login or the password is wrong, or the account is disabled.")
    with records.database.writing() as connection:
        forget_guesses(connection, account.login)
    return account


def forget_guesses(connection: Connection, login: str) -> None:
    connection.execute(guesses.delete().where(guesses.c.target == _key(login)))


def _count_guess(connection: Connection, target: str) -> None:
    now, c = time(), guesses.c
    # One from the future was made before a clock was put right, and must not lock for good.
    is_recent = c.last_s.between(now - _FORGOTTEN_AFTER_S, now + _LONGEST_WAIT_S)
    connection.execute(guesses.delete().where(~is_recent))
    found = connection.execute(select(c.failures, c.last_s).where(c.target == target)).first()
    failures, last_s = found or (0, now)
    if failures >= _FREE_GUESSES:
        wait_s = last_s + min(2 ** (failures - _FREE_GUESSES + 1), _LONGEST_WAIT_S) - now
        if wait_s > 0:
            raise InputError(f"Too many wrong passwords. Try again in {math.ceil(wait_s)} s.")
    connection.execute(guesses.delete().where(c.target == target))
    row = {"target": target, "failures": failures + 1, "last_s": now}
    connection.execute(guesses.insert(), row)


def _matches(account: Account | None, password: str) -> bool:
    with _HASHING:
        if account is None:
            _HASHER.hash(_as_bytes(password))
            return False
        try:
            return _HASHER.verify(account.password_hash, _as_bytes(password))
        except (VerificationError, InvalidHashError):
            return False


def _key(target: str) -> str:
    """Short enough that many texts share it, so it gives no mistyped password away."""
    return digest([_as_bytes(target).hex()])[:6]


def _as_bytes(text: str) -> bytes:
    """Keyboards differ in whether ü is one character or two."""
    return unicodedata.normalize("NFKC", text).encode(errors="surrogatepass")
