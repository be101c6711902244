"""Arranges a certificate's content into a cover and numbered sections."""

from collections.abc import Iterator

from labctl import __version__
from labctl.certificates import wording
from labctl.certificates.blocks import (
    RAISED_MARK,
    Block,
    facts,
    heading,
    listing,
    paragraphs,
    table_block,
)
from labctl.certificates.calibration import Calibration, StatedBudget
from labctl.certificates.content import Content
from labctl.certificates.traceability import Standard, standards, traceability_statement
from labctl.certificates.wording import NOT_GIVEN
from labctl.reports.budgets import budget_table
from labctl.results import Cell, Column, Figure, Table


def document(content: Content) -> Block:
    """What the template is given. A figure's block names its place in `figures(content)`."""
    laboratory, amendment = content.laboratory, content.amendment
    city = ", ".join(filter(None, (laboratory.city, laboratory.country)))
    return {
        "identifier": content.identifier,
        "number": content.number,
        "title": content.title,
        "simulated": wording.SIMULATED_NOTICE if content.simulated else "",
        "draft": "" if content.number else wording.DRAFT_NOTICE,
        "missing": list(content.missing),
        "not_given": NOT_GIVEN,
        "amendment": wording.amendment_statement(amendment) if amendment else [],
        "laboratory": {
            "name": laboratory.name or NOT_GIVEN,
            "lines": [laboratory.address or NOT_GIVEN, *filter(None, (city, laboratory.contact))],
            "accreditation": laboratory.accreditation,
        },
        "facts": [_item(content), _customer(content), _work(content)],
        "scope": wording.SCOPE,
        "signatures": facts(
            [
                ("Date of issue", str(content.made.date()) if content.number else "not issued"),
                ("Calibrated by", content.operators),
                ("Authorised by", content.issued_by or NOT_GIVEN),
            ]
        ),
        "session": content.main.session,
        "seal": content.main.seal,
        "body": list(_body(content)),
        "annex": list(_annex(content)),
    }


def figures(content: Content) -> dict[str, Figure]:
    """The plots, by the names of the files in which the template expects them."""
    return {name: plot for each in content.calibrations for name, plot in _plots(each).items()}


def _plots(calibration: Calibration) -> dict[str, Figure]:
    shown = calibration.result.figures if calibration.result else ()
    stem = calibration.titled("plot").replace(" ", "-")
    return {f"{stem}-{n}.svg": plot for n, plot in enumerate(shown) if plot.on_certificate}


def _item(content: Content) -> list[dict[str, str]]:
    gauge, item = content.gauge, content.particulars.item
    return facts(
        [
            ("Item", "Rain gauge"),
            ("Manufacturer", gauge.maker),
            ("Type", content.model),
            ("Serial number", gauge.serial or ("" if item else NOT_GIVEN)),
            ("Firmware", gauge.firmware),
            ("Identification", item),
        ]
    )


def _customer(content: Content) -> list[dict[str, str]]:
    given = content.particulars
    return facts(
        [
            ("Customer", given.customer or NOT_GIVEN),
            ("Address", given.customer_address or NOT_GIVEN),
            ("Order", given.order),
        ]
    )


def _work(content: Content) -> list[dict[str, str]]:
    given, conformity = content.particulars, content.main.conformity
    return facts(
        [
            ("Date of receipt", str(given.received or "")),
            ("Date of calibration", " to ".join(map(str, dict.fromkeys(content.days)))),
            ("Place of calibration", given.place or "The laboratory, at the address above"),
            ("Adjustment", wording.adjustment_statement(content)),
            (
                "Conformity",
                f"{conformity.verdict} The rule is stated inside." if conformity else "",
            ),
        ]
    )


def _body(content: Content) -> Iterator[Block]:
    if result := content.main.result:
        yield heading("Method")
        yield from paragraphs(result.method)
    yield heading("Conditions")
    for each in content.calibrations:
        stage = f"{each.stage.capitalize()}. " if len(content.calibrations) > 1 else ""
        yield from paragraphs(stage + each.conditions.statement)
    yield from _traceability(content)
    for each in content.calibrations:
        yield from _results(each, with_formulas=each is content.main)
    yield heading("Uncertainty of measurement")
    yield from paragraphs(*wording.uncertainty_statement(content))
    yield from _conformity(content)
    for each in content.calibrations:
        if each.result and each.result.departures:
            yield heading(each.titled("Departures from the method"))
            yield from listing("bullets", each.result.departures)
        if remarks := wording.remarks(each):
            yield heading(each.titled("Remarks"))
            yield from listing("bullets", remarks)
    yield from _records(content)


