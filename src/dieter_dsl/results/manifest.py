"""Makes a `Result` from a solution, with the record of how it came about."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from dieter_dsl.compiler.program import Program
from dieter_dsl.compiler.solved import SolvedEvaluator
from dieter_dsl.data import Case, input_hash
from dieter_dsl.errors import Fault
from dieter_dsl.files import is_device_name
from dieter_dsl.language import Model
from dieter_dsl.language import components as parts
from dieter_dsl.language.storing import model_hash
from dieter_dsl.language.units import units_of
from dieter_dsl.results import plans
from dieter_dsl.results.folder import FORMAT, FORMAT_VERSION
from dieter_dsl.results.gaps import report_gaps
from dieter_dsl.results.members import member_records
from dieter_dsl.results.provenance import distance_to_optimum
from dieter_dsl.results.result import Result
from dieter_dsl.results.tables import SolvedTables
from dieter_dsl.solvers import Solution, largest_violation
from dieter_dsl.solvers.solution import MIP_GAP

LARGE_VIOLATION = 1e-5


def result_of(
    model: Model,
    case: Case,
    program: Program,
    solution: Solution,
    options: Mapping[str, object],
    build_seconds: float,
    warnings: Sequence[Fault],
    explanation: Mapping[str, Any] | None = None,
) -> Result:
    if is_plan := plans.own_objective(model) is not None:  # its duals are no prices
        solution = replace(solution, duals=None, reduced_costs=None)
    best = solution.incumbent or solution
    manifest: dict[str, Any] = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "dieter_dsl_version": version("dieter-dsl"),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "model": model.name,
        "variants": [variant.name for variant in model.variants],
        "model_hash": model_hash(model),
        "case": case.name,
        "settings": {key: _plain(value) for key, value in case.settings.items()},
        "hours": case.hours,
        "resolution": case.resolution,
        **{key: case.shaping.get(key) for key in ("start", "periods", "fix")},
        "verification": None,
        "input_hash": input_hash(case),
        "solver": solution.solver,
        "solver_version": solution.version,
        "algorithm": solution.algorithm,
        "options": {key: _plain(value) for key, value in options.items()},
        "status": solution.status,
        "objective": solution.objective,
        "objective_parts": {},
        "bound": solution.bound,
        "gap": best.gap,
        "incumbent": None,
        "rows": program.row_count,
        "columns": program.column_count,
        "nonzeros": program.nonzero_count,
        "build_s": round(build_seconds, 4),
        "solve_s": round(solution.seconds, 4),
        "largest_violation": None,
        "conflict": [entry["name"] for entry in explanation["constraints"]] if explanation else [],
        "explanation": explanation,
        "warnings": [str(warning) for warning in warnings] + list(solution.notes),
        "tables": {},
    }
    if best.values is None:
        return Result(manifest, lambda: model, None)
    tables = SolvedTables(model, case, program, best)
    violation = largest_violation(program, best.values)
    manifest["largest_violation"] = {key: _plain(v) for key, v in asdict(violation).items()}
    if violation.relative > LARGE_VIOLATION:
        manifest["warnings"].append(
            f"The solver's values miss the {violation.kind} {violation.name} by "
            f"{violation.absolute:.3g}. Do not trust them; look at the coefficient ranges that "
            "`dieter build` prints."
        )
    manifest["warnings"] += map(str, report_gaps(tables.evaluator))
    parts_key = "incumbent_parts" if solution.incumbent else "objective_parts"
    manifest[parts_key] = tables.evaluator.objective_parts()
    if solution.incumbent or (best.gap or 0) > 2 * MIP_GAP:
        manifest["incumbent"] = {"objective": best.objective, "bound": best.bound, "gap": best.gap}
        distance = distance_to_optimum(manifest["incumbent"])
        manifest["warnings"].append(f"This solution is not proven to be the best: {distance}.")
    evaluator = tables.evaluator
    if is_plan:
        own = plans.with_own_objective(model)
        evaluator = SolvedEvaluator(own, case, program, best.values, None)
        shares = evaluator.objective_parts()
        manifest[plans.KEY] = {"value": sum(shares.values()), "parts": shares}
    if model.added_indices:
        manifest["members"] = list(member_records(evaluator))
    manifest["tables"] = _index(model, has_duals=solution.duals is not None)
    return Result(manifest, lambda: model, tables)


def _plain(value: object) -> object:
    """JSON has no infinity."""
    is_plain = isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)


def _index(model: Model, has_duals: bool) -> dict[str, dict[str, Any]]:
    units, files, index = units_of(model), set(), {}
    for name, component in model.components.items():
        is_row = isinstance(component, parts.ConstraintDef)
        if isinstance(component, parts.Quantity) or (is_row and has_duals):
            kind = "expression" if component.noun == "objective" else component.noun
            stem = f"{kind}s/{name}_" if is_device_name(name) else f"{kind}s/{name}"
            while stem.casefold() in files:  # x and X are one file on Windows and macOS
                stem += "_"
            files.add(stem.casefold())
            index[name] = {
                "kind": component.noun,
                "file": f"{stem}.parquet",
                "unit": units.get(name),
                "doc": component.doc,
            }
    return index
