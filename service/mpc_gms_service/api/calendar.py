"""The calendar under a secret link, for programs that cannot send a password."""

from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from mpc_gms.files.exports.formats import MEDIA_TYPES
from mpc_gms.store.errors import NotFound
from mpc_gms_service.api.access import PlantName
from mpc_gms_service.api.errors import RESPONSES
from mpc_gms_service.api.plans import download_plan

router = APIRouter(tags=["plans"])


@router.get(
    "/calendar/{secret}/{name}.ics",
    response_class=Response,
    responses={200: {"content": {MEDIA_TYPES["ics"]: {}}}, **RESPONSES},
)
def get_calendar(
    request: Request, secret: Annotated[str, Path(description="A calendar token.")], name: PlantName
) -> Response:
    """The plan as a calendar feed, under a secret link that needs no other token.

    `mpc-gms token create NAME --role calendar` makes a secret, which opens nothing else.
    """
    daemon = request.app.state.daemon
    holder = daemon.authenticate(secret)
    if not (holder and holder.role == "calendar" and name in daemon.plants):
        raise NotFound("this link is unknown or revoked")
    answer = download_plan(daemon.plants[name], "ics")
    answer.headers["Referrer-Policy"] = "no-referrer"
    return answer
