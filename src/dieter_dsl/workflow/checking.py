"""Finds what a build or a solve would object to in a case, without either."""

from __future__ import annotations

from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.errors import Fault
from dieter_dsl.language import Model
from dieter_dsl.results.gaps import expected_report_gaps
from dieter_dsl.workflow.options import RunOptions
from dieter_dsl.workflow.preparing import prepare


def check_case(model: Model, options: RunOptions) -> tuple[Fault, ...]:
    """The warnings; or a DataError with all the errors."""
    model, case = prepare(model, options)
    lowering = Lowering(model, case, allow_large=options.allow_large)
    program = lowering.program()
    return (*lowering.warnings, *expected_report_gaps(lowering.model, case, program))
