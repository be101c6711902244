"""`labctl certificate`, `certificates`, `verify --pdf` and the demo's ending."""

from pathlib import Path

import pytest
from pypdf import PdfWriter

from tests.certificates.reading import Dcc, Pdf
from tests.commands import labctl

pytestmark = pytest.mark.usefixtures("records", "blank_plots")


def certificate(session, *options):
    outcome = labctl("certificate", session, "--out", "out", "--json", *options)
    assert outcome.code == 0, outcome.err
    return outcome.json


def test_from_draft_to_amendment(after):
    drafted = certificate(after, "--item", "Roof", "--tolerance", "±5 g", "--rule", "simple")
    assert (drafted["number"], drafted["missing"]) == (None, [])
    assert "T = 5 g" in Pdf(Path(drafted["pdf"]).read_bytes()).text

    first = certificate(
        after, "--issue", "A", "--item", "Roof", "--tolerance", "5", "--rule", "simple"
    )
    stored = Path(first["pdf"]).read_bytes()
    Path(first["pdf"]).unlink()
    assert Path(certificate(after)["pdf"]).read_bytes() == stored

    amending = ("--amend", first["number"], "--reason", "Not agreed.", "--tolerance", "none")
    second = certificate(after, "--issue", "B", *amending)
    dcc = Dcc(Path(second["dcc"]).read_bytes())
    assert "Roof" in dcc.text
    assert dcc.all("//dcc:conformity") == []
    assert certificate(after)["number"] == second["number"]
    assert certificate(after, "--number", first["number"])["pdf"] == first["pdf"]

    listed = labctl("certificates", "--json").json["certificates"]
    assert [each["replaced_by"] for each in listed] == [second["number"], None]
    assert second["number"] in labctl("certificates").out
    checked = labctl("verify", "--pdf", first["pdf"])
    assert checked.code == 0
    assert f"replaced by {second['number']}" in checked.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--tolerance", "5"], "needs the agreed decision rule"),
        (["--rule", "simple"], "needs a --tolerance"),
        (["--tolerance", "1,5 g", "--rule", "simple"], "with a decimal point"),
        (["--tolerance", "0", "--rule", "simple"], "greater than 0"),
        (["--tolerance", "5", "--rule", "simple", "--guard-factor", "2"], "has no guard band"),
        (["--customer", "x" * 501], "at most 500"),
        (["--reason", "Because"], "belongs to an amendment"),
        (["--amend", "N-1"], "no certificate 'N-1'"),
        (["--number", "N-1"], "no certificate 'N-1'"),
        (["--number", "N-1", "--issue", "A"], "never changes"),
        (["--issue", ""], "named person"),
        (["--issue", "A", "--out", "labctl.db"], "cannot be used as a folder"),
    ],
)
def test_refusals_take_no_number(after, options, message):
    assert message in labctl("certificate", after, *options).refusal()
    assert labctl("certificates", "--json").json == {"certificates": []}


def test_verify_accepts_only_the_stored_bytes(records, before, after):
    made, drafted = certificate(after, "--issue", "A"), certificate(before)
    for path in (made["pdf"], made["dcc"]):
        verdict = labctl("verify", "--pdf", path, "--json").json
        assert (verdict["intact"], verdict["certificate"]) == (True, made["number"])

    shortened = PdfWriter(clone_from=made["pdf"])
    del shortened.pages[1]
    shortened.write("shortened.pdf")
    Path("cut.pdf").write_bytes(Path(made["pdf"]).read_bytes()[:5000])
    for arguments, problem in (
        (["--pdf", "shortened.pdf"], f"not the stored certificate {made['number']}"),
        (["--pdf", "cut.pdf"], "not a certificate that this database holds"),
        (["--pdf", drafted["pdf"]], f"cannot be checked; its seal is that of session {before}"),
        (["--pdf", made["pdf"], before], f"not of {before}"),
    ):
        outcome = labctl("verify", *arguments)
        assert outcome.code == 1
        assert problem in outcome.out

    with records.database.writing() as connection:
        connection.exec_driver_sql("UPDATE readings SET number = number + 1")
    assert labctl("verify", "--pdf", made["pdf"]).code == 1


def test_verify_covers_the_stored_certificates(records, after):
    certificate(after, "--issue", "A")
    assert labctl("verify").code == 0
    with records.database.writing() as connection:
        connection.exec_driver_sql("UPDATE certificates SET dcc = x'00'")
    assert labctl("verify").code == 1


def test_the_demo_ends_with_its_certificate():
    report = labctl("demo", "increments", "--json").json
    assert report["session"] in Pdf(Path(report["pdf"]).read_bytes()).text
    assert Dcc(Path(report["dcc"]).read_bytes()).one("//dcc:uniqueIdentifier").startswith("SIM-")
    assert labctl("verify", "--pdf", report["pdf"], "--db", "labctl-demo/labctl.db").code == 0
