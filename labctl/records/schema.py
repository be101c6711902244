"""The tables of a session. Any change here needs a migration."""

from sqlalchemy import (
    Boolean,
    Column,
    Float,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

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
