"""The variant of a near-optimal run: the objective becomes a limit, and a total takes its place.

It changes the finished model, so that it holds whatever the other variants did to the objective.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from dieter_dsl.errors import Fault, ModelError
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.units import units_of
from dieter_dsl.language.validation import LINEAR, validate
from dieter_dsl.results.plans import MAXIMISED, MINIMISED, recast
from dieter_dsl.studies.quantities import Total

SECTION = parts.Section(
    "near_optimal", "A near-optimal plan", "The objective may miss its optimum by a given share."
)
SMALLEST_SHARE = 1e-7
"""The optimum is itself only known to a solver's tolerance."""


def exploring(model: Model, total: Total, most: bool, optimum: float, share: float) -> Model:
    """A model that seeks the least or the most of `total`, within `share` of the optimum."""
    objective, place = model.objective, f"--of {total.title}"
    best, slack, limit, aim = (
        _free(model, name) for name in ("Optimum", "AllowedShare", "NearOptimum", "Explored")
    )
    gap = tree.Arithmetic("*", tree.Ref(slack), tree.Call("abs", (tree.Ref(best),)))
    sense, sign = (">=", "-") if objective.maximize else ("<=", "+")
    row = tree.Comparison(
        sense, tree.Ref(objective.name), tree.Arithmetic(sign, tree.Ref(best), gap)
    )
    copies = _linear_copies(model, total.name)
    added: list[parts.Component] = [
        parts.DerivedDef(
            name=best,
            body=tree.Number(optimum),
            unit=units_of(model)[objective.name],
            check_units=False,
            doc="The optimum.",
        ),
        parts.DerivedDef(
            name=slack,
            body=tree.Number(max(share, SMALLEST_SHARE)),
            doc="The share by which the optimum may be missed.",
        ),
        parts.ConstraintDef(
            name=limit, body=row, check_units=False, doc="The plan is near the optimum."
        ),
        *copies.values(),
        parts.ObjectiveDef(
            name=aim,
            body=_using(total.formula, copies),
            maximize=most,
            unit=total.unit,
            check_units=False,
            doc=f"The {'most' if most else 'least'} of {total.title}.",
        ),
    ]
    added = [replace(c, section=SECTION.name, variant=SECTION.name) for c in added]
    try:
        varied = _with(model, added)
    except ModelError as error:
        what = f"{total.name} is not linear in the variables: {error.faults[0].what}"
        fix = "explore a variable, an expression, or a report that only adds those up."
        raise ModelError(Fault(place, what, fix)) from None
    if varied.signatures[aim].kind != LINEAR:
        what = f"{total.name} has no variable, so it is the same in every plan."
        raise ModelError(Fault(place, what, "explore something that the model decides."))
    if model.unindexed:  # which only tells names and sets
        names = [c for c in added if c.name in (best, slack, limit)]
        names.append(replace(varied.objective, body=tree.Ref(objective.name)))
        varied = replace(varied, unindexed=_with(model.unindexed, names))
    return varied


def _with(model: Model, added: list[parts.Component]) -> Model:
    role = MAXIMISED if model.objective.maximize else MINIMISED
    former = recast(model.objective, parts.ExpressionDef, role=role, variant=SECTION.name)
    components = {**model.components, **{c.name: c for c in (former, *added)}}
    return replace(
        model,
        sections=(*model.sections, SECTION),
        components=components,
        signatures=validate(components),
        variants=(*model.variants, parts.Variant(SECTION, (former, *added))),
        base=model.base or model,
    )


def _free(model: Model, name: str) -> str:
    return _free(model, f"{name}_") if name in model else name


def _linear_copies(model: Model, name: str) -> dict[str, parts.Component]:
    """Only a report may use a report, so each that `name` rests on is repeated as an expression."""
    reached = model.reached_from(name)
    reports = [c for c in model.all(parts.ReportDef) if c.name in reached]
    copies: dict[str, parts.Component] = {
        c.name: recast(c, parts.ExpressionDef, name=_free(model, f"Planned{c.name}"), tex=None)
        for c in reports
    }
    return {name: _using(copy, copies) for name, copy in copies.items()}


def _using(holder: tree.Holder, copies: Mapping[str, parts.Component]) -> tree.Holder:
    def renamed(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Ref) and node.name in copies:
            return replace(node, name=copies[node.name].name)
        return node

    return tree.rewrite(holder, renamed)
