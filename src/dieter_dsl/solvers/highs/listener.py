"""Follows a run of HiGHS: its methods, its progress, its complaints and its best solution."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Mapping

import numpy as np

from dieter_dsl.compiler.program import Floats
from dieter_dsl.solvers.highs import native
from dieter_dsl.solvers.watch import Watch

# The line of HiGHS's log with which each method starts.
_METHODS = {
    "ipx": "IPX model has",
    "crossover": "Running crossover",
    "simplex": r"Using .*simplex solver",
    "pdlp": r"PDLP +iterations",
    "branch-and-bound": "Solving MIP model",
}
_STARTS = re.compile("|".join(f"({line})" for line in _METHODS.values()))
_ITERATION = re.compile(r"\s*(\d+)\*?\s+-?\d\.\d+e[+-]\d+\s")


class Listener:
    def __init__(
        self, instance: native.Instance, watch: Watch, options: Mapping[str, object]
    ) -> None:
        self._watch = watch
        self._echoes = options.get("output_flag", options.get("log_to_console"))
        self._ends = math.nan, math.nan
        self.complaints: list[str] = []
        self.best_values: Floats | None = None
        """Kept as it is found, since a run that is left behind cannot be asked."""
        self.bound: float | None = None
        instance.listen(self._read, lambda: watch.stopping, self._note)

    def _read(self, line: str) -> None:
        watch = self._watch
        if self._echoes:
            sys.stderr.write(line)
        if (start := _STARTS.search(line)) and start.lastindex:
            watch.pending_progress = method = list(_METHODS)[start.lastindex - 1]
            watch.ran(method)
        elif iteration := _ITERATION.match(line):
            watch.pending_progress = f"{watch.algorithm}, iteration {iteration[1]}"
        elif line.startswith(("ERROR", "WARNING")):
            self.complaints.append(f"HiGHS: {' '.join(line.split())}")

    def _note(self, event: int, report: native.Report) -> None:
        if event == native.IPM_INTERRUPT:
            self._count(report.ipm_iterations)
        elif event == native.MIP_INTERRUPT:
            self._tell_gap(report)
        elif event == native.MIP_IMPROVED:
            self.best_values = np.ctypeslib.as_array(report.values, (report.value_count,)).copy()
            self._tell_gap(report)

    def _count(self, iteration: int) -> None:
        watch = self._watch
        # HiPO logs only to the console, so it is known by iterating unannounced.
        if not watch.algorithm.endswith(tuple(_METHODS)):
            watch.ran("hipo")
        if iteration > 0:
            watch.pending_progress = f"{watch.algorithm}, iteration {iteration}"

    def _tell_gap(self, report: native.Report) -> None:
        if (report.best, report.bound) == self._ends:
            return
        self._ends = best, bound = report.best, report.bound
        self.bound = bound if math.isfinite(bound) else None
        parts = [f"best {best:,.8g}" if math.isfinite(best) else "no solution yet"]
        if self.bound is not None:
            parts.append(f"bound {bound:,.8g}")
        if math.isfinite(report.gap):
            parts.append(f"gap {100 * report.gap:.3g} %")
        self._watch.pending_progress = f"branch and bound: {', '.join(parts)}"
