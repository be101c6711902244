"""The sentences that the PDF and the DCC share."""

from collections.abc import Iterator
from decimal import Decimal

from labctl.certificates.content.calibration import Calibration
from labctl.certificates.content.gathering import Amendment, Content
from labctl.results import SIMULATED
from labctl.settings.bench_file import Capability
from labctl.uncertainty.coverage import DEFAULT_PROBABILITY

NOT_GIVEN = "[not given]"
SIMULATED_NOTICE = f"{SIMULATED} This document certifies nothing about any real gauge."
DRAFT_NOTICE = "DRAFT: this is not a certificate until a named person has issued it."
SCOPE = (
    "The results relate only to the item identified, at the time and under the conditions of the "
    "calibration. This certificate may be reproduced only in full, unless the laboratory has "
    "agreed otherwise in writing. The customer's name, address and order are as supplied by the "
    "customer."
)
SEAL = (
    "Every reading behind these results is kept, with the bytes that the instruments sent, in a "
    "journal whose entries are chained by SHA-256. The seal is the journal's final hash. The "
    "laboratory can check this certificate against it. The seal is not an electronic signature."
)
SIGNED = (
    "The PDF and the Digital Calibration Certificate are each signed electronically. The "
    "signature can be checked only in the file, and not on paper."
)
BUDGETS_EXPLAINED = (
    "Each budget lists the input quantities with their standard uncertainties u and degrees of "
    "freedom ν. A contribution is u times the sensitivity; a share is a part of the combined "
    "variance."
)
BUDGETS_LEFT_OUT = "The uncertainty budgets are in the attached Digital Calibration Certificate."
_WARNINGS_PRINTED = 12


def amendment_statement(amendment: Amendment) -> list[str]:
    changed = "; ".join(amendment.changes) or "none of the particulars or readings"
    return [
        f"This certificate replaces certificate {amendment.replaces} of {amendment.issued}, which "
        "is no longer valid.",
        f"Reason: {amendment.reason}",
        f"Changed: {changed}.",
    ]


def adjustment_statement(content: Content) -> str:
    if len(content.calibrations) > 1:
        return "The gauge was adjusted or repaired. Results before and after are stated."
    if content.main.stage:
        return "The gauge was adjusted or repaired. Results from before that are not available."
    return "None is recorded: the results are as found."


def stage_first(content: Content, calibration: Calibration, text: str) -> str:
    return f"{calibration.stage.capitalize()}. {text}" if len(content.calibrations) > 1 else text


def despite_statement(content: Content) -> list[str]:
    reason = content.particulars.despite or NOT_GIVEN
    sentence = f"This certificate is issued despite a failed check, for this reason: {reason}"
    return [sentence] if content.failed_checks else []


def records_statement(content: Content) -> list[str]:
    return [SEAL, SIGNED] if content.key_holder else [SEAL]


def uncertainty_statement(content: Content) -> list[str]:
    found = {stated.budget.probability for each in content.calibrations for stated in each.budgets}
    percents = " or ".join(f"{100 * p:g} %" for p in sorted(found or {DEFAULT_PROBABILITY}))
    sentences = [
        "The expanded uncertainty U is the combined standard uncertainty, evaluated by JCGM 100 "
        "(the GUM), multiplied by the coverage factor k. The factor is Student's t at the "
        f"effective degrees of freedom, for a coverage probability of {percents}, unless a Monte "
        "Carlo interval is stated. U is given to two significant digits, and each value is "
        "rounded to match. It does not cover the gauge's long-term stability or its exposure in "
        "the field."
    ]
    budgets = (stated.budget for each in content.calibrations for stated in each.budgets)
    if any(budget.distribution != "t" for budget in budgets):
        sentences.append(
            "Where one or two rectangular terms dominate, k is not Student's t but that of the "
            "resulting distribution (after EURAMET cg-18, Appendix B), and may lie below 2."
        )
    if capabilities := content.main.cmc_limits.capabilities:
        sentences.append(
            "No U is stated below the laboratory's calibration and measurement capability (CMC), "
            f"which is, {'; and, '.join(map(_capability, capabilities))}. Where the calculated U "
            "is smaller, the CMC is stated in its place, and the coverage probability is greater. "
            "An interval narrower than ± CMC is left out."
        )
    return sentences


def departures(calibration: Calibration) -> list[str]:
    return list(calibration.result.departures) if calibration.result else []


def remarks(calibration: Calibration) -> list[str]:
    """All that was out of the ordinary, each thing once."""
    result, history = calibration.result, calibration.history
    causes = tuple(each.reason for each in history.breaks)
    during = [
        f"During the run: {warning}"
        for warning in dict.fromkeys(history.warnings)
        if not warning.startswith(causes)
    ]
    if (further := len(during) - _WARNINGS_PRINTED) > 1:
        during[_WARNINGS_PRINTED:] = [f"The journal holds {further} further warnings."]
    found = (
        *_admissions(calibration),
        *(each for each in (result.warnings if result else ()) if not each.startswith(causes)),
        *calibration.conditions.warnings,
        *(
            f"The run was taken up again at {each.time:%Y-%m-%d %H:%M} after a break, and any "
            f"unfinished step was repeated. Cause: {each.reason}"
            for each in history.breaks
        ),
        *during,
    )
    return list(dict.fromkeys(found))


def _admissions(calibration: Calibration) -> Iterator[str]:
    for admission in calibration.history.admissions:
        if admission.objections:
            objections = " ".join(admission.objections)
            yield f"{objections} The run went ahead for this reason: {admission.reason}"


def _capability(capability: Capability) -> str:
    absolute, relative = (Decimal(repr(x)) for x in (capability.absolute, capability.relative))
    terms = [f"{absolute.normalize():f} {capability.unit}"] if absolute else []
    if relative:
        terms.append(f"{(100 * relative).normalize():f} % of the point's size")
    return f"for results in {capability.unit}, {' + '.join(terms)}"
