"""Checks whether a signer's certificate chain leads to an authority that the reader trusts."""

import asyncio
from pathlib import Path

from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, ValidationError

from labctl.certificates.signatures.claim import Claim
from labctl.certificates.signatures.keys import LARGEST_KEY_FILE_BYTES
from labctl.errors import InputError
from labctl.files.text import decode, read_bytes

_DER_SEQUENCE = b"\x30\x82"


def load_authorities(path: Path) -> list[x509.Certificate]:
    """One or more certificates as PEM, or one as DER, which is what Windows exports."""
    data = read_bytes(path, LARGEST_KEY_FILE_BYTES)
    try:
        if data.startswith(_DER_SEQUENCE):
            return [x509.load_der_x509_certificate(data)]
        lines = decode(data, str(path)).text.splitlines()
        return x509.load_pem_x509_certificates("\n".join(map(str.strip, lines)).encode())
    except (ValueError, x509.InvalidVersion, InputError) as error:
        raise InputError(f"{path}: not an X.509 certificate, as PEM or DER.") from error


def is_vouched_for(claim: Claim, authorities: list[x509.Certificate]) -> bool:
    """At the time of signing. The computer's own authorities and revocation lists play no part."""
    context = ValidationContext(
        trust_roots=list(map(as_asn1, authorities)), moment=claim.made, allow_fetching=False
    )
    validator = CertificateValidator(
        as_asn1(claim.certificate), list(map(as_asn1, claim.chain)), context
    )
    try:
        asyncio.run(validator.async_validate_path())
    except (PathError, ValidationError, ValueError):
        return False
    return True


def as_asn1(certificate: x509.Certificate) -> asn1.Certificate:
    return asn1.Certificate.load(certificate.public_bytes(Encoding.DER))
