"""Single rows of a program, in the model's own names."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from dieter_dsl.compiler.program import Program
from dieter_dsl.errors import DataError, Fault, indexed_name, suggest
from dieter_dsl.language.text import number_text


def find_row(program: Program, name: str, labels: Sequence[object]) -> int | None:
    """A row's number; None if it was left out because it could never bind."""
    name = str(name)  # a declaration stands for its name
    if name not in program.constraints:
        raise DataError(Fault("", f"{name} is no constraint.", suggest(name, program.constraints)))
    block, texts = program.constraints[name], [str(label) for label in labels]
    if len(texts) != len(block.codes):
        raise DataError(f"{name} takes {len(block.codes)} label(s), not {len(texts)}.")
    matches = np.ones(block.shape, bool)
    for codes, text in zip(block.codes, texts, strict=True):
        here = np.isin(codes, (program.labels == text).arg_true().to_numpy())
        if not (matches & here).any():
            options = np.unique(np.broadcast_to(codes, block.shape)[matches])
            what = f"{name} has no row {indexed_name('', texts)}: {text!r} does not fit."
            raise DataError(Fault("", what, suggest(text, program.labels.gather(options))))
        matches &= here
    found = np.flatnonzero(block.spread(matches))
    return block.start + int(found[0]) if len(found) else None


def row_text(program: Program, row: int, most_terms: int | None = None) -> str:
    """Such as `Balance[North, 5]: G[North, wind, 5] - 0.9 Export[North, 5] >= 120`."""
    entries = range(program.starts[row], program.starts[row + 1])
    left = ""
    for entry in entries[:most_terms]:
        coefficient = float(program.coefficients[entry])
        sign = ("-" if coefficient < 0 else "") if not left else " - " if coefficient < 0 else " + "
        factor = "" if abs(coefficient) == 1 else f"{number_text(abs(coefficient))} "
        left += sign + factor + program.name_at(program.variables, int(program.columns[entry]))
    if most_terms is not None and len(entries) > most_terms:
        left += f" + ... ({len(entries) - most_terms:,} more terms)"
    lower, upper = float(program.row_lower[row]), float(program.row_upper[row])
    left = left or "0"
    if lower == upper:
        relation = f"{left} == {number_text(upper)}"
    elif upper == math.inf:
        relation = f"{left} >= {number_text(lower)}"
    elif lower == -math.inf:
        relation = f"{left} <= {number_text(upper)}"
    else:
        relation = f"{number_text(lower)} <= {left} <= {number_text(upper)}"
    return f"{program.name_at(program.constraints, row)}: {relation}"
