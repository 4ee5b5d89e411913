"""Solves all the years of a pathway as one program, so that each looks ahead to the later ones."""

from __future__ import annotations

import hashlib
import json
import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dieter_dsl import solvers
from dieter_dsl.compiler import memory
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.compiler.program import Program
from dieter_dsl.compiler.solved import on_cells
from dieter_dsl.data import Case
from dieter_dsl.errors import DataError, DieterError, Fault, indexed_name
from dieter_dsl.language import Model
from dieter_dsl.language.components import CarryDef, VariableDef
from dieter_dsl.language.curves import with_curves_written_out
from dieter_dsl.language.text import text_of
from dieter_dsl.results import Result
from dieter_dsl.results.manifest import result_of
from dieter_dsl.results.provenance import distance_to_optimum
from dieter_dsl.solvers.solution import MIP_GAP, Solution
from dieter_dsl.studies import builds as carried
from dieter_dsl.studies.builds import Build, name_in
from dieter_dsl.studies.cells import DomainTuples
from dieter_dsl.studies.closures import Closures, Existing, Key, existing_in
from dieter_dsl.studies.directory import Directory, Run, fingerprint
from dieter_dsl.studies.inheriting import bound_name, inherited_name, inheriting, roundings
from dieter_dsl.studies.stacking import Column, Link, Stack
from dieter_dsl.workflow.options import Progress, RunOptions
from dieter_dsl.workflow.problem import SOLVE_HEADROOM


@dataclass(frozen=True)
class _Year:
    model: Model
    case: Case
    """Without what it inherits."""
    inheriting: Model
    program: Program
    """Of `inheriting`."""
    existing: Mapping[Key, Existing]
    warnings: tuple[Fault, ...]


class Foresight:
    """Making one compiles every year, and finds all that stands in the way of solving them."""

    def __init__(
        self,
        years: Mapping[int, tuple[Model, Case]],
        weights: Mapping[int, float],
        options: RunOptions,
        stay_closed: bool,
        say: Progress,
    ) -> None:
        started = time.perf_counter()
        self.weights, self.options, self.say = weights, options, say
        self.years = _compiled(years, options, say)
        self._heirs: set[tuple[int, str]] = set()
        """Each year, with each parameter to which an earlier one can add."""
        self._links, self._costs = self._inheritances()
        self._links += self._closures() if stay_closed else []
        self._seconds = time.perf_counter() - started
        own = [fingerprint(model, case, options) for model, case in years.values()]
        inputs = json.dumps([own, list(weights.items()), stay_closed])
        self._inputs = hashlib.sha256(inputs.encode()).hexdigest()

    def run(self, directory: Directory, runs: Mapping[int, Run]) -> list[Build]:
        """Solves the years, unless the folder has them all already, and gives what they build."""
        inputs = {year: f"{self._inputs}-{year}" for year in runs}
        recalled = {year: directory.recall(run, inputs[year]) for year, run in runs.items()}
        results = {year: result for year, result in recalled.items() if result}
        if len(results) < len(runs):
            try:
                results = self._solve()
            except DieterError as error:
                for run in runs.values():
                    run.fail(error)
                return []
            for year, run in runs.items():
                directory.store(run, results[year], inputs[year])
        builds, closures = list[Build](), Closures()
        for (year, result), own in zip(results.items(), self.years.values(), strict=True):
            if runs[year].status != "optimal" or result.objective is None:
                return []
            standing = [build for build in builds if build.stands_in(year)]
            runs[year].figures["full_cost"] = carried.full_cost(result.objective, standing)
            for warning in closures.record(year, own.existing, result):
                directory.warn(warning)
            builds += self._builds_of(year, result)
        return builds

    def _inheritances(self) -> tuple[list[Link], dict[Column, float]]:
        """A row for each cell that can inherit, and what each build costs in the later years."""
        links, costs = list[Link](), dict[Column, float]()
        possible: list[tuple[Build, int]] = []
        for year, own in self.years.items():
            sources: dict[tuple[str, carried.Labels], list[Column]] = {}
            for build, column in (pair for pair in possible if pair[0].stands_in(year)):
                source = build.year, column
                sources.setdefault((build.carry.name, build.members), []).append(source)
                costs[source] = costs.get(source, 0) + self.weights[year] * build.unit_cost
            for carry in own.model.all(CarryDef):
                links += self._rows_into(year, carry, sources)
                possible += carried.possible_builds(year, own.model, own.case, own.program, carry)
        return links, costs

    def _rows_into(
        self, year: int, carry: CarryDef, sources: Mapping[tuple[str, carried.Labels], list[Column]]
    ) -> Iterator[Link]:
        own, into = self.years[year], name_in(carry.into)
        program, cells = own.program, DomainTuples(own.model, own.case, own.model.components[into])
        start = program.variables[inherited_name(into)].start
        for column, members in enumerate(cells.members(), start):
            built = sources.get((carry.name, members), [])
            earlier = [(self.years[source].program, place) for source, place in built]
            program.column_lower[column] = sum(min(p.column_lower[j], 0) for p, j in earlier)
            program.column_upper[column] = math.inf if built else 0
            if built:
                self._heirs.add((year, into))
                name = indexed_name(f"{year}: earlier builds in {into}", (m for _, m in members))
                yield Link(name, {(year, column): 1.0} | dict.fromkeys(built, -1.0), 0, 0)

    def _closures(self) -> list[Link]:
        """What exists is at most what the last year kept, and what the data has added since."""
        links, kept = [], dict[Key, tuple[int, Column, float]]()
        for year, own in self.years.items():
            for (name, labels), now in own.existing.items():
                column = year, own.program.variables[name].start + now.row
                title = indexed_name(name, (label for _, label in labels))
                if before := kept.get((name, labels)):
                    earlier, source, limit = before
                    if math.inf in (limit, now.limit):
                        what = f"{title} has no limit in {earlier} or {year}, so with foresight a "
                        what += "closure cannot be told from a later need."
                        fix = "give it its size as a limit, or leave out --stay-closed."
                        raise DataError(Fault("", what, fix))
                    entries, added = {column: 1.0, source: -1.0}, max(now.limit - limit, 0)
                    links.append(Link(f"{year}: {title} stays closed", entries, -math.inf, added))
                if now.costs:
                    kept[name, labels] = year, column, now.limit
        return links

    def _solve(self) -> dict[int, Result]:
        """Each year's result, as that of its own model, with the earlier builds in its data."""
        options, programs = self.options, {year: own.program for year, own in self.years.items()}
        stack = Stack(programs, self.weights, self._costs, self._links)
        self.say(f"solving {', '.join(map(str, self.years))} together")
        solver = solvers.load(stack.program, options.solver, options.options)
        solution = solver.solve(options.time_limit, self.say)
        if (best := solution.incumbent or solution).values is None:
            return self._failures(stack, solution)
        results, builds = {}, list[Build]()
        for year, own in self.years.items():
            standing = [build for build in builds if build.stands_in(year)]
            standing, notes = carried.placed(own.model, own.case, year, standing)
            case = carried.with_builds(own.model, own.case, standing)
            # Only now can the checks see the builds.
            warnings = [*_as_it_stands(own.model, case)[1], *self._roundings(year)]
            program, share = stack.part(year, solution)
            compiled = own.model, case, program, _with_bounds(own, share)
            results[year] = result = result_of(*compiled, options.options, self._seconds, warnings)
            if solution.incumbent or (best.gap or 0) > 2 * MIP_GAP:
                distance = distance_to_optimum({"bound": best.bound, "gap": best.gap})
                notes.append(f"All years together, weighted, are not proven the best: {distance}.")
            result.manifest["warnings"] += notes
            builds += self._builds_of(year, result.incumbent or result)
        return results

    def _builds_of(self, year: int, result: Result) -> list[Build]:
        own = self.years[year]
        return list(carried.builds_of(year, own.model, own.case, own.program, result))

    def _failures(self, stack: Stack, solution: Solution) -> dict[int, Result]:
        models = {year: (own.inheriting, own.case) for year, own in self.years.items()}
        seconds, why = self.options.explain_time, None
        if seconds:
            from dieter_dsl.studies.joint_failures import explain_jointly

            why = explain_jointly(stack, models, solution, seconds, self.say)
        given = replace(solution, bound=None), self.options.options, self._seconds
        return {
            year: result_of(own.model, own.case, own.program, *given, own.warnings, why)
            for year, own in self.years.items()
        }

    def _roundings(self, year: int) -> Iterator[Fault]:
        own = self.years[year]
        for c, call in roundings(own.model):
            rows = own.program.constraints.get(c.name)
            if (year, name_in(call.arguments[0])) in self._heirs and (not rows or rows.size):
                what = f"with foresight, `{text_of(call)}` in {c.name} rounds only what the data "
                yield Fault("", f"{what}gives. What earlier years build counts exactly.")


