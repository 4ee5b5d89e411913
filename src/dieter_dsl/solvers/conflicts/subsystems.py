"""Parts of a program, and the test of whether one can hold."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dieter_dsl.compiler.program import Flags, Floats, Program
from dieter_dsl.solvers.proofs.optimality import matrix_of
from dieter_dsl.solvers.registry import load
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import OutOfTime, Watch

Places = NDArray[np.int64]


def _none() -> Places:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Subsystem:
    """Some rows, and the columns that keep their lower bound, upper bound or integrality."""

    rows: Places = field(default_factory=_none)
    integer: Places = field(default_factory=_none)
    upper: Places = field(default_factory=_none)
    lower: Places = field(default_factory=_none)

    @property
    def size(self) -> int:
        return len(self.rows) + len(self.integer) + len(self.upper) + len(self.lower)


def program_of(
    matrix: Any,
    rows: tuple[Floats, Floats],
    columns: tuple[Floats, Floats],
    cost: Floats | None = None,
    integer: Flags | None = None,
) -> Program:
    """A program without names, from a sparse matrix and pairs of lower and upper limits."""
    matrix = sparse.csr_array(matrix)
    matrix.sort_indices()
    count = matrix.shape[1]
    return Program(
        maximize=False,
        offset=0.0,
        cost=np.zeros(count) if cost is None else cost,
        column_lower=columns[0],
        column_upper=columns[1],
        integer=np.zeros(count, bool) if integer is None else integer,
        row_lower=rows[0],
        row_upper=rows[1],
        starts=matrix.indptr.astype(np.int32, copy=False),
        columns=matrix.indices.astype(np.int32, copy=False),
        coefficients=matrix.data,
    )


def run(
    program: Program, watch: Watch, seconds: float = math.inf, method: str = "simplex"
) -> Solution:
    """Solve within the watch's time. A linear program ends at a vertex."""
    watch.check()
    options = {} if program.integer.any() else {"solver": method, "run_crossover": "on"}
    solution = load(program, "highs", options).solve(min(seconds, watch.remaining))
    if solution.status == "time_limit" and seconds >= watch.remaining + solution.seconds:
        raise OutOfTime
    return solution


def around(program: Program, rows: Places) -> Subsystem:
    """These rows, with all that limits their columns."""
    used = np.zeros(program.column_count, bool)
    used[matrix_of(program)[rows].indices] = True
    limits = program.integer, np.isfinite(program.column_upper), np.isfinite(program.column_lower)
    return Subsystem(rows, *(np.flatnonzero(used & limit) for limit in limits))


def extract(program: Program, part: Subsystem) -> tuple[Program, Places]:
    """A subsystem as a program with no objective, and the columns that it is made of."""
    matrix = matrix_of(program)[part.rows]
    used = np.zeros(program.column_count, bool)
    for places in (matrix.indices, part.lower, part.upper):
        used[places] = True
    columns = np.flatnonzero(used)
    lower = np.where(np.isin(columns, part.lower), program.column_lower[columns], -np.inf)
    upper = np.where(np.isin(columns, part.upper), program.column_upper[columns], np.inf)
    sides = program.row_lower[part.rows], program.row_upper[part.rows]
    integer = np.isin(columns, part.integer)
    return program_of(matrix[:, columns], sides, (lower, upper), integer=integer), columns


def status_of(program: Program, part: Subsystem, watch: Watch, seconds: float = math.inf) -> str:
    return run(extract(program, part)[0], watch, seconds).status


def shrink(program: Program, part: Subsystem, watch: Watch) -> tuple[Subsystem, bool]:
    """Drop what an infeasible subsystem does not need, in ever smaller runs, while time lasts.

    The flag says whether each member that is left has been shown to be needed. An integer column
    keeps its bounds, since a search for whole numbers may never end without them.
    """
    patience, settled = watch.remaining / 10, True
    try:
        for kind in ("rows", "integer", "upper", "lower"):
            kept = part.integer if kind in ("upper", "lower") else _none()
            runs = [np.setdiff1d(getattr(part, kind), kept)]
            while runs:
                if not len(members := runs.pop()):
                    continue
                watch.say(f"shrinking a conflict of {part.size:,} rows and bounds")
                rest = replace(part, **{kind: np.setdiff1d(getattr(part, kind), members)})
                status = status_of(program, rest, watch, patience)
                if status == "infeasible":
                    part = rest
                elif len(members) > 1:
                    runs += np.array_split(members, 2)
                elif status != "optimal":
                    settled = False
    except OutOfTime:
        return part, False
    return part, settled
