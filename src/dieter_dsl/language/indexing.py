"""`add_index`: a variant's way to give a model one more index."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from dieter_dsl.errors import ModelError
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import AddedIndex, Component
from dieter_dsl.language.handles import Declared
from dieter_dsl.language.index_trees import Indexing, Rewriter
from dieter_dsl.language.subsets import Scope
from dieter_dsl.language.tracing import here, mistake, record
from dieter_dsl.language.validation import Signature

Components = Mapping[str, Component]


def add_index(over: Any, *, to: Any, weight: Any = None) -> AddedIndex:
    """In a variant: some parameters and variables gain an index, and so does all that uses them.

    `over` is a new set of single labels. `to` is a parameter, a variable, a set (which stands for
    all parameters and variables that run over it), or a list of those. The objective becomes its
    sum over the new set, with each member's multiplied by `weight`, a parameter over that set.

    The new index stands first. Formulas are still written without it: in a loop over the new set
    they mean that loop's member, and `x[s, i]` names the member where two are in question.

    >>> from dieter_dsl import Parameter, Set, add_index, load_model
    >>> def seasons(base):
    ...     Seasons = Set(members=["summer", "winter"], index="s")
    ...     Share = Parameter(Seasons, default=0.5)
    ...     add_index(Seasons, to=base.Hours, weight=Share)
    >>> load_model("dieter", [seasons]).components["G"].indices
    ('s', 'n', 't', 'h')
    """
    if not isinstance(getattr(over, "component", None), parts.BaseSetDef):
        raise mistake(
            f"{over} is not a set of single labels, so it cannot be added as an index.",
            "declare one in this variant, such as Scenarios = Set().",
        )
    targets = list(to) if isinstance(to, list | tuple | set) else [to]
    if not targets:
        raise mistake("`to` is empty.", "name the parameters and variables that gain the index.")
    for target in targets:
        component = target.component if isinstance(target, Declared) else None
        if not isinstance(component, parts.InputDef | parts.VariableDef | parts.SetDef):
            raise mistake(
                f"{target} is neither a parameter of the data, nor a variable, nor a set.",
                "name those, without indices; what is worked out from them follows by itself.",
            )
    if weight is not None:
        component = weight.component if isinstance(weight, Declared) else None
        if not (component and component.noun == "parameter" and component.domain == (over.node,)):
            raise mistake(
                f"the weight {weight} is not a parameter over {over} alone.",
                f"declare one with Parameter({over}) or @parameter({over}), and give its name.",
            )
    names = tuple(sorted(target.name for target in targets))
    addition = AddedIndex(over.name, names, None if weight is None else weight.name, at=here())
    record(addition)
    return addition


def added_indices(variants: Iterable[parts.Variant]) -> list[AddedIndex]:
    """One for each set, by the set's name. Several variants may give it to more components."""
    found: dict[str, AddedIndex] = {}
    for variant in variants:
        for new in (change for change in variant.changes if isinstance(change, AddedIndex)):
            new = replace(new, variant=variant.name)
            old = found.get(new.over, new)
            if old.weight and new.weight and old.weight != new.weight:
                what = f"{new.over} is weighted by {old.weight} already, at {old.at}."
                raise ModelError(new.at.fault(what, "leave out one of the two weights."))
            targets = tuple(sorted({*old.targets, *new.targets}))
            found[new.over] = replace(old if old.weight else new, targets=targets)
    return [found[name] for name in sorted(found)]


def weight_checks(indices: Sequence[AddedIndex], components: Components) -> dict[str, Component]:
    """A solver is free to do as it likes in a member that the objective does not count."""
    checks: dict[str, Component] = {}
    for index in indices:
        if index.weight and isinstance(over := components.get(index.over), parts.BaseSetDef):
            name, (member,) = f"{over.name}_have_weight", over.indices
            weight = tree.Ref(index.weight, (tree.Index(member),), at=index.at)
            checks[name] = parts.CheckDef(
                name=name,
                indices=over.indices,
                domain=(tree.Named(over.name),),
                body=tree.Comparison("!=", weight, tree.Number(0), at=index.at),
                warn=True,
                doc=f"{over.key} {{{member}}} has {index.weight} 0: its rows hold, but its figures "
                "are not optimal and it has no prices.\n\nGive it a small one to read them.",
                section=index.variant,
                variant=index.variant,
                at=index.at,
            )
    return checks


