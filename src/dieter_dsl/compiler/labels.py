"""What the labels of a case say: which members a written one means, and how they compare."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
import polars as pl

from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data.case import Members
from dieter_dsl.errors import suggest
from dieter_dsl.language import Model

# Names of base sets; None for any.
Sets = frozenset[str] | None


class Labels:
    def __init__(self, model: Model, members: Members) -> None:
        self.model, self.texts, self.ranges = model, members.labels, members.ranges

    def base_set_of(self, codes: Array) -> tuple[str, range]:
        code = int(codes.max(initial=-1))
        ranges = self.ranges.items()
        return next(((name, span) for name, span in ranges if code in span), ("", range(0)))

    def is_ordered(self, codes: Array) -> bool:
        name, span = self.base_set_of(codes)
        ordered = getattr(self.model.components.get(name), "ordered", False)
        return ordered and int(codes.min()) in span

    def codes_of(self, text: str, sets: Sets) -> list[int]:
        codes = (self.texts == text).arg_true().to_list()
        return [c for c in codes if sets is None or any(c in self.ranges[s] for s in sets)]

    def unknown(self, text: str, sets: Sets) -> tuple[str, str]:
        """What is wrong with a label that is in none of the sets, and the remedy."""
        names = sorted(sets or self.ranges)
        labels = [label for name in names for label in self.texts[[*self.ranges[name]]]]
        return f"{text!r} is not in {' or '.join(names)}", suggest(text, labels)

    def sets_of(self, codes: Array | None) -> Sets:
        if codes is None or not codes.size:
            return None
        present = np.bincount(codes[codes >= 0], minlength=len(self.texts))
        return frozenset(
            n for n, span in self.ranges.items() if present[span.start : span.stop].any()
        )

    def united_with(self, sets: frozenset[str]) -> frozenset[str]:
        """These sets, and those that the model puts in a union with them."""
        dimensions = (d for name in self.model.signatures for d in self.model.dimensions(name))
        return sets.union(*(d.sets for d in dimensions if d.sets & sets))

    @cached_property
    def numbers(self) -> dict[str, Array]:
        """The labels of each set that has only numbers, unless its own order is another."""
        parsed, found = self.texts.cast(pl.Float64, strict=False).to_numpy(), {}
        for name, span in self.ranges.items():
            own = parsed[span.start : span.stop]
            ordered = getattr(self.model.components[name], "ordered", False)
            if np.isfinite(own).all() and not (ordered and (np.diff(own) < 0).any()):
                found[name] = own
        return found

    @cached_property
    def ranks(self) -> Array:
        """Each code's place in comparisons. Codes follow the text, in which 10 comes before 9."""
        ranks = np.arange(len(self.texts) + 1)  # the last is for ABSENT
        for name, numbers in self.numbers.items():
            span = self.ranges[name]
            ranks[span.start + np.argsort(numbers, kind="stable")] = span
        return ranks

    def rank_of_number(self, text: str, sets: Sets) -> float:
        """Where a whole number stands in one set of numbers, member or not; else NaN."""
        name, *others = sets or [""]
        if others or name not in self.numbers or not text.removeprefix("-").isdecimal():
            return math.nan
        numbers, number = self.numbers[name], float(text)
        middle = ((numbers < number).sum() + (numbers <= number).sum() - 1) / 2
        return self.ranges[name].start + float(middle)
