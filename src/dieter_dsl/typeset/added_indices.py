"""Says in a few sentences what an added index does, in place of listing each equation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.components import AddedIndex, Component
from dieter_dsl.typeset.elements import Code, Line, Span, series


def index_lines(old: Model, new: Model) -> Iterator[Line]:
    """For each added index, what has it in one of the two models and not in the other."""
    for model, other, verb in (new, old, "gain"), (old, new, "lose"):
        for index in model.added_indices:
            held = [c for c in holders(model, index) if c.name in other]
            if moved := [c for c in held if index.over not in other.components[c.name].added]:
                yield index_line(model, index, moved, verb, is_whole=len(moved) == len(held))


def holders(model: Model, index: AddedIndex) -> list[Component]:
    return [c for c in model.components.values() if index.over in c.added]


def index_line(
    model: Model, index: AddedIndex, moved: Sequence[Component], verb: str, is_whole: bool
) -> Line:
    sources = [c for c in moved if isinstance(c, parts.InputDef | parts.VariableDef)] or moved
    counts = Counter(_noun(c) for c in moved if c not in sources)
    letter = Code(model.components[index.over].indices[0])
    line: list[Span] = [f"These {verb} the index ", letter, " in ", Code(index.over), ": "]
    line += [*series([[Code(c.name)] for c in sources]), "."]
    if counts:
        followers = [[f"1 {noun}" if n == 1 else f"{n} {noun}s"] for noun, n in counts.items()]
        line += [" So does all that depends on them: ", *series(followers), "."]
    if verb == "lose" or not is_whole:
        return line
    line.append(" The rest is shared.")
    rows = {c.name for c in holders(model, index)}
    duals = (node for c in moved for node in tree.walk(c) if isinstance(node, tree.Dual))
    if index.weight and any(dual.row.name in rows for dual in duals):
        line += [" Reports divide the duals of such rows by ", Code(index.weight), "."]
    return line


def _noun(c: Component) -> str:
    return "derived parameter" if isinstance(c, parts.DerivedDef) else c.noun
