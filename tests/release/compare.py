"""Is everything that a release answered still there? Each check raises AssertionError if not.

A later version may add fields, warnings, trailing CSV columns, GeoJSON properties and lines of
output. It may reword messages, give or tighten a guarantee, and find a cheaper `best` reply.
"""

import csv
import io
import re

import pytest

SLACK = 1 + 1e-9
FREE_TEXT = {"session_id", "expires_at", "detail", "message", "reason", "title"}
CHOSEN_BY_THE_SEARCH = {"matching", "unpaired", "removed", "added", "recourse", "cost", "ratio"}
VOIDING = {  # the warnings that go once a guarantee is given
    "not_a_metric",
    "forbidden_pairs",
    "pinned_pairs",
    "more_than_k",
    "budget_too_small",
    "budget_exceeded",
    "unpaired_point",
    "no_finite_factor",
}


def holds(now, then, path=""):
    """Objects may gain fields. Lists keep their length and order, and ids their type."""
    if isinstance(then, dict):
        assert isinstance(now, dict), path
        for name, value in then.items():
            assert name in now, f"{path}/{name} is gone"
            if name in FREE_TEXT:
                assert isinstance(now[name], str) and now[name], f"{path}/{name}"
            else:
                holds(now[name], value, f"{path}/{name}")
    elif isinstance(then, list):
        assert isinstance(now, list) and len(now) == len(then), (path, now, then)
        for at, value in enumerate(then):
            holds(now[at], value, f"{path}/{at}")
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-9), (path, now, then)
    else:
        assert (type(now), now) == (type(then), then), (path, now, then)


def json_holds(now, then, best=False):
    """Any JSON body. `best` says that a reply in it came from the search."""
    assert then.keys() <= now.keys(), f"{then.keys() - now.keys()} are gone"
    exact = dict(then)
    for fault in exact.pop("errors", ()):
        assert any(e["path"] == fault["path"] and e["message"] for e in now["errors"]), fault
    if "guarantee" in then:
        guarantee = exact.pop("guarantee")
        for name, factor in (guarantee or {}).items():
            assert now["guarantee"] and 1 <= now["guarantee"][name] <= factor * SLACK, name
        assert ("matching" in now) == ("matching" in then)
    if codes := {warning["code"] for warning in exact.pop("warnings", ())}:
        if now.get("guarantee"):
            codes -= VOIDING
        assert codes <= {warning["code"] for warning in now["warnings"] if warning["message"]}
    if exact.pop("lower_bound", None) is not None:
        floor = 0 if "fewer_pairs" in codes else now["optimal_cost"]
        assert floor / SLACK <= now["lower_bound"] <= now["cost"] * SLACK
    for entry in exact.pop("frontier", ()):
        costs = [e["cost"] for e in now["frontier"] if e["recourse"] <= entry["recourse"]]
        assert costs and min(costs) <= entry["cost"] * SLACK, entry
    if best and "recourse" in then and now["cost"] * SLACK < then["cost"]:
        assert now["recourse"] <= now["recourse_budget"]
        if "matching" in then:
            assert _points(now) == _points(then)
            assert sum(pair["cost"] for pair in now["matching"]) == pytest.approx(now["cost"])
        exact = {name: exact[name] for name in exact.keys() - CHOSEN_BY_THE_SEARCH}
    holds(now, exact)


def _points(answer):
    paired = [pair[end] for pair in answer["matching"] for end in "ab"]
    return sorted(map(repr, paired + answer["unpaired"]))


def csv_holds(now, then):
    rows, recorded = (list(csv.reader(io.StringIO(text))) for text in (now, then))
    assert len(rows) == len(recorded), now
    for row, old in zip(rows, recorded, strict=True):
        assert len(row) >= len(old), row
        for name, cell, was in zip(recorded[0], row, old, strict=False):
            if cell != was:
                assert name == "cost" and float(cell) == pytest.approx(float(was), rel=1e-9), row


def summary_holds(now, then):
    """The recorded lines of a command's summary, in order, among any others."""
    lines = iter(map(_settled, now.splitlines()))
    for line in then.splitlines():
        assert _settled(line) in lines, f"{line!r} is gone from:\n{now}"
    factors = (re.findall(r"costs at most ([\d.]+) times", text) for text in (now, then))
    assert all(float(new) <= float(old) for new, old in zip(*factors, strict=False))


def _settled(line):
    """Without the guarantee's factor, and the reason why a point was skipped."""
    line = re.sub(r"costs at most [\d.]+ times", "costs at most some times", line)
    return re.sub(r"^( +('.*?'|\d+)): .*", r"\1", line).split()
