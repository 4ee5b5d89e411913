"""Checks a case against what the model declares: domains, and `@check` conditions."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.faults import Key, keys_where
from dieter_dsl.compiler.lookups import places
from dieter_dsl.compiler.sets import domain_grid, expand
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.errors import Fault
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node


def check_data(evaluator: Evaluator) -> None:
    """Adds to the evaluator's faults. The model's own messages come first."""
    for check in evaluator.model.all(parts.CheckDef):
        _run(evaluator, check)
    for relation in evaluator.model.all(parts.RelationDef):
        codes = list(evaluator.case.relations[relation.name].T[:, :, None])
        _report_strays(evaluator, relation, codes, np.ones((len(codes[0]), 1), bool), warn=False)
    for parameter in evaluator.model.all(parts.InputDef):
        _check_parameter(evaluator, parameter)


def _run(evaluator: Evaluator, check: parts.CheckDef) -> None:
    faults = evaluator.faults
    guarded_uses = _guarded_uses(evaluator.model, check)
    if check.guards and not guarded_uses:
        return
    broken: Node = tree.Not(check.body)
    broken = tree.Logic("&", check.condition, broken) if check.condition else broken
    grid = domain_grid(evaluator, check, broken)
    with evaluator.faults.working_on(check, grid):
        grid = expand(evaluator, grid, (), check.condition)
        if not grid.size:
            return
        fails = ~evaluator.holds(check.body, grid)
    if not fails.any():
        return
    message, _, fix = (check.doc or f"`{text_of(check.body)}` does not hold.").partition("\n\n")
    for key in keys_where(fails, [grid[index] for index in check.indices]):
        members = dict(zip(check.indices, key, strict=True))
        cells = _cells_read(evaluator, check.body, members)
        places = [faults.place_of(name, cell) for name, cell, whole in cells if whole]
        places.append(_place_of_tuple(evaluator, check.domain[0], key) if key else None)
        labels = {index: faults.label(code) for index, code in members.items()}
        where = next(filter(None, places), str(check.at))
        what, remedy = _fill(message, labels), _fill(fix, labels)
        for user, at in guarded_uses.items():
            faults.add(at.fault(f"{user} uses {check.guards}. {what}", remedy), check.warn)
        if not check.guards:
            faults.add(Fault(where, what, remedy), check.warn)
        if not check.warn:
            faults.explained |= {(name, cell) for name, cell, _ in cells}


def _guarded_uses(model: Model, check: parts.CheckDef) -> dict[str, tree.Location]:
    """Each user of the guarded component, except what the check itself is worked out from."""
    if check.guards is None:
        return {}
    own = model.reached_from(check.name)
    uses = {name: c.uses() for name, c in model.components.items() if name not in own}
    return {name: used[check.guards] for name, used in uses.items() if check.guards in used}


def _fill(template: str, labels: dict[str, str]) -> str:
    return re.sub(r"\{(\w+)\}", lambda match: labels[match[1]], " ".join(template.split()))


def _cells_read(
    evaluator: Evaluator, body: Node, members: dict[str, int]
) -> list[tuple[str, Key, bool]]:
    """The parameters that a check reads, each with as much of its key as the members give."""
    cells = []
    for ref in tree.walk(body):
        if isinstance(ref, tree.Ref) and ref.name in evaluator.case.parameters:
            key = []
            for argument in ref.arguments:
                if not isinstance(argument, tree.Index) or argument.name not in members:
                    break
                key.append(members[argument.name])
            cells.append((ref.name, tuple(key), len(key) == len(ref.arguments)))
    return cells


def _place_of_tuple(evaluator: Evaluator, node: Node, key: Key) -> str | None:
    """The table row behind a tuple of a set, which may be derived."""
    if isinstance(node, tree.Named):
        component = evaluator.model.components[node.name]
        if isinstance(component, parts.DerivedSetDef):
            return _place_of_tuple(evaluator, component.definition, key)
        return evaluator.faults.place_of(node.name, key[: len(component.indices)])
    if isinstance(node, tree.SetOperation):
        left = _place_of_tuple(evaluator, node.left, key)
        return left or (
            _place_of_tuple(evaluator, node.right, key) if node.operator == "|" else None
        )
    if isinstance(node, tree.SetBuilder):
        first = node.binders[0]
        if node.elements[: len(first.indices)] == tuple(map(tree.Index, first.indices)):
            return _place_of_tuple(evaluator, first.over, key)
    return None


def _check_parameter(evaluator: Evaluator, parameter: parts.InputDef) -> None:
    values = evaluator.case.parameters[parameter.name]
    if not values.numbers.size:
        return
    numbers = values.numbers.reshape(len(values.keys), -1)
    codes = list(values.keys.T[:, :, None])
    if values.is_series:
        (axis,) = evaluator.model.dimensions(parameter.name)[-1].sets
        codes.append(np.array(evaluator.case.members.ranges[axis], np.int32)[None, :])
    given = ~np.isnan(numbers)
    # A column of a wider table is often filled in for rows that do not use it.
    is_column = len(parameter.domain) == 1 and parameter.table is None
    if is_column and isinstance(default := evaluator.case.default_of(parameter), tree.Number):
        given &= numbers != default.value
    with evaluator.faults.working_on(parameter):
        _report_strays(evaluator, parameter, codes, given, warn=is_column)
        if parameter.values:
            _check_members(evaluator, parameter, parameter.values, codes, numbers)


def _describe(evaluator: Evaluator, node: Node) -> str:
    doc = evaluator.model.components[node.name].doc if isinstance(node, tree.Named) else ""
    return text_of(node) + (f" ({doc.splitlines()[0].rstrip('.')})" if doc else "")


def _report_strays(
    evaluator: Evaluator,
    component: parts.Component,
    codes: Sequence[Array],
    given: Array,
    warn: bool,
) -> None:
    """Data for tuples outside the component's domain."""
    if not given.any():
        return
    faults, start = evaluator.faults, 0
    subject = getattr(component, "column", component.name)
    for node, (factor, positions) in zip(
        component.domain, places(evaluator, component, codes), strict=True
    ):
        own = codes[start : start + len(factor.columns)]
        start += len(own)
        if positions.min() >= 0:
            continue
        stray = given & (positions < 0)
        for members in keys_where(stray, own):
            cells = np.logical_and.reduce([c == m for c, m in zip(own, members, strict=True)])
            key = next(keys_where(stray & cells, codes))
            labels = ", ".join(map(faults.label, members))
            what = (
                f"{subject} is given for ({labels}), which is not in {_describe(evaluator, node)}"
            )
            fix = "clear the cell" if warn else "remove it"
            fault = Fault(
                faults.place_of(component.name, key) or "",
                what + (", so it is not used." if warn else "."),
                f"{fix}, or correct the data that decides {text_of(node)}.",
            )
            faults.add(fault, warn)


def _check_members(
    evaluator: Evaluator, parameter: parts.InputDef, over: Node, codes: list[Array], numbers: Array
) -> None:
    """A value that must be in a subset; the loader knows only the base set."""
    faults = evaluator.faults
    members = np.nan_to_num(numbers, nan=-1).astype(np.int32)
    stray = (members >= 0) & (evaluator.tuples(over).find([members]) < 0)
    for *key, member in keys_where(stray, [*codes, members]):
        what = f"{faults.label(member)!r} is not in {_describe(evaluator, over)}."
        place = faults.place_of(parameter.name, tuple(key)) or ""
        faults.add(Fault(place, what, f"name one of {text_of(over)}."))
