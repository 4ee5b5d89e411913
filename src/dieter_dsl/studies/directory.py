"""Writes the folder of a study: its summary, and a result folder for each run."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

import polars as pl

from dieter_dsl.data import Case, input_hash
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.files import is_in_use, write_text, writing_to
from dieter_dsl.files.swapping import SCRATCH_PREFIX, locked
from dieter_dsl.language import Model
from dieter_dsl.language.storing import model_hash
from dieter_dsl.results import Result, check_destination, is_result, load_result, plans
from dieter_dsl.studies.study import FORMAT, FORMAT_VERSION, STUDY, SUMMARY, Study, stand_in, typed
from dieter_dsl.workflow.options import RunOptions

FINGERPRINT = "run_hash"
"""The key, in a run's manifest, of the hash of all its inputs."""
# Any other status may change on a second try.
FINAL = ("optimal", "infeasible", "unbounded")


@dataclass
class Run:
    """A row of the summary."""

    keys: Mapping[str, Any]
    name: str
    """Of its folder."""
    status: str = "pending"
    objective: float | None = None
    figures: dict[str, float | None] = field(default_factory=dict)
    is_stored: bool = False
    message: str = ""

    def fail(self, message: object, status: str = "error") -> None:
        self.status, self.message = status, str(message)
        self.objective, self.figures = None, dict.fromkeys(self.figures)


def fingerprint(model: Model, case: Case, options: RunOptions) -> str:
    texts = sorted((key, str(value).lower()) for key, value in options.options.items())
    # The default was called highs once, and the studies from then must still resume.
    solver = "highs" if options.solver.lower() == "auto" else options.solver.lower()
    inputs = [model_hash(model), input_hash(case), solver, texts]
    return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()


def _is_whole(table: Path) -> bool:
    """A Parquet file that a copy has cut short lacks its last word."""
    with suppress(OSError), table.open("rb") as stream:
        stream.seek(-4, os.SEEK_END)
        return stream.read() == b"PAR1"
    return False


