"""Arranges a certificate's content into a cover and numbered sections."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from labctl import __version__
from labctl.certificates.content import wording
from labctl.certificates.content.calibration import Calibration
from labctl.certificates.content.gathering import Content
from labctl.certificates.content.traceability import Standard, standards, traceability_statement
from labctl.certificates.content.wording import NOT_GIVEN
from labctl.certificates.pdf.blocks import (
    RAISED_MARK,
    Block,
    heading,
    listing,
    paragraphs,
    side_by_side,
    table_block,
)
from labctl.certificates.pdf.cover import cover
from labctl.certificates.text import Verbatim
from labctl.reports.checks import checks_table
from labctl.results import Cell, Column, Figure, Table

_NO_CERTIFICATE = "none on record"


class Plot(NamedTuple):
    """A figure in the PDF. A `narrow` one shares the page's width with its neighbour."""

    figure: Figure
    narrow: bool


def document(content: Content) -> Block:
    """Every word that the template sets. A figure's block names its place in `plots(content)`.

    A string that is wholly someone else's is `Verbatim`.
    """
    number, main = content.number, content.main
    return {
        "language": content.particulars.language,
        "is_draft": not number,
        # Read back by `verify`, so the same in every language.
        "metadata": {
            "title": Verbatim(f"Calibration certificate {content.identifier}"),
            "keywords": [
                Verbatim(word)
                for word in (*marks(content), f"session={main.session}", f"seal={main.seal}")
            ],
        },
        "marks": marks(content),
        "words": {
            "name": f"Certificate {number}" if number else "Draft certificate",
            "end": f"End of certificate {number}" if number else "End of draft certificate",
            "session": f"Session {main.session}",
            "page": "Page {page} of {pages}",
            "table": "Table",
            "figure": "Figure",
            "seal": "Seal",
            "not_given": NOT_GIVEN,
            "attachment": "Digital Calibration Certificate 3.3.0",
        },
        "cover": cover(content),
        "body": list(_body(content)),
        "annex": list(_annex(content)) if content.particulars.annex else [],
    }


def marks(content: Content) -> list[str]:
    """What every page says of a certificate that is not a real one."""
    return ["SIMULATED"] * content.simulated + ["DRAFT"] * (not content.number)


def plots(content: Content) -> dict[str, Plot]:
    """The plots, by the names of the files in which the template expects them."""
    return {name: plot for each in content.calibrations for name, plot in _plots(each).items()}


def _plots(calibration: Calibration) -> dict[str, Plot]:
    """They go in pairs; of an odd number, the first has the whole width."""
    figures = calibration.result.figures if calibration.result else ()
    shown = [_without_tolerance(figure) for figure in figures if figure.on_certificate]
    stem = calibration.titled("plot").replace(" ", "-")
    return {
        f"{stem}-{index}.svg": Plot(figure, narrow=index >= len(shown) % 2)
        for index, figure in enumerate(shown)
    }


def _without_tolerance(plot: Figure) -> Figure:
    """A plan's tolerance line would suggest a conformity that nobody asked for under a rule."""
    kept = (s for s in plot.series if not (s.kind == "limit" and s.label.startswith("Tolerance")))
    return plot.model_copy(update={"series": tuple(kept)})


def _body(content: Content) -> Iterator[Block]:
    if result := content.main.result:
        yield heading("Method")
        yield from paragraphs(result.method)
    yield heading("Conditions")
    for each in content.calibrations:
        yield from paragraphs(wording.stage_first(content, each, each.conditions.statement))
    yield from _traceability(content)
    for each in content.calibrations:
        yield from _results(each, with_formulas=each is content.main)
    yield from _checks(content)
    yield heading("Uncertainty of measurement")
    yield from paragraphs(*wording.uncertainty_statement(content))
    if not content.particulars.annex and any(each.budgets for each in content.calibrations):
        yield from paragraphs(wording.BUDGETS_LEFT_OUT)
    yield from _conformity(content)
    yield from _listed(content, "Departures from the method", wording.departures)
    yield from _listed(content, "Remarks", wording.remarks)
    yield from _records(content)


