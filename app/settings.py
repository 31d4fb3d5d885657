"""Every setting. Each is an environment variable: STEADYMATCH_ and its name in capitals."""

import re
from typing import Annotated, Literal

from pydantic import Field, PositiveInt, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from steadymatch.planning.inputs import Limits

MIB = 1 << 20
PREFIX = "STEADYMATCH_"
_OWN_PATHS = {
    "stage1",
    "stage2",
    "sessions",
    "plans",
    "read",
    "health",
    "ready",
    "metrics",
    "docs",
    "static",
}

Seconds = Annotated[float, Field(gt=0, le=10 * 365 * 86400)]
Words = Annotated[tuple[str, ...], NoDecode]


class SettingsError(Exception):
    """The service cannot start as it is set up. The message says why, and holds no secret."""


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    store: str = Field(default="memory", repr=False)
    store_max_bytes: PositiveInt | None = None
    session_ttl: Seconds = 86400
    plan_ttl: Seconds | None = None
    plan_history: PositiveInt = 1000
    max_plans: PositiveInt = 10_000

    root_path: str = ""
    api_keys: Words = Field(default=(), repr=False)
    cors_origins: Words = ()
    tile_url: str = Field(default="", repr=False)
    tile_attribution: str = ""
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    max_body_bytes: PositiveInt = 128 * MIB
    max_line_points: PositiveInt = Limits.line_points
    max_coordinate_points: PositiveInt = Limits.coordinate_points
    max_locations: PositiveInt = Limits.locations
    max_graph_points: PositiveInt = Limits.graph_points
    max_graph_edges: PositiveInt = Limits.graph_edges
    max_pairs: PositiveInt = Limits.pairs
    max_costs: PositiveInt = Limits.costs
    max_table_cells: PositiveInt = Limits.table_cells
    max_session_bytes: PositiveInt = 480 * MIB

    time_limit: Seconds = 120
    max_time_limit: Seconds = 600
    solve_threads: PositiveInt = 2
    queue_size: int = Field(default=32, ge=0)
    plan_queue_size: int = Field(default=64, ge=0)
    queue_timeout: Seconds = 30
    body_timeout: Seconds = 120
    small_bytes: PositiveInt = 128 * 1024
    max_buffered_bytes: PositiveInt = 512 * MIB

    @model_validator(mode="before")
    @classmethod
    def _locations_bound_graphs(cls, values: dict[str, object]) -> dict[str, object]:
        if "max_locations" not in values:
            return values
        return {"max_graph_points": values["max_locations"]} | values

    @field_validator("api_keys", "cors_origins", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        if words := value.replace(",", " ").split():
            return words
        raise ValueError("it lists nothing; give comma-separated values, or unset it")

    @field_validator("log_level", mode="before")
    @classmethod
    def _lower(cls, value: str) -> str:
        return value.lower()

    @field_validator("root_path")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        path = f"/{path.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/\.*[\w~-][\w.~-]*)*", path, re.ASCII):
            raise ValueError("use a path such as /matching, of letters, digits and . _ ~ -")
        if path and path.split("/")[1] in _OWN_PATHS:
            raise ValueError("it starts like one of the service's own routes; choose another")
        return path

    @field_validator("store")
    @classmethod
    def _known_store(cls, url: str) -> str:
        if url == "memory" or url.startswith(("redis://", "rediss://")):
            return url
        if url.startswith("sqlite:///") and url.removeprefix("sqlite:///") not in ("", ":memory:"):
            return url
        raise ValueError("use memory, sqlite:///FILE or redis://HOST:PORT/DB")


def load_settings(workers: int = 1) -> Settings:
    """The settings in the environment, for a server of so many processes."""
    try:
        settings = Settings()
    except ValidationError as error:
        faults = (f"{PREFIX}{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors())
        raise SettingsError(" ".join(faults).replace("Value error, ", "")) from None
    if workers > 1 and settings.store == "memory":
        raise SettingsError(
            f"{workers} workers cannot share the memory store: each would know only its own "
            f"sessions. Run one worker, or set {PREFIX}STORE to sqlite:///FILE or redis://HOST."
        )
    return settings
