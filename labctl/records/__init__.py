"""The laboratory's database: journals, and the plain tables that are drawn from them."""

from labctl.records.records import Records, Session

__all__ = ["Records", "Session"]
