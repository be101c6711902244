"""The DCC's signature: enveloped XML-DSig, by signxml, where PTB's schema has a place for it."""

from base64 import b64decode
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import rsa
from lxml import etree
from signxml.algorithms import CanonicalizationMethod, SignatureMethod
from signxml.exceptions import InvalidSignature
from signxml.signer import XMLSigner
from signxml.verifier import SignatureConfiguration, XMLVerifier

from labctl.certificates.dcc.elements import NAMESPACES, Element
from labctl.certificates.signatures.claim import CHANGED, BrokenSignature, Claim
from labctl.certificates.signatures.keys import SigningKey

_DS = "{http://www.w3.org/2000/09/xmldsig#}"
# From midnight UTC: when a date begins in the first time zone, and ends in the last.
_DAY_ON_EARTH = (timedelta(hours=-14), timedelta(hours=36))


def sign_dcc(dcc: bytes, key: SigningKey) -> bytes:
    is_rsa = isinstance(key.private, rsa.RSAPrivateKey)
    signer = XMLSigner(
        signature_algorithm=SignatureMethod.RSA_SHA256 if is_rsa else SignatureMethod.ECDSA_SHA256,
        c14n_algorithm=CanonicalizationMethod.EXCLUSIVE_XML_CANONICALIZATION_1_0,
    )
    root = signer.sign(etree.fromstring(dcc), key=key.private, cert=[key.certificate, *key.chain])
    return etree.tostring(root, encoding="utf-8", xml_declaration=True)


def claim_in(data: bytes) -> Claim | None:
    """None if it is not signed. A damaged file fails with errors of every kind."""
    root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))
    if (signature := root.find(f"{_DS}Signature")) is None:
        return None
    if not _covers_everything(signature, root):
        raise BrokenSignature(f"{CHANGED}: it holds something that the signature does not cover")
    certificate, *chain = (
        x509.load_der_x509_certificate(b64decode(each.text or ""))
        for each in signature.iter(f"{_DS}X509Certificate")
    )
    # The key's validity is judged apart, in one way for both formats.
    terms = SignatureConfiguration(
        location="./", verification_time=certificate.not_valid_before_utc
    )
    try:
        XMLVerifier().verify(data, x509_cert=certificate, expect_config=terms)
    except InvalidSignature as error:
        raise BrokenSignature(CHANGED) from error
    return Claim(certificate, tuple(chain), _moment_of_issue(root, certificate))


def _covers_everything(signature: Element, root: Element) -> bool:
    """A signature passes over comments and its own inside, but a reader of the file may not."""
    return (
        [each.get("URI") for each in signature.iter(f"{_DS}Reference")] == [""]
        and all(str(each.tag).startswith(_DS) for each in signature.iter())
        and not root.xpath("//comment() | //processing-instruction()")
        and root.getroottree().docinfo.internalDTD is None
    )


def _moment_of_issue(root: Element, certificate: x509.Certificate) -> datetime:
    """A DCC gives only the day. Of that day, this is the last moment when the key could sign."""
    day = root.findtext("dcc:administrativeData/dcc:coreData/dcc:issueDate", "", NAMESPACES)
    midnight = datetime.fromisoformat(day).replace(tzinfo=UTC)
    first, last = (midnight + shift for shift in _DAY_ON_EARTH)
    return max(first, min(last, datetime.now(UTC), certificate.not_valid_after_utc))
