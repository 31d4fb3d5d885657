"""The playground's page, its static files, and the settings that it needs."""

from pathlib import Path

from fastapi import FastAPI, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope
from xstatic.pkg import leaflet

from ..settings import Settings
from .auth import Keys

WEB = Path(__file__).parent.parent / "web"
_REVALIDATE = {"Cache-Control": "no-cache"}


class _FreshFiles(StaticFiles):
    """A browser asks each time whether they changed, so it never mixes two releases' modules."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_REVALIDATE)
        return response


def add_playground(app: FastAPI, settings: Settings) -> None:
    keys = Keys(settings.api_keys)

    @app.get("/", include_in_schema=False)
    async def playground() -> FileResponse:
        return FileResponse(WEB / "index.html", headers=_REVALIDATE)

    @app.get("/playground/settings", include_in_schema=False)
    async def playground_settings(request: Request) -> JSONResponse:
        """It needs the API key, because a tile URL often holds a key of its own."""
        keys.owner(request.headers.get("authorization", ""))
        tiles = settings.model_dump(include={"tile_url", "tile_attribution"})
        return JSONResponse(tiles, headers={"Cache-Control": "no-store"})

    app.mount("/static/leaflet", _FreshFiles(directory=leaflet.BASE_DIR))
    app.mount("/static", _FreshFiles(directory=WEB))
