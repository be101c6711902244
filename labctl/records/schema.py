"""The database schema: every table. Any change here needs a migration."""

from sqlalchemy import (
    Boolean,
    Column,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
)

from labctl.records.dialects import AnyText as Text

metadata = MetaData()

sessions = Table(
    "sessions",
    metadata,
    Column("session", Text, primary_key=True),
    Column("procedure", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("started", Text, nullable=False),
    Column("bench", Text, nullable=False),
    Column("gauge_model", Text, nullable=False),
    Column("gauge_serial", Text, nullable=False),
    Column("customer", Text, nullable=False),
    Column("operator", Text, nullable=False),
    # The journal's length and last hash, by which entries cut off its end are missed.
    Column("entries", Integer, nullable=False),
    Column("seal", Text, nullable=False),
)

# At most one row, which a run writes as it begins. Without it, the sessions' own times decide.
last_session = Table("last_session", metadata, Column("session", Text, primary_key=True))

journal = Table(
    "journal",
    metadata,
    Column("session", ForeignKey("sessions.session"), primary_key=True),
    Column("entry", Integer, primary_key=True),
    Column("time_s", Float, nullable=False),
    Column("kind", Text, nullable=False),
    Column("channel", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
    Column("hash", LargeBinary, nullable=False),
    sqlite_with_rowid=False,
)

readings = Table(
    "readings",
    metadata,
    Column("session", ForeignKey("sessions.session"), primary_key=True),
    Column("entry", Integer, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("time_s", Float, nullable=False),
    Column("kind", Text, nullable=False),
    Column("step", Text, nullable=False),
    Column("kept", Boolean, nullable=False),
    Column("number", Float),
    Column("text", Text),
)

results = Table(
    "results",
    metadata,
    Column("session", ForeignKey("sessions.session"), primary_key=True),
    Column("point", Integer, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("number", Float),
    Column("text", Text),
)


# The last serial number and hash of each chain, by which certificates cut off its end are missed.
# A series has one chain, and one more for each bench that numbered its own before it joined.
series = Table(
    "certificate_series",
    metadata,
    Column("series", Text, primary_key=True),
    Column("serial", Integer, nullable=False),
    Column("hash", Text, primary_key=True),
)

# Benches on their own may have given one number twice, so a number alone is no key.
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
    Column("replaces_hash", Text),
    Column("reason", Text),
    Column("particulars", Text, nullable=False),
    Column("hash", Text, primary_key=True),
    Column("pdf", LargeBinary, nullable=False),
    Column("dcc", LargeBinary, nullable=False),
    Index("certificates_by_serial", "series", "serial", "hash"),
    Index("certificates_by_session", "session"),
    Index("certificates_by_before", "before_session"),
    Index("certificates_by_replaced", "replaces_hash", "number"),
)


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


# At most one row, in a bench's database: its laboratory's URL, and what the last sync saw there.
laboratory = Table(
    "laboratory",
    metadata,
    Column("server", Text, primary_key=True),
    Column("synced", Text),
    Column("last_certificates", Text, nullable=False),
)
