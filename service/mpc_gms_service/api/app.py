"""The HTTP application of a daemon."""

from typing import Any

from fastapi import APIRouter, FastAPI, Security
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline

from mpc_gms.store.commit import release
from mpc_gms_service.api import (
    calendar,
    dispatch,
    explanations,
    forecasts,
    health,
    metrics,
    orders,
    outages,
    overrides,
    plans,
    requests,
)
from mpc_gms_service.api.access import Paged, Pages
from mpc_gms_service.api.errors import RESPONSES, handle_errors
from mpc_gms_service.api.gate import PLANTS, Gate
from mpc_gms_service.console import routes as console
from mpc_gms_service.daemon import Daemon
from mpc_gms_service.status import PlantStatus

# Under /api/v1/plants/{name}, behind the gate's check of the token.
PLANT_ROUTERS = [
    plans.router,
    forecasts.router,
    outages.router,
    overrides.router,
    orders.router,
    requests.router,
    explanations.router,
    dispatch.router,
]
# At the root. Each sees to its own access.
ROOT_ROUTERS = [
    health.router,
    metrics.router,
    calendar.router,
    console.router,
]


def create_app(daemon: Daemon) -> FastAPI:
    """The API, the console and the probes of a daemon, as one application."""
    app = FastAPIOffline(
        title="mpc-gms",
        version=release(),
        summary="Keeps a power fleet's maintenance plan alive.",
        redoc_url=None,
        redirect_slashes=False,  # the gate drops a last slash; a redirect would name our own host
        static_url="/docs/assets",
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        strict_content_type=False,  # no cookie is accepted here, so other sites cannot post
    )
    app.state.daemon, app.state.readiness = daemon, health.readiness_query(daemon.plants.values())
    app.add_middleware(Gate, daemon=daemon)
    handle_errors(app)

    documented_token = Security(HTTPBearer(auto_error=False))
    api = APIRouter(prefix=PLANTS, dependencies=[documented_token], responses=RESPONSES)

    @api.get("", response_model=Paged[PlantStatus], tags=["plans"])
    def list_plants(pages: Pages) -> Any:
        """The status of each plant that the service runs."""
        return pages.answer_from([runner.status() for runner in daemon.plants.values()])

    for router in PLANT_ROUTERS:
        api.include_router(router, prefix="/{name}")
    for router in (api, *ROOT_ROUTERS):
        app.include_router(router)
    metrics.measure(app, daemon)
    return app
