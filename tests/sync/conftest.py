import shutil
from contextlib import ExitStack

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.copies import copy_session
from benchmarks.harness.plans import SHORT_STATIC
from labctl.certificates.files import Files
from labctl.journal.events import Taken
from labctl.records import Records
from tests.certificates.reading import JOB


@pytest.fixture(scope="package")
def template(server):
    return calibrate(plan=SHORT_STATIC, job=JOB, records=Records(None)).session


@pytest.fixture(scope="package")
def _empty(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "labctl.db"
    with Records(path) as records, records.database.writing():
        return path


@pytest.fixture
def new_bench(here, template, _empty):
    """Makes NAME.db, with so many complete sessions."""
    with ExitStack() as stack:

        def make(name, sessions=1):
            records = stack.enter_context(Records(shutil.copy(_empty, f"{name}.db")))
            for _ in range(sessions):
                copy_session(template, records)
            return records

        yield make


@pytest.fixture
def desk(laboratory):
    with Records(laboratory) as records:
        yield records


@pytest.fixture
def unfinished(new_bench):
    def stop(event, inbox, _):
        if isinstance(event, Taken):
            inbox.stop("Lunch.")

    return calibrate(plan=SHORT_STATIC, records=new_bench("a", 0), interfere=stop)


@pytest.fixture
def plain_files(mocker):
    """Typesetting takes most of the time, and tests of numbering do not look at the pages."""

    def files(prepared, *_, **__):
        number, session = prepared.content.number, prepared.content.main.session
        return Files(prepared.stem, f"{number} {session}".encode(), b"<dcc/>", number)

    mocker.patch("labctl.certificates.issuing.Prepared.files", files)
