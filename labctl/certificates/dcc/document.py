"""Builds the XML of a Digital Calibration Certificate (DCC), by PTB's schema 3.3.0."""

from collections.abc import Iterator

from lxml import etree

from labctl import __version__
from labctl.certificates.content import wording
from labctl.certificates.content.gathering import Content
from labctl.certificates.content.translating import translator_for
from labctl.certificates.content.wording import NOT_GIVEN
from labctl.certificates.dcc.elements import Element, contents, dcc, name, optional
from labctl.certificates.dcc.results import OUTCOMES, identification, measurement_result, software
from labctl.certificates.dcc.translating import translate_dcc
from labctl.certificates.text import Verbatim
from labctl.languages import ENGLISH, Translator

# ISO 3166 leaves this code to its users. Only a draft can lack a country.
_NO_COUNTRY = "ZZ"


def digital_certificate(content: Content, translate: Translator | None = None) -> bytes:
    root = dcc(
        "digitalCalibrationCertificate",
        dcc(
            "administrativeData",
            dcc("dccSoftware", software(__version__)),
            _core_data(content),
            dcc("items", _item(content)),
            dcc("calibrationLaboratory", _laboratory(content)),
            dcc("respPersons", *_persons(content)),
            _customer(content),
            dcc("statements", *_statements(content)),
        ),
        dcc("measurementResults", *(measurement_result(content, c) for c in content.calibrations)),
        schemaVersion="3.3.0",
    )
    translate_dcc(root, translate or translator_for(content))
    return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)


def _core_data(content: Content) -> Element:
    given, amendment = content.particulars, content.amendment
    identifications = [identification("customer", given.order, "Order")]
    for each in content.calibrations:
        identifications += [
            identification("calibrationLaboratory", each.session, each.titled("Session")),
            identification("calibrationLaboratory", each.seal, each.titled("Seal of the journal")),
        ]
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", content.laboratory.country or _NO_COUNTRY),
        *(dcc("usedLangCodeISO639_1", code) for code in dict.fromkeys((given.language, ENGLISH))),
        dcc("mandatoryLangCodeISO639_1", ENGLISH),
        dcc("uniqueIdentifier", content.identifier),
        dcc("identifications", *identifications),
        optional("receiptDate", str(given.received or "")),
        dcc("beginPerformanceDate", str(content.days[0])),
        dcc("endPerformanceDate", str(content.days[1])),
        dcc("performanceLocation", "other" if given.place else "laboratory"),
        dcc("issueDate", str(content.made.date())) if content.number else None,
        dcc(
            "reportAmendedSubstituted",
            dcc("typeOfChange", "substituted"),
            dcc("replacedUniqueIdentifier", amendment.replaces),
        )
        if amendment
        else None,
    )


def _item(content: Content) -> Element:
    gauge, item = content.gauge, content.particulars.item
    serial = gauge.serial or ("" if item else NOT_GIVEN)
    return dcc(
        "item",
        name("Rain gauge"),
        dcc("manufacturer", name(Verbatim(gauge.maker))) if gauge.maker else None,
        optional("model", content.model),
        dcc(
            "identifications",
            identification("manufacturer", serial, "Serial number"),
            identification("manufacturer", gauge.firmware, "Firmware"),
            identification("customer", item, "Identification"),
        ),
    )


def _laboratory(content: Content) -> Element:
    laboratory = content.laboratory
    location = dcc(
        "location",
        dcc("city", laboratory.city.strip() or NOT_GIVEN),
        optional("countryCode", laboratory.country),
        optional("street", laboratory.address),
        contents("further", [Verbatim(laboratory.contact)]),
    )
    return dcc("contact", name(Verbatim(laboratory.name) or NOT_GIVEN), location)


def _persons(content: Content) -> Iterator[Element]:
    signatory = dcc("person", name(Verbatim(content.issued_by) or NOT_GIVEN))
    yield dcc("respPerson", signatory, dcc("role", "Authorised by"), dcc("mainSigner", "true"))
    if content.operators:
        yield dcc(
            "respPerson",
            dcc("person", name(Verbatim(content.operators))),
            dcc("role", "Calibrated by"),
        )


def _customer(content: Content) -> Element:
    """An address is one free text here, and is not guessed apart into street and city."""
    given = content.particulars
    address = contents("further", [Verbatim(given.customer_address) or NOT_GIVEN])
    return dcc("customer", name(Verbatim(given.customer) or NOT_GIVEN), dcc("location", address))


def _statements(content: Content) -> Iterator[Element]:
    needs = [f"It still needs {what}." for what in content.missing]
    statements: dict[str, list[str]] = {
        "SIMULATED": [wording.SIMULATED_NOTICE] * content.simulated,
        "DRAFT": [] if content.number else [wording.DRAFT_NOTICE, *needs],
        "Amendment": wording.amendment_statement(content.amendment) if content.amendment else [],
        "Accreditation": [Verbatim(content.laboratory.accreditation)],
        "Place of calibration": [Verbatim(content.particulars.place)],
        "Scope": [wording.SCOPE],
        "Failed checks": wording.despite_statement(content),
        "Adjustment": [wording.adjustment_statement(content)],
        "Uncertainty of measurement": wording.uncertainty_statement(content),
        "Records": wording.records_statement(content),
    }
    for title, texts in statements.items():
        if any(texts):
            yield dcc("statement", name(title), contents("declaration", texts))
    if conformity := content.main.conformity:
        yield dcc(
            "statement",
            name("Statement of conformity"),
            contents("declaration", [conformity.requirement, conformity.rule, conformity.verdict]),
            optional("conformity", OUTCOMES.get(conformity.overall, "")),
            refType="basic_conformity",
        )
