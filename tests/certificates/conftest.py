import shutil
from functools import cache

import pytest
from lxml import etree

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import EVERY_KIND_OF_STEP, SHORT_STATIC
from labctl.records import Records
from tests.certificates.reading import JOB


@pytest.fixture(scope="package")
def run_of():
    """Each procedure's short run, made once."""

    @cache
    def run(procedure):
        scenario = {"gauge": {"gain_error": 2e-3}}
        return calibrate(procedure, EVERY_KIND_OF_STEP[procedure], scenario, job=JOB)

    return run


@pytest.fixture(scope="package")
def _adjusted(tmp_path_factory):
    path = tmp_path_factory.mktemp("adjusted") / "labctl.db"
    with Records(path) as records:
        runs = [
            calibrate("static", SHORT_STATIC, {"gauge": gauge}, job=JOB, records=records)
            for gauge in ({"gain_error": 2e-3}, {})
        ]
    return path, [run.name for run in runs]


@pytest.fixture
def records(_adjusted, here):
    """./labctl.db, with a session before an adjustment and one after it."""
    shutil.copy(_adjusted[0], here)
    with Records(here / "labctl.db") as opened:
        yield opened


@pytest.fixture
def before(_adjusted):
    return _adjusted[1][0]


@pytest.fixture
def after(_adjusted):
    return _adjusted[1][1]


@pytest.fixture
def blank_plots(mocker):
    """Drawing takes most of the time, and tests of the bookkeeping do not look at it."""
    svg = b'<svg xmlns="http://www.w3.org/2000/svg" width="20" height="1"/>'
    mocker.patch("labctl.certificates.pdf.artwork.plot", return_value=svg)


@pytest.fixture(scope="package")
def schema(reference_data):
    folder = reference_data / "dcc-schema"

    class Offline(etree.Resolver):
        def resolve(self, url, _, context):
            return self.resolve_filename(str(folder / url.rpartition("/")[2]), context)

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Offline())
    return etree.XMLSchema(etree.fromstring((folder / "dcc.xsd").read_bytes(), parser))
