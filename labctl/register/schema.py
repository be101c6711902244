"""The register's table. Any change here needs a migration."""

from sqlalchemy import Column, Integer, Table, Text

from labctl.records.schema import metadata

# Rows are only added. An item's last row is how it stands; `content` is the whole item as JSON.
equipment = Table(
    "equipment",
    metadata,
    Column("revision", Integer, primary_key=True),
    Column("id", Text, nullable=False),
    Column("content", Text, nullable=False),
    Column("changed", Text, nullable=False),
    Column("changed_by", Text, nullable=False),
    Column("reason", Text, nullable=False),
)
