"""`dieter import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from dieter_dsl.cli.running import quoted, warn
from dieter_dsl.errors import DataError, Fault


def import_(
    source: Annotated[
        Path,
        Argument(
            metavar="SOURCE",
            help="PyPSA's .nc file or CSV folder, or Dieter.jl's data folder or SQLite database.",
        ),
    ],
    case: Annotated[Path, Argument(metavar="CASE", help="The new case folder.")],
) -> None:
    """Convert a PyPSA network, or Dieter.jl's data, into a case."""
    from dieter_dsl.energy.importing import import_case
    from dieter_dsl.workflow.checking import check_case
    from dieter_dsl.workflow.options import RunOptions
    from dieter_dsl.workflow.preparing import model_for

    imported = import_case(source, case)
    print(f"Wrote {case}.\n{imported}")
    name = quoted(case)
    try:
        options = RunOptions(case, allow_large=True)
        warn(check_case(model_for(options), options))
    except DataError as error:
        what = "the case is written, but does not pass the check."
        advice = Fault(str(case), what, f"correct what follows, then run: dieter check {name}")
        raise DataError(advice, *error.faults) from None
    print(f"The case passes the check. Solve it with:\n  dieter solve {name}")
