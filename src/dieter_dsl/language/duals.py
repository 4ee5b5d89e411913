"""Keeps the meaning of a report's duals, whichever way their rows are written."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from dieter_dsl.errors import ModelError
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.terms import (
    Components,
    Factor,
    Occurrence,
    Terms,
    at_members,
    excess_of,
    total,
    variable_terms,
)
from dieter_dsl.language.tree import Index, Node


def right_side_per_unit(
    components: Components, dual: tree.Dual, bound: Collection[str]
) -> Node | None:
    """What a row's right-hand side gains for one more unit of `dual.per`; None if it has none."""
    row, per = components[dual.row.name], dual.per
    assert isinstance(row, parts.ConstraintDef)
    assert per is not None
    if isinstance(row.body, tree.Between):
        return None
    excess = at_members(excess_of(components, row.body)[0], row, dual.row.arguments, bound)
    terms = Terms(components, [per.name]).of(excess, bound)
    gains = [term.in_place((term.factor * Factor(-1)).times()) for term in terms if term.ref == per]
    return total(gains) if gains and len(gains) == len(terms) else None


def with_duals_kept(base: Components, varied: Components) -> dict[str, parts.Component]:
    """`varied`, with each report corrected for rows, and an objective, that it did not know of.

    `base` has every component as it was before any replacement.
    """

    def kept(report: parts.Component) -> parts.Component:
        def change(node: Node) -> Node:
            return _kept(node, report, base, varied) if isinstance(node, tree.Dual) else node

        has_dual = any(isinstance(node, tree.Dual) for node in tree.walk(report))
        return tree.rewrite(report, change) if has_dual and not report.replaces else report

    return {name: kept(c) if isinstance(c, parts.ReportDef) else c for name, c in varied.items()}


def _kept(dual: tree.Dual, report: parts.Component, base: Components, varied: Components) -> Node:
    factor = Factor() / _objective_ratio(report, base, varied)
    old, new = base.get(dual.row.name), varied.get(dual.row.name)
    if not isinstance(old, parts.ConstraintDef) or not isinstance(new, parts.ConstraintDef):
        return dual
    bound = {*report.indices, *(n.name for n in tree.walk(report) if isinstance(n, tree.Index))}
    is_rewritten = new.replaces and new.variant != report.variant
    result: Node = dual
    if dual.per and not _holds_per(varied, dual, bound):
        if not (gain := right_side_per_unit(base, dual, bound)):
            return dual
        factor, result = factor * Factor.of(gain), replace(dual, per=None)
    elif dual.per:
        is_rewritten = False
    if is_rewritten and len(old.indices) == len(new.indices):
        (before, old_sense), (after, new_sense) = (
            excess_of(varied, at_members(row.body, row, dual.row.arguments, bound))
            for row in (old, new)
        )
        turned = {old_sense, new_sense} == {"<=", ">="}
        factor *= _ratio(varied, before, after, tree.free_indices(dual.row), turned)
    return result if factor == Factor() else factor.times(result)


def _objective_ratio(report: parts.Component, base: Components, varied: Components) -> Factor:
    old, new = (
        next((c for c in components.values() if isinstance(c, parts.ObjectiveDef)), None)
        for components in (base, varied)
    )
    if not old or not new or new.variant in ("", report.variant):
        return Factor()

    def on_equal_steps(node: Node) -> Node:
        """One objective may weigh its steps by the weight, and the other by its default."""
        c = varied.get(node.name) if isinstance(node, tree.Ref) else None
        default = c.default if isinstance(c, parts.InputDef) and c.role == "weight" else None
        return default if default and not tree.free_indices(default) else node

    before, after = (tree.rewrite(c.body, on_equal_steps) for c in (old, new))
    return _ratio(varied, before, after, (), turned=old.maximize != new.maximize)


def _holds_per(components: Components, dual: tree.Dual, bound: Collection[str]) -> bool:
    try:
        return right_side_per_unit(components, dual, bound) is not None
    except ModelError:
        return False


def _ratio(
    components: Components, old: Node, new: Node, bound: Collection[str], turned: bool
) -> Factor:
    """What `old` was multiplied by to give `new`, going by the variables that both hold.

    Where those disagree, the formula has changed and not its scale, so only the sign counts.
    """
    variables = variable_terms(components)
    try:
        pairs = itertools.product(variables.of(old, bound), variables.of(new, bound))
    except (ModelError, ValueError):  # what the old one uses has changed beyond recognition
        pairs = itertools.product([], [])
    ratios: dict[str, set[Factor]] = {}
    for before, after in pairs:
        if before.ref.name == after.ref.name:
            ratios.setdefault(before.ref.name, set()).add(_term_ratio(before, after))
    shared = set.intersection(*ratios.values()) if ratios else set()
    scales = [r for r in shared if r.number and tree.free_indices(r.times()) <= set(bound)]
    # `2 * x <= Cap` is a tighter `x <= Cap`, and no multiple of it: the constants count too.
    if len(scales) == 1:
        scaled = _constants(variables, old, scales[0])
        if not scaled or _constants(variables, new, Factor()) <= scaled:
            return scales[0]
    signs = Counter(ratio.number > 0 for found in ratios.values() for ratio in found)
    return Factor(-1 if turned or signs[False] > signs[True] else 1)


def _term_ratio(before: Occurrence, after: Occurrence) -> Factor:
    """The two may stand in sums that call their indices otherwise."""
    pairs = zip(after.ref.arguments, before.ref.arguments, strict=True)
    names = {a.name: b.name for a, b in pairs if isinstance(a, Index) and isinstance(b, Index)}
    return _rounded(Factor.of(tree.rename_indices(after.factor.times(), names)) / before.factor)


def _constants(variables: Terms, node: Node, scale: Factor) -> set[Factor]:
    constants = (part for _, part in tree.signed_terms(node) if not variables.occur_in(part))
    factors = (_rounded(Factor.of(part) * scale) for part in constants)
    return {replace(factor, number=abs(factor.number)) for factor in factors if factor.number}


def _rounded(factor: Factor) -> Factor:
    return replace(factor, number=float(f"{factor.number:.14g}"))
