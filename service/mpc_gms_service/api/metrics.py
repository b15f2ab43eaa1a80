"""`/metrics`."""

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from fastapi.routing import iter_route_contexts
from prometheus_client import CollectorRegistry, Info, ProcessCollector, disable_created_metrics
from prometheus_client.exposition import choose_encoder

from mpc_gms_service.daemon import Daemon
from mpc_gms_service.metrics.counters import RequestCounters, StepCounters
from mpc_gms_service.metrics.gauges import PlantGauges

router = APIRouter(tags=["health"])


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(request: Request) -> Response:
    """Metrics for Prometheus. They need a token only if the service has `--private-metrics`."""
    await request.app.state.gauges.refresh()
    encode, media_type = choose_encoder(request.headers.get("accept", ""))
    return Response(encode(request.app.state.metrics), media_type=media_type)


def measure(app: FastAPI, daemon: Daemon) -> None:
    """Set up the metrics. Call it once `app` has all its routes, and before the daemon starts."""
    disable_created_metrics()  # type: ignore[no-untyped-call]
    registry = app.state.metrics = CollectorRegistry()
    routes = [
        (method, route.path)
        for route in iter_route_contexts(app.routes)
        for method in route.methods or ()
        if route.path
    ]
    daemon.on_request.append(RequestCounters(routes, registry).count)
    daemon.on_step.append(StepCounters(daemon.plants, registry).count)
    app.state.gauges = PlantGauges(daemon)
    registry.register(app.state.gauges)
    ProcessCollector(registry=registry)
    Info("mpc_gms_build", "The release.", registry=registry).info({"version": app.version})
