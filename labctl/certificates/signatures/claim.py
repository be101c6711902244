"""The data in an intact signature of a PDF or a DCC: the signer's certificate and the time."""

from dataclasses import dataclass
from datetime import datetime

from cryptography import x509

CHANGED = "was changed after it was signed"


class BrokenSignature(Exception):
    """A signature is not intact. The message is worded to follow the file's name."""


@dataclass(frozen=True)
class Claim:
    """The data in an intact signature.

    `made` is by the signer's own clock. Whether `certificate` can be trusted is not yet checked.
    """

    certificate: x509.Certificate
    chain: tuple[x509.Certificate, ...]
    made: datetime
