"""A model as plain data, so that a result can carry it and be opened without running any code.

The names of the node and component classes, and of their fields, are part of the result format.
"""

from __future__ import annotations

import hashlib
import json
import math
from dataclasses import fields, is_dataclass
from functools import lru_cache
from typing import Any

from dieter_dsl.language import components, tree
from dieter_dsl.language.model import Model
from dieter_dsl.language.validation import validate

_CLASSES = {
    name: value
    for module in (tree, components)
    for name, value in vars(module).items()
    if isinstance(value, type) and is_dataclass(value)
}


def _encode(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [_encode(item) for item in value]
    if isinstance(value, float) and math.isinf(value):
        return {"type": "float", "text": str(value)}
    if isinstance(value, tree.Location):
        return None
    if not is_dataclass(value):
        return value
    chosen = (f.name for f in fields(value) if getattr(value, f.name) != f.default)
    encoded = {name: _encode(getattr(value, name)) for name in chosen}
    return {"type": type(value).__name__} | {k: v for k, v in encoded.items() if v is not None}


def _decode(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item) for item in value)
    if not isinstance(value, dict):
        return value
    if value["type"] == "float":
        return float(value["text"])
    kind = _CLASSES[value["type"]]
    given = {name: _decode(item) for name, item in value.items() if name != "type"}
    return kind(**given, **({"at": tree.Location()} if kind is components.Drop else {}))


def to_plain(model: Model) -> dict[str, Any]:
    return {
        "heading": _encode(model.heading),
        "sections": _encode(model.sections),
        "components": _encode(list(model.components.values())),
        "variants": _encode(model.variants),
        "base": to_plain(model.base) if model.base else None,
    } | ({"unindexed": _encode([*model.unindexed.components.values()])} if model.unindexed else {})


def from_plain(plain: dict[str, Any]) -> Model:
    declared = {component.name: component for component in _decode(plain["components"])}
    written = plain.get("unindexed")
    return Model(
        heading=_decode(plain["heading"]),
        sections=_decode(plain["sections"]),
        components=declared,
        signatures=validate(declared),
        variants=_decode(plain["variants"]),
        base=from_plain(plain["base"]) if plain["base"] else None,
        unindexed=written and from_plain(plain | {"components": written, "unindexed": None}),
    )


@lru_cache(maxsize=8)  # a study asks for each of its runs
def model_hash(model: Model) -> str:
    """Changes with any declaration, but not with comments or the layout of the code."""
    text = json.dumps(_encode(list(model.components.values())), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
