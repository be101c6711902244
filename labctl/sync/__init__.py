"""Synchronises a bench with its laboratory's server.

Sessions and certificates are uploaded, and the equipment register is downloaded.
"""

from labctl.sync.syncing import certifying, sync, sync_after_session

__all__ = ["certifying", "sync", "sync_after_session"]