def _traceability(content: Content) -> Iterator[Block]:
    used = list(dict.fromkeys(s for each in content.calibrations for s in standards(each)))
    yield heading("Traceability")
    yield from paragraphs(traceability_statement(used))
    rows = tuple(map(_standard_row, used))
    headings = ("Standard", "Type", "Identity", "Certificate", "Issued by", "Dated", "Due")
    columns = tuple(Column(key=h, heading=h) for h in headings if any(row.get(h) for row in rows))
    if rows:
        table = Table(key="standards", title="Standards used", columns=columns, rows=rows)
        yield table_block(table, kind="register")


def _standard_row(standard: Standard) -> dict[str, Cell]:
    row: dict[str, Cell] = {
        "Standard": standard.name,
        "Type": standard.kind or None,
        "Identity": ", ".join(filter(None, (standard.id, standard.serial))) or None,
        "Certificate": "none on record",
    }
    if found := standard.certificate:
        row |= {"Certificate": found.number, "Issued by": found.issuer}
        row |= {"Dated": str(found.date), "Due": str(found.due)}
    return row


def _results(calibration: Calibration, *, with_formulas: bool) -> Iterator[Block]:
    """A formula from before an adjustment is left out: applied to the gauge now, it is wrong."""
    yield heading(calibration.titled("Results"))
    if (result := calibration.result) is None:
        yield from paragraphs(f"{NOT_GIVEN} Session {calibration.session} is not complete.")
        return
    plots = [
        {"kind": "figure", "file": name, "title": _staged(calibration, plot.title)}
        for name, plot in _plots(calibration).items()
    ]
    tables = [_result_table(calibration, table) for table in calibration.tables]
    yield from (*tables[:1], *plots[:1], *tables[1:], *plots[1:])
    if with_formulas and result.formulas:
        yield heading("Correction and its uncertainty", 2)
        yield from listing("formulas", result.formulas)
    if calibration.statements:
        yield heading("Notes on the results", 2)
        yield from listing("bullets", calibration.statements)


def _result_table(calibration: Calibration, table: Table) -> Block:
    shown = {column.key for column in table.columns}
    raised = calibration.floors.raised
    marked = {(row, key) for name, row, key in raised if name == table.key and key in shown}
    mark = f" {RAISED_MARK} The laboratory's CMC, in place of a smaller calculated U."
    update = {
        "title": _staged(calibration, table.title),
        "note": (table.note + mark * bool(marked)).strip(),
    }
    return table_block(table.model_copy(update=update), marked=marked)


def _conformity(content: Content) -> Iterator[Block]:
    if not (stated := content.main.conformity):
        return
    yield heading("Statement of conformity")
    yield from paragraphs(stated.requirement, stated.rule)
    for each in content.calibrations:
        if each.conformity:
            stage = f"{each.stage.capitalize()}. " if each.stage else ""
            yield _result_table(each, each.conformity.table)
            yield from listing("verdict", [stage + each.conformity.verdict])


def _records(content: Content) -> Iterator[Block]:
    yield heading("Records")
    yield from paragraphs(
        f"{wording.SEAL} The same content is attached to this PDF as a Digital Calibration "
        f"Certificate (DCC 3.3.0). Both were made by labctl {__version__}."
    )
    for each in content.calibrations:
        journal = f"{each.entries} entries, recorded by labctl {each.versions}"
        pairs = [(each.titled("Session"), each.session), ("Journal", journal)]
        yield {"kind": "record", "facts": facts(pairs), "seal": each.seal}


def _annex(content: Content) -> Iterator[Block]:
    for each in content.calibrations:
        if each.budgets and each.stage:
            yield heading(each.stage.capitalize(), 2)
        yield from map(_budget, each.budgets)


def _budget(stated: StatedBudget) -> Block:
    table = budget_table(stated.budget, title=stated.title)
    note = wording.budget_statement(stated)
    return table_block(table.model_copy(update={"note": note}), kind="budget")


def _staged(calibration: Calibration, title: str) -> str:
    return f"{title}, {calibration.stage}" if calibration.stage else title
