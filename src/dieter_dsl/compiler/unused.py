"""Warns of what a case gives that reaches no row, bound, cost or report."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.program import Block
from dieter_dsl.compiler.reach import Reach, Reads, outcomes
from dieter_dsl.compiler.tuples import Array, Tuples
from dieter_dsl.data.case import Entry
from dieter_dsl.data.table import cell_place, listed
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language import components as parts

_NO_EFFECT = "no effect on any row, bound, cost or report"
_MOST_FOR_A_VARIANT = 3


def unused_data(evaluator: Evaluator, rows: Mapping[str, tuple[Block, Array]]) -> list[Fault]:
    """`rows` has each constraint's block, and which of its cells have a finite limit."""
    model, case, reads = evaluator.model, evaluator.case, Reads(evaluator.model)
    used = {name for c in outcomes(model) for name in reads.of(c)}
    entries = [entry for entry in case.entries if entry.name in model]
    search = _Search(evaluator.apart(), [e for e in entries if e.name in used])
    try:
        for is_sample in True, False:  # a sample finds nearly everything, at little cost
            reach = Reach(search.evaluator, reads, search.sought, search.mark, is_sample)
            reach.search(rows)
            if not reach.has_left_out:
                break
    except DataError:  # a report is too large to look through, so it may use anything
        search.open.clear()
    never_read = [e for e in entries if e.kind != "table" and e.name not in used]
    unreached = [wanted for same in search.open.values() for wanted in same]
    return list(_Warnings(evaluator, reads, entries).of(never_read, unreached))


@dataclass
class _Wanted:
    """An entry, and the rows of its parameter's values that have not been reached."""

    entry: Entry
    rows: Array
    needs_each: bool
    """Each time series counts by itself, as a column of a wide table does."""
    is_part: bool = False
    """Whether the entry has other rows too."""


class _Search:
    def __init__(self, evaluator: Evaluator, entries: list[Entry]) -> None:
        self.evaluator = evaluator
        self.open: dict[str, list[_Wanted]] = defaultdict(list)
        for wanted in map(self._wanted, entries):
            if wanted.rows.any():
                self.open[wanted.entry.name] += self._by_kind(wanted)
        self.sought = set(self.open)

    def _wanted(self, entry: Entry) -> _Wanted:
        model, case = self.evaluator.model, self.evaluator.case
        parameter, values = model.components[entry.name], case.parameters[entry.name]
        assert isinstance(parameter, parts.InputDef)
        if entry.kind == "default":
            return _Wanted(entry, np.ones(1, bool), needs_each=False)
        numbers = values.numbers if values.is_series else values.numbers[:, None]
        counts = np.isfinite(numbers)
        if entry.keys is not None and values.keys.shape[1]:
            own = Tuples.distinct(list(entry.keys.T[: values.keys.shape[1]]))
            counts &= own.find(list(values.keys.T[:, :, None])) >= 0
        axes = model.dimensions(entry.name)[-1].sets if values.is_series else ()
        is_timed = any(getattr(model.components[axis], "step", None) for axis in axes)
        needs_each = is_timed and entry.kind == "column"
        if parameter.kind not in ("word", "member"):
            # Cells that only repeat the default, or 0 where there is none, may be mere filling.
            filling = getattr(case.default_of(parameter), "value", 0)
            telling = counts & (numbers != filling)
            counts = telling if telling.any() or needs_each or filling == 0 else counts
        return _Wanted(entry, np.asarray(counts.any(axis=1)), needs_each)

    def _by_kind(self, wanted: _Wanted) -> list[_Wanted]:
        """Over a union, the values for each of its sets count by themselves, as their tables do."""
        name, ranges = wanted.entry.name, self.evaluator.labels.ranges
        found = [wanted]
        if wanted.entry.kind == "default" or wanted.needs_each:
            return found
        columns = self.evaluator.case.parameters[name].keys.T
        for codes, dimension in zip(columns, self.evaluator.model.dimensions(name), strict=False):
            if len(dimension.sets) > 1:
                masks = [np.isin(codes, ranges[base]) for base in sorted(dimension.sets)]
                rows = [whole.rows & mask for whole in found for mask in masks]
                found = [replace(wanted, rows=own, is_part=True) for own in rows if own.any()]
        return found if len(found) > 1 else [wanted]

    def mark(self, name: str, codes: list[Array] | None) -> None:
        given = self.evaluator.given
        still_open = []
        for wanted in self.open[name] if codes is not None else ():
            assert codes is not None
            if wanted.entry.kind == "default":
                is_met = bool(np.isnan(given.in_tables(name, codes)).any())
            else:
                rows = given.rows(name, codes)
                rows = rows[rows >= 0]
                is_met = bool(wanted.rows[rows].any()) and not wanted.needs_each
                wanted.rows[rows] = False
            if wanted.rows.any() and not is_met:
                still_open.append(wanted)
        self.open[name] = still_open
        if not still_open:
            self.sought.discard(name)


