"""PIQP, an optional interior-point solver, between HiGHS's presolve and postsolve."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import sparse

from dieter_dsl.compiler.program import Program
from dieter_dsl.errors import SolverError
from dieter_dsl.solvers.highs import native
from dieter_dsl.solvers.highs.solver import Highs
from dieter_dsl.solvers.options import bad_value, typed_option
from dieter_dsl.solvers.proofs.optimality import Point, matrix_of, typical
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import Watch

DEFAULTS = {"eps_abs": 1e-9, "eps_rel": 1e-10, "eps_duality_gap_rel": 1e-9, "max_iter": 400}


class Piqp(Highs):
    def __init__(self, program: Program, solver: str, options: Mapping[str, object]) -> None:
        super().__init__(program, solver, {})
        if self.program.integer.any():
            raise SolverError("The solver piqp has no integer variables: use highs.")
        self.version = version("piqp")
        settings = _new_solver().settings
        kinds = {key: type(getattr(settings, key)) for key in dir(settings) if key[0] != "_"}
        kinds = {key: kind for key, kind in kinds.items() if kind in (bool, int, float)}
        self._piqp_options = {key: typed_option(key, v, kinds) for key, v in options.items()}
        for key, value in self._piqp_options.items():
            if not 0 <= float(str(value) if kinds[key] is not bool else 0) < 2**31:
                raise bad_value(key, value, "give a number from 0 to 2e9.")

    @classmethod
    def prepare(cls, solver: str) -> None:
        if not find_spec("piqp"):
            raise SolverError("The solver piqp is not installed: run `pip install piqp`.")
        super().prepare(solver)

    def _starts_inside(self, instance: native.Instance) -> bool:
        return True

    def _interior_point(self, reduced: Program, watch: Watch) -> Solution:
        watch.ran("piqp")
        watch.say("running piqp")
        with suppress(ChildProcessError):
            if point := watch.in_process(_solve, reduced, DEFAULTS | self._piqp_options):
                return Solution("optimal", None, *point)
        return Solution("error")

    def _run_interior(self, instance: native.Instance, watch: Watch) -> Solution:
        found = super()._run_interior(instance, watch)
        if found.status == "error" and "piqp" in watch.algorithm:
            return replace(found, notes=("PIQP proved no optimum, so HiGHS took over.",))
        return found


def _new_solver() -> Any:
    import piqp

    return piqp.SparseSolver()


def _padded(matrix: sparse.csr_array) -> sparse.csr_array:
    """`matrix` with stored zeros that make its nearly dense columns count as dense.

    PIQP's ordering sets aside columns longer than 10·√size. On somewhat shorter ones, such as a
    solar plant's over a year, it takes minutes or crashes.
    """
    dense = int(10 * np.sqrt(sum(matrix.shape))) + 2
    lengths = np.bincount(matrix.indices)
    long = np.flatnonzero((lengths > dense / 8) & (lengths < dense))
    if dense > matrix.shape[0] or len(long) * dense > matrix.nnz:
        return matrix
    entries = matrix.tocoo()
    rows = np.append(entries.row, np.tile(np.arange(dense), len(long)))
    columns = np.append(entries.col, long.repeat(dense))
    values = np.append(entries.data, np.zeros(len(long) * dense))
    return sparse.csr_array((values, (rows, columns)), shape=matrix.shape)


def _solve(program: Program, options: Mapping[str, object]) -> Point | None:
    solver = _new_solver()
    for key, value in options.items():
        setattr(solver.settings, key, value)
    # PIQP scales the matrix itself, but stalls on large costs and bounds.
    sides = program.row_lower, program.row_upper, program.column_lower, program.column_upper
    bounds = np.abs(np.concatenate(sides))
    bounds = bounds[(bounds > 0) & (bounds < np.inf)]
    size = np.quantile(bounds, 0.1) / 10 if len(bounds) else 1.0  # large ones mean "no limit"
    price = typical(program.cost) * (-1 if program.maximize else 1)
    matrix, equal = _padded(matrix_of(program)), program.row_lower == program.row_upper
    solver.setup(
        sparse.csc_matrix((program.column_count, program.column_count)),
        program.cost / price,
        sparse.csc_matrix(matrix[equal]),
        program.row_lower[equal] / size,
        sparse.csc_matrix(matrix[~equal]),
        program.row_lower[~equal] / size,
        program.row_upper[~equal] / size,
        program.column_lower / size,
        program.column_upper / size,
    )
    if solver.solve().name != "PIQP_SOLVED":
        return None
    result, duals = solver.result, np.empty(program.row_count)
    duals[equal], duals[~equal] = -result.y, result.z_l - result.z_u
    return result.x * size, duals * price, (result.z_bl - result.z_bu) * price
