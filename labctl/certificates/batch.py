"""The certificates of a batch's sessions, in one go."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime

from labctl.certificates import review, store
from labctl.certificates.content.gathering import gather
from labctl.certificates.files import Files
from labctl.certificates.particulars import Particulars
from labctl.errors import InputError
from labctl.records import Records, Session


def certify_batch(
    records: Records,
    sessions: Sequence[Session],
    particulars: Particulars,
    make: Callable[[str], Files],
    *,
    is_issuing: bool,
) -> Iterator[tuple[Session, Files]]:
    """`make` drafts or issues for one session. One that has a certificate keeps it.

    Unfinished sessions are passed over. None is issued while another still lacks something.
    """
    if particulars.item or particulars.before:
        raise InputError(
            "--item and --before belong to one gauge. Name its session, not the batch."
        )
    complete = [session for session in sessions if session.status == "complete"]
    if not complete:
        raise InputError("No session of this batch is complete. See: labctl show")
    issued = {session.name: store.in_force(records, session.name) for session in complete}
    now = datetime.now().astimezone()
    lacking = [
        f"{session.name}: {what}"
        for session in complete
        if is_issuing and not issued[session.name]
        for what in review.missing(records, gather(records, session, particulars, now))
    ]
    if lacking:
        raise InputError("No certificate was issued. They still need:\n  " + "\n  ".join(lacking))
    for session in complete:
        old = issued[session.name]
        yield session, store.fetch(records, old.number) if old else make(session.name)
