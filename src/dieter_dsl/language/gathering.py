"""Takes declarations from a namespace or a list, and objects to what Python would pass over."""

from __future__ import annotations

import linecache
import numbers
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import FunctionType, ModuleType
from typing import Any

from dieter_dsl.errors import Fault, ModelError
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component, Instruction
from dieter_dsl.language.handles import Constraint, Declared
from dieter_dsl.language.model import Model
from dieter_dsl.language.optional import needed_names, optional_names
from dieter_dsl.language.sites import ROWS_DECLARED, Site, held_at, site_of
from dieter_dsl.language.symbols import Symbol, known_of

Declarations = Mapping[str, Any] | Iterable[Any]
Changes = list[Component | Instruction]


def model_in(source: Declarations, remarks: list[Fault]) -> Changes:
    """A notebook's declarations, with all that they use. Warnings are added to `remarks`."""
    values = _values(source)
    listed, used = _gathered(values.values())
    _check(source, values, [*used, *listed], remarks)
    return [*used, *listed, *(v for v in values.values() if isinstance(v, Instruction))]


def variant_in(
    source: Declarations, base: Mapping[str, Component], remarks: list[Fault]
) -> Changes:
    """A notebook's declarations, and the new ones that they use, without those of the model."""
    values = _values(source)
    strays = (v for v in values.values() if not isinstance(v, Declared | Instruction))
    for stray in () if isinstance(source, Mapping) else strays:
        what = f"`{stray}` is in a variant's list, but is no declaration."
        raise ModelError(Fault("", what, "list only components, drop(...) and add_index(...)."))
    listed, used = _gathered(values.values())
    used = [c for c in used if c.name not in base or _is_newer(c, base[c.name])]
    # A handle from a model with an added index stands for the component as it was written.
    new = [c for c in (*used, *listed) if not c.added and c != base.get(c.name)]
    _check(source, values, new, remarks, base)
    return [*new, *(v for v in values.values() if isinstance(v, Instruction))]


def _is_newer(c: Component, namesake: Component) -> bool:
    site, other = site_of(c), site_of(namesake)
    is_own = site.in_notebook and 0 < other.serial < site.serial
    return not c.variant and (c.replaces or is_own)


def _values(source: Declarations) -> dict[str, Any]:
    if isinstance(source, Mapping):  # a notebook keeps old cell outputs under names such as `_3`
        return {name: value for name, value in source.items() if not name.startswith("_")}
    return {f"item {place}": value for place, value in enumerate(source, 1)}


def _gathered(values: Iterable[Any]) -> tuple[list[Component], list[Component]]:
    """The components among some values, and the others that they use."""
    handles = [value for value in values if isinstance(value, Declared)]
    listed = list({id(handle.component): handle.component for handle in handles}.values())
    names = {component.name for component in listed}
    return listed, [c for name, c in known_of(*handles).items() if name not in names]


def _check(
    source: Declarations,
    values: Mapping[str, Any],
    new: Sequence[Component],
    remarks: list[Fault],
    base: Mapping[str, Component] | None = None,
) -> None:
    _refuse_namesakes(new)
    lost = list(_left_out(values, [*new, *(base or {}).values()]))
    if not isinstance(source, Mapping):
        if lost and isinstance(source, list | tuple):
            raise ModelError(*lost)
        # The list does not depend on the names around it, so these can only be warned of.
        remarks += (_hiding(c.name, c.at) for c in _rebound(_caller(new), new, _is_value))
        return
    _refuse_overwritten(new)
    rows = source.get(ROWS_DECLARED, {})
    if errors := [_hiding(name, at) for name, at in rows.items() if _is_value(values.get(name))]:
        raise ModelError(*errors)
    remarks += [*lost, *check_names(source, new)]
    own = {c.name for c in new}
    hidden = (name for name in base or () if name not in own and _is_value(values.get(name)))
    remarks += (_hiding(name, tree.Location(), is_own=False) for name in hidden)


def _caller(components: Sequence[Component]) -> Mapping[str, Any]:
    """The names of the notebook that is running, if it declared these components."""
    frame: Any = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("dieter_dsl."):
        frame = frame.f_back
    names: Mapping[str, Any] = frame.f_globals if frame else {}
    held = (getattr(names.get(c.name), "component", None) is c for c in components)
    return names if any(held) else {}


def _refuse_namesakes(components: Sequence[Component]) -> None:
    """A cell that is run again revises a declaration. Any other two of one name are a mistake."""
    chosen = {c.name: c for c in components}
    faults = {}
    for user in components:
        for node in tree.walk(user):
            other = chosen.get(node.name) if isinstance(node, tree.Ref | tree.Named) else None
            if other is None or other is user or other.replaces:
                continue
            if not _stands_for(site_of(other), held_at(node), site_of(user)):
                what = (
                    f"two components share the name {other.name}: {user.name} uses one that was "
                    f"declared at {held_at(node)}, and this is another."
                )
                fix = (
                    'index one declaration by a set, or give each its own name, as in name=f"v{k}".'
                )
                faults[other.name] = other.at.fault(what, fix)
    if faults:
        raise ModelError(*faults.values())


