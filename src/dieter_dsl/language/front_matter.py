"""What a model's or a variant's file says about itself, read without running it."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dieter_dsl.errors import Fault, ModelError
from dieter_dsl.language.components import Variant


def _parsed(path: Path) -> ast.Module:
    file = path / "__init__.py" if path.is_dir() else path
    return ast.parse(file.read_bytes() if file.exists() else "")


def _constant(path: Path, name: str) -> Any:
    """The value of `name = ...` at the top level, if it is written out."""
    for node in _parsed(path).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            try:
                return ast.literal_eval(node.value)
            except ValueError:
                return None
    return None


def summary_of(path: Path) -> str:
    """The first line of the docstring."""
    return (ast.get_docstring(_parsed(path)) or "").partition("\n")[0]


def topic_of(path: Path) -> str:
    """The heading under which a variant is listed."""
    return str(_constant(path, "TOPIC") or "Other")


def exclusions_of(path: Path) -> tuple[tuple[str, str], ...]:
    """The variants that this one cannot be combined with, each with the reason."""
    stated = _constant(path, "EXCLUDES")
    return tuple(stated.items()) if isinstance(stated, dict) else ()


def refuse_excluded(variants: Sequence[Variant]) -> None:
    names = {variant.name for variant in variants}
    for variant in variants:
        for other, reason in variant.excludes:
            if other in names:
                what = f"the variants {variant.name} and {other} conflict: {reason}."
                raise ModelError(Fault("", what, "use one of the two."))
