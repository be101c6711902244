"""Which session was made last, whatever the clock said."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table("last_session", sa.Column("session", sa.Text, primary_key=True))
