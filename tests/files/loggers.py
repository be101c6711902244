"""Calibrations that change nothing, or little, for tests of how a logger's file is read."""

from pathlib import Path

from labctl.field.correcting import correct_file
from labctl.results import Correction

SAMPLES = Path(__file__).with_name("samples")
EXACT = ((0, 0), (0, 0))
UNCHANGED = Correction(
    kind="amount", coefficients=(0, 1), covariance=EXACT, low=0, high=2000, resolution=0.01
)
BUCKET = Correction(
    kind="tips", coefficients=(0.2, 1e-4), covariance=EXACT, low=10, high=200, resolution=0.2
)
FOR_KIND = {"intensity": UNCHANGED.model_copy(update={"kind": "intensity"}), "tips": BUCKET}


def corrected(content, column, kind="amount", correction=None, **options):
    """Corrects a file, or this text, into out.txt in the working folder."""
    if not isinstance(content, Path):
        Path("in.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        content = Path("in.txt")
    correction = correction or FOR_KIND.get(kind, UNCHANGED)
    return correct_file(content, column, kind, correction, "out.txt", **options)
