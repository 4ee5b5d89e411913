"""Chooses typical periods: extremes by themselves, and one for each group of similar others."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from dieter_dsl.compiler.program import Floats
from dieter_dsl.periods.calendar import Calendar, Places
from dieter_dsl.periods.series import Series
from dieter_dsl.periods.stress import Stress, mixes_of

SHAPE_WEIGHT = 0.6
"""How much the series themselves count in grouping periods, beside the stress that they cause."""
STORE_WEIGHT, STORE_SIZES = 2, (0.5, 1.5)
"""The same for what stores would do, since a store must do the same in all periods of a group."""
NEARNESS = 0.02
"""How much it counts that a stand-in is like its group, beside that their errors cancel."""
MOST_ROUNDS = 20


def chosen_calendar(
    series: Sequence[Series], count: int, length: int, step_count: int, kept: Collection[int] = ()
) -> Calendar:
    """`count` typical periods, and those in `kept` as well, each of which stands for itself."""
    whole = step_count // length
    numbers = np.concatenate([np.zeros((0, step_count)), *(s.numbers for s in series)])
    periods = numbers[:, : whole * length].reshape(len(numbers), whole, length)
    stand_ins = np.arange(whole)
    if count + len(kept) < whole and not series:
        stand_ins = np.minimum(stand_ins, count - 1)
    elif count + len(kept) < whole:
        scales = np.concatenate([s.scales for s in series]) / np.sqrt(length)
        shapes, mixes = periods * scales[:, None, None], mixes_of(series)
        loads = np.tensordot(mixes, periods, 1)
        stress = Stress(loads)
        extremes = _extremes(loads, min(count - 1, max(min(3, count // 4), count // 8, 1)), kept)
        others = np.setdiff1d(stand_ins, [*extremes, *kept])
        features = np.hstack(
            [
                stress.of(loads) * np.sqrt(stress.shares),
                SHAPE_WEIGHT * shapes.transpose(1, 0, 2).reshape(whole, -1),
                *(STORE_WEIGHT * _store_use(loads, size) for size in STORE_SIZES),
            ]
        )
        groups = [others[group] for group in _ward_groups(features[others], count - len(extremes))]
        errors = [_errors(periods[:, group], mixes, stress) for group in groups]
        for group, place in zip(groups, _balanced(groups, errors, features), strict=True):
            stand_ins[group] = group[place]
    return _with_last_part(series, Calendar(length, step_count, stand_ins))


def nearest_stand_ins(series: Sequence[Series], weighted: Calendar) -> Calendar:
    """Gives each period the most similar stand-in, so that each has as many as its weight says."""
    from scipy.optimize import linear_sum_assignment

    assert weighted.weights is not None
    length, typical = weighted.length, weighted.typical
    stand_ins = np.arange(weighted.step_count // length)
    others = np.setdiff1d(stand_ins, typical)
    slots = np.arange(len(typical)).repeat(weighted.weights.astype(int) - 1)
    distances = np.array([_distances(series, period, typical, length) for period in others])
    rows, columns = linear_sum_assignment(distances.reshape(len(others), len(typical))[:, slots])
    stand_ins[others[rows]] = typical[slots[columns]]
    return _with_last_part(series, Calendar(length, weighted.step_count, stand_ins))


def _with_last_part(series: Sequence[Series], calendar: Calendar) -> Calendar:
    """Steps that fill no whole period go with the most similar one that is no extreme."""
    if not calendar.step_count % calendar.length:
        return calendar
    typical, stand_ins = calendar.typical, calendar.stand_ins
    distances = _distances(series, len(stand_ins), typical, calendar.length)
    nearest = np.lexsort((distances, np.bincount(stand_ins)[typical] == 1))[0]
    return Calendar(calendar.length, calendar.step_count, np.append(stand_ins, typical[nearest]))


def _distances(series: Sequence[Series], period: int, others: Places, length: int) -> Floats:
    found = np.zeros(len(others))
    for s in series:
        own = s.numbers[:, period * length : (period + 1) * length]
        theirs = s.numbers[:, others[:, None] * length + np.arange(own.shape[1])]
        found += np.square((theirs - own[:, None]) * s.scales[:, None, None]).sum(axis=(0, 2))
    return found


def _store_use(loads: Floats, size: float) -> Floats:
    """What a store of `size` periods' mean demand would take in each, to even out the load."""
    means = loads.mean(axis=2).T
    levels = [np.full(len(loads), size / 2)]
    for surplus in np.median(means, axis=0) - means:
        levels.append(np.clip(levels[-1] + surplus, 0, size))
    return np.asarray(np.diff(levels, axis=0) / math.sqrt(len(loads)))


def _extremes(loads: Floats, count: int, kept: Collection[int]) -> list[int]:
    """That of the highest demand; then those that best cover each mix's worst step and period."""
    heights = np.concatenate([loads.max(axis=2), loads.mean(axis=2)])
    shortfalls = heights.max(axis=1, keepdims=True) - heights
    found = [int(heights[0].argmax())] if count else []
    while len(found) < count:
        uncovered = shortfalls[:, found].min(axis=1, keepdims=True)
        left = np.minimum(uncovered, shortfalls).sum(axis=0)
        if left.min() >= uncovered.sum():
            break
        found.append(int(left.argmin()))
    return [period for period in found if period not in kept]


def _ward_groups(features: Floats, count: int) -> list[Places]:
    from scipy.cluster.hierarchy import linkage

    groups = {place: [place] for place in range(len(features))}
    if len(features) > count:
        merges = linkage(features, "ward")[: len(features) - count, :2].astype(int)
        for new, (a, b) in enumerate(merges, len(features)):
            groups[new] = groups.pop(a) + groups.pop(b)
    return [np.sort(group) for group in groups.values()]


def _errors(periods: Floats, mixes: Floats, stress: Stress) -> Floats:
    """For each period of a group, how far the group's stress is missed if it stands for them all.

    It then has the group's values in its own order, as in `representation`.
    """
    rows, size, length = periods.shape
    values = np.sort(periods.reshape(rows, -1), axis=1).reshape(rows, length, size).mean(axis=2)
    usual = np.broadcast_to(periods.mean(axis=1, keepdims=True), periods.shape)
    ranks = np.lexsort((usual, periods)).argsort(axis=2)
    candidates = np.take_along_axis(values[:, None, :], ranks, axis=2)
    found, wanted = (stress.of(np.tensordot(mixes, some, 1)) for some in (candidates, periods))
    return np.asarray(size * found - wanted.sum(axis=0))


def _balanced(groups: Sequence[Places], errors: Sequence[Floats], features: Floats) -> list[int]:
    """The place of each group's stand-in: one that is like it, and offsets the others' errors."""
    distances = [
        len(group) ** 2 * np.square(features[group] - features[group].mean(axis=0)).sum(axis=1)
        for group in groups
    ]
    places = [int(distance.argmin()) for distance in distances]
    for _ in range(MOST_ROUNDS):
        before = list(places)
        for number, (own, distance) in enumerate(zip(errors, distances, strict=True)):
            others = sum(e[p] for e, p in zip(errors, places, strict=True)) - own[places[number]]
            places[number] = int(
                (np.square(others + own).sum(axis=1) + NEARNESS * distance).argmin()
            )
        if places == before:
            break
    return places
