"""Sizes that matter to a solver: of a program, and of numbers read as zero or as infinite."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from dieter_dsl.compiler.matrix import SMALLEST_COEFFICIENT
from dieter_dsl.compiler.program import Program
from dieter_dsl.errors import Fault, SolverError
from dieter_dsl.solvers.proofs.violation import column_name, row_name

HUGE_COEFFICIENT = 1e15
INFINITE = 1e20
SMALL_NONZEROS = 50_000
"""Up to this size the simplex method is the quickest, and a second solve costs little."""
WIDE_ROW = 1e6
"""The ratio within a row above which a search for whole numbers has been seen to go wrong."""
_RESCALE = "check the inputs behind it, or use other units."


def is_small(program: Program) -> bool:
    return program.nonzero_count <= SMALL_NONZEROS


def refuse_huge_numbers(program: Program) -> None:
    """Raise SolverError for a number that no solver can take at face value."""
    for values, sign, limit, what in (
        (program.coefficients, 0, HUGE_COEFFICIENT, "coefficient"),
        (program.cost, 0, INFINITE, "cost"),
        (program.column_lower, 1, INFINITE, "lower bound"),
        (program.column_upper, -1, INFINITE, "upper bound"),
        (program.row_lower, 1, INFINITE, "lower bound"),
        (program.row_upper, -1, INFINITE, "upper bound"),
    ):
        high = sign >= 0 and not values.max(initial=0) < limit
        if high or (sign <= 0 and not values.min(initial=0) > -limit):
            at = int(values.argmax() if high else values.argmin())
            if values is program.coefficients:
                where = row_name(program, program.row_of(at))
            elif values is program.row_lower or values is program.row_upper:
                where = row_name(program, at)
            else:
                where = column_name(program, at)
            problem = f"the {what} {values[at]:g} is beyond the solver's range of {limit:g}."
            raise SolverError(Fault(where, problem, _RESCALE))


def wide_row_notes(program: Program) -> Iterator[str]:
    """With integer variables an answer has no certificate, so its one warning sign is told."""
    if not program.integer.any() or not program.nonzero_count:
        return
    rows = np.flatnonzero(np.diff(program.starts))
    sizes, starts = np.abs(program.coefficients), program.starts[rows]
    largest = np.maximum.reduceat(sizes, starts)
    smallest = np.minimum.reduceat(np.where(sizes > SMALLEST_COEFFICIENT, sizes, np.inf), starts)
    ratios = largest / smallest
    if ratios[at := int(ratios.argmax())] > WIDE_ROW:
        yield (
            f"{row_name(program, int(rows[at]))} has coefficients from {smallest[at]:g} to "
            f"{largest[at]:g} in size ({(ratios > WIDE_ROW).sum()} such rows in all). With integer "
            f"variables, so wide a range can make a solver miss the optimum: {_RESCALE}"
        )


def magnitude_notes(program: Program, options: Mapping[str, object]) -> Iterator[str]:
    """A warning for each kind of number that the solver has changed."""
    threshold = float(str(options.get("small_matrix_value", 0)))
    if threshold > SMALLEST_COEFFICIENT:  # the compiler warns of those up to that
        sizes = np.abs(program.coefficients)
        if len(tiny := np.flatnonzero((sizes > SMALLEST_COEFFICIENT) & (sizes <= threshold))):
            row = program.row_of(tiny[0])
            yield (
                f"{row_name(program, row)} has the coefficient {program.coefficients[tiny[0]]:g}, "
                f"which small_matrix_value makes zero ({len(tiny)} such in all): {_RESCALE}"
            )
    for lower, upper, name in (
        (program.row_lower, program.row_upper, row_name),
        (program.column_lower, program.column_upper, column_name),
    ):
        huge = ((upper >= INFINITE) & (upper < np.inf)) | ((lower <= -INFINITE) & (lower > -np.inf))
        if huge.any():
            yield (
                f"{name(program, int(huge.argmax()))} has a bound of {INFINITE:g} or more in size, "
                f"which the solver reads as no bound ({huge.sum()} such in all)."
            )
