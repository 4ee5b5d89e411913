"""Keeps a solve within its time limit, and open to Ctrl-C, whatever native code is running."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from dieter_dsl.processes import Process

T = TypeVar("T")

GRACE_SECONDS = 1.5
"""How long native code gets to stop by itself before it is left behind."""


class OutOfTime(Exception):
    """The time limit has passed."""


class Watch:
    """The clock and the progress report of one solve."""

    def __init__(self, seconds: float, progress: Callable[[str], None] | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._progress = progress
        self._methods: list[str] = []
        self.threads: int | None = None
        """How many the user allows; None for as many as there are cores."""
        self.stopping = False
        """True once native code should stop at its next chance."""
        self.pending_progress = ""
        """A line of progress from another thread, which `wait_for` passes on."""

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    @property
    def algorithm(self) -> str:
        return "+".join(self._methods)

    def ran(self, method: str) -> None:
        if method not in self._methods:
            self._methods.append(method)

    def limit(self, seconds: float) -> None:
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def within(self, seconds: float) -> Watch:
        """A watch for a part of the work, which ends sooner and keeps its methods to itself."""
        return Watch(min(seconds, self.remaining), self._progress)

    def check(self) -> None:
        if not self.remaining:
            raise OutOfTime

    def say(self, text: str) -> None:
        if self._progress:
            self._progress(text)

    def wait_for(self, work: Callable[[], T], stop: Callable[[], None] | None = None) -> T:
        """Run native code in a thread, since Python sees no signal while inside it.

        Some phases (presolve, ordering) never ask whether to stop. Such a thread is left to end
        by itself, and whatever it works on must not be used again.
        """
        self.check()
        results: list[T] = []
        errors: list[BaseException] = []
        done = threading.Event()

        def run() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            finally:
                done.set()

        try:
            threading.Thread(target=run, name="solver", daemon=True).start()
            while not done.wait(0.1):
                self.check()
                if self.pending_progress:
                    line, self.pending_progress = self.pending_progress, ""
                    self.say(line)
        except BaseException as error:
            self.stopping = True
            if stop:
                stop()
            done.wait(GRACE_SECONDS)
            # What ends by itself, just after the limit, may hold the best solution so far.
            if not (results and isinstance(error, OutOfTime)):
                raise
        if errors:
            raise errors[0]
        return results[0]

    def in_process(self, function: Callable[..., T], *arguments: object) -> T:
        """Run native code that holds Python's lock, and so would block a thread's watcher too."""
        process = Process()
        try:
            return self.wait_for(lambda: process.call(function, *arguments), process.stop)
        finally:
            process.stop()


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Divert what native code prints, since standard output may be a script's JSON."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
