"""Users' text and pictures, and what a certificate says of its standards."""

import io
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from PIL import Image

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.certificates import Particulars, Tolerance, draft, issue
from labctl.certificates.dcc.elements import name
from labctl.certificates.pdf.artwork import load_logo
from labctl.certificates.text import printable
from labctl.errors import InputError
from labctl.framework.setup import Job
from labctl.metrology.equipment import Certificate, Equipment
from labctl.settings.bench_file import Laboratory
from labctl.simulation import Scenario, default_settings
from tests.certificates.reading import Dcc, Pdf, dcc_of

pytestmark = pytest.mark.usefixtures("blank_plots")

LOOKS_LIKE_CODE = (
    '#panic("x") *bold* _it_ $x^2$ @ref <label> `raw` \\u{41} // rest ] } -- ~ "q" '
    '</dcc:content><b a="1">&amp; &x; ]]> =SUM(A1:A2) ../../up'
)


def test_text_that_looks_like_code_stays_literal(records, here, schema):
    text = LOOKS_LIKE_CODE
    job = Job(customer=text, customer_address=text, item=text, order=text, operator=text)
    session = calibrate(plan=SHORT_STATIC, job=job, records=records).name
    laboratory = Laboratory(name=text, address=text, city="Town", country="DE")
    tolerance = Tolerance(limit=1, rule="simple", specification=text)
    given = Particulars(laboratory=laboratory, tolerance=tolerance)
    files = issue(records, session, given, issued_by=text)
    pdf, dcc = Pdf(files.pdf), Dcc(files.dcc)
    body = pdf.text.replace(" ", "")
    # The job's five, the laboratory's two, the signatory, the specification, and the page heads.
    assert body.count(text.replace(" ", "")) == 9 + len(pdf.pages) - 1
    assert dcc.one("//dcc:customer/dcc:name/dcc:content") == text
    schema.assertValid(dcc.root)
    assert {path.parent for path in files.write(here / "out")} == {here / "out"}


def test_what_cannot_be_printed_is_shown_by_its_code(records, after):
    files = draft(records, after, Particulars(customer="A\x07B\u202eC\U000f0001D"))
    assert "A[U+0007]B[U+202E]C[U+F0001]D" in Pdf(files.pdf).text
    assert "[U+F0001]" in files.warnings[-1]
    assert "C\U000f0001D" in Dcc(files.dcc).text


@given(st.text(st.characters(), min_size=1))
def test_any_text_survives_the_xml(text):
    assert etree.fromstring(etree.tostring(name(text)))[0].text == printable(text)


def picture(mode, kind):
    buffer = io.BytesIO()
    Image.new(mode, (300, 100)).save(buffer, kind)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("file", "data"),
    [("a.png", picture("P", "PNG")), ("a.jpg", picture("CMYK", "JPEG"))],
    ids=["PNG", "JPEG"],
)
def test_a_logo_is_on_the_cover(records, after, here, file, data):
    (here / file).write_bytes(data)
    files = draft(records, after, Particulars(laboratory=Laboratory(logo=file)))
    assert [each.image.size for each in Pdf(files.pdf).reader.pages[0].images] == [(300, 100)]


@pytest.mark.parametrize(
    ("file", "data"),
    [("a.png", b""), ("a.png", picture("RGB", "PNG")[:60]), ("a.svg", b"<svg"), ("a.svg", b"\xff")],
    ids=["empty", "cut short", "broken SVG", "not text"],
)
def test_a_broken_logo_is_named(here, file, data):
    (here / file).write_bytes(data)
    with pytest.raises(InputError, match=f"{file}: not a PNG, JPEG or SVG"):
        load_logo(here / file)


def test_a_lost_logo_spoils_no_draft_but_is_missed(records, after):
    files = draft(records, after, Particulars(laboratory=Laboratory(logo="gone.png")))
    assert "gone.png: no such file" in files.missing[-1]


def test_only_the_standards_that_were_used_are_listed(run_of):
    names = dcc_of(run_of("static")).all("//dcc:measuringEquipment/dcc:name/dcc:content")
    assert {"Weight 1 kg", "Weight 5 kg", "Room logger"} <= set(names)
    assert not {"Weight 10 kg", "Balance"} & set(names)


@pytest.mark.parametrize(
    ("certificate", "said"),
    [
        (None, ["traceability is not claimed"]),
        (
            Certificate(number="C-1", issuer="I", date=date(2001, 1, 1), due=date(2002, 1, 1)),
            [
                "except as far as they rest on those with none: Room logger",
                "due for calibration on 2002-01-01. The run went ahead for this reason: Urgent.",
            ],
        ),
    ],
)
def test_traceability_is_claimed_only_as_far_as_it_goes(mocker, certificate, said):
    weights = default_settings(Scenario()).weights
    on_record = [w.model_copy(update={"certificate": certificate, "id": None}) for w in weights]
    mocker.patch("labctl.runner.run.equipment_for", return_value=Equipment(weights=on_record))
    run = calibrate(plan=SHORT_STATIC, reason="Urgent.")
    files = draft(run.records, run.name)
    for text in (Pdf(files.pdf).text, Dcc(files.dcc).text):
        assert [each for each in said if each not in text] == []


def test_a_monte_carlo_interval_gets_the_k_that_leads_back_to_u():
    """An unmeasured rim is rectangular and makes 94 % of the variance; the rest is normal."""
    random = np.random.default_rng(1)
    mixed = random.uniform(-1, 1, 10**5) * (3 * 0.94) ** 0.5 + random.normal(0, 0.06**0.5, 10**5)
    run = calibrate(plan=SHORT_STATIC | {"trials": 50_000})
    (ks,) = dcc_of(run).columns("Corrected rainfall", "coverageFactorXMLList")
    assert float(ks[-1]) == pytest.approx(np.quantile(abs(mixed), 0.9545), abs=0.04)
