"""The loops of a step over all bounds, rows or columns. Each reads its long vectors only once.

`s` are the distances to the bounds, `z` their duals, and `ds` and `dz` a direction.
"""

from __future__ import annotations

import numpy as np

from dieter_dsl.compiler.program import Floats
from dieter_dsl.solvers.barrier.kernels import Index, kernel

MIXES = 6


@kernel
def add(vector: Floats, other: Floats, weight: float) -> None:
    for i in range(len(vector)):
        vector[i] += weight * other[i]


@kernel
def subtract_product(
    starts: Index,
    indices: Index,
    entries: Floats,
    vector: Floats,
    gap: Floats,
    sizes: Floats,
    first: int,
    last: int,
) -> None:
    """Take some rows' products with `vector` from `gap`. `sizes` gets their terms' total size."""
    for row in range(first, last):
        total = size = 0.0
        for k in range(starts[row], starts[row + 1]):
            term = entries[k] * vector[indices[k]]
            total += term
            size += abs(term)
        gap[row] -= total
        sizes[row] = size


@kernel
def largest_share(gap: Floats, sizes: Floats, least_sizes: Floats) -> float:
    largest = 0.0
    for i in range(len(gap)):
        if not abs(gap[i]) <= largest * max(sizes[i], least_sizes[i]):
            largest = np.inf if np.isnan(gap[i]) else abs(gap[i]) / max(sizes[i], least_sizes[i])
    return largest


@kernel
def weigh(stiffness: Floats, x: Floats, least: float, weights: Floats) -> None:
    """Invert each column's stiffness, to which `least` is added relative to the column's size."""
    for i in range(len(x)):
        weights[i] = 1 / (stiffness[i] + least / max(1.0, abs(x[i])))


@kernel
def products_after(
    s: Floats, z: Floats, ds: Floats, dz: Floats, primal: float, dual: float
) -> float:
    total = 0.0
    for i in range(len(s)):
        total += (s[i] + primal * ds[i]) * (z[i] + dual * dz[i])
    return total


@kernel
def pull_to_target(
    s: Floats,
    z: Floats,
    ds: Floats,
    dz: Floats,
    target: float,
    gap: Floats,
    pull: Floats,
    f: Floats,
) -> None:
    """The right-hand side that takes all products to `target`, and makes up for `ds·dz`."""
    for i in range(len(s)):
        pull[i] = (target - ds[i] * dz[i]) / s[i] - z[i]
        f[i] = gap[i] - pull[i]


@kernel
def pull_outliers(
    s: Floats,
    z: Floats,
    ds: Floats,
    dz: Floats,
    primal: float,
    dual: float,
    low: float,
    high: float,
    pull: Floats,
    f: Floats,
) -> None:
    """The right-hand side that brings the products after these steps between `low` and `high`."""
    for i in range(len(s)):
        product = (s[i] + primal * ds[i]) * (z[i] + dual * dz[i])
        pull[i] = max(min(max(product, low), high) - product, -high) / s[i]
        f[i] = -pull[i]


@kernel
def finish_duals(s: Floats, z: Floats, ds: Floats, pull: Floats) -> None:
    """Turn `pull` into the `dz` that goes with `ds`."""
    for i in range(len(s)):
        pull[i] -= z[i] / s[i] * ds[i]


@kernel
def longest_step(level: Floats, change: Floats) -> float:
    """The longest step, up to 1, that leaves no level below zero."""
    step = 1.0
    for i in range(len(level)):
        if level[i] + step * change[i] < 0:
            step = -level[i] / change[i]
    return step


@kernel
def mixed_steps(level: Floats, change: Floats, extra: Floats, least: float) -> Floats:
    """The longest steps along `change + weight * extra`, for even weights from `least` to 1."""
    steps, longest = np.empty(MIXES), 1.0
    for k in range(MIXES):
        steps[k] = 1.0
    for i in range(len(level)):
        if level[i] + longest * (change[i] + min(least * extra[i], extra[i])) < 0:
            longest = 0.0
            for k in range(MIXES):
                mixed = change[i] + (least + (1 - least) * k / (MIXES - 1)) * extra[i]
                if level[i] + steps[k] * mixed < 0:
                    steps[k] = -level[i] / mixed
                longest = max(longest, steps[k])
    return steps
