"""Sets several programs side by side as one, with rows that link them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from dieter_dsl.compiler.program import Block, Floats, Program
from dieter_dsl.solvers import Solution

Column = tuple[int, int]
"""A program's name, and a column of that."""


@dataclass(frozen=True)
class Link:
    """A row across the programs."""

    name: str
    entries: Mapping[Column, float]
    lower: float
    upper: float


class Stack:
    """The joint objective is the sum of each program's, times its weight, and of `extra_costs`."""

    def __init__(
        self,
        programs: Mapping[int, Program],
        weights: Mapping[int, float],
        extra_costs: Mapping[Column, float],
        links: Sequence[Link],
    ) -> None:
        self.programs, self.weights = programs, weights
        self.columns = _spans({name: p.column_count for name, p in programs.items()})
        self.rows = _spans({name: p.row_count for name, p in programs.items()})
        parts = list(programs.values())
        cost = np.concatenate([weights[name] * p.cost for name, p in programs.items()])
        for column, extra in extra_costs.items():
            cost[self._place(column)] += extra
        linked = [sorted((self._place(c), a) for c, a in link.entries.items()) for link in links]
        lengths = [*(np.diff(p.starts) for p in parts), [len(row) for row in linked]]
        columns = [p.columns + self.columns[name].start for name, p in programs.items()]
        columns.append(np.array([column for row in linked for column, _ in row], np.int32))
        first_link = sum(p.row_count for p in parts)
        named = {
            link.name: Block(link.name, first_link + i, (1, 1)) for i, link in enumerate(links)
        }
        self.program = Program(
            maximize=parts[0].maximize,
            offset=sum(weights[name] * p.offset for name, p in programs.items()),
            cost=cost,
            column_lower=np.concatenate([p.column_lower for p in parts]),
            column_upper=np.concatenate([p.column_upper for p in parts]),
            integer=np.concatenate([p.integer for p in parts]),
            row_lower=np.concatenate([*(p.row_lower for p in parts), [x.lower for x in links]]),
            row_upper=np.concatenate([*(p.row_upper for p in parts), [x.upper for x in links]]),
            starts=np.concatenate([[0], *lengths]).cumsum().astype(np.int32),
            columns=np.concatenate(columns),
            coefficients=np.concatenate(
                [*(p.coefficients for p in parts), [a for row in linked for _, a in row]]
            ),
            variables=self._blocks("variables", self.columns),
            constraints=self._blocks("constraints", self.rows) | named,
            labels=pl.concat([p.labels for p in parts]),
        )

    def _place(self, column: Column) -> int:
        return int(self.columns[column[0]].start + column[1])

    def _blocks(self, kind: str, spans: Mapping[int, slice]) -> dict[str, Block]:
        """Each program's members follow those of the one before, and so do its steps."""
        found, first_code = {}, 0
        for name, program in self.programs.items():
            for block in getattr(program, kind).values():
                found[f"{name}: {block.name}"] = replace(
                    block,
                    name=f"{name}: {block.name}",
                    start=spans[name].start + block.start,
                    codes=tuple(codes + first_code for codes in block.codes),
                    step=None if block.step is None else block.step + self._first_step(name),
                )
            first_code += len(program.labels)
        return found

    def _first_step(self, name: int) -> int:
        earlier = list(self.programs.values())[: list(self.programs).index(name)]
        steps = (
            [b.step.max(initial=0) for b in p.variables.values() if b.step is not None]
            for p in earlier
        )
        return sum(int(max(own, default=0)) + 1 for own in steps)

    def part(self, name: int, solution: Solution) -> tuple[Program, Solution]:
        """One program's share of a solution, with its weight taken out of the duals.

        The program has the costs at which that share is its optimum: they include what each column
        is worth to the others. The objective is at its own costs.
        """
        program, weight = self.programs[name], self.weights[name]

        def share(numbers: Floats | None, span: slice, factor: float) -> Floats | None:
            return None if numbers is None else numbers[span] / factor

        values = share(solution.values, self.columns[name], 1)
        own = replace(
            solution,
            objective=None if values is None else float(program.cost @ values + program.offset),
            values=values,
            duals=share(solution.duals, self.rows[name], weight),
            reduced_costs=share(solution.reduced_costs, self.columns[name], weight),
            ray=None,
            bound=None,
            incumbent=solution.incumbent and self.part(name, solution.incumbent)[1],
        )
        if solution.duals is not None:
            program = replace(
                program, cost=self._net_costs(solution.duals)[self.columns[name]] / weight
            )
        return program, own

    def _net_costs(self, duals: Floats) -> Floats:
        joint, first = self.program, sum(p.row_count for p in self.programs.values())
        entries = slice(joint.starts[first], None)
        worth = joint.coefficients[entries] * duals[first:].repeat(np.diff(joint.starts[first:]))
        return joint.cost - np.bincount(joint.columns[entries], worth, joint.column_count)


def _spans(sizes: Mapping[int, int]) -> dict[int, slice]:
    ends = np.cumsum(list(sizes.values())).tolist()
    return {
        name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)
    }
