"""Reads the signing key that a form uploads. Neither the key nor its passphrase is kept."""

from labctl.certificates.signatures.keys import (
    LARGEST_KEY_FILE_BYTES,
    SigningKey,
    WrongPassphrase,
    key_from,
)
from labctl.console.routing import Visit
from labctl.errors import InputError


def key_in(visit: Visit, *, is_issuing: bool) -> SigningKey | None:
    """A browser forgets a chosen file with each page. The wish to sign stays, so that nothing
    is issued unsigned by oversight."""
    form, upload = visit.form, visit.upload
    passphrase = form.typed.pop("passphrase", "")
    if upload or passphrase:
        form.typed["signs"] = "on"
    if not (is_issuing and form["signs"]):
        return None
    if upload is None:
        form.faults["key"] = "Choose the key's file, or take the tick away to issue unsigned."
    elif len(content := upload.file.read(LARGEST_KEY_FILE_BYTES + 1)) > LARGEST_KEY_FILE_BYTES:
        form.faults["key"] = "This is too large for a key's file."
    else:
        try:
            return key_from(content, passphrase, upload.filename or "The key")
        except InputError as error:
            form.faults["passphrase" if isinstance(error, WrongPassphrase) else "key"] = str(error)
    return None
