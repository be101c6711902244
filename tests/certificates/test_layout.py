"""The certificate's length, and what its template is given."""

import re
from datetime import UTC, datetime
from importlib.resources import files

from benchmarks.harness.benches import calibrate
from labctl.certificates import Particulars, draft
from labctl.certificates.content.gathering import gather
from labctl.certificates.pdf.layout import document
from labctl.certificates.text import Verbatim
from tests.certificates.reading import JOB, Dcc, Pdf


def test_a_default_static_calibration_takes_three_pages_without_its_annex():
    run = calibrate("static", {"trials": 50_000}, job=JOB)
    made = draft(run.records, run.name, Particulars(annex=False))
    pdf = Pdf(made.pdf)
    assert len(run.points) == 10
    assert len(pdf.pages) == 3
    shown = [
        each.title for each in (*run.result.tables, *run.result.figures) if each.on_certificate
    ]
    for text in (*shown, "Standards used", "Checks and their outcomes", "budgets are in the att"):
        assert text in pdf.text
    assert "Annex" not in pdf.text
    names = Dcc(made.dcc).all("//dcc:result/dcc:name/dcc:content")
    assert sum(name.startswith("Uncertainty budget") for name in names) == 20


def test_users_text_is_told_from_ours(run_of):
    run = run_of("static")
    content = gather(run.records, run.session, Particulars(customer="Draft"), datetime.now(UTC))
    customer = document(content)["cover"]["customer"][0]
    assert customer == {"label": "Customer", "text": "Draft"}
    assert [isinstance(text, Verbatim) for text in customer.values()] == [False, True]


def test_the_template_has_no_wording_of_its_own():
    template = (files("labctl.certificates.pdf") / "template.typ").read_text(encoding="utf-8")
    code = re.sub(r"//.*|font: \"[^\"]*\"|regex\(\".*?\"\)", "", template)
    assert re.findall(r"\b[A-Z][A-Za-z]+", code) == []
