"""Evaluates members of sets, as codes, and compares them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.labels import Sets
from dieter_dsl.compiler.lookups import code_of_label, enter, read_input
from dieter_dsl.compiler.tuples import ABSENT, Array
from dieter_dsl.errors import Fault
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator

COMPARISONS: dict[str, Any] = {
    "==": np.equal, "!=": np.not_equal, "<=": np.less_equal, ">=": np.greater_equal,
    "<": np.less, ">": np.greater,
}  # fmt: skip
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def is_member(model: Model, node: Node) -> bool:
    if isinstance(node, tree.Ref):
        return isinstance(model.signatures[node.name].kind, parts.Dimension)
    if isinstance(node, tree.Choice):
        return is_member(model, node.then)
    return isinstance(node, tree.Index | tree.Label | tree.End | tree.Shift)


def evaluate_member(evaluator: Evaluator, node: Node, grid: Grid, like: Array | None) -> Array:
    match node:
        case tree.Index(name):
            return grid[name]
        case tree.Label():
            return code_of_label(evaluator, node, grid, evaluator.labels.sets_of(like))
        case tree.End(over, last):
            codes = evaluator.tuples(over).columns[0]
            what = f"{text_of(over)} is empty, so `{text_of(node)}` does not exist"
            evaluator.refuse(node, grid, single(not len(codes)), what, "give it members.")
            return single(codes[-1 if last else 0] if len(codes) else ABSENT)
        case tree.Shift():
            codes = member_or_absent(evaluator, node, grid)
            fix = "leave out the steps at the end with a subset, or write cyclic(h - 1)."
            evaluator.refuse(node, grid, codes < 0, f"`{text_of(node)}` is off the end", fix)
            return codes
        case tree.Choice(condition, then, otherwise):
            return grid.choose(
                evaluator.holds(condition, grid),
                lambda part: evaluator.member(then, part, like),
                lambda part: evaluator.member(otherwise, part, like),
            )
    assert isinstance(node, tree.Ref)
    component = evaluator.model.components[node.name]
    if isinstance(component, parts.InputDef):
        return np.nan_to_num(read_input(evaluator, node, component, grid), nan=ABSENT).astype(
            np.int32
        )
    return evaluator.member(*enter(evaluator, node, grid), like)


def _shift(evaluator: Evaluator, node: Node, grid: Grid) -> tuple[Array, range]:
    if not isinstance(node, tree.Shift):
        codes = evaluator.member(node, grid)
        return codes, evaluator.labels.base_set_of(codes)[1]
    codes, span = _shift(evaluator, node.base, grid)
    steps = np.clip(np.nan_to_num(evaluator.value(node.steps, grid)), -(2**30), 2**30)
    what = f"`{text_of(node.steps)}` is not a whole number of steps"
    fix = "round it with ceil or floor."
    evaluator.refuse(node, grid, abs(steps - steps.round()) > 1e-9, what, fix, [node.steps])
    _warn_of_distance(evaluator, node, evaluator.labels.base_set_of(single(span.start))[0], steps)
    whole = steps.round().astype(np.int64)
    codes = codes + whole if node.operator == "+" else codes - whole
    return (span.start + (codes - span.start) % (len(span) or 1) if node.cyclic else codes), span


def _warn_of_distance(evaluator: Evaluator, node: tree.Shift, name: str, steps: Array) -> None:
    """With the years 2020, 2030, ..., `y + Lifetime[i]` was hardly meant as that many steps."""
    components = evaluator.model.components
    source = components[node.steps.name] if isinstance(node.steps, tree.Ref) else node.steps
    if not isinstance(source, tree.Number | parts.InputDef) or abs(steps).max(initial=0) < 2:
        return
    gaps = np.diff(evaluator.labels.numbers.get(name, ()))
    if (
        len(gaps)
        and 1 < gaps.min() <= abs(steps).max()
        and not getattr(components[name], "step", None)
    ):
        gap = f"{gaps.min():g}"
        what = f"`{text_of(node)}` counts steps of {name}, whose labels are {gap} or more apart."
        fix = f"if `{text_of(node.steps)}` is a difference of labels, divide it by their spacing."
        evaluator.faults.add(Fault(str(node.at), what, fix), True)


def unbounded_member(evaluator: Evaluator, node: Node, grid: Grid, like: Array | None) -> Array:
    """Codes for comparing, where a lag may reach past the ends of its set."""
    if isinstance(node, tree.Shift):
        return _shift(evaluator, node, grid)[0]
    return evaluator.member(node, grid, like)


def _matching(evaluator: Evaluator, label: tree.Label, sets: Sets) -> list[int]:
    """The members that a label in a condition means. It may mean none, but seldom should."""
    if sets and not evaluator.labels.codes_of(label.text, evaluator.labels.united_with(sets)):
        what, fix = evaluator.labels.unknown(label.text, sets)
        evaluator.faults.add(Fault(str(label.at), f"{what}, so it never matches.", fix), True)
    return evaluator.labels.codes_of(label.text, sets)


def member_or_absent(evaluator: Evaluator, node: Node, grid: Grid, sets: Sets = None) -> Array:
    if isinstance(node, tree.Label):
        return (
            code_of_label(evaluator, node, grid, sets)
            if _matching(evaluator, node, sets)
            else single(ABSENT)
        )
    if not isinstance(node, tree.Shift):
        return evaluator.member(node, grid)
    codes, span = _shift(evaluator, node, grid)
    return np.where((codes >= span.start) & (codes < span.stop), codes, ABSENT)


def compare_members(
    evaluator: Evaluator, operator: str, left: Node, right: Node, grid: Grid
) -> Array:
    compare = COMPARISONS[operator]
    if isinstance(left, tree.Label):
        return compare_members(evaluator, _MIRRORED.get(operator, operator), right, left, grid)
    codes = unbounded_member(evaluator, left, grid, None)
    shifted = isinstance(left, tree.Shift)
    like = evaluator.member(tree.unshifted(left), grid) if shifted else codes
    if isinstance(right, tree.Label):
        sets = evaluator.labels.sets_of(like)
        if operator not in _MIRRORED:
            return np.isin(codes, _matching(evaluator, right, sets), invert=operator == "!=")
        if not shifted and not np.isnan(rank := evaluator.labels.rank_of_number(right.text, sets)):
            return np.asarray(compare(evaluator.labels.ranks[codes], rank))
    others = unbounded_member(evaluator, right, grid, like)
    if operator in _MIRRORED and not shifted and not isinstance(right, tree.Shift):
        codes, others = evaluator.labels.ranks[codes], evaluator.labels.ranks[others]
    return np.asarray(compare(codes, others))
