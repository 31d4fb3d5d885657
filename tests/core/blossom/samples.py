"""Random spaces of every kind, under random mixes of rules."""

import math
from dataclasses import replace

import numpy as np

from steadymatch.core.arrays import pairs_of
from steadymatch.core.spaces.rules import Rules
from steadymatch.core.spaces.space import Kind, ListedCosts, Space, pair_keys
from tests.oracles import SHAPES, scatter

KINDS = [kind for kind in Kind if kind <= Kind.LIST]


def given_costs(random, shape, signed):
    """With ties, zeros, many scales or huge stand-ins, and with holes."""
    costs = [
        lambda: random.random(shape),
        lambda: np.floor(random.random(shape) * 4),
        lambda: random.random(shape) * 10.0 ** random.integers(-4, 5, shape),
        lambda: random.random(shape) + random.choice([0, 0, 0, 1e18], shape),
    ][random.integers(4)]()
    if signed and random.random() < 0.5:
        costs -= random.choice([0.5, 2, 5])
    costs[random.random(shape) < random.choice([0, 0.3, 0.8])] = np.inf
    return costs


def bare_space(random, kind, count):
    numbers = random.permutation(count + 3)[:count, None].astype(float)
    if kind == Kind.MATRIX:
        costs = np.triu(given_costs(random, (count + 3, count + 3), False), 1)
        return Space(kind, numbers, costs + costs.T, triangular=False)
    if kind == Kind.TABLE:
        side = random.integers(2, size=count, dtype=np.int32)
        numbers[side == 1] = -1 - numbers[side == 1]
        costs = given_costs(random, (count + 3, count + 3), True)
        return Space(kind, numbers, costs, triangular=False, rules=Rules(side=side))
    if kind == Kind.LIST:
        keys = pair_keys(*np.triu_indices(count + 3, 1))
        costs = given_costs(random, len(keys), True)
        listed = ListedCosts(keys[costs < np.inf], costs[costs < np.inf])
        return Space(kind, numbers, triangular=False, listed=listed)
    shape = SHAPES[random.integers(len(SHAPES))]
    if kind == Kind.SPHERE:
        return Space(kind, scatter(random, count + 1, shape)[1:] * random.choice([0.01, 30]) % 90)
    return Space(kind, scatter(random, count + 1, shape, int(random.integers(1, 4)))[1:] * 0.1)


def ruled_space(random, kind, count, priced=0.5):
    space = bare_space(random, kind, count)
    costs = cost_table(space)
    usual = np.append(costs[costs < 1e17], 1.0)
    rules = {"partial": True}
    if random.random() < 0.4 and kind != Kind.TABLE:
        rules["side"] = random.integers(random.choice([2, 2, 3]), size=count, dtype=np.int32)
    if random.random() < 0.25:
        rules["group"] = random.integers(2 + count // 20, size=count, dtype=np.int32)
    if random.random() < 0.25:
        window = random.integers(4 + count // 4, size=(count, 1)) + np.array([0.0, 2.0])
        window[random.random(count) < 0.2] = -np.inf, np.inf
        rules["window"] = window
    if random.random() < 0.3:  # some pair's very cost
        rules["max_cost"] = float(random.choice(usual, 1 + count // 10).min())
    if random.random() < priced:
        price = np.abs(random.choice(usual, count if random.random() < 0.7 else 1)) + np.zeros(
            count
        )
        price *= random.choice([0, 0.5, 0.5, 1])
        price[random.random(count) < random.choice([0, 0, 0.3])] = 1e9 * np.abs(usual).mean()
        price[random.random(count) < random.choice([0, 0.5, 0.8])] = np.inf
        rules["price"] = price
    forbidden = space.forbidden
    if count > 1 and random.random() < 0.3:
        forbidden = np.array([random.choice(count, 2, False) for _ in range(count)], np.int32)
    return replace(space, rules=replace(space.rules, **rules), forbidden=forbidden)


def cost_table(space):
    a, b = np.indices((len(space), len(space)), np.int32).reshape(2, -1)
    costs = space.cost(a, b).reshape(len(space), len(space))
    np.fill_diagonal(costs, np.inf)
    return costs


def prices_of(space):
    return [math.inf] * len(space) if space.rules.price is None else space.rules.price.tolist()


def outcome(space, mate):
    """The unpriced points left out, the cost, and how far from the optimum that may be."""
    matched = np.flatnonzero(mate >= 0)
    assert (mate[mate[matched]] == matched).all()
    costs = space.cost(*pairs_of(mate))
    assert (costs < np.inf).all()
    out, paid = space.rules.leaving_out(np.flatnonzero(mate < 0))
    return out, costs.sum() + paid, 1e-9 * np.abs(costs).sum() + 1e-14 * paid + 1e-13
