"""Links a level, such as a store's, across the calendar.

The level in a typical period is that of the calendar period which starts lowest. Each calendar
period starts above that by its offset, of which a standing loss leaves a share at each step.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.terms import unused_name
from dieter_dsl.language.tree import Index, Named, Node, Ref
from dieter_dsl.periods.structure import (
    CALENDAR,
    CLOSING_STEP,
    FIRST_STEP,
    PERIOD_BEFORE,
    PERIOD_OF,
    PLACE,
    TYPICAL,
    TYPICAL_PERIOD,
    plus,
    ref,
)

# A smaller coefficient would only harm the solver.
NOTHING_LEFT = 1e-7


@dataclass(frozen=True)
class Level:
    variable: parts.VariableDef
    """Its last index is the step."""
    retention: Node | None = None
    """The share that outlasts a step, by the variable's indices, if that is not all of it."""
    is_cyclic: bool = False

    def part(self, what: str, *arguments: Node) -> Ref:
        return Ref(f"{self.variable.name}_{what}", arguments)

    def left_of(self, amount: Node, used: tuple[Node, ...], before: bool = False) -> Node:
        """What is left of an offset after the step in `used`, or else before it."""
        if not self.retention:
            return amount
        return tree.Arithmetic("*", self.part("left" if before else "kept", *used), amount)

    def components(self) -> Iterator[parts.Component]:
        v = self.variable
        *store, h = own = tuple(map(Index, v.indices))
        p, d, k = (Index(unused_name(name, v.indices)) for name in "pdk")
        level, typical, calendar = Ref(v.name, own), Named(TYPICAL), Named(CALENDAR)
        floor = v.lower if isinstance(v.lower, tree.Number) else None
        zero = tree.Number(0)

        def over(what: str, index: Index, steps: Node, doc: str) -> dict[str, Any]:
            return {
                "name": f"{v.name}_{what}",
                "indices": (*v.indices[:-1], index.name),
                "domain": (*v.domain[:-1], steps),
                "added": v.added,
                "doc": doc,
            }

        def amount(what: str, index: Index, steps: Node, doc: str) -> dict[str, Any]:
            tex = rf"\text{{{what}}}({v.tex})" if v.tex else None
            return over(what, index, steps, doc) | {
                "unit": v.unit,
                "unit_on": v.unit_on,
                "tex": tex,
            }

        def offset(period: Node) -> Node:
            return self.part("offset", *store, period)

        doc = f"{v.name} before the first step of a typical period"
        yield parts.VariableDef(**amount("start", p, typical, doc), lower=floor)
        doc = f"How much higher {v.name} starts in a period of the calendar"
        yield parts.VariableDef(**amount("offset", d, calendar, doc), lower=zero)
        doc = f"The largest offset of {v.name} among the periods that a typical one stands for"
        yield parts.VariableDef(**amount("spread", p, typical, doc), lower=zero)
        if self.retention:
            at_k = tree.rewrite(self.retention, lambda node: k if node == h else node)
            so_far = tree.Binder((k.name,), tree.Window(v.domain[-1], _first_step(h), h))
            for what, when, test in ("left", "before", "<"), ("kept", "after", "<="):
                share = tree.Aggregate("product", at_k, (so_far,), tree.Comparison(test, k, h))
                counts = tree.Comparison(">", share, tree.Number(NOTHING_LEFT))
                doc = f"The share of an offset of {v.name} that is left {when} a step."
                body = tree.Choice(counts, share, zero)
                yield parts.DerivedDef(**over(what, h, v.domain[-1], doc), body=body)

        earlier = Ref(v.name, (*store, tree.Shift("-", h, tree.Number(1))))
        opening = self.part("start", *store, ref(PERIOD_OF, h))
        yield parts.ExpressionDef(
            **amount("before", h, v.domain[-1], f"{v.name} before a step."),
            body=tree.Choice(tree.Comparison("==", ref(PLACE, h), zero), opening, earlier),
        )
        alike = (
            (tree.Binder((d.name,), calendar),),
            tree.Comparison("==", ref(TYPICAL_PERIOD, d), p),
        )
        offsets, count = (tree.Aggregate("sum", x, *alike) for x in (offset(d), tree.Number(1)))
        yield parts.ExpressionDef(
            **amount("mean", p, typical, f"The mean offset of {v.name} in a typical period."),
            body=tree.Arithmetic("/", offsets, count),
        )

        before = ref(PERIOD_BEFORE, d)
        closing = (*store, ref(CLOSING_STEP, before))
        yield parts.ConstraintDef(
            **over("link", d, calendar, f"{v.name} carries over from one period to the next."),
            condition=None if self.is_cyclic else tree.Given(before),
            body=tree.Comparison(
                "==",
                plus(self.part("start", *store, ref(TYPICAL_PERIOD, d)), offset(d)),
                plus(Ref(v.name, closing), self.left_of(offset(before), closing)),
            ),
        )
        yield parts.ConstraintDef(
            **over("range", d, calendar, f"An offset of {v.name} lies within its spread."),
            body=tree.Comparison(
                "<=", offset(d), self.part("spread", *store, ref(TYPICAL_PERIOD, d))
            ),
        )
        if v.upper:
            spread = self.left_of(self.part("spread", *store, ref(PERIOD_OF, h)), own)
            doc = f"{v.name} stays within its bound in every period."
            row = tree.Comparison("<=", plus(level, spread), v.upper)
            yield parts.ConstraintDef(**over("bound", h, v.domain[-1], doc), body=row)


def _first_step(step: Node) -> Node:
    return ref(FIRST_STEP, ref(PERIOD_OF, step))
