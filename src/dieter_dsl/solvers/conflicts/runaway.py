"""Why a program is unbounded: a direction in which few columns run away."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from dieter_dsl.compiler.program import Flags, Floats, Program
from dieter_dsl.solvers.conflicts.subsystems import program_of, run
from dieter_dsl.solvers.conflicts.timeline import steps_of_columns
from dieter_dsl.solvers.magnitudes import INFINITE
from dieter_dsl.solvers.proofs.optimality import matrix_of
from dieter_dsl.solvers.watch import Watch

_NOISE = 1e-10


def find_ray(program: Program, watch: Watch) -> Floats | None:
    """A direction, with few columns, that improves the objective and meets no row or bound.

    Its largest entry is 1 in size. None if there is none. Raises OutOfTime.
    """
    watch.say("looking for variables that run away")
    timeless = steps_of_columns(program) < 0
    ray = None if timeless.all() else _ray_among(program, timeless, watch)
    return _ray_among(program, np.ones_like(timeless), watch) if ray is None else ray


def _ray_among(program: Program, movable: Flags, watch: Watch) -> Floats | None:
    gain = program.cost if program.maximize else -program.cost
    rises = movable & (program.column_upper >= INFINITE)
    falls = movable & (program.column_lower <= -INFINITE)
    columns = np.concatenate([np.flatnonzero(rises), np.flatnonzero(falls)])
    signs = np.repeat([1.0, -1.0], [rises.sum(), falls.sum()])
    if not len(useful := gain[columns][gain[columns] * signs > 0]):
        return None
    matrix = matrix_of(program)
    lower = np.where(program.row_lower > -INFINITE, 0, -np.inf)
    upper = np.where(program.row_upper < INFINITE, 0, np.inf)
    moves = sparse.vstack([matrix, sparse.csr_array(gain[None, :] / abs(useful).max())], "csr")
    moves = moves[:, columns] @ sparse.diags_array(signs)
    # Most rows can be left out, as no move goes towards their limits.
    floors, ceilings = np.append(lower, 1), np.append(upper, np.inf)
    stops = ((moves < 0).sum(axis=1) > 0) & (floors == 0)
    stops |= ((moves > 0).sum(axis=1) > 0) & (ceilings == 0)
    stops[-1] = True
    shortest = program_of(
        moves[np.flatnonzero(stops)],
        (floors[stops], ceilings[stops]),
        (np.zeros(len(columns)), np.full(len(columns), np.inf)),
        np.ones(len(columns)),
    )
    if (lengths := run(shortest, watch).values) is None:
        return None
    ray = np.bincount(columns, signs * np.maximum(lengths, 0), program.column_count) / lengths.max()
    ray[abs(ray) < _NOISE] = 0
    change, noise = matrix @ ray, 1e-6 * (abs(matrix) @ abs(ray)) + 10 * _NOISE
    holds = (change >= lower - noise).all() and (change <= upper + noise).all()
    return ray if holds and gain @ ray > 0 else None
