"""Reads the base sets, and turns labels into their codes."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from dieter_dsl.data.calendar import Spacing, skips_leap_day, spacing_of
from dieter_dsl.data.case import Codes, Members
from dieter_dsl.data.cells import Mask, Places, labels_of, uncalculated
from dieter_dsl.data.columns import Columns
from dieter_dsl.data.layout import Key, Layout
from dieter_dsl.data.order import read_steps, runs
from dieter_dsl.data.table import Findings, Table
from dieter_dsl.errors import Fault, nearest, suggest
from dieter_dsl.language.components import BaseSetDef, InputDef

UNKNOWN = -1
_SURELY_MEANT, _PERHAPS_MEANT = 0.7, 0.4
_MOST_GUESSES = 20


class Coder:
    """Knows every label. A wrong one is reported, and then read as the one that was surely meant,
    so that a slip gives one error and not another for each thing that hangs on it."""

    def __init__(self, layout: Layout, homes: Mapping[str, Columns], findings: Findings) -> None:
        self.layout, self.homes, self.findings = layout, homes, findings
        self.spacing: dict[str, Spacing] = {}
        """For each set of time steps whose labels are numbers or timestamps."""
        self.out_of_step: dict[str, Places] = {}
        """The places of the steps that were reported for following a gap."""
        self._labels: dict[tuple[Table, int, bool], pl.Series] = {}
        words = {c.name: c.words for c in layout.model.all(InputDef) if c.words}
        lists = {name: pl.Series(sorted(listed), dtype=pl.String) for name, listed in words.items()}
        lists |= {name: self._read_set(c) for name, c in layout.base_sets.items()}
        # The steps come last, so that cutting or merging them changes no other code.
        names = sorted(lists, key=lambda name: (layout.base_sets.get(name) is layout.axis, name))
        ends = list(itertools.accumulate((len(lists[name]) for name in names), initial=0))
        self.members = Members(
            pl.concat([pl.Series(dtype=pl.String), *(lists[name] for name in names)]).rechunk(),
            {name: range(ends[i], ends[i + 1]) for i, name in enumerate(names)},
        )
        self._codes: dict[tuple[str, ...], dict[str, int]] = {}

    def labels_in(self, name: str) -> pl.Series:
        codes = self.members.ranges[name]
        return self.members.labels[codes.start : codes.stop]

    def spell(self, codes: Sequence[int] | Codes) -> str:
        return "/".join(self.members.labels[int(code)] for code in codes)

    def labels(self, table: Table, column: int, sets: Sequence[str]) -> pl.Series:
        """The labels in a column, with time steps in their one spelling."""
        timed = any(getattr(self.layout.base_sets.get(name), "step", None) for name in sets)
        if (table, column, timed) not in self._labels:
            labels = labels_of(table.columns[column])
            if table.uncalculated:
                self.findings.each(
                    labels.is_in(list(table.uncalculated)).arg_true().to_list(),
                    lambda row: uncalculated(table.where(row, column), labels[row]),
                )
            if timed and not table.columns[column].dtype.is_integer():
                distinct = labels.drop_nulls().unique(maintain_order=True)
                spelt = read_steps(distinct, table.decimal).labels
                labels = labels if spelt.equals(distinct) else labels.replace(distinct, spelt)
            self._labels[table, column, timed] = labels
        return self._labels[table, column, timed]

    # Base sets

    def _read_set(self, c: BaseSetDef) -> pl.Series:
        home = self.homes.get(c.name)
        if c.members is not None or home is None or c.key not in home.known:
            listed = pl.Series(c.members or (), dtype=pl.String)
            return listed if c.ordered else listed.sort()
        table, column = home.table, home.known[c.key]
        cells = self.labels(table, column, [c.name])
        labels = cells.drop_nulls().unique(maintain_order=True)
        if c.ordered:
            return self._in_order(c, labels, cells, table, column)
        looks = labels.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s|\.$", "")
        if looks.is_duplicated().any():
            first, second = labels.filter(looks == looks.filter(looks.is_duplicated())[0])[:2]
            self.findings.warn(
                table.where(cells.index_of(second), column),
                f"{second!r} and {first!r} are two different members of {c.name}.",
                "if they are one, spell them alike.",
            )
        return labels.sort()

    def _in_order(
        self, c: BaseSetDef, labels: pl.Series, cells: pl.Series, table: Table, column: int
    ) -> pl.Series:
        steps = read_steps(labels, "." if c.step else table.decimal)
        odd = np.isnan(steps.places)
        if not c.step:
            return labels if odd.any() else labels.gather(np.argsort(steps.places, kind="stable"))
        self.findings.each(
            np.flatnonzero(odd),
            lambda i: Fault(
                table.where(cells.index_of(labels[i]), column),
                f"{labels[i]!r} is not a {steps.kind}, as the other steps are.",
                "correct it, or remove the row if it is a total or a note.",
            ),
        )
        order = np.argsort(steps.places, kind="stable")[: len(labels) - odd.sum()]
        labels, places = labels.gather(order), steps.places[order]
        gaps = np.diff(places).round(6)
        if len(gaps) and steps.kind != "text":
            if steps.kind == "time":
                gaps[skips_leap_day(places, in_utc=labels[0].endswith("Z"))] -= 24
            sizes, counts = np.unique(gaps, return_counts=True)
            usual = sizes[counts.argmax()]
            unit = " h" if steps.kind == "time" else ""
            uneven = np.flatnonzero(~np.isclose(gaps, usual, rtol=0.02) & ~odd.any())
            self.out_of_step[c.name] = uneven + 1
            self.findings.each(
                uneven,
                lambda i: Fault(
                    table.where(cells.index_of(labels[i + 1]), column),
                    f"{c.key} goes from {labels[i]} to {labels[i + 1]}, though the other steps are "
                    f"{usual:g}{unit} apart.",
                    "add the missing rows, or number the steps 1, 2, 3, ..."
                    + (" Times must not shift for daylight saving." if unit else ""),
                ),
            )
            self.spacing[c.name] = spacing_of(places, usual, are_times=steps.kind == "time")
        elif len(gaps) and re.search(r"\d", labels[0]):
            self.findings.warn(
                table.where(0, column),
                f"steps such as {labels[0]!r} are neither numbers nor times that can be read, so "
                "their order is that of the rows, and they do not give the length of a step.",
                "number them, or write them like 2030-01-31 13:00.",
            )
        return labels

    # Codes

    def codes_of(self, sets: tuple[str, ...]) -> dict[str, int]:
        """The code of each label; UNKNOWN for one that is in several of the sets."""
        if sets not in self._codes:
            codes = self._codes[sets] = {}
            for name in sets:
                own = dict(zip(self.labels_in(name), self.members.ranges[name], strict=True))
                codes |= own | dict.fromkeys(own.keys() & codes.keys(), UNKNOWN)
        return self._codes[sets]

    def code(self, label: str, sets: tuple[str, ...], *, any_case: bool = False) -> int:
        """Words that the model lists may be in any letter case."""
        codes = self.codes_of(sets)
        if label not in codes and (any_case or not any(name in self.homes for name in sets)):
            alike = [code for known, code in codes.items() if known.casefold() == label.casefold()]
            return alike[0] if len(alike) == 1 else UNKNOWN
        return codes.get(label, UNKNOWN)

    def guess(self, label: str, sets: tuple[str, ...]) -> int:
        codes = self.codes_of(sets)
        return codes.get(nearest(label, codes, _SURELY_MEANT) or "", UNKNOWN)

    def unknown(self, where: str, label: str, sets: tuple[str, ...]) -> Fault:
        codes = self.codes_of(sets)
        if label in codes:
            what = f"{label!r} is in more than one of {', '.join(sets)}."
            return Fault(where, what, "rename one of them, or give the value in its own table.")
        places = [self.homes[name].table.place for name in sets if name in self.homes]
        if all(name in self.layout.readable for name in sets) and not places:
            places = [base.table for name in sets if (base := self.layout.base_sets.get(name))]
        if not places and sets[0] not in self.layout.base_sets:
            return Fault(where, f"{label!r} is no {sets[0]}.", suggest(label, codes))
        close = nearest(label, codes, _PERHAPS_MEANT)
        fix = f"did you mean {close!r}?" if close else suggest(label, codes)
        fix += f" Or add it to {' or '.join(places)}." if places else ""
        return Fault(where, f"{label!r} is not in {' or '.join(sets)}.", fix)

    def _exact_codes(self, labels: pl.Series, sets: tuple[str, ...]) -> Codes:
        """The quick way, which knows only the labels of a single set."""
        if len(sets) != 1:
            return np.full(len(labels), UNKNOWN, np.int32)
        places = labels.cast(pl.Enum(self.labels_in(sets[0])), strict=False).to_physical()
        codes = places.cast(pl.Int32) + self.members.ranges[sets[0]].start
        return codes.fill_null(UNKNOWN).to_numpy(writable=True)

    def encode(self, table: Table, column: int, sets: tuple[str, ...]) -> tuple[Codes, Mask]:
        """The code in each cell, UNKNOWN if it is empty; and which cells hold a wrong label."""
        if (cells := table.columns[column]).dtype == pl.String:
            codes = self._exact_codes(cells, sets)
            if codes.min(initial=0) != UNKNOWN:  # as is usual, and then nothing needs respelling
                return codes, np.zeros(len(codes), bool)
        labels = self.labels(table, column, sets)
        codes = self._exact_codes(labels, sets)
        wrong = (codes == UNKNOWN) & labels.is_not_null().to_numpy()
        if not wrong.any():
            return codes, wrong
        rest = labels.filter(wrong)
        strays = rest.unique(maintain_order=True)
        found = {label: self.code(label, sets) for label in strays}
        codes[wrong] = rest.replace_strict(found, return_dtype=pl.Int32).to_numpy()
        wrong &= codes == UNKNOWN
        strays = strays.filter([found[label] == UNKNOWN for label in strays])
        base = self.layout.base_sets.get(sets[0])
        if len(strays) and base and base.step and base.name in self.homes:
            self._report_steps(base, table, column, labels, strays)
        elif len(strays):
            self.findings.each(
                range(len(strays)),
                lambda i: self.unknown(
                    table.where(labels.index_of(strays[i]), column), strays[i], sets
                ),
            )
            for label in strays[:_MOST_GUESSES]:
                codes[(labels == label).fill_null(False).to_numpy()] = self.guess(label, sets)
        return codes, wrong

    def _report_steps(
        self, base: BaseSetDef, table: Table, column: int, labels: pl.Series, strays: pl.Series
    ) -> None:
        home, steps = self.homes[base.name].table, self.labels_in(base.name)
        if table is home or not len(steps):  # reported when the set was read
            return
        every = labels.drop_nulls().unique(maintain_order=True)
        every = every.gather(np.argsort(read_steps(every, ".").places, kind="stable"))
        extra = runs(every, np.flatnonzero(every.is_in(strays.implode()).to_numpy()))
        self.findings.error(
            table.where(labels.index_of(strays[0]), column),
            f"there are rows for {base.key} {extra}, which {home.place} does not have.",
            f"give both tables the same steps; {home.place} runs from {steps[0]} to {steps[-1]}.",
        )

    def readings_of(self, heading: str, keys: Sequence[Key]) -> list[tuple[int, ...]]:
        """Each way to read `Q1/wind` as labels, which may hold slashes themselves."""
        for any_case in False, True:
            readings = [
                tuple(
                    self.code(p, k.sets, any_case=any_case)
                    for p, k in zip(parts, keys, strict=True)
                )
                for parts in splits(heading, len(keys))
            ]
            if whole := [codes for codes in readings if UNKNOWN not in codes]:
                return whole
        return []


def splits(heading: str, count: int) -> Iterator[list[str]]:
    pieces = unicodedata.normalize("NFC", heading).split("/")
    for cuts in itertools.combinations(range(1, len(pieces)), count - 1):
        ends = itertools.pairwise([0, *cuts, len(pieces)])
        yield ["/".join(pieces[start:stop]).strip() for start, stop in ends]
