"""Checks values against a program's rows, bounds and integrality, without a solver."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dieter_dsl.compiler.program import Floats, Program


@dataclass(frozen=True)
class Violation:
    """How far values miss one row, bound or whole number."""

    absolute: float = 0.0
    relative: float = 0.0
    """The miss over the size of the numbers involved, or over 1 if they are smaller."""
    kind: str = ""
    """row, bound or integrality; empty if nothing is missed."""
    name: str = ""


def largest_violation(program: Program, values: Floats) -> Violation:
    """The miss that is largest in relative terms. A value that is not finite misses by infinity."""
    if not (finite := np.isfinite(values)).all():
        return Violation(np.inf, np.inf, "bound", column_name(program, int(finite.argmin())))
    terms = values[program.columns] * program.coefficients
    activity = _row_sums(program, terms)
    size = _row_sums(program, np.abs(terms, out=terms))
    rows = np.maximum(program.row_lower - activity, activity - program.row_upper)
    bounds = np.maximum(program.column_lower - values, values - program.column_upper)
    fractions = np.abs(values - np.round(values)) * program.integer
    worst = Violation()
    for kind, name, misses, scale in (
        ("row", row_name, rows, size),
        ("bound", column_name, bounds, np.abs(values)),
        ("integrality", column_name, fractions, 1.0),
    ):
        relative = misses / np.maximum(scale, 1.0)
        if relative.max(initial=0) > worst.relative:
            at = int(relative.argmax())
            worst = Violation(float(misses[at]), float(relative[at]), kind, name(program, at))
    return worst


def row_name(program: Program, row: int) -> str:
    return program.name_at(program.constraints, row) if program.constraints else f"row {row}"


def column_name(program: Program, column: int) -> str:
    return program.name_at(program.variables, column) if program.variables else f"column {column}"


def _row_sums(program: Program, terms: Floats) -> Floats:
    sums = np.zeros(program.row_count)
    filled = program.starts[1:] > program.starts[:-1]
    sums[filled] = np.add.reduceat(terms, program.starts[:-1][filled])
    return sums
