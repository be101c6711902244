"""Carries out one sync. It keeps no list of what was sent, but asks the server each time."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime

from labctl.errors import InputError, LabctlError, StorageError
from labctl.records import Records
from labctl.records.address import Server, parse_url
from labctl.records.database import ServerLost
from labctl.records.membership import join, membership
from labctl.records.schema import laboratory
from labctl.sync.certificates import send_certificates, watch_series
from labctl.sync.register import exchange_register
from labctl.sync.report import Report
from labctl.sync.sessions import send_sessions

_LONGEST_AFTER_SESSION_S = 60.0
_LATER = "Everything is kept at this bench, and goes up with the next sync."


def sync(bench: Records, address: Server, *, adopt_register: bool = False) -> Report:
    """Raises if the server cannot be used at all. Being cut off later is one of the problems."""
    if isinstance(bench.database.location, Server):
        raise InputError("A sync starts from a bench's own file. Name that with --db.")
    bench.database.check()
    report = Report()
    with Records(address) as server:
        server.database.check()
        # First, so that the bench can give no number that this sync would miss.
        join(bench, address)
        try:
            exchange_register(bench, server, report, adopt=adopt_register)
            send_sessions(bench, server, report)
            send_certificates(bench, server, report)
            seen = watch_series(bench, server, report)
        except ServerLost as error:
            report.problems.append(f"The sync was cut off. {error} {_LATER}")
            return report
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    with bench.database.writing() as connection:
        connection.execute(laboratory.update().values(synced=now, last_certificates=seen))
    return report


def sync_after_session(bench: Records, url: str) -> list[str]:
    """Sync if the bench file names a server. Returns warnings: it neither raises nor hangs."""
    if not url or bench.database.path is None:
        return []
    outcome: list[list[str]] = []

    def attempt() -> None:
        try:
            address = parse_url(url)
            with Records(bench.database.path) as own:
                # Also if the server has never answered, or this bench would number on its own.
                join(own, address)
                outcome.append(sync(own, address).problems)
        except Exception as error:
            why = error if isinstance(error, LabctlError) else f"{type(error).__name__} in labctl."
            outcome.append([f"Not synced. {why} {_LATER}"])

    # A server that has frozen still acknowledges every packet, so no time-out would end the wait.
    worker = threading.Thread(target=attempt, name="sync", daemon=True)
    worker.start()
    worker.join(_LONGEST_AFTER_SESSION_S)
    return outcome[0] if outcome else [f"The sync is taking long, and is not waited for. {_LATER}"]


@contextmanager
def certifying(
    records: Records, sessions: Sequence[str], warn: Callable[[str], None], *, issuing: bool
) -> Iterator[Records]:
    """The database that holds these sessions' certificates: at a laboratory's bench, the server's.

    Without the server a draft can still be made from the bench's own records, but no number given.
    """
    member = membership(records)
    with ExitStack() as stack:
        try:
            if member:
                server = stack.enter_context(Records(member.server))
                for problem in sync(records, member.server).problems:
                    warn(problem)
                for name in sessions:
                    if server.load(name).seal != records.load(name).seal:
                        raise StorageError(f"The server has another journal for session {name}.")
                records = server
        except LabctlError as error:
            if issuing:
                raise InputError(
                    f"{error} Only the laboratory's server gives numbers, so nothing was issued. "
                    "A draft needs no server."
                ) from None
            warn(f"{error} This bench's own records are used.")
        yield records
