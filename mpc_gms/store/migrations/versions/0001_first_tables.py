"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

APPEND_ONLY = ("document", "plant_version", "forecast", "plan", "decision", "audit")


def upgrade() -> None:
    _create_plants()
    _create_news()
    _create_plans()
    _create_access()
    _refuse_changes()


def _create_plants() -> None:
    _table(
        "store",
        sa.Column("id", sa.Integer, nullable=False, autoincrement=False),
        _required("simulated", sa.Boolean),
        _required("checked_at", sa.DateTime(timezone=True)),
    )
    _table("document", _required("digest"), _required("body", sa.LargeBinary), key="digest")
    _table(
        "plant",
        _required("name"),
        _reference("plant", "definition", "document.digest"),
        sa.Column("source", sa.String),
        _reference("plant", "forecast", "document.digest", nullable=True),
        _required("news", sa.Integer),
        key="name",
    )
    _entries(
        "plant_version",
        _reference("plant_version", "definition", "document.digest"),
        sa.Column("source", sa.String),
    )
    op.create_index("plant_versions_in_order", "plant_version", ["plant", "id"])


def _create_news() -> None:
    _entries(
        "forecast",
        _required("author"),
        _required("source"),
        _required("weeks", sa.Integer),
        _reference("forecast", "forecast", "document.digest"),
    )
    op.create_index("forecasts_in_order", "forecast", ["plant", "id"])
    _entries(
        "forced_outage",
        _required("author"),
        _required("unit"),
        _required("first_week"),
        _required("last_week"),
        _required("weeks", sa.Integer),
        sa.Column("derate_mw", sa.Float),
        _required("reason"),
        sa.Column("listed_weeks", sa.Integer),
        _required("withdrawn", sa.Boolean),
    )
    op.create_index("forced_outages_by_end", "forced_outage", ["plant", "last_week"])
    _entries("override", _required("body"), _required("forced", sa.Boolean), _required("status"))
    op.create_index("overrides_by_status", "override", ["plant", "status"])


def _create_plans() -> None:
    _entries(
        "plan",
        _required("week"),
        _required("news", sa.Integer),
        _required("summary"),
        *(_reference("plan", name, "document.digest") for name in ("plan", "memory", "inputs")),
    )
    op.create_index("plans_in_order", "plan", ["plant", "id"])
    _entries(
        "decision",
        _reference("decision", "plan_id", "plan.id", sa.Integer),
        _required("week"),
        _required("kind"),
        _required("body"),
    )
    op.create_index("decisions_in_order", "decision", ["plant", "id"])
    first = sa.text("kind <> 'amendment'")
    op.create_index(
        "one_decision_a_week",
        "decision",
        ["plant", "week"],
        unique=True,
        sqlite_where=first,
        postgresql_where=first,
    )


def _create_access() -> None:
    _table(
        "audit",
        _required("id", sa.Integer),
        _reference("audit", "plant", "plant.name", nullable=True),
        _required("at", sa.DateTime(timezone=True)),
        *map(_required, ("author", "action", "summary", "detail")),
        sa.Column("idempotency_key", sa.String),
        sa.Column("request_digest", sa.String),
    )
    op.create_index("audit_in_order", "audit", ["plant", "id"])
    op.create_index("one_write_a_key", "audit", ["plant", "author", "idempotency_key"], unique=True)
    _table(
        "token",
        _required("id", sa.Integer),
        *map(_required, ("name", "role", "digest")),
        _required("created_at", sa.DateTime(timezone=True)),
        sa.Column("revoked_at", sa.DateTime(timezone=True)),
    )
    op.create_index("tokens_by_digest", "token", ["digest"], unique=True)


def _refuse_changes() -> None:
    if op.get_bind().dialect.name == "sqlite":
        for table in APPEND_ONLY:
            for change in ("update", "delete"):
                op.execute(
                    f'CREATE TRIGGER {table}_refuses_{change} BEFORE {change} ON "{table}" '
                    f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
                )
        return
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$"
    )
    for table in APPEND_ONLY:
        op.execute(
            f"CREATE TRIGGER {table}_refuses_change BEFORE UPDATE OR DELETE OR TRUNCATE "
            f'ON "{table}" EXECUTE FUNCTION refuse_change()'
        )


def _table(name: str, *columns: sa.Column[Any], key: str = "id") -> None:
    op.create_table(name, *columns, sa.PrimaryKeyConstraint(key, name=f"pk_{name}"))


def _entries(name: str, *columns: sa.Column[Any]) -> None:
    """A table of numbered, dated rows that each belong to a plant."""
    plant = _reference(name, "plant", "plant.name")
    at = _required("at", sa.DateTime(timezone=True))
    _table(name, _required("id", sa.Integer), plant, at, *columns)


def _required(name: str, kind: Any = sa.String) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _reference(
    table: str, name: str, target: str, kind: Any = sa.String, nullable: bool = False
) -> sa.Column[Any]:
    key = sa.ForeignKey(target, name=f"fk_{table}_{name}")
    return sa.Column(name, kind, key, nullable=nullable)
