"""Runs model files and variants, and gathers what they declare."""

from __future__ import annotations

import importlib
import importlib.util
import inspect
import itertools
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from dieter_dsl.errors import Fault, ModelError, suggest
from dieter_dsl.language import gathering
from dieter_dsl.language.components import Component, Instruction, Section, Variant
from dieter_dsl.language.declarations import handle_of
from dieter_dsl.language.doubts import doubts_about
from dieter_dsl.language.front_matter import exclusions_of, refuse_excluded
from dieter_dsl.language.gathering import Declarations
from dieter_dsl.language.handles import Declared
from dieter_dsl.language.loops import refuse_if_used_up
from dieter_dsl.language.lost_rows import refuse_lost_rows
from dieter_dsl.language.model import Model, assemble, vary
from dieter_dsl.language.remedies import faults_of
from dieter_dsl.language.shipped import (
    bundled,
    declared_by_variant,
    shipped_models,
    shipped_variants,
)
from dieter_dsl.language.sites import note_loading
from dieter_dsl.language.tracing import Recording, holding, mistake, recording
from dieter_dsl.language.validation import validate

__all__ = ["FilePath", "bundled", "in_base", "load_model", "shipped_models", "shipped_variants"]

FilePath = str | os.PathLike[str]
_serial = itertools.count(1)


def load_model(
    model: FilePath | Model | Declarations = "dieter",
    variants: Sequence[
        FilePath | Declarations | Declared | Instruction | Callable[[Any], object]
    ] = (),
) -> Model:
    """A checked model, with its variants applied.

    `model`, and each of the `variants`, is one of:

    - a shipped name, a file or a folder;
    - `globals()`, for all that a notebook declares;
    - a list of declarations, which brings along what they use.

    A variant can also be a function that takes the base model and declares its changes.

    >>> from dieter_dsl import load_model
    >>> model = load_model("dieter", variants=["carbon_budget"])
    >>> "CarbonBudget" in model
    True
    """
    note_loading()
    if isinstance(model, str) and (path := shipped_models().get(model)):
        files = sorted(path.glob("*.py")) if path.is_dir() else [path]
        model = _shipped(path, tuple(file.read_bytes() for file in files))
    given, remarks = model, list[Fault]()
    if isinstance(model, str | os.PathLike):
        model = assemble(*_run(_find(model, "model", shipped_models()), Recording(), remarks))
    elif not isinstance(model, Model):
        listed: Any = (
            model if isinstance(model, Iterable) and not isinstance(model, Declared) else [model]
        )
        if not (declared := gathering.model_in(listed, remarks)):
            what = f"the {type(model).__name__} given as the model holds no declarations."
            fix = "give a name, a path, globals() or a list of declarations; a case goes first."
            raise ModelError(Fault("", what, fix))
        model = assemble(Section("model"), [Section("")], declared)
    is_one = isinstance(
        variants, str | os.PathLike | Mapping | Declared | Instruction | FunctionType
    )
    sources = [variants] if is_one else list(variants or ())
    refuse_if_used_up([variants], is_empty=not sources)
    try:
        loaded = _load_variants(model, sources, remarks)
    except ModelError:
        if not (completed := _with_stand_ins(model)):
            raise
        model, loaded = completed, _load_variants(completed, sources, remarks)
    names = [variant.name for variant in (*model.variants, *loaded)]
    if twice := next((name for name in names if names.count(name) > 1), None):
        what = f"two variants are named {twice}."
        raise ModelError(Fault("", what, "give each once, or rename one file."))
    refuse_excluded([*model.variants, *loaded])
    if model is given and not loaded:
        return model
    outdated = list(doubts_about(model.as_written)) if model.warnings else []
    remarks[:0] = [warning for warning in model.warnings if warning not in outdated]
    model = vary(model, loaded) if loaded else model
    return replace(
        model, warnings=tuple(dict.fromkeys([*remarks, *doubts_about(model.as_written)]))
    )


@lru_cache(maxsize=4)
def _shipped(path: Path, sources: tuple[bytes, ...]) -> Model:
    """These depend on nothing but their own text, so a loop of solves need not run them again."""
    return load_model(path)


