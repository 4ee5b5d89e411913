"""Runs model files and variants, and gathers what they declare."""

from __future__ import annotations

import ast
import importlib
import importlib.util
import inspect
import itertools
import linecache
import os
import re
import sys
import traceback
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from dieter_dsl.errors import DieterError, Fault, ModelError, nearest, suggest
from dieter_dsl.language.components import Component, Instruction, Section, Variant
from dieter_dsl.language.declarations import handle_of
from dieter_dsl.language.front_matter import exclusions_of, refuse_excluded
from dieter_dsl.language.handles import Declared
from dieter_dsl.language.lost_rows import lost_rows
from dieter_dsl.language.model import Model, assemble, vary
from dieter_dsl.language.symbols import Symbol
from dieter_dsl.language.tracing import Recording, holding, mistake, recording
from dieter_dsl.language.tree import Location

FilePath = str | os.PathLike[str]
Declarations = Mapping[str, Any] | Iterable[Any]
_serial = itertools.count(1)
# What to write instead, by Python's own complaint.
_REMEDIES = {
    "unhashable type: 'Symbol'": 'write (i == "a") | (i == "b"), or put the values in a Parameter.',
    "'GivenAnywhere'": "write a function of the indices, as in where=lambda i: ~given(P[i]).",
    "'Members'": "a slice only serves in a loop or size(...); test a tuple with Pairs.has(i, j).",
    "'tuple' object has no attribute 'where'": "filter tuples with a @subset.",
    "item assignment": "a model holds no values: give them in the case, or write a @constraint.",
    "__round__": "write floor(a + 0.5).",
    "'(Symbol|Variable|Parameter|Indexed|Set)'|Operand": (
        "this is a symbol, not data; write formulas with indices, Sum, cases and .where(condition)."
    ),
}


def bundled(folder: str) -> Path:
    """`models` or `data`: inside an installed package, else at the top of the checkout."""
    package = Path(__file__).parents[1]
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parents[1] / folder


def _shipped(folder: Path) -> dict[str, Path]:
    paths = sorted(folder.glob("[!_.]*"))
    return {p.stem: p for p in paths if p.suffix == ".py" or any(p.glob("*.py"))}


def shipped_models() -> dict[str, Path]:
    models = _shipped(bundled("models")) | _shipped(bundled("models") / "examples")
    return {name: path for name, path in models.items() if name not in ("variants", "examples")}


def shipped_variants() -> dict[str, Path]:
    return _shipped(bundled("models") / "variants")


def load_model(
    model: FilePath | Model | Declarations = "dieter",
    variants: Sequence[FilePath | Declarations | Callable[[Any], object]] = (),
) -> Model:
    """A checked model, with its variants applied.

    A model or a variant is a shipped name, a file or a folder. In a notebook it can also be
    `globals()` or a list of declarations; and a variant can be a function of the base model.
    """
    if isinstance(model, str | os.PathLike):
        model = assemble(*_run(_find(model, "model", shipped_models()), Recording()))
    elif not isinstance(model, Model):
        listed: Any = (
            model if isinstance(model, Iterable) and not isinstance(model, Declared) else [model]
        )
        if not (declared := _gathered(listed, with_what_they_use=True)):
            what = f"the {type(model).__name__} given as the model holds no declarations."
            fix = "give a name, a path, globals() or a list of declarations; a case goes first."
            raise ModelError(Fault("", what, fix))
        model = assemble(Section("model"), [Section("")], declared)
    is_one = isinstance(
        variants, str | os.PathLike | Mapping | Declared | Instruction | FunctionType
    )
    loaded = _load_variants(model, [variants] if is_one else list(variants or ()))
    names = [variant.name for variant in (*model.variants, *loaded)]
    if twice := next((name for name in names if names.count(name) > 1), None):
        what = f"two variants are named {twice}."
        raise ModelError(Fault("", what, "give each once, or rename one file."))
    refuse_excluded([*model.variants, *loaded])
    return vary(model, loaded) if loaded else model


