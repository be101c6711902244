import hashlib
import json
from datetime import date

import pytest
from sqlalchemy import text

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.certificates import Particulars, draft, fetch, issue, issued, store
from labctl.certificates.issuing import preview
from labctl.certificates.store import resting_on, verify_certificates
from labctl.errors import InputError, StorageError
from labctl.framework.setup import Setup
from labctl.journal.events import Taken
from labctl.settings.bench_file import Laboratory
from tests.certificates.reading import JOB, Dcc, Pdf, assert_stated

pytestmark = pytest.mark.usefixtures("blank_plots")

LABORATORY = Laboratory(name="Lab", address="1 Road", city="Town", country="TR", prefix="RG")


def change(records, statement):
    with records.database.writing() as connection:
        connection.execute(text(statement))


def serials(records):
    return [(each.number.partition("-")[0], each.number[-4:]) for each in issued(records)]


@pytest.fixture
def real(records, mocker):
    """A session that passes for a real one, which no simulator will make."""
    mocker.patch("labctl.runner.acquisition.Setup", lambda **v: Setup(**v | {"simulated": False}))
    return calibrate(plan=SHORT_STATIC, job=JOB, records=records).name


def test_a_draft_needs_only_the_session_and_marks_what_is_missing(schema):
    run = calibrate(plan=SHORT_STATIC)
    files = draft(run.records, run.name, Particulars(laboratory=Laboratory()))
    assert len(files.missing) == 6
    assert all(what in Pdf(files.pdf).pages[0] for what in files.missing)
    schema.assertValid(Dcc(files.dcc).root)
    with pytest.raises(InputError, match="the customer's address"):
        issue(run.records, run.name, issued_by="A")
    assert (files.number, issued(run.records, run.name)) == ("", [])


def test_a_preview_has_a_picture_of_each_page(records, after):
    pictures = preview(records, after, ppi=10)
    assert len(pictures) == len(Pdf(draft(records, after).pdf).pages)
    assert all(picture.startswith(b"\x89PNG") for picture in pictures)


def test_issuing_stores_the_files_for_good(records, after):
    files = issue(records, after, issued_by="Jürgen Weiß")
    pdf, again = Pdf(files.pdf), fetch(records, files.number)
    assert (again.pdf, again.dcc) == (files.pdf, files.dcc)
    assert all(files.number in page and "DRAFT" not in page for page in pdf.pages)
    assert "Jürgen Weiß" in pdf.pages[0]
    assert Dcc(files.dcc).one("//dcc:uniqueIdentifier") == files.number
    with pytest.raises(InputError, match=f"has certificate {files.number} already"):
        issue(records, after, issued_by="B")
    with pytest.raises(InputError, match="named person"):
        issue(records, after, issued_by=" ")


def test_a_simulation_never_takes_a_number_of_the_real_series(records, before, after, real):
    given = Particulars(laboratory=LABORATORY)
    first, genuine, _ = (issue(records, s, given, issued_by="A") for s in (before, real, after))
    assert serials(records) == [("RG", "0001"), ("SIM", "0001"), ("SIM", "0002")]
    assert "SIMULATED" not in Pdf(genuine.pdf).text + Dcc(genuine.dcc).text
    with pytest.raises(InputError, match="cannot replace each other"):
        issue(records, real, issued_by="A", replaces=first.number, reason="Why not")
    with pytest.raises(InputError, match="one of the two is simulated"):
        draft(records, real, Particulars(before=before))


def test_whoever_loses_the_race_for_a_number_prints_the_next(records, before, after, mocker):
    append = store.append

    def be_overtaken(*arguments):
        mocker.patch.object(store, "append", append)
        issue(records, before, issued_by="The faster")
        return append(*arguments)

    mocker.patch.object(store, "append", be_overtaken)
    files = issue(records, after, issued_by="The slower")
    assert files.number.endswith("0002")
    assert files.number in Pdf(files.pdf).pages[0]
    assert verify_certificates(records) == []


def test_an_unfinished_session_gets_a_draft_and_after_resuming_its_break_is_stated(records, schema):
    def stop(event, inbox, _):
        if isinstance(event, Taken):
            inbox.stop("Fire drill.")

    run = calibrate(plan=SHORT_STATIC, job=JOB, records=records, interfere=stop)
    files = draft(records, run.name)
    assert "is not complete" in Pdf(files.pdf).pages[0]
    schema.assertValid(Dcc(files.dcc).root)
    with pytest.raises(InputError, match="is not complete"):
        issue(records, run.name, issued_by="A")
    run.resume()
    assert "Cause: Fire drill." in Pdf(issue(records, run.name, issued_by="A").pdf).text


def test_a_session_that_fails_verification_is_not_issued(records, after):
    change(records, "UPDATE results SET number = 0 WHERE name = 'error_g'")
    with pytest.raises(InputError, match="records that pass verification"):
        issue(records, after, issued_by="A")


