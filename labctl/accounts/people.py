"""Reads user accounts, and checks what each role may do."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field

from sqlalchemy import Connection, select

from labctl.accounts.roles import Role
from labctl.accounts.trail import digest
from labctl.errors import InputError, StorageError
from labctl.records import Records
from labctl.records.accounts_schema import accounts


@dataclass(frozen=True)
class Account:
    """A user's account.

    `name` is what certificates print.
    """

    login: str
    name: str
    role: Role
    disabled: bool
    password_hash: str = field(repr=False)

    @property
    def seal(self) -> str:
        return digest(astuple(self))

    def may_act_as(self, role: Role) -> bool:
        return not self.disabled and self.role.includes(role)

    def require(self, role: Role) -> None:
        if self.disabled:
            raise InputError(f"The account of {self.name} is disabled.")
        if not self.may_act_as(role):
            raise InputError(
                f"This needs the role {role}, and {self.name} has that of {self.role}."
            )


def all_accounts(records: Records) -> list[Account]:
    with records.database.reading() as connection:
        return read_accounts(connection)


def read_accounts(connection: Connection) -> list[Account]:
    rows = connection.execute(select(accounts).order_by(accounts.c.login)).all()
    try:
        return [Account(r.login, r.name, Role(r.role), r.disabled, r.password_hash) for r in rows]
    except ValueError as error:
        raise StorageError("An account is damaged. Run: labctl verify") from error


def named(known: Sequence[Account], name: str) -> Account | None:
    """By its login or its whole name, which no two accounts share."""
    typed = _words(name)
    return next((each for each in known if typed in (_words(each.login), _words(each.name))), None)


def find(connection: Connection, name: str) -> Account:
    if found := named(read_accounts(connection), name):
        return found
    raise InputError(f"There is no account {name!r}. See: labctl users list")


def acting(connection: Connection, name: str, role: Role) -> Account:
    """Read afresh, since the account may have been disabled after its login."""
    found = find(connection, name)
    found.require(role)
    return found


def may_be_meant(known: Sequence[Account], account: Account, operator: str) -> bool:
    """At a bench the operator is free text: initials, a surname alone, or several people."""
    if exactly := named(known, operator):
        return exactly.login == account.login
    typed, (*given, surname) = set(_words(operator)), _words(account.name)
    if typed >= set(_words(account.login)) or typed >= {*given, surname}:
        return True
    others, forename = typed - {surname}, {*given[:1], *(each[0] for each in given[:1])}
    if surname in typed:
        return not others or bool(others & forename)
    return bool(typed) and typed == set(given[:1])


def _words(name: str) -> list[str]:
    """Without case, accents and punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
