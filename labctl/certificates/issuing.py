"""Drafts, previews, issues and amends a certificate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from labctl.certificates import review, store
from labctl.certificates.content.gathering import Amendment, Content, gather, is_same_gauge
from labctl.certificates.files import Files
from labctl.certificates.particulars import Particulars
from labctl.certificates.signatures.keys import SigningKey
from labctl.certificates.store import Issued
from labctl.certificates.text import code_point, printable
from labctl.errors import InputError, StorageError
from labctl.framework.setup import LONGEST_TEXT
from labctl.languages import Translator
from labctl.records import Records, Session

if TYPE_CHECKING:
    from labctl.certificates.pdf.typesetting import Typesetter

_NAMES_OF_PARTICULARS = {
    "customer": "the customer's name",
    "customer_address": "the customer's address",
    "item": "the item's identification",
    "order": "the order",
    "place": "the place of calibration",
    "received": "the date of receipt",
    "laboratory": "the laboratory's details or CMC",
    "before": "the results before adjustment",
    "tolerance": "the statement of conformity",
    "despite": "the reason for issuing despite a failed check",
    "annex": "whether the budgets are annexed",
    "language": "the language",
}


def draft(
    records: Records,
    session: str,
    particulars: Particulars | None = None,
    *,
    replaces: str = "",
    reason: str = "",
) -> Files:
    """Needs nothing but the session, stores nothing, and marks what is still missing."""
    return prepare(records, session, particulars, replaces, reason).files()


def preview(
    records: Records,
    session: str,
    particulars: Particulars | None = None,
    *,
    replaces: str = "",
    reason: str = "",
    ppi: float = 110,
) -> list[bytes]:
    """The draft's pages as PNG pictures."""
    prepared = prepare(records, session, particulars, replaces, reason)
    return prepared.typesetter().pages(ppi)


def issue(
    records: Records,
    session: str,
    particulars: Particulars | None = None,
    *,
    issued_by: str,
    replaces: str = "",
    reason: str = "",
    key: SigningKey | None = None,
) -> Files:
    """Take the next number and store the files for good.

    With `replaces` and a `reason` this is an amendment, by default with the old particulars.
    With a `key`, both files are signed before they are stored.
    """
    signatory = _short_text(issued_by, "The signatory's name")
    if not signatory:
        raise InputError("A certificate is issued by a named person. Give that name.")
    records.database.require_writable()
    stored = records.load(session)
    # The number is printed in the files, so whoever loses a race for it starts again.
    with records.database.turn("a number"):
        while True:
            end = store.series_end(records, simulated=stored.simulated)
            prepared = prepare(records, stored.name, particulars, replaces, reason)
            content = prepared.content
            _require_issuable(records, content)
            number = end.next_number(content.laboratory.prefix, content.made.year)
            holder = key.holder if key else ""
            final = replace(content, number=number, issued_by=signatory, key_holder=holder)
            files = replace(prepared, content=final).files(key)
            if store.append(records, end, _record_of(final), files):
                return files


@dataclass(frozen=True)
class Prepared:
    """A certificate that is ready to be typeset, with the warnings for its signatory."""

    content: Content
    logo: tuple[str, bytes] | None
    warnings: tuple[str, ...]

    @property
    def stem(self) -> str:
        return store.stem_for(self.content.identifier)

    @cached_property
    def translate(self) -> Translator:
        from labctl.certificates.content.translating import translator_for

        return translator_for(self.content)

    def typesetter(self) -> "Typesetter":
        from labctl.certificates.pdf.typesetting import Typesetter

        return Typesetter(self.content, self.logo, f"{self.stem}.xml", self.translate)

    def files(self, key: SigningKey | None = None) -> Files:
        from labctl.certificates.dcc.document import digital_certificate

        content, typesetter = self.content, self.typesetter()
        warnings = list(self.warnings)
        if lacking := " ".join(map(code_point, typesetter.unprintable)):
            warnings.append(f"No font on this computer has {lacking}; the PDF gives those codes.")
        dcc = digital_certificate(content, self.translate)
        if key:
            from labctl.certificates.signatures.signing import sign_both

            pdf, dcc = sign_both(typesetter.pdf, dcc, key)
            warnings += key.warnings
        else:
            pdf = typesetter.pdf(dcc)
        warnings += (
            f"This has no translation, and is printed in English: {text}"
            for text in self.translate.untranslated
        )
        return Files(self.stem, pdf, dcc, content.number, content.missing, tuple(warnings))


