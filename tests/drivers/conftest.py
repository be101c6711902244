import pytest

from tests.drivers.scripted import DELIVERIES


@pytest.fixture(params=DELIVERIES)
def delivery(request):
    return request.param
