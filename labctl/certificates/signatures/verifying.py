"""Checks a file's signature, with no database."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from cryptography.hazmat.primitives.hashes import SHA256

from labctl.certificates.signatures.claim import CHANGED, BrokenSignature, Claim
from labctl.certificates.signatures.keys import holder_of, why_unfit
from labctl.files.text import read_bytes

LARGEST_FILE_BYTES = 50_000_000
# A file holds several such signs, so that no one changed byte makes it look unsigned.
_SIGNS_OF_PADES = (b"/ByteRange", b"/ETSI.CAdES")
_SIGN_OF_XMLDSIG = b"/xmldsig#"


@dataclass(frozen=True)
class Signature:
    """The result of verifying a file's signature.

    No `problems` means that the file is as it was signed. `signer` is only what the key says of
    itself, unless it is `trusted`. `fingerprint` is the SHA-256 of the key's certificate. A broken
    signature has neither.
    """

    signer: str = ""
    fingerprint: str = ""
    trusted: bool = False
    problems: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def verify_signature(path: Path | str, trust: Path | str | None = None) -> Signature | None:
    """Check a PDF's signature, or a DCC's; None if it has none.

    `trust` is a file with the certificate of the key's authority, or of the key itself.
    """
    from labctl.certificates.signatures.trust import is_vouched_for, load_authorities

    authorities = load_authorities(Path(trust)) if trust else []
    try:
        claim = claim_of(read_bytes(Path(path), LARGEST_FILE_BYTES))
    except BrokenSignature as error:
        return Signature(problems=(f"{path} {error}",))
    if claim is None:
        return None
    signer, end = holder_of(claim.certificate), claim.certificate.not_valid_after_utc
    problems, warnings = [], []
    if fault := why_unfit(claim.certificate, claim.made):
        problems.append(f"{path} was signed with a key that {fault}")
    elif authorities and not is_vouched_for(claim, authorities):
        problems.append(f"{path} is signed as {signer}, but {trust} does not vouch for that key")
    elif end < datetime.now(UTC):
        warnings.append(
            f"The key expired on {end:%Y-%m-%d}. Only the signer's own clock says that it signed "
            "before that."
        )
    fingerprint = claim.certificate.fingerprint(SHA256()).hex()
    is_trusted = bool(authorities) and not problems
    return Signature(signer, fingerprint, is_trusted, tuple(problems), tuple(warnings))


def claim_of(data: bytes) -> Claim | None:
    """Raises BrokenSignature. None if the file is not signed."""
    if any(sign in data for sign in _SIGNS_OF_PADES) and not data.startswith(b"<?xml"):
        from labctl.certificates.signatures.pades import claim_in
    elif _SIGN_OF_XMLDSIG in data and not data.startswith(b"%PDF"):
        from labctl.certificates.signatures.xmldsig import claim_in
    else:
        return None
    try:
        return claim_in(data)
    except BrokenSignature:
        raise
    except Exception as error:  # A damaged file fails in the libraries with errors of every kind.
        raise BrokenSignature(f"is damaged, or {CHANGED}") from error
