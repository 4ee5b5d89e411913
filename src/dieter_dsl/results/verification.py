"""Tells how a short run compares with its capacities operated in every step."""

from __future__ import annotations

from dieter_dsl.results.figures import differ, figure, heading_of, needs_duals
from dieter_dsl.results.result import Result

HEADINGS = ("With these capacities", "Short run", "Every step", "Change")
MOST_PERIODS_NAMED = 5


def verification_note(result: Result) -> str:
    record = result.manifest["verification"]
    start = "The capacities were then held, and operated in every step"
    if record["objective"] is None:
        return f"{start}. That gave the status {record['status']}.\n{record['explanation']}".strip()
    if losing := record["periods_that_lose_load"]:
        worst = ", ".join(map(str, losing[:MOST_PERIODS_NAMED]))
        return f"{start}. Periods that lose most load: {worst}. --refine adds such periods."
    return f"{start}."


def verification_rows(result: Result) -> list[tuple[str, ...]]:
    """The objective, the lost load, and each single figure that differs."""
    record = result.manifest["verification"]
    if record["objective"] is None:
        return []
    goal = heading_of(result, result.model.objective.name)
    rows = [(goal, (result.incumbent or result).objective, record["objective"])]
    if record["lost_load"] is not None:
        heading = f"Lost load ({unit})" if (unit := record["lost_load_unit"]) else "Lost load"
        rows.append((heading, record["short_lost_load"], record["lost_load"]))
    for name, values in record["figures"].items():
        # Prices lose the cost of capacity once it is held, however good the short run is.
        if differ(values["short"], values["every_step"]) and not needs_duals(result.model, name):
            rows.append((heading_of(result, name), values["short"], values["every_step"]))
    return [(name, figure(a), figure(b), _change(a or 0, b)) for name, a, b in rows]


def _change(short: float, every_step: float) -> str:
    return f"{100 * (every_step - short) / abs(short):+.1f} %" if differ(short, 0) else ""
