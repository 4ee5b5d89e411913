"""Sets, as model files write them."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from types import GeneratorType
from typing import Any, NoReturn, SupportsIndex

from dieter_dsl.errors import indexed_name
from dieter_dsl.language import loops, tree
from dieter_dsl.language.components import BaseSetDef, DerivedSetDef, RelationDef
from dieter_dsl.language.handles import Declared, heading
from dieter_dsl.language.sites import use_of
from dieter_dsl.language.symbols import (
    Known,
    Operand,
    Symbol,
    Value,
    flatten,
    known_of,
    member_of,
    node_of,
)
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tracing import assigned_name, here, mistake, running_operation


class Loopable:
    """Anything to loop over in a sum: a set, a slice of one, or a window."""

    def __init__(self, node: tree.Node, indices: Sequence[str], known: Known) -> None:
        self._node, self.indices, self.known = node, tuple(indices), known

    @property
    def node(self) -> tree.Node:
        return self._node

    def __iter__(self) -> Iterator[Any]:
        if "CALL" in running_operation(sys._getframe(1)):  # zip and enumerate would run, wrongly
            raise loops.not_in_a_sum(self.node)
        return loops.Loop(self.node, len(self.indices), self.known)

    def __len__(self) -> NoReturn:
        name = text_of(self.node)
        raise mistake(f"the size of {name} depends on the data.", f"write size({name}).")

    def __contains__(self, _: Any) -> NoReturn:
        raise mistake(
            "Python's `in` does not work on symbols.",
            f"write {text_of(self.node)}.has({', '.join(self.indices)}), and ~ for `not`.",
        )

    def __repr__(self) -> str:
        return text_of(self.node)


class SetExpression(Loopable):
    """A whole set, declared or not."""

    def __getitem__(self, indices: Any) -> Loopable:
        """`Arcs[z, :]`: the open places of the tuples that match."""
        items = flatten(indices)
        is_open = [isinstance(item, slice) for item in items]
        ranged = any(item != slice(None) for item in items if isinstance(item, slice))
        if len(items) != len(self.indices) or not any(is_open) or ranged:
            name = text_of(self.node)
            raise mistake(
                f"a slice of {name} has {len(self.indices)} place(s), each an index or a bare "
                "`:`, and at least one `:`.",
                f"write {indexed_name(name, [*self.indices[:-1], ':'])}; or use .has(...) for "
                "membership, and .first, .last or .between(a, b) on an ordered set.",
            )
        places = tuple(None if o else member_of(i) for i, o in zip(items, is_open, strict=True))
        node = tree.Slice(self.node, places, at=here())
        names = [name for name, o in zip(self.indices, is_open, strict=True) if o]
        return Loopable(node, names, known_of(self, *items))

    def has(self, *indices: Value | tuple[Value, ...]) -> Symbol:
        """The condition that a member, or a tuple, is in the set."""
        items = flatten(indices)
        node = tree.Membership(self.node, tuple(map(member_of, items)), at=here())
        return Symbol(node, known_of(self, *items))

    @property
    def first(self) -> Symbol:
        """The first member of an ordered set."""
        return Symbol(tree.End(self.node, last=False, at=here()), self.known, is_member=True)

    @property
    def last(self) -> Symbol:
        """The last member of an ordered set."""
        return Symbol(tree.End(self.node, last=True, at=here()), self.known, is_member=True)

    def between(self, first: Value, last: Value, *, cyclic: bool = False) -> Loopable:
        """The members from `first` to `last`. It stops at the set's ends, or wraps if cyclic."""
        node = tree.Window(self.node, member_of(first), member_of(last), bool(cyclic), at=here())
        return Loopable(node, self.indices, known_of(self, first, last))

    def _combine(self, operator: str, other: SetExpression) -> SetExpression:
        node = tree.SetOperation(operator, self.node, as_set(other).node, at=here())
        indices = distinct(self.indices + other.indices) if operator == "*" else self.indices
        combined = SetExpression(node, indices, known_of(self, other))
        name = assigned_name()
        return Set(combined, name=name) if name else combined

    def __or__(self, other: SetExpression) -> SetExpression:
        return self._combine("|", other)

    def __and__(self, other: SetExpression) -> SetExpression:
        return self._combine("&", other)

    def __sub__(self, other: SetExpression) -> SetExpression:
        return self._combine("-", other)

    def __mul__(self, other: SetExpression) -> SetExpression:
        return self._combine("*", other)


