"""Asks for a login and a password at the terminal, if the database has accounts."""

import getpass
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.accounts.roles import Role
from labctl.errors import InputError

if TYPE_CHECKING:
    from labctl.accounts.people import Account
    from labctl.records import Records

User = Annotated[
    str, typer.Option("--user", envvar="LABCTL_USER", help="Your login; asked for if not given.")
]


def log_in(records: "Records", user: str, role: Role) -> "Account":
    from labctl.accounts.passwords import authenticate
    from labctl.accounts.people import all_accounts

    if not all_accounts(records):
        raise InputError(f"{records.database} has no accounts. Make one with: labctl users add")
    user = user or _ask("Login", "LABCTL_USER", is_secret=False)
    account = authenticate(records, user, _ask(f"Password of {user}", "LABCTL_PASSWORD"))
    account.require(role)
    return account


@contextmanager
def as_signatory(records: "Records", name: str) -> Iterator[str]:
    """Yields the name to record: with accounts that of the login, and without them as given."""
    from labctl.accounts.people import all_accounts
    from labctl.accounts.trail import logged_in

    if not all_accounts(records):
        yield name
        return
    account = log_in(records, name, Role.signatory)
    with logged_in(account.login):
        yield account.name


def ask_new_password(login: str) -> str:
    variable = "LABCTL_NEW_PASSWORD"
    password = _ask(f"New password of {login}", variable)
    if _is_typed(variable) and password != _ask("Once more", variable):
        raise InputError("The two passwords differ.")
    return password


def ask_recovery_code() -> str:
    return _ask("Recovery code", "LABCTL_PASSWORD")


def _is_typed(variable: str) -> bool:
    return not os.environ.get(variable) and sys.stdin is not None and sys.stdin.isatty()


def _ask(what: str, variable: str, *, is_secret: bool = True) -> str:
    """From the environment, the terminal or a pipe. An argument would show in `ps`."""
    if given := os.environ.get(variable):
        return given
    if _is_typed(variable):
        if is_secret:
            return getpass.getpass(f"{what}: ")
        print(f"{what}: ", end="", file=sys.stderr, flush=True)
    try:
        line = sys.stdin.readline().rstrip("\r\n") if sys.stdin else ""
    except OSError:
        line = ""
    if not line:
        raise InputError(f"{what}: none was given. Type it at a terminal, or set {variable}.")
    return line
