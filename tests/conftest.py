import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's files, which are never copied into this project."""
    folder = os.environ.get("LABCTL_REFERENCE_DATA")
    if not folder:
        pytest.skip("LABCTL_REFERENCE_DATA is not set")
    return Path(folder).resolve()
