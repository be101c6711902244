"""Unlocks the key for `certificate --sign`, and prints the report of `verify --pdf`."""

import os
import sys
from pathlib import Path

import typer

from labctl.certificates import Signature, SigningKey, Verdict, verify_file, verify_signature
from labctl.certificates.signatures.keys import WrongPassphrase, load_key
from labctl.cli.output import print_json, say, warn
from labctl.errors import InputError
from labctl.records import Records
from labctl.records.verify import session_named

_PASSPHRASE = "LABCTL_KEY_PASSPHRASE"


def unlock(path: Path) -> SigningKey:
    """Asks only if the key has a passphrase and the environment gives none."""
    try:
        return load_key(path, os.environ.get(_PASSPHRASE, ""))
    except WrongPassphrase:
        if _PASSPHRASE in os.environ:
            raise
    try:
        typed = typer.prompt(f"Passphrase of {path}", hide_input=sys.stdin.isatty(), err=True)
        return load_key(path, typed)
    except (typer.Abort, OSError) as error:
        raise InputError(f"{path} needs its passphrase. Type it, or set {_PASSPHRASE}.") from error


def check_file(
    records: Records,
    path: Path,
    trust: Path | None,
    session: str | None,
    *,
    needs_records: bool,
    as_json: bool,
) -> list[str]:
    """Checks the signature if there is one, and the records if there are any.

    Says what holds, and returns the problems.
    """
    signature = verify_signature(path, trust)
    problems = list(signature.problems) if signature else []
    if trust and not signature:
        problems.append(f"{path} is not signed")
    verdict = None
    if records.database.exists():
        verdict = verify_file(records, path, session and session_named(records, session))
        problems += verdict.problems
    elif needs_records or not (signature or trust):
        unsigned = "" if signature else f", and {path} is not signed"
        raise InputError(
            f"There is no database {records.database}{unsigned}. Name yours with --db."
        )
    if signature:
        _warn_of_limits(signature, verdict)
    found = verdict.certificate if verdict else None
    if found and found.replaced_by:
        warn(f"Certificate {found.number} has been replaced by {found.replaced_by}.")
    if as_json:
        print_json({"intact": not problems, "problems": problems} | _facts(signature, verdict))
        return problems
    if found and not problems:
        kind = "SIMULATED certificate" if found.simulated else "certificate"
        say(f"{path} is {kind} {found.number} as issued, and session {found.session} is intact.")
    if signature and not signature.problems:
        whose = "by" if signature.trusted else "with a key that calls itself"
        say(f"{path} is unchanged since it was signed {whose} {signature.signer}.")
        say(f"The SHA-256 fingerprint of the key's certificate is {signature.fingerprint}.")
    return problems


def _warn_of_limits(signature: Signature, verdict: Verdict | None) -> None:
    if signature.problems:
        return
    for warning in signature.warnings:
        warn(warning)
    if verdict is None:
        warn("There is no database here, so it is not known whether an amendment has replaced it.")
    if not (signature.trusted or (verdict and verdict.certificate)):
        warn("Anyone can make a key in any name. To check whose this is, give --trust CA.pem.")


def _facts(signature: Signature | None, verdict: Verdict | None) -> dict[str, object]:
    facts: dict[str, object] = {"records_checked": verdict is not None, "signature": None}
    if signature:
        facts["signature"] = {
            "valid": not signature.problems,
            "trusted": signature.trusted,
            "signer": signature.signer or None,
            "fingerprint": signature.fingerprint or None,
        }
    if verdict and (found := verdict.certificate):
        facts |= {"certificate": found.number, "replaced_by": found.replaced_by or None}
    return facts
