"""Moves an interior optimum to a vertex, where what is not used is exactly zero."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.proofs.optimality import (
    TOLERANCE,
    Point,
    matrix_of,
    optimality_error,
    typical,
)
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.steps.chain import Method
from dieter_dsl.solvers.watch import Watch

SURE = 100
"""How far a dual must outweigh the distance to its bound, both relative, to pin a value there."""


class Vertex:
    def __init__(self, simplex: Method, watch: Watch) -> None:
        self._simplex, self._watch = simplex, watch

    def apply(self, program: Program) -> Program:
        self._program = program
        return program

    def invert(self, solution: Solution) -> Solution:
        """If no vertex is found in time, the optimum in hand stays."""
        if solution.status != "optimal":
            return solution
        values = self._simplex(optimal_face(self._program, solution.point)).values
        if values is None or not (vertex := moved_to(self._program, solution.point, values)):
            return solution
        self._watch.ran("simplex")
        return Solution("optimal", None, *vertex)


def optimal_face(program: Program, point: Point) -> Program:
    """`program` with each row and column pinned to the bound that its dual shows to be binding.

    All optima are still feasible, and presolve leaves so little that the simplex method is quick.
    """
    values, duals, reduced_costs = point
    exchange = typical(values[np.abs(values) > 1e-6]) / typical(program.cost) / SURE

    def pinned(
        levels: Floats, slopes: Floats, lower: Floats, upper: Floats
    ) -> tuple[Floats, Floats]:
        side = np.where((slopes > 0) != program.maximize, lower, upper)
        binds = np.abs(levels - side) < exchange * np.abs(slopes)
        return np.where(binds, side, lower), np.where(binds, side, upper)

    columns = pinned(values, reduced_costs, program.column_lower, program.column_upper)
    rows = pinned(matrix_of(program) @ values, duals, program.row_lower, program.row_upper)
    return replace(
        program,
        column_lower=columns[0],
        column_upper=columns[1],
        row_lower=rows[0],
        row_upper=rows[1],
    )


def moved_to(program: Program, point: Point, values: Floats) -> Point | None:
    """`point` with other values, or None if its duals do not prove them optimal.

    Any optimal duals fit any optimal values. The face's own would not do, since pinning frees them.
    Traces of duals where the values leave room are removed, unless the proof needs them.
    """

    def cleaned(levels: Floats, slopes: Floats, lower: Floats, upper: Floats) -> Floats:
        distance = np.minimum(levels - lower, upper - levels)
        return np.where(distance > 1e-5 * np.maximum(1, np.abs(levels)), 0, slopes)

    tidy = (
        values,
        cleaned(matrix_of(program) @ values, point[1], program.row_lower, program.row_upper),
        cleaned(values, point[2], program.column_lower, program.column_upper),
    )
    candidates = tidy, (values, point[1], point[2])
    return next((c for c in candidates if optimality_error(program, c) <= TOLERANCE), None)
