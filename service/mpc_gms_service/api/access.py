"""The routes' shared parameters: the plant, the caller, and a page of a list."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeAlias, TypeVar
from urllib.parse import quote, urlencode

from fastapi import Depends, Header, Path, Query, Request
from pydantic import AfterValidator, BaseModel, Field

from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.model.weeks import Week
from mpc_gms.store.errors import NotFound
from mpc_gms.store.records import Caller, Page, Paging
from mpc_gms.store.tokens import Identity
from mpc_gms_service.runner import PlantRunner

MOST_ITEMS = 1000
Item = TypeVar("Item")
PlantName = Annotated[str, Path(description="The plant's name.")]


async def _runner(request: Request, name: PlantName) -> PlantRunner:
    plants: dict[str, PlantRunner] = request.app.state.daemon.plants
    if name not in plants:
        hint = did_you_mean(name[:200], plants, f"this serves {', '.join(plants)}")
        raise NotFound(f"unknown plant {name[:200]!r}; {hint}", field="name")
    return plants[name]


async def _caller(
    request: Request,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            max_length=200,
            description="A retry with the same key acts once, and gets the first answer.",
        ),
    ] = None,
) -> Caller:
    return Caller(request.state.identity.name, key or None)


async def _identity(request: Request) -> Identity:
    identity: Identity = request.state.identity
    return identity


class Paged(BaseModel, Generic[Item]):
    """One page of a list."""

    items: Sequence[Item] = Field(description="The items on this page.")
    total: int = Field(description="How many items the whole list has.")
    limit: int = Field(description="The most items on a page.")
    offset: int = Field(description="How many items come before this page.")
    next: str | None = Field(description="The path of the next page, if there is one.")


class Pager:
    """Reads a request's paging parameters, and builds its `Paged` answer."""

    def __init__(
        self,
        request: Request,
        limit: Annotated[
            int, Query(ge=1, description=f"Items on a page: at most {MOST_ITEMS}.")
        ] = 100,
        offset: Annotated[int, Query(ge=0, le=10**9, description="How many items to skip.")] = 0,
        newest_first: Annotated[bool, Query(description="Reverse the order.")] = False,
    ) -> None:
        self._request = request
        self._limit = min(limit, MOST_ITEMS)
        self.paging = Paging(self._limit, offset, newest_first)

    def answer_from(self, items: Sequence[Any]) -> dict[str, Any]:
        """The page that was asked for, cut from a whole list."""
        paging = self.paging
        shown = items[:: -1 if paging.newest_first else 1][paging.offset :][: paging.limit]
        return self.answer(Page(list(shown), len(items)))

    def answer(self, page: Page[Any]) -> dict[str, Any]:
        """The fields of a `Paged`, which the route's response model then checks."""
        limit, offset = self._limit, self.paging.offset
        query = urlencode({**self._request.query_params, "offset": offset + limit})
        path = f"{quote(self._request.scope['path'])}?{query}"
        following = path if offset + limit < page.total else None
        return vars(page) | {"limit": limit, "offset": offset, "next": following}


if TYPE_CHECKING:
    WeekInQuery: TypeAlias = Week
else:  # FastAPI takes a dataclass for a body
    WeekInQuery = Annotated[str, AfterValidator(Week.parse), Field(examples=["2027-W05"])]

Runner = Annotated[PlantRunner, Depends(_runner)]
By = Annotated[Caller, Depends(_caller)]
Who = Annotated[Identity, Depends(_identity)]
Force = Annotated[bool, Query(description="The same as `force` in the body.")]
Pages = Annotated[Pager, Depends()]