class Directory:
    """Only this object writes to a study's folder, so a worker's death cannot damage it."""

    def __init__(
        self, out: str | os.PathLike[str], kind: str, keys: Sequence[str], runs: Sequence[Run]
    ) -> None:
        self.given, self.path = str(out), Path(out).expanduser().resolve()
        self.kind, self.keys, self.runs = kind, list(keys), runs
        self.solved = 0
        self.warnings: dict[str, None] = {}
        """Those of the study and of its runs, each once."""
        self.facts: dict[str, Any] = {}
        """What else its heading should say."""
        self._in_use: set[str] = set()
        self._earlier: dict[str, str] = {}
        with writing_to(self.given):
            self._check()

    def _refuse(self, what: str, fix: str = "give a new or empty folder.") -> NoReturn:
        raise DataError(Fault(self.given, what, fix))

    def _check(self) -> None:
        if not self.path.exists():
            return
        if self.path.is_dir() and all(n.startswith(SCRATCH_PREFIX) for n in os.listdir(self.path)):
            return
        try:
            earlier = json.loads((self.path / STUDY).read_text("utf-8"))
        except (OSError, ValueError):
            earlier = None
        if not isinstance(earlier, dict) or earlier.get("format") != FORMAT:
            self._refuse(f"this exists and is not a {self.kind}, so nothing is written to it.")
        if earlier.get("format_version") != FORMAT_VERSION:
            self._refuse("a newer dieter-dsl wrote this study.", "upgrade dieter-dsl.")
        if earlier.get("kind") != self.kind:
            self._refuse(f"this holds a {earlier.get('kind')}, not a {self.kind}.")
        for run in self.runs:
            folder = check_destination(self.path / run.name)
            if is_result(folder) and FINGERPRINT not in load_result(folder).manifest:
                what = f"{run.name} is a result of another command, so it will not be replaced."
                self._refuse(what, "move it away, or choose another --out.")

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Claims the folder for as long as the study runs."""
        with writing_to(self.given):
            self.path.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            try:
                stack.enter_context(locked(self.path))
            except BlockingIOError:
                self._refuse("another study is writing here.", "wait for it to end.")
            except OSError:  # some systems and network disks have no locks
                pass
            for name in sorted(os.listdir(self.path)):
                if result := self._final(name):
                    self._earlier[result.manifest[FINGERPRINT]] = name
            self.summarise()
            yield

    def warn(self, warning: str) -> None:
        """Of the study as a whole, so the heading keeps it."""
        self.warnings[warning] = None
        self.facts.setdefault("warnings", []).append(warning)

    def write(self, name: str, text: str) -> None:
        """Windows cannot replace a file that Excel has open, which must not stop a study."""
        try:
            write_text(path := self.path / name, text)
        except DataError as error:
            if not is_in_use(error):
                raise
            write_text(stand_in(path), text)
            self._in_use.add(name)
        else:
            self._in_use.discard(name)
            with writing_to(stand_in(path)):
                stand_in(path).unlink(missing_ok=True)

    def _final(self, name: str) -> Result | None:
        """An earlier run's result, if it is whole and a second try could not change it."""
        try:
            result = load_result(self.path / name)
        except DataError:
            return None
        files = (self.path / name / table["file"] for table in result.manifest["tables"].values())
        is_ours = FINGERPRINT in result.manifest
        return result if is_ours and result.status in FINAL and all(map(_is_whole, files)) else None

    def recall(self, run: Run, inputs: str) -> Result | None:
        """Records an earlier result of these very inputs, copying it if it had another name."""
        for name in run.name, self._earlier.get(inputs):
            if name and (result := self._final(name)) and result.manifest[FINGERPRINT] == inputs:
                if name != run.name:
                    result.save(self.path / run.name)
                self._record(run, result)
                return load_result(self.path / run.name)
        return None

    def store(self, run: Run, result: Result, inputs: str) -> None:
        result.manifest[FINGERPRINT] = inputs
        try:
            result.save(self.path / run.name)
        except DataError as error:
            if not is_in_use(error):
                raise
            run.fail(error)
        else:
            self.solved += 1
            self._record(run, result)

    def _record(self, run: Run, result: Result) -> None:
        run.status, run.objective, run.is_stored = result.status, result.objective, True
        if own := result.manifest.get(plans.KEY):
            run.figures["cost"] = own["value"]
        if best := result.manifest.get("incumbent"):
            found = {"incumbent": best["objective"], "bound": best["bound"], "gap": best["gap"]}
            taken = {key for other in self.runs for key in other.keys}
            run.figures |= {f"{name}_" if name in taken else name: v for name, v in found.items()}
        if result.status == "optimal":
            self.warnings |= dict.fromkeys(result.warnings)
        else:
            told = [f"The solve ended as {result.status.replace('_', ' ')}."]
            told += [f"In conflict: {', '.join(result.conflict)}."] if result.conflict else []
            run.message = " ".join(told + [w for w in result.warnings if w not in self.warnings])

    def summary(self) -> pl.DataFrame:
        keys = dict.fromkeys(key for run in self.runs for key in run.keys)
        figures = dict.fromkeys(name for run in self.runs for name in run.figures)
        texts: list[tuple[str, list[Any]]] = [
            ("folder", [run.name if run.is_stored else None for run in self.runs]),
            ("message", [" ".join(run.message.split()) or None for run in self.runs]),
        ]
        return pl.DataFrame(
            [
                *(pl.Series(key, [run.keys.get(key) for run in self.runs]) for key in keys),
                pl.Series("status", [run.status for run in self.runs]),
                pl.Series("objective", [run.objective for run in self.runs], pl.Float64),
                *(pl.Series(f, [r.figures.get(f) for r in self.runs], pl.Float64) for f in figures),
                *(pl.Series(name, column, pl.String) for name, column in texts),
            ]
        )

    def summarise(self) -> None:
        heading = {"format": FORMAT, "format_version": FORMAT_VERSION}
        heading |= {"kind": self.kind, "keys": self.keys, **self.facts}
        write_text(self.path / STUDY, json.dumps(heading, indent=2) + "\n")
        self.write(SUMMARY, self.summary().write_csv())

    def study(self) -> Study:
        warnings = list(self.warnings)
        for name in sorted(self._in_use):
            what = f"it is open in another program, so {stand_in(Path(name))} stands in for it."
            fix = "close it and run the study again; nothing is solved twice."
            warnings.append(str(Fault(str(Path(self.given, name)), what, fix)))
        summary, keys = typed(self.summary()), tuple(self.keys)
        return Study(self.path, summary, self.solved, tuple(warnings), self.kind, keys)
