"""Holds a model's capacities at those of an earlier result, so that only operation is solved."""

from __future__ import annotations

import itertools
import os
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.program import Program
from dieter_dsl.compiler.sets import domain_grid
from dieter_dsl.data.case import Case, Values
from dieter_dsl.data.origins import FixedOrigin
from dieter_dsl.data.steps import refuse_option
from dieter_dsl.data.table import listed
from dieter_dsl.errors import Fault, indexed_name
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.inlining import inlined, scope_of
from dieter_dsl.language.terms import Terms, variable_terms
from dieter_dsl.language.tree import Node
from dieter_dsl.language.validation import validate
from dieter_dsl.results import Result, load_result
from dieter_dsl.results.tables import VALUE

SECTION = parts.Section(
    "fix",
    "Held capacities",
    "Each capacity is that of an earlier result. Rows on capacities alone decide nothing, and are "
    "left out.",
)
NOISE = 1e-5
"""The share of a capacity, plus 1, by which a solver may have missed it."""


def capacities_of(model: Model) -> list[parts.VariableDef]:
    """Those that have the role, and those that a pathway would carry."""
    carried = {carry.variable for carry in model.all(parts.CarryDef)}
    return [v for v in model.all(parts.VariableDef) if v.role == "capacity" or v.name in carried]


def _left_free(model: Model) -> list[Fault]:
    """A warning for each variable that looks like a capacity, as it runs over no steps."""
    steps = {s.name for s in model.all(parts.BaseSetDef) if s.ordered}
    held = {v.name for v in capacities_of(model)}
    fix = 'declare it with role="capacity" to hold it, or with role="flow" if it is operation.'
    return [
        v.at.fault(f"--fix does not hold {v.name}, which is chosen afresh.", fix)
        for v in model.all(parts.VariableDef)
        if steps and not v.role and v.name not in held and not (v.lower and v.lower == v.upper)
        if all(steps.isdisjoint(dimension.sets) for dimension in model.dimensions(v.name))
    ]


def _held(name: str) -> str:
    return f"{name}_held"


@lru_cache(maxsize=4)  # a study asks for each of its runs
def with_capacities_held(model: Model) -> Model:
    if not (capacities := {v.name: v for v in capacities_of(model)}):
        what = f"the model {model.name} does not say which of its variables are capacities."
        refuse_option("fix", what, 'declare them with Variable(..., role="capacity").')
    components, added = dict(model.components), list[parts.Component]()
    for name, v in capacities.items():
        held = tree.Ref(_held(name), tuple(map(tree.Index, v.indices)))
        components[name] = replace(v, lower=held, upper=held)
        shared: Any = {f: getattr(v, f) for f in ("indices", "domain", "added", "unit", "unit_on")}
        tex, doc = v.tex and rf"\text{{held}}({v.tex})", f"{name} in the earlier result"
        added.append(parts.InputDef(name=held.name, column=held.name, tex=tex, doc=doc, **shared))
        if v.upper:
            added.append(_limit(v, tree.Comparison("<=", held, v.upper)))
    others = set(variable_terms(model.components).names) - set(capacities)
    read = {name for report in model.all(parts.ReportDef) for name in report.uses()}
    for row in model.all(parts.ConstraintDef):
        if row.name not in read and not Terms(model.components, others).occur_in(row.body):
            del components[row.name]
            added.append(_limit(row, _at_held(row, model, capacities)))
    for new in added:
        if new.name in components:
            refuse_option("fix", f"it needs the name {new.name}.", "rename that in the model.")
        components[new.name] = replace(new, section=SECTION.name)
    return replace(
        model,
        sections=(*model.sections, SECTION),
        components=components,
        signatures=validate(components),
        unindexed=model.unindexed and with_capacities_held(model.unindexed),
    )


def _at_held(row: parts.ConstraintDef, model: Model, capacities: Collection[str]) -> Node:
    """A row on capacities, as a condition on the values that they are held at."""

    def change(node: Node) -> Node:
        if isinstance(node, tree.Ref) and node.name in capacities:
            return replace(node, name=_held(node.name))
        return node

    return tree.rewrite(inlined(model, row.body, scope_of(model, row), capacities), change)


def _limit(owner: parts.Component, row: Node) -> parts.CheckDef:
    """A warning where the capacities break a limit that is left out, by more than noise."""

    def at_most(small: Node, large: Node) -> Node:
        excess, share = tree.Arithmetic("-", small, large), tree.Number(10 * NOISE)
        margins = share, tree.Arithmetic("*", share, tree.Call("abs", (small,)))
        return tree.Logic("|", *(tree.Comparison("<=", excess, margin) for margin in margins))

    sides = tree.children(row)
    sense = getattr(row, "operator", "<=")
    if sense == "==":
        sides.append(sides[0])
    tests = [at_most(*pair) for pair in itertools.pairwise(sides[::-1] if sense == ">=" else sides)]
    place = indexed_name(owner.name, (f"{{{index}}}" for index in owner.indices))
    return parts.CheckDef(
        name=f"{owner.name}_kept",
        indices=owner.indices,
        domain=owner.domain,
        added=owner.added,
        condition=getattr(owner, "condition", None),
        body=tests[0] if len(tests) == 1 else tree.Logic("&", *tests),
        doc=f"The capacities of --fix break the limit of {place}, and are held all the same.\n\n"
        "Hold those of a result that had this limit, if it is meant to apply.",
        warn=True,
        at=owner.at,
    )


