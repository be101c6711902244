"""Computes a fingerprint of this installation, which tells apart builds of the same version."""

import hashlib
import platform
import sys
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("labctl", "drivers", "procedures")
_NUMERICS = ("numpy", "scipy", "GTC")


@cache
def installation() -> str:
    """A digest of the source, the numerical libraries and the machine."""
    facts = [platform.node(), platform.machine(), sys.version, *map(version, _NUMERICS)]
    digest = hashlib.sha256("\n".join(facts).encode())
    for package in _PACKAGES:
        spec = find_spec(package)
        assert spec is not None and spec.origin is not None
        for path in sorted(Path(spec.origin).parent.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
