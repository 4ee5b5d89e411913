"""What a valid model says that its author may not have meant. It needs no data."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from dieter_dsl.errors import Fault
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component
from dieter_dsl.language.optional import new_names
from dieter_dsl.language.sites import held_at, site_of

if TYPE_CHECKING:
    from dieter_dsl.language.model import Model


def doubts_about(model: Model) -> Iterator[Fault]:
    for user, new in following_replacements(model):
        what = (
            f"{user.name} uses {new.name}, which {new.variant} replaces, so it follows the new one."
        )
        fix = f"for the {new.name} that is replaced, write original({new.name}); for the new one, "
        if isinstance(new, parts.ObjectiveDef):
            fix += "name its formula with @expression, and use that name."
        else:
            fix += f"declare {user.name} below it, and use the name that it declares."
        yield user.at.fault(what, fix)
    if base := model.base:
        for name, aside in new_names(base.sections, base.components, model.variants).items():
            what = f"this {name} does not change the model's, which goes by {aside} here."
            fix = "choose another name, or pass replace=True to change the model's."
            yield model.components.get(name, model.objective).at.fault(what, fix)
    if model.objective.implied:
        what = "the model has no objective, so any point that meets its rows is a solution."
        fix = "declare one with @minimize or @maximize; if none is meant, let that return 0."
        yield Fault(model.name, what, fix)
    for row in model.all(parts.ConstraintDef):
        match row.body:
            case tree.Comparison(_, _, tree.Aggregate("sum", _, (), tree.Node())):
                what = f"in {row.name}, `.where` is on the right side alone: where its condition "
                what += "fails, the row stays, with 0 on that side."
                fix = "write (a <= b).where(c) to leave it out, or cases((c, b), otherwise=0)."
                yield row.body.at.fault(what, fix)
    yield from _without_effect(model)


def following_replacements(model: Model) -> Iterator[tuple[Component, Component]]:
    """Each component that may have been written for what a variant replaces, with the new one."""
    if model.base is None:
        return
    for new in model.components.values():
        old = model.base.components.get(new.name)
        if not new.replaces or isinstance(old, parts.VariableDef):
            continue
        if isinstance(old, parts.ObjectiveDef):
            yield from ((user, new) for user in _users_of_objective(model, new.name))
        elif any(isinstance(c, parts.Formula | parts.DerivedSetDef) for c in (old, new)):
            own = (c for c in model.components.values() if c.variant == new.variant)
            yield from ((user, new) for user in own if _held_the_old(user, old, new))


def _users_of_objective(model: Model, name: str) -> Iterator[Component]:
    """The rows that reach it, and what a variant writes with it."""
    for c in model.components.values():
        if (c.name != name and c.variant and name in c.uses()) or (
            isinstance(c, parts.ConstraintDef) and name in model.reached_from(c.name)
        ):
            yield c


def _held_the_old(user: Component, old: Component | None, new: Component) -> bool:
    """Sets that a declaration runs over follow their replacement as a matter of course."""
    if isinstance(user, parts.SetDef) or user is new or user.original_of:
        return False
    formulas = (node for node in tree.children(user) if node not in user.domain)
    uses = (n for formula in formulas for n in tree.walk(formula))
    held = (held_at(n) for n in uses if isinstance(n, tree.Ref | tree.Named) and n.name == new.name)
    # A notebook's replacement may have been run again since; that is not the old one.
    olds = (s for s in held if not s.in_notebook or (old and s == site_of(old)))
    return any(0 < site.serial < site_of(new).serial for site in olds)


def _without_effect(model: Model) -> Iterator[Fault]:
    """A model's own formulas may be there to be looked at; a variant's are there to change it."""
    declared = [c for v in model.variants for c in v.changes if isinstance(c, Component)]
    declared += (model.base or model).components.values()
    # What a variant has cut off was of use, and is no mistake.
    used = {name for c in declared for name in c.uses()}
    in_program = _reached(model, parts.ConstraintDef, parts.ObjectiveDef)
    in_use = in_program | _reached(model, parts.ReportDef, parts.CheckDef)
    for c in model.components.values():
        if isinstance(c, parts.VariableDef):
            is_fixed = c.lower is not None and c.lower == c.upper
            if not (is_fixed or c.name in in_program or c.name in used):
                what = f"the variable {c.name} is in no constraint and not in the objective."
                yield c.at.fault(what, "use it, or delete it: its value means nothing.")
        elif c.variant and c.name not in in_use and (c.replaces or c.name not in used):
            what = f"nothing uses the {c.noun} {c.name}, so it changes nothing."
            if isinstance(c, parts.ExpressionDef):
                yield c.at.fault(what, "declare it with @add_to or @report, or use it in a row.")
            elif isinstance(c, parts.DerivedDef) or getattr(c, "default", None):
                yield c.at.fault(what, "use it in a formula, or delete it.")


def _reached(model: Model, *kinds: type[Component]) -> set[str]:
    reached = set[str]()
    pending = [c.name for c in model.components.values() if isinstance(c, kinds)]
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            pending += model.components[name].uses()
    return reached
