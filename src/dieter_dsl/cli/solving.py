"""`dieter solve` and `dieter build`."""

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from dieter_dsl.cli import options as flags
from dieter_dsl.cli.display import print_result, print_table
from dieter_dsl.cli.running import NO_OPTIMUM, print_json, progress, warn
from dieter_dsl.errors import DataError, name_and_labels

if TYPE_CHECKING:
    from dieter_dsl.results import Result

_JSON_KEYS = (
    "status", "objective", "rows", "columns", "nonzeros", "build_s", "solve_s", "solver",
    "algorithm", "objective_parts", "warnings", "conflict", "explanation", "incumbent", "bound",
    "gap", "start", "periods", "fix", "verification", "variants",
)  # fmt: skip


@flags.with_run_flags()
def solve(
    case: flags.CaseArgument,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write a result folder.")] = None,
    as_json: flags.AsJson = False,
    verify: Annotated[
        bool, Option("--verify", help="Then operate its capacities in every step, and compare.")
    ] = False,
    refine: Annotated[
        int,
        Option(metavar="K", min=0, help="Verify, add the periods that lose load, up to K times."),
    ] = 0,
    **keywords: Any,
) -> None:
    """Solve a case, and show its cost and headline figures."""
    with progress() as say:
        from dieter_dsl.results.folder import check_destination, own_files
        from dieter_dsl.workflow.options import RunOptions
        from dieter_dsl.workflow.running import problem_for, run

        if out:
            check_destination(out)
        options = RunOptions(case, verify=verify, refine=refine, **keywords)
        problem = problem_for(options, say)
        warn(problem.warnings)
        say(f"solving {_sizes(problem.size)}")
        result = run(problem, options, say)
        warn(result.warnings[len(problem.warnings) :])
    try:  # first, since a closed pipe ends the command; and a full disk must not cost the summary
        if out:
            _save(result, out)
    finally:
        if not as_json:
            _print_outcome(result, {noun: result.manifest[noun] for noun in problem.size})
    if out and (kept := ", ".join(own_files(out))):
        warn([f"{out} keeps {kept} from before; a report or export shows the earlier result."])
    if as_json:
        print_json({key: result.manifest[key] for key in _JSON_KEYS})
    elif out:
        print(f"\nWrote {out}")
    if result.status != "optimal":
        raise typer.Exit(NO_OPTIMUM)


def _save(result: "Result", out: Path) -> None:
    """Windows cannot replace a folder with an open file in it, which must not cost the solve."""
    from dieter_dsl.files import is_in_use

    try:
        result.save(out)
    except DataError as error:
        if not is_in_use(error):
            raise
        with suppress(DataError):
            result.save(aside := Path(f"{out}.new"))
            error = DataError(replace(error.faults[0], fix=f"the result is in {aside} instead."))
        raise error


def _print_outcome(result: "Result", size: dict[str, int]) -> None:
    from dieter_dsl.results.provenance import distance_to_optimum, what_ran

    manifest, best = result.manifest, result.incumbent or result
    objective = "" if result.objective is None else f": objective {result.objective:,.13g}"
    print(f"{result.status.capitalize().replace('_', ' ')}{objective}")
    if result.incumbent:
        distance = distance_to_optimum(manifest["incumbent"])
        print(f"Best solution so far, not proven: objective {best.objective:,.13g}, {distance}")
    print(
        f"{_sizes(size)}; built in {manifest['build_s']:.2f} s; "
        f"{what_ran(manifest)} ran for {manifest['solve_s']:.2f} s"
    )
    _print_variants(manifest["variants"])
    if best.objective is not None:
        print_result(best)
    elif result.explanation:
        print(f"\n{result.explanation}")


def _print_variants(names: list[str]) -> None:
    if names:
        print(f"Variants: {', '.join(names)}")


@flags.with_run_flags(*flags.SOLVING)
def build(
    case: flags.CaseArgument,
    write: Annotated[Path | None, Option(metavar="FILE", help="Write .lp or .mps.")] = None,
    rows: Annotated[
        list[str] | None,
        Option("--row", metavar="NAME[A,B]", help="Print this row. Repeatable."),
    ] = None,
    as_json: flags.AsJson = False,
    **keywords: Any,
) -> None:
    """Load a case into the solver, and show its size by constraint."""
    with progress() as say:
        from dieter_dsl import workflow

        problem = workflow.build(case, progress=say, **keywords)
        warn(problem.warnings)
        keys = [name_and_labels(row, f"--row {row}") for row in rows or ()]
        told = [str(warning) for warning in problem.warnings]
        printed = [problem.row(name, *labels) for name, labels in keys]
        if write:
            say(f"writing {write}")
            with warnings.catch_warnings(record=True, action="always") as caught:
                problem.write(write)
            told += [str(warning.message) for warning in caught]
            warn(told[len(problem.warnings) :])
    constraints = problem.constraints()
    if as_json:
        summary: dict[str, Any] = {"status": "built", "objective": None, **problem.size}
        summary |= {"build_s": round(problem.build_seconds, 4), "solve_s": None}
        summary |= {"warnings": told}
        summary |= {"constraints": constraints.to_dicts()}
        print_json(summary | ({"printed_rows": printed} if printed else {}))
        return
    print(f"{_sizes(problem.size)}; built in {problem.build_seconds:.2f} s")
    _print_variants([variant.name for variant in problem.model.variants])
    if printed:
        print(*printed, sep="\n")
    else:
        print_table(
            ["Constraint", "Rows", "Nonzeros", "Coefficients", "Right-hand sides"],
            (
                [name, f"{count:,}", f"{nonzeros:,}", _range(*ends[:2]), _range(*ends[2:])]
                for name, count, nonzeros, *ends in constraints.rows()
            ),
        )
    if write:
        print(f"\nWrote {write}")


def _sizes(size: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {noun}" for noun, count in size.items())


def _range(smallest: float | None, largest: float | None) -> str:
    ends = dict.fromkeys(f"{end:.2g}" for end in (smallest, largest) if end is not None)
    return " to ".join(ends)
