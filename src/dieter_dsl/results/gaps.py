"""Tells why some values of a model's reports are missing."""

from __future__ import annotations

import numpy as np

from dieter_dsl.compiler.program import Program
from dieter_dsl.compiler.solved import SolvedEvaluator
from dieter_dsl.data.case import Case
from dieter_dsl.errors import Fault
from dieter_dsl.language import Model
from dieter_dsl.language import components as parts
from dieter_dsl.results.figures import needs_duals, why_no_duals
from dieter_dsl.solvers import has_duals


def report_gaps(evaluator: SolvedEvaluator) -> list[Fault]:
    """A warning for each report that lacks data or duals. A share of nothing is no fault."""
    model, warnings = evaluator.model, []
    reports = model.all(parts.ReportDef)
    for report in reports:
        if faults := evaluator.table(report)[2]:
            first = faults[0]
            more = f" (the first of {len(faults):,} causes)" if len(faults) > 1 else ""
            what = f"the report {report.name} will have gaps{more}: {first.what}"
            warnings.append(Fault(first.where, what, first.fix, first.source))
    priced = [report.name for report in reports if needs_duals(model, report.name)]
    if priced and evaluator.duals is None:
        what = f"{why_no_duals(model)} So there is no value for {', '.join(priced)}."
        warnings.append(Fault("", what))
    return warnings


def expected_report_gaps(model: Model, case: Case, program: Program) -> list[Fault]:
    """Before a solve, with every variable and dual at 1."""
    duals = np.ones(program.row_count) if has_duals(program) else None
    return report_gaps(SolvedEvaluator(model, case, program, np.ones(program.column_count), duals))
