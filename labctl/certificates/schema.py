"""The tables of issued certificates. Any change here needs a migration."""

from sqlalchemy import Column, ForeignKey, Integer, LargeBinary, Table, Text, UniqueConstraint

from labctl.records.schema import metadata

# The last serial number and hash of each series, by which certificates cut off its end are missed.
series = Table(
    "certificate_series",
    metadata,
    Column("series", Text, primary_key=True),
    Column("serial", Integer, nullable=False),
    Column("hash", Text, nullable=False),
)

certificates = Table(
    "certificates",
    metadata,
    Column("number", Text, primary_key=True),
    Column("series", Text, nullable=False),
    Column("serial", Integer, nullable=False),
    Column("session", ForeignKey("sessions.session"), nullable=False),
    Column("seal", Text, nullable=False),
    Column("before_session", ForeignKey("sessions.session")),
    Column("before_seal", Text),
    Column("issued", Text, nullable=False),
    Column("issued_by", Text, nullable=False),
    Column("replaces", Text),
    Column("reason", Text),
    Column("particulars", Text, nullable=False),
    Column("hash", Text, nullable=False),
    Column("pdf", LargeBinary, nullable=False),
    Column("dcc", LargeBinary, nullable=False),
    UniqueConstraint("series", "serial"),
)
