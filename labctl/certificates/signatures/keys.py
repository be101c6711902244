"""Loads the laboratory's signing key from a PKCS#12 file, and checks that it can be used."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12

from labctl.certificates.text import printable
from labctl.errors import InputError
from labctl.files.text import read_bytes

LARGEST_KEY_FILE_BYTES = 1_000_000
_FEWEST_RSA_BITS = 2048
_CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)
_NOTICE_OF_EXPIRY = timedelta(days=30)


class WrongPassphrase(InputError):
    """The key file does not open with this passphrase."""


@dataclass(frozen=True)
class SigningKey:
    """A private key with its X.509 certificate.

    `chain` holds the certificates of the authorities above `certificate`.
    """

    private: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey = field(repr=False)
    certificate: x509.Certificate
    chain: tuple[x509.Certificate, ...] = ()

    @property
    def holder(self) -> str:
        return holder_of(self.certificate)

    @property
    def warnings(self) -> list[str]:
        end = self.certificate.not_valid_after_utc
        is_near = end - datetime.now(UTC) < _NOTICE_OF_EXPIRY
        return [f"The signing key expires on {end:%Y-%m-%d}."] if is_near else []

    def require_usable(self) -> None:
        if fault := why_unfit(self.certificate, datetime.now(UTC)):
            raise InputError(f"The key of {self.holder} cannot sign: it {fault}.")


def load_key(path: Path | str, passphrase: str = "") -> SigningKey:
    """Refuses a key that cannot sign today."""
    return key_from(read_bytes(Path(path), LARGEST_KEY_FILE_BYTES), passphrase, str(path))


def key_from(data: bytes, passphrase: str, source: str) -> SigningKey:
    password = passphrase.encode(errors="surrogateescape") or None
    try:
        private, certificate, chain = pkcs12.load_key_and_certificates(data, password)
    except (ValueError, UnsupportedAlgorithm) as error:
        if "password" in str(error):
            raise WrongPassphrase(
                f"{source}: the passphrase is wrong, or the file is damaged."
            ) from error
        raise InputError(f"{source}: not a PKCS#12 key file (.p12 or .pfx).") from error
    if private is None or certificate is None:
        raise InputError(f"{source}: it must hold both a private key and that key's certificate.")
    if not (
        (isinstance(private, rsa.RSAPrivateKey) and private.key_size >= _FEWEST_RSA_BITS)
        or (isinstance(private, ec.EllipticCurvePrivateKey) and isinstance(private.curve, _CURVES))
    ):
        raise InputError(
            f"{source}: the key must be RSA of at least {_FEWEST_RSA_BITS} bits, or ECDSA on "
            "P-256, P-384 or P-521."
        )
    key = SigningKey(private, certificate, tuple(chain))
    key.require_usable()
    return key


def why_unfit(certificate: x509.Certificate, moment: datetime) -> str:
    """Why its key may not sign at that moment, to follow "it"; empty if it may."""
    start, end = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if moment > end:
        return f"expired on {end:%Y-%m-%d at %H:%M} UTC"
    if moment < start:
        return f"is not valid before {start:%Y-%m-%d at %H:%M} UTC"
    for usage in (extension.value for extension in certificate.extensions):
        if isinstance(usage, x509.KeyUsage) and not (
            usage.digital_signature or usage.content_commitment
        ):
            return "is not certified for signatures"
    return ""


def holder_of(certificate: x509.Certificate) -> str:
    subject = certificate.subject
    names = (
        str(attribute.value)
        for part in (x509.NameOID.COMMON_NAME, x509.NameOID.ORGANIZATION_NAME)
        for attribute in subject.get_attributes_for_oid(part)
    )
    return printable(", ".join(dict.fromkeys(names)) or subject.rfc4514_string())
