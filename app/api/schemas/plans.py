"""What the service answers about plans."""

from datetime import datetime
from typing import Annotated

from pydantic import ConfigDict, Field

from .requests import Id, Named
from .responses import Matching, Pair, Reply, Response, omissible

IdPairs = list[Annotated[list[Id], Field(min_length=2, max_length=2)]]


class PlanHead(Response):
    name: str
    version: int
    """From 1. Each change makes the next."""
    created_at: datetime
    expires_at: datetime
    """Each change renews it."""


class Plan(Matching, PlanHead):
    pinned: IdPairs
    forbidden: IdPairs


class PlanChangeResponse(Reply, PlanHead):
    dry_run: bool
    """If so, nothing changed, and `version` is the present one."""
    pinned: IdPairs = omissible()
    """Absent from a dry run, and if `include_matching` is false. So is `forbidden`."""
    forbidden: IdPairs = omissible()


class PlanList(Response):
    plans: list[PlanHead]
    next: str | None
    """Send it as `after` to get the next page; `null` on the last."""


class HistoryEntry(Response):
    """Version 1 has all of its pairs in `added`."""

    version: int
    at: datetime
    arrivals: list[Id]
    departures: list[Id]
    moves: list[Id]
    removed: list[Pair]
    added: list[Pair]
    recourse: int
    cost: float
    ratio: float | None


class PlanHistory(PlanHead):
    changes: list[HistoryEntry]
    next: int | None
    """Send it as `after` to get the next page; `null` on the last."""


class PlanPoint(Named):
    """The point has the fields of its own form, as in a request."""

    model_config = ConfigDict(extra="ignore")

    id: Id
    x: float | None = None
    y: float | None = None
    z: float | None = None
    coordinates: list[float] | None = None
    lat: float | None = None
    lon: float | None = None
    time: str | None = None
    location: int | None = None
    node: Id | None = None
    partner: Id | None
    cost: float | None
    """Of its pair."""
    pinned: bool
    version: int
