"""Says why a model is infeasible or unbounded, in its own names, as plain data for a manifest."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.lowering import normal_form
from dieter_dsl.compiler.program import Block, Floats, Program
from dieter_dsl.compiler.rows import row_text
from dieter_dsl.compiler.solved import SolvedEvaluator
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data import Case
from dieter_dsl.errors import SolverError, indexed_name
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.text import number_text, text_of
from dieter_dsl.solvers.conflicts.runaway import find_ray
from dieter_dsl.solvers.conflicts.search import Conflict, find_conflict
from dieter_dsl.solvers.conflicts.subsystems import Places
from dieter_dsl.solvers.proofs.optimality import matrix_of
from dieter_dsl.solvers.watch import OutOfTime, Watch
from dieter_dsl.workflow.explanation_inputs import Influence, Suspect
from dieter_dsl.workflow.explanation_text import explanation_text, labels_text

MOST_TERMS = 4


def explain(
    model: Model,
    case: Case,
    program: Program,
    status: str,
    seconds: float,
    progress: Callable[[str], None] | None = None,
    ray: Floats | None = None,
) -> dict[str, Any]:
    """For the status "infeasible" or "unbounded". The search takes about `seconds` at most.

    It starts from the `ray` that proved the status, if there is one.
    """
    started, watch = time.perf_counter(), Watch(seconds, progress)
    explainer = _Explainer(model, case, program)
    found: dict[str, Any] = {"timed_out": False, "irreducible": False}
    found |= {key: [] for key in ("inputs", "constraints", "bounds", "variables")}
    try:
        if status == "unbounded":
            ray = find_ray(program, watch) if ray is None else ray
            if ray is not None:
                found |= explainer.runaway(ray)
        elif conflict := find_conflict(program, watch, ray):
            found["timed_out"] = not conflict.irreducible and conflict.weights is None
            found |= explainer.conflict(conflict)
    except OutOfTime:
        found["timed_out"] = True
    except (SolverError, MemoryError) as error:  # the status is still worth having
        found["error"] = str(error) or "the memory ran out."
    found["seconds"] = round(time.perf_counter() - started, 4)
    return {"text": explanation_text(found, status, seconds), **found}


def _by_block(blocks: Mapping[str, Block], places: Places) -> Iterator[tuple[Block, Array]]:
    """Each block that holds some of the places, with the mask of those."""
    for block in blocks.values():
        if (inside := (places >= block.start) & (places < block.span.stop)).any():
            yield block, inside


class _Explainer:
    def __init__(self, model: Model, case: Case, program: Program) -> None:
        self.model, self.case, self.program = model, case, program
        self.influence = Influence()

    def _at(self, values: Floats) -> SolvedEvaluator:
        return SolvedEvaluator(self.model, self.case, self.program, values, None)

    def _group(self, block: Block, places: Places) -> tuple[dict[str, Any], Grid]:
        """The description of some of a block's rows or columns, and a grid of them."""
        codes = [block.spread(codes)[places - block.start] for codes in block.codes]
        component = self.model.components[block.name]
        members = zip(component.indices, (c[:, None] for c in codes), strict=True)
        entry = {
            "name": block.name,
            "doc": component.doc.partition("\n")[0],
            "count": len(places),
            "labels": labels_text(self.model, self.program.labels, block.name, codes),
        }
        return entry, Grid((len(places), 1), values=dict(members))

    def _head(self, name: str) -> str:
        return indexed_name(name, self.model.components[name].indices)

    def conflict(self, conflict: Conflict) -> dict[str, Any]:
        part = conflict.part
        evaluator = self._at(self._point(conflict))
        weights = conflict.weights
        constraints = list(self._constraints(evaluator, conflict))
        pull = None if weights is None else abs(weights @ matrix_of(self.program)[part.rows])
        bounds = [
            entry
            for side in ("upper", "lower", "integer")
            for entry in self._bounds(evaluator, side, getattr(part, side), pull)
        ]
        suspects = self.influence.suspects()
        scores = {s.source: s.score for s in sorted(suspects, key=lambda s: s.score)}
        constraints.sort(key=lambda entry: -scores.get(entry["name"], 0))
        return {
            "irreducible": conflict.irreducible,
            "inputs": _inputs(suspects, directed=weights is not None or conflict.crossed),
            "constraints": constraints,
            "bounds": bounds,
        }

    def _point(self, conflict: Conflict) -> Floats:
        """Where to weigh the inputs. A column at zero would hide its coefficient's inputs, such
        as the very zero that took it out of a row, so it gets a typical size unless it is held."""
        program, part = self.program, conflict.part
        point = np.zeros(program.column_count) if conflict.point is None else conflict.point
        sides = program.row_lower[part.rows], program.row_upper[part.rows]
        sizes = abs(np.concatenate([point[matrix_of(program)[part.rows].indices], *sides]))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        free = point == 0
        if conflict.point is not None:
            free[part.lower] = free[part.upper] = False
        return np.where(free, np.median(sizes) if len(sizes) else 1.0, point)

    def _constraints(
        self, evaluator: SolvedEvaluator, conflict: Conflict
    ) -> Iterator[dict[str, Any]]:
        program, rows, weights = self.program, conflict.part.rows, conflict.weights
        proven = weights is not None
        if weights is None:  # unequal, so that an input's effects do not cancel
            weights = np.linspace(2, 1, len(rows))
        for block, inside in _by_block(program.constraints, rows):
            constraint = self.model.components[block.name]
            assert isinstance(constraint, parts.ConstraintDef)
            here, weight, body = rows[inside], weights[inside, None], constraint.body
            entry, grid = self._group(block, here)
            if isinstance(body, tree.Between):
                formulas = [
                    (body.middle, weight * (not conflict.crossed)),
                    (body.lower, -weight * (weight > 0)),
                    (body.upper, -weight * (weight < 0) if proven else weight),
                ]
            else:
                formulas = [(normal_form(self.model, body)[0], weight)]
            for formula, factor in formulas:
                self.influence.add(evaluator, block.name, formula, grid, factor)
            sides = np.array([program.row_lower[here], program.row_upper[here]])
            sides[np.isinf(sides)] = 0
            sample = here[np.argmax(abs(weight[:, 0]) * (abs(sides).max(axis=0) + 1e-9))]
            yield entry | {
                "equation": text_of(body),
                "sample": row_text(program, int(sample), MOST_TERMS),
            }

    def _bounds(
        self, evaluator: SolvedEvaluator, side: str, columns: Places, pull: Floats | None
    ) -> Iterator[dict[str, Any]]:
        program = self.program
        for block, inside in _by_block(program.variables, columns):
            here = columns[inside]
            entry, grid = self._group(block, here)
            relation = value = "is a whole number"
            if side != "integer":
                formula = getattr(self.model.components[block.name], side)
                weight = single(1.0) if pull is None else pull[here, None]
                sign, direction = (">=", -1) if side == "lower" else ("<=", 1)
                self.influence.add(evaluator, block.name, formula, grid, direction * weight)
                relation = f"{sign} {text_of(formula)}"
                value = f"{sign} {number_text(getattr(program, f'column_{side}')[here[0]])}"
            yield entry | {
                "side": side,
                "equation": f"{self._head(block.name)} {relation}",
                "sample": f"{program.name_at(program.variables, int(here[0]))} {value}",
            }

    def runaway(self, ray: Floats) -> dict[str, Any]:
        program, objective = self.program, self.model.objective
        sense = -1.0 if program.maximize else 1.0
        # The difference from the origin leaves out the inputs of the objective's constant.
        for values, sign in ((ray, sense), (np.zeros_like(ray), -sense)):
            at = self._at(values)
            self.influence.add(at, objective.name, objective.body, Grid(), single(sign))
        variables: list[dict[str, Any]] = []
        for direction, moving in (("up", ray > 0), ("down", ray < 0)):
            columns = np.flatnonzero(moving)
            for block, inside in _by_block(program.variables, columns):
                here = columns[inside]
                changes = program.cost[here] * ray[here]
                sample = int(here[np.argmin(sense * changes)])
                details = {
                    "direction": direction,
                    "objective_change": float(changes.sum()),
                    "sample": program.name_at(program.variables, sample),
                    "cost": float(program.cost[sample]),
                }
                variables.append(self._group(block, here)[0] | details)
        variables.sort(key=lambda entry: sense * entry["objective_change"])
        inputs = _inputs(self.influence.suspects(), directed=True)
        return {"irreducible": True, "inputs": inputs, "variables": variables}


def _inputs(suspects: list[Suspect], directed: bool) -> list[dict[str, Any]]:
    return [
        {
            "name": suspect.reading.name,
            "value": suspect.reading.value,
            "place": suspect.reading.place,
            "try": ("higher" if suspect.slope > 0 else "lower") if directed else None,
            "others": suspect.others,
        }
        for suspect in suspects
    ]
