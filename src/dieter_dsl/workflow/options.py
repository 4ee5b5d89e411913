"""Everything that a user may choose about a run, as one object."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from dieter_dsl import solvers
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.table import same_name
from dieter_dsl.language import Model
from dieter_dsl.language.components import Instruction
from dieter_dsl.language.gathering import Declarations
from dieter_dsl.language.handles import Declared
from dieter_dsl.language.loading import FilePath

Progress = Callable[[str], None]
ModelSource = FilePath | Model | Declarations
VariantSource = FilePath | Declarations | Declared | Instruction | Callable[[Any], object]
DEFAULT_SOLVER = solvers.DEFAULT_SOLVER
EXPLAIN_SECONDS = 30


@dataclass(frozen=True)
class RunOptions:
    """Each field is a keyword of `solve`, which describes them, and of the studies.

    A flag of the same name in `cli/options.py` gives it to every command.
    """

    case: Any = None
    model: Any = "dieter"
    variants: Sequence[Any] = ()
    case_variants: bool = True
    tables: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    hours: int | None = None
    resolution: float | str | None = None
    start: Any = None
    periods: Any = None
    period_length: float | str | None = None
    fix: Any = None
    verify: bool = False
    refine: int = 0
    solver: str = DEFAULT_SOLVER
    options: Mapping[str, object] = field(default_factory=dict)
    time_limit: float | None = None
    explain_time: float = EXPLAIN_SECONDS
    allow_large: bool = False
    kept_periods: tuple[int, ...] = ()
    """Those that `refine` has added so far, from 0."""
    working_folder: Path = field(default_factory=Path.cwd)
    """Where relative paths were given; a notebook may leave it before the case is read again."""

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> RunOptions:
        """The options among a function's arguments, which are its `locals()` as it starts."""
        names = [f.name for f in fields(cls) if arguments.get(f.name) is not None]
        given = {name: arguments[name] for name in names}
        for name in given.keys() & {"tables", "settings", "options"}:
            given[name] = dict(given[name] or {})  # the caller may go on to change its own
        if "variants" in given:
            given["variants"] = _listed(given["variants"])
        return cls(**given)

    def with_data(
        self, model: Model, settings: Mapping[str, Any], tables: Mapping[str, Any]
    ) -> RunOptions:
        """A new override takes the place of an old one of the same thing, however it is spelled."""
        layout = Layout(model)

        def setting(name: str) -> str:
            return same_name(name, layout.settings) or name

        # A setting may stand among the tables, where an older one would still override it.
        outdated = {setting(name) for name in tables if not layout.resolve(name)}
        kept = {name: v for name, v in self.settings.items() if setting(name) not in outdated}
        return replace(
            self,
            settings=_merged(kept, settings, setting),
            tables=_merged(self.tables, tables, lambda name: layout.resolve(name) or setting(name)),
        )

    def without_sources(self) -> RunOptions:
        """What another process needs, beside a model and a case that are ready."""
        sources: Any = dict.fromkeys(("case", "model", "periods", "fix"))
        return replace(self, variants=(), tables={}, settings={}, **sources)


def _listed(variants: Any) -> tuple[Any, ...]:
    """One variant may be given without a list."""
    is_one = isinstance(variants, str | os.PathLike | Mapping | Declared)
    return tuple(variants) if isinstance(variants, Iterable) and not is_one else (variants,)


def _merged(
    old: Mapping[str, Any], new: Mapping[str, Any], meaning: Callable[[str], str]
) -> dict[str, Any]:
    replaced = set(map(meaning, new))
    return {name: value for name, value in old.items() if meaning(name) not in replaced} | dict(new)
