"""The result of a near-optimal run, whose objective is not the model's own.

That one is an expression there, marked by its role.
"""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any, TypeVar

from dieter_dsl.language import Model
from dieter_dsl.language import components as parts
from dieter_dsl.results.result import Result

KEY = "near_optimal"
"""In a manifest: the `value` and the `parts` of the model's own objective."""
MINIMISED, MAXIMISED = "minimised", "maximised"
Kind = TypeVar("Kind", bound=parts.Formula)


def recast(formula: parts.Formula, kind: type[Kind], **changes: Any) -> Kind:
    """The same formula as another kind of component."""
    kept = {slot.name: getattr(formula, slot.name) for slot in fields(parts.Formula)}
    return kind(**kept | changes)


def own_objective(model: Model) -> parts.Formula | None:
    """What was the objective, if this is the model of a near-optimal run."""
    return next((c for c in model.all(parts.Formula) if c.role in (MINIMISED, MAXIMISED)), None)


def with_own_objective(model: Model) -> Model:
    own, aim = own_objective(model), model.objective
    assert own is not None
    swapped = {
        own.name: recast(own, parts.ObjectiveDef, maximize=own.role == MAXIMISED),
        aim.name: recast(aim, parts.ExpressionDef),
    }
    unindexed = model.unindexed and with_own_objective(model.unindexed)
    return replace(model, components={**model.components, **swapped}, unindexed=unindexed)


def as_plan(result: Result) -> Result:
    """For charts and comparisons: a near-optimal result, judged by the model's own objective."""
    if not (own := result.manifest.get(KEY)) or result.objective is None:
        return result
    manifest = result.manifest | {KEY: None}
    if "member" not in manifest:  # one member's objective is the model's own already
        manifest |= {"objective": own["value"], "objective_parts": own["parts"]}
    return Result(manifest, lambda: with_own_objective(result.model), result.table)
