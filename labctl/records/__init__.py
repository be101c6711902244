"""The laboratory's database: the journals, and the plain tables that are derived from them."""

# Imported for its tables, so that a backup of a server has them too.
from labctl.records import accounts_schema  # noqa: F401
from labctl.records.records import Records, Session

__all__ = ["Records", "Session"]
