"""The console's pages and its three static files, as one router."""

from fastapi import Response

from mpc_gms.store.errors import NotFound
from mpc_gms_service.console import (
    explanations,
    forecasts,
    history,
    news,
    orders,
    overview,
    previews,
    sign_in,
)
from mpc_gms_service.console.pages import TEMPLATES, page_router

_STATIC_FILES = {
    "console.css": ("text/css", ["page.css", "timeline.css", "console.css"]),
    "console.js": ("text/javascript", ["console.js"]),
    "icon.svg": ("image/svg+xml", ["icon.svg"]),
}

router = page_router()
for pages in (sign_in, overview, orders, news, forecasts, previews, history, explanations):
    router.include_router(pages.router)


@router.get("/static/{file_name}")
async def static_file(file_name: str) -> Response:
    if file_name not in _STATIC_FILES:
        raise NotFound("there is no such file")
    media_type, parts = _STATIC_FILES[file_name]
    text = "\n".join(TEMPLATES.get_template(part).render() for part in parts)
    return Response(text, media_type=media_type)
