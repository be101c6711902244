"""From a session to its certificate, and every way round the review."""

from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.accounts import managing, reviews
from labctl.accounts.reviews import State, take_step
from labctl.certificates import Particulars, issue, issued
from labctl.errors import InputError, StorageError
from labctl.framework.setup import Job
from labctl.records import Records, schema
from labctl.records.accounts_schema import audit
from tests.accounts.staff import FOR_A_CUSTOMER, employ, labctl_as, on_sqlite
from tests.certificates.reading import Pdf
from tests.commands import labctl

PARTICULARS = Particulars(customer="Hill Farm", customer_address="1 Hill Road")


def issuing(login, *options, **secrets):
    arguments = ("certificate", "last", "--issue", login, *FOR_A_CUSTOMER, "--json", *options)
    return labctl_as(login, *arguments, **secrets)


def test_sent_returned_approved_and_issued(db, stored, staff, here):
    def review(login, step, *options):
        return labctl_as(login, "review", step, "last", *options, "--db", db)

    def states():
        return [
            row["state"] for row in labctl("review", "list", "--db", db, "--json").json["reviews"]
        ]

    assert states() == ["not sent"]
    assert "has not been sent" in review("sig", "approve").refusal()
    assert review("tom", "send").code == 0
    assert "role signatory" in review("tom", "approve").refusal()
    assert "why it is returned" in review("sig", "return", "--remark", " ").refusal()
    assert review("sig", "return", "--remark", "Which weights?").code == 0
    assert states() == ["returned"]
    assert "was returned" in issuing("sig", "--db", db).refusal()
    assert review("tom", "send", "--remark", "Set F1").code == 0
    assert review("sig", "approve").code == 0

    assert "is wrong" in issuing("sig", "--db", db, password="a guess").refusal()
    assert "role signatory" in issuing("tom", "--db", db).refusal()
    assert (
        "LABCTL_PASSWORD" in labctl("certificate", "last", "--issue", "sig", "--db", db).refusal()
    )
    made = issuing("sig", "--db", db).json
    assert made["number"].endswith("-0001")
    assert "Sigrid Müller" in Pdf((here / made["pdf"]).read_bytes()).text
    assert states() == []
    assert "certificate rests" in review("sig", "return", "--remark", "Oh").refusal()

    entries = labctl("audit", stored, "--db", db, "--json").json["entries"]
    assert [f"{entry['login']} {entry['action']}" for entry in entries] == [
        *("tom sent", "sig returned", "tom sent", "sig approved", "sig issued")
    ]
    assert labctl("verify", "--db", db).code == 0


def test_no_one_approves_what_they_sent_or_resumed_until_that_is_allowed(records, stored, staff):
    take_step(records, staff["sig"], [stored], State.sent)
    reviews.note_resumed(records, staff["ada"], [stored])
    for login in ("sig", "ada"):
        with pytest.raises(InputError, match="another must approve"):
            take_step(records, staff[login], [stored], State.approved)
    with pytest.raises(InputError, match="role administrator"):
        reviews.allow_own_approval(records, staff["sig"], True)
    reviews.allow_own_approval(records, staff["ada"], True)
    take_step(records, staff["sig"], [stored], State.approved)
    assert reviews.history(records, stored)[-1].remark == "Own work."


def test_the_operator_cannot_approve_and_both_sessions_of_an_adjustment_need_it(session):
    with Records("labctl.db") as records:
        job = Job(operator="S. Muller")
        after = calibrate(plan=SHORT_STATIC, job=job, records=records).name
        staff = employ(records)
        take_step(records, staff["tom"], [session, after], State.sent)
        with pytest.raises(InputError, match="another must approve"):
            take_step(records, staff["sig"], [session, after], State.approved)
        take_step(records, staff["ada"], [after], State.approved)
    assert f"approval of session {session}" in issuing("sig", "--before", session).refusal()


@on_sqlite
def test_python_issues_only_what_is_approved_and_in_a_signatorys_name(db, records, stored, staff):
    with pytest.raises(InputError, match="has not been sent"):
        issue(records, stored, PARTICULARS, issued_by="Sigrid Müller")
    take_step(records, staff["tom"], [stored], State.sent)
    take_step(records, staff["sig"], [stored], State.approved)
    with pytest.raises(InputError, match="role signatory"):
        issue(records, stored, PARTICULARS, issued_by="Tom Okafor")
    assert issue(records, stored, PARTICULARS, issued_by="Sigrid Müller").number.endswith("-0001")
    last = labctl("audit", "--last", 1, "--db", db, "--json")
    assert [(e["name"], e["login"]) for e in last.json["entries"]] == [("Sigrid Müller", "")]


@on_sqlite
def test_a_damaged_journal_or_a_disabled_signatory_gets_no_approval(records, stored, staff):
    take_step(records, staff["tom"], [stored], State.sent)
    managing.set_disabled(records, staff["ada"], "sig", True)
    with pytest.raises(InputError, match="disabled"):
        take_step(records, staff["sig"], [stored], State.approved)
    with records.database.writing() as connection:
        connection.execute(schema.journal.delete().where(schema.journal.c.entry == 20))
    with pytest.raises(InputError, match="cannot be approved"):
        take_step(records, staff["ada"], [stored], State.approved)


def test_a_bench_without_accounts_is_no_way_round_the_review(session, laboratory, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", urlsplit(laboratory).password)
    with Records(laboratory) as server:
        employ(server)
        assert labctl("sync", laboratory).code == 0
        assert "is wrong" in issuing("Anyone").refusal()
        assert "has not been sent" in issuing("sig").refusal()

        labctl("sync", "--leave")
        assert issuing("Anyone").code == 0
        (problem,) = labctl("sync", laboratory, "--json").json["problems"]
        assert "without the laboratory's review" in problem
        assert issued(server) == []

        assert labctl_as("tom", "review", "send", "last").code == 0
        assert labctl_as("sig", "review", "approve", "last").code == 0
        assert labctl("sync").code == 0
        assert [each.issued_by for each in issued(server)] == ["Anyone"]


@on_sqlite
def test_a_return_rewritten_as_an_approval_gives_no_certificate(records, stored, staff):
    take_step(records, staff["tom"], [stored], State.sent)
    take_step(records, staff["sig"], [stored], State.returned, "No")
    with records.database.writing() as connection:
        connection.execute(audit.update().where(audit.c.remark == "No").values(action="approved"))
    with pytest.raises(StorageError, match="was changed"):
        issue(records, stored, PARTICULARS, issued_by="Sigrid Müller")


def test_certificates_from_before_the_accounts_go_up_as_they_are(session, laboratory, mocker):
    assert issuing("Anyone").code == 0
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    mocker.patch("labctl.accounts.trail.datetime", **{"now.return_value": tomorrow})
    with Records(laboratory) as server:
        employ(server)
        assert labctl("sync", laboratory).code == 0
        assert [each.issued_by for each in issued(server)] == ["Anyone"]
    assert "Anyone (no login)" in labctl("audit", "taken", "--db", laboratory).out
