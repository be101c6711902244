"""The review of a session: it is sent for review, and then approved or returned."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum

from sqlalchemy import Connection, func, select

from labctl.accounts import trail
from labctl.accounts.people import Account, acting, may_be_meant, read_accounts
from labctl.accounts.roles import Role
from labctl.accounts.trail import Entry, Topic
from labctl.errors import InputError, StorageError
from labctl.records import Records, Session
from labctl.records.accounts_schema import audit
from labctl.records.membership import refuse_at_a_bench
from labctl.records.schema import certificates, sessions
from labctl.records.searching import Found, find_sessions
from labctl.records.verify import verify

LONGEST_REMARK = 500

_OWN_WORK = "approving own work"
_ALLOWED, _REFUSED = "allowed", "refused"


class State(StrEnum):
    """The state of a session's review, which is its last step.

    The values are stored.
    """

    unsent = "not sent"
    sent = "sent"
    approved = "approved"
    returned = "returned"


_STANDING = {
    State.unsent: "has not been sent for review",
    State.sent: "is waiting for its review",
    State.approved: "has been approved",
    State.returned: "was returned",
}
_MAY_FOLLOW = {
    State.sent: (State.unsent, State.returned),
    State.approved: (State.sent,),
    State.returned: (State.sent, State.approved),
}


def history(records: Records, session: str) -> list[Entry]:
    with records.database.reading() as connection:
        return trail.entries(connection, Topic.review, subject=session)


def state_after(steps: Sequence[Entry], seal: str) -> State:
    """A review holds for the very journal that was reviewed."""
    if not steps or steps[-1].seal != seal:
        return State.unsent
    return State(steps[-1].action)


def take_step(
    records: Records, by: Account, names: Sequence[str], step: State, remark: str = ""
) -> None:
    """For all of these sessions, or none."""
    remark, found = remark.strip(), [records.load(name) for name in names]
    if len(remark) > LONGEST_REMARK:
        raise InputError(f"A remark has {LONGEST_REMARK} characters at most.")
    if step is State.returned and not remark:
        raise InputError("Say in a remark why it is returned.")
    for session in found if step is State.approved else ():
        if problems := verify(records, session.name):
            raise InputError(f"Session {session.name} cannot be approved: {problems[0]}.")
    with records.database.writing() as connection, trail.logged_in(by.login):
        refuse_at_a_bench(connection, "keeps the reviews")
        for session in found:
            if why := _obstacle(connection, by, session, step):
                raise InputError(why)
            is_own = step is State.approved and _is_own_work(connection, by, session)
            said = f"Own work. {remark}".strip() if is_own else remark
            where = (Topic.review, session.name, step.value)
            trail.append(connection, by.name, *where, remark=said, seal=session.seal)


def obstacles(records: Records, by: Account, session: Session) -> dict[State, str]:
    """For each step that can come next, why this person cannot take it; empty if they can."""
    with records.database.reading() as connection:
        state = _state(connection, session.name)
        steps = (step for step, earlier in _MAY_FOLLOW.items() if state in earlier)
        return {step: _obstacle(connection, by, session, step) for step in steps}


def note_resumed(records: Records, by: Account, names: Iterable[str]) -> None:
    """The journal names only who began a session, but it is the work of both."""
    with records.database.writing() as connection, trail.logged_in(by.login):
        for name in names:
            trail.append(connection, by.name, Topic.session, name, "resumed")


def unapproved(connection: Connection, names: Iterable[str]) -> Iterator[str]:
    """Phrases that follow "It still needs"; none in a database without accounts."""
    for name in names if trail.first(connection) else ():
        if (state := _state(connection, name)) is not State.approved:
            yield f"the approval of session {name}, which {_STANDING[state]}"


def approvals_lacking(records: Records, names: Iterable[str]) -> list[str]:
    with records.database.reading() as connection:
        return list(unapproved(connection, names))


def find_in_state(
    records: Records, state: State, search: str = "", *, page: int, size: int
) -> Found[tuple[Session, Entry | None]]:
    """With each one's last step, newest first. Only sent ones may have a certificate."""
    c, name = audit.c, sessions.c.session
    last_steps = select(func.max(c.entry)).where(c.topic == Topic.review.value).group_by(c.subject)
    reviewed = select(c.subject).where(c.entry.in_(last_steps))
    conditions = [sessions.c.status == "complete"]
    if state is State.unsent:
        conditions.append(name.not_in(reviewed))
    else:
        conditions.append(name.in_(reviewed.where(c.action == state.value)))
    if state is not State.sent:
        stated = (certificates.c.session, certificates.c.before_session)
        conditions += [name.not_in(select(each).where(each.is_not(None))) for each in stated]
    found = find_sessions(records, search, *conditions, page=page, size=size)
    with records.database.reading() as connection:
        steps = trail.entries(connection, Topic.review, c.subject.in_(s.name for s in found.items))
    last = {step.subject: step for step in steps}
    return found.of([(session, last.get(session.name)) for session in found.items])


def is_own_approval_allowed(records: Records) -> bool:
    with records.database.reading() as connection:
        return _is_own_approval_allowed(connection)


def allow_own_approval(records: Records, by: Account, allowed: bool) -> None:
    with records.database.writing() as connection, trail.logged_in(by.login):
        acting(connection, by.login, Role.administrator)
        if allowed != _is_own_approval_allowed(connection):
            action = _ALLOWED if allowed else _REFUSED
            trail.append(connection, by.name, Topic.rule, _OWN_WORK, action)


def _obstacle(connection: Connection, by: Account, session: Session, step: State) -> str:
    try:
        by = acting(connection, by.login, Role.technician if step is State.sent else Role.signatory)
    except InputError as error:
        return str(error)
    name, state = session.name, _state(connection, session.name)
    if session.status != "complete":
        return f"Session {name} is {session.status}. Only a complete one is reviewed."
    if state not in _MAY_FOLLOW[step]:
        return f"Session {name} {_STANDING[state]}{' already' * (state is step)}."
    if state is State.approved and _is_certified(connection, name):
        return f"A certificate rests on the approval of session {name}, so that stands."
    is_own = step is State.approved and _is_own_work(connection, by, session)
    if is_own and not _is_own_approval_allowed(connection):
        return f"{by.name} ran session {name} or sent it for review, so another must approve it."
    return ""


def _state(connection: Connection, name: str) -> State:
    seal = connection.scalar(select(sessions.c.seal).where(sessions.c.session == name))
    steps = trail.entries(connection, Topic.review, subject=name)
    if not all(trail.is_intact(connection, step) for step in steps):
        raise StorageError(f"The review of session {name} was changed. Run: labctl verify")
    return state_after(steps, seal or "")


def _is_own_work(connection: Connection, by: Account, session: Session) -> bool:
    is_sending = audit.c.action == State.sent.value
    work = trail.entries(connection, Topic.review, is_sending, subject=session.name)
    work += trail.entries(connection, Topic.session, subject=session.name)
    is_operator = may_be_meant(read_accounts(connection), by, session.operator)
    return is_operator or any(step.login == by.login for step in work)


def _is_own_approval_allowed(connection: Connection) -> bool:
    changes = trail.entries(connection, Topic.rule, subject=_OWN_WORK)
    return bool(changes) and changes[-1].action == _ALLOWED


def _is_certified(connection: Connection, name: str) -> bool:
    c = certificates.c
    stating = select(c.number).where((c.session == name) | (c.before_session == name))
    return connection.execute(stating.limit(1)).first() is not None
