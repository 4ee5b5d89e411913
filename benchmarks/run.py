"""Times this project beside its peers, each run in a fresh process, and prints Markdown tables.

    python benchmarks/run.py --peers PYTHON [--cases FOLDER] [SUITE ...]

It exits with 1 if two objectives disagree. Run nothing else on the machine meanwhile.
The suite `year` takes half an hour and 14 GB, and runs only when it is named.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
DIETER = Path(sys.executable).with_name("dieter")
LITERAL_HIPO = ("--option", "solver=hipo", "--option", "run_crossover=off")
# The cases that are solved, each with the tolerance on its objective.
SOLVES = {("nem", "--hours", "168"): 1e-6, ("germany",): 1e-5}
Command = Sequence[object]
Run = dict[str, Any]


def run(command: Command, limit: float | None = None) -> Run:
    """What the command reports, with its wall time and peak memory as the system saw them."""
    started = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        timer = threading.Timer(limit or threading.TIMEOUT_MAX, process.kill)
        timer.daemon = True
        timer.start()
        assert process.stdout is not None
        last_line = process.stdout.read().strip().rpartition("\n")[2]
        _, status, usage = os.wait4(process.pid, 0)
        timer.cancel()
    seconds = time.perf_counter() - started
    stopped = limit is not None and seconds >= limit
    if status and not stopped:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    reported = json.loads(last_line) if last_line.startswith("{") else {}
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return reported | {"wall_s": seconds, "peak_mb": peak, "stopped": stopped}


def medians(commands: dict[str, Command], repeats: int) -> dict[str, Run]:
    """The commands take turns, so that a drift in the machine's speed hits them alike."""
    rounds = [{name: run(command) for name, command in commands.items()} for _ in range(repeats)]
    timed = ("build_s", "wall_s", "peak_mb")
    return {
        name: first
        | {k: statistics.median(r[name][k] for r in rounds) for k in timed if k in first}
        for name, first in rounds[0].items()
    }


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in headings, ["---"] * len(headings), *rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def build_table(title: str, runs: dict[str, Run], against: str) -> None:
    base = runs[against]
    table(
        title,
        ["", "Nonzeros", "Build, s", f"÷ {against}", "Peak, MiB", f"÷ {against}"],
        (
            [
                name,
                f"{r['nonzeros']:,}",
                f"{r['build_s']:.2f}",
                f"{r['build_s'] / base['build_s']:.2f}",
                f"{r['peak_mb']:,.0f}",
                f"{r['peak_mb'] / base['peak_mb']:.2f}",
            ]
            for name, r in runs.items()
        ),
    )


def insist_on_agreement(objectives: dict[str, float | None], tolerance: float) -> None:
    first = next(iter(objectives.values()))
    for objective in objectives.values():
        if (
            first is None
            or objective is None
            or not math.isclose(objective, first, rel_tol=tolerance)
        ):
            sys.exit(f"The objectives disagree: {objectives}")


