"""Finds the models, variants and cases that come with the package."""

from __future__ import annotations

import ast
import re
from pathlib import Path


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


def declared_by_variant(name: str) -> str:
    """A remedy for a missing name, if a shipped variant declares it."""
    for variant, path in shipped_variants().items():
        files = sorted(path.glob("*.py")) if path.is_dir() else [path]
        for node in (node for file in files for node in ast.parse(file.read_bytes()).body):
            text = ast.unparse(node)
            if re.search(rf"^(def {name}\(|{name} = )", text, re.M) and "replace=True" not in text:
                return f"the shipped variant {variant} declares it; give that variant too."
    return ""
