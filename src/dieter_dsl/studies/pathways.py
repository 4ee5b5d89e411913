"""Solves several years in order, each on top of what the earlier ones built."""

from __future__ import annotations

import itertools
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import polars as pl

from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.data import Case
from dieter_dsl.data.loading import CaseSource
from dieter_dsl.errors import DataError, DieterError, Fault
from dieter_dsl.language import Model, load_model
from dieter_dsl.results import Result
from dieter_dsl.studies import builds as carried
from dieter_dsl.studies.builds import Build
from dieter_dsl.studies.closures import Closures, existing_in, staying_closed
from dieter_dsl.studies.directory import Directory, Run, fingerprint
from dieter_dsl.studies.excess import find_excess
from dieter_dsl.studies.foresight import Foresight
from dieter_dsl.studies.jobs import check_solver
from dieter_dsl.studies.study import Study
from dieter_dsl.workflow import running
from dieter_dsl.workflow.options import (
    DEFAULT_SOLVER,
    EXPLAIN_SECONDS,
    ModelSource,
    Progress,
    RunOptions,
    VariantSource,
)
from dieter_dsl.workflow.preparing import model_for, prepare
from dieter_dsl.workflow.problem import SOLVE_HEADROOM, Problem

BUILDS = "builds.csv"


def pathway(
    cases: Mapping[int, CaseSource] | Mapping[str, CaseSource],
    model: ModelSource = "dieter",
    *,
    out: str | os.PathLike[str],
    stay_closed: bool = False,
    foresight: bool = False,
    discount_rate: float = 0.0,
    variants: Sequence[VariantSource] = (),
    case_variants: bool = True,
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    hours: int | None = None,
    resolution: float | str | None = None,
    start: int | str | date | None = None,
    periods: Any = None,
    period_length: float | str | None = None,
    solver: str = DEFAULT_SOLVER,
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    explain_time: float = EXPLAIN_SECONDS,
    allow_large: bool = False,
    progress: Progress | None = None,
) -> Study:
    """Solves the case of each year, earliest first, and writes the results to the folder `out`.

    What a year builds is carried into later ones, as the model's `@carry` declarations say. What
    exists already is decided afresh in each year, unless `stay_closed` keeps later years from
    reopening what an earlier one closed. The other arguments are those of `solve`, and hold for
    every year.

    With `foresight`, all years are solved as one program, for the least sum of the summary's
    `weight` × `full_cost`. A weight is the number of years that its row stands for, discounted at
    `discount_rate`, a fraction.

    >>> from dieter_dsl import pathway
    >>> study = pathway({2030: "example", 2040: "example"}, hours=2, out="years")
    >>> study.summary.select("year", "status").rows()
    [(2030, 'optimal'), (2040, 'optimal')]
    """
    chosen, say = RunOptions.among(locals()), progress or (lambda _: None)
    sources = _by_year(cases)
    check_solver(chosen)
    weights = _weights(list(sources), discount_rate)
    runs = {
        year: Run({"year": year}, str(year), figures={"full_cost": None, "weight": weight})
        for year, weight in weights.items()
    }
    directory = Directory(out, "pathway", ["year"], list(runs.values()))
    years = _prepare_all(sources, chosen, stay_closed, say)
    together = Foresight(years, weights, chosen, stay_closed, say) if foresight else None
    directory.facts |= {"foresight": bool(foresight), "discount_rate": float(discount_rate)}

    def write(builds: Sequence[Build]) -> None:
        for year, run in runs.items():
            run.figures["weight"] = weights[year]  # a year that fails has one too
        directory.write(BUILDS, _table(builds))
        directory.summarise()

    with directory.opened():
        write([])
        if together:
            write(together.run(directory, runs))
        else:
            for builds in _in_order(years, runs, directory, chosen, say):
                write(builds)
    return directory.study()


def _in_order(
    years: Mapping[int, tuple[Model, Case]],
    runs: Mapping[int, Run],
    directory: Directory,
    options: RunOptions,
    say: Progress,
) -> Iterator[list[Build]]:
    """Solves year by year, and gives all builds so far after each."""
    builds, closures = list[Build](), Closures()
    for year, run in runs.items():
        solving = _Year(year, *years[year], directory, options, closures, say)
        try:
            builds += solving.solve(run, [b for b in builds if b.stands_in(year)])
        except DieterError as error:
            run.fail(error)
        if run.status != "optimal":
            for later in (runs[other] for other in runs if other > year):
                later.fail(f"Not solved, since {year} has no optimum to build on.", "skipped")
        yield builds
        if run.status != "optimal":
            return


