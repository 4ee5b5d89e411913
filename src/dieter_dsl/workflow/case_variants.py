"""Chooses which of the variants that a case names are applied.

A case is data, and may come from anyone. So it can call for shipped variants, but a variant of its
own is Python, and runs only if the user gives that file too.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dieter_dsl.data.layout import Layout
from dieter_dsl.data.named_variants import name_of, named_variants
from dieter_dsl.errors import DataError, Fault, ModelError, suggest
from dieter_dsl.language import Model, load_model
from dieter_dsl.language.loading import shipped_variants


def with_case_variants(model: Model, case: Any, given: Sequence[Any]) -> Model:
    """The model with the case's variants, and then those given. A name in both counts once."""
    if not isinstance(case, str | os.PathLike):
        return load_model(model, given)
    folder, shipped = Path(case).expanduser(), shipped_variants()
    present = {*(variant.name for variant in model.variants), *map(_name, given)}
    named = named_variants(folder, Layout(model))
    wanted = [variant for variant in named if name_of(variant) not in present]
    if others := [variant for variant in wanted if variant not in shipped]:
        raise DataError(*(_not_shipped(variant, named[variant], folder) for variant in others))
    try:
        return load_model(model, [*wanted, *given])
    except ModelError as error:
        if not wanted:
            raise
        what = f"the case adds the variant(s) {', '.join(wanted)}."
        fix = "if one of them is at fault, remove it there, or pass --no-case-variants."
        raise ModelError(*error.faults, Fault(named[wanted[0]], what, fix)) from error.__cause__


def _name(variant: Any) -> str:
    if isinstance(variant, str | os.PathLike):
        return Path(variant).stem
    return getattr(variant, "__name__", "")


def _not_shipped(variant: str, place: str, case: Path) -> Fault:
    folder = case if case.is_dir() else case.parent
    if variant.isidentifier() and not any(folder.glob(f"{variant}.py")):
        fix = suggest(variant, shipped_variants()) + " Give a variant of your own with --variant."
        return Fault(place, f"{variant!r} is not a shipped variant.", fix)
    file = folder / (f"{variant}.py" if variant.isidentifier() else variant)
    what = f"the case needs the variant {variant}, which is Python code, and is not run unasked."
    return Fault(place, what, f"if you trust that file, add --variant {file}")