def _listed(
    content: Content, title: str, items_of: Callable[[Calibration], list[str]]
) -> Iterator[Block]:
    """What holds for only one of two sessions says for which."""
    found = [(each.stage.capitalize(), items_of(each)) for each in content.calibrations]
    items = [
        item if all(item in other for _, other in found) else f"{stage}: {item}"
        for stage, own in found
        for item in own
    ]
    if items:
        yield heading(title)
        yield from listing("bullets", list(dict.fromkeys(items)))


def _traceability(content: Content) -> Iterator[Block]:
    yield heading("Traceability")
    yield from paragraphs(traceability_statement(*content.calibrations))
    used = standards(*content.calibrations)
    rows = tuple(map(_standard_row, used))
    headings = ("Standard", "Type", "Identity", "Certificate", "Issued by", "Dated", "Due")
    columns = tuple(Column(key=h, heading=h) for h in headings if any(row.get(h) for row in rows))
    if rows:
        table = Table(key="standards", title="Standards used", columns=columns, rows=rows)
        ours = {_NO_CERTIFICATE, *(each.kind for each in used if each.is_weight)}
        keys = ("Type", "Identity", "Certificate", "Issued by")
        theirs = {(key, row.get(key)) for row in rows for key in keys if row.get(key) not in ours}
        yield table_block(table, kind="register", verbatim=theirs)


def _standard_row(standard: Standard) -> dict[str, Cell]:
    row: dict[str, Cell] = {
        "Standard": standard.name,
        "Type": standard.kind or None,
        "Identity": ", ".join(filter(None, (standard.id, standard.serial))) or None,
        "Certificate": _NO_CERTIFICATE,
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
    yield from side_by_side(_result_table(calibration, table) for table in calibration.tables)
    yield from side_by_side(
        {"kind": "figure", "file": name, "title": _staged(calibration, plot.title), "narrow": half}
        for name, (plot, half) in _plots(calibration).items()
    )
    if with_formulas and result.formulas:
        yield heading("Correction and its uncertainty", 2)
        yield from listing("formulas", result.formulas)
    if calibration.statements:
        yield heading("Notes on the results", 2)
        yield from listing("bullets", calibration.statements)


def _result_table(calibration: Calibration, table: Table) -> Block:
    shown = {column.key for column in table.columns}
    raised = calibration.cmc_limits.raised
    marked = {(row, key) for name, row, key in raised if name == table.key and key in shown}
    mark = f" {RAISED_MARK} The laboratory's CMC, in place of a smaller calculated U."
    update = {
        "title": _staged(calibration, table.title),
        "note": (table.note + mark * bool(marked)).strip(),
    }
    return table_block(table.model_copy(update=update), marked=marked)


def _checks(content: Content) -> Iterator[Block]:
    checked = [
        (each, each.result) for each in content.calibrations if each.result and each.result.checks
    ]
    if checked:
        yield heading("Checks of the bench")
    for calibration, result in checked:
        title = {"title": _staged(calibration, "Checks and their outcomes")}
        yield table_block(checks_table(result).model_copy(update=title), kind="register")
    yield from paragraphs(*wording.despite_statement(content))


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
    attached = (
        "The same content is attached to this PDF as a Digital Calibration Certificate "
        f"(DCC 3.3.0). Both were made by labctl {__version__}."
    )
    seal, *signed = wording.records_statement(content)
    journals = [
        {
            "label": each.titled("Session"),
            "text": f"{each.session}, {each.entries} entries, recorded by labctl "
            + " and ".join(each.versions),
            "seal": Verbatim(each.seal),
        }
        for each in content.calibrations
    ]
    yield heading("Records")
    yield {"kind": "records", "sentences": [seal, attached, *signed], "journals": journals}


def _annex(content: Content) -> Iterator[Block]:
    stated = [(each, [s for s in each.budgets if s.table.rows]) for each in content.calibrations]
    if any(budgets for _, budgets in stated):
        yield heading("Annex: uncertainty budgets", numbered=False)
        yield from paragraphs(wording.BUDGETS_EXPLAINED)
    for each, budgets in stated:
        if budgets and each.stage:
            yield heading(each.stage.capitalize(), 2, numbered=False)
        yield from (table_block(budget.table, kind="budget") for budget in budgets)


def _staged(calibration: Calibration, title: str) -> str:
    return f"{title}, {calibration.stage}" if calibration.stage else title