def _load_variants(model: Model, sources: Sequence[Any]) -> list[Variant]:
    """A variant that fails is tried again after the others, as it may build on one of them."""
    loaded: dict[int, Variant] = {}
    while len(loaded) < len(sources):
        count, errors = len(loaded), []
        for place, source in enumerate(sources):
            if place not in loaded:
                name = f"variant_{len(model.variants) + place + 1}"
                try:
                    loaded[place] = _variant(source, name, model, loaded.values())
                except ModelError as error:
                    errors.append(error)
        if len(loaded) == count:
            raise ModelError(*(f for e in errors for f in e.faults)) from errors[0].__cause__
    return [loaded[place] for place in sorted(loaded)]


def in_base(name: str, importing: bool = False) -> Any:
    """What a name of `dieter_dsl.base` stands for, in the variant that is being applied."""
    active = recording.get()
    # Tools such as pickle probe every loaded module, and expect Python's own error.
    if name != "__all__" and (name.startswith("_") or not (active or importing)):
        raise AttributeError(name)
    if active is None or active.base is None:
        raise mistake(
            "dieter_dsl.base exists only while a variant is being applied.",
            "give this file with --variant, and keep it outside the model's folder; "
            'in a notebook, use model["Name"].',
        )
    if name == "__all__":
        return list(active.base)
    if name not in active.base:
        fix = declared_by_variant(name) or suggest(name, active.base)
        raise mistake(f"the model has no {name}.", fix)
    return handle_of(active.base[name], active.base)


class _Base:
    """`dieter_dsl.base` for a function, which must not assign to that shared module."""

    def __getattr__(self, name: str) -> Any:
        return in_base(name)

    def __setattr__(self, name: str, _: Any) -> None:
        fix = "declare it again with replace=True; a setting takes its value from `settings`."
        raise mistake(f"assigning to {name} does not change the model.", fix)


def _variant(source: Any, name: str, model: Model, others: Iterable[Variant]) -> Variant:
    added = {c.name: c for other in others for c in other.changes if isinstance(c, Component)}
    base = added | dict(model.as_written.components)
    record = Recording(base=base)
    excludes: tuple[tuple[str, str], ...] = ()
    if isinstance(source, str | os.PathLike):
        path = _find(source, "variant", shipped_variants())
        heading, _, declared = _run(path, record, reserved=model.components)
        excludes = exclusions_of(path)
    elif isinstance(source, FunctionType):
        with holding(recording, record), _faults_of(Path(source.__code__.co_filename)):
            source(_Base())
        name = source.__name__ if source.__name__.isidentifier() else name
        heading, declared = _section(name, source), record.declared
    elif isinstance(source, Declared | Instruction | Iterable):
        listed = [source] if isinstance(source, Declared | Instruction) else source
        heading, declared = Section(name), _new_in(listed, base)
    else:
        fix = "give a shipped name, a path, a function or a list of declarations."
        raise ModelError(Fault("", f"a {type(source).__name__} is not a variant.", fix))
    if not declared:
        raise ModelError(Fault(heading.name, "this variant declares and drops nothing."))
    return Variant(heading, tuple(declared), excludes)


def _new_in(source: Declarations, base: Mapping[str, Component]) -> list[Component | Instruction]:
    """A notebook's declarations, and the new ones that they use, without those of the model."""
    if not isinstance(source, Mapping):
        source = list(source)
        for stray in (value for value in source if not isinstance(value, Declared | Instruction)):
            what = f"`{stray}` is in a variant's list, but is no declaration."
            raise ModelError(Fault("", what, "list only components, drop(...) and add_index(...)."))
    # A handle from a model with an added index stands for the component as it was written.
    listed = [c for c in _gathered(source) if not getattr(c, "added", ())]
    used = [
        c
        for c in _gathered(source, with_what_they_use=True)
        if isinstance(c, Component) and c not in listed and not c.added
        if c.name not in base or (c.replaces and not c.variant)
    ]
    return [c for c in (*used, *listed) if isinstance(c, Instruction) or c != base.get(c.name)]


