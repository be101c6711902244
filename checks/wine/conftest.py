import shutil

import pytest

from checks.wine import wine


@pytest.fixture
def folder(request):
    """An empty working folder on drive C, with spaces and accents in its name."""
    path = wine.DRIVE_C / "Calibrações de João" / request.node.name
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    return path
