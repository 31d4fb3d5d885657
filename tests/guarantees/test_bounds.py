"""Every factor that is reported, against brute force."""

import numpy as np
import pytest

from steadymatch.planning import adoption
from tests.guarantees.world import POOL, SLACK, STRATEGIES, World, warned
from tests.oracles import brute_force, table
from tests.planning.helpers import first, opened, replied, response, second

KINDS = ("line", "plane", "matrix", "roads")
WORLDS = [(kind, rule) for kind in KINDS for rule in ("none", "sides", "price")]
WORLDS.append(("table", "sides"))
VOIDING = {"no_proof", "more_than_k", "budget_too_small", "budget_exceeded", "unpaired_point"}
VOIDING.add("pinned_pairs")


def check_first(world, answer, present):
    optimum, factor = world.optimum(present), answer["guarantee"]["stage1_factor"]
    assert answer["cost"] == pytest.approx(world.cost(answer))
    assert world.cost(answer) <= factor * optimum * SLACK


def check_reply(world, answer, after):
    optimum, factor = world.optimum(after), answer["guarantee"]["stage2_factor"]
    assert "fewer_pairs" not in warned(answer)
    assert world.cost(answer) <= factor * optimum * SLACK


def size_of_change(world, session, body, before, after):
    """j, from its definition."""
    arrivals = len(set(after) - set(before))
    j = (arrivals + len(body["departures"]) + 1) // 2
    if world.price is not None:
        return j
    pairs = (len(after) - world.best(tuple(sorted(after)))[0]) // 2
    return max(j, arrivals + len(session.pairs.a) - pairs)


@pytest.mark.parametrize(("kind", "rule"), WORLDS)
def test_each_strategy_gives_its_factors_and_keeps_them(kind, rule):
    for seed in range(20):
        world = World(np.random.default_rng(seed), kind, rule)
        present, options = list(range(11 - seed % 4)), STRATEGIES[seed % len(STRATEGIES)]
        session = opened(**world.first_body(present), **options)
        check_first(world, response(session.outcome()), present)
        for _ in range(4):
            body, after = world.change(present)
            answer, _ = replied(session, **body, reply="basic")
            j, k = size_of_change(world, session, body, present, after), options.get("k")
            if k is not None and j > k:
                assert answer["guarantee"] is None and "more_than_k" in warned(answer)
                continue
            check_reply(world, answer, after)
            *_, factor, recourse_factor, stretch = answer["guarantee"].values()
            assert factor <= (1 + 2 * stretch if k else 9 * stretch) * SLACK
            assert recourse_factor == (2 if options.get("strategy") == "certified" else 1)
            assert answer["recourse"] <= answer["recourse_budget"] == recourse_factor * (k or j)


@pytest.mark.parametrize("solving", ["again", "for the reply alone", "never"])
@pytest.mark.parametrize(("kind", "rule"), WORLDS)
def test_each_commit_has_a_factor_for_the_next_round(kind, rule, solving, monkeypatch):
    if solving != "again":
        monkeypatch.setattr(adoption, "_QUICK_TO_SOLVE", 0)
    proven = 0
    for seed in range(5):
        world, present = World(np.random.default_rng(seed), kind, rule), list(range(8))
        session = opened(**world.first_body(present), strategy="certified")
        for _ in range(5):
            body, present = world.change(present)
            promised, body["include_optimum"] = session.guarantee, solving != "never"
            answer, session = replied(session, **body, reply="basic", commit=True)
            if promised:
                check_reply(world, answer, present)
            if session.guarantee is None:
                assert "no_finite_factor" in warned(response(session.outcome()))
                continue
            proven += 1
            check_first(world, response(session.outcome()), present)
            for pairs in range(0 if session.floors is None else min(len(session.floors), 4)):
                assert session.floors[pairs] <= world.least(tuple(present), pairs) * SLACK
    assert proven >= 10


@pytest.mark.parametrize("rule", ["none", "sides", "price"])
def test_a_factor_under_pins_moves_caps_and_policies_is_true(rule):
    given = 0
    for seed in range(120):
        random, present = np.random.default_rng(seed), list(range(10))
        world = World(random, ("line", "plane")[seed % 2], rule)
        options = [*STRATEGIES, {}, {}][seed % 7]
        session = opened(**world.first_body(present), **options)
        body, after = world.change(present, most=2)
        pairs = [[p["a"], p["b"]] for p in response(session.outcome())["matching"]]
        pins = [pair for pair in pairs if set(pair) <= set(after)][: random.integers(2)]
        if random.random() < 0.3 and POOL - 1 not in after:
            moved = next(at for at in after if not any(at in pair for pair in pins))
            world.places[moved] = world.places[-1]
            world.costs[moved] = world.costs[:, moved] = world.costs[-1].copy()
            body["moves"] = [world.point(moved)]
        policies = [{}, {"max_recourse": 0}, {"max_recourse": 1}, {"max_ratio": 20}]
        policies.append({"change_cost": float(random.choice(world.costs.ravel()))})
        body |= policies[random.integers(5)] | {"include_optimum": bool(random.integers(2))}
        answer, _ = replied(session, **body, pinned=pins)
        if answer["guarantee"] is None:
            assert set(warned(answer)) & VOIDING
            continue
        given += 1
        optimum = world.optimum(set(after).difference(*pins))
        optimum += sum(world.costs[a, b] for a, b in pins)
        assert world.cost(answer) <= answer["guarantee"]["stage2_factor"] * optimum * SLACK
    assert 40 <= given < 120


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("options", [{"k": 1}, {"strategy": "nested"}, {"strategy": "certified"}])
def test_a_search_for_the_worst_points_and_arrivals_never_beats_the_factor(options, dimensions):
    """It climbs over the logarithms of twelve steps; two of the places are the arrivals."""
    random = np.random.default_rng(dimensions)

    def attempt(logs, arriving):
        places = np.exp(logs).cumsum(axis=0)
        session = first(np.delete(places, arriving, axis=0), **options)
        reply = second(session, places[arriving], reply="basic")
        assert reply.ratio <= reply.guarantee.stage2_factor * SLACK
        return reply.ratio, reply.cost, places

    worst = 0
    for _ in range(2):
        logs, arriving = random.normal(0, 2, (12, dimensions)), random.choice(12, 2, replace=False)
        reached = attempt(logs, arriving)
        for _ in range(150):
            moved = logs + random.normal(0, 1, logs.shape) * (random.random((12, 1)) < 0.25)
            others = random.choice(12, 2, replace=False) if random.random() < 0.2 else arriving
            if (found := attempt(moved.clip(-8, 8), others))[0] >= reached[0]:
                logs, arriving, reached = moved.clip(-8, 8), others, found
        ratio, cost, places = reached
        assert cost / brute_force(table(places), range(12)) == pytest.approx(ratio)
        worst = max(worst, ratio)
    assert worst > 1.5, "the search has lost its teeth"
