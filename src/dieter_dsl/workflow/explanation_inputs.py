"""Which input values a conflict or a runaway cost hangs on, and how strongly.

The derivative of a weighted sum of formulas is passed down their trees to the cells of the data.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.faults import ValueRead
from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.lookups import arguments, enter
from dieter_dsl.compiler.sets import expand
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data.case import Values
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.recursion import own_uses
from dieter_dsl.language.tree import Node
from dieter_dsl.packing import grouped

MOST_CELLS = 2
"""Of one parameter."""
_DEFAULT_DISCOUNT = 1e-6  # what nobody typed is seldom the mistake


@dataclass(frozen=True)
class Suspect:
    """An input value, and the number of like ones that are not listed."""

    reading: ValueRead
    slope: float
    """Positive if a larger value would help."""
    score: float
    source: str
    """The constraint, variable or objective through which it acts most."""
    others: int = 0


class Influence:
    def __init__(self) -> None:
        self._cells: dict[str, list[Array]] = defaultdict(list)
        """For each parameter, records of slope, value, source and key."""
        self._sources: list[str] = []

    def add(self, evaluator: Evaluator, source: str, node: Node, grid: Grid, weight: Array) -> None:
        """Count in `weight * node`, at the evaluator's values of the variables."""
        self._evaluator = evaluator
        self._sources.append(source)
        with np.errstate(all="ignore"):
            self._descend(node, grid, weight)

    def _descend(self, node: Node, outer: Grid, weight: Array) -> None:
        evaluator = self._evaluator
        matters = np.isfinite(weight) & (weight != 0)
        if not outer.size or not matters.any() or not self._reads_data(node):
            return
        grid = outer.where(matters)
        weight = grid.inherit(outer, weight)
        match node:
            case tree.Ref(name):
                component = evaluator.model.components[name]
                if isinstance(component, parts.InputDef):
                    self._record(node, component, grid, weight)
                elif not own_uses(component):
                    self._descend(*enter(evaluator, node, grid), weight)
            case tree.Negative() | tree.Arithmetic("+" | "-"):
                for sign, term in tree.signed_terms(node):
                    self._descend(term, grid, sign * weight)
            case tree.Call("floor" | "ceil" | "trunc" | "round", (argument, *_)):
                self._descend(argument, grid, weight)
            case tree.Call("min" | "max", arguments):
                chosen = evaluator.value(node, grid)
                for part in arguments:
                    self._descend(part, grid, weight * (evaluator.value(part, grid) == chosen))
            case tree.Arithmetic(operation) | tree.Call(operation):
                operands = tree.children(node)
                for operand, slope in self._slopes(operation, operands, node, grid):
                    self._descend(operand, grid, weight * slope)
            case tree.Choice(condition, then, otherwise):
                holds = evaluator.holds(condition, grid)
                self._descend(then, grid, weight * holds)
                self._descend(otherwise, grid, weight * ~holds)
            case tree.Aggregate(function, body, binders, condition) if function != "piecewise":
                summand = body if function == "sum" else None
                inner = expand(evaluator, grid, binders, condition, summand)
                weight = inner.inherit(grid, weight)
                if function != "sum" and inner.size:
                    whole = inner.inherit(grid, evaluator.value(node, grid))
                    own = evaluator.value(body, inner)
                    weight = weight * (whole / own if function == "product" else own == whole)
                self._descend(body, inner, weight)

    def _reads_data(self, node: Node) -> bool:
        """False for a bare number or variable."""
        if isinstance(node, tree.Ref):
            return not isinstance(self._evaluator.model.components[node.name], parts.VariableDef)
        return not isinstance(node, tree.Number)

    def _slopes(
        self, operation: str, operands: list[Node], node: Node, grid: Grid
    ) -> Iterator[tuple[Node, Array]]:
        values = [self._evaluator.value(operand, grid) for operand in operands]
        result = self._evaluator.compute(operation, values, node, grid)
        for place, value in enumerate(values):
            step = 1e-7 * np.where(value == 0, 1, abs(value))
            moved = [*values[:place], value + step, *values[place + 1 :]]
            change = self._evaluator.compute(operation, moved, node, grid) - result
            yield operands[place], change / step

    def _record(self, node: tree.Ref, parameter: parts.InputDef, grid: Grid, weight: Array) -> None:
        evaluator = self._evaluator
        codes = arguments(evaluator, node, grid)()
        fields = weight, evaluator.value(node, grid), single(len(self._sources) - 1), *codes
        columns = [np.broadcast_to(field, grid.shape).ravel() for field in fields]
        self._cells[parameter.name].append(np.column_stack(columns))
        if parameter.default:
            inner = grid.bind(dict(zip(parameter.indices, codes, strict=True)))
            absent = np.isnan(evaluator.given.at(parameter.name, codes))
            self._descend(parameter.default, inner, weight * absent)

    def suspects(self) -> list[Suspect]:
        """The likeliest first, with those of one parameter together."""
        groups = [self._suspects_in(name, np.vstack(cells)) for name, cells in self._cells.items()]
        groups = sorted(filter(None, groups), key=lambda group: -group[0].score)
        return [suspect for group in groups for suspect in group]

    def _suspects_in(self, name: str, records: Array) -> list[Suspect]:
        evaluator = self._evaluator
        parameter, data = evaluator.model.components[name], evaluator.case.parameters[name]
        assert isinstance(parameter, parts.InputDef)
        records = records[np.argsort(-abs(records[:, 0]), kind="stable")]
        keys = records[:, 3:].astype(np.int32)
        first, cell = grouped(keys)
        keys, values = keys[first], records[first, 1]
        slopes = np.bincount(cell, records[:, 0])
        given = ~np.isnan(evaluator.given.at(name, [codes[:, None] for codes in keys.T]))
        given = np.broadcast_to(given.ravel(), len(keys))
        scores = abs(slopes) * _likely_changes(parameter, data, values, slopes, given)
        least, most = parameter.within
        stuck = np.where(slopes > 0, values == most, values == least)
        cancels = abs(slopes) <= 1e-6 * np.bincount(cell, abs(records[:, 0]))
        counts = np.isfinite(scores) & ~cancels & ~stuck & (given | (values != 0))
        scores = np.where(counts, scores, 0)
        alike = scores
        if not data.is_series:
            # A number that is repeated was one decision.
            _, same = np.unique(values, return_inverse=True)
            alike = np.bincount(same, scores)[same]
        ranked = np.flatnonzero(counts)[np.lexsort((-scores[counts], -alike[counts]))]
        scores = np.sqrt(alike * scores.sum())  # many small values add up, in part
        shown = ranked[: 1 if data.is_series or not given[ranked].any() else MOST_CELLS]
        return [
            Suspect(
                evaluator.faults.reading(parameter, tuple(keys[i].tolist()), values[i], given[i]),
                float(slopes[i]),
                float(scores[i]),
                self._sources[int(records[first[i], 2])],
                len(ranked) - len(shown) if i == shown[-1] else 0,
            )
            for i in shown
        ]


