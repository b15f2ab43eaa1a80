"""The store's tables. A change here needs a migration (docs/reference/store.md).

Weeks are held as text such as `2027-W05`, which sorts in order of time and reads well in SQL.
"""

from datetime import UTC, date, datetime

from sqlalchemy import Index, MetaData, text
from sqlmodel import Field, SQLModel

_NAMES = {"pk": "pk_%(table_name)s", "fk": "fk_%(table_name)s_%(column_0_name)s"}
_FIRST_OF_ITS_WEEK = text("kind <> 'amendment'")


def now() -> datetime:
    return datetime.now(UTC)


class Row(SQLModel):
    """The base of every table."""

    # Apart from SQLModel's global metadata, which belongs to whoever imports this library.
    metadata = MetaData(naming_convention=_NAMES)


class StoreRow(Row, table=True):
    """The one row that says which kind of time this store keeps."""

    __tablename__ = "store"
    id: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    simulated: bool
    checked_at: datetime = Field(default_factory=now)


class DocumentRow(Row, table=True):
    """Compressed JSON under its SHA-256, so that what does not change is stored once."""

    __tablename__ = "document"
    digest: str = Field(primary_key=True)
    body: bytes


class PlantRow(Row, table=True):
    """Where each plant stands. `news` is the last audit entry that calls for a new plan.

    `orders` is its last row in `work_order`; null for a plant of format 1 that awaits its orders.
    """

    __tablename__ = "plant"
    name: str = Field(primary_key=True)
    definition: str = Field(foreign_key="document.digest")
    source: str | None = None
    forecast: str | None = Field(default=None, foreign_key="document.digest")
    news: int = 0
    orders: int | None = None
    readings: str | None = Field(default=None, foreign_key="document.digest")


class _Entry(Row):
    id: int = Field(default=None, primary_key=True)
    plant: str = Field(foreign_key="plant.name")
    at: datetime = Field(default_factory=now)


class PlantVersionRow(_Entry, table=True):
    """One version of a plant."""

    __tablename__ = "plant_version"
    __table_args__ = (Index("plant_versions_in_order", "plant", "id"),)
    definition: str = Field(foreign_key="document.digest")
    source: str | None = None


class ForecastRow(_Entry, table=True):
    """A forecast that was sent."""

    __tablename__ = "forecast"
    __table_args__ = (Index("forecasts_in_order", "plant", "id"),)
    author: str
    source: str
    weeks: int
    forecast: str = Field(foreign_key="document.digest")


class ForecastWithdrawalRow(_Entry, table=True):
    """The withdrawal of a forecast."""

    __tablename__ = "forecast_withdrawal"
    author: str
    forecast_id: int = Field(foreign_key="forecast.id")


class ForcedOutageRow(_Entry, table=True):
    """Without days, it lasts its whole weeks. `listed_` is what an outage list last gave."""

    __tablename__ = "forced_outage"
    __table_args__ = (Index("forced_outages_by_end", "plant", "last_week"),)
    author: str
    unit: str
    first_week: str
    last_week: str
    weeks: int
    derate_mw: float | None = None
    reason: str = ""
    listed_weeks: int | None = None
    withdrawn: bool = False
    first_day: date | None = None
    last_day: date | None = None
    listed_days: str | None = None


class WorkOrderRow(_Entry, table=True):
    """One version of an order. The last of each `order_id` is in force."""

    __tablename__ = "work_order"
    __table_args__ = (
        Index("work_orders_in_order", "plant", "id"),
        Index("versions_of_an_order", "plant", "order_id", "id"),
    )
    order_id: str
    task: str
    unit: str
    state: str
    first_day: date | None = None
    last_day: date | None = None
    archived: bool
    body: str


class OverrideRow(_Entry, table=True):
    """An operator's override."""

    __tablename__ = "override"
    __table_args__ = (Index("overrides_by_status", "plant", "status"),)
    body: str
    forced: bool
    status: str = "active"


class PlanRow(_Entry, table=True):
    """A published plan, made in `week` with the news up to audit entry `news`."""

    __tablename__ = "plan"
    __table_args__ = (Index("plans_in_order", "plant", "id"),)
    week: str
    news: int
    summary: str
    plan: str = Field(foreign_key="document.digest")
    memory: str = Field(foreign_key="document.digest")
    inputs: str = Field(foreign_key="document.digest")


class RewindRow(_Entry, table=True):
    """The plant's plans with these ids and those between are void, and so are their decisions."""

    __tablename__ = "rewind"
    first_plan: int
    last_plan: int


class DecisionRow(_Entry, table=True):
    """A week's decision, or an amendment to it."""

    __tablename__ = "decision"
    __table_args__ = (
        Index("decisions_in_order", "plant", "id"),
        Index(
            "one_decision_a_week",
            "plant",
            "rewinds",
            "week",
            unique=True,
            sqlite_where=_FIRST_OF_ITS_WEEK,
            postgresql_where=_FIRST_OF_ITS_WEEK,
        ),
    )
    plan_id: int = Field(foreign_key="plan.id")
    rewinds: int = Field(default=0, sa_column_kwargs={"server_default": "0"})  # before it was made
    week: str
    kind: str
    body: str


class AuditRow(Row, table=True):
    """Who did what. It is also the receipt of a write that came with an idempotency key."""

    __tablename__ = "audit"
    __table_args__ = (
        Index("audit_in_order", "plant", "id"),
        Index("one_write_a_key", "plant", "author", "idempotency_key", unique=True),
    )
    id: int = Field(default=None, primary_key=True)
    plant: str | None = Field(default=None, foreign_key="plant.name")
    at: datetime = Field(default_factory=now)
    author: str
    action: str
    summary: str
    detail: str = "{}"
    idempotency_key: str | None = None
    request_digest: str | None = None


class TokenRow(Row, table=True):
    """A token's digest, with its holder's name and role."""

    __tablename__ = "token"
    __table_args__ = (Index("tokens_by_digest", "digest", unique=True),)
    id: int = Field(default=None, primary_key=True)
    name: str
    role: str
    digest: str
    created_at: datetime = Field(default_factory=now)
    revoked_at: datetime | None = None
    units: str | None = None  # as JSON: the units and stations that a requester may ask for


class SessionRow(Row, table=True):
    """A browser that is signed in."""

    __tablename__ = "session"
    digest: str = Field(primary_key=True)
    token: str
    form_key: str
    opened_at: datetime = Field(default_factory=now)


class LayoutRow(Row, table=True):
    """How files with these headers were last read in the console."""

    __tablename__ = "layout"
    plant: str = Field(foreign_key="plant.name", primary_key=True)
    digest: str = Field(primary_key=True)
    options: str


class NoticeRow(_Entry, table=True):
    """A notice in the outbox."""

    __tablename__ = "notice"
    kind: str
    subject: str
    body: str


class RecipientRow(Row, table=True):
    """How far the notices to one recipient have got. `name` hashes its URL without the secrets."""

    __tablename__ = "recipient"
    name: str = Field(primary_key=True)
    last_notice: int
    sending_since: datetime | None = None
