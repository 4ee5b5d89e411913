"""Tells which parts of a component's trees are time steps, and keeps lags within their period."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import reduce

from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.inlining import base_sets, inlined, scope_of, sets_of
from dieter_dsl.language.recursion import own_uses
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Index, Node, Ref
from dieter_dsl.periods.structure import (
    FIRST_STEP,
    LAST_STEP,
    LENGTH,
    PERIOD_OF,
    PLACE,
    Time,
    minus,
    plus,
    ref,
    refuse,
)


class StepFinder:
    def __init__(self, model: Model, time: Time) -> None:
        self.model, self.time = model, time

    def places_of(self, over: Node) -> list[bool]:
        """For each place of a set, whether it runs over the time steps."""
        return [self.time.axis.name in sets for sets in base_sets(self.model, over)]

    def own(self, c: parts.Component) -> list[str]:
        """A component's own indices that are steps."""
        return [
            name for name, sets in scope_of(self.model, c).items() if self.time.axis.name in sets
        ]

    def indices(self, c: parts.Component) -> set[str]:
        """Those of its loops too."""
        binders = (node for node in tree.walk(c) if isinstance(node, tree.Binder))
        pairs = (zip(b.indices, self.places_of(b.over), strict=True) for b in binders)
        return {*self.own(c), *(name for pair in pairs for name, is_step in pair if is_step)}

    def is_step(self, member: Node, indices: set[str]) -> bool:
        axis = frozenset([self.time.axis.name])
        return bool(axis & sets_of(self.model, member, dict.fromkeys(indices, axis)))

    def written_out(self, node: Node, c: parts.Component, names: Collection[str]) -> Node:
        return inlined(self.model, node, scope_of(self.model, c), names)


def lag_of(member: Node) -> Node:
    """How many steps `h - a + b` lies after `h`."""
    if not isinstance(member, tree.Shift):
        return tree.Number(0)
    if not isinstance(member.base, tree.Shift):
        return member.steps if member.operator == "+" else tree.Negative(member.steps)
    return tree.Arithmetic(member.operator, lag_of(member.base), member.steps)


def _place(member: Node) -> Node:
    """Where a shifted step lies in the period that it was shifted from, if that had no ends."""
    if isinstance(member, tree.Shift):
        return tree.Arithmetic(member.operator, _place(member.base), member.steps)
    return ref(PLACE, member)


def _wrapped(count: Node) -> Node:
    return tree.Call("mod", (count, ref(LENGTH)))


def both(*conditions: Node | None) -> Node | None:
    given = [condition for condition in conditions if condition]
    return reduce(lambda a, b: tree.Logic("&", a, b), given) if given else None


def within_periods(c: parts.Component, steps: StepFinder) -> parts.Component:
    """Lags and windows wrap round within their period."""
    indices = steps.indices(c)
    if steps.own(c) and own_uses(c):
        fix = 'write it as a Variable with role="level", and a constraint.'
        refuse(c.at, f"{c.name} is worked out from its own earlier steps.", fix)

    def change(node: Node) -> Node:
        if isinstance(node, Ref) and not starts_afresh(node):
            return replace(node, arguments=tuple(map(wrapped, node.arguments)))
        if isinstance(node, tree.Membership):
            return replace(node, members=tuple(map(wrapped, node.members)))
        if isinstance(node, tree.Aggregate):
            for binder in (b for b in node.binders if is_window(b.over)):
                node = _over_own_period(node, binder)
        if isinstance(node, tree.Size) and is_window(node.over):
            return _window_size(node.over)
        return node

    def starts_afresh(used: Ref) -> bool:
        """Whether its row is left out where the lag would leave the period."""
        is_flow = getattr(steps.model.components.get(used.name), "role", None) == "flow"
        tests = tree.walk(c.condition) if isinstance(c, parts.ConstraintDef) and c.condition else ()
        lags = (m for m in used.arguments if isinstance(m, tree.Shift) and not m.cyclic)
        return is_flow and not set(tests).isdisjoint(map(_stays_in_period, lags))

    def is_window(over: Node) -> bool:
        return isinstance(over, tree.Window) and steps.places_of(over)[0]

    def wrapped(member: Node) -> Node:
        if not (isinstance(member, tree.Shift) and steps.is_step(member, indices)):
            return member
        first = ref(FIRST_STEP, ref(PERIOD_OF, tree.unshifted(member)))
        return tree.Shift("+", first, _wrapped(_place(member)), at=member.at)

    return tree.rewrite(c, change)


