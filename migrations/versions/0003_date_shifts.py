"""A secret date shift for each user, and a note of which calls a clinic has."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    # The earlier shift followed from the user's id, which researchers see, so everyone gets a new one.
    op.add_column("users", sa.Column("date_shift_days", sa.Integer(), nullable=False, server_default="1"))
    connection = op.get_bind()
    for user_id in connection.scalars(sa.text("SELECT id FROM users")).all():
        connection.execute(
            sa.text("UPDATE users SET date_shift_days = :days WHERE id = :id"),
            {"days": 1 + secrets.randbelow(365), "id": user_id},
        )
    for table in ("calls", "cut_offs"):
        op.add_column(table, sa.Column("uploaded", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_index("ix_cut_offs_user_id_until", "cut_offs", ["user_id", "until"])
