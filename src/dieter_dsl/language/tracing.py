"""What the language learns from the running interpreter: lines, names and open sums."""

from __future__ import annotations

import dis
import functools
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import CodeType, FrameType
from typing import Any, TypeVar

from dieter_dsl import display
from dieter_dsl.errors import ModelError
from dieter_dsl.language.components import Component, Instruction
from dieter_dsl.language.tree import Location

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_OWN_FILES = (os.path.join(_PACKAGE, "language", ""), os.path.join(_PACKAGE, "base.py"))
Held = TypeVar("Held")


@dataclass
class Recording:
    """The declarations of the files being loaded, and what a variant among them builds on."""

    base: dict[str, Component] | None = None
    declared: list[Component | Instruction] = field(default_factory=list)
    frames: set[FrameType] = field(default_factory=set)
    """Those that declared something. They keep their local names after they have returned."""


recording: ContextVar[Recording | None] = ContextVar("recording", default=None)
inside_formula: ContextVar[bool] = ContextVar("inside_formula", default=False)


@contextmanager
def holding(variable: ContextVar[Held], value: Held) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def record(declaration: Component | Instruction) -> None:
    if active := recording.get():
        active.declared.append(declaration)


def is_in_variant() -> bool:
    active = recording.get()
    return active is not None and active.base is not None


def notebook() -> Any:
    return display.typesetter()


def user_frame() -> FrameType:
    frame = sys._getframe(1)
    while frame.f_back and frame.f_code.co_filename.startswith(_OWN_FILES):
        frame = frame.f_back
    return frame


def here() -> Location:
    frame = user_frame()
    return Location(frame.f_code.co_filename, frame.f_lineno)


def mistake(what: str, fix: str = "") -> ModelError:
    """An error at the line of the model file that is running."""
    # A loop's indices are only numbered until its term is whole.
    what, fix = (re.sub(r"\b__\d+\b", "…", text) for text in (what, fix))
    return ModelError(here().fault(what, fix))


@functools.lru_cache(maxsize=64)
def _instructions(code: CodeType) -> list[dis.Instruction]:
    return [i for i in dis.get_instructions(code) if i.opname not in ("EXTENDED_ARG", "PRECALL")]


def running_operation(frame: FrameType) -> str:
    return dis.opname[frame.f_code.co_code[frame.f_lasti]]


def assigned_name() -> str | None:
    """`G` while the right side of `G = ...` is being made, so that a name is written once."""
    frame = user_frame()
    following = next((i for i in _instructions(frame.f_code) if i.offset > frame.f_lasti), None)
    stores = ("STORE_NAME", "STORE_GLOBAL", "STORE_DEREF", "STORE_FAST", "STORE_FAST_LOAD_FAST")
    if following is None or following.opname not in stores or inside_formula.get():
        return None
    name: str = following.argval[0] if isinstance(following.argval, tuple) else following.argval
    return name
