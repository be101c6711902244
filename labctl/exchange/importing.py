"""Imports a bundle into a database, completely or not at all."""

from dataclasses import dataclass
from pathlib import Path

from labctl.errors import InputError, LabctlError
from labctl.exchange.bundle import damaged, reading_bundle
from labctl.records import Records, Session, schema
from labctl.records.journal import mark_as_last, store_all
from labctl.records.verify import verify
from labctl.runner.history import History


@dataclass(frozen=True)
class Imported:
    """The result of importing a bundle.

    `added` counts the journal entries that were new to the database.
    """

    session: str
    added: int


def import_bundle(records: Records, path: Path | str) -> Imported:
    """A session that is there already is only extended, if it has been resumed elsewhere."""
    records.database.check()
    records.database.require_writable()
    with Records(None) as trial:
        session = _try_out(trial, Path(path))
        with records.claim(session.name):
            known = _entries_in_common(records, trial, session, Path(path))
            if known < session.entries:
                new = trial.entries(session.name, first=known + 1)
                # Only its own clock can say whether a session from another PC was made later.
                last = records.last()
                is_later = known == 0 and last is not None and session.started > last.started
                with records.database.writing(session.name) as connection:
                    store_all(connection, session.name, new)
                    if is_later and records.database.path:
                        mark_as_last(connection, session.name)
    return Imported(session.name, session.entries - known)


def _try_out(trial: Records, path: Path) -> Session:
    """Read the bundle into a database of its own, and there do all that a listing would."""
    with reading_bundle(path) as (manifest, entries):
        try:
            with trial.database.writing() as connection:
                store_all(connection, manifest.session, entries)
        except InputError:
            raise
        except Exception as error:
            # Whoever wrote the journal also made its seal, so the entries may hold anything.
            raise damaged(path, "its journal holds an entry that cannot be read") from error
    try:
        session, history = trial.load(manifest.session), History.load(trial, manifest.session)
        is_whole = history.setup and history.segments and not verify(trial, session.name)
        has_result = session.result is not None
    except LabctlError as error:
        raise damaged(path, "its journal cannot be read by this release") from error
    if not is_whole or not (has_result or session.status in ("aborted", "interrupted")):
        raise damaged(path, "its journal is not that of a session")
    return session


def _entries_in_common(records: Records, trial: Records, session: Session, path: Path) -> int:
    here = next(iter(records.newest(schema.sessions.c.session == session.name)), None)
    if here is None:
        return 0
    if problems := verify(records, here.name):
        raise InputError(
            f"{path}: the database has this session, but damaged ({problems[0]}). "
            "Import into another database with --db."
        )
    common = min(here.entries, session.entries)
    ours, theirs = (next(r.entries(here.name, first=common, last=common)) for r in (records, trial))
    if ours != theirs or (here.status == "complete" and common < session.entries):
        raise InputError(
            f"{path}: the database has session {here.name} with another journal; was it resumed "
            "in both places? Import into another database with --db."
        )
    return common
