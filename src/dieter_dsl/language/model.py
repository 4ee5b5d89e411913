"""A checked model, and how variants change one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from dieter_dsl.errors import Fault, ModelError, suggest
from dieter_dsl.language import components as parts
from dieter_dsl.language import indexing, optional, tree
from dieter_dsl.language.components import Component, Dimension, Section, Variant
from dieter_dsl.language.declarations import handle_of
from dieter_dsl.language.duals import with_duals_kept
from dieter_dsl.language.index_names import free_name
from dieter_dsl.language.originals import original_in
from dieter_dsl.language.tracing import notebook
from dieter_dsl.language.validation import LINEAR, Signature, validate

Part = TypeVar("Part", bound=Component)


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Declarations only: it holds no data and knows no solver. Make one with `load_model`.

    `model["G"]` gives a component, to look at or to write a variant with, and `"G" in model` asks
    for one. Its `warnings` say what in it may not be meant. A notebook shows it as maths.

    >>> from dieter_dsl import load_model
    >>> model = load_model("transport")
    >>> model
    transport: 2 sets, 4 parameters, 1 variable, 2 constraints
    >>> model["Ship"]
    variable Ship[i, j] over Plants × Markets, >= 0  [cases]
        Shipment
    """

    heading: Section
    sections: tuple[Section, ...]
    components: Mapping[str, Component]
    signatures: Mapping[str, Signature]
    variants: tuple[Variant, ...] = ()
    base: Model | None = None
    """The model before its variants."""
    unindexed: Model | None = None
    """If a variant adds an index, the model without it. It tells names and sets, not meanings."""
    warnings: tuple[Fault, ...] = ()

    @property
    def as_written(self) -> Model:
        return self.unindexed or self

    @property
    def added_indices(self) -> list[parts.AddedIndex]:
        return indexing.added_indices(self.variants) if self.unindexed else []

    @property
    def name(self) -> str:
        return self.heading.name

    @property
    def objective(self) -> parts.ObjectiveDef:
        return next(iter(self.all(parts.ObjectiveDef)))

    def all(self, kind: type[Part]) -> list[Part]:
        return [c for c in self.components.values() if isinstance(c, kind)]

    def component(self, name: str) -> Component:
        name = str(name)  # a declaration stands for its name
        if name not in self.components:
            what = f"the model {self.name} has no {name!r}."
            raise ModelError(Fault("", what, suggest(name, self.components)))
        return self.components[name]

    def with_role(self, role: str) -> list[parts.Quantity]:
        return [c for c in self.all(parts.Quantity) if c.role == role]

    def reached_from(self, name: str) -> set[str]:
        """A component, all that it uses, all that those use, and so on."""
        reached, pending = set(), [name]
        while pending:
            if (name := pending.pop()) not in reached:
                reached.add(name)
                pending += self.components[name].uses()
        return reached

    def dimensions(self, name: str) -> tuple[Dimension, ...]:
        return self.signatures[name].dimensions

    def has_variables(self, node: tree.Node) -> bool:
        refs = (n for n in tree.walk(node) if isinstance(n, tree.Ref))
        return any(self.signatures[ref.name].kind == LINEAR for ref in refs)

    def __getitem__(self, name: str) -> Any:
        return handle_of(self.component(name), self.components)

    def __contains__(self, name: str) -> bool:
        return name in self.components

    def __repr__(self) -> str:
        counts = Counter(c.noun for c in self.components.values() if c.noun != "objective")
        sizes = ", ".join(f"{n} {noun}" if n == 1 else f"{n} {noun}s" for noun, n in counts.items())
        title = f"{' + '.join([self.name, *(v.name for v in self.variants)])}: {sizes}"
        return "\n".join([title, *(f"Warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return str(notebook().model_html(self))


def assemble(
    heading: Section, sections: Sequence[Section], declared: Iterable[Component | parts.Instruction]
) -> Model:
    """A model from its own declarations."""
    components: dict[str, Component] = {}
    faults = []
    for c in declared:
        if isinstance(c, parts.AddedIndex):
            fix = "move it, with its set, to a file of its own, and give that with --variant."
            faults.append(c.at.fault("only a variant can add an index.", fix))
        elif isinstance(c, parts.Drop) or c.replaces or c.original_of:
            fix = "edit the declaration itself, or give this file with --variant."
            faults.append(c.at.fault("only a variant can drop or replace a component.", fix))
        elif c.name in components:
            what = f"{c.name} is declared a second time; the first is at {components[c.name].at}."
            faults.append(c.at.fault(what, "rename or delete one of them."))
        else:
            components[c.name] = c
    return _finish(Model(heading, tuple(sections), components, {}), faults)


def vary(model: Model, variants: Sequence[Variant]) -> Model:
    """A new model. Only the order of added rows and columns depends on the variants' order."""
    base, variants = model.base or model, (*model.variants, *variants)
    declared = (c for c in base.components.values() if not getattr(c, "implied", False))
    components = {c.name: _without_added_terms(c, base) for c in declared}
    changed_by: dict[str, tuple[Variant, tree.Location]] = {}
    dropped: dict[str, str] = {}
    faults = []
    changes = [(v, c) for v in variants for c in v.changes if not isinstance(c, parts.AddedIndex)]
    if names := optional.new_names(base.sections, components, variants):
        aside = (optional.renamed(c, names) for c in components.values())
        components = {c.name: c for c in aside}
        changes = [(v, optional.in_shipped(c, names)) for v, c in changes]
    asked = {c.name: (v, c) for v, c in changes if isinstance(c, Component) and c.original_of}
    changes = [(v, c) for v, c in changes if not getattr(c, "original_of", None)]
    added = {c.name for _, c in changes if isinstance(c, Component) and not c.replaces}
    components = optional.without_namesakes(base.sections, components, added)
    before = dict(components)
    # Additions go first, so that one variant can replace or drop what another one adds.
    for variant, change in sorted(changes, key=lambda pair: _alters(pair[1])):
        for name in change.names if isinstance(change, parts.Drop) else (change.name,):
            if isinstance(change, parts.Drop) and name in dropped:
                continue
            if fault := _objection(variant, change, name, components, changed_by.get(name)):
                faults.append(fault)
                continue
            if _alters(change):
                changed_by[name] = variant, change.at
            if isinstance(change, parts.Drop):
                dropped[name] = f"{variant.name} drops it at {change.at}"
            else:
                components[name] = _placed(change, components.get(name), variant)
                before.setdefault(name, components[name])
    if faults:
        raise ModelError(*faults)
    kept = {name: c for name, c in components.items() if name not in dropped}
    for name, (variant, c) in asked.items():
        kept[name] = _placed(original_in(c, before, kept), None, variant)
    originals = {c.original_of for _, c in asked.values()}
    kept = with_duals_kept(before, kept)
    kept = optional.without_misfits(base.sections, kept)
    for c in kept.values() if dropped else ():
        target = {c.adds_to: c.at} if isinstance(c, parts.ExpressionDef) and c.adds_to else {}
        for name, at in (c.uses() | ({} if originals & {*target} else target)).items():
            if name in dropped:
                fix = f"drop or replace {c.name} too, or keep {name}."
                faults.append(at.fault(f"{c.name} still uses {name}, but {dropped[name]}.", fix))
    sections = (*base.sections, *(variant.section for variant in variants))
    varied = Model(base.heading, sections, kept, {}, variants, base, warnings=model.warnings)
    return _finish(varied, faults)


def _alters(change: Component | parts.Drop) -> bool:
    return isinstance(change, parts.Drop) or change.replaces


def _objection(
    variant: Variant,
    change: Component | parts.Drop,
    name: str,
    components: Mapping[str, Component],
    earlier: tuple[Variant, tree.Location] | None,
) -> Fault | None:
    old = components.get(name)
    if old is None and not _alters(change):
        return None
    if old is None:
        verb = "drop" if isinstance(change, parts.Drop) else "replace"
        return change.at.fault(f"there is no {name} to {verb}.", suggest(name, components))
    rival, at = (earlier[0].name, earlier[1]) if earlier else (old.variant, old.at)
    if rival == variant.name:
        what = f"this variant has already declared or dropped {name}, at {at}."
        return change.at.fault(what, "keep one of the two; replace=True needs no drop.")
    if earlier:
        what = f"the variants {rival} and {variant.name} conflict: both replace or drop {name}"
        fix = "use one of the two, or write a variant that does both."
        return change.at.fault(f"{what}. The other place is {at}.", fix)
    if not _alters(change):
        owner = f"the variant {rival}" if rival else "the model"
        what = f"{owner} already has the {old.noun} {name}, at {at}."
        return change.at.fault(what, "pass replace=True to replace it, or choose another name.")
    return None


def _placed(new: Component, old: Component | None, variant: Variant) -> Component:
    """A replacement stands where the old component stood. Unless it says otherwise, it has the
    same symbol, unit and role, is read from the same column, and adds to the same expression."""
    new = replace(new, variant=variant.name, section=old.section if old else variant.name)
    if old is None:
        return new
    if isinstance(new, parts.Quantity) and isinstance(old, parts.Quantity):
        if type(new) is type(old):
            new = replace(new, role=new.role or old.role)
        if new.unit is None:
            new = replace(new, unit=old.unit, unit_on=new.unit_on or old.unit_on)
        if new.tex is None:
            new = replace(new, tex_on=new.tex_on or old.tex_on)
    if isinstance(new, parts.InputDef) and isinstance(old, parts.InputDef):
        column = old.column if new.column == new.name else new.column
        new = replace(new, column=column, merge=new.merge or old.merge, doc=new.doc or old.doc)
        if new.domain == old.domain:
            new = replace(new, table=new.table or old.table)
    if isinstance(new, parts.VariableDef) and isinstance(old, parts.VariableDef):
        new = replace(new, doc=new.doc or old.doc)
    if isinstance(old, parts.ExpressionDef) and old.adds_to:
        if not isinstance(new, parts.ExpressionDef):
            what = f"{old.name} is a term of {old.adds_to}, so only an expression can replace it."
            raise ModelError(new.at.fault(what, "declare it with @expression, or drop it."))
        new = replace(new, adds_to=new.adds_to or old.adds_to)
    return replace(new, tex=new.tex or old.tex)


def _added_terms(components: Mapping[str, Component], name: str) -> list[Component]:
    terms = (c for c in components.values() if getattr(c, "adds_to", None) == name)
    return sorted(terms, key=lambda term: term.name)


def _without_added_terms(c: Component, model: Model) -> Component:
    for _ in _added_terms(model.components, c.name):
        assert isinstance(c, parts.Formula) and isinstance(c.body, tree.Arithmetic)
        c = replace(c, body=c.body.left)
    return c


def _finish(model: Model, faults: list[Fault]) -> Model:
    components = dict(model.components)
    targets = {term.adds_to for term in model.all(parts.ExpressionDef)}
    for name, whole in model.components.items():
        target = whole.original_of or name
        # A replacement that is made of its original has the terms through that.
        if target not in targets or _builds_on_original(model, name):
            continue
        for term in _added_terms(model.components, target):
            if not isinstance(whole, parts.ExpressionDef | parts.ObjectiveDef):
                faults.append(term.at.fault(f"{name} is no longer an expression to add to."))
                break
            ref = tree.Ref(term.name, tuple(map(tree.Index, whole.indices)), at=term.at)
            whole = replace(whole, body=tree.Arithmetic("+", whole.body, ref, at=term.at))
            components[name] = whole
    objectives = model.all(parts.ObjectiveDef)
    if not objectives and not faults and not model.all(parts.VariableDef):
        fix = "declare some with Variable(...), and an objective with @minimize or @maximize."
        faults.append(Fault(model.name, "the model has no objective and no variables.", fix))
    elif not objectives:
        name = free_name("NoObjective", components)
        doc = "There is none: any point that meets the constraints will do."
        section = model.sections[0].name
        components[name] = parts.ObjectiveDef(
            name=name, body=tree.Number(0), implied=True, doc=doc, section=section
        )
    for extra in objectives[1:]:
        what = f"{extra.name} is a second objective, beside {objectives[0].name}."
        faults.append(extra.at.fault(what, "make one an @expression, or drop it in the variant."))
    if faults:
        raise ModelError(*faults)
    indices = indexing.added_indices(model.variants)
    return _indexed(model, components, indices) if indices else _checked(model, components)


def _builds_on_original(model: Model, name: str) -> bool:
    reached, pending = set[str](), [name]
    while pending:
        if (c := model.components.get(pending.pop())) and c.name not in reached:
            if c.original_of == name:
                return True
            reached.add(c.name)
            pending += c.uses()
    return False


def _checked(model: Model, components: Mapping[str, Component]) -> Model:
    return replace(model, components=components, signatures=validate(components))


def _indexed(
    model: Model, components: Mapping[str, Component], indices: Sequence[parts.AddedIndex]
) -> Model:
    """Indices are added last, so that the other variants need not know of them."""
    for index in indices:
        indexing.check_names(index, components)
    components = indexing.weight_checks(indices, components) | dict(components)
    written = _checked(model, indexing.without_written_members(components))
    # An objective that a variant has made an expression is still the total over the members.
    totals = [c.name for m in (model, model.base or model) for c in m.all(parts.ObjectiveDef)]
    totals += [
        c.name
        for c in components.values()
        if c.original_of in totals and not _builds_on_original(model, c.original_of or "")
    ]
    indexed = indexing.with_indices(components, written.signatures, indices, totals)
    return _checked(replace(model, unindexed=written), indexed)
