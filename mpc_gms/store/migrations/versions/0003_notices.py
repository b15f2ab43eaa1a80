"""Notices, sessions, layouts, withdrawn forecasts, rewinds, and tokens limited to units."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("token", sa.Column("units", sa.String))
    op.create_table(
        "forecast_withdrawal",
        *_entry("forecast_withdrawal"),
        sa.Column("author", sa.String, nullable=False),
        _reference("forecast_withdrawal", "forecast_id", sa.Integer(), "forecast.id"),
    )
    op.create_table(
        "notice",
        *_entry("notice"),
        *(sa.Column(name, sa.String, nullable=False) for name in ("kind", "subject", "body")),
    )
    op.create_table(
        "recipient",
        sa.Column("name", sa.String, nullable=False),
        sa.Column("last_notice", sa.Integer, nullable=False),
        sa.Column("sending_since", sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("name", name="pk_recipient"),
    )
    op.create_table(
        "layout",
        _reference("layout", "plant", sa.String(), "plant.name"),
        *(sa.Column(name, sa.String, nullable=False) for name in ("digest", "options")),
        sa.PrimaryKeyConstraint("plant", "digest", name="pk_layout"),
    )
    op.create_table(
        "session",
        *(sa.Column(name, sa.String, nullable=False) for name in ("digest", "token", "form_key")),
        sa.Column("opened_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("digest", name="pk_session"),
    )
    _allow_rewinds()


def _allow_rewinds() -> None:
    plans = (sa.Column(name, sa.Integer, nullable=False) for name in ("first_plan", "last_plan"))
    op.create_table("rewind", *_entry("rewind"), *plans)
    op.add_column("decision", sa.Column("rewinds", sa.Integer, nullable=False, server_default="0"))
    op.drop_index("one_decision_a_week", "decision")
    first = sa.text("kind <> 'amendment'")
    op.create_index(
        "one_decision_a_week",
        "decision",
        ["plant", "rewinds", "week"],
        unique=True,
        sqlite_where=first,
        postgresql_where=first,
    )


def _entry(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("id", sa.Integer, nullable=False),
        _reference(table, "plant", sa.String(), "plant.name"),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
    ]


def _reference(
    table: str, column: str, kind: sa.String | sa.Integer, target: str
) -> sa.schema.SchemaItem:
    key = sa.ForeignKey(target, name=f"fk_{table}_{column}")
    return sa.Column(column, kind, key, nullable=False)
