"""The calendar under a secret link, for programs that cannot send a password."""

from fastapi import APIRouter, Request, Response

from mpc_gms.files.exports.formats import MEDIA_TYPES
from mpc_gms.store.errors import NotFound
from mpc_gms_service.api.plans import download_plan

router = APIRouter(tags=["plans"])


@router.get(
    "/calendar/{secret}/{name}.ics",
    response_class=Response,
    responses={200: {"content": {MEDIA_TYPES["ics"]: {}}}},
)
def get_calendar(request: Request, secret: str, name: str) -> Response:
    """`mpc-gms token create NAME --role calendar` makes a secret, which opens nothing else."""
    daemon = request.app.state.daemon
    holder = daemon.authenticate(secret)
    if not (holder and holder.role == "calendar" and name in daemon.plants):
        raise NotFound("this link is unknown or revoked")
    answer = download_plan(daemon.plants[name], "ics")
    answer.headers["Referrer-Policy"] = "no-referrer"
    return answer
