"""Formulas that are defined from their own value at another step."""

from __future__ import annotations

import builtins
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FunctionType

from dieter_dsl.language import tree
from dieter_dsl.language.components import Component, Formula


def own_uses(c: Component) -> list[tree.Ref]:
    return [n for n in tree.walk(c) if isinstance(n, tree.Ref) and n.name == c.name]


def recursion_of(formula: Formula) -> tuple[str, str] | None:
    """The index along which each use of itself steps, and "-" for back or "+" for ahead."""
    uses = own_uses(formula)
    for place, index in enumerate(formula.indices):
        for operator in "-+":
            if uses and all(_steps(use.arguments[place:], index, operator) for use in uses):
                return index, operator
    return None


def _steps(arguments: tuple[tree.Node, ...], index: str, operator: str) -> bool:
    match arguments:
        case (tree.Shift(sign, base, _, False), *_):
            return sign == operator and tree.unshifted(base) == tree.Index(index)
    return False


@contextmanager
def knowing_itself(function: FunctionType, handle: object) -> Iterator[None]:
    """Python binds a function's name only after its decorator has run. This does so meanwhile."""
    name = function.__name__
    cell = dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)).get(
        name
    )
    is_free = name not in function.__globals__ and not hasattr(builtins, name)
    if cell is not None:
        is_free = True
        with suppress(ValueError):
            is_free = cell.cell_contents is None
    if is_free and cell is not None:
        cell.cell_contents = handle
    elif is_free:
        function.__globals__[name] = handle
    try:
        yield
    finally:
        if is_free and cell is not None:
            del cell.cell_contents
        elif is_free:
            del function.__globals__[name]
