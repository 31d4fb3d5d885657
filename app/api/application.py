"""Putting the routes, the static pages and the middleware together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import PackageNotFoundError, version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware

from steadymatch.planning.problems import Problem

from ..settings import Settings
from .answers import ANSWER_HEADERS
from .idempotency import REPLAYED
from .observe import Observe
from .openapi import complete
from .operations import with_file_routes
from .plans.routes import router as plan_router
from .playground import add_playground
from .prefix import Prefix
from .problems import handle_problem
from .routes import router
from .service import Service


def create_app(settings: Settings) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        service = app.state.service = Service(settings)
        service.start()
        yield
        service.close()

    app = FastAPIOffline(
        title="Steadymatch",
        summary="Exact min-cost perfect matchings that stay stable when points arrive or leave.",
        version=_version(),
        lifespan=lifespan,
        routes=with_file_routes([*router.routes, *plan_router.routes]),
        redoc_url=None,  # its page loads a logo from another host
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
        exception_handlers={Problem: handle_problem, HTTPException: handle_problem},
    )

    add_playground(app, settings)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "PUT", "DELETE"],
            allow_headers=[
                "Authorization",
                "Content-Type",
                "Idempotency-Key",
                "If-Match",
                "X-Request-Id",
            ],
            expose_headers=[*ANSWER_HEADERS, "ETag", REPLAYED, "Retry-After", "X-Request-Id"],
        )
    if settings.root_path:
        app.add_middleware(Prefix, settings.root_path)
    app.add_middleware(Observe)
    outline = app.openapi
    app.openapi = cache(lambda: complete(outline()))  # type: ignore[method-assign]
    return app


def _version() -> str:
    try:
        return version("steadymatch")
    except PackageNotFoundError:
        return "unreleased"