def _weights(years: Sequence[int], rate: float) -> dict[int, float]:
    """A row stands for the years up to the next; the last, for as many as the one before it."""
    if not isinstance(rate, numbers.Real) or not -1 < rate < 1:
        what = f"{rate!r} is no rate between -1 and 1."
        raise DataError(Fault("--discount-rate", what, "give it as a fraction: 0.05 for 5 %."))
    end = 2 * years[-1] - years[-2] if len(years) > 1 else years[-1] + 1
    return {
        year: sum((1.0 + rate) ** (years[0] - each) for each in range(year, following))
        for year, following in itertools.pairwise([*years, end])
    }


def _by_year(cases: Mapping[Any, Any]) -> dict[int, Any]:
    if not isinstance(cases, Mapping) or not cases:
        raise DataError(Fault("", "there are no years.", 'give {2030: "case", 2040: "other"}.'))
    found = {}
    for given, case in cases.items():
        if not str(given).strip().isdecimal():
            raise DataError(Fault(f"{given}={case}", f"{given!r} is no year.", "write 2030=CASE."))
        if (year := int(given)) in found:
            raise DataError(Fault(f"{given}={case}", f"{year} is given twice.", "give it once."))
        found[year] = case
    return dict(sorted(found.items()))


def _prepare_all(
    sources: Mapping[int, Any], options: RunOptions, stay_closed: bool, say: Progress
) -> dict[int, tuple[Model, Case]]:
    """Every year's model and case; or one error with the faults of them all."""
    prepared, years, possible = {}, dict[Fault, list[str]](), list[Build]()
    options = replace(options, model=load_model(options.model))
    for year, source in sources.items():
        say(f"checking {year}")
        own = replace(options, case=source)
        try:
            carried.check_carries(model := model_for(own))
            model = staying_closed(model) if stay_closed else model
            prepared[year] = model, case = prepare(model, own)
            lowering = Lowering(model, case, allow_large=options.allow_large)
            lowering.refuse_if_too_large(SOLVE_HEADROOM)
            standing = [build for build in possible if build.stands_in(year)]
            if names := dict.fromkeys(b.name for b in carried.without_place(model, case, standing)):
                some = ", ".join(list(names)[:5]) + (", ..." if len(names) > 5 else "")
                say(f"solving will stop at {year} if what its data lacks is built before: {some}")
            possible += [replace(b, year=year) for b in carried.check_terms(model, case)]
        except DataError as error:
            for fault in error.faults:
                years.setdefault(fault, []).append(str(year))
    if years:
        places = {f: ", ".join(filter(None, [*found, f.where])) for f, found in years.items()}
        raise DataError(*(replace(fault, where=place) for fault, place in places.items()))
    return prepared


@dataclass(frozen=True)
class _Year:
    year: int
    model: Model
    case: Case
    directory: Directory
    options: RunOptions
    closures: Closures
    say: Progress

    def solve(self, run: Run, standing: list[Build]) -> list[Build]:
        """Solves the year, unless the folder has it already, and gives what it builds."""
        standing, warnings = carried.placed(self.model, self.case, self.year, standing)
        for warning in warnings:
            self.directory.warn(warning)
        case = carried.with_builds(self.model, self.case, standing)
        problem = Problem(self.model, case, self.options)
        existing = existing_in(self.model, case, problem._program)
        if (limited := self.closures.limited(self.model, case, existing)) is not case:
            case, problem = limited, Problem(self.model, limited, self.options)
        inputs = fingerprint(self.model, case, self.options)
        if (result := self.directory.recall(run, inputs)) is None:
            self.say(f"solving {self.year}")
            result = self._result(problem, standing)
            self.directory.store(run, result, inputs)
        if run.status != "optimal" or result.objective is None:
            return []
        for warning in self.closures.record(self.year, existing, result):
            self.directory.warn(warning)
        run.figures["full_cost"] = carried.full_cost(result.objective, standing)
        return list(carried.builds_of(self.year, self.model, case, problem._program, result))

    def _result(self, problem: Problem, standing: list[Build]) -> Result:
        year, result = self.year, running.run(problem, self.options, self.say)
        if result.status not in ("infeasible", "error"):
            return result
        self.say(f"solving {year} again, to see if the earlier builds fit")
        excess = find_excess(problem, standing, self.options, self.say)
        if excess is None:
            return result
        if not excess.is_tolerated:
            note = f"Earlier builds pass the limits of {year}, by {excess}. Raise those limits."
        else:
            problem._load(excess.widened())
            result = running.run(problem, self.options, self.say)
            note = (
                f"Earlier builds pass the limits of {year} by a hair, which is allowed: {excess}."
            )
        result.manifest["warnings"].append(note)
        return result


def _table(builds: Sequence[Build]) -> str:
    rows = [(b.year, b.name, b.amount, b.lifetime, b.amount * b.unit_cost) for b in builds]
    columns = ["year", "build", "amount", "lifetime", "yearly_cost"]
    return pl.DataFrame(rows, columns, orient="row").write_csv()