def _load_variants(model: Model, sources: Sequence[Any], remarks: list[Fault]) -> list[Variant]:
    """A variant that fails is tried again after the others, as it may build on one of them."""
    loaded: dict[int, Variant] = {}
    while len(loaded) < len(sources):
        count, errors = len(loaded), []
        for place, source in enumerate(sources):
            if place not in loaded:
                name = f"variant_{len(model.variants) + place + 1}"
                try:
                    loaded[place] = _variant(source, name, model, loaded.values(), remarks)
                except ModelError as error:
                    errors.append(error)
        if len(loaded) == count:
            raise ModelError(*(f for e in errors for f in e.faults)) from errors[0].__cause__
    return [loaded[place] for place in sorted(loaded)]


def _with_stand_ins(model: Model) -> Model | None:
    """A copy of a shipped model may be older than the variants, and lack names that they use."""
    base, file = model.base or model, bundled("models") / "variants" / "_stand_ins.py"
    try:
        declared = _run(file, Recording(base=dict(base.components)), [])[2]
        section = base.sections[0].name
        lacking = {
            c.name: replace(c, section=section)
            for c in declared
            if isinstance(c, Component) and c.name not in model and c.name not in base
        }
        components = {**base.components, **lacking}
        base = replace(base, components=components, signatures=validate(components))
    except ModelError:  # it is another model
        return None
    if not lacking:
        return None
    return vary(base, model.variants) if model.variants else base


class _NoSuchName(ModelError, AttributeError):
    """So that a variant can ask `hasattr(base, name)`."""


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
        error = mistake(f"the model has no {name}.", fix)
        raise error if importing else _NoSuchName(*error.faults)
    return handle_of(active.base[name], active.base)


class _Base:
    """`dieter_dsl.base` for a function, which must not assign to that shared module."""

    def __getattr__(self, name: str) -> Any:
        return in_base(name)

    def __setattr__(self, name: str, _: Any) -> None:
        fix = "declare it again with replace=True; a setting takes its value from `settings`."
        raise mistake(f"assigning to {name} does not change the model.", fix)


def _variant(
    source: Any, name: str, model: Model, others: Iterable[Variant], remarks: list[Fault]
) -> Variant:
    added = {c.name: c for other in others for c in other.changes if isinstance(c, Component)}
    base = added | dict(model.as_written.components)
    record = Recording(base=base)
    excludes: tuple[tuple[str, str], ...] = ()
    if isinstance(source, str | os.PathLike):
        path = _find(source, "variant", shipped_variants())
        heading, _, declared = _run(path, record, remarks, model)
        excludes = exclusions_of(path)
    elif isinstance(source, FunctionType):
        with holding(recording, record), faults_of(Path(source.__code__.co_filename)):
            source(_Base())
        for frame in (frame for frame in record.frames if frame.f_code is source.__code__):
            remarks += gathering.check_names(frame.f_locals, record.declared)
        refuse_lost_rows([source], source.__globals__)
        name = source.__name__ if source.__name__.isidentifier() else name
        heading, declared = _section(name, source), record.declared
    elif isinstance(source, Declared | Instruction | Iterable):
        listed = [source] if isinstance(source, Declared | Instruction) else source
        heading, declared = Section(name), gathering.variant_in(listed, base, remarks)
    else:
        fix = "give a shipped name, a path, a function or a list of declarations."
        raise ModelError(Fault("", f"a {type(source).__name__} is not a variant.", fix))
    if not declared:
        raise ModelError(Fault(heading.name, "this variant declares and drops nothing."))
    return Variant(heading, tuple(declared), excludes)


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
    optional, shortfall = getattr(module, "OPTIONAL", None), getattr(module, "SHORTFALL", "")
    optional = tuple(map(str, optional)) if isinstance(optional, list) else optional is True
    shortfall = shortfall if isinstance(shortfall, str) else ""  # it may be a variable's name
    return Section(name, title.rstrip("."), doc.strip(), optional, shortfall)


def _run(
    path: Path, record: Recording, remarks: list[Fault], base: Model | None = None
) -> tuple[Section, list[Section], list[Component | Instruction]]:
    with _package(path) as root, holding(recording, record), faults_of(path):
        if root.__spec__ and root.__spec__.loader and root.__spec__.origin:
            root.__spec__.loader.exec_module(root)
        heading = _section(path.stem, root)
        sections = [
            _section(name, importlib.import_module(f"{root.__name__}.{name}"))
            for name in (_section_names(path, root) if path.is_dir() else ())
        ]
        modules = [root, *(sys.modules[f"{root.__name__}.{s.name}"] for s in sections)]
    for module in modules:
        remarks += gathering.check_module(module, record.declared, base)
    order = [section.name for section in sections]
    files = [path / f"{name}.py" for name in order] if path.is_dir() else [path]
    refuse_lost_rows(files, *map(vars, modules))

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