def _compiled(
    years: Mapping[int, tuple[Model, Case]], options: RunOptions, say: Progress
) -> dict[int, _Year]:
    models = {year: with_curves_written_out(model) for year, (model, _) in years.items()}
    if len({model.objective.maximize for model in models.values()}) > 1:
        what = "some years minimise and others maximise, so their objectives cannot be added up."
        raise DataError(Fault("", what, "give all of them the same variants."))
    lowerings = {
        year: Lowering(inheriting(models[year]), case, allow_large=options.allow_large)
        for year, (_, case) in years.items()
    }
    _refuse_if_too_large(list(lowerings.values()))
    compiled = {}
    for year, (_, case) in years.items():
        say(f"building {year}")
        model, lowering = models[year], lowerings.pop(year)
        alone, warnings = _as_it_stands(model, case)
        existing = existing_in(model, case, alone)
        compiled[year] = _Year(model, case, lowering.model, lowering.program(), existing, warnings)
    return compiled


def _as_it_stands(model: Model, case: Case) -> tuple[Program, tuple[Fault, ...]]:
    """A year's program and warnings, if it inherits only what its case gives."""
    lowering = Lowering(model, case, allow_large=True)
    return lowering.program(), lowering.warnings


def _refuse_if_too_large(years: list[Lowering]) -> None:
    size = f"the {len(years)} years together have {sum(y.entry_count for y in years):,} nonzeros"
    fix = "use fewer steps (--periods, --hours, --resolution), or leave out --foresight."
    if sum(y.row_count + y.column_count + y.entry_count for y in years) > memory.LARGEST_INDEX:
        raise DataError(Fault("", f"{size}, more than the solver can count.", fix))
    needed = SOLVE_HEADROOM * sum(year.build_bytes for year in years)
    if needed > (limit := years[0].evaluator.memory_limit):
        raise memory.too_large("", size, needed, limit, fix)


def _with_bounds(year: _Year, solution: Solution) -> Solution:
    """A bound that depends on earlier builds was a row, whose dual is part of a reduced cost."""
    if solution.duals is None or solution.reduced_costs is None:
        return solution
    costs, program = np.copy(solution.reduced_costs), year.program
    for variable in year.model.all(VariableDef):
        for side in "lower", "upper":
            if rows := program.constraints.get(bound_name(variable.name, side)):
                costs[program.variables[variable.name].span] += on_cells(
                    rows, solution.duals
                ).ravel()
    return replace(solution, reduced_costs=costs)