def without_written_members(components: Components) -> dict[str, Component]:
    """With `x[i]` for each `x[s, i]` that names the member of an index that is yet to be added."""

    def plain(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Ref) and node.name in components:
            extra = len(node.arguments) - len(components[node.name].indices)
            return replace(node, arguments=node.arguments[max(extra, 0) :])
        return node

    return {name: tree.rewrite(c, plain) if c.variant else c for name, c in components.items()}


def with_indices(
    components: Components,
    signatures: Mapping[str, Signature],
    indices: Sequence[AddedIndex],
    totals: Iterable[str],
) -> Components:
    """The components with the indices in front. Those in `totals` are summed over them instead."""
    totals = set(totals)
    for index in reversed(indices):
        gaining = _named(index, components, signatures)
        indexing = Indexing(index, components, signatures, gaining, is_last=index is indices[0])
        users: dict[str, list[Component]] = {name: [] for name in components}
        for c in components.values():
            for name in c.uses():
                users[name].append(c)
        # What a parameter's sets are made from also decides where it is given.
        for c in (c for c in components.values() if isinstance(c, parts.InputDef)):
            for name in c.uses():
                users[name] += users[c.name] if isinstance(components[name], parts.SetDef) else []
        pending, reached = list(gaining), set(gaining)
        while pending:
            for c in users[pending.pop()]:
                reached.add(c.name)
                new = _gains_through(c, indexing, totals) - gaining
                gaining |= new
                reached |= new
                pending += new
        components = {
            name: _rewritten(c, indexing, totals) if name in reached else c
            for name, c in components.items()
        }
    return components


def check_names(index: AddedIndex, components: Components) -> None:
    for name in filter(None, (index.over, index.weight)):
        if name not in components:
            what = f"this index needs {name}, which is not in the model."
            raise ModelError(index.at.fault(what, "declare it in the variant, and keep it."))
    over = components[index.over]
    if not isinstance(over, parts.BaseSetDef) or not over.variant or over.replaces:
        what = f"{over.name} is no new set, so the model's formulas may run over it already."
        fix = "declare a set of single labels in this variant, such as Scenarios = Set()."
        raise ModelError(index.at.fault(what, fix))


def _named(
    index: AddedIndex, components: Components, signatures: Mapping[str, Signature]
) -> set[str]:
    """The parameters and variables that are told to gain the index, unless they are dropped."""
    sets = [c for name in index.targets if isinstance(c := components.get(name), parts.SetDef)]
    scope, found = Scope(components), set()
    for c in components.values():
        if isinstance(c, parts.InputDef | parts.VariableDef):
            bases = {name for d in signatures[c.name].dimensions for name in d.sets}
            runs_over = any(
                s.name in bases or any(scope.is_subset(f, tree.Named(s.name)) for f in c.domain)
                for s in sets
            )
            if (runs_over or c.name in index.targets) and index.over not in bases:
                found.add(c.name)
    return found


def _gains_through(c: Component, indexing: Indexing, totals: set[str]) -> set[str]:
    """The component itself, if what it uses makes it differ by member; and what it carries into."""
    if c.name in indexing.gaining or c.name in totals:
        return set()
    if isinstance(c, parts.VariableDef | parts.RelationDef | parts.BaseSetDef):
        return set()
    rewriter = Rewriter(indexing, c)
    if isinstance(c, parts.DerivedSetDef):
        return {c.name} if rewriter.whole(c.definition)[1] else set()
    _formulas(c, rewriter)
    has_varying_sets = not isinstance(c, parts.InputDef) and rewriter.domain(c.domain)[1]
    if rewriter.has_own_loop or not (rewriter.is_dependent or has_varying_sets):
        return set()
    return {c.name, *_names_in(c.into)} if isinstance(c, parts.CarryDef) else {c.name}


def _names_in(node: tree.Node) -> set[str]:
    return {part.name for part in tree.walk(node) if isinstance(part, tree.Ref)}


