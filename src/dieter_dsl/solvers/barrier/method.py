"""The way into the interior-point method. Nothing that goes wrong inside it stops a solve."""

from __future__ import annotations

from dieter_dsl.compiler.program import Program
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import OutOfTime, Watch


def solve(program: Program, watch: Watch) -> Solution:
    """A point near the centre of the optimal face, or a late iterate if there seems to be none.

    The status "error" leaves the program to another method. The others are still to be proven.
    """
    try:
        from dieter_dsl.solvers.barrier.iterations import run

        return run(program, watch)
    except (OutOfTime, MemoryError):
        raise
    except Exception as error:  # a missing or broken numba, or its cache, can raise anything
        cause = f"{type(error).__name__}: {error}".partition("\n")[0]
        note = (
            f"The interior-point method could not run ({cause}), which makes large models several "
            "times slower. It needs numba: try `pip install --force-reinstall numba`."
        )
        return Solution("error", notes=(note,))
