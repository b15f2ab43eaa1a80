"""Work orders, meter readings, and the days of forced outages.

A plant's `orders` stays null until a controller opens it and stores the orders that its plans
imply. That takes the model's code, which a migration must not depend on.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("plant", sa.Column("orders", sa.Integer))
    # Alembic adds no reference to an SQLite table, though SQLite itself does.
    op.execute(
        "ALTER TABLE plant ADD COLUMN readings VARCHAR "
        "CONSTRAINT fk_plant_readings REFERENCES document (digest)"
    )
    for name in ("first_day", "last_day"):
        op.add_column("forced_outage", sa.Column(name, sa.Date))
    op.add_column("forced_outage", sa.Column("listed_days", sa.String))
    plant = sa.ForeignKey("plant.name", name="fk_work_order_plant")
    op.create_table(
        "work_order",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("plant", sa.String, plant, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        *(sa.Column(name, sa.String, nullable=False) for name in ("order_id", "task", "unit")),
        sa.Column("state", sa.String, nullable=False),
        sa.Column("first_day", sa.Date),
        sa.Column("last_day", sa.Date),
        sa.Column("archived", sa.Boolean, nullable=False),
        sa.Column("body", sa.String, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_work_order"),
    )
    op.create_index("work_orders_in_order", "work_order", ["plant", "id"])
    op.create_index("versions_of_an_order", "work_order", ["plant", "order_id", "id"])
    if op.get_bind().dialect.name != "sqlite":
        op.execute(
            "CREATE TRIGGER work_order_refuses_change BEFORE UPDATE OR DELETE OR TRUNCATE "
            "ON work_order EXECUTE FUNCTION refuse_change()"
        )
        return
    for change in ("update", "delete"):
        op.execute(
            f"CREATE TRIGGER work_order_refuses_{change} BEFORE {change} ON work_order "
            "BEGIN SELECT RAISE(ABORT, 'work_order is append-only'); END"
        )
