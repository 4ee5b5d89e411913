"""What a file's `OPTIONAL` covers gives way to variants.

So a model can gain components without breaking the variants that were written before.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dieter_dsl.language import tree
from dieter_dsl.language.components import Component, Drop, InputDef, Section, Variant
from dieter_dsl.language.index_names import free_name
from dieter_dsl.language.shipped import bundled
from dieter_dsl.language.validation import invalid_among


def optional_names(sections: Iterable[Section], components: Mapping[str, Component]) -> set[str]:
    covered = {section.name: section.optional for section in sections}
    return {
        name
        for name, c in components.items()
        if not c.variant and ((names := covered.get(c.section)) is True or name in (names or ()))
    }


def _needed(names: set[str], users: list[Component], among: Mapping[str, Component]) -> set[str]:
    """Those of `names` that the users are built on."""
    needed: set[str] = set()
    while users and needed != names:
        found = (names - needed).intersection(users.pop().uses())
        needed |= found
        users += (among[name] for name in found)
    return needed


def needed_names(sections: Iterable[Section], components: Mapping[str, Component]) -> set[str]:
    """The optional components that the rest of the model is built on."""
    optional = optional_names(sections, components)
    return _needed(optional, [c for n, c in components.items() if n not in optional], components)


def renamed(c: Component, names: Mapping[str, str]) -> Component:
    def change(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Ref | tree.Named) and node.name in names:
            return replace(node, name=names[node.name])
        return node

    if new := names.get(c.name):
        # The table of the old name is now the variant's.
        c = replace(c, table=new, column=new) if isinstance(c, InputDef) else c
        c = replace(c, name=new)
    return tree.rewrite(c, change)


def in_shipped(change: Component | Drop, names: Mapping[str, str]) -> Component | Drop:
    if isinstance(change, Component) and _is_shipped(change):
        return renamed(change, names)
    return change


def _is_shipped(c: Component) -> bool:
    """A shipped variant knows the model's names, and never means another variant's by them."""
    return Path(c.at.file).is_relative_to(bundled("models").resolve())


def new_names(
    sections: Iterable[Section], components: Mapping[str, Component], variants: Sequence[Variant]
) -> dict[str, str]:
    """Another name for each optional component that is needed, and whose own a variant takes."""
    own = [(v, c) for v in variants for c in v.changes if isinstance(c, Component)]
    taken = {c.name: v.name for v, c in own if c.name in components and not c.replaces}
    if not taken:
        return {}
    in_use = {*components, *(c.name for _, c in own)}
    users = [(v, {c.name, *c.uses()}) for v, c in own if not _is_shipped(c)]
    return {
        name: free_name(name, in_use)
        for name in sorted(needed_names(sections, components).intersection(taken))
        # A third variant might mean either, so there the clash stays an error.
        if {v.name for v, used in users if name in used} == {taken[name]}
    }


def without_namesakes(
    sections: Sequence[Section], components: Mapping[str, Component], taken: Collection[str]
) -> dict[str, Component]:
    """Leaves out the optional components whose names are taken, and those that use them."""
    optional = optional_names(sections, components)
    gone = optional.intersection(taken)
    gone -= needed_names(sections, components) if gone else set()
    while gone and (users := {n for n in optional - gone if gone & components[n].uses().keys()}):
        gone |= users
    return {name: c for name, c in components.items() if name not in gone}


def without_misfits(
    sections: Iterable[Section], components: Mapping[str, Component]
) -> dict[str, Component]:
    """Leaves out the optional components that use what is gone, or has another shape now."""
    optional = optional_names(sections, components)
    misfits = invalid_among(optional, components)
    # One that anything else builds on stays, so that its fault is told.
    misfits -= _needed(misfits, [c for n, c in components.items() if n not in optional], components)
    return {name: c for name, c in components.items() if name not in misfits}