class Set(Declared, SetExpression):
    """A set of labels or of tuples.

    - `Set()`: the labels in a column of the data.
    - `Set(members=["S", "L"])`: labels that are written out.
    - `Set(size=n)`: the ordered members 1 to n, where n is a setting.
    - `Set(A, B)`: the rows of a table, each a tuple of A and B. `Set(A)` is a part of A.
    - `Set(A | B)`, `Set(A & B)`, `Set(A - B)`, `Set(A * B)`: made from other sets.
    - `Set(a for a, b in AB)`: a projection, an image or a join. For a filter, see `subset`.

    Keywords:

    - `table`, `key`: the table, and the heading of each place. Both default to the set's name.
    - `optional`: the table may be absent.
    - `ordered`: the members have an order, so that `h - 1`, `.first` and `.between` work.
    - `step`: the setting that holds the length of a step in hours, which `resolution` needs.
    - `year`: the setting that holds the hours in a year. Timestamps over whole years give it.
    - `index`: the usual names of its indices.
    - `doc`, `tex`: its description and its symbol. `name` stands in for the Python name.
    - `replace`: in a variant, it takes the place of the set of this name.

    `Arcs[n, :]` is a slice: the open places of the tuples that match.

    >>> from dieter_dsl import Set, size
    >>> Nodes = Set(index="n")
    >>> Arcs = Set(Nodes, Nodes, key=("From", "To"))
    >>> size(Arcs["North", :])
    size(Arcs["North", :])
    """

    def __init__(
        self,
        *of: SetExpression | Iterator[object],
        members: Iterable[str | float | SupportsIndex] | None = None,
        size: Operand | None = None,
        table: str | None = None,
        key: str | Sequence[str] | None = None,
        optional: bool = False,
        ordered: bool = False,
        step: Operand | None = None,
        year: Operand | None = None,
        index: str | Sequence[str] | None = None,
        doc: str = "",
        tex: str | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> None:
        fields = heading("Set", name, doc, tex, replace)
        source: dict[str, Any] = {"table": table or fields["name"], "optional": optional}
        keys = _names(key)
        if len(of) == 1 and isinstance(of[0], GeneratorType):
            of = (_builder(of[0]),)
        factors = [as_set(factor) for factor in of]
        usual = distinct([i for factor in factors for i in factor.indices])
        indices = _names(index) or usual or (fields["name"][0].lower(),)
        arity = len(usual) or 1
        if len(indices) != arity or len(keys or indices) != arity:
            raise mistake(f"`key` and `index` need {arity} name(s) here, one for each place.")
        if factors and (members is not None or ordered or step is not None):
            raise mistake(
                "only a set of single labels takes `members`, `ordered` or `step`.",
                "put them on the set that this one is made of, or write a @subset.",
            )
        if size is not None and (factors or table or members is not None):
            raise mistake("a set with a `size` has the members 1 to n.", "give it no others.")
        if size is not None:
            members, ordered = (), True
        if year is not None and step is None:
            raise mistake("`year` is for a set of time steps.", "give it a `step` as well.")
        fields["indices"] = indices
        if not factors:
            listed = (
                None if members is None else _listed(members, bool(ordered or step is not None))
            )
            base = BaseSetDef(
                **fields,
                **source,
                key=keys[0] if keys else fields["name"],
                members=listed,
                ordered=ordered or step is not None,
                step=None if step is None else _setting(step, "step"),
                year=None if year is None else _setting(year, "year").name,
                size=None if size is None else _setting(size, "size"),
            )
            self._declare(base, step, year, size)
        elif len(factors) == 1 and not isinstance(factors[0], Set) and not (table or keys):
            self._declare(DerivedSetDef(**fields, definition=factors[0].node), *factors)
        else:
            domain = tuple(factor.node for factor in factors)
            self._declare(RelationDef(**fields, **source, domain=domain, keys=keys), *factors)

    @property
    def node(self) -> tree.Node:
        return tree.Named(self.name, at=use_of(self.component))

    @property
    def indices(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.component.indices

    def __str__(self) -> str:
        return self.name


def as_set(value: Any) -> SetExpression:
    if not isinstance(value, SetExpression):
        raise mistake(
            f"{value} is not a whole set.",
            "give a declared set here; to list labels, declare Set(members=[...]).",
        )
    return value


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """`n, n` as `n, n2`."""
    result: list[str] = []
    for name in names:
        candidates = (name, *(f"{name}{number}" for number in range(2, len(names) + 2)))
        result.append(next(c for c in candidates if c not in result))
    return tuple(result)


def _names(value: str | Sequence[str] | None) -> tuple[str, ...] | None:
    return None if value is None else (value,) if isinstance(value, str) else tuple(value)


def _listed(members: Iterable[object], ordered: bool) -> tuple[str, ...]:
    listed: list[Any] | None = list(members) if isinstance(members, Iterable) else None
    loops.refuse_if_used_up([members], is_empty=not listed)
    if listed and isinstance(members, set | frozenset):
        has_text = any(isinstance(member, str) for member in listed)
        if ordered and has_text:
            raise mistake("Python's {...} has no order, so this set would have none.", "use [...].")
        listed.sort(key=str if has_text else None)
    if listed is None or any(isinstance(member, tuple | list) for member in listed):
        fix = 'write members=["a", "b"]; tuples are data, for a Set(A, B).'
        raise mistake("`members` takes a list of single labels.", fix)
    labels = (members,) if isinstance(members, str) else tuple(map(str, listed))
    if len(set(labels)) < len(labels):
        raise mistake("a member is listed twice.", "list each label once.")
    return labels


def _setting(value: Any, keyword: str) -> tree.Ref:
    node = node_of(value)
    if not isinstance(node, tree.Ref):
        raise mistake(f"`{keyword}` takes a parameter.", "declare one with Parameter(default=1).")
    return node


def _builder(generator: Any) -> SetExpression:
    terms = loops.trace(generator, "Set")
    if len(terms) != 1 or not terms[0].binders:
        raise mistake("this generator runs over a Python list.", "write Set(members=[...]).")
    (term,) = terms
    node = tree.SetBuilder(term.elements, term.binders, term.condition, at=here())
    names = [e.name if isinstance(e, tree.Index) else "k" for e in term.elements]
    return SetExpression(node, distinct(names), term.known)
