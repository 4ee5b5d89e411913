"""Tells declarations of one name apart. Trees hold only names, so their locations carry this."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from types import FrameType

from dieter_dsl.language.components import Component
from dieter_dsl.language.tracing import recording, user_frame
from dieter_dsl.language.tree import Location, Node


@dataclass(frozen=True)
class Site(Location):
    """Where and when something was declared."""

    serial: int = 0
    """Larger for a later declaration."""
    function: str = ""
    """The function that was running, if it is not the top of a file or a cell."""
    is_assigned: bool = True
    """Whether its name is a Python name there, and not a `name=`."""
    in_notebook: bool = False
    """Whether it was made outside `load_model`, which then sees only what it is given."""
    overwrites: bool = False
    """Whether its cell or function had just made one of this name, which no model got."""


@dataclass(frozen=True)
class Use(Location):
    """Where a formula names a component, and which declaration of it the author held."""

    of: Site = Site()


ROWS_DECLARED = "__dieter_dsl_rows__"
_serial = itertools.count(1)
_not_yet_loaded: dict[str, FrameType] = {}


def declaration_site(name: str, is_assigned: bool) -> Site:
    frame = user_frame()
    code, active = frame.f_code, recording.get()
    in_notebook = active is None
    overwrites = in_notebook and _not_yet_loaded.get(name) is frame
    if active:
        active.frames.add(frame)
    else:
        _not_yet_loaded[name] = frame
    function = "" if code.co_name.startswith(("<module", "<cell")) else code.co_qualname
    return Site(
        code.co_filename,
        frame.f_lineno,
        next(_serial),
        function,
        is_assigned,
        in_notebook,
        overwrites,
    )


def note_in_namespace(component: Component) -> None:
    """Nothing uses a row, so only this can tell that a notebook has given its name away."""
    site = site_of(component)
    acts_alone = component.noun in ("constraint", "objective") or getattr(
        component, "adds_to", None
    )
    if acts_alone and site.in_notebook and not site.function:
        user_frame().f_globals.setdefault(ROWS_DECLARED, {})[component.name] = site


def note_loading() -> None:
    """From here on, declaring a name again is a revision of a model, and loses nothing."""
    _not_yet_loaded.clear()


def use_of(component: Component) -> Use:
    frame = user_frame()
    return Use(frame.f_code.co_filename, frame.f_lineno, site_of(component))


def site_of(component: Component) -> Site:
    """A stored model has none, and gets a blank one."""
    return component.at if isinstance(component.at, Site) else Site()


def held_at(node: Node) -> Site:
    return node.at.of if isinstance(node.at, Use) else Site()
