"""Writes a program as an LP or MPS file that CBC, GLPK and HiGHS all read to one optimum."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

from dieter_dsl.compiler.program import Program
from dieter_dsl.errors import Fault, SolverError
from dieter_dsl.files import replacing
from dieter_dsl.solvers.magnitudes import refuse_huge_numbers


def write(program: Program, path: str | os.PathLike[str]) -> None:
    """Write `program` in the format that the suffix names. The file appears whole or not at all."""
    from dieter_dsl.solvers.files.formats import NEGATED, lp_text, mps_text
    from dieter_dsl.solvers.files.listing import Listing

    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise SolverError(Fault(str(path), "the format is unknown.", "end it in .lp or .mps."))
    refuse_huge_numbers(program)
    pieces_of = lp_text if suffix == ".lp" else mps_text
    with replacing(path, error=SolverError) as new, new.open("wb") as file:
        file.writelines(piece.encode() for piece in pieces_of(Listing(program)))
    if suffix == ".mps" and program.maximize:
        warnings.warn(f"{path}: {NEGATED} An .lp file keeps the sign.", stacklevel=3)