def _formulas(c: Component, rewriter: Rewriter) -> dict[str, Any]:
    held = {slot.name: getattr(c, slot.name) for slot in fields(c)}
    trees = {name: part for name, part in held.items() if isinstance(part, tree.Node)}
    return {name: rewriter.formula(part) for name, part in trees.items() if name != "values"}


def _rewritten(c: Component, indexing: Indexing, totals: set[str]) -> Component:
    rewriter, index = Rewriter(indexing, c), indexing.index
    gains = c.name in indexing.gaining
    if isinstance(c, parts.BaseSetDef):
        what = f"{c.name} is made from {', '.join(c.uses())}, which cannot differ by {index.over}."
        raise ModelError(index.at.fault(what, "leave that out of `to`."))
    if isinstance(c, parts.DerivedSetDef):
        c = replace(c, definition=rewriter.whole(c.definition)[0])
    elif isinstance(c, parts.InputDef | parts.RelationDef):
        c = _read_for_all(replace(c, **_formulas(c, rewriter)), rewriter)
        c = replace(c, domain=(rewriter.members, *c.domain)) if gains else c
    else:
        c = replace(c, **_formulas(c, rewriter))
        head, count, rest = rewriter.domain(c.domain)
        if gains:
            c = replace(c, domain=(head, *rest))
        elif rewriter.has_own_loop and count:
            what = f"{c.name} runs over {index.over}, and over a set that differs by its members."
            raise ModelError(c.at.fault(what, f"leave {index.over} out of its sets: it gains it."))
        elif isinstance(c, parts.VariableDef):
            c = _shared(c, rewriter, head, count, rest)
        elif isinstance(c, parts.Formula) and c.name in totals and rewriter.is_dependent:
            term = rewriter.weighted("*", c.body, tree.Index(rewriter.own))
            loop = tree.Binder((rewriter.own,), rewriter.members, at=index.at)
            total = tree.Aggregate("sum", term, (loop,), at=c.body.at)
            c = replace(c, body=total, variant=c.variant or index.variant)
    return _with_index(c, rewriter) if gains else c


def _with_index(c: Component, rewriter: Rewriter) -> Component:
    index = rewriter.indexing.index
    over = rewriter.indexing.components[index.over]
    assert isinstance(over, parts.BaseSetDef)
    if isinstance(c, parts.CheckDef) and c.doc:
        c = replace(c, doc=f"{over.key} {{{rewriter.own}}}: {c.doc}")
    if isinstance(c, parts.CarryDef) and _names_in(c.body).isdisjoint(rewriter.indexing.gaining):
        what = f"{c.name} would differ by {over.name}, but all members share what it carries."
        fix = f"give the index to {', '.join(_names_in(c.body))} too, or write drop({c.name})."
        raise ModelError(index.at.fault(what, fix))
    return replace(c, indices=(rewriter.own, *c.indices), added=(over.name, *c.added))


def _read_for_all(c: parts.InputDef | parts.RelationDef, rewriter: Rewriter) -> Component:
    """What the data gives runs over sets that are the same for all members."""
    domain = tuple(map(rewriter.widened, c.domain))
    if isinstance(c, parts.InputDef):
        is_same_series = bool(domain) and domain[-1] == c.domain[-1]
        values = c.values and rewriter.widened(c.values)
        c = replace(c, values=values, sparse=c.sparse or not is_same_series)
    return replace(c, domain=domain)


def _shared(
    c: parts.VariableDef, rewriter: Rewriter, head: tree.Node, count: int, rest: Sequence[tree.Node]
) -> Component:
    """A shared variable exists wherever some member has it, and keeps the bounds of them all."""
    members, domain = head, tuple(rest)
    if count:
        members = tree.Slice(head, (None, *map(tree.Index, c.indices[:count])))
        domain = (rewriter.in_any_member(head, count), *rest)
    loop = tree.Binder((rewriter.own,), members, at=c.at)

    def tightest(function: str, bound: tree.Node | None) -> tree.Node | None:
        if bound is None or rewriter.own not in tree.free_indices(bound):
            return bound
        return tree.Aggregate(function, bound, (loop,), at=bound.at)

    return replace(c, domain=domain, lower=tightest("max", c.lower), upper=tightest("min", c.upper))
