"""One session's part of a DCC: method, standards, conditions, results and budgets."""

from collections.abc import Iterator

from labctl.certificates.content import wording
from labctl.certificates.content.calibration import Calibration
from labctl.certificates.content.conformity import Conformity, Outcome
from labctl.certificates.content.gathering import Content
from labctl.certificates.content.traceability import Standard, standards, traceability_statement
from labctl.certificates.dcc.elements import Element, contents, dcc, name, optional, si
from labctl.certificates.dcc.tables import budget_list, table_list
from labctl.certificates.dcc.units import digital_unit
from labctl.certificates.text import Verbatim
from labctl.reports.checks import check_sentences

OUTCOMES = {
    Outcome.PASS: "pass",
    Outcome.CONDITIONAL_PASS: "conditionalPass",
    Outcome.CONDITIONAL_FAIL: "conditionalFail",
    Outcome.FAIL: "fail",
}
_STATUS = {"before adjustment": "beforeAdjustment", "after adjustment": "afterAdjustment"}
_REFERENCE_TYPES = {
    "temperature_c": "basic_temperature",
    "humidity_percent": "basic_humidityRelative",
}


def measurement_result(content: Content, calibration: Calibration) -> Element:
    result, used = calibration.result, standards(calibration)
    method = [result.method, *result.departures] if result else []
    notes = {
        "Traceability": [traceability_statement(calibration)],
        "Notes on the results": calibration.statements,
        "Checks of the bench": check_sentences(result) if result else [],
        "Remarks": wording.remarks(calibration),
    }
    return dcc(
        "measurementResult",
        name(f"{content.title}, {calibration.stage}" if calibration.stage else content.title),
        dcc("usedMethods", dcc("usedMethod", name(content.title), contents("description", method))),
        dcc("usedSoftware", software(calibration.versions[-1])),
        dcc("measuringEquipments", *map(_equipment, used)) if used else None,
        dcc("influenceConditions", *_conditions(calibration)),
        dcc("results", *_results(calibration, with_formulas=calibration is content.main)),
        dcc(
            "measurementMetaData",
            *(
                dcc("metaData", name(title), contents("declaration", texts))
                for title, texts in notes.items()
                if texts
            ),
        ),
    )


def software(release: str) -> Element:
    """PTB's rules want a letter before the release's number."""
    return dcc("software", name(Verbatim("labctl")), dcc("release", f"v{release}"))


def identification(issuer: str, value: str, title: str) -> Element | None:
    if not value.strip():
        return None
    return dcc("identification", dcc("issuer", issuer), dcc("value", value.strip()), name(title))


def _equipment(standard: Standard) -> Element:
    identifications = (
        identification("calibrationLaboratory", standard.id, "Register"),
        identification("manufacturer", standard.serial, "Serial number"),
    )
    certificate = None
    if found := standard.certificate:
        # The schema wants a hash of the certificate; PTB's examples say so of one on paper.
        certificate = dcc(
            "certificate",
            contents("referral", [f"{found.issuer}, {found.date}, due {found.due}"]),
            dcc("referralID", found.number.strip() or wording.NOT_GIVEN),
            dcc("procedure", "analogue"),
            dcc("value", "analogue"),
        )
    identified = any(each is not None for each in identifications)
    return dcc(
        "measuringEquipment",
        name(standard.name),
        certificate,
        optional("model", standard.kind),
        dcc("identifications", *identifications) if identified else None,
        refType="basic_normalUsed",
    )


def _conditions(calibration: Calibration) -> Iterator[Element]:
    conditions = calibration.conditions
    for aspect, found in conditions.each():
        kind = _REFERENCE_TYPES.get(aspect.quantity, "")
        ends = (
            dcc(
                "quantity",
                name(f"{aspect.name.capitalize()}, {end.lower()}imum"),
                si(
                    "real",
                    si("value", f"{value:.{aspect.decimals}f}"),
                    si("unit", digital_unit(aspect.unit)),
                ),
                refType=kind and kind + end,
            )
            for end, value in (("Min", found.low), ("Max", found.high))
        )
        source = "Assumed, not recorded." if not found.measured else conditions.statement
        yield dcc(
            "influenceCondition",
            name(aspect.name.capitalize()),
            contents("description", [source]),
            optional("status", _STATUS.get(calibration.stage, "")),
            dcc("data", *ends),
            refType=kind,
        )


def _results(calibration: Calibration, *, with_formulas: bool) -> Iterator[Element]:
    if (result := calibration.result) is None:
        yield _result("Results", contents("text", ["The session is not complete."]))
        return
    for table in calibration.tables:
        yield _result(table.title, table_list(table, result), table.note)
    if with_formulas and result.formulas:
        yield _result("Correction and its uncertainty", contents("text", result.formulas))
    if conformity := calibration.conformity:
        judged = table_list(conformity.table, result)
        judged.append(dcc("measurementMetaData", _outcomes(conformity)))
        yield _result("Conformity", judged, conformity.verdict)
    for stated in calibration.budgets:
        title = f"Uncertainty budget: {stated.table.title}"
        yield _result(title, budget_list(stated), stated.table.note)


def _result(title: str, data: Element | None, note: str = "") -> Element:
    return dcc("result", name(title), contents("description", [note]), dcc("data", data))


def _outcomes(conformity: Conformity) -> Element:
    """The schema has no word for a point that was not judged; the table's own column has."""
    words = [OUTCOMES.get(outcome, "") for outcome in conformity.outcomes]
    return dcc(
        "metaData",
        contents("declaration", [conformity.requirement, conformity.rule]),
        dcc("conformityXMLList", " ".join(words)) if all(words) else None,
        refType="basic_conformity",
    )