def prepare(
    records: Records, session: str, particulars: Particulars | None, replaces: str, reason: str
) -> Prepared:
    """Gather a certificate's content, and note in it what is still missing. Stores nothing."""
    from labctl.certificates.pdf.artwork import load_logo

    stored, reason = records.load(session), _short_text(reason, "The reason")
    if reason and not replaces:
        raise InputError("A reason belongs to an amendment. Name the certificate that it replaces.")
    old = _replaceable(records, replaces, stored) if replaces else None
    given = particulars or (old.particulars if old else Particulars())
    if old and old.session != stored.name and given.despite == old.particulars.despite:
        # It excused another session's checks.
        given = given.model_copy(update={"despite": ""})
    content = gather(records, stored, given, datetime.now().astimezone())
    missing = list(review.missing(records, content))
    if old:
        amendment = Amendment(old.number, old.issued.date(), reason, tuple(_changes(old, content)))
        content = replace(content, amendment=amendment)
        missing += [] if reason else ["the reason for the amendment"]
    logo = None
    if content.laboratory.logo:
        try:
            logo = load_logo(Path(content.laboratory.logo))
        except InputError as error:
            missing.append(f"a logo that can be read ({str(error).rstrip('.')})")
    warnings = tuple(dict.fromkeys(review.warnings(records, content)))
    return Prepared(replace(content, missing=tuple(missing)), logo, warnings)


def _replaceable(records: Records, number: str, session: Session) -> Issued:
    old = store.find(records, number, session.name)
    if old.replaced_by:
        raise InputError(
            f"Certificate {number} has been replaced. Amend {old.replaced_by} instead."
        )
    if old.simulated != session.simulated:
        raise InputError("A simulated certificate and a real one cannot replace each other.")
    if not is_same_gauge(records.load(old.session), session):
        raise InputError(f"Certificate {number} is of another gauge than session {session.name}.")
    return old


def _changes(old: Issued, new: Content) -> Iterator[str]:
    if old.session != new.main.session:
        yield f"the results, which were those of session {old.session}"
    for key, what in _NAMES_OF_PARTICULARS.items():
        if getattr(old.particulars, key) != getattr(new.particulars, key):
            yield what


def _require_issuable(records: Records, content: Content) -> None:
    session, replaces = content.main.session, content.amendment and content.amendment.replaces
    if content.missing:
        needs = "\n  ".join(content.missing)
        raise InputError(f"The certificate cannot be issued. It still needs:\n  {needs}")
    valid = [each.number for each in store.issued(records, session) if not each.replaced_by]
    if valid and replaces not in valid:
        raise InputError(
            f"Session {session} has certificate {valid[0]} already. To change it, amend it."
        )
    if problems := store.series_problems(records, simulated=content.simulated):
        raise StorageError(f"No number can be given: {problems[0]}. Run: labctl verify")


def _record_of(content: Content) -> Issued:
    amendment = content.amendment
    return Issued(
        number=content.number,
        session=content.main.session,
        simulated=content.simulated,
        issued=content.made,
        issued_by=content.issued_by,
        particulars=content.particulars,
        before=content.particulars.before,
        replaces=amendment.replaces if amendment else "",
        reason=amendment.reason if amendment else "",
    )


def _short_text(text: str, what: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{what} is longer than {LONGEST_TEXT} characters.")
    return printable(text).strip()