def _gathered(
    source: Declarations, with_what_they_use: bool = False
) -> list[Component | Instruction]:
    if isinstance(source, Mapping):  # a notebook keeps old cell outputs under names such as `_3`
        source = [value for name, value in source.items() if not name.startswith("_")]
    values = list(source)
    handles = [value for value in values if isinstance(value, Declared)]
    components = {id(handle.component): handle.component for handle in handles}
    names = {component.name for component in components.values()}
    used = {n: c for h in handles for n, c in h.known.items() if n not in names}
    instructions = [value for value in values if isinstance(value, Instruction)]
    return [*(used.values() if with_what_they_use else ()), *components.values(), *instructions]


def _find(source: FilePath, noun: str, shipped: Mapping[str, Path]) -> Path:
    """A bare name means the shipped one, so that a stray folder cannot shadow it."""
    if isinstance(source, str) and source in shipped:
        return shipped[source]
    path = Path(source).expanduser()
    if path.is_file() or any(path.glob("*.py")):
        return path.resolve()
    if path.is_dir():
        raise ModelError(Fault(str(path), "this folder holds no .py file.", f"give a {noun}."))
    what = f"there is no {noun} {str(source)!r}: it is neither a shipped name nor a path."
    raise ModelError(Fault("", what, suggest(str(source), shipped)))


def _section(name: str, module: ModuleType | FunctionType) -> Section:
    title, _, doc = inspect.cleandoc(module.__doc__ or "").partition("\n")
    return Section(name, title.rstrip("."), doc.strip())


def _run(
    path: Path, record: Recording, reserved: Container[str] = ()
) -> tuple[Section, list[Section], list[Component | Instruction]]:
    with _package(path) as root, holding(recording, record), _faults_of(path):
        if root.__spec__ and root.__spec__.loader and root.__spec__.origin:
            root.__spec__.loader.exec_module(root)
        heading = _section(path.stem, root)
        sections = [
            _section(name, importlib.import_module(f"{root.__name__}.{name}"))
            for name in (_section_names(path, root) if path.is_dir() else ())
        ]
        for module in root, *(sys.modules[f"{root.__name__}.{s.name}"] for s in sections):
            _refuse_hiding(module, reserved, record.declared)
    order = [section.name for section in sections]
    if faults := lost_rows([path / f"{name}.py" for name in order] if path.is_dir() else [path]):
        raise ModelError(*faults)

    def section_of(declaration: Component | Instruction) -> str:
        stem = Path(declaration.at.file).stem
        return stem if stem in order else ""

    placed = [
        d if isinstance(d, Instruction) else replace(d, section=section_of(d))
        for d in record.declared
    ]
    placed.sort(key=lambda declaration: ["", *order].index(section_of(declaration)))
    untitled = [Section("")] if any(not section_of(d) for d in placed) else []
    return heading, untitled + sections, placed


def _refuse_hiding(
    module: ModuleType, reserved: Container[str], declared: Sequence[Component | Instruction]
) -> None:
    """`co2_price = 100`, or `Cost += x`, would change nothing in the model."""
    names = {c.name for c in declared if isinstance(c, Component)}
    for name, value in vars(module).items():
        is_own = isinstance(value, Declared) and value.name == name
        is_reassigned = name in names and isinstance(value, Symbol | int | float)
        if is_reassigned or (name in reserved and not (is_own or isinstance(value, ModuleType))):
            file = getattr(module.__spec__, "origin", None) or ""
            binding = re.compile(rf"(def +)?{name}\b")
            lines = enumerate(linecache.getlines(file), 1)
            at = Location(file, max((n for n, text in lines if binding.match(text)), default=1))
            what = f"this hides the model's {name} in this file, and does not change the model."
            change = (
                "edit its declaration" if name in names else "declare it again with replace=True"
            )
            fix = f"{change}, add a term with @add_to, or choose another name. A setting takes its"
            raise ModelError(at.fault(what, f"{fix} value from case.toml or --set."))


