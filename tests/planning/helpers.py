"""The two stages with plain lists for points."""

import json

import msgspec
import numpy as np

from steadymatch.core.stop import Stop
from steadymatch.formats.json.request import read_structure
from steadymatch.formats.json.writer import outcome_json
from steadymatch.formats.stored import codec
from steadymatch.formats.stored.record import Record
from steadymatch.planning.inputs import Limits, Points, Stage1Input, Stage2Input
from steadymatch.planning.options import options_of
from steadymatch.planning.session import Session
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2


def as_points(values, form="coordinates"):
    if isinstance(values, Points) or values is None:
        return values
    if not len(values):
        return Points()
    return Points(form, np.array(values, float).reshape(len(values), -1))


def first(points=None, form="coordinates", **options):
    return stage1(Stage1Input(as_points(points, form), **options), Stop())


def both(session, arrivals=(), **options):
    request = Stage2Input(as_points(arrivals, session.form or "coordinates"), **options)
    return stage2(session, request, Stop())


def second(session, arrivals=(), **options):
    return both(session, arrivals, **options)[0]


def named(outcome, pairs=None):
    """Pairs as sorted tuples of ids; by default, the matching."""
    ids, pairs = outcome.point_table.ids, outcome.matching if pairs is None else pairs
    return {
        tuple(sorted(p)) for p in zip(ids[pairs.a].tolist(), ids[pairs.b].tolist(), strict=True)
    }


def codes(outcome):
    return [notice.code for notice in outcome.warnings]


def request_of(stage_input, body, limits=None):
    """A stage's input from what would be its JSON body."""
    fields = dict(body)
    for name, value in body.items():
        if (option := options_of(stage_input)[name]).structure:
            text = msgspec.Raw(json.dumps(value))
            fields[name] = read_structure(option, text, limits or Limits(), Stop())
    return stage_input(**fields)


def opened(limits=None, **body):
    return stage1(request_of(Stage1Input, body, limits), Stop(), limits or Limits())


def replied(session, stage_input=Stage2Input, limits=None, **body):
    """The response, and the committed session if any. The session goes through storage first."""
    request = request_of(stage_input, body, limits)
    outcome, committed = stage2(reloaded(session), request, Stop(), limits or Limits())
    return response(outcome), committed


def response(outcome):
    return json.loads(outcome_json(outcome, include_matching=True))


def stored(session):
    return bytes(codec.encode(Record(*session.to_record(), 0)))


def reloaded(session):
    record = codec.decode(stored(session))
    return Session.from_record(record.header, record.arrays)
