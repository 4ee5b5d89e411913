"""Puts an added index into the trees that use what has gained it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import reduce
from typing import Any

from dieter_dsl.errors import ModelError
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import AddedIndex, Component, Dimension
from dieter_dsl.language.index_names import free_name
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node
from dieter_dsl.language.validation import Signature


@dataclass(frozen=True)
class Indexing:
    """One index, on its way into a model."""

    index: AddedIndex
    components: Mapping[str, Component]
    """As they are before it."""
    signatures: Mapping[str, Signature]
    """As the components are written, without any added index."""
    gaining: Collection[str]
    is_last: bool

    def places(self, over: Node) -> list[bool]:
        """For each place of a set, whether it runs over the added set."""
        return [self.index.over in sets for sets in self.base_sets(over)]

    def base_sets(self, over: Node) -> list[frozenset[str]]:
        match over:
            case tree.Named(name):
                added = [frozenset([s]) for s in self.components[name].added]
                return added + [d.sets for d in self.signatures[name].dimensions]
            case tree.SetOperation("*", left, right):
                return self.base_sets(left) + self.base_sets(right)
            case tree.SetOperation(_, part) | tree.Window(part):
                return self.base_sets(part)
            case tree.Slice(whole, places):
                pairs = zip(self.base_sets(whole), places, strict=True)
                return [sets for sets, fixed in pairs if fixed is None]
        assert isinstance(over, tree.SetBuilder)
        bound = {
            name: sets
            for binder in over.binders
            for name, sets in zip(binder.indices, self.base_sets(binder.over), strict=True)
        }
        return [self.base_sets_of(element, bound) for element in over.elements]

    def base_sets_of(self, member: Node, bound: Mapping[str, frozenset[str]]) -> frozenset[str]:
        match member:
            case tree.Index(name):
                return bound.get(name, frozenset())
            case tree.Shift(_, base):
                return self.base_sets_of(base, bound)
            case tree.End(over):
                return self.base_sets(over)[0]
            case tree.Choice(_, then, otherwise):
                return self.base_sets_of(then, bound) | self.base_sets_of(otherwise, bound)
            case tree.Ref(name) if isinstance(kind := self.signatures[name].kind, Dimension):
                return kind.sets
        return frozenset()


class Rewriter:
    """Rewrites the trees of one component.

    What has gained the index is taken at the member of the loop that it stands in. Outside any, it
    is taken at `own`, which the component must then bind: `is_dependent` says so.
    """

    def __init__(self, indexing: Indexing, component: Component) -> None:
        self.indexing, self.component = indexing, component
        self.members = tree.Named(indexing.index.over, at=indexing.index.at)
        binders = (node for node in tree.walk(component) if isinstance(node, tree.Binder))
        self._taken = {*component.indices, *(i for binder in binders for i in binder.indices)}
        self.own = self._fresh(indexing.components[self.members.name].indices[0])
        self.is_dependent = False
        self._loops: tuple[str, ...] = ()
        self._enter(component.indices, component.domain)
        self.has_own_loop = bool(self._loops)

    def _fresh(self, stem: str) -> str:
        self._taken.add(name := free_name(stem, self._taken))
        return name

    def _enter(self, indices: Sequence[str], sets: Sequence[Node]) -> None:
        places = (place for over in sets for place in self.indexing.places(over))
        self._loops += tuple(
            name for name, is_ours in zip(indices, places, strict=False) if is_ours
        )

    def _member(self, user: Node) -> Node:
        if len(self._loops) > 1:
            what = f"in {self.component.name}, `{text_of(user)}` may be that of "
            what += f"{' or '.join(self._loops)}, which both run over {self.members.name}."
            fix = f"put the one that is meant first in its brackets, as in x[{self._loops[0]}, i]."
            raise ModelError((user.at if user.at.file else self.component.at).fault(what, fix))
        self.is_dependent |= not self._loops
        return tree.Index(self._loops[0] if self._loops else self.own)

    def weighted(self, operator: str, node: Node, member: Node) -> Node:
        """`weight * node`, or `node / weight`."""
        index = self.indexing.index
        if index.weight is None:
            return node
        weight = tree.Ref(index.weight, (member,), at=index.at)
        left, right = (weight, node) if operator == "*" else (node, weight)
        return tree.Arithmetic(operator, left, right, at=node.at)

    # Formulas

    def formula(self, node: Any) -> Any:
        """Any tree but a set; a tuple of them; or a plain field, which stays as it is."""
        match node:
            case tuple():
                return tuple(map(self.formula, node))
            case tree.Ref():
                return self._reference(node)
            case tree.Dual(row) if row.name in self.indexing.gaining:
                row = self._reference(row)
                member = row.arguments[self._extra_count(row) - 1]
                dual = replace(node, row=row, per=self.formula(node.per))
                return self.weighted("/", dual, member)
            case tree.Given(parameter):
                return self._given(replace(node, parameter=self._reference(parameter)))
            case tree.Aggregate():
                return self._looping(node)
            case tree.Membership(over, members):
                over, varies = self.whole(over)
                first = (self._member(node),) if varies else ()
                return replace(node, over=over, members=(*first, *self.formula(members)))
            case tree.Size(tree.Window() as over) if self.whole(over.over)[1]:
                binder = tree.Binder((self._fresh("k"),), over, at=node.at)
                return self._looping(tree.Aggregate("sum", tree.Number(1), (binder,), at=node.at))
            case tree.Size(over):
                return replace(node, over=self._loopable(over))
            case tree.End(over):
                return self._end(node) if self.whole(over)[1] else node
            case Node():
                held = {slot.name: getattr(node, slot.name) for slot in fields(node)}
                return replace(node, **{name: self.formula(part) for name, part in held.items()})
        return node

    def _extra_count(self, node: tree.Ref) -> int:
        return len(node.arguments) - len(self.indexing.components[node.name].indices)

    def _reference(self, node: tree.Ref) -> tree.Ref:
        """Members that are written out for added indices stand first. One of them may be ours."""
        count, arguments = self._extra_count(node), self.formula(node.arguments)
        if node.name in self.indexing.gaining:
            extra = list(arguments[:count])
            ours = [place for place in range(count) if self._is_ours(node.arguments[place])]
            if ours:
                extra.append(extra.pop(ours[0]))
            elif not (extra and self.indexing.is_last):  # else it is a slip, for the validation
                extra.append(self._member(node))
            arguments = (*extra, *arguments[count:])
        return replace(node, arguments=arguments)

    def _is_ours(self, member: Node) -> bool:
        if isinstance(member, tree.Label):
            return self.indexing.is_last or self.component.variant == self.indexing.index.variant
        bound = dict.fromkeys(self._loops, frozenset([self.members.name]))
        return self.members.name in self.indexing.base_sets_of(member, bound)

    def _given(self, node: tree.Given) -> Node:
        """A parameter's sets are widened to serve all members, but it is given only within them."""
        parameter = self.indexing.components[node.parameter.name]
        head, count, _ = self.domain(parameter.domain)
        if not count:
            return node
        start = len(node.parameter.arguments) - len(parameter.indices)
        member = node.parameter.arguments[start - 1] if start else self._member(node)
        members = (member, *node.parameter.arguments[start : start + count])
        return tree.Logic("&", tree.Membership(head, members, at=node.at), node, at=node.at)

    def _end(self, node: tree.End) -> Node:
        ((base,),) = self.indexing.base_sets(node.over)
        name = self._fresh("k")
        binder = tree.Binder((name,), self._loopable(node.over), at=node.at)
        position = tree.Position(tree.Index(name))
        place = tree.Aggregate("max" if node.last else "min", position, (binder,), at=node.at)
        steps = tree.Arithmetic("-", place, tree.Number(1))
        return tree.Shift("+", tree.End(tree.Named(base), last=False), steps, at=node.at)

    def _looping(self, node: Any) -> Any:
        """A sum or a set builder."""
        outer, binders, tests = self._loops, [], []
        for binder in node.binders:
            over = binder.over
            if isinstance(over, tree.Window) and self.whole(over.over)[1]:
                step = tree.Index(binder.indices[0])
                tests.append(self.formula(tree.Membership(over.over, (step,), at=over.at)))
            binders.append(replace(binder, over=self._loopable(over)))
            self._enter(binder.indices, [over])
        tests += [self.formula(node.condition)] if node.condition else []
        condition = reduce(lambda a, b: tree.Logic("&", a, b), tests) if tests else None
        slot = "elements" if isinstance(node, tree.SetBuilder) else "body"
        content = {slot: self.formula(getattr(node, slot))}
        self._loops = outer
        return replace(node, binders=tuple(binders), condition=condition, **content)

    # Sets

    def _loopable(self, node: Node) -> Node:
        """The tuples that a set has at one member; for a window, those of all members."""
        if isinstance(node, tree.Window):
            first, last = self.formula((node.first, node.last))
            return replace(node, over=self.widened(node.over), first=first, last=last)
        over, varies = self.whole(node.over if isinstance(node, tree.Slice) else node)
        if isinstance(node, tree.Slice):
            places = self.formula(node.places)
        elif varies:
            places = (None,) * len(self.indexing.places(node))
        else:
            return over
        return tree.Slice(over, (self._member(node), *places) if varies else places, at=node.at)

    def whole(self, node: Node) -> tuple[Node, bool]:
        """A set, and whether it differs by member. If so, the member is its first place."""
        if isinstance(node, tree.SetBuilder):
            return self._builder(node)
        if not isinstance(node, tree.SetOperation):
            assert isinstance(node, tree.Named)
            return node, node.name in self.indexing.gaining
        (left, left_varies), (right, right_varies) = self.whole(node.left), self.whole(node.right)
        if node.operator == "*" and right_varies:
            binders = tuple(tree.Binder(self._names(s), s) for s in (node.left, node.right))
            elements = tuple(tree.Index(name) for binder in binders for name in binder.indices)
            return self._builder(tree.SetBuilder(elements, binders, at=node.at))
        if node.operator != "*" and left_varies != right_varies:
            left = left if left_varies else tree.SetOperation("*", self.members, left)
            right = right if right_varies else tree.SetOperation("*", self.members, right)
        return replace(node, left=left, right=right), left_varies or right_varies

    def _names(self, over: Node) -> tuple[str, ...]:
        usual = self.indexing.components[over.name].indices if isinstance(over, tree.Named) else ()
        return tuple(map(self._fresh, usual or ["k"] * len(self.indexing.places(over))))

    def _builder(self, node: tree.SetBuilder) -> tuple[Node, bool]:
        """It sees no outer index, so it needs a member of its own."""
        outer = self.own, self.is_dependent, self._loops
        if node is not getattr(self.component, "definition", None):
            self.own = self._fresh(self.indexing.components[self.members.name].indices[0])
        self.is_dependent, self._loops = False, ()
        node, own, varies = self._looping(node), self.own, self.is_dependent
        self.own, self.is_dependent, self._loops = outer
        if varies:
            binders = (tree.Binder((own,), self.members, at=node.at), *node.binders)
            node = replace(node, elements=(tree.Index(own), *node.elements), binders=binders)
        return node, varies

    def domain(self, factors: Sequence[Node]) -> tuple[Node, int, tuple[Node, ...]]:
        """A domain with the member in front, as a head and the factors after it.

        The head is the added set, joined with the factors up to the last that differs by member.
        The number says how many of the domain's own places are in it.
        """
        found = [self.whole(factor) for factor in factors]
        stop = max((place for place, (_, varies) in enumerate(found, 1) if varies), default=0)
        rest = tuple(factor for factor, _ in found[stop:])
        if not stop:
            return self.members, 0, rest
        head = reduce(lambda a, b: tree.SetOperation("*", a, b), factors[:stop])
        return self.whole(head)[0], len(self.indexing.places(head)), rest

    def in_any_member(self, over: Node, count: int) -> Node:
        """The tuples of a set that differs by member, without the member."""
        own = self.indexing.components[self.members.name].indices[0]
        names = tuple(map(self._fresh, [own, *["k"] * count]))
        return tree.SetBuilder(tuple(map(tree.Index, names[1:])), (tree.Binder(names, over),))

    def widened(self, node: Node) -> Node:
        """A set that holds all that this one has in any member. Where this one picks from the
        rows of a table, it is those rows, so that data is looked for in the same place."""
        over, varies = self.whole(node)
        if not varies:
            return over
        match node:
            case tree.Named(name):
                derived = self.indexing.components[name]
                assert isinstance(derived, parts.DerivedSetDef)
                if not isinstance(wider := self.widened(derived.definition), tree.SetBuilder):
                    return wider
            case tree.SetOperation("-", left, _):
                return self.widened(left)
            case tree.SetOperation(_, left, right):
                return replace(node, left=self.widened(left), right=self.widened(right))
            case tree.SetBuilder(elements, (tree.Binder(indices, source),)):
                is_filter = elements == tuple(map(tree.Index, indices))
                if is_filter and not isinstance(source, tree.Slice | tree.Window):
                    return self.widened(source)
        return self.in_any_member(over, len(self.indexing.places(node)))
