"""Issued certificates and the series that number them."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "certificate_series",
        sa.Column("series", sa.Text, primary_key=True),
        sa.Column("serial", sa.Integer, nullable=False),
        sa.Column("hash", sa.Text, nullable=False),
    )
    op.create_table(
        "certificates",
        sa.Column("number", sa.Text, primary_key=True),
        sa.Column("series", sa.Text, nullable=False),
        sa.Column("serial", sa.Integer, nullable=False),
        sa.Column("session", sa.Text, sa.ForeignKey("sessions.session"), nullable=False),
        sa.Column("seal", sa.Text, nullable=False),
        sa.Column("before_session", sa.Text, sa.ForeignKey("sessions.session")),
        sa.Column("before_seal", sa.Text),
        sa.Column("issued", sa.Text, nullable=False),
        sa.Column("issued_by", sa.Text, nullable=False),
        sa.Column("replaces", sa.Text),
        sa.Column("reason", sa.Text),
        sa.Column("particulars", sa.Text, nullable=False),
        sa.Column("hash", sa.Text, nullable=False),
        sa.Column("pdf", sa.LargeBinary, nullable=False),
        sa.Column("dcc", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("series", "serial"),
    )
