"""The screens after a run: from the list of sessions down to the bytes, and the certificate."""

import io
import json
import re
import zipfile

import pytest
from pypdf import PdfReader

from benchmarks.harness.benches import calibrate
from benchmarks.harness.consoles import controller_here, words
from benchmarks.harness.plans import SHORT_STATIC
from labctl import certificates
from labctl.console.paging import page_of
from labctl.framework.setup import Job

MARKUP = "<img src=x onerror=alert(1)>'\"{{7*7}}"
PARTICULARS = {"customer": "Águas do Norte", "customer_address": "1 Road", "issued_by": "A. Tester"}


@pytest.fixture
def controller(session):
    with controller_here() as controller:
        yield controller


def links(page, pattern):
    return re.findall(rf'<a href="([^"]*{pattern}[^"]*)"', page.text)


def test_a_figure_leads_to_its_readings_and_those_to_the_bytes(client, session):
    (to_session,) = links(client.get("/sessions"), session)
    point = client.get(links(client.get(to_session), "/points/")[-1])
    assert "Uncertainty budget" in point.text and "5000 5 kg centre" in words(point.text)
    loaded = re.search(r'href="([^"]*)#reading"(?:(?!</tr>).)*5 kg', point.text, re.DOTALL)
    wire = words(client.get(loaded[1]).text)
    level_mm = re.findall(r'"level_mm":([\d.]+)', wire)[-1]
    assert "→ to gauge 0MC!" in wire and f"+{float(level_mm):.2f}+" in wire


def test_only_markers_that_are_points_are_linked(client, session):
    page = client.get(f"/sessions/{session}").text
    first, *_ = map(json.loads, re.findall(r"data-figure='([^']*)'", page))
    (linked,) = [series for series in first["series"] if series["links"]]
    assert linked["links"][-1] == f"/sessions/{session}/points/2"
    assert linked["y"][-1] == pytest.approx(5000 * 2e-3, abs=1)


def test_search_wants_every_word_and_users_text_stays_text(client, controller, session):
    job = Job(
        **dict.fromkeys(("customer", "operator", "item", "order", "customer_address"), MARKUP)
    )
    other = calibrate(plan=SHORT_STATIC, job=job, records=controller.workspace.records).name

    def found(search):
        page = client.get("/sessions", params={"search": search})
        return [link.rpartition("/")[2] for link in links(page, "/sessions/")]

    assert found("") == found("STATIC sim001") == [other, session]
    assert (found("onerror complete"), found("onerror aborted")) == ([other], [])
    for path in ("/sessions", f"/sessions/{other}", f"/sessions/{other}/certificate", "/gauges"):
        page = client.get(path, params={"search": MARKUP}).text
        assert "<img src=x" not in page and "&lt;img src=x" in page and "{{7*7}}" in page


def test_a_gauges_history_leads_to_its_sessions(client, session):
    (to_gauge,) = links(client.get("/gauges"), "serial=")
    assert f"/sessions/{session}" in links(client.get(f"/gauges{to_gauge}"), session)


@pytest.mark.parametrize(
    ("path", "status", "message"),
    [
        ("/nowhere", 404, "Not Found"),
        ("/sessions/<b>", 404, "There is no session &lt;b&gt;"),
        ("/sessions/last/points/0", 404, "has no point 0"),
        ("/sessions/last/readings/1", 400, "is no reading"),
        (f"/sessions/last/readings/{10**30}", 400, "is no reading"),
        ("/sessions/last/export.exe", 404, ".xlsx or .zip"),
        ("/certificates/none.pdf", 400, "There is no certificate"),
        ("/gauges?serial=none", 400, "No gauge with serial number"),
        ("/register?id=none", 400, "none"),
        ("/sessions/last/readings?kind=none&page=²", 200, "level_mm"),
    ],
)
def test_a_wrong_address_is_explained(client, path, status, message):
    page = client.get(path)
    assert page.status_code == status and message in page.text


def test_a_session_can_be_taken_away(client):
    bundle = client.get("/sessions/last/export.zip")
    assert zipfile.ZipFile(io.BytesIO(bundle.content)).testzip() is None
    assert bundle.headers["Content-Disposition"].endswith('.zip"')


def test_a_certificate_is_issued_once_and_then_only_amended(client, controller, session):
    path, records = f"/sessions/{session}/certificate", controller.workspace.records
    form = PARTICULARS | {"action": "issue", "rule": "guard-band", "limit": "12,5"}
    refusal = client.post(path, data=form | {"issued_by": " ", "received": "1.2.", "rule": ""})
    assert set(re.findall(r'id="fault-(\w+)"', refusal.text)) == {"issued_by", "received", "rule"}
    assert 'value="12,5"' in refusal.text

    client.post(path, data=form)
    assert "already" in client.post(path, data=form).text
    (first,) = certificates.issued(records)
    assert first.particulars.tolerance.limit == 12.5
    pdf = client.get(f"/certificates/{first.number}.pdf").content
    assert "Águas do Norte" in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert first.number in client.get(f"/certificates/{first.number}.xml").text

    assert 'value="12.5"' in client.get(path).text
    amendment = form | {"replaces": first.number, "order": "77", "reason": "The order was missing."}
    assert "replaced by" in client.post(path, data=amendment).text
    assert certificates.issued(records)[-1].particulars.order == "77"


@pytest.mark.parametrize("from_end", [False, True])
@pytest.mark.parametrize("length", [0, 1, 3, 7])
def test_pages_hold_every_row_once(length, from_end):
    rows = list(range(length))
    last = page_of(rows, "999", 3).number
    pages = [page_of(rows, str(number), 3, from_end=from_end) for number in range(1, last + 1)]
    assert [row for page in pages for row in page.items] == rows
    assert page_of(rows, "", 3, from_end=from_end).items == (rows[-3:] if from_end else rows[:3])
