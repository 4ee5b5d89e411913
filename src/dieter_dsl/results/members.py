"""The members of an index that a variant has added, and a result as one of them sees it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from dieter_dsl.compiler.grid import Grid
from dieter_dsl.compiler.solved import SolvedEvaluator
from dieter_dsl.errors import DataError, Fault, suggest
from dieter_dsl.language import Model, tree
from dieter_dsl.language.components import AddedIndex
from dieter_dsl.language.index_names import names_in
from dieter_dsl.language.loops import both
from dieter_dsl.results.tables import DUAL, REDUCED_COST

Member = Mapping[str, Any]
"""As the manifest has it: `labels` and `weights` by set, `objective` and `objective_parts`."""


def member_records(evaluator: SolvedEvaluator) -> Iterator[Member]:
    """One for each member, or each combination of members if several indices were added."""
    model, members = evaluator.model, evaluator.case.members
    indices = model.added_indices
    if not indices:
        return
    for codes in itertools.product(*(members.ranges[index.over] for index in indices)):
        labels = {i.over: members.labels[code] for i, code in zip(indices, codes, strict=True)}
        body = model.objective.body
        for index in indices:
            body = _of_one(model, body, index, labels[index.over])
        shares = evaluator.objective_parts(body)
        yield {
            "labels": labels,
            "weights": {index.over: _weight(evaluator, index, labels) for index in indices},
            "objective": sum(shares.values()),
            "objective_parts": shares,
        }


def _weight(evaluator: SolvedEvaluator, index: AddedIndex, labels: Mapping[str, str]) -> float:
    if index.weight is None:
        return 1.0
    sets = (*evaluator.model.components[index.weight].added, index.over)
    weight = tree.Ref(index.weight, tuple(tree.Label(labels[over]) for over in sets))
    return float(evaluator.value(weight, Grid()).item())


def _of_one(model: Model, body: tree.Node, index: AddedIndex, label: str) -> tree.Node:
    """An objective with one member alone in its sums over an added set, at the weight 1."""
    written = names_in([model.as_written.objective.body])
    loops = (node for node in tree.walk(body) if isinstance(node, tree.Binder))
    added = (b for b in loops if b.over == tree.Named(index.over) and b.indices[0] not in written)
    if (loop := next(added, None)) is None:
        return body
    member = tree.Index(loop.indices[0])

    def change(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Aggregate) and loop in node.binders:
            is_chosen = tree.Comparison("==", member, tree.Label(label))
            return replace(node, condition=both(is_chosen, node.condition))
        is_weight = isinstance(node, tree.Ref) and node.name == index.weight
        return tree.Number(1) if is_weight and member in tree.children(node) else node

    return tree.rewrite(body, change)


def title_of(model: Model, member: Member) -> str:
    """Such as `Weather 2011`."""
    labels = member["labels"].items()
    return ", ".join(f"{model.dimensions(over)[0].key} {label}" for over, label in labels)


def find_member(members: Sequence[Member], labels: Sequence[object]) -> Member:
    if not members:
        fix = "that takes an optimum of a model with an added index, such as weather_years."
        raise DataError(Fault("", "this result has no members to choose from.", fix))
    known = {", ".join(member["labels"].values()): member for member in members}
    if (wanted := ", ".join(map(str, labels))) not in known:
        what = f"{wanted!r} is not in {' × '.join(members[0]['labels'])}."
        raise DataError(Fault("", what, suggest(wanted, known)))
    return known[wanted]


def table_of(model: Model, member: Member, name: str, table: pl.DataFrame) -> pl.DataFrame:
    """A member's rows without its key, and with its weight taken out of the duals."""
    if name == model.objective.name:
        return table.with_columns(value=pl.lit(float(member["objective"])))
    duals = [column for column in (DUAL, REDUCED_COST) if column in table.columns]
    for over, key in zip(model.components[name].added, table.columns, strict=False):
        table = table.filter(pl.col(key).cast(pl.String) == member["labels"][over]).drop(key)
        weight = pl.lit(member["weights"][over] or None, pl.Float64)
        table = table.with_columns(pl.col(column) / weight for column in duals)
    return table
