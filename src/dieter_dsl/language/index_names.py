"""Keeps the indices of one formula apart, wherever its parts were written."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Collection, Container, Iterable
from inspect import CO_GENERATOR
from types import CodeType, FrameType

from dieter_dsl.language import tree
from dieter_dsl.language.symbols import Symbol, flatten
from dieter_dsl.language.tree import Node

_COMPREHENSIONS = ("<genexpr>", "<listcomp>")


def names_in(nodes: Iterable[Node]) -> set[str]:
    """Every index that some trees use or bind."""
    names = set[str]()
    for node in itertools.chain.from_iterable(map(tree.walk, nodes)):
        if isinstance(node, tree.Index | tree.Binder):
            names.update(node.indices if isinstance(node, tree.Binder) else [node.name])
    return names


def free_name(name: str, taken: Container[str]) -> str:
    """`i` if it is free, else `i2`, `i3`, ..."""
    numbered = (f"{name.rstrip('0123456789')}{number}" for number in itertools.count(2))
    return next(c for c in itertools.chain([name], numbered) if c not in taken)


def keeping_free(outer: Collection[str], node: Node) -> Node:
    """The tree with other names for those of its own indices that outer ones have too."""
    bound = (i for part in tree.walk(node) if isinstance(part, tree.Binder) for i in part.indices)
    clashing = dict.fromkeys(name for name in bound if name in outer)
    if not clashing:
        return node
    taken, others = {*outer, *names_in([node])}, {}
    for name in clashing:
        others[name] = free_name(name, taken)
        taken.add(others[name])

    def change(part: Node) -> Node:
        own = {i for binder in getattr(part, "binders", ()) for i in binder.indices} & set(others)
        return tree.rename_indices(part, {name: others[name] for name in own}) if own else part

    return tree.rewrite(node, change)


def hides_an_index(generator: CodeType, name: str) -> bool:
    """Whether a loop takes the name of an index of the very function that it is written in.

    In `def Row(n)`, a sum over `n, t in Plants` was most likely meant for this `n` alone. A
    helper's own loop hides nothing, as the helper cannot see its caller's indices.
    """
    stack: list[FrameType] = []
    frame: FrameType | None = sys._getframe(1)
    while frame:
        stack.append(frame)
        frame = frame.f_back
    for frame in stack:
        if frame.f_code.co_filename == generator.co_filename and _holds(frame.f_code, generator):
            hidden = frame.f_locals.get(name)
            index = next(iter(flatten(hidden)), None)
            if isinstance(index, Symbol) and isinstance(index.node, tree.Index):
                loops = (f for f in stack if f.f_code.co_flags & CO_GENERATOR)
                return index.node.name == name or any(f.f_locals.get(name) is hidden for f in loops)
    return False


def _holds(outer: CodeType, generator: CodeType) -> bool:
    return any(
        code is generator or _holds(code, generator)
        for code in outer.co_consts
        if isinstance(code, CodeType) and code.co_name in _COMPREHENSIONS
    )
