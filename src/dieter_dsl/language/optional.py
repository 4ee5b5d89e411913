"""What a file with `OPTIONAL = True` declares gives way to variants.

So a model can gain reports without breaking the variants that were written before.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from dieter_dsl.language.components import Component, Section
from dieter_dsl.language.validation import invalid_among


def optional_names(sections: Iterable[Section], components: Mapping[str, Component]) -> set[str]:
    optional = {section.name for section in sections if section.optional}
    return {name for name, c in components.items() if c.section in optional and not c.variant}


def without_namesakes(
    sections: Iterable[Section], components: Mapping[str, Component], taken: Collection[str]
) -> dict[str, Component]:
    """Leaves out the optional components whose names are taken, and those that use them."""
    optional = optional_names(sections, components)
    gone = optional.intersection(taken)
    while gone and (users := {n for n in optional - gone if gone & components[n].uses().keys()}):
        gone |= users
    return {name: c for name, c in components.items() if name not in gone}


def without_misfits(
    sections: Iterable[Section], components: Mapping[str, Component]
) -> dict[str, Component]:
    """Leaves out the optional components that use what is gone, or has another shape now."""
    optional = optional_names(sections, components)
    # One that a variant builds on stays, so that its fault is told.
    users = [c for c in components.values() if c.variant]
    while users:
        needed = optional.intersection(users.pop().uses())
        optional -= needed
        users += (components[name] for name in needed)
    misfits = invalid_among(optional, components)
    return {name: c for name, c in components.items() if name not in misfits}
