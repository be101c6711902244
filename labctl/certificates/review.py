"""Checks a certificate before it is issued: what is missing, and warnings for its signatory."""

from collections.abc import Iterator

from labctl.accounts.reviews import approvals_lacking
from labctl.certificates import dates
from labctl.certificates.content.calibration import Calibration
from labctl.certificates.content.capability import units_of_uncertainties
from labctl.certificates.content.gathering import Content
from labctl.certificates.content.traceability import standards
from labctl.records import Records
from labctl.records.verify import verify
from labctl.results import listed
from labctl.settings.plugins import procedure_names


def missing(records: Records, content: Content) -> Iterator[str]:
    """Each is a phrase that follows "It still needs"."""
    for calibration in content.calibrations:
        if calibration.result is None:
            yield f"the results: session {calibration.session} is not complete"
        if problems := verify(records, calibration.session):
            yield f"records that pass verification ({problems[0]})"
    yield from approvals_lacking(records, (each.session for each in content.calibrations))
    laboratory, particulars = content.laboratory, content.particulars
    needed = {
        "the laboratory's name": laboratory.name,
        "the laboratory's address": laboratory.address,
        "the laboratory's city": laboratory.city,
        "the laboratory's country": laboratory.country,
        "the customer's name": particulars.customer,
        "the customer's address": particulars.customer_address,
        "the item's identification, as the gauge gave no serial number": content.gauge.serial
        or particulars.item,
    }
    yield from (what for what, value in needed.items() if not value.strip())
    if content.failed_checks and not particulars.despite:
        failed = listed(dict.fromkeys(check.name for check in content.failed_checks))
        yield f"a reason (--despite) to issue it although a check of the bench failed: {failed}"
    yield from _idle_capabilities(content)
    yield from dates.missing(content)


def warnings(records: Records, content: Content) -> Iterator[str]:
    yield from dates.warnings(records, content.made, simulated=content.simulated)
    main = content.main
    if main.stage and len(content.calibrations) == 1:
        yield "The gauge was adjusted, but no session before adjustment is named."
    for calibration in content.calibrations:
        if lacking := [each.name for each in standards(calibration) if not each.certificate]:
            yield f"No calibration certificate is on record for: {', '.join(lacking)}."
        if calibration.cmc_limits.raised:
            yield "The calculated U lies below the laboratory's CMC, which is stated instead."


def _idle_capabilities(content: Content) -> Iterator[str]:
    """A CMC that matches nothing would let too small a U pass in silence."""
    procedures = {*procedure_names(), content.main.history.header.procedure}
    for capability in content.laboratory.cmc:
        if capability.procedure not in procedures:
            yield f"a known procedure for each CMC: there is no {capability.procedure!r}"
    units = _units_in_use(content.main)
    for capability in content.main.cmc_limits.capabilities:
        if units and capability.unit not in units:
            yield f"a CMC in a unit of the results ({', '.join(units)}), not in {capability.unit!r}"


def _units_in_use(calibration: Calibration) -> list[str]:
    tables = calibration.result.tables if calibration.result else ()
    return sorted({unit for table in tables for unit in units_of_uncertainties(table).values()})
