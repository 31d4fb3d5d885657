"""Whether points' sides, groups, windows and prices make sense, alone and in their session."""

from collections.abc import Iterator

import numpy as np

from steadymatch.core.arrays import indices
from steadymatch.planning.inputs import MAX_PRICE
from steadymatch.planning.instance import Instance
from steadymatch.planning.problems import quote, refuse
from steadymatch.planning.results import IdArray
from steadymatch.planning.traits import WINDOW_WORDS, Traits, has

_ALL_OR_NONE = ("side", "group")


def trait_faults(
    instance: Instance, traits: Traits, ids: IdArray, path: str
) -> Iterator[tuple[int, str]]:
    """The points whose traits are impossible. Traits that cannot join the session are refused."""
    traits, old = traits.in_use(), instance.traits
    for trait in _ALL_OR_NONE:
        labels = getattr(traits, trait)
        if labels is None:
            continue
        cause = f"{_point(ids, int(has(labels).argmax()))} has a `{trait}`, but"
        if trait == "side" and instance.costs.metric == "table":
            message = f"{cause} a table's rows and columns are its sides. Leave `side` out."
            raise refuse("invalid_request", path, message)
        if len(instance) and getattr(old, trait) is None:
            message = f"{cause} the session's points have none. Leave it out, or start anew."
            raise refuse("invalid_request", path, message)
    if old.window_form and traits.window_form not in (None, old.window_form):
        sent, wanted = WINDOW_WORDS[traits.window_form or ""], WINDOW_WORDS[old.window_form]
        message = f"These windows are {sent}, but the session's are {wanted}. Send {wanted}."
        raise refuse("invalid_request", path, message)
    if traits.window is not None:
        for at in np.flatnonzero(traits.window[:, 1] < traits.window[:, 0]).tolist():
            remedy = "Send [earliest, latest]; past midnight, count on, as in 25:30."
            yield at, f"{_point(ids, at)} has a window that ends before it starts. {remedy}"
    if (price := traits.unpaired_cost) is not None:
        for at in np.flatnonzero((price < 0) | (price > MAX_PRICE)).tolist():
            remedy = f"Send 0 to {MAX_PRICE:g}."
            yield at, f"{_point(ids, at)} has an `unpaired_cost` of {price[at]:g}. {remedy}"


def missing_traits(instance: Instance, traits: Traits, ids: IdArray) -> Iterator[tuple[int, str]]:
    sent = traits.in_use().given()
    for trait in _ALL_OR_NONE:
        if trait in sent or (len(instance) and trait in instance.traits.given()):
            lacking = indices(~has(sent[trait])).tolist() if trait in sent else range(len(ids))
            for at in lacking:
                remedy = "Give every point one, or none."
                yield at, f"{_point(ids, at)} has no `{trait}`, but others have. {remedy}"


def _point(ids: IdArray, at: int) -> str:
    return f"The point {quote(ids[at : at + 1].tolist()[0])}"
