"""The functions that run over sets: sums, products, extremes and piecewise-linear functions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from types import GeneratorType
from typing import Any

from dieter_dsl.language import chains, loops, tree
from dieter_dsl.language.index_names import keeping_free, names_in
from dieter_dsl.language.symbols import (
    Symbol,
    Value,
    call,
    known_of,
    node_of,
)
from dieter_dsl.language.tracing import here, mistake


def _terms(generator: Any, caller: str) -> list[loops.Yielded]:
    terms = loops.trace(generator, caller)
    if any(len(term.elements) != 1 for term in terms):
        raise mistake("a term is one value, not a tuple.", "remove the comma.")
    return terms


def _aggregates(function: str, generator: Any) -> list[Symbol]:
    symbols = []
    for term in _terms(generator, function.capitalize()):
        node = term.elements[0]
        if term.binders or term.condition:
            node = tree.Aggregate(function, node, term.binders, term.condition, at=here())
        symbols.append(Symbol(node, term.known))
    return symbols


def _joined(operator: str, operands: list[Symbol]) -> Symbol:
    return Symbol(chains.joined(operator, [o.node for o in operands]), known_of(*operands))


def Sum(terms: Iterator[Value]) -> Symbol:
    """The sum of a generator's terms. Over no tuples it is 0.

    - `Sum(x[i, j] for i in I for j in J)`, or `for i, j in Pairs`.
    - `Sum(x[i, j] for j in Pairs[i, :])`: over a slice, or a window such as `T.between(a, b)`.
    - `Sum(x[i].where(p[i] > 0) for i in I)`: only where a condition holds.
    - `Sum(x[k] for k in ("a", "b"))`: over something of Python's.

    >>> from dieter_dsl import Parameter, Set, Sum
    >>> Plants = Set(index="p")
    >>> Size = Parameter(Plants)
    >>> Sum(Size[p].where(Size[p] > 5) for p in Plants)
    Sum(Size[p].where(Size[p] > 5) for p in Plants)
    """
    return _joined("+", _aggregates("sum", terms) or [Symbol(tree.Number(0))])


def Count(conditions: Iterator[Value]) -> Symbol:
    """How many tuples meet a condition. It takes the loops that `Sum` takes.

    >>> from dieter_dsl import Count, Parameter, Set
    >>> Plants = Set(index="p")
    >>> Size = Parameter(Plants)
    >>> Count(Size[p] > 5 for p in Plants)
    Count(Size[p] > 5 for p in Plants)
    """
    counts = []
    for term in _terms(conditions, "Count"):
        condition = loops.both(term.condition, term.elements[0])
        node = tree.Aggregate("sum", tree.Number(1), term.binders, condition, at=here())
        counts.append(Symbol(node, term.known))
    return Sum(count for count in counts)


def Product(factors: Iterator[Value]) -> Symbol:
    """The product of a generator's numbers. It takes the loops that `Sum` takes; over none it is 1.

    The factors have no unit, and only a report may multiply variables.

    >>> from dieter_dsl import Parameter, Product, Set
    >>> Years = Set(ordered=True, index="y")
    >>> Rate = Parameter(Years)
    >>> Product(1 + Rate[y] for y in Years)
    Product(1 + Rate[y] for y in Years)
    """
    return _joined("*", _aggregates("product", factors) or [Symbol(tree.Number(1))])


def piecewise(argument: Value, points: Iterator[tuple[Value, Value]]) -> Symbol:
    """The piecewise-linear function through some points, at an argument that may have variables.

    `points` yields a pair (x, y) for each tuple of a set or a slice, in any order. The argument
    must lie between the least and the greatest x, and rows are added that keep it there.

    The model stays an LP where a convex function is minimised or limited from above, and where a
    concave one is maximised or limited from below. Anywhere else it gains binary variables.

    >>> from dieter_dsl import Parameter, Set, Variable, minimize, piecewise, solve
    >>> Points = Set(members=[1, 2, 3], index="k")
    >>> X = Parameter(Points)
    >>> Y = Parameter(Points)
    >>> output = Variable(lower=15)
    >>> @minimize
    ... def Cost():
    ...     return piecewise(output, ((X[k], Y[k]) for k in Points))
    >>> solve({"X": [0, 10, 20], "Y": [0, 100, 400]}, [Cost]).objective
    250.0
    """
    terms = loops.trace(points, "piecewise")
    if len(terms) != 1 or not terms[0].binders or len(terms[0].elements) != 2:
        fix = "write piecewise(x, ((X[k], Y[k]) for k in Points)), with parameters X and Y."
        raise mistake("piecewise takes a pair of numbers for each tuple of a set.", fix)
    (term,), at, own = terms, here(), chains.shallow(node_of(argument))
    curve = tree.Curve(tree.Number(0), term.elements[0], term.elements[1], at=at)
    bare = tree.Aggregate("piecewise", curve, term.binders, term.condition, at=at)
    node: Any = keeping_free(names_in([own]), bare)
    return Symbol(replace(node, body=replace(node.body, argument=own)), known_of(argument, term))


def _extreme(function: str, values: tuple[Any, ...]) -> Symbol:
    if len(values) == 1 and isinstance(values[0], GeneratorType):
        values = tuple(_aggregates(function, values[0]))
    if not values:
        raise mistake(f"{function.capitalize()} needs something to choose from.")
    return values[0] if len(values) == 1 else call(function, *values)


def Min(*values: Value | Iterator[Value]) -> Symbol:
    """The least of some numbers: `Min(a, b, ...)`, or `Min(p[i] for i in I)` as for `Sum`.

    Only a report may take it of variables.

    >>> from dieter_dsl import Min, Parameter, Set
    >>> Plants = Set(index="p")
    >>> Size = Parameter(Plants)
    >>> Min(10, Min(Size[p] for p in Plants))
    Min(10, Min(Size[p] for p in Plants))
    """
    return _extreme("min", values)


def Max(*values: Value | Iterator[Value]) -> Symbol:
    """The greatest of some numbers: `Max(a, b, ...)`, or `Max(p[i] for i in I)` as for `Sum`.

    Only a report may take it of variables.

    >>> from dieter_dsl import Max, Parameter, Set
    >>> Plants = Set(index="p")
    >>> Size = Parameter(Plants)
    >>> Max(10, Max(Size[p] for p in Plants))
    Max(10, Max(Size[p] for p in Plants))
    """
    return _extreme("max", values)
