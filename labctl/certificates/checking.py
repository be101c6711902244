"""Checks whether a file is a certificate that this database issued."""

import io
import logging
import re
from dataclasses import dataclass
from pathlib import Path

from labctl.certificates import store
from labctl.certificates.signatures.verifying import LARGEST_FILE_BYTES
from labctl.certificates.store import Issued
from labctl.files.text import read_bytes
from labctl.records import Records
from labctl.records.verify import verify


@dataclass(frozen=True)
class Verdict:
    """The result of checking a file against the stored certificates.

    `certificate` is the stored one that the file equals. No `problems` means genuine.
    """

    certificate: Issued | None
    problems: tuple[str, ...]


def verify_file(records: Records, path: Path | str, session: str | None = None) -> Verdict:
    """Check a PDF, or its DCC, against the stored files and the journals that they cite.

    Only the same bytes will do: a forger can copy a seal, but not have other figures stored.
    """
    data = read_bytes(Path(path), LARGEST_FILE_BYTES)
    found = store.find_by_file(records, data)
    if found is None:
        return Verdict(None, (f"{path} {_why_not_stored(records, data)}",))
    problems = store.verify_certificates(records, found.session)
    stated = list(filter(None, (found.before, found.session)))
    if session and (name := records.load(session).name) not in stated:
        problems.append(f"{path} is a certificate of session {found.session}, not of {name}")
    for name in stated:
        problems += verify(records, name)
    return Verdict(found, tuple(problems))


def _why_not_stored(records: Records, data: bytes) -> str:
    title, keywords = _claims(data)
    claim = re.search(r"session=([^\s,]+), seal=([0-9a-f]{64})", keywords)
    if claim is None:
        return "is not a certificate that this database holds"
    session, seal = claim.groups()
    number = title.rpartition(" ")[2]
    if any(each.number == number and each.session == session for each in store.issued(records)):
        return f"is not the stored certificate {number}: it was changed, or saved anew by a viewer"
    what = "is a draft" if number.startswith("DRAFT") else "was not issued from this database"
    seals = {each.name: each.seal for each in records.sessions()}
    if session not in seals:
        return f"{what}, and its session {session} is not here"
    agrees = "is" if seals[session] == seal else "is NOT"
    return f"{what}, so its pages cannot be checked; its seal {agrees} that of session {session}"


def _claims(data: bytes) -> tuple[str, str]:
    """The title and keywords that a PDF gives itself. They explain a verdict, and decide none."""
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        metadata = PdfReader(io.BytesIO(data)).metadata
        return (str(metadata.title), str(metadata.get("/Keywords"))) if metadata else ("", "")
    except Exception:  # A damaged PDF fails in pypdf with errors of every kind.
        return "", ""
