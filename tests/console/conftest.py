import pytest

from tests.console.consoles import client_of, station_here, write_plans


@pytest.fixture
def station(here):
    write_plans(here)
    with station_here() as station:
        yield station


@pytest.fixture
def client(station):
    return client_of(station)
