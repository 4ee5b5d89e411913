"""Runs a declaration's functions once, on symbols for its indices."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from types import FunctionType
from typing import Any, TypeAlias

from dieter_dsl.language import tree
from dieter_dsl.language.chains import shallow
from dieter_dsl.language.functions import GivenAnywhere, given
from dieter_dsl.language.guards import with_guarded_terms
from dieter_dsl.language.handles import Indexed
from dieter_dsl.language.index_names import keeping_free
from dieter_dsl.language.sets import Set, as_set, distinct
from dieter_dsl.language.symbols import Known, Symbol, Value, known_of, node_of
from dieter_dsl.language.tracing import holding, inside_formula, mistake

OfIndices: TypeAlias = "Value | Callable[..., Value] | None"
"""A value, a function of a declaration's indices, or a component that takes the leading ones."""


class Domain:
    """A declaration's domain and indices, in which its formulas are traced."""

    def __init__(self, sets: Sequence[Any], *formulas: Any) -> None:
        self.sets = [as_set(factor) for factor in sets]
        self.usual = [name for factor in self.sets for name in factor.indices]
        functions = [f for f in formulas if isinstance(f, FunctionType)]
        self.indices = self._arguments(functions[0]) if functions else distinct(self.usual)
        self.symbols = [Symbol(tree.Index(name), is_member=True) for name in self.indices]
        self.known: Known = known_of(*self.sets)

    def fields(self) -> dict[str, Any]:
        return {"indices": self.indices, "domain": tuple(factor.node for factor in self.sets)}

    def _arguments(self, function: FunctionType) -> tuple[str, ...]:
        names = tuple(inspect.signature(function).parameters)
        if len(names) != len(self.usual):
            domain = " × ".join(map(str, self.sets)) or "no set"
            raise mistake(
                f"{function.__name__} runs over {domain}, so it takes {len(self.usual)} "
                f"indices, not {len(names)}.",
                f"give it the arguments ({', '.join(distinct(self.usual))}), or change its sets.",
            )
        return names

    def trace(self, formula: Any) -> tree.Node | None:
        """The tree of a value, of a function of the indices, or of a component without them."""
        if formula is None:
            return None
        if isinstance(formula, FunctionType):
            names = self._arguments(formula)
            if any(
                n in self.indices and n != own for n, own in zip(names, self.indices, strict=True)
            ):
                wanted = ", ".join(self.indices)
                raise mistake(
                    f"the indices ({', '.join(names)}) stand in another order than ({wanted}).",
                    f"they are matched by place, so write ({wanted}) in both.",
                )
            with holding(inside_formula, True):
                value = formula(*self.symbols)
            if value is None or isinstance(value, tuple | list):
                returned = "nothing" if value is None else "several things"
                raise mistake(
                    f"{formula.__name__} returns {returned}.",
                    "`return` one formula; several rows need a constraint each.",
                )
        elif isinstance(formula, GivenAnywhere):
            value = given(self._indexed(formula.parameter))
        else:
            value = self._indexed(formula) if isinstance(formula, Indexed) else formula
        self.known = known_of(self, value)
        return with_guarded_terms(keeping_free(self.indices, shallow(node_of(value))))

    def _indexed(self, handle: Indexed) -> Symbol:
        """A component written without indices takes the leading ones."""
        return handle[tuple(self.symbols[: len(handle.component.indices)])]

    def units(self, unit: str | None, unit_on: Mapping[Set, str] | None) -> dict[str, Any]:
        self.known = known_of(self, *(unit_on or {}))
        return {"unit": unit, "unit_on": tuple((s.name, u) for s, u in (unit_on or {}).items())}

    def symbols_on(self, tex_on: Mapping[Set, str] | None) -> dict[str, Any]:
        self.known = known_of(self, *(tex_on or {}))
        return {"tex_on": tuple((s.name, tex) for s, tex in (tex_on or {}).items())}