def _section_names(folder: Path, root: ModuleType) -> list[str]:
    """Every file counts, so that none is left out by accident. `SECTIONS` only orders them."""
    files = [p.stem for p in sorted(folder.glob("[!.]*.py")) if p.stem != "__init__"]
    listed = getattr(root, "SECTIONS", ())
    return list(dict.fromkeys([*(name for name in listed if name in files), *files]))


@contextmanager
def _package(path: Path) -> Iterator[ModuleType]:
    """A module that is forgotten afterwards, so that an edited file is always read afresh."""
    name = f"_dieter_dsl_model_{next(_serial)}"
    file = path / "__init__.py" if path.is_dir() else path
    loader = SourceFileLoader(name, str(file)) if file.exists() else None
    spec = ModuleSpec(name, loader, origin=str(file) if loader else None)
    spec.submodule_search_locations = [str(path)] if path.is_dir() else None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    importlib.invalidate_caches()
    writes_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield module
    finally:
        sys.dont_write_bytecode = writes_bytecode
        for loaded in [key for key in sys.modules if key.partition(".")[0] == name]:
            del sys.modules[loaded]


@contextmanager
def _faults_of(path: Path) -> Iterator[None]:
    """Turns Python's own errors into faults at the model file's line."""
    try:
        yield
    except DieterError:
        raise
    except SyntaxError as error:
        at = Location(error.filename or str(path), error.lineno or 1)
        raise ModelError(at.fault(f"this is not valid Python: {error.msg}.")) from error
    except Exception as error:
        frames = [
            (frame, line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if Path(frame.f_code.co_filename).is_relative_to(path)
        ]
        at = Location(frames[-1][0].f_code.co_filename, frames[-1][1]) if frames else Location()
        names = [*frames[-1][0].f_globals, *frames[-1][0].f_locals] if frames else []
        what = f"{type(error).__name__}: {error}"
        raise ModelError(at.fault(what, _remedy(error, names, path))) from error


def declared_by_variant(name: str) -> str:
    """A remedy for a missing name, if a shipped variant declares it."""
    for variant, path in shipped_variants().items():
        files = sorted(path.glob("*.py")) if path.is_dir() else [path]
        for node in (node for file in files for node in ast.parse(file.read_bytes()).body):
            text = ast.unparse(node)
            if re.search(rf"^(def {name}\(|{name} = )", text, re.M) and "replace=True" not in text:
                return f"the shipped variant {variant} declares it; give that variant too."
    return ""


def _remedy_in_variant(name: str, base: Container[str], close: str | None) -> str:
    if name in base:
        return "write `from dieter_dsl.base import *` above this line."
    return declared_by_variant(name) or (f"did you mean {close}? If not, " if close else "") + (
        "the model has no such name: declare it above this line, or check that the variant is "
        "meant for this model."
    )


def _remedy(error: Exception, names: list[str], path: Path) -> str:
    if isinstance(error, NameError) and error.name:
        if base := getattr(recording.get(), "base", None):
            return _remedy_in_variant(error.name, base, nearest(error.name, [*names, *base], 0.75))
        close = nearest(error.name, names, cutoff=0.75)
        return (f"did you mean {close}? If not, " if close else "") + (
            "declare or import it above this line."
        )
    if isinstance(error, ModuleNotFoundError) and (path / f"{error.name}.py").exists():
        return f"write `from .{error.name} import ...`, with the dot."
    if isinstance(error, ImportError) and "circular" in str(error):
        return "two files import each other; move what they share into a third."
    if called := re.match(r"(\w+)\S*\(\) got an unexpected keyword argument '(\w+)'", str(error)):
        name = {"_formula": "expression"}.get(called[1], called[1])
        if function := getattr(importlib.import_module(__package__), name, None):
            arguments = inspect.signature(function).parameters.values()
            return suggest(called[2], [a.name for a in arguments if a.kind is a.KEYWORD_ONLY])
    return next((fix for said, fix in _REMEDIES.items() if re.search(said, str(error))), "")