def _over_own_period(node: tree.Aggregate, binder: tree.Binder) -> tree.Aggregate:
    window = binder.over
    assert isinstance(window, tree.Window)
    period = ref(PERIOD_OF, tree.unshifted(window.first))
    whole = tree.Window(window.over, ref(FIRST_STEP, period), ref(LAST_STEP, period))
    from_start = _wrapped(minus(ref(PLACE, Index(binder.indices[0])), _place(window.first)))
    inside = tree.Comparison("<", from_start, _window_size(window))
    binders = tuple(replace(b, over=whole) if b is binder else b for b in node.binders)
    return replace(node, binders=binders, condition=both(inside, node.condition))


def _window_size(window: Node) -> Node:
    assert isinstance(window, tree.Window)
    ends = [lag_of(end) for end in (window.last, window.first)]
    span = tree.Negative(ends[1]) if ends[0] == tree.Number(0) else minus(*ends)
    if isinstance(span, tree.Negative) and isinstance(span.operand, tree.Negative):
        span = span.operand.operand
    return plus(span, tree.Number(1))


def window_checks(c: parts.Component, steps: StepFinder) -> Iterator[parts.CheckDef]:
    """A window must move with its step, and fit into a period."""
    windows = (n for n in tree.walk(c) if isinstance(n, tree.Window) and steps.places_of(n)[0])
    for number, window in enumerate(dict.fromkeys(windows), 1):
        first, last = tree.unshifted(window.first), tree.unshifted(window.last)
        if first != last or not isinstance(first, Index) or first.name not in steps.indices(c):
            what = f"in {c.name}, `{text_of(window)}` is tied to particular steps of the calendar."
            refuse(window.at, what, 'write a running total as a Variable with role="level".')
        size = _window_size(window)
        if isinstance(c, parts.SetDef) or not tree.free_indices(size) <= set(c.indices):
            what = f"in {c.name}, the length of `{text_of(window)}` changes within one formula."
            refuse(window.at, what, "make the sum over it an @expression of its own.")
        yield parts.CheckDef(
            name=f"{c.name}_window{number if number > 1 else ''}",
            indices=c.indices,
            domain=c.domain,
            added=c.added,
            condition=getattr(c, "condition", None),
            body=tree.Comparison("<=", size, ref(LENGTH)),
            doc=f"{c.name} spans more steps than a period.\n\nGive a longer --period-length.",
            at=c.at,
        )


def without_lags_of_flows(row: parts.ConstraintDef, steps: StepFinder) -> parts.ConstraintDef:
    """A row is left out where it would tie a flow to that of another period."""
    model, own = steps.model, {Index(name) for name in steps.own(row)}
    variables = {c.name: c for c in model.all(parts.VariableDef) if steps.own(c)}
    nodes = tree.walk(steps.written_out(row.body, row, variables))
    refs = [node for node in nodes if isinstance(node, Ref) and node.name in variables]
    tests = []
    for used in refs:
        for member in used.arguments:
            is_lag = isinstance(member, tree.Shift) and not member.cyclic
            if not is_lag or (step := tree.unshifted(member)) not in own:
                continue
            role = variables[used.name].role
            if role == "flow":
                tests.append(_stays_in_period(member))
            elif role != "level" and any(r.name == used.name and step in r.arguments for r in refs):
                what = f"{row.name} carries {used.name} from step to step."
                fix = f'declare {used.name} with role="level" if each period hands it to the next, '
                refuse(row.at, what, fix + 'or with role="flow" if it may start afresh in each.')
    return replace(row, condition=both(row.condition, *dict.fromkeys(tests)))


def _stays_in_period(member: Node) -> Node:
    match member:
        case tree.Shift("-", Index() as step, tree.Number(count) as lag) if count >= 0:
            return tree.Comparison(">=", ref(PLACE, step), lag)
    return tree.Between(tree.Number(0), _place(member), minus(ref(LENGTH), tree.Number(1)))
