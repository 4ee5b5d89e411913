"""What a model is made of, as plain immutable records."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import ClassVar

from dieter_dsl.language.tree import Location, Named, Node, Ref, walk


@dataclass(frozen=True, kw_only=True)
class Component:
    """Its trees use `indices`, which run over the product of the sets in `domain`."""

    noun: ClassVar[str]

    name: str
    indices: tuple[str, ...] = ()
    domain: tuple[Node, ...] = ()
    doc: str = ""
    tex: str | None = None
    section: str = field(default="", compare=False)
    at: Location = field(default=Location(), compare=False)
    replaces: bool = field(default=False, compare=False)
    variant: str = field(default="", compare=False)
    """The variant that added or replaced it."""
    added: tuple[str, ...] = ()
    """The sets of the indices that `add_index` has put in front of its own."""
    original_of: str | None = None
    """The component of which it is the `original`."""

    def uses(self) -> dict[str, Location]:
        """The other components that it names, each with the first place that does."""
        found: dict[str, Location] = {}
        for node in walk(self):
            if isinstance(node, Ref | Named) and node.name != self.name:
                found.setdefault(node.name, node.at if node.at.file else self.at)
        return found


@dataclass(frozen=True, kw_only=True)
class SetDef(Component):
    noun = "set"


@dataclass(frozen=True, kw_only=True)
class BaseSetDef(SetDef):
    """Single labels: `members` if written out, else those in column `key` of `table`."""

    table: str
    key: str
    members: tuple[str, ...] | None = None
    ordered: bool = False
    step: Ref | None = None
    """The setting that holds the length of a step, in hours."""
    year: str | None = None
    """The setting that holds the length of a year. Timestamps over whole years give it."""
    size: Ref | None = None
    """The setting n, for the members 1 to n. Until a case is read, `members` is then empty."""
    optional: bool = False


@dataclass(frozen=True, kw_only=True)
class RelationDef(SetDef):
    """Some tuples of its domain: the rows of `table`."""

    table: str
    keys: tuple[str, ...] | None = None
    optional: bool = False


@dataclass(frozen=True, kw_only=True)
class DerivedSetDef(SetDef):
    definition: Node


@dataclass(frozen=True, kw_only=True)
class Quantity(Component):
    unit: str | None = None
    unit_on: tuple[tuple[str, str], ...] = ()
    """(set, unit) for each subset of the domain on which the unit is another."""
    tex_on: tuple[tuple[str, str], ...] = ()
    """(set, symbol) for each subset of the domain on which it is written another way."""
    role: str | None = None
    """What it is to a run, such as "weight", "capacity" or "level"."""


@dataclass(frozen=True, kw_only=True)
class InputDef(Quantity):
    """A parameter that the data gives. Without indices it is a setting."""

    noun = "parameter"

    default: Node | None = None
    kind: str = "number"
    """One of "number", "integer", "flag", "word" (one of `words`) and "member" (of `values`)."""
    words: tuple[str, ...] = ()
    values: Node | None = None
    within: tuple[float | None, float | None] = (None, None)
    table: str | None = None
    keys: tuple[str, ...] | None = None
    """The headings of its key columns, but for those of added indices."""
    column: str
    merge: str | None = None
    """How steps combine at a coarser resolution: "sum", "mean", "min" or "max"."""
    sparse: bool = False
    """Whether a series may leave out steps."""


@dataclass(frozen=True, kw_only=True)
class VariableDef(Quantity):
    noun = "variable"

    lower: Node | None = None
    upper: Node | None = None
    integer: bool = False


@dataclass(frozen=True, kw_only=True)
class Formula(Quantity):
    """A name for `body`. It is worked out only at the indices where it is used."""

    body: Node
    check_units: bool = True


@dataclass(frozen=True, kw_only=True)
class DerivedDef(Formula):
    noun = "parameter"

    tabulated: bool = False
    """Whether each value is kept, and not worked out again at each use."""


@dataclass(frozen=True, kw_only=True)
class ExpressionDef(Formula):
    noun = "expression"

    adds_to: str | None = None


@dataclass(frozen=True, kw_only=True)
class ObjectiveDef(Formula):
    noun = "objective"

    maximize: bool = False
    implied: bool = False
    """Whether it is the 0 that stands in for the objective of a model that has none."""


@dataclass(frozen=True, kw_only=True)
class ReportDef(Formula):
    """A figure worked out from the solution. It need not be linear."""

    noun = "report"

    headline: bool = False


@dataclass(frozen=True, kw_only=True)
class CarryDef(ReportDef):
    """A report of a variable, whose values a pathway adds to `into` in later years."""

    into: Node
    lifetime: Node
    cost: Node | None = None
    """The yearly cost of one unit, if not the variable's coefficient in the objective."""
    tolerance: float = 0

    @property
    def variable(self) -> str:
        """The name of what is carried."""
        assert isinstance(self.body, Ref)
        return self.body.name


@dataclass(frozen=True, kw_only=True)
class ConstraintDef(Component):
    noun = "constraint"

    body: Node
    condition: Node | None = None
    check_units: bool = True


@dataclass(frozen=True, kw_only=True)
class CheckDef(Component):
    """A condition on the data. `doc` is the message, and its second paragraph the remedy."""

    noun = "check"

    body: Node
    condition: Node | None = None
    warn: bool = False
    guards: str | None = None
    """If set, the check is run only where the model uses this component, and names each use."""


@dataclass(frozen=True)
class Drop:
    """A variant's removal of components."""

    names: tuple[str, ...]
    at: Location


@dataclass(frozen=True)
class AddedIndex:
    """A variant's `add_index`."""

    over: str
    targets: tuple[str, ...]
    weight: str | None = None
    variant: str = ""
    at: Location = field(default=Location(), compare=False)


Instruction = Drop | AddedIndex
"""What a variant holds beside its components."""


@dataclass(frozen=True)
class Section:
    """A model file, with the title and the text of its docstring."""

    name: str
    title: str = ""
    doc: str = ""
    optional: bool | tuple[str, ...] = False
    """Whether its components give way to variants, or the names of those that do."""
    shortfall: str = ""
    """Of a whole model: the variant under which demand may go unmet."""


@dataclass(frozen=True)
class Variant:
    section: Section
    changes: tuple[Component | Instruction, ...]
    excludes: tuple[tuple[str, str], ...] = ()
    """The variants that it cannot be combined with, each with the reason."""

    @property
    def name(self) -> str:
        return self.section.name


@dataclass(frozen=True)
class Dimension:
    """What an index runs over, and the heading of its column in tables.

    Its members come from the base sets in `sets`: several after a union. The words of a
    parameter count as a base set with that parameter's name.
    """

    sets: frozenset[str]
    key: str

    def __str__(self) -> str:
        return " or ".join(sorted(self.sets))
