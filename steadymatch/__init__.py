"""Steadymatch: cheap pairs that stay stable when the input changes.

    session = steadymatch.match(points)
    reply = session.reply(arrivals, max_recourse=3)
    session = reply.commit()

The names here are the public ones. Each is imported when it is first used, so that a program
which needs only the client never loads the solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from steadymatch.client.client import AsyncClient as AsyncClient
    from steadymatch.client.client import Client as Client
    from steadymatch.client.plans import Plan as Plan
    from steadymatch.client.sessions import RemoteReply as RemoteReply
    from steadymatch.client.sessions import RemoteSession as RemoteSession
    from steadymatch.library.results import Pair as Pair
    from steadymatch.library.sessions import Reply as Reply
    from steadymatch.library.sessions import Session as Session
    from steadymatch.library.sessions import load as load
    from steadymatch.library.sessions import match as match
    from steadymatch.library.stand_ins import linear_sum_assignment as linear_sum_assignment
    from steadymatch.library.stand_ins import max_weight_matching as max_weight_matching
    from steadymatch.library.stand_ins import min_weight_matching as min_weight_matching
    from steadymatch.planning.problems import Problem as Problem

    __version__: str
else:
    _NAMES = {
        "client.client": ("AsyncClient", "Client"),
        "client.plans": ("Plan",),
        "client.sessions": ("RemoteReply", "RemoteSession"),
        "library.results": ("Pair",),
        "library.sessions": ("Reply", "Session", "load", "match"),
        "library.stand_ins": (
            "linear_sum_assignment",
            "max_weight_matching",
            "min_weight_matching",
        ),
        "planning.problems": ("Problem",),
    }
    _HOMES = {name: module for module, names in _NAMES.items() for name in names}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
