"""`labctl users` and `audit`: manage user accounts, and show the audit trail."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.accounts.roles import Role
from labctl.cli.login import User, ask_new_password, ask_recovery_code, log_in
from labctl.cli.options import DEFAULT_DB, AsJson, Db
from labctl.errors import InputError

if TYPE_CHECKING:
    from labctl.accounts.people import Account
    from labctl.records import Records

commands = typer.Typer()
users = typer.Typer(help="Accounts. The first one turns on logins, reviews and the audit trail.")
commands.add_typer(users, name="users", no_args_is_help=True)

Login = Annotated[str, typer.Argument(metavar="LOGIN", help="The account's short name.")]


@users.command()
def add(
    login: Login,
    name: Annotated[str, typer.Option(help="The whole name, as certificates print it.")] = "",
    role: Annotated[
        Role | None, typer.Option(help="By default technician; the first is an administrator.")
    ] = None,
    user: User = "",
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Add an account. All but the first need an administrator's login."""
    from labctl.accounts import managing
    from labctl.accounts.people import all_accounts
    from labctl.cli.output import say, warn
    from labctl.records import Records
    from labctl.records.membership import membership

    with Records(db) as records:
        records.database.check()
        if member := membership(records):
            warn(
                "Accounts here guard only this bench's console. For reviews and certificates, "
                f'use --db "{member.server}".'
            )
        if all_accounts(records):
            by, role = log_in(records, user, Role.administrator), role or Role.technician
            managing.add(records, by, login, name, role, ask_new_password(login))
            return _report(records, login, "Added", as_json)
        if role not in (None, Role.administrator):
            raise InputError("The first account is an administrator, who can add the others.")
        code = managing.add_first(records, login, name, ask_new_password(login))
        _report(records, login, "Added", as_json, recovery_code=code)
    if not as_json:
        say("From now on the console asks for a login, and a certificate needs an approval.")
        say(f"Lock this recovery code away. It is shown only now: {code}")
    return None


@users.command("list")
def list_accounts(db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """List the accounts."""
    from labctl.accounts.people import all_accounts
    from labctl.cli.output import print_json
    from labctl.records import Records

    with Records(db) as records:
        found = all_accounts(records)
    if as_json:
        print_json({"users": [_facts(account) for account in found]})
    else:
        rows = [_facts(each) | {"disabled": "yes" * each.disabled} for each in found]
        print_rows(rows, f"{db} has no accounts.")


@users.command()
def disable(login: Login, user: User = "", db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """Shut an account out, also where it is logged in."""
    _set_disabled(login, True, user, db, as_json)


@users.command()
def enable(login: Login, user: User = "", db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """Let a disabled account in again."""
    _set_disabled(login, False, user, db, as_json)


@users.command("role")
def change_role(
    login: Login, role: Role, user: User = "", db: Db = DEFAULT_DB, as_json: AsJson = False
) -> None:
    """Give an account another role."""
    from labctl.accounts.managing import set_role
    from labctl.records import Records

    with Records(db) as records:
        set_role(records, log_in(records, user, Role.administrator), login, role)
        _report(records, login, "Changed", as_json)


@users.command()
def password(
    login: Login,
    recover: Annotated[
        bool, typer.Option("--recover", help="Give the recovery code in place of a login.")
    ] = False,
    user: User = "",
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Change your password, or with an administrator's --user someone else's."""
    from labctl.accounts import managing
    from labctl.records import Records

    with Records(db) as records:
        if recover:
            managing.recover(records, ask_recovery_code(), login, ask_new_password(login))
        else:
            by = log_in(records, user or login, Role.technician)
            managing.set_password(records, by, login, ask_new_password(login))
        _report(records, login, "Changed the password of", as_json)


@commands.command()
def audit(
    words: Annotated[list[str] | None, typer.Argument(help="Only entries with all these.")] = None,
    last: Annotated[int, typer.Option(min=1, max=10**9, help="How many at most.")] = 100,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Show the audit trail: who did what, oldest first."""
    from labctl.accounts.trail import find_entries
    from labctl.cli.output import print_json, tell
    from labctl.records import Records

    with Records(db) as records:
        found = find_entries(records, " ".join(words or ()), page=1, size=last)
    entries = found.items[::-1]
    if as_json:
        return print_json({"entries": [each._asdict() for each in entries], "total": found.total})
    rows = [
        {"entry": e.entry, "time": e.when, "who": e.who, "what": f"{e.topic} {e.subject}"}
        | {"action": e.action, "remark": e.remark}
        for e in entries
    ]
    print_rows(rows, "No such entry. The trail begins with the first account.")
    if found.total > last:
        tell(f"These are the last {last} of {found.total}. For more, give --last.")
    return None


def print_rows(rows: Sequence[Mapping[str, object]], if_none: str) -> None:
    from labctl.cli.output import print_table, say
    from labctl.results import Column, Table

    if not rows:
        return say(if_none)
    columns = tuple(Column(key=key, heading=key.capitalize()) for key in rows[0])
    texts = tuple({key: str(value) for key, value in row.items()} for row in rows)
    return print_table(Table(key="list", title="", columns=columns, rows=texts))


def _set_disabled(login: str, disabled: bool, user: str, db: Db, as_json: bool) -> None:
    from labctl.accounts.managing import set_disabled
    from labctl.records import Records

    with Records(db) as records:
        set_disabled(records, log_in(records, user, Role.administrator), login, disabled)
        _report(records, login, "Disabled" if disabled else "Enabled", as_json)


def _report(records: "Records", login: str, done: str, as_json: bool, **more: str) -> None:
    from labctl.accounts.people import find
    from labctl.cli.output import print_json, say

    with records.database.reading() as connection:
        account = find(connection, login)
    if as_json:
        print_json(_facts(account) | more)
    else:
        say(f"{done} {account.login}: {account.name}, {account.role}.")


def _facts(account: "Account") -> dict[str, object]:
    return {key: getattr(account, key) for key in ("login", "name", "role", "disabled")}
