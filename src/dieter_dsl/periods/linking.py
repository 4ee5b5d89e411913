"""Rewrites a model so that it runs on typical periods, and stays true of the whole calendar."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from dieter_dsl.errors import ModelError
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.terms import (
    Factor,
    Occurrence,
    Terms,
    at_members,
    total,
    unused_name,
    variable_terms,
)
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Index, Named, Node, Ref
from dieter_dsl.language.validation import validate
from dieter_dsl.periods.levels import Level
from dieter_dsl.periods.steps import (
    StepFinder,
    window_checks,
    within_periods,
    without_lags_of_flows,
)
from dieter_dsl.periods.structure import (
    CALENDAR,
    CALENDAR_PERIOD,
    CALENDAR_STEPS,
    PERIOD_OF,
    SECTION,
    TYPICAL_STEP,
    Time,
    calendar_end,
    on_calendar_name,
    plus,
    ref,
    refuse,
)

_ONE = tree.Number(1)


@lru_cache(maxsize=4)  # a study asks for each of its runs
def with_periods(model: Model) -> Model:
    """The model as it is solved on typical periods; or an error that says what it lacks."""
    linker = _Linker(model)
    components = {name: linker.rewritten(c) for name, c in model.components.items()}
    for new in (*linker.time.structure(), *linker.additions()):
        if new.name in components:
            refuse(components[new.name].at, f"they need the name {new.name}.", "rename this.")
        components[new.name] = replace(new, section=SECTION.name)
    return replace(
        model,
        sections=(*model.sections, SECTION),
        components=components,
        signatures=validate(components),
        unindexed=model.unindexed and with_periods(model.unindexed),
    )


class _Linker:
    def __init__(self, model: Model) -> None:
        self.model, self.time = model, Time.of(model)
        self.steps = StepFinder(model, self.time)
        self.added: list[parts.Component] = []
        variables = [c for c in model.all(parts.VariableDef) if c.role == "level"]
        for v in (v for v in variables if v.domain[-1:] != (self.time.steps,)):
            what = f"the last set of the level {v.name} is not {self.time.axis.name}."
            refuse(v.at, what, "put that last, or take its role away.")
        self.finder = Terms(model.components, [v.name for v in variables])
        self.terms = {row.name: self._terms(row) for row in model.all(parts.ConstraintDef)}
        self.levels = {v.name: self._level(v) for v in variables}

    def additions(self) -> Iterator[parts.Component]:
        for level in self.levels.values():
            yield from level.components()
        yield from self.added
        for c in self.model.all(parts.Quantity):
            if c.name in self.levels or self._is_report_of_levels(c):
                yield self._on_calendar(c)

    def _is_report_of_levels(self, c: parts.Component) -> bool:
        """Whether it runs over the steps, names a level, and could be an expression."""
        if type(c) is not parts.ReportDef or c.domain[-1:] != (self.time.steps,):
            return False
        if self.levels.keys().isdisjoint(c.uses()):
            return False
        linear = parts.ExpressionDef(name=c.name, indices=c.indices, domain=c.domain, body=c.body)
        try:
            used = {name: self.model.components[name] for name in self.model.reached_from(c.name)}
            validate(used | {c.name: linear})
        except ModelError:
            return False
        return True

    def _on_calendar(self, c: parts.Quantity) -> parts.ExpressionDef:
        own = tuple(map(Index, c.indices))
        h = own[-1]
        body = getattr(c, "body", Ref(c.name, own))
        taken = {node.name for node in tree.walk(body) if isinstance(node, Index)}
        step = Index(unused_name("c", {*c.indices, *taken}))
        offsets = {level.part("mean").name: level for level in self.levels.values()}

        def own_offset(node: Node) -> Node:
            if isinstance(node, Ref) and node.name in offsets:
                *members, period = node.arguments
                if period == ref(PERIOD_OF, h):
                    return offsets[node.name].part("offset", *members, ref(CALENDAR_PERIOD, step))
            return node

        name = on_calendar_name(c.name)
        report = parts.ReportDef(name=name, indices=c.indices, domain=c.domain, body=body)
        body = tree.rewrite(self._moved(report).body, own_offset)  # type: ignore[attr-defined]
        return parts.ExpressionDef(
            name=name,
            indices=(*c.indices[:-1], step.name),
            domain=(*c.domain[:-1], Named(CALENDAR_STEPS)),
            added=c.added,
            body=tree.rewrite(body, lambda node: ref(TYPICAL_STEP, step) if node == h else node),
            unit=c.unit,
            unit_on=c.unit_on,
            tex=c.tex and rf"\text{{cal}}({c.tex})",
            doc=f"{c.name} at each step of the calendar.",
        )

    def _terms(self, row: parts.ConstraintDef) -> list[Occurrence]:
        """The levels in `left - right`, or in the middle of a range."""
        body = self.steps.written_out(row.body, row, self.finder.names)
        if isinstance(body, tree.Between):
            return self.finder.of(body.middle, row.indices)
        assert isinstance(body, tree.Comparison)
        return self.finder.of(tree.Arithmetic("-", body.left, body.right), row.indices)

    # Balances

    def _is_balance(self, row: parts.ConstraintDef) -> bool:
        """Whether it is an equation in one level, at the row's step and at the step before."""
        terms, own = self.terms[row.name], self.steps.own(row)
        stores = {(term.ref.name, term.ref.arguments[:-1]) for term in terms}
        if getattr(row.body, "operator", "") != "==" or len(stores) != 1 or len(own) != 1:
            return False
        members = [term.ref.arguments[-1] for term in terms]
        return (
            {tree.unshifted(member) for member in members} == {Index(own[0])}
            and {isinstance(member, tree.Shift) for member in members} == {True, False}
            and not any(binders for term in terms for binders, _ in term.inside)
        )

    def _level(self, v: parts.VariableDef) -> Level:
        rows = [row for row in self.model.all(parts.ConstraintDef) if self._is_balance(row)]
        rows = [row for row in rows if self.terms[row.name][0].ref.name == v.name]
        found = {self._balanced_by(row, v) for row in rows}
        if len(found) > 1:
            what = f"{v.name} has balances that differ: {' and '.join(row.name for row in rows)}."
            refuse(rows[1].at, what, "write them as one constraint, with cases(...).")
        return found.pop() if found else Level(v)

    def _balanced_by(self, row: parts.ConstraintDef, v: parts.VariableDef) -> Level:
        terms = self.terms[row.name]
        now, before = (
            [term for term in terms if _is_lagged(term) == lagged] for lagged in (False, True)
        )
        is_cyclic = any(getattr(term.ref.arguments[-1], "cyclic", False) for term in before)
        kept, whole = (
            Factor.of(total([term.in_place(term.factor.times()) for term in some]))
            for some in (before, now)
        )
        share = Factor(-1) * kept / whole
        if share == Factor():
            return Level(v, None, is_cyclic)
        names = [getattr(member, "name", "") for member in now[0].ref.arguments]
        if sorted(names) != sorted(row.indices):
            what = f"{row.name} is not one row for each member of {v.name}."
            refuse(row.at, what, f"give it the same indices as {v.name}.")
        members = tuple(Index(v.indices[names.index(name)]) for name in row.indices)
        return Level(v, at_members(share.times(), row, members, v.indices), is_cyclic)

    # Rewriting

    def rewritten(self, c: parts.Component) -> parts.Component:
        if not isinstance(c, parts.CheckDef):
            self.added += window_checks(c, self.steps)
        if isinstance(c, parts.ConstraintDef):
            c = self._row(without_lags_of_flows(c, self.steps))
        elif isinstance(c, parts.ObjectiveDef):
            terms = self.finder.of(self.steps.written_out(c.body, c, self.finder.names), ())
            offsets = [self._offset(term, c) for term in terms]
            c = replace(c, body=total([c.body, *offsets]))
        return self._moved(c)

    def _moved(self, c: parts.Component) -> parts.Component:
        """With each lag and each end of time moved to where it lies among the typical steps."""
        body = getattr(c, "body", None)
        if body and self.finder.occur_in(body):
            c = replace(c, body=self._with_levels(body, c))  # type: ignore[call-arg]
        return within_periods(c, self.steps)

    def _with_levels(self, body: Node, c: parts.Component) -> Node:
        """The ends of time are those of the calendar, and the step before may lie in no period."""

        def change(node: Node) -> Node:
            if isinstance(node, tree.End) and node.over == self.time.steps:
                return calendar_end(node.last)
            if not (isinstance(node, Ref) and node.name in self.levels):
                return node
            level, (*store, step) = self.levels[node.name], node.arguments
            used = (*store, tree.unshifted(step))
            is_lagged = _lag_is_one(node, c)
            found = level.part("before", *used) if is_lagged else node
            if not isinstance(c, parts.ReportDef):
                return found
            return plus(found, level.left_of(self._height(level, used, ()), used, is_lagged))

        # A lag that is passed to a named formula must be seen where the level stands.
        for node in tree.walk(body):
            is_formula = isinstance(node, Ref) and node.name not in self.levels
            if is_formula and self.finder.occur_in(node) and _has_lag(node):
                body = self.steps.written_out(body, c, self.levels)
                break
        return tree.rewrite(body, change)

    def _height(self, level: Level, used: tuple[Node, ...], own: tuple[Node, ...]) -> Node:
        """The offset that counts: the largest for a row of one step, and the mean for a sum."""
        *store, step = used
        for last in True, False:
            if step in (tree.End(self.time.steps, last), calendar_end(last)):
                return level.part("offset", *store, tree.End(Named(CALENDAR), last))
        return level.part("spread" if step in own else "mean", *store, ref(PERIOD_OF, step))

    def _offset(
        self,
        term: Occurrence,
        c: parts.Component,
        own: tuple[Node, ...] = (),
        factor: Node | None = None,
    ) -> Node:
        """What a term gains from its level's offset."""
        level, (*store, step) = self.levels[term.ref.name], term.ref.arguments
        if not isinstance(step := tree.unshifted(step), Index) and (
            step not in (tree.End(self.time.steps, True), tree.End(self.time.steps, False))
        ):
            what = f"{c.name} names {text_of(term.ref)}, at one particular step."
            refuse(c.at, what, "name a level only at the first and the last step.")
        used = (*store, step)
        amount = level.left_of(self._height(level, used, own), used, _is_lagged(term))
        return term.in_place((Factor.of(factor) if factor else term.factor).times(amount))

    def _row(self, row: parts.ConstraintDef) -> parts.ConstraintDef:
        terms, body = self.terms[row.name], row.body
        own = tuple(map(Index, self.steps.own(row)))
        if not terms:
            return row
        if own and any(map(_is_lagged, terms)):
            row = self._at_every_step(row)
        if self._is_balance(self.model.components[row.name]):  # type: ignore[arg-type]
            return row
        at_own_step = [t for t in terms if tree.unshifted(t.ref.arguments[-1]) in own]
        gains = [self._offset(term, row) for term in terms if term not in at_own_step]
        if isinstance(body, tree.Between):
            middle = total([body.middle, *gains])
            for name, sense, end in ("lower", ">=", body.lower), ("upper", "<=", body.upper):
                if spreads := self._spreads(row, at_own_step, sense):
                    limit = tree.Comparison(sense, total([middle, *spreads]), end)
                    self.added.append(
                        self._moved(replace(row, name=f"{row.name}_{name}", body=limit))
                    )
            return replace(row, body=replace(body, middle=middle))
        assert isinstance(body, tree.Comparison)
        if at_own_step and body.operator == "==":
            self.added.append(self._no_rows(row))
        gains += self._spreads(row, at_own_step, body.operator)
        # A side with no variables stays so, since that decides the sign of the row's dual.
        if variable_terms(self.model.components).occur_in(body.left):
            return replace(row, body=replace(body, left=total([body.left, *gains])))
        losses = [(Factor(-1) * Factor.of(gain)).times() for gain in gains]
        return replace(row, body=replace(body, right=total([body.right, *losses])))

    def _spreads(self, row: parts.ConstraintDef, terms: list[Occurrence], sense: str) -> list[Node]:
        own = tuple(map(Index, self.steps.own(row)))
        factors = [self._harm(term.factor, 1 if sense == "<=" else -1) for term in terms]
        return [self._offset(t, row, own, f) for t, f in zip(terms, factors, strict=True) if f]

    def _no_rows(self, row: parts.ConstraintDef) -> parts.CheckDef:
        names = iter(row.indices)
        loops = tuple(
            tree.Binder(tuple(next(names) for _ in self.steps.places_of(over)), over)
            for over in row.domain
        )
        count = tree.Aggregate("sum", _ONE, loops, row.condition)
        return parts.CheckDef(
            name=f"{row.name}_unused",
            body=tree.Comparison("==", count, tree.Number(0)),
            doc=f"{row.name} pins a level, which differs between the periods that a typical one "
            "stands for.\n\nLeave out --periods, or bound the level with inequalities.",
            at=row.at,
        )

    def _harm(self, factor: Factor, harmful: int) -> Node | None:
        """A level's factor where it has the sign that makes a higher level break the row."""
        if all(map(self._is_never_negative, (*factor.above, *factor.below))):
            return factor.times() if factor.number * harmful > 0 else None
        return tree.Call("max" if harmful > 0 else "min", (factor.times(), tree.Number(0)))

    def _is_never_negative(self, node: Node) -> bool:
        if isinstance(node, Ref) and isinstance(
            c := self.model[node.name].component, parts.InputDef
        ):
            return c.kind == "flag" or (c.within[0] is not None and c.within[0] >= 0)
        return isinstance(node, tree.Call) and node.function in ("sqrt", "abs", "exp")

    def _at_every_step(self, row: parts.ConstraintDef) -> parts.ConstraintDef:
        """The first typical step has a step before it too, in most periods of the calendar."""
        first = tree.End(self.time.steps, last=False)

        def is_all_but_first(test: Node | None, step: Node) -> bool:
            return test in (
                tree.Comparison("!=", step, first),
                tree.Comparison(">", step, first),
                tree.Comparison(">", tree.Position(step), _ONE),
            )

        def widened(over: Node) -> Node:
            match getattr(self.model.components.get(getattr(over, "name", "")), "definition", over):
                case tree.SetBuilder((step,), (tree.Binder(_, self.time.steps),), test):
                    return self.time.steps if is_all_but_first(test, step) else over
            return over

        def without_test(test: Node | None) -> Node | None:
            if isinstance(test, tree.Logic) and test.operator == "&":
                left, right = without_test(test.left), without_test(test.right)
                return replace(test, left=left, right=right) if left and right else left or right
            steps = map(Index, self.steps.own(row))
            return None if any(is_all_but_first(test, step) for step in steps) else test

        row = replace(
            row, domain=tuple(map(widened, row.domain)), condition=without_test(row.condition)
        )
        tests = [test for term in self.terms[row.name] for _, test in term.inside if test]
        nodes = (node for test in (*tests, row.condition) if test for node in tree.walk(test))
        if self.time.steps not in row.domain or any(
            isinstance(node, tree.Position) or node == first for node in nodes
        ):
            what = f"{row.name} carries a level over in some steps only."
            fix = f"write it for all of {self.time.axis.name} but the first, and the start apart."
            refuse(row.at, what, fix)
        return row


def _has_lag(node: Node) -> bool:
    return any(isinstance(member, tree.Shift) for member in tree.children(node))


def _is_lagged(term: Occurrence) -> bool:
    return isinstance(term.ref.arguments[-1], tree.Shift)


def _lag_is_one(level: Ref, c: parts.Component) -> bool:
    """Whether a level is taken at the step before. No other lag is allowed."""
    match level.arguments[-1]:
        case tree.Shift("-", base, tree.Number(1)) if not isinstance(base, tree.Shift):
            return True
        case tree.Shift():
            what = f"{c.name} uses {text_of(level)}, and a level can look back only one step."
            refuse(level.at, what, "write it with h and h - 1.")
    return False
