"""Drafts or issues the certificates of several sessions in one go, for terminal and console."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from labctl.certificates import issuing, store
from labctl.certificates.files import Files
from labctl.certificates.particulars import Particulars
from labctl.certificates.signatures.keys import SigningKey
from labctl.errors import InputError, LabctlError
from labctl.files import validate
from labctl.records import Records, Session


@dataclass
class Member:
    """One session of a batch of certificates.

    `kept` and `replaces` are the number of its certificate in force. `particulars`, `verdict`,
    `obstacles` and `warnings` are known once the batch is examined, and `number` once its new
    certificate is issued.
    """

    session: Session
    kept: str = ""
    replaces: str = ""
    particulars: Particulars | None = None
    verdict: str = ""
    obstacles: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    number: str = ""


class CertificateBatch:
    """The certificates of several sessions, examined and issued together.

    A session that has a certificate keeps it, unless the batch `amends`.
    """

    def __init__(self, records: Records, sessions: Iterable[Session], *, amends: bool) -> None:
        self._records = records
        self._reason = ""
        self.members = []
        for session in sorted(sessions, key=lambda each: (each.started, each.place)):
            number = old.number if (old := store.in_force(records, session.name)) else ""
            own = Member(session, replaces=number) if amends else Member(session, kept=number)
            self.members.append(own)

    def examine(self, shared: Mapping[str, object], reason: str = "") -> None:
        """Find what each certificate would say, and what stands in its way.

        `shared` are particulars for all. What they leave out stays as each session has it, or
        the certificate that is amended.
        """
        if shared.get("item") or shared.get("before"):
            raise InputError(
                "--item and --before belong to one gauge. Name its session, not the batch."
            )
        self._reason = reason
        for member in self.members:
            if not member.kept:
                try:
                    self._examine(member, shared)
                except InputError as error:
                    member.obstacles = [str(error)]

    def draft(self, member: Member) -> Files:
        if member.kept:
            return store.fetch(self._records, member.kept, member.session.name)
        if member.particulars is None:
            raise InputError(f"{member.session.name}: {' '.join(member.obstacles)}")
        given = (self._records, member.session.name, member.particulars)
        return issuing.draft(*given, replaces=member.replaces, reason=self._reason_for(member))

    def issue(self, issued_by: str, key: SigningKey | None) -> Iterator[tuple[Member, Files]]:
        """In the order of the stations. None is issued while another has an obstacle."""
        if lacking := [
            f"{member.session.name}: {obstacle}"
            for member in self.members
            for obstacle in member.obstacles
        ]:
            raise InputError("No certificate was issued:\n  " + "\n  ".join(lacking))
        for member in self.members:
            yield member, self.draft(member) if member.kept else self._issue(member, issued_by, key)

    def _examine(self, member: Member, shared: Mapping[str, object]) -> None:
        records, name = self._records, member.session.name
        own = (
            dict(store.find(records, member.replaces, name).particulars) if member.replaces else {}
        )
        given = validate(own | dict(shared), Particulars, "The particulars")
        prepared = issuing.prepare(records, name, given, member.replaces, self._reason_for(member))
        content = prepared.content
        member.particulars, member.warnings = content.particulars, list(prepared.warnings)
        member.obstacles = [f"It needs {what}." for what in content.missing]
        member.verdict = content.main.conformity.verdict if content.main.conformity else ""

    def _issue(self, member: Member, issued_by: str, key: SigningKey | None) -> Files:
        try:
            files = issuing.issue(
                self._records,
                member.session.name,
                member.particulars,
                issued_by=issued_by,
                replaces=member.replaces,
                reason=self._reason_for(member),
                key=key,
            )
        except LabctlError as error:
            member.obstacles = [str(error)]
            raise
        member.number, member.warnings = files.number, list(files.warnings)
        return files

    def _reason_for(self, member: Member) -> str:
        return self._reason if member.replaces else ""
