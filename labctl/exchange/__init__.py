"""Export and import of sessions: bundles, workbooks and CSV tables."""

from labctl.exchange.exporting import export_session
from labctl.exchange.importing import import_bundle

__all__ = ["export_session", "import_bundle"]
