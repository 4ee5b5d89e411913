"""What all of the language's decorators do: run a function once, and declare what it returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any, TypeAlias, TypeVar

from dieter_dsl.language import tree
from dieter_dsl.language.components import Component, DerivedDef
from dieter_dsl.language.declarations import handle_of
from dieter_dsl.language.domains import Domain
from dieter_dsl.language.handles import Declared, heading
from dieter_dsl.language.recursion import knowing_itself
from dieter_dsl.language.symbols import Symbol
from dieter_dsl.language.tracing import mistake

Handle = TypeVar("Handle", bound=Declared)
Decorator: TypeAlias = Callable[[Callable[..., object]], Handle]
Make = Callable[[Domain, tree.Node, dict[str, Any]], Component]
"""A component from its domain, its function's tree, and the fields that all components have."""


def decorator(
    kind: type[Handle], sets: Sequence[Any], make: Make, tex: str | None, replace: bool
) -> Handle | Decorator[Handle]:
    """Serves `@kind(A, B)` and the bare `@kind` alike."""
    if len(sets) == 1 and isinstance(sets[0], FunctionType):
        return with_sets(kind, (), make, tex, replace)(sets[0])
    return with_sets(kind, sets, make, tex, replace)


def with_sets(
    kind: type[Handle], sets: Sequence[Any], make: Make, tex: str | None, replace: bool
) -> Decorator[Handle]:
    if any(isinstance(factor, Symbol) for factor in sets):
        raise mistake(
            "a decorator takes sets, not a formula.",
            "put it above a `def`, with an @, and `return` the formula from that function.",
        )

    def declare(function: Callable[..., object]) -> Handle:
        if not isinstance(function, FunctionType):
            raise mistake("this decorator belongs directly above a `def`, and alone.")
        fields = heading("function", function.__name__, function.__doc__ or "", tex, replace)
        domain = Domain(sets, function)
        unfinished = DerivedDef(**fields, **domain.fields(), body=tree.Number(0))
        with knowing_itself(function, handle_of(unfinished, {unfinished.name: unfinished})):
            try:
                body = domain.trace(function)
            except RecursionError:
                what = f"{function.__name__} is nested too deeply, or a helper calls itself."
                fix = "index it by an ordered set, and define it from its own previous step."
                raise mistake(what, fix) from None
        assert body is not None
        handle = object.__new__(kind)
        handle._declare(make(domain, body, fields | domain.fields()), domain)
        return handle

    return declare
