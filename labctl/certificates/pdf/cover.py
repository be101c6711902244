"""Builds a certificate's cover: who calibrated what, and when."""

from labctl.certificates.content import wording
from labctl.certificates.content.capability import number
from labctl.certificates.content.gathering import Content
from labctl.certificates.content.wording import NOT_GIVEN
from labctl.certificates.pdf.blocks import Block, facts
from labctl.certificates.text import Verbatim
from labctl.reports.checks import checks_summary
from labctl.reports.tables import cell_text


def cover(content: Content) -> Block:
    kind = "Certificate number" if content.number else "Not yet numbered"
    return {
        "laboratory": _laboratory(content),
        "heading": "Calibration Certificate",
        "title": content.title,
        "number": Verbatim(content.number) or "DRAFT",
        "under_number": "Amended certificate" if content.amendment else kind,
        "alarms": _alarms(content),
        "amendment": wording.amendment_statement(content.amendment) if content.amendment else [],
        "item": _item(content),
        "customer": _customer(content),
        "work": _work(content),
        "scope": wording.SCOPE,
        "signatures": facts(
            [
                ("Date of issue", str(content.made.date()) if content.number else "not issued"),
                ("Calibrated by", Verbatim(content.operators)),
                ("Authorised by", Verbatim(content.issued_by) or NOT_GIVEN),
            ]
        ),
        "key": facts([("Electronic signature", Verbatim(content.key_holder))]),
        "seal": {"label": "Seal of the journal", "text": Verbatim(content.main.seal)},
    }


def _laboratory(content: Content) -> Block:
    laboratory = content.laboratory
    city = ", ".join(filter(None, (laboratory.city, laboratory.country)))
    return {
        "name": Verbatim(laboratory.name) or f"Laboratory {NOT_GIVEN}",
        "lines": [
            Verbatim(laboratory.address) or f"Address {NOT_GIVEN}",
            *(Verbatim(line) for line in (city, laboratory.contact) if line),
        ],
        "accreditation": Verbatim(laboratory.accreditation),
    }


def _alarms(content: Content) -> list[list[str]]:
    """The sentences of each notice that this is no real certificate."""
    needs = [f"It still needs: {'; '.join(content.missing)}."] if content.missing else []
    drafted = [] if content.number else [[wording.DRAFT_NOTICE, *needs]]
    return [[wording.SIMULATED_NOTICE]] * content.simulated + drafted


def _item(content: Content) -> list[dict[str, str]]:
    gauge, item = content.gauge, content.particulars.item
    return facts(
        [
            ("Item", "Rain gauge"),
            ("Manufacturer", Verbatim(gauge.maker)),
            ("Type", content.model),
            ("Serial number", Verbatim(gauge.serial) or ("" if item else NOT_GIVEN)),
            ("Firmware", Verbatim(gauge.firmware)),
            ("Identification", Verbatim(item)),
        ]
    )


def _customer(content: Content) -> list[dict[str, str]]:
    given = content.particulars
    return facts(
        [
            ("Customer", Verbatim(given.customer) or NOT_GIVEN),
            ("Address", Verbatim(given.customer_address) or NOT_GIVEN),
            ("Order", Verbatim(given.order)),
        ]
    )


def _work(content: Content) -> list[dict[str, str]]:
    given, conformity = content.particulars, content.main.conformity
    return facts(
        [
            ("Date of receipt", str(given.received or "")),
            ("Date of calibration", " to ".join(map(str, dict.fromkeys(content.days)))),
            (
                "Place of calibration",
                Verbatim(given.place) or "The laboratory, at the address above",
            ),
            ("Points", _points(content)),
            ("Checks of the bench", _checks_in_short(content)),
            ("Adjustment", wording.adjustment_statement(content)),
            (
                "Conformity",
                f"{conformity.verdict} See the decision rule." if conformity else "",
            ),
        ]
    )


def _checks_in_short(content: Content) -> str:
    summaries = (
        wording.stage_first(content, each, checks_summary(each.result))
        for each in content.calibrations
        if each.result
    )
    return " ".join((*summaries, *wording.despite_statement(content)))


def _points(content: Content) -> str:
    """How many there are, and their range where the first column is a number."""
    if not (result := content.main.result):
        return ""
    table = result.tables[0]
    column, count = table.columns[0], str(len(table.rows))
    places = [found for row in table.rows if (found := number(row.get(column.key))) is not None]
    if not places or not column.unit:
        return count
    ends = (cell_text(column, {column.key: end}) for end in (min(places), max(places)))
    span = " to ".join(f"{end} {column.unit}" for end in dict.fromkeys(ends))
    return f"{count}, {'from' if len(set(places)) > 1 else 'at'} {span}"