def _likely_changes(
    parameter: parts.InputDef, data: Values, values: Array, slopes: Array, given: Array
) -> Array:
    """By how much each value may be wrong, in the direction that would help.

    That is its own size: more if its peers lie that way, and less near its default or its limit.
    """
    peers = data.numbers[np.isfinite(data.numbers) & (data.numbers != 0)]
    peers = peers if data.is_series else np.unique(peers)
    typical = float(np.quantile(peers, 0.5, method="lower")) if len(peers) else 1.0
    sizes = np.where(values == 0, abs(typical), abs(values))
    # A series holds places of many sizes, so one power of ten means nothing there.
    powers = abs(np.log10(sizes / abs(typical))) - (1 if data.is_series else 0)
    oddness = 1 + np.where((typical - values) * slopes > 0, powers.clip(0), 0)
    oddness += np.where(values * typical < 0, 3, 0)
    if isinstance(parameter.default, tree.Number) and np.isfinite(parameter.default.value):
        usual = parameter.default.value
        oddness *= np.clip(abs(values - usual) / np.maximum(sizes, abs(usual)), 0.01, 1)
    if not data.is_series:  # a zero among zeros is seldom a slip
        oddness /= np.where(values == 0, max(1, (data.numbers == 0).sum()), 1)
    if (most := parameter.within[1]) is not None:
        sizes = np.where(slopes > 0, np.minimum(sizes, most - values), sizes)
    changes: Array = sizes * np.where(given, oddness, _DEFAULT_DISCOUNT)
    return changes