class _Warnings:
    def __init__(self, evaluator: Evaluator, reads: Reads, entries: list[Entry]) -> None:
        self.evaluator, self.model, self.reads = evaluator, evaluator.model, reads
        self.entries = entries

    def of(self, never_read: list[Entry], unreached: list[_Wanted]) -> Iterator[Fault]:
        """One for each setting, each table, and each table's columns with the same cause."""
        tables = self._unused_tables(never_read)
        for place in tables:
            what = f"this table has {_NO_EFFECT}: {self._cause(None)}."
            yield Fault(place, what, "remove it, or choose the variant that uses it.")
        alike = defaultdict(list)
        for entry in never_read:
            if entry.place not in tables:
                alike[entry.place, self._cause(entry.name)].append(entry)
        for (_, cause), entries in alike.items():
            names, verb = listed(map(self._name, entries)), "have" if entries[1:] else "has"
            where = entries[0].place if entries[1:] else self._place(entries[0])
            fix = "leave it out, or choose the variant that uses it."
            yield Fault(where, f"{names} {verb} {_NO_EFFECT}: {cause}.", fix)
        by_variant = defaultdict(list)
        for wanted in unreached:
            by_variant[self.model.components[wanted.entry.name].variant].append(wanted)
        for variant, group in by_variant.items():
            if variant and len(group) > _MOST_FOR_A_VARIANT:
                yield self._idle(variant, [wanted.entry for wanted in group])
            else:
                yield from map(self._unreached, group)

    def _idle(self, variant: str, entries: list[Entry]) -> Fault:
        """One setting at 0 can switch off all that a variant reads."""
        names = listed(dict.fromkeys(map(self._name, entries)), 20)
        what = f"with this data, {names} of the variant {variant} have {_NO_EFFECT}."
        fix = "nothing, if that is meant; else see whether one of its settings is 0."
        return Fault(listed(dict.fromkeys(entry.place for entry in entries)), what, fix)

    def _unused_tables(self, never_read: list[Entry]) -> list[str]:
        """Those that list only sets that nothing needs, and have no column that is read."""
        read = {e.place for e in self.entries if e.kind != "table" and e not in never_read}
        sets = [e for e in self.entries if e.kind == "table" and e.place not in read]
        pending = [c.name for c in outcomes(self.model)]
        needed = set(pending)
        while pending and any(e.name not in needed for e in sets):
            new = self.model.components[pending.pop(0)].uses().keys() - needed
            needed |= new
            pending += new
        read = {entry.place for entry in sets if entry.name in needed}
        return list(dict.fromkeys(entry.place for entry in sets if entry.place not in read))

    def _model(self) -> str:
        variants = listed(variant.name for variant in self.model.variants)
        return f"the model with {variants}" if variants else "the model"

    def _cause(self, name: str | None) -> str:
        checks = [c.name for c in self.model.all(parts.CheckDef) if name in self.reads.of(c)]
        if checks:
            return f"{self._model()} reads it only to check it, in {listed(checks, 3)}"
        return f"{self._model()} does not use it"

    def _name(self, entry: Entry) -> str:
        column = getattr(self.model.components[entry.name], "column", entry.name)
        return f"the default of {column}" if entry.kind == "default" else column

    def _place(self, entry: Entry) -> str:
        is_column = (
            entry.kind == "column" and not self.evaluator.case.parameters[entry.name].is_series
        )
        return cell_place(entry.place, None, self._name(entry)) if is_column else entry.place

    def _unreached(self, wanted: _Wanted) -> Fault:
        entry, subject = wanted.entry, self._name(wanted.entry)
        keys = self.evaluator.case.parameters[entry.name].keys
        if (wanted.needs_each or wanted.is_part) and keys.shape[1]:
            labels = self.evaluator.faults.label
            subject += " of " + listed(("/".join(map(labels, k)) for k in keys[wanted.rows]), 4)
        if entry.kind == "change":
            subject = f"this change of {subject}"
        users = [c.name for c in self.model.components.values() if entry.name in c.uses()]
        what = (
            f"{subject} has {_NO_EFFECT}: with this data, wherever {self._model()} uses it, "
            "there is no term, or it is multiplied by 0."
        )
        if entry.kind == "default":
            what = f"{subject} has {_NO_EFFECT}: no cell that counts is empty."
        fix = f"nothing, if that is meant; else see what switches it off in {listed(users, 3)}."
        return Fault(self._place(entry), what, fix)