def held_at(source: Any, model: Model, case: Case) -> tuple[Model, Case]:
    """`source` is a result or its folder."""
    fixed = with_capacities_held(model)
    result, place = _result(source)
    evaluator, parameters, warnings = Evaluator(model, case), {}, _left_free(model)
    for v in capacities_of(model):
        values = _values_for(v, result, place, evaluator)
        numbers = np.round(values.numbers) if v.integer else values.numbers
        if isinstance(v.lower, tree.Number):
            numbers = np.maximum(numbers, v.lower.value)
        parameters[_held(v.name)] = Values(values.keys, numbers + 0.0)
    # What was built before counts towards a capacity, so it must be the result's too.
    for carry in model.all(parts.CarryDef):
        earlier = model.components[getattr(carry.into, "name", "")]
        if earlier.name in result.manifest["tables"]:
            values = _values_for(earlier, result, place, evaluator)
            own = _on_domain(earlier, evaluator)[1]
            if not np.allclose(own, values.numbers, rtol=NOISE, atol=NOISE, equal_nan=True):
                what = f"its {earlier.name} differs from the case's, and is held too."
                warnings.append(Fault(place, what, "nothing, if its whole capacity is meant."))
                parameters[earlier.name] = values
    for v in capacities_of(result.model):
        if v.name not in model and (result.value(v.name)[VALUE].abs() > NOISE).any():
            what = f"it has built {v.name}, which this model lacks."
            refuse_option("fix", f"{place}: {what}", "give the variants that it was solved with.")
    # That the case's limits on capacities have no effect is no news, unless this run changes them.
    limits = (c.name for c in fixed.all(parts.CheckDef) if c.section == SECTION.name)
    idle = {name for limit in limits for name in fixed.reached_from(limit)}
    entries = (
        e for e in case.entries if e.name not in idle or e.kind == "change" or "--set" in e.place
    )
    return fixed, replace(
        case,
        entries=tuple(entries),
        parameters={**case.parameters, **parameters},
        origins={**case.origins, **dict.fromkeys(parameters, FixedOrigin(place))},
        warnings=(*case.warnings, *warnings),
        shaping={**case.shaping, "fix": place},
    )


def _result(source: Any) -> tuple[Result, str]:
    if isinstance(source, str | os.PathLike):
        result, place = load_result(source), os.path.basename(os.path.abspath(source))
    elif isinstance(source, Result):
        result, place = source, "an earlier result"
    else:
        refuse_option("fix", f"a {type(source).__name__} is no result.", "give one, or its folder.")
    if not result.manifest["tables"]:
        what = f"{place} has the status {result.status}, and so no capacities."
        refuse_option("fix", what, "give a result that has values.")
    return result, place


def _on_domain(c: parts.Component, evaluator: Evaluator) -> tuple[Any, Any]:
    """The keys of a component's tuples, and a parameter's value at each."""
    grid = domain_grid(evaluator, c)
    if not grid.size:
        return np.zeros((0, len(c.indices)), np.int32), np.zeros(0)
    columns = [np.broadcast_to(grid[index], grid.shape).ravel() for index in c.indices]
    keys = np.array(columns, np.int32).reshape(len(columns), grid.size).T
    itself = tree.Ref(c.name, tuple(map(tree.Index, c.indices)))
    return keys, np.broadcast_to(evaluator.value(itself, grid), grid.shape).ravel()


def _values_for(c: parts.Component, result: Result, place: str, evaluator: Evaluator) -> Values:
    """The result's values, which must be for the same members, but for those that are 0."""
    keys, _ = _on_domain(c, evaluator)
    labels = evaluator.case.members.labels
    wanted = list(zip(*(labels.gather(codes) for codes in keys.T), strict=True))
    wanted = wanted if c.indices else [()]
    known: dict[tuple[str, ...], float] = {}
    if c.name in result.manifest["tables"]:
        table = result.value(c.name).with_columns(pl.exclude(VALUE).cast(pl.String))
        known = {tuple(key): value for *key, value in table.rows()}
    if missing := [indexed_name(c.name, key) for key in wanted if key not in known]:
        fix = "solve it for a case and a model that have the same plant as these."
        refuse_option("fix", f"{place} has no value for {listed(missing, 5)}.", fix)
    lost = known.keys() - set(wanted)
    if built := sorted(indexed_name(c.name, key) for key in lost if abs(known[key] or 0) > NOISE):
        what = f"{place} has {listed(built, 5)}, for which this case has no place."
        refuse_option("fix", what, "add that plant to the case, or hold another result.")
    return Values(keys, np.array([known[key] for key in wanted], float))


def with_margin_for_noise(program: Program, model: Model) -> Program:
    """The program in which each capacity may differ from its held value by a solver's noise."""
    lower, upper = program.column_lower.copy(), program.column_upper.copy()
    for v in capacities_of(model):
        span = program.variables[v.name].span
        margin = NOISE * (1 + np.abs(upper[span]))
        lower[span] -= np.where(lower[span] >= 0, np.minimum(margin, lower[span]), margin)
        upper[span] += margin
    return replace(program, column_lower=lower, column_upper=upper)
