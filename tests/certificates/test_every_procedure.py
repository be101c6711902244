"""Each procedure's certificate, read back out of its PDF and its XML."""

import re

import pytest

from labctl.certificates import Particulars, Tolerance, draft
from tests.certificates.reading import JOB, Dcc, Pdf, assert_stated

# The unit of the judged value in the Digital SI, and the key of its U.
JUDGED = {
    "static": (r"\gram", "U_g"),
    "increments": (r"\milli\metre", "U_mm"),
    "intensity": (r"\percent", "U_percent"),
    "step-response": (r"\second", "U_t63_s"),
}
# The grammar of D-SI 2.2, with those of its prefixes and units that a rain gauge can need.
UNIT = re.compile(
    r"\\one|((\\(micro|milli|centi|deci|hecto))?"
    r"\\(gram|kilogram|metre|litre|second|minute|hour|kelvin|degreecelsius|pascal|percent)"
    r"(\\tothe\{-?[1-9]\})?)+"
)


@pytest.fixture(scope="module", params=JUDGED)
def made(request, run_of):
    run = run_of(request.param)
    tolerance = Tolerance(limit=5, rule="four-outcomes")
    files = draft(run.records, run.name, Particulars(tolerance=tolerance))
    return run, files, Pdf(files.pdf), Dcc(files.dcc)


def test_the_pdf_states_the_sessions_figures(made):
    run, _, pdf, _ = made
    table, U_key = run.result.tables[0], JUDGED[run.session.procedure][1]
    keys = [column.key for column in table.columns]
    rows = pdf.rows_under(table.title)[: len(run.points)]
    for row, point in zip(rows, run.points, strict=True):
        cells = dict(zip(keys, row, strict=False))
        judged = run.result.judged
        assert_stated(cells[judged], cells[U_key], point[judged], point[U_key])
        assert float(cells["k"]) == pytest.approx(point["k"], abs=0.005)


def test_the_xml_states_the_sessions_figures_with_their_uncertainty(made):
    run, _, _, dcc = made
    unit, U_key = JUDGED[run.session.procedure]
    path = "(//dcc:result)[1]//si:realListXMLList[si:unitXMLList = $unit][.//si:expandedMUXMLList]"
    values, Us, ks, probabilities = (
        dcc.all(f"{path}//si:{tag}XMLList", unit=unit)[0].split()
        for tag in ("value", "valueExpandedMU", "coverageFactor", "coverageProbability")
    )
    for value, U, k, point in zip(values, Us, ks, run.points, strict=True):
        assert_stated(value, U, point[run.result.judged], point[U_key])
        assert float(k) == pytest.approx(point["k"], abs=0.005)
    assert set(probabilities) == {"0.9545"}


def test_the_xml_is_valid(made, schema):
    schema.assertValid(made[3].root)


def test_every_unit_is_one_of_the_digital_si(made):
    run, _, _, dcc = made
    units = " ".join(dcc.all("//si:unit | //si:unitXMLList")).split()
    assert [unit for unit in units if not UNIT.fullmatch(unit)] == []
    # A unit that could not be translated would have turned its column into text.
    texts = dcc.all("//dcc:quantity[dcc:noQuantity/dcc:content != '–']/dcc:name/dcc:content")
    assert [name for name in texts if re.search(r"\(|^(Value|u|Sensitivity)$", name)] == []
    assert JUDGED[run.session.procedure][0] in units


def test_lists_of_one_table_are_equally_long(made):
    dcc = made[3]
    for table in dcc.root.iter("{*}list"):
        lists = dcc.all(".//si:valueXMLList | .//si:valueExpandedMUXMLList", table)
        (length,) = {len(text.split()) for text in lists}
        assert {len(text.split()) for text in dcc.all(".//si:unitXMLList", table)} <= {1, length}


def test_every_page_is_numbered_and_marked_and_the_end_too(made):
    pages = made[2].pages
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in page
        assert "SIMULATED · DRAFT" in page
    assert "End of draft certificate" in pages[-1]
    assert "SIMULATED" in made[3].all("//dcc:statement/dcc:name/dcc:content")


def test_it_holds_what_iso_17025_asks(made):
    run, _, pdf, dcc = made
    session, result = run.session, run.result
    asked = (
        *("Simulated Laboratory", JOB.customer, JOB.customer_address, JOB.order, JOB.operator),
        *(session.gauge_model, session.gauge_serial, str(session.started.date()), session.seal),
        *(result.title, "relate only to the item", "traceable", "SIM-CERT", "coverage factor"),
        *("95.45 %", "air temperature", "Decision rule"),
    )
    assert [each for each in asked if each not in pdf.text] == []
    assert [each for each in asked if each not in dcc.text] == []
    for sentence in (result.method, *result.formulas, *result.departures, *result.warnings):
        assert sentence in dcc.text
        assert "".join(sentence.replace("−", "-").split())[:40] in pdf.text.replace(" ", "")


def test_every_budget_is_in_the_annex(made):
    run, _, pdf, dcc = made
    budgets = [budget for point in run.result.points for budget in point.budgets]
    annex = pdf.text.partition("Annex: uncertainty budgets")[2]
    stated = re.findall(r"= (-?[\d.]+) ± ([\d.]+) ", annex)
    for (value, U), budget in zip(stated, budgets, strict=True):
        assert_stated(value, U, budget.value, budget.U)
    names = dcc.all("//dcc:result/dcc:name/dcc:content")
    assert sum(name.startswith("Uncertainty budget") for name in names) == len(budgets)


def test_it_declares_pdf_a_3b_and_holds_the_dcc(made):
    _, files, pdf, _ = made
    catalogue = pdf.reader.root_object
    metadata = catalogue["/Metadata"].get_data().decode()
    assert "<pdfaid:part>3<" in metadata
    assert "<pdfaid:conformance>B<" in metadata
    assert "/OutputIntents" in catalogue
    assert dict(pdf.reader.attachments) == {f"{files.stem}.xml": [files.dcc]}