def _stands_for(other: Site, held: Site, user: Site) -> bool:
    if other.serial == held.serial or not (other.in_notebook and held.in_notebook):
        return True
    if other.serial < user.serial:  # it was there to be used, and the user took the other one
        return False
    return not held.function or (held.function == other.function and held.line != other.line)


def _refuse_overwritten(components: Iterable[Component]) -> None:
    """Of the rows that a loop declares under one name, a namespace keeps only the last."""
    for c in components:
        if site_of(c).overwrites and (
            isinstance(c, parts.ConstraintDef) or getattr(c, "adds_to", None)
        ):
            what = f"{c.name} is declared more than once, and only the last would count."
            raise ModelError(c.at.fault(what, "declare it once, over a set; or use two names."))


def check_names(namespace: Mapping[str, Any], declared: Iterable[object]) -> list[Fault]:
    """`p = 7` or `Cost += x` is an error. Anything else may be data for a case: a warning."""
    components = [c for c in declared if isinstance(c, Component)]
    if errors := [_hiding(c.name, c.at) for c in _rebound(namespace, components, _is_value)]:
        raise ModelError(*errors)
    return [_hiding(c.name, c.at) for c in _rebound(namespace, components, lambda _: True)]


def check_module(module: ModuleType, declared: Changes, base: Model | None) -> list[Fault]:
    """Likewise for a file, where a variant may not assign to the model's names either."""
    own, warnings = {c.name for c in declared if isinstance(c, Component)}, []
    sections, known = (base.sections, base.components) if base else ((), {})
    reserved = known.keys() - optional_names(sections, known)
    for name, value in vars(module).items():
        is_imported = isinstance(value, ModuleType) or (
            isinstance(value, FunctionType) and value.__module__.startswith("dieter_dsl.")
        )
        if is_imported or _is_handle(value, name) or not (name in own or name in known):
            continue
        file = getattr(module.__spec__, "origin", None) or ""
        binding = re.compile(rf"(def +)?{name}\b")
        lines = enumerate(linecache.getlines(file), 1)
        at = tree.Location(file, max((n for n, text in lines if binding.match(text)), default=1))
        if name in reserved or (name in own and _is_value(value)):
            raise ModelError(_hiding(name, at, is_own=name in own))
        if name not in own and name in needed_names(sections, known):
            warnings.append(_hiding(name, at, is_own=False))
        if any(getattr(c, "name", "") == name and c.at.file == file for c in declared):
            warnings.append(_hiding(name, at))
    return warnings


def _rebound(
    namespace: Mapping[str, Any], components: Iterable[Component], test: Callable[[Any], bool]
) -> Iterator[Component]:
    """The components whose Python name has since been given to something that meets a test."""
    handles = (value for name, value in namespace.items() if _is_handle(value, name))
    functions = {site_of(handle.component).function for handle in handles}
    for c in components:
        site, value = site_of(c), namespace.get(c.name)
        is_here = c.name in namespace and site.is_assigned and site.function in functions
        if is_here and not _is_handle(value, c.name) and test(value):
            yield c


def _is_handle(value: Any, name: str) -> bool:
    return isinstance(value, Declared) and value.name == name


def _is_value(value: Any) -> bool:
    is_numpy_scalar = type(value).__module__ == "numpy" and getattr(value, "shape", None) == ()
    return isinstance(value, Symbol | numbers.Number) or is_numpy_scalar


def _hiding(name: str, at: tree.Location, is_own: bool = True) -> Fault:
    what = f"assigning to {name} hides the model's {name}, and does not change the model."
    change = "edit its declaration" if is_own else "declare it again with replace=True"
    fix = f"{change}, add a term with @add_to, or choose another name. A setting takes its value "
    return at.fault(what, fix + "from case.toml, --set or settings=.")


def _left_out(values: Mapping[str, Any], components: Sequence[Component]) -> Iterator[Fault]:
    """Rows that stand beside the declarations, or in a list among them, and are in no model."""
    names = {c.name for c in components}
    for name, value in values.items():
        held = value.values() if isinstance(value, dict) else value
        for item in held if isinstance(value, list | tuple | dict) and name != "Out" else [value]:
            if isinstance(item, Symbol) and _is_lost(item.node, components):
                what = f"the comparison `{item}` is in no constraint, so it constrains nothing."
                fix = "`return` it from a function of its own under @constraint."
                yield item.node.at.fault(what, fix)
            elif isinstance(item, Constraint) and item is not value and item.name not in names:
                what = f"{item.name} is only inside {name}, so it is not part of the model."
                yield item.component.at.fault(
                    what, "give load_model one flat list of declarations."
                )


def _is_lost(node: tree.Node, components: Sequence[Component]) -> bool:
    row = node.body if isinstance(node, tree.Where) else node
    if not isinstance(row, tree.Comparison | tree.Between):
        return False
    return not any(part.at is row.at or part == row for c in components for part in tree.walk(c))
