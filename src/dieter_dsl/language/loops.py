"""Runs `term for i in Set` once, on symbolic indices, and notes what it loops over."""

from __future__ import annotations

import itertools
import re
import sys
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from types import FrameType, GeneratorType
from typing import Any

from dieter_dsl.errors import ModelError
from dieter_dsl.language import tree
from dieter_dsl.language.chains import shallow
from dieter_dsl.language.index_names import free_name, hides_an_index, keeping_free, names_in
from dieter_dsl.language.symbols import Known, Symbol, flatten, known_of, node_of
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tracing import here, holding, inside_formula, mistake
from dieter_dsl.language.tree import Node

UNNAMED = "_"
_serial = itertools.count(1)
_SET_ITERATOR = type(iter(set[object]()))
_iterators_seen: deque[object] = deque(maxlen=256)


def not_in_a_sum(over: Node) -> ModelError:
    name = text_of(over)
    function = "Product" if re.search(r"prod\(|reduce\(|\*=", here().source) else "Sum"
    return mistake(
        f"{name} has no members while the model is declared, so Python's `sum`, lists and "
        "`for` statements cannot run over it.",
        f"write {function}(term for ... in {name}), with a capital and no square brackets.",
    )


class Loop:
    """The iterator of a set: it yields one tuple of fresh indices."""

    def __init__(self, over: Node, arity: int, known: Known) -> None:
        self.over, self.known, self.at = over, known, here()
        self.symbols = tuple(
            Symbol(tree.Index(f"__{next(_serial)}"), is_member=True) for _ in range(arity)
        )
        self.started = self.reached_a_term = False

    def __iter__(self) -> Loop:
        return self

    def __next__(self) -> Symbol | tuple[Symbol, ...]:
        run = _running.get()
        if run is None or sys._getframe(1) is not run.frame:
            raise not_in_a_sum(self.over)
        if not self.started:
            self.started = True
            run.loops.append(self)
            return self.symbols if len(self.symbols) > 1 else self.symbols[0]
        if not self.reached_a_term:  # an inlined list comprehension shares the generator's frame
            raise not_in_a_sum(self.over)
        run.loops.remove(self)
        raise StopIteration


@dataclass
class _Run:
    frame: FrameType
    loops: list[Loop] = field(default_factory=list)


_running: ContextVar[_Run | None] = ContextVar("running", default=None)


@dataclass(frozen=True)
class Yielded:
    """What a generator yielded, and the loops around it."""

    elements: tuple[Node, ...]
    binders: tuple[tree.Binder, ...]
    condition: Node | None
    known: Known


def trace(generator: Any, caller: str) -> list[Yielded]:
    """One term, or several if the generator also loops over something of Python's."""
    if not isinstance(generator, GeneratorType):
        raise mistake(f"{caller} takes a generator.", f"write {caller}(term for i in Set).")
    if generator.gi_frame is None:
        raise _used_up()
    _iterators_seen.append(generator)
    run = _Run(generator.gi_frame)
    sources = list(generator.gi_frame.f_locals.values())
    with holding(_running, run), holding(inside_formula, True):
        terms = [_term(value, run) for value in _values(generator)]
    refuse_if_used_up(sources, is_empty=not terms)
    if any(isinstance(source, _SET_ITERATOR) for source in sources):  # its order varies by process
        terms.sort(key=lambda term: [text_of(element) for element in term.elements])
    return terms


def refuse_if_used_up(sources: Iterable[object], is_empty: bool) -> None:
    """Python's iterators give nothing the second time, and do not say so."""
    for source in sources:
        if isinstance(source, Iterator) and not isinstance(source, Loop):
            if is_empty and any(source is seen for seen in _iterators_seen):
                raise _used_up()
            _iterators_seen.append(source)


def _used_up() -> ModelError:
    return mistake(
        "this generator or iterator has been used already, and Python gives nothing a second time.",
        "name the sum, as in total = Sum(...), and use that twice; or write the loop out again.",
    )


def _values(generator: Generator[Any, None, None]) -> Generator[Any, None, None]:
    try:
        yield from generator
    except ValueError as error:
        last = error.__traceback__
        while last and last.tb_next:
            last = last.tb_next
        if last is None or "values to unpack" not in str(error):
            raise
        at = tree.Location(last.tb_frame.f_code.co_filename, last.tb_lineno)
        fix = "write one name for each open place of the set."
        raise ModelError(
            at.fault(f"this loop has the wrong number of names: {error}.", fix)
        ) from None


def _term(value: Any, run: _Run) -> Yielded:
    elements = [shallow(node_of(item)) for item in flatten(value)]
    binders = [tree.Binder(tuple(map(str, o.symbols)), o.over, at=o.at) for o in run.loops]
    for loop in run.loops:
        loop.reached_a_term = True
    if run.loops:
        wanted = _index_names(run)
        elements = [keeping_free(wanted.values(), element) for element in elements]
        binders = [replace(b, over=keeping_free(wanted.values(), b.over)) for b in binders]
        taken, names = names_in([*elements, *binders]), {}
        for fresh, name in wanted.items():
            names[fresh] = free_name(name, taken)
            taken.add(names[fresh])
        elements = [tree.rename_indices(element, names) for element in elements]
        binders = [tree.rename_indices(binder, names) for binder in binders]
    elements[-1], condition = split_condition(elements[-1])
    known = known_of(*flatten(value), *run.loops)
    return Yielded(tuple(elements), tuple(binders), condition, known)


def _index_names(run: _Run) -> dict[str, str]:
    """The names that the suspended generator has given to its indices."""
    held: dict[int, tuple[str, str]] = {}
    for name, value in run.frame.f_locals.items():
        if isinstance(value, tuple) and name.isidentifier():
            held |= {id(item): (name, str(place)) for place, item in enumerate(value, 1)}
        else:
            held[id(value)] = name, ""
    names = {}
    for loop, symbol in [(own, symbol) for own in run.loops for symbol in own.symbols]:
        if id(symbol) not in held and (UNNAMED, "") not in held.values():
            what = f"an index over {text_of(loop.over)} has its name taken by a later one."
            fix = "give each index its own name; to match two, slice: Set[n, :]."
            raise ModelError(loop.at.fault(what, fix))
        name, place = held.get(id(symbol), (UNNAMED, ""))
        if name != UNNAMED and hides_an_index(run.frame.f_code, name):
            what = (
                f"the loop over {text_of(loop.over)} reuses the name of the outer index {name}, "
                f"so it would run over every {name}, not just this one."
            )
            fix = f"to keep the outer {name}, slice the set, as in Set[{name}, :]; "
            raise ModelError(loop.at.fault(what, fix + "otherwise give this index another name."))
        names[str(symbol)] = f"{UNNAMED}1" if name == UNNAMED else name + place
    return names


def split_condition(node: Node) -> tuple[Node, Node | None]:
    """`body.where(a).where(b)` as the body and `a & b`."""
    if not isinstance(node, tree.Where):
        return node, None
    body, earlier = split_condition(node.body)
    return body, both(earlier, node.condition)


def both(first: Node | None, second: Node | None) -> Node | None:
    if first is None or second is None:
        return first or second
    return tree.Logic("&", first, second, at=second.at)
