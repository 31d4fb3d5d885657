"""Days on boards with random mixes of all the rules, each step checked by brute force."""

import math
from statistics import fmean

import numpy as np
import pytest

from steadymatch.planning.inputs import PlanChangeInput, Stage2Input
from tests.planning.board import KINDS, Board, pair
from tests.planning.helpers import opened, replied, response

MOST_POINTS = 9
SLACK = 1e-6


def pairs_in(entries):
    return {pair(entry["a"], entry["b"]) for entry in entries}


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def check_matching(board, answer, optimum):
    """It obeys every rule, and its figures are true. Returns its score."""
    pairs = pairs_in(answer["matching"])
    names = [name for both in pairs for name in both] + answer["unpaired"]
    assert sorted(names) == sorted(board.points)
    assert board.pinned <= pairs
    for entry in answer["matching"]:
        assert entry["cost"] == pytest.approx(board.cost(entry["a"], entry["b"]), abs=SLACK)
    score = board.score(pairs)
    assert answer["cost"] == pytest.approx(score.cost, abs=SLACK)
    if answer["optimal_cost"] is not None:
        assert answer["optimal_cost"] == pytest.approx(optimum.cost, abs=SLACK)
        assert ("fewer_pairs" in codes(answer)) == (score.left_out > optimum.left_out)
    if score.left_out > optimum.left_out or optimum.cost < 0:
        assert answer["ratio"] is None
    assert answer["guarantee"] or answer["warnings"]
    return score


def best_of(scores):
    return min(scores, key=lambda score: score[:2])


def begin(board):
    points, costs = board.arrive(int(board.random.integers(8)))
    body = board.terms | costs | {"points": points}
    body["pinned"] = board.some_pair(0.15)
    board.pinned = {pair(*both) for both in body["pinned"]}
    body["forbidden"] = board.some_pair(0.15)
    board.forbidden = {pair(*both) for both in body["forbidden"]}
    k = [None, 0, 1][board.random.integers(3)]
    session = opened(k=k, **body)
    answer, optimum = response(session.outcome()), best_of(board.matchings())
    score = check_matching(board, answer, optimum)
    assert score.left_out == optimum.left_out
    if k == 0:
        assert score.cost == pytest.approx(optimum.cost, abs=SLACK)
    return session, score.pairs


def change(board, pairs):
    """Change the board at random. Returns the request that says so, for a plan."""
    random = board.random
    leaving = [name for name in board.points if random.random() < 0.12]
    board.points = {name: p for name, p in board.points.items() if name not in leaving}
    board.pinned = {both for both in board.pinned if not both & set(leaving)}
    board.forbidden = {both for both in board.forbidden if not both & set(leaving)}
    body = {"departures": leaving, "moves": []}
    old = list(board.points)
    for name in old:
        if random.random() < 0.1:
            fields = (board.place() if random.random() < 0.8 else {}) | board.traits()
            board.points[name] |= fields
            body["moves"].append({"id": name} | fields)
    body["arrivals"], costs = board.arrive(min(int(random.integers(4)), MOST_POINTS - len(old)))
    if not body["arrivals"] and old and random.random() < 0.5:
        costs = board.price_pairs(old[:1])
    body["allow"] = [
        sorted(both) for both in sorted(board.forbidden, key=sorted) if random.random() < 0.3
    ]
    board.forbidden -= {pair(*both) for both in body["allow"]}
    lifted = [
        b
        for b in sorted(board.pinned, key=sorted)
        if random.random() < 0.3 or board.cost(*b) == math.inf
    ]
    body["unpin"] = list(map(sorted, lifted))
    board.pinned -= set(lifted)
    body["pinned"] = board.some_pair(0.1)
    board.pinned |= {pair(*both) for both in body["pinned"]}
    body["forbidden"] = board.some_pair(
        0.25, {both for both in pairs if both <= board.points.keys()}
    )
    board.forbidden |= {pair(*both) for both in body["forbidden"]}
    return body | costs


