"""Finds formulas that change their meaning where steps stand for others."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dieter_dsl.data.case import Case
from dieter_dsl.errors import Fault, ModelError
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node
from dieter_dsl.periods.steps import StepFinder
from dieter_dsl.periods.structure import Time


def unweighted_sums(model: Model, case: Case) -> list[Fault]:
    """A warning for each, if the case gives the steps weights that differ."""
    given = (case.parameters.get(weight.name) for weight in model.with_role("weight"))
    if not any(v is not None and len(np.unique(v.numbers)) > 1 for v in given):
        return []
    try:
        time = Time.of(model)
    except ModelError:
        return []
    steps, weight = StepFinder(model, time), time.weight.name
    guarded = {check.guards for check in model.all(parts.CheckDef)}

    def is_weighted(node: Node) -> bool:
        """A dual has the weight in it, as the objective does."""
        names = (n.name for n in tree.walk(node) if isinstance(n, tree.Ref))
        has_dual = any(isinstance(n, tree.Dual) for n in tree.walk(node))
        return has_dual or any(weight in model.reached_from(name) for name in names)

    def sums_in(node: Node) -> Iterator[tree.Aggregate]:
        if isinstance(node, tree.Aggregate) and node.function == "sum":
            sets = (b.over for b in node.binders if not isinstance(b.over, tree.Window))
            if any(any(steps.places_of(over)) for over in sets) and not is_weighted(node.body):
                yield node
                return
        for child in tree.children(node):
            if not isinstance(child, tree.CONDITIONS):
                yield from sums_in(child)

    fix = f"multiply each term by {weight}, if it is meant to be a sum over the year."
    return [
        (found.at if found.at.file else c.at).fault(
            f"in {c.name}, `{text_of(found)}` counts each step once, but their weights differ.", fix
        )
        for c in (*model.all(parts.Formula), *model.all(parts.ConstraintDef))
        if guarded.isdisjoint(c.uses())
        for found in sums_in(c.body)  # type: ignore[attr-defined]
    ]


def uses_of_the_calendar(model: Model, time: Time) -> Iterator[Fault]:
    """A warning for each formula that asks where in the calendar a typical step lies."""
    steps = StepFinder(model, time)
    fix = "nothing, if it only tells the time of day. Else give the rule as a series in the data."

    def uses_in(node: Node, indices: set[str]) -> Iterator[Node]:
        match node:
            case tree.Comparison(">", tree.Position(), tree.Number(1)):
                return  # all steps but the first
            case tree.Position(step) | tree.Between(_, step, _) if steps.is_step(step, indices):
                yield node
            case tree.Comparison(_, step, tree.Label() | tree.Number()) if steps.is_step(
                step, indices
            ):
                yield node
        for child in tree.children(node):
            yield from uses_in(child, indices)

    for c in model.components.values():
        if isinstance(c, parts.CheckDef):
            continue
        indices = steps.indices(c)
        for found in [use for part in tree.children(c) for use in uses_in(part, indices)][:1]:
            what = f"in {c.name}, `{text_of(found)}` sees only the typical steps, and not the "
            yield c.at.fault(f"{what}others that they stand for.", fix)
