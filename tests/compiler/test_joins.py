"""Each way to group, find and join tuples gives what Python's own tuples give."""

import numpy as np
import pytest

from dieter_dsl import packing
from dieter_dsl.compiler import tuples
from dieter_dsl.compiler.tuples import ABSENT, Tuples

# Codes far apart need several 16-bit digits, 64-bit words, or more than one word.
SPREADS = [1, 40, 3_000, 200_000, 300_000_000]


def draw(random, count, spread):
    """Three places. The first lies just under the end of int32, where a sum can wrap around."""
    keys = random.integers(0, 6, (count, 3)) * spread
    keys[:, 0] += 2**31 - 2 - 6 * spread
    return keys.astype(np.int32)


def as_tuples(columns):
    return list(zip(*(column.tolist() for column in columns), strict=True))


@pytest.fixture(params=["as set", "sorted", "bisected"])
def any_join(request, monkeypatch):
    if request.param != "as set":
        monkeypatch.setattr(tuples, "SORTED_JOIN_FROM", 1)
    if request.param == "bisected":
        monkeypatch.setattr(tuples, "DIRECT_TABLE_LIMIT", 0)


@pytest.mark.parametrize("spread", SPREADS)
@pytest.mark.parametrize("count", [0, 1, 300])
def test_grouping_gives_the_first_row_of_each_key_in_order(spread, count):
    keys = draw(np.random.default_rng(spread), count, spread)
    rows = as_tuples(keys.T)
    distinct = sorted(set(rows))
    first, group = packing.grouped(keys)
    assert first.tolist() == [rows.index(key) for key in distinct]
    assert group.tolist() == [distinct.index(key) for key in rows]


def test_keys_of_no_places_are_all_one():
    first, group = packing.grouped(np.zeros((3, 0), np.int32))
    assert (first.tolist(), group.tolist()) == ([0], [0, 0, 0])


@pytest.mark.parametrize("spread", SPREADS)
@pytest.mark.parametrize("order", [list, sorted])
@pytest.mark.usefixtures("any_join")
def test_find_gives_positions_and_knows_what_is_absent(spread, order):
    random = np.random.default_rng(spread)
    keys = draw(random, 100, spread)
    over = Tuples.distinct(list(keys.T))
    own = as_tuples(over.columns)
    assert own == sorted(set(as_tuples(keys.T)))
    outside = [(ABSENT, 0, 0), (own[0][0], 2**31 - 1, 0), (own[0][0], 0, ABSENT)]
    for wanted in as_tuples(draw(random, 80, spread).T) + outside, own * 2, []:
        wanted = order(wanted)
        found = over.find(list(np.array(wanted, np.int32).reshape(-1, 3).T))
        assert found.tolist() == [own.index(key) if key in own else ABSENT for key in wanted]


@pytest.mark.parametrize("spread", SPREADS)
@pytest.mark.parametrize("places", [(0,), (2,), (0, 1), (1, 2), (0, 1, 2)])
@pytest.mark.usefixtures("any_join")
def test_a_join_gives_every_pair_in_order_and_counts_them_first(spread, places):
    random = np.random.default_rng(spread)
    over = Tuples.distinct(list(draw(random, 100, spread).T))
    rows = draw(random, 40, spread)
    rows[0] = ABSENT
    expected = [
        (row, position)
        for row, key in enumerate(rows.tolist())
        for position, own in enumerate(as_tuples(over.columns))
        if all(key[place] == own[place] for place in places)
    ]
    join = over.join({place: rows[:, [place]] for place in places})
    assert join.most_pairs(good_enough=0) == len(expected) > 0
    assert join.most_pairs(good_enough=np.inf) >= len(expected)
    assert as_tuples(join.pairs()) == expected