class Round:
    """Every possible reply to one change, and what the service says under each policy."""

    def __init__(self, board, session, pairs, body, seen):
        self.board, self.session, self.pairs, self.body, self.seen = (
            board,
            session,
            pairs,
            body,
            seen,
        )
        self.whole = {both for both in pairs if both <= board.points.keys()}
        self.scores = board.matchings()
        self.optimum = best_of(self.scores)
        self.forced = min(map(self.broken, self.scores))

    def broken(self, score):
        return len(self.whole - score.pairs)

    def within(self, budget):
        return best_of(score for score in self.scores if self.broken(score) <= budget)

    def ask(self, **options):
        answer, self.committed = replied(self.session, PlanChangeInput, **self.body, **options)
        score = check_matching(self.board, answer, self.optimum)
        assert pairs_in(answer["removed"]) == self.pairs - score.pairs
        assert pairs_in(answer["added"]) == score.pairs - self.pairs
        assert answer["recourse"] == self.broken(score)
        budget = math.inf if answer["recourse_budget"] is None else answer["recourse_budget"]
        assert answer["recourse"] <= budget
        assert answer["lower_bound"] <= min(self.within(budget).cost, score.cost) + SLACK or (
            self.within(budget).left_out < score.left_out
        )
        if answer["guarantee"] and answer["ratio"] is not None:
            assert answer["ratio"] <= answer["guarantee"]["stage2_factor"] + SLACK
        return answer, score

    def check_budget(self, cap, **options):
        answer, score = self.ask(max_recourse=cap, **options)
        best = self.within(answer["recourse_budget"])
        assert score.left_out == best.left_out
        assert cap in (None, answer["recourse_budget"])
        if cap is None and self.forced:
            assert score.left_out == self.optimum.left_out
        self.seen["excess"].append((score.cost - best.cost) / max(abs(best.cost), 1))
        self.seen["fewer_pairs"].append(score.left_out > self.optimum.left_out)
        return answer, score

    def check_frontier(self):
        answer, score = self.check_budget(self.forced + 3, frontier=True)
        steps = [(step["left_out"], step["cost"]) for step in answer["frontier"]]
        assert steps == sorted(set(steps), reverse=True)
        assert steps[-1] == pytest.approx(score[:2], abs=SLACK)
        for step in answer["frontier"]:
            again = self.ask(max_recourse=step["recourse"])[1]
            assert again[:2] == pytest.approx((step["left_out"], step["cost"]), abs=SLACK)

    def check_price(self, price):
        def total(score):
            return score.left_out, score.cost + price * self.broken(score)

        assert total(self.ask(change_cost=price)[1]) == pytest.approx(
            min(map(total, self.scores)), abs=SLACK
        )
        answer, score = self.ask(change_cost=price, max_recourse=self.forced + 1)
        best = min(total(s) for s in self.scores if self.broken(s) <= self.forced + 1)
        assert score.left_out == best[0]
        if "change_cost_capped" not in codes(answer):
            assert total(score) == pytest.approx(best, abs=SLACK)

    def check_ratio(self, ratio):
        optimum = self.optimum
        target = max(ratio * optimum.cost, optimum.cost) + SLACK
        fitting = [s for s in self.scores if s.left_out == optimum.left_out and s.cost <= target]
        answer, score = self.ask(max_ratio=ratio)
        assert score in fitting or (score.left_out, score.cost <= target) == (
            optimum.left_out,
            True,
        )
        assert ("no_ratio" in codes(answer)) == (optimum.cost < 0)
        self.seen["needless"].append(answer["recourse"] - min(map(self.broken, fitting)))
        answer, score = self.ask(max_ratio=ratio, max_recourse=self.forced)
        assert ("ratio_not_reached" in codes(answer)) == (score[:2] > (optimum.left_out, target))


def live_a_day(random, kind, seen):
    board = Board(random, kind)
    session, pairs = begin(board)
    for _ in range(4):
        round = Round(board, session, pairs, change(board, pairs), seen)
        match random.integers(6):
            case 0:
                round.check_frontier()
            case 1:
                round.check_price([0, 0.5, 3, 1e7][random.integers(4)])
            case 2:
                round.check_ratio([1, 1.1, 1.5][random.integers(3)])
            case 3:
                round.ask(reply="basic", include_optimum=bool(random.integers(2)))
        cap = round.forced + int(random.integers(3)) if random.random() < 0.6 else None
        solve = bool(random.random() < 0.75)
        _, score = round.check_budget(cap, commit=True, include_optimum=solve)
        session, pairs = round.committed, score.pairs
        assert check_matching(board, response(session.outcome()), round.optimum).pairs == pairs
        assert session.size == len(board.points)


@pytest.mark.parametrize("kind", KINDS)
def test_every_step_agrees_with_brute_force(kind):
    seen = {"excess": [], "needless": [], "fewer_pairs": []}
    for seed in range(30):
        live_a_day(np.random.default_rng([seed, KINDS.index(kind)]), kind, seen)
    assert fmean(seen["excess"]) <= 0.005
    assert fmean(seen["needless"]) <= 0.05


@pytest.mark.parametrize("rules", [set(), {"own_prices"}])
def test_a_small_budget_leaves_out_no_more_than_it_must(rules):
    """Between the pairs of a sparse list, those who wait can be paired only along long chains."""
    seen = {"excess": [], "fewer_pairs": []}
    for seed in range(40):
        board = Board(np.random.default_rng(seed), "costs", rules)
        points, news = board.arrive(10)
        for entry in news["costs"]:
            if board.random.random() < 0.7:
                entry[2], board.listed[pair(*entry[:2])] = None, math.inf
        poor = max(board.matchings(), key=lambda s: (len(s.pairs) == 3, s.left_out, s.cost)).pairs
        session = opened(points=points, matching=list(map(sorted, poor)), **news)
        round = Round(board, session, poor, {}, seen)
        for cap in range(3):
            round.check_budget(cap)
    assert sum(seen["fewer_pairs"]) > 10
    assert fmean(seen["excess"]) <= 0.005


def test_the_pins_and_bans_of_a_stage_2_end_with_it():
    points = [{"x": x, "y": 0, "side": x % 2} for x in range(6)]
    changes = {"pinned": [[0, 5]], "forbidden": [[2, 3]], "commit": True}
    for stage_input, lasting in ((Stage2Input, 0), (PlanChangeInput, 1)):
        _, committed = replied(opened(points=points), stage_input, **changes)
        assert (len(committed.pinned), len(committed.forbidden)) == (lasting, lasting)