def test_an_amendment_cites_the_old_certificate_and_says_what_and_why(records, after, schema):
    old = issue(records, after, Particulars(item="Roof gauge"), issued_by="A")
    corrected = Particulars(item="Roof gauge", customer="Another name")
    with pytest.raises(InputError, match="the reason for the amendment"):
        issue(records, after, corrected, issued_by="A", replaces=old.number)
    new = issue(records, after, corrected, issued_by="A", replaces=old.number, reason="A misprint.")
    cover, dcc = Pdf(new.pdf).pages[0], Dcc(new.dcc)
    assert f"replaces certificate {old.number}" in cover
    assert "Reason: A misprint. Changed: the customer's name." in cover
    assert dcc.one("//dcc:replacedUniqueIdentifier") == old.number
    schema.assertValid(dcc.root)
    assert [each.replaced_by for each in issued(records, after)] == [new.number, ""]
    assert fetch(records, old.number).pdf == old.pdf
    with pytest.raises(InputError, match=f"Amend {new.number} instead"):
        issue(records, after, issued_by="A", replaces=old.number, reason="Again")


def test_an_amendment_may_rest_on_a_new_session(records, before, after):
    old = issue(records, before, issued_by="A")
    new = issue(records, after, issued_by="A", replaces=old.number, reason="Measured again.")
    assert f"the results, which were those of session {before}" in Dcc(new.dcc).text
    assert issued(records, before)[0].replaced_by == new.number


def test_results_before_and_after_adjustment(records, before, after, schema):
    files = issue(records, after, Particulars(before=before[-6:]), issued_by="A")
    pdf, dcc = Pdf(files.pdf), Dcc(files.dcc)
    for stage, name in (("before", before), ("after", after)):
        session = records.load(name)
        top, row = session.result.points[-1].values, pdf.rows_under(f"n, {stage} adjustment")[1]
        assert_stated(row[3], row[4], top["error_g"], top["U_g"])
        assert session.seal in pdf.text
    assert list(dict.fromkeys(dcc.all("//dcc:status"))) == ["beforeAdjustment", "afterAdjustment"]
    assert pdf.text.count("Correction and its uncertainty") == 1
    schema.assertValid(dcc.root)
    assert [each.number for each in resting_on(records, [before])] == [files.number]
    assert resting_on(records, ["another"]) == []


def test_particulars_that_contradict_the_sessions_are_refused(records, before, after):
    other = calibrate("increments", records=records).name
    for session, particulars, fault in (
        (before, Particulars(before=after), "it began after"),
        (after, Particulars(before=after), "the session being certified"),
        (other, Particulars(before=before), "its procedure is static"),
        (after, Particulars(received=date(2999, 1, 1)), "cannot have been received"),
    ):
        with pytest.raises(InputError, match=fault):
            draft(records, session, particulars)
    change(records, f"UPDATE sessions SET gauge_serial = '7' WHERE session = '{before}'")
    with pytest.raises(InputError, match="another gauge"):
        draft(records, after, Particulars(before=before))


@pytest.mark.parametrize(
    ("statement", "problem"),
    [
        ("UPDATE certificates SET pdf = x'00'", "its files were changed"),
        ("UPDATE certificates SET issued_by = 'B'", "its files were changed"),
        ("UPDATE sessions SET seal = ''", "no longer has the seal"),
        ("DELETE FROM certificates", "no. 1 of the simulated series is missing"),
        ("DELETE FROM certificate_series", "series of certificates ends was changed"),
    ],
)
def test_changes_to_the_stored_certificates_are_found(records, before, after, statement, problem):
    number = issue(records, before, issued_by="A").number
    change(records, statement)
    assert problem in verify_certificates(records)[0]
    with pytest.raises(StorageError):
        fetch(records, number) if "UPDATE" in statement else issue(records, after, issued_by="A")


def test_the_stored_format_stays_as_it_is(records, after):
    """Databases in use depend on this hash, and on these particulars being understood."""
    issue(records, after, issued_by="Ä")
    with records.database.reading() as connection:
        row = dict(connection.execute(text("SELECT * FROM certificates")).mappings().one())
    link = row.pop("hash")
    del row["replaces_hash"]
    values = [hashlib.sha256(v).hexdigest() if isinstance(v, bytes) else v for v in row.values()]
    encoded = json.dumps(["", *values], separators=(",", ":")).encode()
    assert link == hashlib.sha256(encoded).hexdigest()
    stored = (
        '{"customer":"C","customer_address":"A","item":"","order":"","place":"","before":"",'
        '"received":"2026-01-02","laboratory":{"name":"L"},"tolerance":{"limit":5.0,'
        '"rule":"guard-band","unit":"g","guard_factor":1.0,"specification":""}}'
    )
    assert Particulars.model_validate_json(stored).tolerance.limit == 5
