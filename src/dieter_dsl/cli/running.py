"""What every command does around its work: errors, exit codes, progress and JSON."""

import functools
import io
import json
import math
import re
import shlex
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict
from typing import Any

import typer

from dieter_dsl.errors import MOST_FAULTS_SHOWN, DieterError, Fault

NO_OPTIMUM, BAD_INPUT, INTERRUPTED = 1, 2, 130
SECONDS_BETWEEN_LOG_LINES = 10


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """A user's mistake ends in a message and an exit code, never in a traceback."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        _write_any_character()
        try:
            return command(**arguments)
        except KeyboardInterrupt:
            error, status, code = DieterError("Interrupted."), "interrupted", INTERRUPTED
        except DieterError as refusal:
            error, status, code = refusal, "bad_input", BAD_INPUT
        except BrokenPipeError:
            raise
        except OSError as failure:
            fault = Fault(str(failure.filename or ""), f"{failure.strerror or failure}.")
            error, status, code = DieterError(fault), "bad_input", BAD_INPUT
        except MemoryError:
            fault = Fault("", "the memory ran out.", "use fewer steps (--hours, --resolution).")
            error, status, code = DieterError(fault), "bad_input", BAD_INPUT
        print(f"Error: {error}" if code == BAD_INPUT else error, file=sys.stderr)
        if arguments.get("as_json"):
            errors = [asdict(fault) for fault in error.faults[:MOST_FAULTS_SHOWN]]
            print_json({"status": status, "objective": None, "errors": errors})
        raise typer.Exit(code)

    return run


def _write_any_character() -> None:
    """Files and pipes get UTF-8. Windows would give them a code page that lacks most letters."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def quoted(path: object) -> str:
    """As it must be typed in this system's shell."""
    if sys.platform == "win32":
        return f'"{path}"' if re.search(r"[^\w\\/:.~-]", str(path)) else str(path)
    return shlex.quote(str(path))


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(content))


def warn(warnings: Iterable[object]) -> None:
    texts = [str(warning) for warning in warnings]
    for text in texts[:MOST_FAULTS_SHOWN]:
        print(f"Warning: {text}", file=sys.stderr)
    if len(texts) > MOST_FAULTS_SHOWN:
        print(f"{len(texts)} warnings in all.", file=sys.stderr)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Shows what is going on, on standard error: a spinner in a terminal, else a line at times.

    Meanwhile anything that a model file prints goes there too.
    """
    with redirect_stdout(sys.stderr):
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

            columns = (
                SpinnerColumn(),
                TimeElapsedColumn(),
                TextColumn("{task.description}", markup=False),
            )
            with Progress(*columns, console=Console(stderr=True), transient=True) as display:
                task = display.add_task("starting", total=None)
                yield lambda text: display.update(task, description=text)
            return
        started, last, gap_shown = time.monotonic(), -math.inf, False

        def log(text: str) -> None:
            nonlocal last, gap_shown
            now = time.monotonic()
            is_first_gap = text.startswith("branch and bound") and "gap" in text and not gap_shown
            if (
                now - last >= SECONDS_BETWEEN_LOG_LINES
                or text.startswith("solving")
                or is_first_gap
            ):
                print(f"[{now - started:5.1f} s] {text}", file=sys.stderr, flush=True)
                last, gap_shown = now, gap_shown or is_first_gap

        yield log
