"""Times this project beside its peers, each run in a fresh process, and prints Markdown tables.

    python benchmarks/run.py [--peers PYTHON] [--against REVISION] [--cases FOLDER] [SUITE ...]

It exits with 1 if two objectives disagree. Run nothing else on the machine meanwhile.
The suites `year` and `periods` run only when they are named, and `revision` only with --against.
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
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, starmap
from pathlib import Path
from typing import Any

import short_runs
import solve_inputs

HERE = Path(__file__).parent
DIETER = Path(sys.executable).with_name("dieter")
EXAMPLE = HERE.parent / "data" / "example"
LITERAL_HIPO = ("--option", "solver=hipo", "--option", "run_crossover=off")
# The cases that are solved, each with the tolerance on its objective.
SOLVES = {("nem", "--hours", "168"): 1e-6, ("germany",): 1e-5, (EXAMPLE, "--hours", "2000"): 1e-5}
SOLVE_HEADINGS = "Solve, s", "Wall, s", "Peak, MiB"
Command = Sequence[object]
Run = dict[str, Any]


def run(command: Command, limit: float | None = None, **variables: str) -> Run:
    """What the command reports, with its wall time and peak memory as the system saw them."""
    started = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=os.environ | variables,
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
    if status and not stopped and '"status": "infeasible"' not in last_line:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    reported = json.loads(last_line) if last_line.startswith("{") else {}
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    cpu = usage.ru_utime + usage.ru_stime
    return reported | {"wall_s": seconds, "cpu_s": cpu, "peak_mb": peak, "stopped": stopped}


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
    for row in chain([headings, ["---"] * len(headings)], rows):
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


def solve_cells(r: Run) -> list[str]:
    return [f"{r['solve_s']:,.1f}", f"{r['wall_s']:,.1f}", f"{r['peak_mb']:,.0f}"]


def solve_row(name: str, r: Run, our_seconds: float) -> list[str]:
    times = f"{r['wall_s']:.1f}", f"{r['wall_s'] / our_seconds:.1f}"
    if r["stopped"]:
        return [name, "", *(f"over {time}" for time in times), f"{r['peak_mb']:,.0f}", "stopped"]
    return [name, r.get("algorithm", ""), *times, f"{r['peak_mb']:,.0f}", f"{r['objective']:,.0f}"]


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
    peers: Path | None
    cases: Path
    repeats: int
    against: str | None
    scratch: Path
    years: dict[str, Run] = field(default_factory=dict)

    def _ours(self, verb: str, case: str | Path, *arguments: object) -> Command:
        return [DIETER, verb, self.cases / case, *arguments, "--json"]

    def _peer(self, name: str, case: str, *arguments: object) -> Command:
        return [*self._script(f"with_{name}.py"), self.cases / case, *arguments]

    def _script(self, name: str) -> Command:
        if self.peers is None:
            sys.exit("This suite needs --peers, a Python that has benchmarks/requirements.txt.")
        return [self.peers, HERE / "peers" / name]

    def _compile_kernels(self) -> None:
        """Only the first solve after an install compiles, and `revision` times that on its own."""
        run(self._ours("solve", EXAMPLE, "--hours", 24, "--option", "solver=dieter-ipm"))

    @cached_property
    def _other_revision(self) -> dict[str, str]:
        """The environment in which `dieter` is the revision to compare with."""
        folders = solve_inputs.python_path(str(self.against), self.scratch)
        return {"PYTHONPATH": os.pathsep.join(map(str, folders))}

    def agreement(self) -> None:
        day = ("nem", "--hours", 24)
        runs = {"dieter-dsl": run(self._ours("solve", *day))}
        runs |= {name: run(self._peer(name, *day)) for name in ("linopy", "pyoframe", "pyomo")}
        rows = ([name, f"{r['objective']:,.2f}", f"{r['build_s']:.2f}"] for name, r in runs.items())
        table("One day of nem", ["", "Objective", "Build, s"], rows)
        insist_on_agreement({name: r["objective"] for name, r in runs.items()}, 1e-6)

    def _pypsa_row(self, network: Path) -> list[str]:
        case = self.scratch / network.stem
        importing, ours = run([DIETER, "import", network, case]), run(self._ours("solve", case))
        theirs = run([sys.executable, HERE / "peers" / "with_pypsa.py", network])
        insist_on_agreement({"ours": ours["objective"], "PyPSA": theirs["objective"]}, 1e-6)
        both = importing["cpu_s"] + ours["cpu_s"]
        seconds = importing["cpu_s"], ours["cpu_s"], both, theirs["cpu_s"]
        return [network.stem, *(f"{each:.1f}" for each in seconds)]

    def pypsa(self) -> None:
        self._compile_kernels()
        rows = map(self._pypsa_row, sorted((self.cases.parent / "pypsa").glob("*.nc")))
        table("From file to optimum, CPU seconds", ["", "Import", "Solve", "Both", "PyPSA"], rows)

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
            script = self._script("sparse.py")
            return found | {name: [*script, name, case, *flags] for name in ("linopy", "pyoframe")}

        with tempfile.TemporaryDirectory() as folder:
            small = {name: run(c)["objective"] for name, c in commands(500, "solve").items()}
            insist_on_agreement(small, 1e-6)
            runs = medians(commands(24_000, "build", "--build-only"), self.repeats)
        build_table("Building a five-index join of 1.2 M columns", runs, "linopy")

    def ratios(self) -> None:
        """Ten times the technologies and fuels: ten times the nonzeros, in 100 times the cells."""
        with tempfile.TemporaryDirectory() as folder:
            commands = {}
            for count in 400, 4000:
                case = Path(folder, str(count))
                run([sys.executable, HERE / "ratios" / "make_case.py", case, count])
                build = self._ours("build", case, "--model", HERE / "ratios" / "model.py")
                commands[f"{count:,} technologies"] = build
                guarded = "--variant", HERE / "ratios" / "variants" / "guarded.py"
                commands[f"{count:,}, with `where`"] = [*build, *guarded]
            runs = medians(commands, self.repeats)
        build_table("Building sums over ratios whose default is 0", runs, "400 technologies")

    def startup(self) -> None:
        runs = medians({f"`dieter {a}`": [DIETER, a] for a in ("--help", "check")}, 9)
        table(
            "Starting", ["", "Wall, s"], ([name, f"{r['wall_s']:.2f}"] for name, r in runs.items())
        )

    def solve(self) -> None:
        """The others are stopped at 10 times this project's time."""
        self._compile_kernels()
        for case, tolerance in SOLVES.items():
            ours = run(self._ours("solve", *case))
            others = {
                "PIQP": self._ours("solve", *case, "--solver", "piqp"),
                "HiPO without crossover": self._ours("solve", *case, *LITERAL_HIPO),
            }
            if self.peers:
                others["linopy with its defaults"] = self._peer("linopy", *case)
            runs = {"dieter-dsl": ours}
            runs |= {name: run(command, 10 * ours["wall_s"]) for name, command in others.items()}
            rows = (solve_row(name, r, ours["wall_s"]) for name, r in runs.items())
            headings = ["", "Methods", "Wall, s", "÷ dieter-dsl", "Peak, MiB", "Objective"]
            table(f"Solving {Path(case[0]).name} {' '.join(case[1:])}", headings, rows)
            finished = {name: r["objective"] for name, r in runs.items() if not r["stopped"]}
            insist_on_agreement(finished, tolerance)

    def infeasible(self) -> None:
        """A yearly target that capped renewables cannot meet, beside the same week without it."""
        week = "--hours", 168
        capped = solve_inputs.with_small_renewables(self.cases / "nem", self.scratch / "short")
        self._compile_kernels()
        feasible = run(self._ours("solve", "nem", *week))["solve_s"]
        r = run(self._ours("solve", capped, *week, "--set", "MinimumRenewShare=90"))
        times = feasible, r["solve_s"], r["explanation"]["seconds"]
        cells = [*(f"{time:.1f}" for time in times), f"{sum(times[1:]) / feasible:.2f}"]
        headings = ["Feasible, s", "Verdict, s", "Explanation, s", "÷ feasible", "Named first"]
        table("Why a week of nem is infeasible", headings, [[*cells, ", ".join(r["conflict"][:2])]])

    def revision(self) -> None:
        """Solves beside another revision of this project, in turns."""
        week = "--hours", 168
        capped = solve_inputs.with_small_renewables(self.cases / "nem", self.scratch / "capped")
        units = solve_inputs.with_whole_units(EXAMPLE, self.scratch / "units")
        solves = {
            "`nem --hours 168`": ("nem", *week),
            "`nem --hours 720`": ("nem", "--hours", 720),
            "`germany`": ("germany",),
            "a MILP": (units, "--hours", 48, "--variant", "unit_commitment"),
            "an infeasible week": (capped, *week, "--set", "MinimumRenewShare=90"),
        }
        self._compile_kernels()
        self._compare(solves)
        alone = {
            "`nem --hours 168`, compiling": run(
                self._ours("solve", "nem", *week), NUMBA_CACHE_DIR=str(self.scratch / "kernels")
            ),
            "`nem --hours 720`, one thread": run(
                self._ours("solve", "nem", "--hours", 720, "--option", "threads=1")
            ),
        }
        rows = ([name, *solve_cells(r), r["algorithm"]] for name, r in alone.items())
        table("This revision alone", ["", *SOLVE_HEADINGS, "Methods"], rows)

    def _saved(self, name: str, case: str | Path, *arguments: object) -> Run:
        folder = self.scratch / f"{Path(case).name}-{name}"
        return run(self._ours("solve", case, *arguments, "--out", folder)) | {"folder": folder}

    def _hourly(self, case: str | Path) -> Run:
        """Solved once for all suites."""
        if str(case) not in self.years:
            self.years[str(case)] = self._saved("hourly", case)
        return self.years[str(case)]

    def periods(self) -> None:
        """Typical days against every hour, with the same settings for each case."""
        self._compile_kernels()
        errors, capacities = [], []
        for case in EXAMPLE, "germany", "nem":
            short, hourly = self._saved("short", case, "--periods", 24), self._hourly(case)
            name, folders = Path(case).name, (short["folder"], hourly["folder"])
            times = f"{short['wall_s']:,.1f}", f"{hourly['wall_s']:,.1f}"
            errors.append([name, *short_runs.figure_errors(*folders), *times])
            capacities += ([name, *row] for row in short_runs.capacity_rows(*folders))
        headings = ["", "Cost", *short_runs.FIGURES, "Wall, s", "Hourly year, s"]
        table("24 typical days against the hourly year", headings, errors)
        table("Capacities, in GW or GWh", ["", "", "Hourly", "24 days", "Error"], capacities)

    def linking(self) -> None:
        """With every day its own period, only the joints between the days differ."""

        def row(case: str | Path) -> list[str]:
            cyclic = self._ours("solve", case, "--variant", "cyclic_storage")
            plain, linked = (run(c)["objective"] for c in (cyclic, [*cyclic, "--periods", 365]))
            return [Path(case).name, f"{plain:,.0f}", f"{linked:,.0f}", f"{linked / plain - 1:.1e}"]

        headings = ["", "Plain", "365 periods", "Difference"]
        table("Every day its own period", headings, map(row, [EXAMPLE, "germany"]))

    def year(self) -> None:
        """With no peer beside it, the check is the solver's own proof of the optimum."""
        self._compile_kernels()
        r = self._hourly("nem")
        row = [r["algorithm"], *solve_cells(r), f"{r['objective']:,.0f}"]
        table("Solving the full year of nem", ["", *SOLVE_HEADINGS, "Objective"], [row])
        if self.against:
            self._compare({"`nem`": ("nem",)}, done=r)

    def _compare(self, solves: dict[str, tuple[Any, ...]], done: Run | None = None) -> None:
        def row(name: str, case: tuple[Any, ...]) -> list[str]:
            command = self._ours("solve", *case)
            ours, other = done or run(command), run(command, **self._other_revision)
            if {ours["status"], other["status"]} != {"infeasible"}:
                insist_on_agreement({name: ours["objective"], "other": other["objective"]}, 1e-6)
            ratio = ours["solve_s"] / other["solve_s"]
            return [name, *solve_cells(ours), *solve_cells(other), f"{ratio:.2f}"]

        if not self.against:
            sys.exit("This suite needs --against, a git revision or a folder with a checkout.")
        theirs = [f"{self.against}: {heading}" for heading in SOLVE_HEADINGS]
        headings = ["", *SOLVE_HEADINGS, *theirs, "Ratio of solves"]
        table(f"Solving, beside {self.against}", headings, starmap(row, solves.items()))


def main() -> None:
    names = [name for name in vars(Suites) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(names)}")
    parser.add_argument("--peers", type=Path, help="a Python that has the peers")
    parser.add_argument("--against", metavar="REVISION", help="a git revision, or a checkout")
    parser.add_argument("--cases", type=Path, default=HERE.parents[1] / "shared" / "cases")
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(names):
        parser.error(f"no such suite: {', '.join(unknown)}")
    left_out = {"year", "periods"} | (set() if arguments.against else {"revision"})
    with tempfile.TemporaryDirectory() as scratch:
        cases = arguments.cases.resolve()
        suites = Suites(arguments.peers, cases, arguments.repeats, arguments.against, Path(scratch))
        for name in arguments.suites or [name for name in names if name not in left_out]:
            getattr(suites, name)()


if __name__ == "__main__":
    main()
