"""The sets and parameters that tell a model how its steps fall into periods."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NoReturn

from dieter_dsl.data.layout import Layout
from dieter_dsl.errors import Fault, ModelError
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.tree import Index, Named, Node, Ref

SECTION = parts.Section(
    "periods",
    "Typical periods",
    "The time steps are those of a few typical periods, each of which stands for some periods of "
    "the calendar. A level is that of the calendar period which starts lowest; each of the others "
    "lies above it by its offset, and a row that limits a level from above leaves room for the "
    "largest offset. A flow starts afresh in each period; other lags wrap round within it.",
)
TYPICAL, CALENDAR, CALENDAR_STEPS = "TypicalPeriods", "CalendarPeriods", "CalendarSteps"
PERIOD_OF, FIRST_STEP, LAST_STEP = "period_of", "first_step_of", "last_step_of"
TYPICAL_PERIOD, TYPICAL_STEP, PERIOD_BEFORE = "typical_period", "typical_step", "period_before"
CALENDAR_PERIOD, CLOSING_STEP = "calendar_period", "closing_step"
PLACE, LENGTH = "steps_into_period", "period_steps"


def on_calendar_name(name: str) -> str:
    """That of the expression with a level's value at each step of the calendar."""
    return f"{name}_calendar"


def ref(name: str, *arguments: Node) -> Ref:
    return Ref(name, arguments)


def plus(left: Node, right: Node) -> Node:
    return tree.Arithmetic("+", left, right)


def minus(left: Node, right: Node) -> Node:
    return tree.Arithmetic("-", left, right)


def refuse(at: tree.Location, what: str, fix: str) -> NoReturn:
    raise ModelError(at.fault(f"this model cannot take periods: {what}", fix))


@dataclass(frozen=True)
class Time:
    """A model's time steps and their weight."""

    axis: parts.BaseSetDef
    weight: parts.InputDef

    @classmethod
    def of(cls, model: Model) -> Time:
        axis, cannot = Layout(model).axis, "this model cannot take periods"
        if axis is None:
            fix = "declare them with Set(ordered=True, step=...)."
            raise ModelError(Fault(model.name, f"{cannot}: it has no one set of time steps.", fix))
        weights = [c for c in model.with_role("weight") if c.domain[-1:] == (Named(axis.name),)]
        if len(weights) != 1 or not isinstance(weights[0], parts.InputDef):
            what = f"it needs one parameter that says how often each of {axis.name} counts."
            fix = f'declare Parameter({axis.name}, default=1, role="weight"), and multiply each '
            refuse(axis.at, what, fix + f"term of a sum over {axis.name} by it.")
        return cls(axis, weights[0])

    @property
    def steps(self) -> Named:
        return Named(self.axis.name)

    def structure(self) -> list[parts.Component]:
        h, steps = Index(self.axis.indices[0]), self.steps
        typical, calendar, every = Named(TYPICAL), Named(CALENDAR), Named(CALENDAR_STEPS)
        first = ref(FIRST_STEP, ref(PERIOD_OF, h))
        before = _member(PERIOD_BEFORE, "d", calendar, calendar, "before", "The period before")
        return [
            _set(TYPICAL, "Typical", "p", "typ", "Typical periods"),
            _set(CALENDAR, "Period", "d", "cal", "Periods of the calendar"),
            _set(CALENDAR_STEPS, "Step", "c", "step", "Steps of the calendar"),
            _member(PERIOD_OF, h.name, steps, typical, "period", "The typical period of a step"),
            _member(FIRST_STEP, "p", typical, steps, "first", "The first step of a period"),
            _member(LAST_STEP, "p", typical, steps, "last", "The last step of a period"),
            _member(TYPICAL_PERIOD, "d", calendar, typical, "typ", "What stands for a period"),
            _member(CLOSING_STEP, "d", calendar, steps, "close", "The step that ends a period"),
            _member(TYPICAL_STEP, "c", every, steps, "step", "What stands for a calendar step"),
            _member(CALENDAR_PERIOD, "c", every, calendar, "cal", "The period of a calendar step"),
            replace(before, default=tree.End(calendar, last=True)),
            parts.DerivedDef(
                name=LENGTH,
                body=tree.Arithmetic("/", tree.Size(steps), tree.Size(typical)),
                tex=r"K^{\text{per}}",
                doc="The number of steps in a period.",
            ),
            parts.DerivedDef(
                name=PLACE,
                indices=(h.name,),
                domain=(steps,),
                body=minus(tree.Position(h), tree.Position(first)),
                tex=r"k^{\text{per}}",
                doc="The number of earlier steps in a step's period.",
            ),
        ]


def calendar_end(last: bool) -> Node:
    """The step that stands for the calendar's first or last."""
    return ref(TYPICAL_STEP, tree.End(Named(CALENDAR_STEPS), last))


def _set(name: str, key: str, index: str, word: str, doc: str) -> parts.BaseSetDef:
    tex = rf"\mathcal{{Y}}^{{\text{{{word}}}}}"
    return parts.BaseSetDef(
        name=name, table="periods", key=key, indices=(index,), ordered=True, tex=tex, doc=doc
    )


def _member(name: str, index: str, over: Node, values: Node, word: str, doc: str) -> parts.InputDef:
    return parts.InputDef(
        name=name,
        column=name,
        indices=(index,),
        domain=(over,),
        kind="member",
        values=values,
        tex=rf"\text{{{word}}}",
        doc=doc,
    )
