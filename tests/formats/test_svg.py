import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from steadymatch.formats.render import render
from steadymatch.formats.svg.line import nesting_depth
from tests.formats.outcomes import outcome, reply, with_traits


class Picture:
    def __init__(self, result):
        self.data = render(result, "image/svg+xml")
        self.root = ElementTree.fromstring(self.data)
        self.words = " ".join(self.root.itertext())
        self.paths = {path.get("class"): path for path in self.root.find("{*}g[@id='drawing']")}

    def starts(self, kind):
        found = re.findall(r"M(\S+) ([-\d.]+)", self.paths[kind].get("d"))
        return [(float(x), float(y)) for x, y in found]


def test_odd_depths_are_heavy():
    places = [0, 50, 1050, 2050, 2150, 2190, 2290, 3290, 3320, 4320]
    picture = Picture(outcome(places, [(2, 9), (3, 6), (0, 1), (4, 5), (7, 8)]))
    points = picture.starts("points")
    assert sorted(map(points.index, picture.starts("heavy"))) == [0, 2, 4]
    assert sorted(map(points.index, picture.starts("light"))) == [3, 7]
    assert "Not to scale" in picture.words


def test_depth_equals_that_of_random_brackets():
    rng = np.random.default_rng(1)
    for _ in range(200):
        pairs, depths, stack, at = [], [], [], 0
        while at < 20 or stack:
            if at < 20 and (not stack or rng.random() < 0.5):
                stack.append(at)
            else:
                depths.append(len(stack))
                pairs.append((stack.pop(), at))
            at += 1
        result = outcome(np.cumsum(rng.random(at)), pairs)
        some = rng.random(len(pairs)) < 0.7
        found = nesting_depth(
            result.point_table.values[:, 0], result.matching.at(some), [result.matching]
        )
        assert found.tolist() == np.array(depths)[some].tolist()


def test_pairs_that_touch_do_not_nest_and_pairs_with_a_common_start_do():
    result = outcome([0, 5, 5, 9, 5, 7, 5, 5, 6, 6], [(0, 1), (2, 3), (4, 5), (6, 7), (8, 9)])
    depths = nesting_depth(result.point_table.values[:, 0], result.matching, [result.matching])
    assert depths.tolist() == [1, 1, 2, 1, 3]


@pytest.mark.parametrize(
    ("places", "kept"),
    [([1, 2, 3, 4, 0, 5, 6], "light"), ([[at, at * at % 5] for at in range(7)], "kept")],
)
def test_a_reply_can_be_read_without_colour(places, kept):
    picture = Picture(reply(places))
    kinds = {kept: 1, "removed": 1, "added": 2, "arrival": 2, "departure": 1}
    assert {kind: len(picture.starts(kind)) for kind in kinds} == kinds
    lines = [picture.paths[kind] for kind in (kept, "removed", "added")]
    assert len({(line.get("stroke-width"), line.get("stroke-dasharray")) for line in lines}) == 3
    for words in (f"{kept} pair", "broken pair", "new pair", "Solving again would break 5"):
        assert words in picture.words


def test_ids_stay_text():
    names = ["</text><script>alert(1)</script>", "a&b\0\ud800\uffff"]
    picture = Picture(outcome([[0, 0], [1, 1]], [(0, 1)], ids=names))
    assert names[0] in picture.words
    assert picture.root.find(".//{*}script") is None


def test_north_is_up_and_the_pacific_is_not_split():
    places = [[10, 179], [0, -179], [5, 170], [5, 171]]
    picture = Picture(outcome(places, [(0, 1), (2, 3)], "geo"))
    north, south, west, _ = picture.starts("points")
    assert west[0] < north[0] < south[0]
    assert north[1] < south[1]


@pytest.mark.parametrize("dimensions", [1, 2, 5])
def test_a_large_input_stays_small_and_says_what_is_left_out(dimensions):
    places = np.random.default_rng(1).random((100_000, dimensions))
    pairs = np.arange(100_000).reshape(-1, 2)
    changes = {"added": pairs[:5000], "removed": pairs[:5000] + 1, "arrivals": range(5000)}
    picture = Picture(outcome(places, pairs, **changes))
    assert len(picture.data) < 1_000_000
    for words in ("of 45,000 pairs", "of 5,000 new pairs", "of 5,000 arrivals"):
        assert words in picture.words
    assert ("first 2 of 5 dimensions" in picture.words) == (dimensions == 5)


@pytest.mark.parametrize(
    ("places", "form"),
    [
        ([0, 0, 0, 0], "coordinates"),
        ([-1.7e308, -1.7e308, 1.7e308, 1.7e308], "coordinates"),
        ([0, 5e-324, 1e-323, 2e-323], "coordinates"),
        ([-6.2e10, 0, 1, 2.5e11], "instant"),
        ([[3, 3]] * 4, "coordinates"),
        ([[-1.7e308, 0]] * 2 + [[1.7e308, 1]] * 2, "coordinates"),
        ([[1e300, 0], [1e300, 5e-324]] * 2, "coordinates"),
        ([[90, 0], [90, 180], [90, -180], [90, 5]], "geo"),
    ],
)
def test_extreme_places_stay_on_the_page(places, form):
    picture = Picture(outcome(places, [(0, 1), (2, 3)], form))
    width, height = float(picture.root.get("width")), float(picture.root.get("height"))
    assert [0 < x < width and 0 < y < height for x, y in picture.starts("points")] == [True] * 4


@pytest.mark.parametrize("places", [range(5), [[at, at % 2] for at in range(5)]])
def test_sides_differ_in_shape_and_waiting_and_moved_points_are_marked(places):
    result = outcome(places, [(0, 2), (1, 3)], unpaired=[4], moved=[1])
    names = ["<Mill>", None, None, None, "Quay"]
    picture = Picture(with_traits(result, side=["van", "van", "<job>", "<job>", "van"], name=names))
    jobs, vans = picture.starts("side0"), picture.starts("side1")
    assert (len(jobs), picture.starts("unpaired"), picture.starts("moved")) == (
        2,
        vans[2:],
        vans[1:2],
    )
    shapes = {re.search("m[^M]*", picture.paths[f"side{at}"].get("d"))[0] for at in (0, 1)}
    assert len(shapes) == 2
    for words in "<job>", "van", "<Mill> (0)", "1 move", "2 pairs, 1 unpaired":
        assert words in picture.words


def test_many_sides_share_the_last_shape():
    result = outcome([[at, 0] for at in range(8)], [(0, 1), (2, 3), (4, 5), (6, 7)])
    picture = Picture(with_traits(result, side=[*range(7), "x"]))
    assert len(picture.starts("side4")) == 4
    assert "other sides" in picture.words


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"optimal_cost": None, "optimal_recourse": None, "recourse_budget": None}, "Cost 4."),
        ({"fewer_pairs": True}, "with fewer pairs than the optimum"),
        ({"cost": -1200.5, "optimal_cost": -1300}, "Cost -1,200.5, where the optimum is -1,300"),
        ({"cost": -2, "optimal_cost": -2}, "Cost -2, the optimum"),
    ],
)
def test_the_heading_says_only_what_is_known(fields, words):
    picture = Picture(replace(outcome([0, 4], [(0, 1)], arrivals=[0]), **fields))
    assert words in picture.words
    assert "None" not in picture.words


def test_the_ruler_is_in_the_users_zone():
    result = with_traits(outcome([0, 9000], [(0, 1)], "instant"), "-05:00")
    assert "1969-12-31T19:00:00-05:00" in Picture(result).words