@dataclass(frozen=True)
class Suites:
    peers: Path
    cases: Path
    repeats: int

    def _ours(self, verb: str, case: str | Path, *arguments: object) -> Command:
        return [DIETER, verb, self.cases / case, *arguments, "--json"]

    def _peer(self, name: str, case: str, *arguments: object) -> Command:
        return [self.peers, HERE / "peers" / f"with_{name}.py", self.cases / case, *arguments]

    def agreement(self) -> None:
        day = ("nem", "--hours", 24)
        runs = {"dieter-dsl": run(self._ours("solve", *day))}
        runs |= {name: run(self._peer(name, *day)) for name in ("linopy", "pyoframe", "pyomo")}
        rows = ([name, f"{r['objective']:,.2f}", f"{r['build_s']:.2f}"] for name, r in runs.items())
        table("One day of nem", ["", "Objective", "Build, s"], rows)
        insist_on_agreement({name: r["objective"] for name, r in runs.items()}, 1e-6)

    def build(self) -> None:
        commands = {"dieter-dsl": self._ours("build", "nem")}
        commands["dieter-dsl, 876 steps"] = self._ours("build", "nem", "--hours", 876)
        commands["linopy"] = self._peer("linopy", "nem", "--build-only")
        runs = medians(commands, self.repeats)
        runs["pyoframe"] = run(self._peer("pyoframe", "nem", "--build-only"))
        build_table("Building the full year of nem", runs, "linopy")

    def sparse(self) -> None:
        def commands(orders: int, verb: str, *flags: str) -> dict[str, Command]:
            case = Path(folder, str(orders))
            run([sys.executable, HERE / "sparse" / "make_case.py", case, orders])
            found = {"dieter-dsl": self._ours(verb, case, "--model", HERE / "sparse" / "model.py")}
            script = [self.peers, HERE / "peers" / "sparse.py"]
            return found | {name: [*script, name, case, *flags] for name in ("linopy", "pyoframe")}

        with tempfile.TemporaryDirectory() as folder:
            small = {name: run(c)["objective"] for name, c in commands(500, "solve").items()}
            insist_on_agreement(small, 1e-6)
            runs = medians(commands(24_000, "build", "--build-only"), self.repeats)
        build_table("Building a five-index join of 1.2 M columns", runs, "linopy")

    def startup(self) -> None:
        runs = medians({f"`dieter {a}`": [DIETER, a] for a in ("--help", "check")}, 9)
        table(
            "Starting", ["", "Wall, s"], ([name, f"{r['wall_s']:.2f}"] for name, r in runs.items())
        )

    def solve(self) -> None:
        """HiPO is stopped at 5 times this project's time, and the peer at 11 times."""
        for case, tolerance in SOLVES.items():
            ours = run(self._ours("solve", *case))
            runs = {
                f"dieter-dsl ({ours['algorithm']})": ours,
                "HiPO without crossover, on the literal LP": run(
                    self._ours("solve", *case, *LITERAL_HIPO), 5 * ours["wall_s"]
                ),
                "linopy with its defaults": run(self._peer("linopy", *case), 11 * ours["wall_s"]),
            }
            rows = (
                [
                    name,
                    "over " * r["stopped"] + f"{r['wall_s']:.1f}",
                    "over " * r["stopped"] + f"{r['wall_s'] / ours['wall_s']:.1f}",
                    f"{r['peak_mb']:,.0f}",
                    "stopped" if r["stopped"] else f"{r['objective']:,.0f}",
                ]
                for name, r in runs.items()
            )
            headings = ["", "Wall, s", "÷ dieter-dsl", "Peak, MiB", "Objective"]
            table(f"Solving {' '.join(case)}", headings, rows)
            finished = {name: r["objective"] for name, r in runs.items() if not r["stopped"]}
            insist_on_agreement(finished, tolerance)

    def year(self) -> None:
        """With no peer beside it, the check is the solver's own proof of the optimum."""
        r = run(self._ours("solve", "nem"))
        row = [
            r["algorithm"],
            f"{r['wall_s']:,.0f}",
            f"{r['peak_mb']:,.0f}",
            f"{r['objective']:,.0f}",
        ]
        table("Solving the full year of nem", ["", "Wall, s", "Peak, MiB", "Objective"], [row])


def main() -> None:
    names = [name for name in vars(Suites) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(names)}")
    parser.add_argument("--peers", type=Path, required=True, help="a Python that has the peers")
    parser.add_argument("--cases", type=Path, default=HERE.parents[1] / "shared" / "cases")
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(names):
        parser.error(f"no such suite: {', '.join(unknown)}")
    suites = Suites(arguments.peers, arguments.cases.resolve(), arguments.repeats)
    for name in arguments.suites or [name for name in names if name != "year"]:
        getattr(suites, name)()


if __name__ == "__main__":
    main()
